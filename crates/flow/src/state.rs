//! What the simplex method keeps between its pivots, and how it can end.

use crate::neighbours::Neighbours;
use crate::queue::Queue;
use crate::tree::Tree;
use crate::{Exact, Network};

/// How the pivots ended.
#[derive(Debug)]
pub enum Ending {
    /// Every flow is within its limits, and so the cheapest.
    Solved,
    /// There is no flow.
    Blocked(InfeasibleCut),
    /// The caller said to stop.
    Stopped,
}

/// Nodes that must send, or get, more than the arcs around them can carry.
#[derive(Debug)]
pub struct InfeasibleCut {
    /// What they must send or get.
    pub amount: f64,
    /// By how much that is too much.
    pub excess: f64,
    /// The arcs that would have to carry it.
    pub arcs: Vec<usize>,
    /// The nodes.
    pub nodes: Vec<usize>,
}

/// An arc outside the tree, with one end in the cut subtree.
#[derive(Clone, Copy)]
pub(crate) struct Crossing {
    /// Its reduced cost, in the direction in which its flow can change.
    pub price: f64,
    pub arc: usize,
    pub inside: usize,
    pub outside: usize,
}

/// A network with a basis, which stays useful when capacities change.
pub struct Solver {
    /// The first solve takes up so many nodes at a time, which can keep its work within the processor's cache. By default,
    /// all at once.
    pub stage: usize,
    pub(crate) network: Network,
    /// No arc of some cheapest flow carries more, also after capacities are lowered.
    pub(crate) reach: f64,
    /// The pivots see costs that are reduced by these potentials. At first there are none.
    pub(crate) base: Vec<Exact>,
    pub(crate) neighbours: Neighbours,
    pub(crate) tree: Tree,
    /// For the arcs outside the tree.
    pub(crate) full: Vec<bool>,
    pub(crate) crossings: Vec<Crossing>,
    pub(crate) work: u64,
    pub(crate) queue: Queue,
    pub(crate) asked_at: u64,
    pub(crate) random: fastrand::Rng,
}
