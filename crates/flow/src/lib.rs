//! Min-cost flows by the dual network simplex method.
//!
//! A potential π is what it costs to take one unit from a node to the outside, and an arc's reduced cost is
//! cost + π(head) − π(tail). The method keeps a spanning tree whose arcs have the reduced cost 0. Every other arc is
//! empty where its reduced cost is positive and full where it is negative. The tree's arcs carry what is left, and
//! each pivot brings one of them back within its limits.
//!
//! So a changed capacity needs only a few pivots, no cost has to stand for "impossible", and the potentials give a
//! bound at any moment. Round-off can cost pivots but not truth, since [`Solver::prove`] starts again from the data.

mod crossing;
mod exact;
mod neighbours;
mod proof;
mod queue;
mod simplex;
mod start;
mod tree;

pub use exact::Exact;
pub use proof::{Blockage, Proof};
pub use simplex::{Ending, Solver};
pub use start::PayingCycle;

/// The node that takes and gives any amount.
pub const OUTSIDE: usize = 0;

/// A link that carries from 0 to its capacity.
#[derive(Clone, Copy, Debug)]
pub struct Arc {
    /// The node that it leaves.
    pub tail: u32,
    /// The node that it enters.
    pub head: u32,
    /// For each unit. It is finite, and may be negative.
    pub cost: f64,
    /// It may be infinite.
    pub capacity: f64,
}

/// Nodes and arcs. The solver is fastest where neighbours have numbers that are near each other.
#[derive(Clone, Debug, Default)]
pub struct Network {
    /// What each node must send beyond what it gets. The entry of [`OUTSIDE`] is 0.
    pub supply: Vec<f64>,
    /// They may be parallel, but none is a loop.
    pub arcs: Vec<Arc>,
}
