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
mod network;
mod proof;
mod queue;
mod simplex;
mod start;
mod state;
mod tree;

pub use exact::Exact;
pub use network::{Arc, Network, OUTSIDE};
pub use proof::Proof;
pub use start::NegativeCycle;
pub use state::{Ending, InfeasibleCut, Solver};
