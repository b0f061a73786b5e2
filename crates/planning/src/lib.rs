//! The planned supply model. For each arc and step, in parts:
//!
//! ```text
//! 0 ≤ started[j] ≤ capacity[j]
//! 0 ≤ queue[j] = queue[j−1] + sent[j] − started[j] ≤ buffer
//! Σ sent[j] at a vertex = inflow[j] + Σ started[j − delay] on the arcs that end there
//! ```
//!
//! That is a min-cost flow on the network expanded over time. Tables list each arc's steps in a row.

mod causes;
mod expansion;
mod grid;
mod maintenance;
mod orders;
mod problem;
mod replay;
mod salvage;
mod savings;
mod solve;

pub use causes::{Conflict, Error};
pub use expansion::{Expansion, Link};
pub use grid::Grid;
pub use maintenance::{Relaxation, Relaxer};
pub use orders::Delivery;
pub use problem::{Arc, Job, Order, Plan, Problem, Source};
pub use replay::{Breach, Costs, Replay, Rule};
pub use savings::Savings;
pub use solve::{Solution, solve};
