//! Formulas for the data along an edge: their values, and the places that a mesh must not miss.
//!
//! A formula arrives parsed, as a list of [`Instruction`]s. Each takes the values of earlier ones, and the last is the
//! result.

mod enclosure;
mod evaluate;
mod features;
mod formula;
mod operation;
mod waves;

pub use enclosure::Interval;
pub use evaluate::Points;
pub use features::{Features, Region};
pub use formula::Formula;
pub use operation::{Binary, Instruction, Unary, Variable};
