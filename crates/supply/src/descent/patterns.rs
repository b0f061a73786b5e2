//! Simulated annealing on when arcs are switched off or maintained. Each pattern is judged with its routing refitted by
//! a short descent from the plan in hand.

use super::momentum::{Effort, Momentum};
use super::respect_buffers;
use super::stages::{Descent, share_step_by_capacity};
use crate::forward::Setting;
use crate::objective::Score;
use crate::outcome::Outcome;
use crate::plan::Plan;
use crate::problem::Problem;
use fastrand::Rng;
use netpde_common::budget::Budget;
use std::ops::Range;

/// Patterns to try for each step of a switched arc, and for each maintenance.
const TRIALS: [usize; 2] = [40, 60];
/// The caller hears of the search once in so many trials.
const ROUND: usize = 50;
/// The iterations of a last descent.
const POLISH: usize = 5000;
const REFIT: [(f64, Effort); 2] =
    [(0.15, Effort { iterations: 6, window: 99, gain: 0.0 }), (0.03, Effort { iterations: 6, window: 99, gain: 0.0 })];

/// Changes the pattern of one arc near step `near`, or anywhere.
fn mutate(problem: &Problem, plan: &mut Plan, e: usize, near: Option<usize>, random: &mut Rng) {
    let (n, steps, arc) = (problem.arcs.len(), problem.steps, &problem.arcs[e]);
    let pick = |random: &mut Rng, count: usize| random.u32(..count.max(1) as u32) as usize;
    let j = near.unwrap_or_else(|| pick(random, steps));
    let reach = 1 + (random.f64().powi(3) * (steps as f64 / 16.0 + 2.0)) as usize;
    let moved = |from: usize, back: bool| if back { from.saturating_sub(reach) } else { (from + reach).min(steps) };
    let Some(rules) = arc.switching.filter(|_| arc.pause == 0 || random.u32(..8) > 0) else {
        let start = if random.bool() { j } else { moved(plan.starts[e], random.bool()) };
        plan.starts[e] = start.min(steps - arc.pause);
        return;
    };
    let mut on: Vec<bool> = plan.on[e..].iter().step_by(n).copied().collect();
    let (state, back) = (on[j], random.bool());
    let run =
        (0..j).rfind(|&k| on[k] != state).map_or(0, |k| k + 1)..(j..steps).find(|&k| on[k] != state).unwrap_or(steps);
    let between = |a: usize, b: usize| a.min(b)..a.max(b);
    match random.u32(..20) {
        // One end of the run moves, or both do.
        0..6 => on[between(run.start, moved(run.start, back))].fill(state == back),
        6..12 => on[between(run.end, moved(run.end, back))].fill(state != back),
        12..15 => {
            on[run.clone()].fill(!state);
            on[moved(run.start, back)..moved(run.end, back)].fill(state);
        }
        15..17 => on[run].fill(!state),
        _ => on[j..(j + if state { rules.min_down } else { rules.min_up } + reach - 1).min(steps)].fill(!state),
    }
    plan.on[e..].iter_mut().step_by(n).zip(rules.obeyed(on)).for_each(|(entry, on)| *entry = on);
}

/// The steps at which an arc is up in one plan and down in the other.
fn changed(problem: &Problem, e: usize, a: &Plan, b: &Plan) -> Option<Range<usize>> {
    let differs = |&j: &usize| {
        a.is_up(problem, j, e) != b.is_up(problem, j, e) || a.is_on(problem, j, e) != b.is_on(problem, j, e)
    };
    Some((0..problem.steps).find(differs)?..(0..problem.steps).rfind(differs)? + 1)
}

