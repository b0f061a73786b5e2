//! Optimal controls for any linear response. Nothing here knows a PDE.
//!
//! The task is to minimise a model's own quadratic tracking cost plus a [`Cost`]: sensors at some points, and what the
//! controls cost, within bounds on the controls and on the state. A model implements [`Response`], and [`Optimiser`]
//! does the rest. Controls are listed step after step, and costs are sums over the steps.

mod cost;
mod dense;
mod gauge;
mod hold;
mod iterative;
mod kernel;
mod memory;
mod minimise;
mod observed;
mod placement;
mod response;
mod state_bounds;
mod time_filter;

pub use cost::{ControlCost, Cost, Sensor, Side, StateBound};
pub use gauge::largest_over_steps;
pub use iterative::FaceSolver;
pub use memory::Optimiser;
pub use minimise::{Conflict, Limit, Settings, Solution};
pub use observed::Sensed;
pub use placement::{Assessment, Candidates, Effort, Placement, Table, place};
pub use response::{Pulls, Response, Terms};

/// The most unknowns that the dense method takes.
pub const MOST_DENSE: usize = 4096;

/// Why there is no solution.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The named input breaks a precondition.
    #[error("{0} has the wrong size or a value out of range")]
    Invalid(&'static str),
    /// A gradient was not finite.
    #[error("the numbers leave the range of double precision")]
    Overflow,
    /// The cost has no minimum.
    #[error("the cost falls without end as control {control} passes any {side:?} bound")]
    Unbounded {
        /// The control whose price does most for that.
        control: usize,
        /// The bound that it lacks.
        side: Side,
    },
    /// Only the dense method could solve this, and there are more than [`MOST_DENSE`] unknowns.
    #[error("{0} unknowns are too many for the dense method")]
    TooLarge(usize),
}
