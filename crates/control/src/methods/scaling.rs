//! The natural sizes of the unknowns, the rows and the cost, so that no method depends on units.

use crate::error::Error;
use crate::functional::Probes;
use crate::optimiser::Optimiser;
use crate::problem::{Problem, Side, Variable};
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
        let [lower, upper] = problem.bounds(unknowns, self.origins());
        let tracking_terms = self.gradient_terms(&vec![0.0; n]);
        if !dot(&tracking_terms, &tracking_terms).is_finite() {
            return Err(Error::Overflow);
        }
        let costs = problem.unknown_costs(unknowns);
        let costs = costs.iter().zip(self.origins().iter().cycle());
        let own_terms = costs.map(|(cost, origin)| cost.price.abs() + cost.beta * (origin - cost.nominal).abs());
        let terms: Vec<f64> = own_terms
            .cycle()
            .zip(unknowns.spans())
            .zip(&tracking_terms)
            .map(|((own, span), rest)| span * own + rest)
            .collect();
        self.convolve(Probes::Constraints, budget);
        let free = self.exact.free_values();
        let (shifts, [needed, allowed]) = (self.shifts(&free), self.moves_by_rules(&free));
        let size = |i: usize| {
            let to_bound =
                [lower[i], upper[i]].map(f64::abs).into_iter().filter(|gap| gap.is_finite()).fold(0.0, greater);
            let shift = constraints as f64 * shifts[i % unknowns.controls];
            let guesses =
                [lesser(upper[i] - lower[i], shift), terms[i] / diagonal(i), to_bound, allowed[i % unknowns.controls]];
            let guess = guesses.into_iter().find(|&size| size > 0.0 && size < 1e100)?;
            Some(greater(guess, needed[i % unknowns.controls]))
        };
        let usual = |cost: &dyn Fn(usize, f64) -> f64| {
            median_above_zero((0..n).filter_map(|i| Some(cost(i, size(i)?))).collect())
        };
        let cost =
            usual(&|i, size| terms[i] * size).or_else(|| usual(&|i, size| diagonal(i) * size * size)).unwrap_or(1.0);
        // An unknown that nothing holds gets the size of its control at other steps, or that at which it costs what the
        // others do.
        let known: Vec<f64> = (0..n).map(|i| size(i).unwrap_or(0.0)).collect();
        let [peaks, peak_terms] = [&known, &terms].map(|values| largest_over_steps(values, unknowns.controls));
        let size = |i: usize| {
            let guesses = [known[i], peaks[i % peaks.len()], cost / peak_terms[i % peaks.len()]];
            guesses.into_iter().find(|&size| size > 0.0 && size.is_finite()).unwrap_or(1.0)
        };
        let sizes = (0..n).map(size).collect();
        Ok(Scales { lower, upper, terms, tracking_terms, sizes, cost, free })
    }

    /// For each control, the move that would shift the bounded states by about what they need.
    fn shifts(&mut self, free: &[f64]) -> Vec<f64> {
        let (rows, controls) = (self.exact.rows.clone(), self.exact.unknowns.controls);
        let on_state: Vec<f64> =
            rows.constraints.iter().map(|constraint| f64::from(constraint.reads_state())).collect();
        if !on_state.contains(&1.0) {
            return vec![f64::INFINITY; controls];
        }
        let mut gaps = Vec::new();
        let bounds = rows.constraints.iter().enumerate().filter(|(_, bound)| bound.reads_state());
        for (constraint, step) in bounds.filter_map(|(j, bound)| Some((j, bound.steps.clone().last()?))) {
            let gap = |side| rows.excess(Row { constraint, step, side }, free).abs();
            gaps.extend([Side::Lower, Side::Upper].map(gap).into_iter().filter(|gap| gap.is_finite()));
        }
        let gap = median_above_zero(gaps).unwrap_or(1.0);
        let effects = largest_over_steps(&self.transpose_rows(on_state.repeat(self.exact.structure.steps)), controls);
        effects.iter().map(|effect| gap / effect).collect()
    }

    /// For each control, the greatest move that a rule on the controls alone demands, and the greatest that one speaks of.
    /// All terms of a rule move alike.
    fn moves_by_rules(&self, free: &[f64]) -> [Vec<f64>; 2] {
        let (rows, mut moves) = (&self.exact.rows, [(); 2].map(|()| vec![0.0; self.exact.unknowns.controls]));
        for (constraint, rule) in rows.constraints.iter().enumerate().filter(|(_, rule)| !rule.reads_state()) {
            let limits = rule
                .steps
                .clone()
                .flat_map(|step| [Side::Lower, Side::Upper].map(|side| Row { constraint, step, side }));
            let excesses = limits.map(|row| rows.excess(row, free)).filter(|excess| excess.is_finite());
            let gaps =
                excesses.fold([0.0; 2], |[needed, any], excess| [greater(needed, excess), greater(any, excess.abs())]);
            let factors: f64 = rule.terms.iter().map(|term| term.factor.abs()).sum();
            for term in rule.terms.iter().filter(|term| term.factor != 0.0) {
                let Variable::Control(c) = term.variable else { continue };
                moves.iter_mut().zip(gaps).for_each(|(moves, gap)| moves[c] = greater(moves[c], gap / factors));
            }
        }
        moves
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
        // The terms of a ramp cancel, so a rule on the controls is sized by their magnitudes.
        let has_rules = rows.constraints.iter().any(|constraint| !constraint.reads_state());
        let terms = if has_rules { rows.control_terms(&self.exact.unknowns.spread(&scales.sizes)) } else { Vec::new() };
        let terms = largest_over_steps(&terms, rows.count());
        let size = |j: usize| {
            let (guesses, effect) = match rows.constraints[j].reads_state() {
                true => ([needs[j], effects[j], gaps[j]], effects[j]),
                false => ([needs[j], lesser(gaps[j], terms[j]), gaps[j]], terms[j]),
            };
            guesses
                .into_iter()
                .find(|&size| size > 0.0 && size < 1e100)
                .map_or(1.0, |size| greater(size, 1e-3 * effect))
        };
        (0..rows.count()).map(size).collect()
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
