//! The interior point method, with constraint generation around it.
//!
//! A time-invariant model gets whole constraints, and Newton steps through its stages. Any other gets single rows, and a
//! sparse factorisation. Where the method finds no optimum, it minimises the sum of the misses instead, whose multipliers
//! are a Farkas certificate.

mod aggregation;
mod derivatives;
mod newton;
mod program;

use super::attempt::{Attempt, Options};
use super::generation::{Generation, relative_violations};
use super::scaling::Scales;
use crate::certificate::{Certificate, KktPoint};
use crate::error::Error;
use crate::optimiser::Optimiser;
use crate::problem::{Constraint, Problem};
use crate::rows::Row;
use crate::solution::Method;
use aggregation::{Aggregation, Group};
use netpde_common::budget::Budget;
use netpde_common::tolerance::{DUALITY_GAP, FEASIBILITY, LEAST_RESIDUAL};
use netpde_linalg::vector::{greater, max_abs, sorted_by};
use netpde_model::Plant;
use netpde_solvers::interior_point::{Errors, InteriorPoint};
use newton::{Newton, Output, Units};
use program::Scaled;

/// So many constraints enter the stages at once, and as many again in each round.
const FIRST_CONSTRAINTS: usize = 24;
/// A row is nearly violated within this share of its size.
const NEAR: f64 = 0.1;
/// A round looks for violated rows once its error has fallen to this.
const ROUGH: f64 = 1e-3;
/// A certificate is sought from this error on. It leaves the controls about as accurate as an active set method does.
const FINE: f64 = 1e-3 * DUALITY_GAP;
/// Below this, a further step changes nothing.
const LEAST_ERROR: f64 = 1e-30;
/// The least gap that a run starts with, at up to so many rows.
const WARMEST: f64 = 1e-4;
const ROWS_PER_UNKNOWN: f64 = 20.0;
/// A run ends after so many steps that did not lower its error by a tenth, or after so many in all.
const PATIENCE: usize = 12;
const MOST_STEPS: usize = 200;
/// Scaled unknowns of the first size may be on their way to infinity. At the second they are, and so are multipliers.
const FAR: f64 = 1e5;
const DIVERGED: f64 = 1e10;

/// How one run ended.
enum End {
    Certified(Certificate),
    /// Rows were added.
    Incomplete,
    Failed,
}

struct Rounds<'a> {
    problem: &'a Problem,
    scales: Scales,
    /// What 1 stands for in the scaled objective.
    cost_unit: f64,
    row_sizes: Vec<f64>,
    /// The Hessian's diagonal for each control.
    diagonal: Vec<f64>,
    by_stages: bool,
    tolerance: f64,
    generation: Generation,
    /// Where it is given, it takes care of the soft rows.
    aggregation: Option<Aggregation>,
    /// The complementary products that the next run starts with. They are small where `best` is near its optimum.
    first_gap: f64,
    /// The constraints in the stages.
    watched: Vec<usize>,
    best: Attempt,
}

