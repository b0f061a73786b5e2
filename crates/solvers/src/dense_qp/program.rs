//! The statement of a dense program, and of its outcome.

use netpde_linalg::vector::greater;

/// The inequality normal·x ≤ limit.
pub struct Row {
    /// One entry an unknown.
    pub normal: Vec<f64>,
    /// The right-hand side.
    pub limit: f64,
    /// An excess of up to this is round-off.
    pub noise: f64,
}

/// One inequality of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constraint {
    /// The lower bound of this unknown.
    Lower(usize),
    /// The upper bound of this unknown.
    Upper(usize),
    /// A row, counted in the order that the oracle gave them.
    Row(usize),
}

/// What only the caller can compute.
pub trait Oracle {
    /// The objective's gradient at `x`.
    fn gradient(&mut self, x: &[f64]) -> Vec<f64>;
    /// Some of the rows that `x` violates, among those that were not given yet. Empty only if there is none.
    fn violated(&mut self, x: &[f64]) -> Vec<Row>;
    /// Whether no row, given or not, ever stops a move in this direction.
    fn is_open(&mut self, direction: &[f64]) -> bool;
}

/// The objective is ½xᵀ·hessian·x plus a linear term. Lists have one entry an unknown.
pub struct Program<'a> {
    /// Symmetric and positive semidefinite.
    pub hessian: &'a [f64],
    /// The part of the diagonal without which the Hessian is still semidefinite.
    pub sure_curvature: &'a [f64],
    /// The size of the terms that make up the gradient, apart from the Hessian's product.
    pub terms: &'a [f64],
    /// The part of `terms` whose round-off blurs the minimum.
    pub blurring_terms: &'a [f64],
    /// Roughly how far each unknown may have to move. Only the speed depends much on it.
    pub sizes: &'a [f64],
    /// It may be −∞.
    pub lower: &'a [f64],
    /// It may be ∞.
    pub upper: &'a [f64],
    /// Unknowns that lie a multiple of this apart are one quantity at different times, and share a scale.
    pub period: usize,
    /// The share of its terms that an entry of the Lagrangian's gradient may keep.
    pub tolerance: f64,
    /// Whether a unique minimum must be located, and not only its value be found.
    pub needs_minimiser: bool,
}

/// What was found out.
#[derive(Debug, PartialEq)]
pub enum Verdict {
    /// With the multipliers, and the size of the terms in each entry of the Lagrangian's gradient.
    Optimal(Vec<(Constraint, f64)>, Vec<f64>),
    /// These multiples of the constraints add up to a contradiction.
    Infeasible(Vec<(Constraint, f64)>),
    /// The objective falls without end in this direction.
    Unbounded(Vec<f64>),
    /// The budget or round-off came first.
    Open,
}

/// Where a minimisation ended.
pub struct Outcome {
    /// Always within the bounds.
    pub x: Vec<f64>,
    /// What the method claims about it.
    pub verdict: Verdict,
    /// The largest relative error in the optimality conditions.
    pub residual: f64,
}

impl Program<'_> {
    pub(super) fn diagonal(&self, i: usize) -> f64 {
        greater(self.hessian[i * (self.lower.len() + 1)], 0.0)
    }

    /// For each unknown, the greatest `value` among those that share its scale.
    pub(super) fn shared(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut most = vec![0.0; self.period];
        (0..self.lower.len()).for_each(|i| most[i % self.period] = greater(most[i % self.period], value(i)));
        most.repeat(self.lower.len() / self.period)
    }
}
