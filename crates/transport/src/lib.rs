//! A substance that given flows carry through a network: ∂y/∂t + velocity·∂y/∂x = −decay·y in each pipe, with complete
//! mixing at junctions and in tanks.
//!
//! Water moves in parcels, so fronts stay sharp. Their moves do not depend on what they carry, so they are recorded once,
//! as a list of linear operations. Running that list gives the concentrations, and running it backward the exact
//! transpose. Units are metres, seconds and grams, and so concentrations are in mg/L. [`Solver`] is the way in.

mod adjoint;
mod loops;
mod model;
mod parcels;
mod plant;
mod program;
mod record;
mod solver;
mod trace;
mod wall;

pub use model::{Data, Error, Network, Pipe, Series, Slug, Source, SourceKind, Tank};
pub use solver::{Evaluation, Scenario, Solver};
pub use trace::{Trace, trace};
pub use wall::Wall;
