//! The limits that given controls miss, and what the soft ones cost.

use crate::functional::Functional;
use crate::optimiser::Optimiser;
use crate::problem::{Constraint, deviations};
use crate::rows::{Row, largest_over_steps};
use netpde_common::tolerance::{FEASIBILITY, ROW_ROUND_OFF};
use netpde_linalg::vector::axpy;
use netpde_model::{Model, Plant};

/// One side of one constraint, over all steps at which it is missed.
#[derive(Clone, Copy, Debug)]
pub struct Miss {
    /// Where it is missed most.
    pub row: Row,
    /// By how much.
    pub excess: f64,
    /// What the controls must do for that row, plus the most that they do for its constraint.
    pub size: f64,
    /// At so many steps.
    pub steps: usize,
}

impl Miss {
    /// Joins the misses of single rows, which are in order.
    pub(crate) fn worst_of(missed: &[Self]) -> Vec<Self> {
        let worst = |steps: &[Self]| {
            let worst =
                steps.iter().fold(steps[0], |worst, &next| if next.excess > worst.excess { next } else { worst });
            Self { steps: steps.len(), ..worst }
        };
        missed.chunk_by(|a, b| (a.row.constraint, a.row.side) == (b.row.constraint, b.row.side)).map(worst).collect()
    }
}

/// The soft ones among the misses of single rows, each with its penalty.
fn penalised<'a>(constraints: &'a [Constraint], missed: &'a [Miss]) -> impl Iterator<Item = (&'a Miss, f64)> {
    missed.iter().map(|miss| (miss, constraints[miss.row.constraint].penalty)).filter(|entry| entry.1.is_finite())
}

pub(crate) fn penalty_of(constraints: &[Constraint], missed: &[Miss]) -> f64 {
    penalised(constraints, missed).fold(0.0, |sum, (miss, penalty)| sum + penalty * miss.excess)
}

impl<M: Model + ?Sized> Functional<M> {
    /// The size of each row, and how far it may pass its limit and still count as kept, where the rows have these
    /// `values`. The size is what the controls must do for it and what they do, so that no offset can hide a miss.
    pub fn allowance(&mut self, values: &[f64]) -> impl Fn(Row) -> [f64; 2] + use<M> {
        let (rows, free) = (self.rows.clone(), self.free_values());
        let effects: Vec<f64> = values.iter().zip(&free).map(|(value, free)| value - free).collect();
        let (effects, noise) = (largest_over_steps(&effects, rows.count()), rows.noise(values));
        move |row| {
            let size = effects[row.constraint] + rows.excess(row, &free).abs();
            [size, FEASIBILITY * size + noise[row.constraint]]
        }
    }

    /// Each row that is missed by more than its allowance.
    pub fn missed_rows(&mut self, u: &[f64]) -> Vec<Miss> {
        if cfg!(small_module) {
            return Vec::new();
        }
        let (rows, values) = (self.rows.clone(), self.row_values(u));
        let found = rows.violations(&values);
        if found.is_empty() {
            return Vec::new();
        }
        let (allowance, terms) = (self.allowance(&values), rows.control_terms(u));
        let miss = |(row, excess): (Row, f64)| {
            let [size, allowed] = allowance(row);
            (excess > allowed + ROW_ROUND_OFF * terms[rows.place(row)]).then_some(Miss { row, excess, size, steps: 1 })
        };
        found.into_iter().filter_map(miss).collect()
    }

    /// `missed_rows`, unless all are hard.
    fn missed_if_soft(&mut self, u: &[f64]) -> Vec<Miss> {
        let has_soft = !cfg!(small_module) && self.rows.constraints.iter().any(|own| own.penalty.is_finite());
        if has_soft { self.missed_rows(u) } else { Vec::new() }
    }

    /// The cost of missing the soft rows.
    pub fn penalties(&mut self, u: &[f64]) -> f64 {
        let missed = self.missed_if_soft(u);
        penalty_of(&self.rows.constraints, &missed)
    }
}

impl Optimiser<dyn Plant + '_> {
    /// The cost of the soft rows that the controls `u` miss on the exact model.
    pub fn penalties(&mut self, u: &[f64]) -> f64 {
        self.exact.penalties(&deviations(u, self.origins()))
    }

    /// Adds the gradient of that cost. A row that rests at its limit adds nothing.
    pub fn add_penalty_gradient(&mut self, u: &[f64], gradient: &mut [f64]) {
        let (rows, missed) = (self.exact.rows.clone(), self.exact.missed_if_soft(&deviations(u, self.origins())));
        if !cfg!(small_module) && !missed.is_empty() {
            let mut weights = vec![0.0; self.exact.structure.steps * rows.count()];
            for (miss, penalty) in penalised(&rows.constraints, &missed) {
                weights[rows.place(miss.row)] = miss.row.side.sign() * penalty;
            }
            axpy(1.0, &self.exact.transpose_by_step(weights, false), gradient);
        }
    }

    /// All limits of the constraints that the controls `u` miss on the exact model, in order.
    pub fn misses(&mut self, u: &[f64]) -> Vec<Miss> {
        Miss::worst_of(&self.exact.missed_rows(&deviations(u, self.origins())))
    }
}
