//! What a few more solves can do for an answer that was cut short.

use super::attempt::Attempt;
use crate::optimiser::Optimiser;
use crate::problem::Problem;
use crate::rows::Row;
use netpde_linalg::vector::{axpy, dot, greater};
use netpde_model::Plant;

impl Optimiser<dyn Plant + '_> {
    /// Moves an attempt toward its rows. One that never left `start` first takes a step down its cost.
    #[inline(never)]
    pub(super) fn restore(&mut self, problem: &Problem, mut attempt: Attempt, start: &[f64]) -> Attempt {
        let is_idle = attempt.x == start;
        if is_idle {
            let gradient = self.objective_gradient(problem, start);
            let own = gradient.iter().zip(problem.curvatures(self.exact.unknowns)).map(|(g, own)| g * g * own);
            let curvature = own.sum::<f64>() + dot(&self.hessian(&gradient), &gradient);
            attempt.x = self.moved(problem, start, -dot(&gradient, &gradient) / curvature, &gradient);
        }
        let Some(x) = self.toward_rows(problem, &attempt.x) else { return attempt };
        let restored = Attempt::unfinished(attempt.method, x, attempt.residual);
        if attempt.x == start { restored } else { self.better_of(problem, Some(attempt), restored) }
    }

    /// Within the bounds. A length that is not finite counts as 0.
    fn moved(&self, problem: &Problem, from: &[f64], length: f64, direction: &[f64]) -> Vec<f64> {
        let (mut x, [lower, upper]) = (from.to_vec(), problem.bounds(self.exact.unknowns, self.origins()));
        if (length * dot(direction, direction)).is_finite() {
            axpy(length, direction, &mut x);
        }
        x.into_iter().zip(lower).zip(upper).map(|((x, lower), upper)| x.clamp(lower, upper)).collect()
    }

    /// Shifts each control by a constant, in proportion to what it does for the violated rows.
    fn toward_rows(&mut self, problem: &Problem, x: &[f64]) -> Option<Vec<f64>> {
        (!cfg!(small_module)).then_some(())?;
        let (rows, unknowns, values) = (self.exact.rows.clone(), self.exact.unknowns, self.row_values(x));
        let (violations, mut weights) = (rows.violations(&values), vec![0.0; values.len()]);
        violations.first()?;
        violations.iter().for_each(|&(row, excess)| weights[rows.place(row)] = -row.side.sign() * excess);
        let mut shifts = vec![0.0; unknowns.controls];
        self.transpose_rows(weights)
            .chunks_exact(unknowns.controls.max(1))
            .for_each(|block| axpy(1.0, block, &mut shifts));
        let direction = shifts.repeat(unknowns.blocks());
        let changes = self.row_changes(&direction);
        let relief = |row: Row| -row.side.sign() * changes[rows.place(row)];
        let squares = |length: f64| {
            let mut sum = 0.0;
            rows.for_each(|row| sum += greater(rows.excess(row, &values) - length * relief(row), 0.0).powi(2));
            sum
        };
        // The length that mends every row that it helps, or else the best of its halves.
        let helped = violations.iter().filter(|found| relief(found.0) > 0.0);
        let longest = helped.map(|&(row, excess)| excess / relief(row)).fold(0.0, greater);
        let lengths = (0..30).map(|halvings| longest * 0.5f64.powi(halvings)).map(|length| (length, squares(length)));
        let length = lengths.min_by(|a, b| a.1.total_cmp(&b.1))?.0;
        Some(self.moved(problem, x, length, &direction))
    }
}
