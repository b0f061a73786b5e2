//! Adjoint descent on the routing.
//!
//! The kink of the release is smoothed over a width that shrinks stage by stage. After each stage the plan is scored
//! by the sharp recurrence, and the dual bound shows whether anything is left to gain.

mod adjoint;
mod buffers;
mod maintenance;
mod momentum;
mod moves;
mod patterns;
mod restarts;
mod simplex;
mod stages;
mod steepest;

pub use adjoint::adjoint_descent;
pub use buffers::respect_buffers;
pub use patterns::{refit_routing, search_patterns};
pub use steepest::steepest_descent;
