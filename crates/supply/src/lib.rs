//! Supply networks of processors with queues (Kirchner, Herty, Göttlich and Klar, 2006).
//!
//! ```text
//! release[j]   = min(capacity[j], queue[j]/ε)
//! outflow[j+1] = outflow[j] + Δt·velocity/length·(release[j] − outflow[j])
//! queue[j+1]   = queue[j] + Δt·(share[j]·arriving[j] − release[j])
//! ```
//!
//! Tables list the arcs step after step, so that the loops over arcs vectorise.
//!
//! Each module uses only those before it: `terms`, `problem`, `plan`, `forward`, `objective`, and then the methods.

mod adjoint;
mod bound;
mod descent;
mod envelope;
mod forward;
mod grid;
mod objective;
mod outcome;
mod plan;
mod problem;
mod report;
mod scaling;
mod schedule;
mod statement;
mod terms;

pub use adjoint::{Gradient, gradient};
pub use bound::bound_from_tolls;
pub use descent::{adjoint_descent, refit_routing, respect_buffers, search_patterns, steepest_descent};
pub use envelope::{Conflict, Envelope};
pub use forward::Trajectory;
pub use grid::Grid;
pub use netpde_common::Range;
pub use objective::Score;
pub use outcome::Outcome;
pub use plan::Plan;
pub use problem::{Arc, Error, Junction, Problem, Source, Switching};
pub use report::Report;
pub use scaling::{Scaled, convert_plan};
pub use schedule::Schedule;
pub use statement::{Miscount, StatedArc, StatedSource, Statement, Subject};
pub use terms::{Objective, Tracking};
