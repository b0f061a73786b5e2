//! Dense convex quadratic and linear programs, with bounds and with rows that are added as they are found violated.
//!
//! Each round takes a proximal step (Rockafellar, 1976) by a dual active set method, from a gradient that the model
//! computes afresh. So a singular Hessian does no harm, and each round mends the round-off of the one before. No verdict
//! rests on the method: `verdict` checks the multipliers and the rays, and `constraints` the proofs of infeasibility.

mod basis;
mod constraints;
mod dual;
mod factor;
mod verdict;

use crate::budget::Budget;
use crate::vector::{greater, median_above_zero};
use constraints::Constraints;
use dual::{Dual, Halt};
use factor::Factor;

/// The proximal weights, in the order that they are tried: relative to the costs' slopes over the unknowns' sizes, and
/// relative to the Hessian's diagonal. Each comes with the rounds that it gets.
const STAGES: [(f64, f64, usize); 6] =
    [(1e-3, 0.0, 3), (1e-3, 1e-6, 3), (1e-6, 1e-9, 4), (1e-9, 1e-12, 10), (1e-12, 1e-14, 10), (1e-16, 1e-14, 20)];
/// A Hessian needs no proximal term if its pivots keep this share of its diagonal.
const SOUND_PIVOT: f64 = 1e-7;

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
    /// A row, counted in the order that the model gave them.
    Row(usize),
}

/// What only the caller can compute.
pub trait Model {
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
}

/// What was found out.
#[derive(Debug, PartialEq)]
pub enum Verdict {
    /// These multipliers prove it.
    Optimal(Vec<(Constraint, f64)>),
    /// These multiples of the constraints add up to a contradiction. The number is the least mean excess of their rows.
    Infeasible(Vec<(Constraint, f64)>, f64),
    /// The objective falls without end in this direction.
    Unbounded(Vec<f64>),
    /// The budget or round-off came first.
    Open,
}

/// Where a minimisation ended.
pub struct Outcome {
    /// Always within the bounds.
    pub x: Vec<f64>,
    /// What is proved about it.
    pub verdict: Verdict,
    /// The largest relative error in the optimality conditions.
    pub residual: f64,
}

impl Program<'_> {
    fn diagonal(&self, i: usize) -> f64 {
        greater(self.hessian[i * (self.lower.len() + 1)], 0.0)
    }

    /// For each unknown, the greatest `value` among those that share its scale.
    fn shared(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut most = vec![0.0; self.period];
        (0..self.lower.len()).for_each(|i| most[i % self.period] = greater(most[i % self.period], value(i)));
        most.repeat(self.lower.len() / self.period)
    }

    /// What moving an unknown by its size costs, as a rule.
    #[inline(never)]
    fn usual_cost(&self, gradient: &[f64]) -> f64 {
        let unknowns = || self.sizes.iter().enumerate();
        median_above_zero(unknowns().map(|(i, size)| gradient[i].abs() * size).collect())
            .or_else(|| median_above_zero(unknowns().map(|(i, size)| self.diagonal(i) * size * size).collect()))
            .unwrap_or(1.0)
    }

    /// Minimises from `start`, which need not be feasible.
    #[inline(never)]
    pub fn minimise(&self, start: &[f64], model: &mut dyn Model, budget: &mut Budget) -> Outcome {
        let mut constraints = Constraints { lower: self.lower, upper: self.upper, rows: Vec::new() };
        let mut outcome = Outcome { x: start.to_vec(), verdict: Verdict::Open, residual: 1.0 };
        constraints.clip(&mut outcome.x);
        let (mut gradient, mut active) = (model.gradient(&outcome.x), Vec::new());
        let (usual_cost, peaks) = (self.usual_cost(&gradient), self.shared(|i| self.diagonal(i)));
        // The curvature with which each unknown would stop at its size. A cheap one gets that of the usual cost.
        let stiffness: Vec<f64> = gradient
            .iter()
            .zip(self.sizes)
            .map(|(slope, size)| greater(slope.abs() * size, usual_cost) / (size * size))
            .collect();
        for (of_slopes, of_diagonal, rounds) in STAGES {
            let weight = |i: usize| {
                greater(of_slopes * stiffness[i] - peaks[i], 0.0)
                    + greater(of_diagonal * peaks[i] - self.sure_curvature[i], 0.0)
            };
            let weights: Vec<f64> = (0..start.len()).map(weight).collect();
            let diagonal: Vec<f64> = weights.iter().enumerate().map(|(i, weight)| weight + self.diagonal(i)).collect();
            let is_sound = |factor: &Factor| {
                of_diagonal > 0.0 || (0..start.len()).all(|i| factor.pivot(i) >= SOUND_PIVOT * peaks[i])
            };
            let Some(factor) = Factor::new(self.hessian, &diagonal).filter(is_sound) else { continue };
            let mut dual = Dual::new(factor, &diagonal, &active, &constraints);
            for _ in 0..rounds {
                let mut x = outcome.x.clone();
                match step(&mut dual, &mut x, &gradient, &mut constraints, model, budget) {
                    Ok(()) => {}
                    Err(Halt::Infeasible(proof, miss)) => {
                        return Outcome { verdict: Verdict::Infeasible(proof, miss), ..outcome };
                    }
                    Err(Halt::Unfinished) if budget.spent() => return outcome,
                    Err(Halt::Unfinished) => break,
                }
                gradient = model.gradient(&x);
                let moves = x.iter().zip(&outcome.x).map(|(now, before)| now - before).collect();
                let round =
                    verdict::Round { x: &x, moves, gradient: &gradient, weights: &weights, of_diagonal, usual_cost };
                (outcome.verdict, outcome.residual) =
                    round.judge(self, &constraints, &dual.active, outcome.residual, model);
                outcome.x = x;
                budget.record(outcome.residual);
                if outcome.verdict != Verdict::Open {
                    return outcome;
                }
            }
            active = dual.active;
        }
        outcome
    }
}

/// One proximal step from `x`, to a point that violates no row of the model.
#[inline(never)]
fn step(
    dual: &mut Dual,
    x: &mut [f64],
    gradient: &[f64],
    constraints: &mut Constraints,
    model: &mut dyn Model,
    budget: &mut Budget,
) -> Result<(), Halt> {
    if budget.spent() {
        return Err(Halt::Unfinished);
    }
    dual.restart(x, gradient, constraints);
    loop {
        dual.enforce(x, constraints, budget)?;
        if !x.iter().all(|x| x.is_finite()) {
            return Err(Halt::Unfinished);
        }
        constraints.clip(x);
        for &(constraint, _) in &dual.active {
            match constraint {
                Constraint::Lower(i) => x[i] = constraints.lower[i],
                Constraint::Upper(i) => x[i] = constraints.upper[i],
                Constraint::Row(_) => {}
            }
        }
        let rows = model.violated(x);
        if rows.is_empty() {
            return Ok(());
        }
        constraints.rows.extend(rows);
    }
}
