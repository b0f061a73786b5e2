//! What the method claims after a round. Each error is measured against the terms that it is made of, so units do not matter.

use super::constraints::{Constraints, dot_of_sizes};
use super::program::{Constraint, Oracle, Program, Row, Verdict};
use netpde_common::tolerance::{CONTROL_ERROR, LEAST_RESIDUAL};
use netpde_linalg::vector::{dot, greater, max_abs};

/// Where the minimum need not be unique, the relative move below which the steps have come to rest.
const AT_REST: f64 = 1e-7;
/// The share of the objective's terms that a step may gain and yet count as the last.
const NO_GAIN: f64 = 1e-9;
/// A residual that is round-off, and one that may be if it no longer falls.
const ROUND_OFF: [f64; 2] = [LEAST_RESIDUAL, 1e-10];
/// The share of its terms by which a row may be violated, or have slack although it has a multiplier.
const FEASIBLE: f64 = 1e-9;
/// Along a ray, what keeps less than this share of its terms counts as 0.
const FLAT: f64 = 1e-10;

pub(super) struct Round<'a> {
    pub x: &'a [f64],
    /// The step that led to `x`.
    pub moves: Vec<f64>,
    pub gradient: &'a [f64],
    /// Those of the proximal term, and the share of the Hessian's diagonal in them.
    pub weights: &'a [f64],
    pub of_diagonal: f64,
    /// What moving one unknown by its size costs, as a rule.
    pub usual_cost: f64,
}