impl Optimiser<dyn Plant + '_> {
    /// About the operations through the stages. `None` where the problem has none.
    pub(super) fn stage_operations(&self, problem: &Problem) -> Option<f64> {
        let (structure, unknowns) = (self.exact.structure, self.exact.unknowns);
        let is_local = problem.constraints.iter().flat_map(|constraint| &constraint.terms).all(|term| term.lag == 0);
        let sensors = if structure.has_tracking_cost { 0 } else { problem.sensors.len() };
        let outputs = problem.constraints.len().min(2 * FIRST_CONSTRAINTS) + sensors;
        let is_causal = structure.is_time_invariant && !structure.is_periodic;
        let applies =
            is_causal && unknowns.blocks() > 1 && !unknowns.repeats() && is_local && outputs * structure.controls > 0;
        let products = if structure.has_tracking_cost { 2000.0 } else { 30.0 } * self.product_operations();
        (applies && self.surrogates.state_space)
            .then(|| products + Newton::stage_operations(structure, unknowns, outputs))
    }

    /// `None` where it would take too much memory.
    #[inline(never)]
    pub(super) fn run_interior_point(
        &mut self,
        problem: &Problem,
        start: &[f64],
        by_stages: bool,
        Options { tolerance, pays_penalties, .. }: Options,
        budget: &mut Budget,
    ) -> Result<Option<Attempt>, Error> {
        let (count, constraints) = (problem.controls.len(), problem.constraints.len());
        let diagonal = self.impulse_with(problem)[..count].to_vec();
        // An unknown pays for soft rows at each of its steps.
        let rows_served =
            constraints.max(1) * if problem.has_soft_rows() { self.exact.unknowns.span(0) as usize } else { 1 };
        let mut scales = self.scales(problem, &|i| diagonal[i % count], rows_served, budget)?;
        let (row_sizes, best) =
            (self.row_sizes(&scales), Attempt::unfinished(Method::InteriorPoint, start.to_vec(), 1.0));
        let prices = problem.constraints.iter().zip(&row_sizes).map(|(constraint, size)| constraint.penalty * size);
        let penalties = sorted_by(&prices.filter(|price| price.is_finite()).collect::<Vec<_>>(), f64::total_cmp);
        if scales.terms.iter().chain(&diagonal).all(|&term| term == 0.0) {
            scales.cost = penalties.first().copied().unwrap_or(scales.cost);
        }
        let of_all_steps = |(own, size): (&Constraint, &f64)| own.penalty * size * own.steps.len() as f64;
        let sums = problem.constraints.iter().zip(&row_sizes).map(of_all_steps).filter(|sum| sum.is_finite());
        let all_penalties = sums.sum::<f64>() / start.len().max(1) as f64;
        let heaviest = penalties.last().copied().unwrap_or(0.0);
        let cost_unit = if pays_penalties { greater(heaviest, scales.cost) } else { scales.cost };
        let watched = (0..constraints).filter(|_| by_stages && constraints <= 2 * FIRST_CONSTRAINTS).collect();
        let generation = Generation::default();
        let aggregation = (!by_stages).then(|| Aggregation::new(&self.exact.rows, start.len())).flatten();
        let mut rounds = Rounds {
            problem,
            scales,
            cost_unit,
            row_sizes,
            diagonal,
            by_stages,
            tolerance,
            generation,
            aggregation,
            first_gap: 1.0,
            watched,
            best,
        };
        if !rounds.generate(self, start) && by_stages && rounds.watched.is_empty() {
            rounds.watched.extend(0..constraints.min(1));
        }
        let (mut is_elastic, mut has_summed) = (false, false);
        loop {
            match rounds.run(self, is_elastic, budget) {
                None => return Ok(budget.spent().then_some(rounds.best)),
                Some(End::Certified(certificate)) => {
                    return Ok(Some(Attempt { certificate: Some(certificate), ..rounds.best }));
                }
                Some(End::Incomplete) => {}
                Some(End::Failed) if is_elastic || constraints == 0 || budget.spent() => return Ok(Some(rounds.best)),
                // Where heavy penalties are paid, they set the size of the multipliers.
                Some(End::Failed) if heaviest > 10.0 * rounds.cost_unit => rounds.cost_unit = heaviest,
                // So do many light ones together.
                Some(End::Failed) if !std::mem::replace(&mut has_summed, true) && all_penalties > rounds.cost_unit => {
                    rounds.cost_unit = greater(all_penalties, 30.0 * rounds.cost_unit);
                }
                Some(End::Failed) => is_elastic = true,
            }
        }
    }
}

