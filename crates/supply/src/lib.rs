//! Supply networks of processors with queues (Kirchner, Herty, Göttlich and Klar, 2006).
//!
//! ```text
//! release[j]   = min(capacity[j], queue[j]/ε)
//! outflow[j+1] = outflow[j] + Δt·velocity/length·(release[j] − outflow[j])
//! queue[j+1]   = queue[j] + Δt·(share[j]·arriving[j] − release[j])
//! ```
//!
//! Tables list the arcs step after step, so that the loops over arcs vectorise.

mod adjoint;
mod bound;
mod descent;
mod envelope;
mod forward;
mod objective;
mod plan;
mod problem;
mod report;

pub use adjoint::{Gradient, gradient};
pub use bound::bound_from_tolls;
pub use descent::{Outcome, adjoint_descent, respect_buffers, steepest_descent};
pub use envelope::{Envelope, Range};
pub use forward::Trajectory;
pub use objective::{Objective, Tracking};
pub use plan::{Plan, Score};
pub use problem::{Arc, Error, Junction, Problem, Source, Switching};
pub use report::Report;
