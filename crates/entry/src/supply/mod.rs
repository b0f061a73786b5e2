//! Entry points for supply networks.

mod convert;
mod messages;

pub use messages::{Derivatives, PlanRequest, PlanTables, Simulated, SupplyInput, SupplySolution};

use crate::{Failure, Floats, Host};
use messages::SupplyMethod;
use netpde_supply::{Outcome, adjoint_descent, steepest_descent};

/// The queues and flows of a given plan.
pub fn simulate(input: SupplyInput, plan: PlanTables) -> Result<Simulated, Failure> {
    let problem = convert::problem(input)?;
    Ok(convert::simulated(&convert::plan(plan, &problem)?, &problem)?)
}

/// The derivatives at a given plan, with the release's kink rounded over a share `smoothing` of the capacity.
pub fn gradient(input: SupplyInput, plan: PlanTables, smoothing: f64) -> Result<Derivatives, Failure> {
    let problem = convert::problem(input)?;
    let gradient = netpde_supply::gradient(&problem, &convert::plan(plan, &problem)?, smoothing);
    if !gradient.objective.is_finite() {
        return Err(Failure::Overflow);
    }
    let [shares, queue_price] =
        [gradient.shares, gradient.queue_price].map(|table| Floats(convert::turned(&table, problem.arcs.len())));
    Ok(Derivatives { objective: gradient.objective, capacity: Floats(gradient.capacity), shares, queue_price })
}

/// Finds a plan.
pub fn solve(input: SupplyInput, request: PlanRequest, host: &dyn Host) -> Result<SupplySolution, Failure> {
    let (problem, limits) = (&convert::problem(input)?, request.limits);
    let tolerance = |default: f64| limits.tolerance.unwrap_or(default);
    let (outcome, history) = match request.method {
        SupplyMethod::Adjoint => {
            limits.run(host, 200_000, f64::INFINITY, |budget| Ok(adjoint_descent(problem, tolerance(1e-4), budget)))
        }
        SupplyMethod::Steepest => {
            limits.run(host, 1000, f64::INFINITY, |budget| steepest_descent(problem, tolerance(1e-6), budget))
        }
        #[cfg(feature = "mip")]
        SupplyMethod::Mip => {
            let backends = match request.backends {
                Some(messages::Backends::Both) | None => netpde_mip::Backends::Both,
                Some(messages::Backends::Clarabel) => netpde_mip::Backends::ClarabelOnly,
                Some(messages::Backends::Neither) => netpde_mip::Backends::Neither,
            };
            limits.run(host, 100_000, 300.0, |budget| netpde_mip::solve(problem, tolerance(1e-6), backends, budget))
        }
        #[cfg(not(feature = "mip"))]
        SupplyMethod::Mip => return Err(Failure::invalid("this module has no mixed-integer solver")),
    };
    let Outcome { status, plan, bound, .. } = outcome?;
    let (simulated, plan) = (convert::simulated(&plan, problem)?, convert::tables(&plan, problem));
    Ok(SupplySolution { status: status.into(), bound, history: Floats(history), plan, simulated })
}

/// The mixed-integer model in CPLEX LP format.
#[cfg(feature = "mip")]
pub fn export_lp(input: SupplyInput) -> Result<String, Failure> {
    Ok(netpde_mip::lp_file(&convert::problem(input)?)?)
}
