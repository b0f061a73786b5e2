//! Which methods run, and within which limits.
//!
//! `auto` and `mip` do the same: a descent, and then the mixed-integer model while a gap is open. They differ in how long
//! they go on by default. Since that model is in a module of its own, `auto` hands the descent's outcome back to the
//! caller, who brings it there.

use super::convert;
use super::messages::{PlanRequest, SupplyInput, SupplyMethod, SupplySolution, SupplyWarning};
use crate::{Failure, Floats, Host};
use netpde_common::budget::{Budget, Reason, Status};
use netpde_common::tolerance::{DESCENT_GAP, STEEPEST_CHANGE};
use netpde_supply::{Conflict, Outcome, Problem, Scaled, Statement, adjoint_descent, convert_plan, steepest_descent};

const DESCENT_ITERATIONS: usize = 200_000;
/// The default time of the mixed-integer model, and that for `auto` once it has a feasible plan.
const MIP_SECONDS: [f64; 2] = [300.0, 10.0];

/// Finds a plan.
pub fn solve(input: SupplyInput, request: PlanRequest, host: &dyn Host) -> Result<SupplySolution, Failure> {
    let statement = convert::statement(input)?;
    let (stated, mut warnings) = convert::problem(&statement)?;
    let (Scaled { problem, cost }, limits) = (&Scaled::new(&stated)?, request.limits);
    let (iterations, seconds) = match request.method {
        SupplyMethod::Steepest => (1000, f64::INFINITY),
        SupplyMethod::Mip => (100_000, MIP_SECONDS[0]),
        SupplyMethod::Auto | SupplyMethod::Adjoint => (DESCENT_ITERATIONS, f64::INFINITY),
    };
    let (found, history) = limits.run(host, iterations, seconds, |budget| -> Result<_, Failure> {
        budget.unit = *cost;
        let outcome = match request.method {
            SupplyMethod::Steepest => steepest_descent(problem, limits.tolerance.unwrap_or(STEEPEST_CHANGE), budget)?,
            SupplyMethod::Auto | SupplyMethod::Adjoint => {
                adjoint_descent(problem, limits.tolerance.unwrap_or(DESCENT_GAP), budget)
            }
            SupplyMethod::Mip => return Ok((by_mip(&stated, problem, *cost, request, host, budget)?, None)),
        };
        let seconds = seconds_for_mip(problem, &outcome, &request, budget);
        Ok((Outcome { reason: budget.exhausted(), ..outcome }, seconds))
    });
    let (outcome, seconds_for_mip) = found?;
    warnings.extend(why_not_feasible(&statement, &stated, problem, &outcome));
    let reason = (outcome.status == Status::Stopped).then(|| outcome.reason.unwrap_or(Reason::RoundOff).into());
    let Outcome { status, mut plan, bound, .. } = outcome;
    convert_plan(&mut plan, problem, &stated);
    let (simulated, plan) = (convert::simulated(&plan, &stated, warnings)?, convert::tables(&plan, &stated));
    let bound =
        bound.map(|bound| if simulated.feasible { simulated.objective.min(cost * bound) } else { cost * bound });
    Ok(SupplySolution {
        seconds_for_mip,
        status: status.into(),
        reason,
        bound,
        history: Floats(history),
        plan,
        simulated,
    })
}

/// How long `auto` should go on after its descent, if at all.
fn seconds_for_mip(problem: &Problem, outcome: &Outcome, request: &PlanRequest, budget: &mut Budget) -> Option<f64> {
    let is_open = matches!(outcome.status, Status::Local | Status::Stopped)
        && (problem.objective.is_linear() || !outcome.score.feasible);
    // The default limit on iterations is the descent's alone.
    let is_cut_short = budget.is_interrupted()
        || budget.seconds_left() <= 0.0
        || (request.limits.max_iterations.is_some() && budget.spent());
    let fits = (problem.arcs.len() * problem.steps * problem.cells) as f64 <= request.most_for_mip;
    let seconds =
        request.limits.time_limit.map_or(MIP_SECONDS[usize::from(outcome.score.feasible)], |_| budget.seconds_left());
    (request.method == SupplyMethod::Auto && is_open && fits && !is_cut_short).then_some(seconds)
}

#[cfg(feature = "mip")]
fn by_mip(
    stated: &Problem,
    problem: &Problem,
    cost: f64,
    request: PlanRequest,
    host: &dyn Host,
    budget: &mut Budget,
) -> Result<Outcome, Failure> {
    use super::messages::Backends;
    let highs = if matches!(request.backends, Some(Backends::Both) | None) { host.highs() } else { Default::default() };
    let backends = netpde_mip::Backends { has_clarabel: !matches!(request.backends, Some(Backends::Neither)), highs };
    backends.check(problem).map_err(|_| Failure::NeedsHighs)?;
    let converged = request.start.as_ref().is_some_and(|start| start.converged);
    let start = match request.start {
        Some(start) => {
            let mut plan = convert::plan(start.plan, stated)?;
            convert_plan(&mut plan, stated, problem);
            let score = plan.score(problem);
            Outcome { bound: start.bound.map(|bound| bound / cost), ..Outcome::new(plan, score) }
        }
        None => {
            // The descent leaves switches and free inflows alone, so it must leave time to decide them.
            let share = if problem.has_switching_or_free_inflow() { 0.2 } else { 1.0 };
            let tolerance = request.limits.tolerance.unwrap_or(DESCENT_GAP);
            budget.aside(DESCENT_ITERATIONS, share, |budget| adjoint_descent(problem, tolerance, budget))
        }
    };
    let mut outcome = netpde_mip::solve(
        problem,
        start,
        request.limits.tolerance.unwrap_or(netpde_common::tolerance::MIP_GAP),
        backends,
        budget,
    )
    .map_err(|_| Failure::NeedsHighs)?;
    // The descent did converge, and the model only failed to prove more.
    if converged && outcome.status == Status::Stopped && !budget.is_interrupted() {
        outcome.status = Status::Local;
    }
    Ok(outcome)
}

#[cfg(not(feature = "mip"))]
fn by_mip(_: &Problem, _: &Problem, _: f64, _: PlanRequest, _: &dyn Host, _: &mut Budget) -> Result<Outcome, Failure> {
    Err(Failure::invalid("this module has no mixed-integer solver"))
}

fn why_not_feasible(
    statement: &Statement,
    stated: &Problem,
    problem: &Problem,
    outcome: &Outcome,
) -> Vec<SupplyWarning> {
    let (arc, step, certain) = match outcome.conflict {
        Some(Conflict::Total { source }) => {
            let own = &stated.sources[source];
            let [least, most] = [&own.lower, &own.upper].map(|rates| stated.dt * rates.iter().sum::<f64>());
            return vec![SupplyWarning::Total { source, least, most }];
        }
        Some(Conflict::Buffer { arc, step }) => (arc, step, true),
        Some(Conflict::Buffers { arc, step }) => (arc, step, false),
        None => match (!outcome.score.feasible).then(|| outcome.first_overflow(problem)).flatten() {
            Some((arc, step)) => (arc, step, false),
            None => return Vec::new(),
        },
    };
    let epsilon = statement.longest_epsilons()[arc];
    let free_flow = (epsilon < stated.epsilon * (1.0 - 1e-9)).then_some(SupplyWarning::FreeFlow { arc, epsilon });
    [SupplyWarning::Overflow { arc, step, certain, proved: outcome.conflict.is_some() }]
        .into_iter()
        .chain(free_flow)
        .collect()
}