impl Descent<'_> {
    fn refit(&mut self, plan: &mut Plan, capacity: &[f64], budget: &mut Budget) -> Score {
        for (smoothing, effort) in REFIT {
            self.momentum.run(Setting { capacity, inflow: &plan.inflow, smoothing }, &mut plan.shares, effort, budget);
        }
        let score = self.score(plan, capacity);
        if score.feasible { score } else { respect_buffers(self.problem, plan) }
    }

    /// A plan near `current`, refitted. `None` where the rules undid the change.
    fn neighbour(
        &mut self,
        current: &Plan,
        arcs: &[usize],
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Option<(Plan, Score)> {
        let (problem, n, mut plan) = (self.problem, self.problem.arcs.len(), current.clone());
        let mut changes: Vec<(usize, Range<usize>)> = Vec::new();
        for _ in 0..if random.u32(..3) == 0 { 2 } else { 1 } {
            let e = arcs[random.u32(..arcs.len() as u32) as usize];
            mutate(problem, &mut plan, e, changes.first().map(|change| change.1.start), random);
            changes.extend(changed(problem, e, current, &plan).map(|steps| (e, steps)));
        }
        changes.first()?;
        let capacity = plan.capacity(problem);
        // Descent alone is slow to turn parts toward an arc that they have shunned.
        for (e, steps) in changes.into_iter().filter(|_| random.u32(..4) > 0) {
            let Some(junction) = self.momentum.choices.iter().find(|junction| junction.vertex == problem.arcs[e].from)
            else {
                continue;
            };
            for j in steps.start.saturating_sub(1)..steps.end - 1 {
                share_step_by_capacity(&junction.leaving, &capacity[(j + 1) * n..], &mut plan.shares[j * n..]);
            }
        }
        let score = self.refit(&mut plan, &capacity, budget);
        Some((plan, score))
    }
}

/// Improves `best` within a `share` of the time that is left. `effort` multiplies the number of trials.
pub fn search_patterns(
    problem: &Problem,
    tolerance: f64,
    (effort, share): (f64, f64),
    best: &mut Outcome,
    budget: &mut Budget,
) {
    let arcs: Vec<usize> = (0..problem.arcs.len()).filter(|&e| problem.arcs[e].may_be_down()).collect();
    if arcs.is_empty() || budget.spent() {
        return;
    }
    let rules: Vec<_> = problem.arcs.iter().filter_map(|arc| arc.switching).collect();
    let trials =
        TRIALS[0] * rules.len() * problem.steps + TRIALS[1] * problem.arcs.iter().filter(|arc| arc.pause > 0).count();
    let (rounds, seconds) = ((effort * trials as f64 / ROUND as f64).ceil(), budget.seconds_left());
    let running = problem.dt * rules.iter().map(|rules| rules.running_cost).sum::<f64>() / rules.len().max(1) as f64;
    let heat = 0.4 * running.max(2e-4 * best.score.objective.abs());
    let (mut current, mut random) = (best.plan.clone(), Rng::with_seed(effort.to_bits()));
    current.on.resize(current.shares.len(), true);
    let mut descent = Descent { problem, momentum: Momentum::new(problem, &current), tolerance: tolerance.max(1e-4) };
    descent.momentum.penalty.stiffness *= 10.0;
    let capacity = current.capacity(problem);
    let mut score = budget.aside(usize::MAX, 1.0, |budget| descent.refit(&mut current, &capacity, budget));
    let mut found = Outcome::new(current.clone(), score);
    // The search cools by its trials or by its time, whichever runs out first.
    let progress = |round: usize, budget: &mut Budget| {
        (round as f64 / rounds).max((1.0 - budget.seconds_left() / seconds) / (0.9 * share))
    };
    for round in 0.. {
        if progress(round, budget) >= 1.0 || budget.spent() || best.is_proved(tolerance) {
            break;
        }
        let temperature = heat * (1.0 - progress(round, budget));
        budget.aside(usize::MAX, share, |budget| {
            for _ in 0..ROUND {
                if budget.spent() {
                    break;
                }
                let Some((plan, trial)) = descent.neighbour(&current, &arcs, &mut random, budget) else { continue };
                if trial.beats(Score { objective: score.objective - temperature * random.f64().ln(), ..score }) {
                    found.offer(&plan, trial);
                    (current, score) = (plan, trial);
                }
            }
        });
        best.offer(&found.plan, found.score);
        budget.record(best.score.objective);
    }
    let polished = budget.aside(POLISH, 0.5, |budget| descent.refine(found.plan, 0.03, budget));
    best.offer(&polished.plan, polished.score);
}

/// Improves the routing of `best` by descent, with its other decisions kept.
pub fn refit_routing(problem: &Problem, best: &mut Outcome, budget: &mut Budget) {
    let mut descent = Descent { problem, momentum: Momentum::new(problem, &best.plan), tolerance: 1e-4 };
    let polished = budget.aside(POLISH, 0.3, |budget| descent.refine(best.plan.clone(), 0.1, budget));
    best.offer(&polished.plan, polished.score);
}
