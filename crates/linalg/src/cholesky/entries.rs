//! What goes into a factorisation, and what its eliminations give.

/// The entries (a, b) and (b, a) of the matrix get −`conductance`. Links between the same rows add up.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    /// One row.
    pub a: u32,
    /// The other row.
    pub b: u32,
    /// Minus the entry between them.
    pub conductance: f64,
}

/// Why there is no factor.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("the matrix is not positive definite at row {row}")]
pub struct NotPositiveDefinite {
    /// Where a pivot was not positive.
    pub row: usize,
}

/// The entry (row, column) of the unit lower triangular factor is −`value`.
#[derive(Clone, Copy)]
pub(super) struct Multiplier {
    pub(super) row: u32,
    pub(super) column: u32,
    pub(super) value: f64,
}
