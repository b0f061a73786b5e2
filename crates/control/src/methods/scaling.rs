//! The natural sizes of the unknowns, the rows and the cost, so that no method depends on units.

use crate::error::Error;
use crate::functional::Probes;
use crate::optimiser::Optimiser;
use crate::problem::{Problem, Side};
use crate::rows::{Row, largest_over_steps};
use netpde_common::budget::Budget;
use netpde_linalg::vector::{dot, greater, lesser, median_above_zero};
use netpde_model::Plant;

/// Lists have one entry an unknown.
pub(super) struct Scales {
    /// The bounds.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The size of the terms in the objective's gradient where all deviations are 0, and the tracking cost's part of it.
    pub terms: Vec<f64>,
    pub tracking_terms: Vec<f64>,
    /// Roughly how far it may have to move.
    pub sizes: Vec<f64>,
    /// What moving an unknown by its size costs, as a rule.
    pub cost: f64,
    /// The rows' values where all deviations are 0.
    pub free: Vec<f64>,
}

impl Optimiser<dyn Plant + '_> {
    /// `diagonal` gives that of the Hessian. One unknown is expected to do the work for so many `constraints` at once.
    pub(super) fn scales(
        &mut self,
        problem: &Problem,
        diagonal: &dyn Fn(usize) -> f64,
        constraints: usize,
        budget: &mut Budget,
    ) -> Result<Scales, Error> {
        let (unknowns, n) = (self.exact.unknowns, self.exact.unknowns.unknowns());
        let [lower, upper] = problem.bounds(self.origins(), unknowns.blocks());
        let tracking_terms = self.gradient_terms(&vec![0.0; n]);
        if !dot(&tracking_terms, &tracking_terms).is_finite() {
            return Err(Error::Overflow);
        }
        let costs = problem.controls.iter().zip(self.origins());
        let own_terms = costs.map(|(cost, origin)| cost.price.abs() + cost.beta * (origin - cost.nominal).abs());
        let terms: Vec<f64> = own_terms
            .cycle()
            .zip(unknowns.spans())
            .zip(&tracking_terms)
            .map(|((own, span), rest)| span * own + rest)
            .collect();
        self.convolve(Probes::Constraints, budget);
        let free = self.exact.free_values();
        let shifts = self.shifts(&free);
        let size = |i: usize| {
            let to_bound =
                [lower[i], upper[i]].map(f64::abs).into_iter().filter(|gap| gap.is_finite()).fold(0.0, greater);
            let shift = constraints as f64 * shifts[i % unknowns.controls];
            let guesses = [lesser(upper[i] - lower[i], shift), terms[i] / diagonal(i), to_bound];
            guesses.into_iter().find(|&size| size > 0.0 && size < 1e100)
        };
        let usual = |cost: &dyn Fn(usize, f64) -> f64| {
            median_above_zero((0..n).filter_map(|i| Some(cost(i, size(i)?))).collect())
        };
        let cost =
            usual(&|i, size| terms[i] * size).or_else(|| usual(&|i, size| diagonal(i) * size * size)).unwrap_or(1.0);
        // An unknown that nothing holds gets the size at which it costs what the others do.
        let sizes = (0..n).map(|i| size(i).unwrap_or(if terms[i] > 0.0 { cost / terms[i] } else { 1.0 })).collect();
        Ok(Scales { lower, upper, terms, tracking_terms, sizes, cost, free })
    }

    /// For each control, the move that would shift the constraints' values by about what they need.
    fn shifts(&mut self, free: &[f64]) -> Vec<f64> {
        let (rows, controls) = (self.exact.rows.clone(), self.exact.unknowns.controls);
        if rows.count() == 0 {
            return vec![f64::INFINITY; controls];
        }
        let mut gaps = Vec::new();
        for (constraint, step) in
            rows.constraints.iter().enumerate().filter_map(|(j, own)| Some((j, own.steps.clone().last()?)))
        {
            let gap = |side| rows.excess(Row { constraint, step, side }, free).abs();
            gaps.extend([Side::Lower, Side::Upper].map(gap).into_iter().filter(|gap| gap.is_finite()));
        }
        let gap = median_above_zero(gaps).unwrap_or(1.0);
        let effects = largest_over_steps(&self.transpose_rows(vec![1.0; free.len()]), controls);
        effects.iter().map(|effect| gap / effect).collect()
    }

    /// For each constraint, the size of its values less the free ones.
    pub(super) fn row_sizes(&mut self, scales: &Scales) -> Vec<f64> {
        let rows = self.exact.rows.clone();
        let mut gaps = vec![f64::INFINITY; rows.count()];
        let mut needs = vec![0.0; rows.count()];
        rows.for_each(|row| {
            let excess = rows.excess(row, &scales.free);
            needs[row.constraint] = greater(needs[row.constraint], excess);
            gaps[row.constraint] =
                lesser(gaps[row.constraint], if excess == 0.0 { f64::INFINITY } else { excess.abs() });
        });
        let effects = largest_over_steps(&self.row_changes(&scales.sizes), rows.count());
        let size = |j: usize| [needs[j], effects[j], gaps[j]].into_iter().find(|&size| size > 0.0 && size < 1e100);
        (0..rows.count()).map(|j| size(j).map_or(1.0, |size| greater(size, 1e-3 * effects[j]))).collect()
    }

    /// What the entries of the objective's gradient at `x` are measured against.
    pub(super) fn yardsticks(&mut self, problem: &Problem, scales: &Scales, x: &[f64]) -> Vec<f64> {
        let (tracking, curvatures) = (self.gradient_terms(x), problem.curvatures(self.exact.unknowns));
        let terms: Vec<f64> =
            (0..x.len()).map(|i| scales.terms[i] + tracking[i] + curvatures[i] * x[i].abs()).collect();
        let (count, peaks) = (problem.controls.len(), largest_over_steps(&terms, problem.controls.len()));
        // An unknown without terms of its own is judged by what moving it by its size could do to the cost.
        let floor = |i: usize| if peaks[i % count] > 0.0 { peaks[i % count] } else { scales.cost / scales.sizes[i] };
        (0..x.len()).map(|i| greater(terms[i], 1e-3 * floor(i))).collect()
    }
}
