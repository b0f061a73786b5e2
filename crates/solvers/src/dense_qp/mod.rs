//! Dense convex quadratic and linear programs, with bounds and with rows that are added as they are found violated.
//!
//! Each round takes a proximal step (Rockafellar, 1976) by a dual active set method, from a gradient that the model
//! computes afresh. So a singular Hessian does no harm, and each round mends the round-off of the one before. The
//! verdict comes with its evidence, which the caller checks.

mod basis;
mod constraints;
mod dual;
mod factor;
mod program;
mod verdict;

pub use program::{Constraint, Oracle, Outcome, Program, Row, Verdict};

use constraints::Constraints;
use dual::{Dual, Halt};
use factor::Factor;
use netpde_common::budget::Budget;
use netpde_linalg::vector::{greater, median_above_zero};

/// The proximal weights, in the order that they are tried: relative to the costs' slopes over the unknowns' sizes, and
/// relative to the Hessian's diagonal. Each comes with the rounds that it gets.
const STAGES: [(f64, f64, usize); 6] =
    [(1e-3, 0.0, 3), (1e-3, 1e-6, 3), (1e-6, 1e-9, 4), (1e-9, 1e-12, 10), (1e-12, 1e-14, 10), (1e-16, 1e-14, 20)];
/// A Hessian needs no proximal term if its pivots keep this share of its diagonal.
const SOUND_PIVOT: f64 = 1e-7;

impl Program<'_> {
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
    pub fn minimise(&self, start: &[f64], model: &mut dyn Oracle, budget: &mut Budget) -> Outcome {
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
                    Err(Halt::Infeasible(proof)) => {
                        return Outcome { verdict: Verdict::Infeasible(proof), ..outcome };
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
    model: &mut dyn Oracle,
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
