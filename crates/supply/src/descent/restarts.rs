//! Inventory and tracking can gain by keeping parts in a queue, which makes them far from convex. Seeded restarts from
//! the best plan, with one vertex rerouted for a while, lead out of most local minima.

use super::momentum::Effort;
use super::stages::Descent;
use crate::forward::Setting;
use crate::outcome::Outcome;
use netpde_common::budget::{Budget, Status};

/// Arc-steps to spend in all, so that large problems are not slowed down.
const WORK: f64 = 2e7;
/// Restarts in a row without a gain.
const PATIENCE: usize = 100;
const TRIAL: Effort = Effort { iterations: 20, window: 5, gain: 1e-4 };

pub(super) fn escape(descent: &mut Descent, best: &mut Outcome, budget: &mut Budget) {
    let (problem, mut random) = (descent.problem, fastrand::Rng::with_seed(1));
    let (n, capacity, mut failures) = (problem.arcs.len(), best.plan.capacity(problem), 0);
    let has_work =
        |budget: &mut Budget| (budget.iterations() as f64) * (capacity.len() as f64) < WORK && !budget.spent();
    while failures < PATIENCE
        && !descent.momentum.choices.is_empty()
        && !best.is_proved(descent.tolerance)
        && has_work(budget)
    {
        let mut plan = best.plan.clone();
        for _ in 0..random.u32(1..=2) {
            let leaving =
                &descent.momentum.choices[random.u32(..descent.momentum.choices.len() as u32) as usize].leaving;
            let chosen = leaving[random.u32(..leaving.len() as u32) as usize];
            // Windows often reach the first or the last step.
            let [a, b] = [(); 2].map(|()| ((1.5 * random.f64() - 0.25) * problem.steps as f64) as usize);
            for shares in plan.shares.chunks_exact_mut(n).take(a.max(b) + 1).skip(a.min(b)) {
                leaving.iter().for_each(|&e| shares[e] = f64::from(e == chosen));
            }
        }
        for smoothing in [0.1, 0.02] {
            descent.momentum.run(
                Setting { capacity: &capacity, inflow: &plan.inflow, smoothing },
                &mut plan.shares,
                TRIAL,
                budget,
            );
        }
        failures += 1;
        let before = best.score.objective;
        if descent.score(&plan, &capacity).objective < before - descent.tolerance * before.abs() {
            let found = descent.refine(plan, 0.02, budget);
            if found.score.beats(best.score) {
                best.offer(&found.plan, found.score);
                (best.status, failures) = (found.status, 0);
            }
        }
    }
    if budget.spent() {
        best.status = Status::Stopped;
    }
}
