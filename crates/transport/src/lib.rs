//! A substance that given flows carry through a network: ∂y/∂t + velocity·∂y/∂x = reaction(y) in each pipe, with complete
//! mixing at junctions.
//!
//! Water moves in parcels, so fronts stay sharp. Their moves do not depend on what they carry, so they are recorded once,
//! as a list of linear operations. Running that list gives the concentrations, and running it backward the exact
//! transpose. Set-points are not linear, so with them the list is a tangent at given doses. Units are metres, seconds and
//! grams, and so concentrations are in mg/L. [`Solver`] is the way in.

mod adjoint;
mod kinetics;
mod layout;
mod loops;
mod model;
mod parcels;
mod plant;
mod plants;
mod program;
mod recorder;
mod recording;
mod relaxation;
mod selection;
mod series;
mod set_points;
mod solver;
mod sources;
mod tank;
mod trace;
mod wall;

pub use kinetics::{Kinetics, Orders, Reaction};
pub use model::{Booster, Data, Dosing, Error, Mixing, Network, Pipe, Slug, Source, SourceKind, Tank};
pub use plants::Scenario;
pub use series::Series;
pub use solver::{Evaluation, Solver};
pub use trace::{Trace, trace};
pub use wall::Wall;
