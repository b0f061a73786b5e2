//! Entry points for the planned supply model.

mod convert;
mod messages;

pub use messages::{PlannedInput, PlannedRequest, PlannedSolution, PlannedTables, Replayed};

use crate::{Failure, Floats, Host, Indices};
use netpde_common::budget::{Reason, Status};
use netpde_common::tolerance::MIP_GAP;
use netpde_planning::{Plan, Relaxer, Replay, Solution};

/// The default time for scheduling maintenance. A flow alone has no limit.
const MAINTENANCE_SECONDS: f64 = 50.0;

/// Finds the cheapest plan.
pub fn solve(input: PlannedInput, request: PlannedRequest, host: &dyn Host) -> Result<PlannedSolution, Failure> {
    let (problem, PlannedRequest { limits, relax }) = (convert::problem(input)?, request);
    let relaxer: Relaxer = if relax { &netpde_mip::planned::relaxation } else { &|_, _, _, _| None };
    let seconds = if problem.has_jobs() { MAINTENANCE_SECONDS } else { f64::INFINITY };
    let tolerance = limits.tolerance.unwrap_or(MIP_GAP);
    let ((solved, reason), history) = limits.run(host, usize::MAX, seconds, |budget| {
        (netpde_planning::solve(&problem, tolerance, relaxer, budget), budget.exhausted())
    });
    let Solution { status, plan: Plan { sent, started, starts }, replay, bound, conflict, savings } = solved?;
    let starts = Indices(starts.into_iter().map(|start| start as u32).collect());
    Ok(PlannedSolution {
        status: status.into(),
        reason: (status == Status::Stopped).then(|| reason.unwrap_or(Reason::RoundOff).into()),
        bound,
        history: Floats(history),
        plan: PlannedTables { sent: Floats(sent), started: Floats(started), starts },
        replayed: convert::replayed(&problem, replay)?,
        conflict: conflict.map(|conflict| convert::conflict(&problem, conflict)),
        savings: savings.map(|savings| Floats(savings.iter().flat_map(|own| [own.capacity, own.buffer]).collect())),
    })
}

/// Holds a given plan to the rules, and prices it.
pub fn simulate(input: PlannedInput, plan: PlannedTables) -> Result<Replayed, Failure> {
    let (problem, starts) = (convert::problem(input)?, plan.starts.0.iter().map(|&start| start as usize).collect());
    convert::replayed(&problem, Replay::new(&problem, &Plan { sent: plan.sent.0, started: plan.started.0, starts }))
}

/// The mixed-integer model in CPLEX LP format.
pub fn export_lp(input: PlannedInput) -> Result<String, Failure> {
    Ok(netpde_mip::planned::lp_file(&convert::problem(input)?)?)
}
