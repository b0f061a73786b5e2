//! From a problem to a plan with its status.

use crate::causes::{Conflict, Error, conflict_of};
use crate::expansion::{Expansion, plan_of};
use crate::maintenance::{self, Relaxer, Schedule};
use crate::problem::{Plan, Problem};
use crate::replay::Replay;
use crate::salvage::salvage;
use crate::savings::{Savings, savings};
use netpde_common::budget::{Budget, Status};
use netpde_flow::{Ending, Solver};

/// Progress is reported once in so many of the flow solver's questions.
const QUESTIONS_IN_AN_ITERATION: usize = 100;

/// A plan, and what is known about it.
pub struct Solution {
    /// `Local` is a finished solve whose proof round-off has spoilt.
    pub status: Status,
    /// Without a feasible one, this shows where a try goes wrong.
    pub plan: Plan,
    /// Of that plan.
    pub replay: Replay,
    /// No plan costs less.
    pub bound: Option<f64>,
    /// With `Infeasible`.
    pub conflict: Option<Conflict>,
    /// For each arc, if the flows were solved to the end.
    pub savings: Option<Vec<Savings>>,
}

fn bound_of(solver: &Solver) -> f64 {
    solver.bound(&solver.potentials(), |_, arc| arc.capacity)
}

/// Pivots, and reports the bound as it rises.
fn solve_aloud(solver: &mut Solver, budget: &mut Budget) {
    while !budget.spent() {
        let mut questions = 1..QUESTIONS_IN_AN_ITERATION;
        let ending = solver.solve(&mut || questions.next().is_some() && !budget.spent());
        budget.record(bound_of(solver));
        if !matches!(ending, Ending::Stopped) {
            break;
        }
    }
}

/// Finds the cheapest plan, to within a share `tolerance` of its cost.
pub fn solve(problem: &Problem, tolerance: f64, relaxer: Relaxer, budget: &mut Budget) -> Result<Solution, Error> {
    let Expansion { network, links } = Expansion::new(problem);
    let dearest = network.arcs.iter().fold(0.0, |most, arc| arc.cost.abs().max(most));
    if !(dearest * network.supply.len() as f64 * network.supply.iter().map(|own| own.abs()).sum::<f64>().max(1.0))
        .is_finite()
    {
        return Err(Error::Overflow);
    }
    let mut solver = Solver::new(network).map_err(|cycle| Error::paying(cycle, &links))?;
    // Stages pay where there are many, each about as long as a part's way through a plant.
    let delays: f64 = problem.arcs.iter().map(|arc| arc.delay.max(1) as f64).sum();
    let stages = (problem.steps * problem.arcs.len()) as f64 / (10.0 * delays);
    if stages >= 10.0 {
        solver.stage = (solver.network().supply.len() / stages as usize).max(4096);
    }
    let has_jobs = problem.has_jobs();
    let mut schedule = Schedule::earliest(problem);
    schedule.conflict = problem.unreachable_total().map(|source| Conflict::Total { source });
    if has_jobs && schedule.conflict.is_none() {
        schedule = maintenance::schedule(problem, &links, &mut solver, tolerance, relaxer, budget);
    }
    let Schedule { starts, mut conflict, bound, flows, is_finished } = schedule;
    let proved = conflict.is_none().then(|| {
        if !has_jobs {
            solve_aloud(&mut solver, budget);
        }
        solver.prove(0.1 * tolerance, &mut || !budget.spent())
    });
    let mut savings_found = None;
    let (plan, bound, is_finished) = match proved {
        Some(Ok(proof)) => {
            let plan = plan_of(problem, &links, &proof.flows, starts);
            savings_found = savings(problem, &links, &plan.starts, &mut solver, &mut || budget.seconds_left() > 0.0);
            (plan, bound.unwrap_or(proof.bound), is_finished)
        }
        unsolved => {
            if let (Some(Err(Ending::Blocked(blockage))), false) = (unsolved, has_jobs) {
                conflict = Some(conflict_of(&blockage, &links, false));
            }
            let plan = match flows {
                Some(flows) => plan_of(problem, &links, &flows, starts),
                None => salvage(problem, &plan_of(problem, &links, &solver.flows(), starts)),
            };
            (plan, bound.unwrap_or_else(|| bound_of(&solver)), false)
        }
    };
    let replay = Replay::new(problem, &plan);
    let (cost, is_feasible) = (replay.costs.total(), replay.breaches.is_empty());
    if !cost.is_finite() {
        return Err(Error::Overflow);
    }
    // Revenues can cancel the costs, whose round-off then is all that is left.
    let started = plan.started.chunks(problem.steps).map(|own| own.iter().sum::<f64>());
    let revenues: f64 = problem.arcs.iter().zip(started).map(|(arc, parts)| -arc.cost.min(0.0) * parts).sum();
    let allowed = tolerance * cost.abs() + 1e-13 * revenues;
    let status = match conflict {
        Some(_) => Status::Infeasible,
        None if is_feasible && (cost - bound).abs() <= allowed => Status::Optimal,
        None if is_feasible && is_finished => Status::Local,
        None => Status::Stopped,
    };
    let bound = (conflict.is_none() && bound.is_finite()).then_some(if is_feasible { bound.min(cost) } else { bound });
    Ok(Solution { status, plan, replay, bound, conflict, savings: savings_found })
}
