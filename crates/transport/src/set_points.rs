//! Optimal doses where set-points make the concentrations piecewise linear.
//!
//! A set-point takes the greater of two values, so each concentration is convex in the doses and lies above each of its
//! tangents. Doses that keep a tangent's lower bounds therefore keep the true ones. But a set-point that is idle has no
//! slope, and one that raises the water hides all doses upstream, so the search starts from tangents of both sorts.

use crate::model::{Dosing, Error};
use crate::plants::Plants;
use crate::relaxation::disprove;
use netpde_common::budget::{Budget, Status};
use netpde_control::{CostSeries, LocalSolution, Options, Problem, Solution, minimise_sequentially};
use netpde_linalg::vector::{greater, lesser, max_abs};
use netpde_model::Model;

/// So often the idle set-points get another chance.
const WAKINGS: usize = 3;
/// Each set-point is then tried at these multiples of its values, for so many tangents.
const SHIFTS: [f64; 2] = [0.0, 1.4];
const TRIAL_ROUNDS: usize = 2;
/// The first tangents are taken at so many times the greatest concentration that the problem has or names.
const HIGH: f64 = 10.0;

impl Plants {
    /// Costs are sums over the steps.
    pub fn minimise_locally(
        &mut self,
        problem: &Problem,
        options: Options,
        budget: &mut Budget,
    ) -> Result<LocalSolution, Error> {
        let [least, greatest] = self.range_without_doses()?;
        let problem = &self.with_floors(problem, least);
        let starts = match options.start {
            Some(start) => vec![start.to_vec()],
            None => self.starts(problem, HIGH * greater(greatest.max(-least), greatest_named(problem))),
        };
        let mut best = minimise_sequentially(self, problem, &starts[0], options, budget)?;
        for start in &starts[1..] {
            self.try_from(start, problem, options, budget, &mut best)?;
        }
        for _ in 0..WAKINGS {
            let Some(start) = self.woken(problem, &best.solution.controls)? else { break };
            if !self.try_from(&start, problem, options, budget, &mut best)? {
                break;
            }
        }
        // Other local optima differ in which set-points do the work.
        let set_points: Vec<usize> = self.members()[0].plant.controlled_set_points().map(|own| own.0).collect();
        let is_worthwhile = options.needs_controls && problem.controls.len() > 1;
        for (c, factor) in
            set_points.into_iter().filter(|_| is_worthwhile).flat_map(|c| SHIFTS.map(|factor| (c, factor)))
        {
            if budget.spent() || best.solution.status == Status::Infeasible {
                break;
            }
            let mut start = best.solution.controls.clone();
            start[c..].iter_mut().step_by(problem.controls.len()).for_each(|u| *u = least + factor * (*u - least));
            let trial = budget
                .aside(TRIAL_ROUNDS, 1.0, |budget| minimise_sequentially(self, problem, &start, options, budget))?;
            if trial.is_better_than(&best) {
                self.try_from(&trial.solution.controls, problem, options, budget, &mut best)?;
            }
        }
        if !self.is_linear
            && best.violation > 0.0
            && best.solution.status != Status::Infeasible
            && let Some(farkas) = disprove(self, problem, options, budget)?
        {
            let (status, farkas) = (Status::Infeasible, Some(farkas));
            best.solution = Solution { status, reason: None, farkas, worst_miss: None, ..best.solution };
        }
        Ok(best)
    }

    /// Tells whether it found better doses.
    fn try_from(
        &mut self,
        start: &[f64],
        problem: &Problem,
        options: Options,
        budget: &mut Budget,
        best: &mut LocalSolution,
    ) -> Result<bool, Error> {
        if budget.spent() || best.solution.status == Status::Infeasible {
            return Ok(false);
        }
        let found = minimise_sequentially(self, problem, start, options, budget)?;
        let is_better = found.is_better_than(best);
        if is_better {
            *best = found;
        }
        Ok(is_better)
    }

