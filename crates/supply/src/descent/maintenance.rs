//! A search over the start times of maintenance. Each candidate is judged by a short descent on the routing.

use super::momentum::Effort;
use super::stages::{Descent, share_by_capacity};
use crate::forward::Setting;
use crate::plan::Plan;
use netpde_common::budget::Budget;
use std::collections::BTreeSet;

/// Evenly spread start times that each arc tries, before it refines the best by halving steps.
const GRID: usize = 10;
/// Arc-steps to spend before moves of two arcs at once are dropped.
const WORK_FOR_PAIRS: f64 = 1e8;
const TRIAL: Effort = Effort { iterations: 30, window: 5, gain: 1e-4 };

struct Search<'a, 'b> {
    descent: &'a mut Descent<'b>,
    best: &'a mut Plan,
    lowest: f64,
    tried: BTreeSet<Vec<usize>>,
    /// The iterations and the seconds to leave for the routing.
    reserve: (usize, f64),
}

impl Search<'_, '_> {
    /// Tries moving some arcs' starts from the best schedule so far.
    fn attempt(&mut self, moves: &[(usize, usize)], budget: &mut Budget) {
        let problem = self.descent.problem;
        let mut starts = self.best.starts.clone();
        moves.iter().for_each(|&(e, start)| starts[e] = start.min(problem.steps - problem.arcs[e].pause));
        let in_reserve = budget.iterations_left() < self.reserve.0 || budget.seconds_left() < self.reserve.1;
        if self.tried.contains(&starts) || in_reserve || budget.spent() {
            return;
        }
        let mut plan = Plan { starts, ..self.best.clone() };
        share_by_capacity(problem, &mut plan);
        let capacity = plan.capacity(problem);
        for smoothing in [0.3, 0.05] {
            let setting = Setting { capacity: &capacity, inflow: &plan.inflow, smoothing };
            self.descent.momentum.run(setting, &mut plan.shares, TRIAL, budget);
        }
        let objective = self.descent.score(&plan, &capacity).objective;
        // A schedule that overfills a buffer even now is unlikely to be mended later.
        let cost = objective + 100.0 * self.descent.momentum.penalty.value(&self.descent.momentum.trajectory.queue);
        self.tried.insert(plan.starts.clone());
        if cost < self.lowest {
            (*self.best, self.lowest) = (plan, cost);
        }
    }

    fn move_one(&mut self, e: usize, budget: &mut Budget) {
        let latest = self.descent.problem.steps - self.descent.problem.arcs[e].pause;
        (0..=GRID).for_each(|i| self.attempt(&[(e, i * latest / GRID)], budget));
        self.shift(&[e], latest.div_ceil(GRID), budget);
    }

    /// Slides the arcs' starts together, by ever smaller distances.
    fn shift(&mut self, arcs: &[usize], mut distance: usize, budget: &mut Budget) {
        while distance > 0 {
            for offset in [-(distance as isize), distance as isize] {
                let moves: Vec<_> =
                    arcs.iter().map(|&e| (e, self.best.starts[e].saturating_add_signed(offset))).collect();
                self.attempt(&moves, budget);
            }
            distance /= 2;
        }
    }

    /// Arcs in series are best down together, and arcs in parallel apart. Single moves cannot get from one such
    /// arrangement to another.
    fn move_two(&mut self, a: usize, b: usize, budget: &mut Budget) {
        let steps = self.descent.problem.steps;
        self.attempt(&[(a, self.best.starts[b]), (b, self.best.starts[a])], budget);
        for (i, k) in (0..=3).flat_map(|i| (0..=3).map(move |k| (i, k))) {
            let at = |e: usize, part: usize| (e, part * (steps - self.descent.problem.arcs[e].pause) / 3);
            self.attempt(&[at(a, i), at(b, k)], budget);
        }
        self.shift(&[a, b], steps.div_ceil(4), budget);
    }
}

pub(super) fn schedule(descent: &mut Descent, plan: &mut Plan, budget: &mut Budget) {
    let problem = descent.problem;
    let arcs: Vec<usize> = (0..problem.arcs.len()).filter(|&e| problem.arcs[e].pause > 0).collect();
    let reserve = (budget.iterations_left() / 3, 0.6 * budget.seconds_left());
    let mut search = Search { descent, best: plan, lowest: f64::INFINITY, tried: BTreeSet::new(), reserve };
    loop {
        let before = search.lowest;
        arcs.iter().for_each(|&e| search.move_one(e, budget));
        for (i, &a) in arcs.iter().enumerate() {
            for &b in &arcs[..i] {
                if (budget.iterations() as f64) * (problem.capacity.len() as f64) < WORK_FOR_PAIRS {
                    search.move_two(a, b, budget);
                }
            }
        }
        if !(before - search.lowest > search.descent.tolerance * search.lowest.abs() && search.lowest.is_finite()) {
            return;
        }
    }
}
