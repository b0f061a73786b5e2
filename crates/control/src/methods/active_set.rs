//! The dense method: the problem as a program for [`netpde_solvers::dense_qp`].

use super::attempt::{Attempt, Options};
use super::generation::Generation;
use crate::certificate::{Certificate, KktPoint};
use crate::error::Error;
use crate::optimiser::Optimiser;
use crate::problem::Problem;
use crate::rows::Row;
use crate::solution::Method;
use netpde_common::budget::Budget;
use netpde_common::tolerance::{CANCELLATION, LEAST_RESIDUAL, ROW_ROUND_OFF};
use netpde_linalg::vector::greater;
use netpde_model::Plant;
use netpde_solvers::dense_qp::{self, Oracle, Outcome, Program, Verdict};

struct Dense<'a, 'b> {
    optimiser: &'a mut Optimiser<dyn Plant + 'b>,
    problem: &'a Problem,
    free: &'a [f64],
    generation: Generation,
}

impl Optimiser<dyn Plant + '_> {
    #[inline(never)]
    pub(super) fn run_active_set(
        &mut self,
        problem: &Problem,
        start: &[f64],
        Options { tolerance, needs_controls, .. }: Options,
        budget: &mut Budget,
    ) -> Result<Attempt, Error> {
        let Some(hessian) = self.dense_hessian(budget) else {
            return Ok(Attempt::unfinished(Method::ActiveSet, start.to_vec(), 1.0));
        };
        let (n, mut hessian, sure_curvature) = (start.len(), hessian.to_vec(), problem.curvatures(self.exact.unknowns));
        hessian.iter_mut().step_by(n + 1).zip(&sure_curvature).for_each(|(entry, own)| *entry += own);
        if !hessian.iter().sum::<f64>().is_finite() {
            return Err(Error::Overflow);
        }
        let scales = self.scales(problem, &|i| hessian[i * (n + 1)], 1, budget)?;
        let program = Program {
            sizes: &scales.sizes,
            hessian: &hessian,
            sure_curvature: &sure_curvature,
            terms: &scales.terms,
            blurring_terms: &scales.tracking_terms,
            lower: &scales.lower,
            upper: &scales.upper,
            period: problem.controls.len().max(1),
            tolerance,
            needs_minimiser: needs_controls,
        };
        let mut dense = Dense { optimiser: self, problem, free: &scales.free, generation: Generation::default() };
        let Outcome { x, verdict, residual } = program.minimise(start, &mut dense, budget);
        let given = dense.generation.rows;
        let on_rows = |factors: Vec<(dense_qp::Constraint, f64)>| -> Vec<(Row, f64)> {
            let row = |(constraint, factor)| match constraint {
                dense_qp::Constraint::Row(r) => Some((given[r], factor)),
                _ => None,
            };
            factors.into_iter().filter_map(row).collect()
        };
        let certificate = match verdict {
            Verdict::Optimal(multipliers, yardsticks) => {
                let (multipliers, tolerance) = (on_rows(multipliers), greater(tolerance, LEAST_RESIDUAL));
                let point = KktPoint { x: &x, multipliers, yardsticks: &yardsticks, tolerance };
                Certificate::of_optimum(&mut self.exact, problem, point)
            }
            Verdict::Infeasible(factors) => Certificate::of_infeasibility(&mut self.exact, problem, on_rows(factors)),
            Verdict::Unbounded(ray) => Certificate::of_unboundedness(&mut self.exact, problem, &x, ray),
            Verdict::Open => None,
        };
        Ok(Attempt { certificate, ..Attempt::unfinished(Method::ActiveSet, x, residual) })
    }
}

impl Oracle for Dense<'_, '_> {
    fn gradient(&mut self, x: &[f64]) -> Vec<f64> {
        self.optimiser.objective_gradient(self.problem, x)
    }

    fn violated(&mut self, x: &[f64]) -> Vec<dense_qp::Row> {
        let (rows, steps) = (self.optimiser.exact.rows.clone(), self.optimiser.exact.structure.steps);
        let violations = rows.violations(&self.optimiser.row_values(x));
        let dense = |&row: &Row| {
            let mut normal = vec![0.0; x.len()];
            let entries = self.optimiser.exact.normal(row.constraint, row.step);
            entries.iter().for_each(|&(i, entry)| normal[i as usize] = row.side.sign() * entry);
            let noise = 0.1 * ROW_ROUND_OFF * (rows.limit(row).abs() + self.free[rows.place(row)].abs());
            dense_qp::Row { normal, limit: -rows.excess(row, self.free), noise }
        };
        self.generation.by_stretches(violations, steps, 8 + x.len() / 3).iter().map(dense).collect()
    }

    fn is_open(&mut self, direction: &[f64]) -> bool {
        let magnitudes: Vec<f64> = direction.iter().map(|entry| entry.abs()).collect();
        let (exact, mut is_open) = (&mut self.optimiser.exact, true);
        let [changes, terms] = [direction, &magnitudes].map(|v| exact.row_changes(&exact.unknowns.spread(v)));
        exact.rows.for_each(|row| {
            let place = exact.rows.place(row);
            is_open &= row.side.sign() * changes[place] <= 0.1 * CANCELLATION * terms[place].abs();
        });
        is_open
    }
}
