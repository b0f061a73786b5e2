//! The best that a method has found and proved.

use crate::envelope::Conflict;
use crate::forward::Trajectory;
use crate::objective::Score;
use crate::plan::Plan;
use crate::problem::Problem;
use netpde_common::budget::{Reason, Status};

/// A plan with what is known of it. Costs are those of a scaled problem, so that a typical one is 1.
#[derive(Clone)]
pub struct Outcome {
    /// `Local` and `Optimal` imply a feasible plan.
    pub status: Status,
    /// Why the status is `Stopped`.
    pub reason: Option<Reason>,
    /// The best so far.
    pub plan: Plan,
    /// That of `plan`.
    pub score: Score,
    /// No plan has a lower objective.
    pub bound: Option<f64>,
    /// Why the status is `Infeasible`.
    pub conflict: Option<Conflict>,
    /// A gap below this counts as closed, for an objective that is 0 but for round-off.
    pub resolution: f64,
}

impl Outcome {
    /// Of which nothing is proved.
    pub fn new(plan: Plan, score: Score) -> Self {
        Self { status: Status::Local, reason: None, plan, score, bound: None, conflict: None, resolution: 1e-13 }
    }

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

    /// A plan that uses the buffers' slack can be a little below the bound, which then follows it.
    pub fn cap_bound(&mut self) {
        if self.score.feasible {
            self.bound = self.bound.map(|bound| bound.min(self.score.objective));
        }
    }

    /// Whether `bound` shows the plan to be within the relative `gap` of anything that the bound holds for.
    pub fn is_within(&self, gap: f64, bound: f64) -> bool {
        self.score.feasible && bound >= self.cutoff(gap)
    }

    /// The least bound that leaves no more than the relative `gap`. It is infinite without a feasible plan.
    pub fn cutoff(&self, gap: f64) -> f64 {
        let Score { objective, feasible, .. } = self.score;
        if feasible { objective - (gap * objective.abs()).max(self.resolution) } else { f64::INFINITY }
    }

    /// Whether its own bound shows the plan to be within the relative `gap`.
    pub fn is_proved(&self, gap: f64) -> bool {
        self.bound.is_some_and(|bound| self.is_within(gap, bound))
    }

    /// The first arc and step at which the plan overfills a buffer.
    pub fn first_overflow(&self, problem: &Problem) -> Option<(usize, usize)> {
        let (n, queues) = (problem.arcs.len(), Trajectory::of(problem, &self.plan, 0.0).queue);
        (0..queues.len())
            .find(|i| queues[*i] - problem.arcs[i % n].buffer > problem.slack(i % n))
            .map(|i| (i % n, i / n))
    }
}
