//! The paper's method (section 4): projected steepest descent with the Armijo rule, on the sharp recurrence.
//! It tends to stall at the kinks of the release.

use super::simplex::project;
use crate::adjoint::gradient;
use crate::outcome::Outcome;
use crate::plan::Plan;
use crate::problem::{Error, Problem};
use netpde_common::budget::{Budget, Status};
use netpde_linalg::vector::max_abs;

const ARMIJO: f64 = 1e-4;

/// Ends when a step changes the objective by less than `tolerance` of its size.
pub fn steepest_descent(problem: &Problem, tolerance: f64, budget: &mut Budget) -> Result<Outcome, Error> {
    if problem.has_buffers() || problem.has_maintenance() || problem.has_switching_or_free_inflow() {
        return Err(Error::Unsupported("buffers, maintenance, switching or a free inflow"));
    }
    let (n, choices) = (problem.arcs.len(), problem.choices());
    let (mut plan, unit, mut reach) = (Plan::even(problem), vec![1.0; n], 1.0);
    let status = 'descent: loop {
        if budget.spent() {
            break Status::Stopped;
        }
        let at = gradient(problem, &plan, 0.0);
        let (steepness, mut trial) = (max_abs(at.shares.iter().copied()), plan.clone());
        reach = f64::min(2.0 * reach, 1e6);
        let objective = loop {
            if !(steepness > 0.0 && steepness.is_finite() && reach > 1e-12) {
                break 'descent Status::Local;
            }
            let mut slope = 0.0;
            for ((new, old), derivative) in
                trial.shares.chunks_exact_mut(n).zip(plan.shares.chunks_exact(n)).zip(at.shares.chunks_exact(n))
            {
                for junction in &choices {
                    junction.leaving.iter().for_each(|&e| new[e] = old[e] - reach * derivative[e] / steepness);
                    project(new, &junction.leaving, &unit);
                    slope += junction.leaving.iter().map(|&e| derivative[e] * (new[e] - old[e])).sum::<f64>();
                }
            }
            let objective = trial.score(problem).objective;
            if objective <= at.objective + ARMIJO * slope {
                break objective;
            }
            reach *= 0.5;
        };
        plan = trial;
        budget.record(objective);
        if at.objective - objective <= tolerance * objective.abs() {
            break Status::Local;
        }
    };
    let score = plan.score(problem);
    Ok(Outcome { status, ..Outcome::new(plan, score) })
}