    /// The least and the greatest concentration, with 0 between them.
    fn range_without_doses(&mut self) -> Result<[f64; 2], Error> {
        let zeros = vec![0.0; self.network().controls.len() * self.network().steps];
        self.record_at(&zeros)?;
        let all = self
            .optimiser
            .replay(&zeros)
            .members()
            .iter()
            .flat_map(|member| &member.plant.y[member.plant.recording.layout.width..]);
        Ok(all.fold([0.0; 2], |[least, greatest], &y| [lesser(least, y), greater(greatest, y)]))
    }

    /// A set-point below all water does nothing, while its tangent would earn by taking the substance out. So one without a
    /// lower bound gets one that changes no cost.
    fn with_floors(&self, problem: &Problem, least: f64) -> Problem {
        let floored = |c: usize| {
            let own = problem.series_of(c);
            let floor =
                [&own.nominal, &own.upper].iter().flat_map(|series| series.values()).fold(least, |a, &b| a.min(b));
            match self.network().controls[c].dosing {
                Dosing::SetPoint => {
                    CostSeries { lower: own.lower.map(|bound| if bound.is_finite() { bound } else { floor }), ..own }
                }
                _ => own,
            }
        };
        Problem { series: (0..problem.controls.len()).map(floored).collect(), ..problem.clone() }
    }

    /// Where all set-points raise the water, and where the other doses are so high that they pass the given set-points.
    fn starts(&self, problem: &Problem, level: f64) -> Vec<Vec<f64>> {
        let (network, count) = (self.network(), problem.controls.len());
        let start = |others: f64| {
            let dose = |i: usize| {
                let (c, step) = (i % count, i / count);
                let (cost, flow) = (problem.cost_at(c, step), self.members()[0].plant.flow_at(c, step));
                let high = match network.controls[c].dosing {
                    Dosing::SetPoint => level,
                    Dosing::FlowPaced => others,
                    Dosing::Mass => others * flow,
                };
                high.clamp(cost.lower, cost.upper)
            };
            (0..count * network.steps).map(dose).collect()
        };
        let has_others = network.controls.iter().any(|own| own.dosing != Dosing::SetPoint);
        [Some(0.0), has_others.then_some(level)].into_iter().flatten().map(start).collect()
    }

    /// The doses `u`, in which each value of a set-point that is idle throughout is raised to the water that it meets.
    /// `None` if there is no such value.
    fn woken(&mut self, problem: &Problem, u: &[f64]) -> Result<Option<Vec<f64>>, Error> {
        self.record_at(u)?;
        let unknowns = problem.unknowns(self.network().steps);
        let (mut is_idle, mut met) = (vec![true; unknowns.unknowns()], vec![f64::NEG_INFINITY; unknowns.unknowns()]);
        for plant in self.optimiser.spoil_state().plants_mut() {
            plant.simulate(u);
            for (c, own) in plant.controlled_set_points() {
                for step in (0..unknowns.steps).filter(|&step| plant.flow_at(c, step) > 0.0) {
                    let (i, before) = (unknowns.unknown(c, step), plant.value(step, own.before));
                    is_idle[i] &= u[step * unknowns.controls + c] < before;
                    met[i] = greater(met[i], lesser(before, problem.cost_at(c, step).upper));
                }
            }
        }
        let each = unknowns.firsts(u).into_iter().zip(met).zip(is_idle);
        let raised: Vec<f64> = each.map(|((x, met), is_idle)| if is_idle { greater(x, met) } else { x }).collect();
        Ok(Some(unknowns.spread(&raised).into_owned()).filter(|woken| woken != u))
    }
}

/// The greatest magnitude among the limits and the targets of the state.
fn greatest_named(problem: &Problem) -> f64 {
    let bounds = problem.constraints.iter().filter(|own| own.reads_state());
    let limits = bounds.flat_map(|own| [&own.lower, &own.upper]).flat_map(|series| series.values());
    let targets = problem.sensors.iter().flat_map(|sensor| &sensor.target);
    max_abs(limits.chain(targets).copied().filter(|value| value.is_finite()))
}
