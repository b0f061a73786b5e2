//! From messages to the solver's types and back. Tables travel arc after arc, and are turned to step after step here.

use super::messages::{PlanTables, Simulated, SupplyInput};
use crate::{Failure, Floats, Indices};
use netpde_supply::{Arc, Error, Objective, Plan, Problem, Report, Source, Switching, Tracking};

/// Columns taken at a time when a table is turned, so that both sides stay in cache.
const BLOCK: usize = 16;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        if error == Error::Overflow { Self::Overflow } else { Self::invalid(error) }
    }
}

/// The transpose of a table whose rows have `width` entries.
pub(super) fn turned(table: &[f64], width: usize) -> Vec<f64> {
    let (height, mut turned) = (table.len() / width, Vec::with_capacity(table.len()));
    for first in (0..width).step_by(BLOCK) {
        let count = BLOCK.min(width - first);
        turned.resize((first + count) * height, 0.0);
        let block = &mut turned[first * height..];
        for (i, row) in table.chunks_exact(width).enumerate() {
            row[first..first + count].iter().enumerate().for_each(|(k, &value)| block[k * height + i] = value);
        }
    }
    turned
}

pub(super) fn problem(input: SupplyInput) -> Result<Problem, Error> {
    let SupplyInput { vertices, arcs, sources, objective, horizon, steps, epsilon, cells } = input;
    let columns =
        [&arcs.length, &arcs.velocity, &arcs.buffer, &arcs.pause, &arcs.min_up, &arcs.min_down, &arcs.running_cost];
    let (count, inflows) = (arcs.from.0.len(), sources.vertices.0.len());
    let sized = columns.iter().all(|column| column.0.len() == count)
        && arcs.to.0.len() == count
        && sources.total.0.len() == inflows
        && [&sources.lower, &sources.upper].iter().all(|rates| rates.0.len() == inflows * steps);
    if !sized {
        return Err(Error::Invalid("arcs or inflow"));
    }
    let arc = |e: usize| Arc {
        from: arcs.from.0[e] as usize,
        to: arcs.to.0[e] as usize,
        length: arcs.length.0[e],
        velocity: arcs.velocity.0[e],
        buffer: arcs.buffer.0[e],
        pause: arcs.pause.0[e] as usize,
        switching: (arcs.min_up.0[e] > 0.0).then(|| Switching {
            min_up: arcs.min_up.0[e] as usize,
            min_down: arcs.min_down.0[e] as usize,
            running_cost: arcs.running_cost.0[e],
        }),
    };
    let source = |s: usize| Source {
        vertex: sources.vertices.0[s] as usize,
        lower: sources.lower.0[s * steps..][..steps].to_vec(),
        upper: sources.upper.0[s * steps..][..steps].to_vec(),
        total: Some(sources.total.0[s]).filter(|&total| total >= 0.0),
    };
    let tracking = objective.tracking.into_iter().map(|term| Tracking {
        factor: term.factor,
        arcs: term.arcs,
        demand: term.demand.0,
    });
    let problem = Problem {
        arcs: (0..count).map(arc).collect(),
        capacity: turned(&arcs.capacity.0, steps + 1),
        sources: (0..inflows).map(source).collect(),
        objective: Objective {
            inventory: objective.inventory,
            squared_inventory: objective.squared_inventory,
            uniform: objective.uniform.0,
            harmonic: objective.harmonic.0,
            tracking: tracking.collect(),
        },
        dt: horizon / steps as f64,
        vertices,
        steps,
        epsilon,
        cells,
    };
    problem.check()?;
    Ok(problem)
}

pub(super) fn plan(tables: PlanTables, problem: &Problem) -> Result<Plan, Error> {
    let plan = Plan {
        shares: turned(&tables.shares.0, problem.steps),
        starts: tables.starts.0.iter().map(|&start| start as usize).collect(),
        on: turned(&tables.on.0, problem.steps).iter().map(|&on| on > 0.0).collect(),
        inflow: tables.inflow.0.chunks(problem.steps).map(Vec::from).collect(),
    };
    plan.check(problem)?;
    Ok(plan)
}

pub(super) fn tables(plan: &Plan, problem: &Problem) -> PlanTables {
    PlanTables {
        shares: Floats(turned(&plan.shares, problem.arcs.len())),
        starts: Indices(plan.starts.iter().map(|&start| start as u32).collect()),
        on: Floats(turned(&plan.on.iter().map(|&on| on.into()).collect::<Vec<_>>(), problem.arcs.len())),
        inflow: Floats(plan.inflow.concat()),
    }
}

pub(super) fn simulated(plan: &Plan, problem: &Problem) -> Result<Simulated, Error> {
    let Report { trajectory, score, utilisation, balance } = Report::new(problem, plan)?;
    let [queue, release, outflow] = [trajectory.queue, trajectory.release, trajectory.outflow]
        .map(|table| Floats(turned(&table, problem.arcs.len())));
    let (objective, feasible, overflow) = (score.objective, score.is_feasible(), score.overflow);
    Ok(Simulated { objective, feasible, overflow, utilisation: Floats(utilisation), balance, queue, release, outflow })
}