impl Round<'_> {
    /// The verdict and the residual. `before` is the residual of the round before.
    #[inline(never)]
    pub fn judge(
        &self,
        program: &Program,
        constraints: &Constraints,
        active: &[(Constraint, f64)],
        before: f64,
        model: &mut dyn Oracle,
    ) -> (Verdict, f64) {
        let (residual, yardsticks) = self.stationarity(program, constraints, active);
        let (excess, moved) = (self.excess(program, constraints, active), self.moved(program));
        let is_unique = program.needs_minimiser && program.sure_curvature.iter().all(|&curvature| curvature > 0.0);
        let settled = if is_unique {
            // Each step covers at least the share curvature/(curvature + weight) of the way that is left.
            let lag =
                self.weights.iter().zip(program.sure_curvature).map(|(weight, sure)| weight / sure).fold(0.0, greater);
            moved * if active.len() == self.x.len() { 1.0 } else { 1.0 + lag } <= CONTROL_ERROR
        } else {
            let has_levelled = self.of_diagonal > 0.0 && self.of_diagonal < 1e-8 && residual > 0.5 * before;
            // Far out on a ray, any slope is round-off beside the Hessian's terms. The gain of the step still shows it.
            let size = dot_of_sizes(program.terms, self.x) + dot(self.gradient, self.x).abs();
            let gains = dot(self.gradient, &self.moves).abs() > NO_GAIN * size;
            moved <= AT_REST || (residual <= ROUND_OFF[usize::from(has_levelled)] && !gains)
        };
        let verdict = if excess > FEASIBLE || residual.is_nan() {
            Verdict::Open
        } else if settled && residual <= greater(program.tolerance, ROUND_OFF[0]) {
            // Without a slope, the multipliers only balance the proximal term.
            let has_slope = self.gradient.iter().any(|&slope| slope != 0.0);
            let pushing = active.iter().filter(|entry| entry.1 > 0.0);
            Verdict::Optimal(pushing.map(|entry| (entry.0, f64::from(has_slope) * entry.1)).collect(), yardsticks)
        } else {
            self.ray(program, model).map_or(Verdict::Open, Verdict::Unbounded)
        };
        (verdict, if excess > FEASIBLE { greater(residual, excess) } else { residual })
    }

    /// What is left of the Lagrangian's gradient unless a bound takes it up, and what each entry is measured against.
    #[inline(never)]
    fn stationarity(
        &self,
        program: &Program,
        constraints: &Constraints,
        active: &[(Constraint, f64)],
    ) -> (f64, Vec<f64>) {
        // No cost is left to lower, so multipliers of 0 serve.
        if self.gradient.iter().all(|&slope| slope == 0.0) {
            return (0.0, program.terms.to_vec());
        }
        let (x, [pushes, mut terms]) = (self.x, constraints.combine_rows(active));
        for ((terms, own), row) in terms.iter_mut().zip(program.terms).zip(program.hessian.chunks_exact(x.len())) {
            *terms += own + dot_of_sizes(row, x);
        }
        let (whole_cost, peaks) = (dot_of_sizes(&terms, x), program.shared(|i| terms[i]));
        let yardstick = |i: usize| {
            // An unknown whose own terms vanish is judged by what moving it could do to the whole cost.
            let by_cost = if program.terms[i] + program.diagonal(i) == 0.0 {
                whole_cost / greater(program.sizes[i], x[i].abs())
            } else {
                (program.sure_curvature[i] * greater(whole_cost, 1e-10 * self.usual_cost)).sqrt()
            };
            greater(terms[i], 1e-3 * greater(peaks[i], by_cost))
        };
        let yardsticks: Vec<f64> = (0..x.len()).map(yardstick).collect();
        let error = |i: usize| {
            let slope = self.gradient[i] + pushes[i];
            let is_held = if slope > 0.0 { x[i] <= program.lower[i] } else { x[i] >= program.upper[i] };
            if is_held || slope == 0.0 { 0.0 } else { slope.abs() / yardsticks[i] }
        };
        (max_abs((0..x.len()).map(error)), yardsticks)
    }

    #[inline(never)]
    fn excess(&self, program: &Program, constraints: &Constraints, active: &[(Constraint, f64)]) -> f64 {
        let (mut binds, peaks) = (vec![false; constraints.rows.len()], program.shared(|i| self.x[i].abs()));
        for &(constraint, multiplier) in active {
            if let Constraint::Row(r) = constraint {
                binds[r] = multiplier > 0.0;
            }
        }
        let error = |(r, row): (usize, &Row)| {
            let excess = constraints.excess(Constraint::Row(r), self.x);
            let beyond = if binds[r] { excess.abs() } else { excess } - 10.0 * row.noise;
            if beyond > 0.0 { beyond / (row.limit.abs() + dot_of_sizes(&row.normal, &peaks)) } else { 0.0 }
        };
        constraints.rows.iter().enumerate().map(error).fold(0.0, greater)
    }

    /// The largest move, relative to its own unknown or to what round-off leaves of that.
    #[inline(never)]
    fn moved(&self, program: &Program) -> f64 {
        let unit = |i: usize| (program.diagonal(i) + self.weights[i]).sqrt();
        let reach = (0..self.x.len()).map(|i| self.x[i].abs() * unit(i)).fold(0.0, greater);
        let (sizes, units) = (program.shared(|i| self.x[i].abs()), program.shared(unit));
        let blur = program.shared(|i| program.blurring_terms[i]);
        let size = |i: usize| greater(sizes[i], greater(1e-4 * reach, 1e-3 * blur[i] / units[i]) / units[i]);
        (0..self.x.len()).filter(|&i| self.moves[i] != 0.0).map(|i| self.moves[i].abs() / size(i)).fold(0.0, greater)
    }

    /// The step itself, if the objective falls along it without curvature and nothing stands in its way.
    #[inline(never)]
    fn ray(&self, program: &Program, model: &mut dyn Oracle) -> Option<Vec<f64>> {
        let share = |i: usize| self.moves[i].abs() / program.sizes[i];
        let longest = (0..self.x.len()).map(share).fold(0.0, greater);
        let is_free = |i: usize| {
            let bound = if self.moves[i] > 0.0 { program.upper[i] } else { program.lower[i] };
            bound.is_infinite() && program.sure_curvature[i] == 0.0 && share(i) > FLAT * longest
        };
        let ray: Vec<f64> = (0..self.x.len()).map(|i| if is_free(i) { self.moves[i] } else { 0.0 }).collect();
        let is_flat = program
            .hessian
            .chunks_exact(ray.len())
            .all(|row| dot(row, &ray).abs() <= 1e-3 * FLAT * dot_of_sizes(row, &ray));
        let falls = |gradient: &[f64]| dot(gradient, &ray) < -1e2 * FLAT * dot_of_sizes(program.terms, &ray);
        (is_flat && falls(self.gradient) && falls(&model.gradient(&vec![0.0; ray.len()])) && model.is_open(&ray))
            .then_some(ray)
    }
}
