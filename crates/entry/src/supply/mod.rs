//! Entry points for supply networks.

mod convert;
mod messages;
mod methods;

pub use messages::{Derivatives, PlanRequest, PlanTables, Simulated, SupplyInput, SupplySolution, Survey};
pub use methods::solve;

use crate::{Failure, Floats};
use netpde_supply::Grid;

/// Chooses the time grid, without taking memory for it.
pub fn survey(input: SupplyInput) -> Result<Survey, Failure> {
    let statement = convert::statement(input)?;
    let Grid { steps, least, longest, limiting_arc, .. } = Grid::of(&statement);
    let pauses = statement.arcs.iter().map(|arc| statement.pause(arc, steps)).collect();
    let needs_mip = statement.arcs.iter().any(|arc| arc.switching.is_some())
        || statement.sources.iter().any(|source| source.upper.is_some());
    Ok(Survey {
        steps,
        epsilon: statement.epsilon.unwrap_or(statement.horizon / steps),
        least,
        longest,
        limiting_arc,
        pauses,
        needs_mip,
    })
}

/// The queues and flows of a given plan.
pub fn simulate(input: SupplyInput, plan: PlanTables) -> Result<Simulated, Failure> {
    let (problem, warnings) = convert::problem(&convert::statement(input)?)?;
    Ok(convert::simulated(&convert::plan(plan, &problem)?, &problem, warnings)?)
}

/// The derivatives at a given plan, with the release's kink rounded over a share `smoothing` of the capacity.
pub fn gradient(input: SupplyInput, plan: PlanTables, smoothing: f64) -> Result<Derivatives, Failure> {
    let (problem, _) = convert::problem(&convert::statement(input)?)?;
    let gradient = netpde_supply::gradient(&problem, &convert::plan(plan, &problem)?, smoothing);
    if !gradient.objective.is_finite() {
        return Err(Failure::Overflow);
    }
    let [shares, queue_price] =
        [gradient.shares, gradient.queue_price].map(|table| Floats(convert::turned(&table, problem.arcs.len())));
    Ok(Derivatives { objective: gradient.objective, capacity: Floats(gradient.capacity), shares, queue_price })
}

/// The mixed-integer model in CPLEX LP format.
#[cfg(feature = "mip")]
pub fn export_lp(input: SupplyInput) -> Result<String, Failure> {
    Ok(netpde_mip::lp_file(&convert::problem(&convert::statement(input)?)?.0)?)
}
