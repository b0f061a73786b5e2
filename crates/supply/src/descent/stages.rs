//! The stages of the adjoint descent, each with a sharper kink.

use super::momentum::{Effort, Momentum};
use super::respect_buffers;
use crate::bound::DualBound;
use crate::forward::{Setting, Trajectory};
use crate::objective::Score;
use crate::outcome::Outcome;
use crate::plan::Plan;
use crate::problem::{Junction, Problem};
use netpde_common::budget::{Budget, Status};
use netpde_common::tolerance::MIP_GAP;

pub(super) const FIRST_SMOOTHING: f64 = 0.5;
const MOST_STAGES: usize = 16;
const MULTIPLIER_ROUNDS: usize = 4;
const LEAST_SMOOTHING: f64 = 1e-4;
/// So many stages in a row that are this sharp and gain nothing end a descent with buffers.
const IDLE_STAGES: usize = 2;
const SHARP: f64 = 1e-3;

/// Arcs fill and drain together under these shares, which is optimal for parallel arcs of equal transit time.
pub(super) fn share_by_capacity(problem: &Problem, plan: &mut Plan) {
    let (n, choices, capacity) = (problem.arcs.len(), problem.choices(), plan.capacity(problem));
    for (shares, capacity) in plan.shares.chunks_exact_mut(n).zip(capacity.chunks_exact(n).skip(1)) {
        choices.iter().for_each(|junction| share_step_by_capacity(&junction.leaving, capacity, shares));
    }
}

pub(super) fn share_step_by_capacity(leaving: &[usize], capacity: &[f64], shares: &mut [f64]) {
    let total: f64 = leaving.iter().map(|&e| capacity[e]).sum();
    let usable = total > 0.0 && total.is_finite();
    leaving.iter().for_each(|&e| shares[e] = if usable { capacity[e] / total } else { 1.0 / leaving.len() as f64 });
}

pub(super) struct Descent<'a> {
    pub(super) problem: &'a Problem,
    pub(super) momentum: Momentum<'a>,
    pub(super) tolerance: f64,
}

impl Descent<'_> {
    /// The sharp score of `plan`, whose trajectory stays in `momentum`.
    pub(super) fn score(&mut self, plan: &Plan, capacity: &[f64]) -> Score {
        let trajectory = &mut self.momentum.trajectory;
        trajectory.sweep(
            self.problem,
            Setting { capacity, inflow: &plan.inflow, smoothing: 0.0 },
            &mut &plan.shares[..],
        );
        trajectory.score(self.problem, plan)
    }

    /// Offers `plan`, repaired if it overfills a buffer.
    pub(super) fn offer(&mut self, plan: &Plan, capacity: &[f64], best: &mut Outcome) -> Score {
        let score = self.score(plan, capacity);
        best.offer(plan, score);
        if !score.feasible {
            let mut repaired = plan.clone();
            let repaired_score = respect_buffers(self.problem, &mut repaired);
            best.offer(&repaired, repaired_score);
        }
        score
    }

    /// Sends all parts where the prices are lowest, which is optimal where nothing is congested.
    pub(super) fn cheapest(&self, plan: &Plan) -> Plan {
        let (n, mut cheapest) = (self.problem.arcs.len(), plan.clone());
        for (shares, prices) in cheapest.shares.chunks_exact_mut(n).zip(self.momentum.prices.chunks_exact(n).skip(1)) {
            for Junction { leaving, .. } in &self.momentum.choices {
                let chosen = leaving.iter().min_by(|&&a, &&b| prices[a].total_cmp(&prices[b]));
                leaving.iter().for_each(|e| shares[*e] = f64::from(Some(e) == chosen));
            }
        }
        cheapest
    }

    pub(super) fn refine(&mut self, mut plan: Plan, mut smoothing: f64, budget: &mut Budget) -> Outcome {
        let (problem, capacity, dual) = (self.problem, plan.capacity(self.problem), DualBound::new(self.problem));
        let mut best = Outcome::new(plan.clone(), self.score(&plan, &capacity));
        let gap = self.tolerance.min(MIP_GAP);
        if let Some(dual) = &dual {
            best.raise_bound(dual.at(&self.momentum.trajectory, &mut self.momentum.prices));
            if !best.is_proved(gap) {
                self.offer(&self.cheapest(&plan), &capacity, &mut best);
            }
        }
        if best.is_proved(gap) || self.momentum.choices.is_empty() {
            return best;
        }
        let (mut last, mut idle, began) = (f64::INFINITY, 0, budget.iterations());
        for _ in 0..MOST_STAGES {
            if budget.spent() {
                break;
            }
            let window = ((budget.iterations() - began) / 6).max(10);
            let effort = Effort { iterations: 5000, window, gain: self.tolerance * (0.3 + 2.0 * smoothing) };
            let setting = Setting { capacity: &capacity, inflow: &plan.inflow, smoothing };
            self.momentum.run(setting, &mut plan.shares, effort, budget);
            for _ in 0..if problem.has_buffers() { MULTIPLIER_ROUNDS } else { 0 } {
                self.momentum.penalty.update_multipliers(&self.momentum.trajectory.queue);
                self.momentum.run(setting, &mut plan.shares, effort, budget);
            }
            if let Some(dual) = &dual {
                best.raise_bound(dual.at(&self.momentum.trajectory, &mut self.momentum.prices));
            }
            let (before, score) = (best.score, self.offer(&plan, &capacity, &mut best));
            let allowed = self.tolerance * score.objective.abs();
            // Under a stiff penalty the last point jitters, and may never settle although the best plan has.
            let is_idle = before.feasible && before.objective - best.score.objective <= allowed;
            idle = if is_idle && smoothing < SHARP && problem.has_buffers() { idle + 1 } else { 0 };
            let settled = (last - score.objective).abs() <= allowed
                && (best.score.objective - score.objective).abs() <= 10.0 * allowed;
            let close = best.is_proved(self.tolerance);
            if !budget.spent() && (close || idle == IDLE_STAGES || (settled && best.score.feasible && smoothing < 0.02))
            {
                break;
            }
            if !score.feasible {
                self.tighten(smoothing);
            }
            (last, smoothing) = (score.objective, (smoothing * 0.25).max(LEAST_SMOOTHING));
        }
        if budget.spent() {
            best.status = Status::Stopped;
        }
        best
    }

    /// Stiffens the penalty, and late in the descent aims below each buffer that the sharp trajectory overfills.
    pub(super) fn tighten(&mut self, smoothing: f64) {
        let (n, Momentum { penalty, trajectory, .. }) = (self.problem.arcs.len(), &mut self.momentum);
        let Trajectory { queue, .. } = trajectory;
        penalty.stiffness *= 10.0;
        for (e, limit) in penalty.limits.iter_mut().filter(|_| smoothing < 0.01) {
            let buffer = self.problem.arcs[*e].buffer;
            let excess = queue[*e..].iter().step_by(n).fold(0.0, |most, queue| f64::max(most, queue - buffer));
            *limit = (*limit - 2.0 * excess).max(0.99 * buffer);
        }
    }
}
