//! Optimal controls for any linear response. Nothing here knows a PDE.
//!
//! With S the response of the observed states to the controls u, and W their weights, the task is to minimise
//! ½‖S·u + free response − target‖²_W + ½β|u|² within bounds. A model implements [`Response`], and [`Optimiser`] does
//! the rest. Controls are listed step after step, and costs are sums over the steps.

mod cost;
mod gauge;
mod memory;
mod minimise;
mod response;
mod time_filter;

pub use cost::Cost;
pub use gauge::largest_over_steps;
pub use memory::Optimiser;
pub use minimise::{FaceSolver, Settings, Solution};
pub use response::{Response, Terms};

/// Why there is no solution.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The named input breaks a precondition.
    #[error("{0} has the wrong size or a value out of range")]
    Invalid(&'static str),
    /// A gradient was not finite.
    #[error("the numbers leave the range of double precision")]
    Overflow,
}
