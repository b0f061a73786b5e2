//! The statement of a min-cost flow problem.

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