impl Rounds<'_> {
    /// Takes in rows that `x` violates, and tells whether there were any.
    fn generate(&mut self, optimiser: &mut Optimiser<dyn Plant + '_>, x: &[f64]) -> bool {
        let (rows, hold) = (optimiser.exact.rows.clone(), optimiser.exact.unknowns.hold);
        if self.by_stages && self.watched.len() == rows.count() {
            return false;
        }
        let values = optimiser.row_values(x);
        let beyond = |least: f64| {
            let mut found = relative_violations(&rows, &values, &self.row_sizes, least);
            found.retain(|own| self.aggregation.is_none() || rows.constraints[own.0.constraint].penalty.is_infinite());
            found
        };
        let violations = beyond(0.1 * FEASIBILITY);
        if !self.by_stages {
            // A run starts afresh, and rows cost it little. So those that are nearly violated come along.
            let is_due = violations.iter().any(|found| !self.generation.has(found.0));
            let near = if is_due { beyond(-NEAR) } else { Vec::new() };
            let (mut stretch, mut most) = (hold.div_ceil(4), 100 + 3 * x.len());
            // An optimum rests on no more hard rows than it has unknowns, but it pays for every soft row that it misses.
            if self.problem.has_soft_rows() && self.aggregation.is_none() && !self.generation.rows.is_empty() {
                (stretch, most) = (1, most + 3 * self.generation.rows.len());
            }
            return !self.generation.by_blocks(near, stretch, most).is_empty();
        }
        let before = self.watched.len();
        for (row, _) in sorted_by(&violations, |a, b| b.1.total_cmp(&a.1)) {
            if self.watched.len() < before + FIRST_CONSTRAINTS.max(before / 2)
                && !self.watched.contains(&row.constraint)
            {
                self.watched.push(row.constraint);
            }
        }
        self.watched.len() > before
    }

    /// Splits the groups of soft rows that `x` shows to differ, and tells whether there were any.
    fn disaggregate(&mut self, optimiser: &mut Optimiser<dyn Plant + '_>, x: &[f64]) -> bool {
        let Some(aggregation) = &mut self.aggregation else { return false };
        let values = optimiser.row_values(x);
        let hidden = aggregation.split(&optimiser.exact.rows, &values, &self.row_sizes);
        if hidden > 0.0 {
            // All rows share the gap.
            let unknowns = x.len().max(1) as f64;
            let crowding = greater(1.0, aggregation.groups.len() as f64 / (ROWS_PER_UNKNOWN * unknowns));
            self.first_gap = (hidden / self.cost_unit / unknowns).clamp(WARMEST, 1.0) / crowding;
        }
        hidden > 0.0 || self.leave_sample(optimiser, x)
    }

    /// Goes from a sample of the soft rows to all of them, and tells whether it had one.
    fn leave_sample(&mut self, optimiser: &mut Optimiser<dyn Plant + '_>, x: &[f64]) -> bool {
        let Some(aggregation) = self.aggregation.as_mut().filter(|own| own.is_sample) else { return false };
        let values = optimiser.row_values(x);
        aggregation.take_all(&optimiser.exact.rows, &values, &self.row_sizes);
        true
    }

    fn outputs(&self, optimiser: &Optimiser<dyn Plant + '_>, with_sensors: bool) -> Vec<Output> {
        let (unknowns, sensors) = (optimiser.exact.unknowns, if with_sensors { self.problem.sensors.len() } else { 0 });
        let at = |step: usize| {
            let constraints = self.watched.iter().map(move |&j| Output::Constraint(j as u32, step as u32));
            constraints.chain((0..sensors).map(move |s| Output::Sensor(s as u32, step as u32)))
        };
        let mut single: Vec<_> = sorted_by(&self.generation.rows, Ord::cmp);
        single.dedup_by_key(|row| (row.constraint, row.step));
        let single = single.iter().map(|row| Output::Constraint(row.constraint as u32, row.step as u32));
        (0..if self.by_stages { unknowns.blocks() * unknowns.hold } else { unknowns.steps })
            .flat_map(at)
            .chain(single)
            .chain(
                (0..self.groups().len() as u32).map(|g| Output::Group(self.groups()[g as usize].constraint as u32, g)),
            )
            .collect()
    }

    fn groups(&self) -> &[Group] {
        self.aggregation.as_ref().map_or(&[], |aggregation| &aggregation.groups)
    }

    /// One run on the rows so far. `None` if its Newton systems cannot be set up.
    fn run(&mut self, optimiser: &mut Optimiser<dyn Plant + '_>, is_elastic: bool, budget: &mut Budget) -> Option<End> {
        let with_sensors = !is_elastic && !optimiser.exact.structure.has_tracking_cost;
        let outputs = self.outputs(optimiser, with_sensors);
        let units = Units::new(self.problem, &self.scales, &self.row_sizes, self.cost_unit);
        if let Some(aggregation) = &mut self.aggregation {
            let rows = optimiser.exact.rows.clone();
            aggregation
                .differentiate(&rows, self.best.x.len(), |means| derivatives::of_means(optimiser, means, budget))?;
        }
        let newton = Newton::new(optimiser, &outputs, &units, self.by_stages, self.groups(), budget)?;
        let is_linear = is_elastic || self.diagonal.iter().all(|&entry| entry == 0.0);
        let mut scaled = Scaled::new(optimiser, self.problem, &units, &outputs, newton, &self.diagonal, is_elastic);
        let (start, limits) = (scaled.scale(&self.best.x), scaled.limits(&self.scales, self.groups()));
        let first_gap = std::mem::replace(&mut self.first_gap, 1.0);
        let mut point = InteriorPoint::new(&mut scaled, &start, &limits, is_linear, first_gap);
        let ([mut least, mut least_dual, mut previous, mut checked], mut idle) = ([f64::INFINITY; 4], 0);
        for _ in 0..MOST_STEPS {
            let may_go_on = budget.allows_step();
            let has_moved = may_go_on && point.step(&mut scaled, budget);
            let Errors { primal, dual, gap } = point.errors;
            let error = max_abs([primal, dual, gap]);
            if has_moved {
                budget.record(error);
            }
            let (x, reach) = (scaled.unscale(&point, &self.scales), max_abs(point.x.iter().copied()));
            if error < least && (error <= ROUGH || reach < FAR) {
                (self.best.x, self.best.residual) = (x.clone(), error);
            }
            // After a long first step, the error may fall for a while without reaching its least.
            // While the multipliers of soft rows grow to their size, only the dual residual falls.
            let gains = !is_elastic && self.problem.has_soft_rows() && dual > ROUGH && dual < 0.9 * least_dual;
            least_dual = if gains { dual } else { least_dual };
            idle = if error < 0.9 * least || gains { 0 } else { idle + usize::from(error > 0.5 * previous) };
            previous = error;
            // Where a limit binds without pushing, a quadratic's minimiser is off by the root of the error.
            let is_fine = error <= FINE && (is_linear || error > 0.5 * least || error <= 0.1 * LEAST_RESIDUAL);
            least = least.min(error);
            let has_diverged = greater(reach, max_abs(point.multipliers.iter().copied())) > DIVERGED;
            let is_last = !has_moved
                || has_diverged
                || error < LEAST_ERROR
                || idle > if least < FINE.sqrt() { PATIENCE / 3 } else { PATIENCE };
            if !may_go_on {
                break;
            }
            // Rows are missing where the method nears an optimum that violates them, or runs away through them.
            if (error <= ROUGH && error < 1e-2 * checked) || error <= FINE || reach > FAR {
                checked = checked.min(error);
                if self.generate(scaled.optimiser, &x) | (!is_elastic && self.disaggregate(scaled.optimiser, &x)) {
                    return Some(End::Incomplete);
                }
            }
            if is_fine || is_last {
                let factors = scaled.factors(&point, self.groups());
                if let Some(certificate) = self.certify(scaled.optimiser, &x, factors, is_elastic, error <= ROUGH) {
                    (self.best.x, self.best.residual) = (x, error.min(1.0));
                    return Some(End::Certified(certificate));
                }
            }
            if is_last {
                break;
            }
        }
        // A warm start may stall where a cold one does not.
        let may_differ = first_gap < 1.0 || (!is_elastic && self.leave_sample(scaled.optimiser, &self.best.x.clone()));
        Some(if may_differ && !budget.spent() { End::Incomplete } else { End::Failed })
    }

    fn certify(
        &self,
        optimiser: &mut Optimiser<dyn Plant + '_>,
        x: &[f64],
        factors: Vec<(Row, f64)>,
        is_elastic: bool,
        has_converged: bool,
    ) -> Option<Certificate> {
        let problem = self.problem;
        if is_elastic {
            // The fewer rows a conflict names, the more it tells.
            let weight = |entry: &(Row, f64)| entry.1 * self.row_sizes[entry.0.constraint];
            let most = factors.iter().map(weight).fold(0.0, greater);
            let is_hard = |row: Row| problem.constraints[row.constraint].penalty.is_infinite();
            return [1e-3, 1e-7, 0.0].into_iter().find_map(|share| {
                let kept = factors.iter().copied().filter(|entry| is_hard(entry.0) && weight(entry) > share * most);
                Certificate::of_infeasibility(&mut optimiser.exact, problem, kept.collect())
            });
        }
        if has_converged {
            let yardsticks = optimiser.yardsticks(problem, &self.scales, x);
            // Where the optimum costs nothing, no gap is small beside it. Its multipliers are then all 0.
            return [factors, Vec::new()].into_iter().find_map(|multipliers| {
                let point = KktPoint { x, multipliers, yardsticks: &yardsticks, tolerance: self.tolerance };
                Certificate::of_optimum(&mut optimiser.exact, problem, point)
            });
        }
        let longest = max_abs(x.iter().zip(&self.scales.sizes).map(|(x, size)| x / size));
        let far = |(x, size): (&f64, &f64)| if x.abs() > 1e-6 * longest * size { x / longest } else { 0.0 };
        let ray = (longest > FAR).then(|| x.iter().zip(&self.scales.sizes).map(far).collect())?;
        Certificate::of_unboundedness(&mut optimiser.exact, problem, x, ray)
    }
}
