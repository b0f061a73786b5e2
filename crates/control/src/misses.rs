//! The limits that given controls miss, and what the soft ones cost.

use crate::functional::Functional;
use crate::optimiser::Optimiser;
use crate::problem::deviations;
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
    /// At so many steps.
    pub steps: usize,
}

impl<M: Model + ?Sized> Functional<M> {
    /// How far each row may pass its limit and still count as kept, where the rows have these `values`. A row's size is
    /// what the controls must do for it and what they do, so that no offset can hide a miss.
    pub fn allowance(&mut self, values: &[f64]) -> impl Fn(Row) -> f64 + use<M> {
        let (rows, free) = (self.rows.clone(), self.free_values());
        let effects: Vec<f64> = values.iter().zip(&free).map(|(value, free)| value - free).collect();
        let (effects, noise) = (largest_over_steps(&effects, rows.count()), rows.noise(values));
        move |row| FEASIBILITY * (effects[row.constraint] + rows.excess(row, &free).abs()) + noise[row.constraint]
    }

    /// The rows that are missed by more than their allowance, each with its excess.
    fn missed_rows(&mut self, u: &[f64]) -> Vec<(Row, f64)> {
        if cfg!(small_module) {
            return Vec::new();
        }
        let (rows, values) = (self.rows.clone(), self.row_values(u));
        let mut found = rows.violations(&values);
        if !found.is_empty() {
            let (allowed, terms) = (self.allowance(&values), rows.control_terms(u));
            found.retain(|&(row, excess)| excess > allowed(row) + ROW_ROUND_OFF * terms[rows.place(row)]);
        }
        found
    }

    /// The soft ones among them, each with its penalty and its excess.
    fn penalised(&mut self, u: &[f64]) -> Vec<(Row, f64, f64)> {
        let rows = self.rows.clone();
        if cfg!(small_module) || rows.constraints.iter().all(|constraint| constraint.penalty.is_infinite()) {
            return Vec::new();
        }
        let priced = |(row, excess): (Row, f64)| (row, rows.constraints[row.constraint].penalty, excess);
        self.missed_rows(u).into_iter().map(priced).filter(|entry| entry.1.is_finite()).collect()
    }

    /// The cost of missing the soft rows.
    pub fn penalties(&mut self, u: &[f64]) -> f64 {
        self.penalised(u).iter().fold(0.0, |sum, (_, penalty, excess)| sum + penalty * excess)
    }
}

impl Optimiser<dyn Plant + '_> {
    /// The cost of the soft rows that the controls `u` miss on the exact model.
    pub fn penalties(&mut self, u: &[f64]) -> f64 {
        self.exact.penalties(&deviations(u, self.origins()))
    }

    /// Adds the gradient of that cost. A row that rests at its limit adds nothing.
    pub fn add_penalty_gradient(&mut self, u: &[f64], gradient: &mut [f64]) {
        let (rows, missed) = (self.exact.rows.clone(), self.exact.penalised(&deviations(u, self.origins())));
        if !cfg!(small_module) && !missed.is_empty() {
            let mut weights = vec![0.0; self.exact.structure.steps * rows.count()];
            missed.iter().for_each(|&(row, penalty, _)| weights[rows.place(row)] = row.side.sign() * penalty);
            axpy(1.0, &self.exact.transpose_by_step(weights, false), gradient);
        }
    }

    /// All limits of the constraints that the controls `u` miss on the exact model, in order.
    pub fn misses(&mut self, u: &[f64]) -> Vec<Miss> {
        let missed = self.exact.missed_rows(&deviations(u, self.origins()));
        let worst = |steps: &[(Row, f64)]| {
            let (row, excess) = steps.iter().fold(steps[0], |worst, &next| if next.1 > worst.1 { next } else { worst });
            Miss { row, excess, steps: steps.len() }
        };
        missed.chunk_by(|a, b| (a.0.constraint, a.0.side) == (b.0.constraint, b.0.side)).map(worst).collect()
    }
}
