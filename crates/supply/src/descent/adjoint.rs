//! The adjoint descent from its first plan on.

use super::momentum::Momentum;
use super::respect_buffers;
use super::stages::{Descent, FIRST_SMOOTHING, share_by_capacity};
use super::{maintenance, restarts};
use crate::bound::bound_of_terms;
use crate::envelope::Envelope;
use crate::outcome::Outcome;
use crate::plan::Plan;
use crate::problem::Problem;
use netpde_common::budget::{Budget, Status};
use netpde_common::tolerance::MIP_GAP;

/// Aims for an objective within about `tolerance` of a local minimum. Switches stay on, and a free inflow as it starts.
pub fn adjoint_descent(problem: &Problem, tolerance: f64, budget: &mut Budget) -> Outcome {
    let mut plan = Plan::even(problem);
    share_by_capacity(problem, &mut plan);
    if (problem.has_buffers() || problem.has_switching_or_free_inflow())
        && let Some(conflict) = Envelope::new(problem).conflict(problem)
    {
        let score = respect_buffers(problem, &mut plan);
        return Outcome { status: Status::Infeasible, conflict: Some(conflict), ..Outcome::new(plan, score) };
    }
    let mut descent = Descent { problem, momentum: Momentum::new(problem, &plan), tolerance };
    if problem.has_maintenance() {
        maintenance::schedule(&mut descent, &mut plan, budget);
    }
    let mut outcome = descent.refine(plan, FIRST_SMOOTHING, budget);
    if !problem.objective.rewards_haste() {
        restarts::escape(&mut descent, &mut outcome, budget);
    }
    if outcome.bound.is_none() || (!outcome.is_proved(tolerance) && problem.arcs.iter().any(|arc| arc.may_be_down())) {
        outcome.raise_bound(bound_of_terms(problem, &outcome.plan));
    }
    outcome.status = if outcome.is_proved(tolerance.min(MIP_GAP)) {
        Status::Optimal
    } else if outcome.status == Status::Local && outcome.score.feasible {
        Status::Local
    } else {
        Status::Stopped
    };
    outcome.cap_bound();
    outcome
}
