//! Why there is no solution.

use crate::problem::Side;

/// Indices are those of the problem's own lists.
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
    /// Each method that could solve this would take too much memory for so many unknowns.
    #[error("no method has room for {0} unknowns with these constraints")]
    TooLarge(usize),
    /// The caller must load HiGHS, and call again.
    #[error("the problem needs HiGHS")]
    NeedsHighs,
    /// The small module for web pages lacks the method.
    #[error("the problem needs the full module")]
    NeedsFullModule,
}
