//! Adjoint descent on the routing.
//!
//! The kink of the release is smoothed over a width that shrinks stage by stage. After each stage the plan is scored
//! by the sharp recurrence, and the dual bound shows whether anything is left to gain.

mod buffers;
mod maintenance;
mod momentum;
mod restarts;
mod simplex;
mod steepest;

pub use buffers::respect_buffers;
pub use steepest::steepest_descent;

use crate::bound::DualBound;
use crate::envelope::Envelope;
use crate::forward::{Setting, Trajectory};
use crate::plan::{Plan, Score};
use crate::problem::{Junction, Problem};
use momentum::{Effort, Momentum};
use netpde_linalg::budget::{Budget, Status};

/// The gap at which the dual bound counts as a proof, unless the tolerance is tighter.
const PROOF_GAP: f64 = 1e-6;
const FIRST_SMOOTHING: f64 = 0.5;
const MOST_STAGES: usize = 16;
const MULTIPLIER_ROUNDS: usize = 4;
const LEAST_SMOOTHING: f64 = 1e-4;

/// The best that a method has found and proved.
#[derive(Clone)]
pub struct Outcome {
    /// `Local` and `Optimal` imply a feasible plan.
    pub status: Status,
    /// The best so far.
    pub plan: Plan,
    /// That of `plan`.
    pub score: Score,
    /// No plan has a lower objective.
    pub bound: Option<f64>,
}

impl Outcome {
    /// Keeps `plan` if it is better.
    pub fn offer(&mut self, plan: &Plan, score: Score) {
        if score.beats(self.score) {
            (self.plan, self.score) = (plan.clone(), score);
        }
    }

    /// Keeps `bound` if it is higher.
    pub fn raise_bound(&mut self, bound: f64) {
        if bound.is_finite() && self.bound.is_none_or(|known| bound > known) {
            self.bound = Some(bound);
        }
    }

    /// Whether `bound` shows the plan to be within the relative `gap` of anything that the bound holds for.
    pub fn is_within(&self, gap: f64, bound: f64) -> bool {
        self.score.is_feasible() && self.score.objective - bound <= gap * self.score.objective.abs() + 1e-13
    }

    /// Whether its own bound shows the plan to be within the relative `gap`.
    pub fn is_proved(&self, gap: f64) -> bool {
        self.bound.is_some_and(|bound| self.is_within(gap, bound))
    }
}

/// Aims for an objective within about `tolerance` of a local minimum. Switches stay on, and a free inflow as it starts.
pub fn adjoint_descent(problem: &Problem, tolerance: f64, budget: &mut Budget) -> Outcome {
    let mut plan = Plan::even(problem);
    share_by_capacity(problem, &mut plan);
    if (problem.has_buffers() || problem.has_switching_or_free_inflow())
        && Envelope::new(problem).proves_infeasible(problem)
    {
        return Outcome { status: Status::Infeasible, score: respect_buffers(problem, &mut plan), plan, bound: None };
    }
    let mut descent = Descent { problem, momentum: Momentum::new(problem, &plan), tolerance };
    if problem.has_maintenance() {
        maintenance::schedule(&mut descent, &mut plan, budget);
    }
    let mut outcome = descent.refine(plan, FIRST_SMOOTHING, budget);
    if !problem.objective.rewards_haste() {
        restarts::escape(&mut descent, &mut outcome, budget);
    }
    outcome.status = if outcome.is_proved(tolerance.min(PROOF_GAP)) {
        Status::Optimal
    } else if outcome.status == Status::Local && outcome.score.is_feasible() {
        Status::Local
    } else {
        Status::Stopped
    };
    outcome.bound =
        outcome.bound.map(|bound| if outcome.score.is_feasible() { bound.min(outcome.score.objective) } else { bound });
    outcome
}

/// Arcs fill and drain together under these shares, which is optimal for parallel arcs of equal transit time.
fn share_by_capacity(problem: &Problem, plan: &mut Plan) {
    let (n, choices, capacity) = (problem.arcs.len(), problem.choices(), plan.capacity(problem));
    for (shares, capacity) in plan.shares.chunks_exact_mut(n).zip(capacity.chunks_exact(n).skip(1)) {
        for Junction { leaving, .. } in &choices {
            let total: f64 = leaving.iter().map(|&e| capacity[e]).sum();
            let usable = total > 0.0 && total.is_finite();
            leaving
                .iter()
                .for_each(|&e| shares[e] = if usable { capacity[e] / total } else { 1.0 / leaving.len() as f64 });
        }
    }
}

struct Descent<'a> {
    problem: &'a Problem,
    momentum: Momentum<'a>,
    tolerance: f64,
}

impl Descent<'_> {
    /// The sharp score of `plan`, whose trajectory stays in `momentum`.
    fn score(&mut self, plan: &Plan, capacity: &[f64]) -> Score {
        let trajectory = &mut self.momentum.trajectory;
        trajectory.sweep(
            self.problem,
            Setting { capacity, inflow: &plan.inflow, smoothing: 0.0 },
            &mut &plan.shares[..],
        );
        trajectory.score(self.problem, plan)
    }

    /// Offers `plan`, repaired if it overfills a buffer.
    fn offer(&mut self, plan: &Plan, capacity: &[f64], best: &mut Outcome) -> Score {
        let score = self.score(plan, capacity);
        best.offer(plan, score);
        if !score.is_feasible() {
            let mut repaired = plan.clone();
            let repaired_score = respect_buffers(self.problem, &mut repaired);
            best.offer(&repaired, repaired_score);
        }
        score
    }

    /// Sends all parts where the prices are lowest, which is optimal where nothing is congested.
    fn cheapest(&self, plan: &Plan) -> Plan {
        let (n, mut cheapest) = (self.problem.arcs.len(), plan.clone());
        for (shares, prices) in cheapest.shares.chunks_exact_mut(n).zip(self.momentum.prices.chunks_exact(n).skip(1)) {
            for Junction { leaving, .. } in &self.momentum.choices {
                let chosen = leaving.iter().min_by(|&&a, &&b| prices[a].total_cmp(&prices[b]));
                leaving.iter().for_each(|e| shares[*e] = f64::from(Some(e) == chosen));
            }
        }
        cheapest
    }

    fn refine(&mut self, mut plan: Plan, mut smoothing: f64, budget: &mut Budget) -> Outcome {
        let (problem, capacity, dual) = (self.problem, plan.capacity(self.problem), DualBound::new(self.problem));
        let mut best =
            Outcome { status: Status::Local, score: self.score(&plan, &capacity), plan: plan.clone(), bound: None };
        let gap = self.tolerance.min(PROOF_GAP);
        if let Some(dual) = &dual {
            best.raise_bound(dual.at(&self.momentum.trajectory, &mut self.momentum.prices));
            if !best.is_proved(gap) {
                self.offer(&self.cheapest(&plan), &capacity, &mut best);
            }
        }
        if best.is_proved(gap) || self.momentum.choices.is_empty() {
            return best;
        }
        let (mut last, began) = (f64::INFINITY, budget.iterations());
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
            let score = self.offer(&plan, &capacity, &mut best);
            let allowed = self.tolerance * score.objective.abs();
            let settled = (last - score.objective).abs() <= allowed
                && (best.score.objective - score.objective).abs() <= 10.0 * allowed;
            let close = best.is_proved(self.tolerance);
            if !budget.spent() && (close || (settled && best.score.is_feasible() && smoothing < 0.02)) {
                break;
            }
            if !score.is_feasible() {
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
    fn tighten(&mut self, smoothing: f64) {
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
