//! From messages to the solver's types and back. Tables travel arc after arc, and are turned to step after step here.

use super::messages::{PlanTables, Simulated, Subject, SupplyInput, SupplyWarning};
use crate::schedules::Inflow;
use crate::{Failure, Floats, Indices};
use netpde_supply::{
    self as core, Error, Grid, Objective, Plan, Problem, Report, StatedArc, StatedSource, Statement, Tracking,
};

/// Columns taken at a time when a table is turned, so that both sides stay in cache.
const BLOCK: usize = 16;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Overflow => Self::Overflow,
            Error::Crossed { source_index, step } => Self::Crossed { source: source_index, step },
            _ => Self::invalid(error),
        }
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

pub(super) fn statement(input: SupplyInput) -> Result<Statement, Error> {
    let SupplyInput { vertices, arcs, sources, objective, schedules, horizon, steps, epsilon, cells } = input;
    let schedule = |index: usize| schedules.get(index);
    let arc = |(e, ((&from, &to), numbers)): (usize, ((&u32, &u32), &[f64; 7]))| {
        let [length, velocity, buffer, maintenance, min_up, min_down, running_cost] = *numbers;
        let switching = (min_up >= 0.0).then_some([min_up, min_down, running_cost]);
        Ok(StatedArc {
            ends: [from as usize, to as usize],
            length,
            velocity,
            buffer,
            capacity: schedule(e)?,
            maintenance,
            switching,
        })
    };
    let source = |Inflow { vertex, lower, upper, total }| {
        Ok(StatedSource { vertex, lower: schedule(lower)?, upper: upper.map(schedule).transpose()?, total })
    };
    let statement = Statement {
        arcs: arcs
            .from
            .0
            .iter()
            .zip(&arcs.to.0)
            .zip(arcs.numbers.0.as_chunks().0)
            .enumerate()
            .map(arc)
            .collect::<Result<_, Error>>()?,
        sources: sources.into_iter().map(source).collect::<Result<_, Error>>()?,
        demands: objective.tracking.iter().map(|term| schedule(term.demand)).collect::<Result<_, _>>()?,
        objective: Objective {
            inventory: objective.inventory,
            squared_inventory: objective.squared_inventory,
            uniform: objective.uniform.0,
            harmonic: objective.harmonic.0,
            tracking: objective
                .tracking
                .into_iter()
                .map(|term| Tracking { factor: term.factor, arcs: term.arcs, demand: Vec::new() })
                .collect(),
        },
        cells: cells as usize,
        vertices,
        horizon,
        steps,
        epsilon,
    };
    statement.check()?;
    Ok(statement)
}

/// The problem on its grid, with the warnings that any answer to it gets.
pub(super) fn problem(statement: &Statement) -> Result<(Problem, Vec<SupplyWarning>), Error> {
    let grid = Grid::of(statement);
    let (problem, miscounts) = statement.on_grid(grid.steps as usize)?;
    let miscount = |core::Miscount { subject, index, stated, counted }| {
        let subject = match subject {
            core::Subject::Inflow => Subject::Inflow,
            core::Subject::UpperInflow => Subject::UpperInflow,
            core::Subject::Capacity => Subject::Capacity,
            core::Subject::Demand => Subject::Demand,
            core::Subject::Maintenance => Subject::Maintenance,
        };
        SupplyWarning::Miscount { subject, index, stated, counted }
    };
    let mut warnings: Vec<_> = miscounts.into_iter().map(miscount).collect();
    warnings.extend(grid.smeared.map(|shortest| SupplyWarning::Smeared { shortest }));
    let counts_inventory = problem.objective.inventory + problem.objective.squared_inventory > 0.0;
    warnings.extend(
        problem
            .arcs
            .iter()
            .position(|arc| counts_inventory && arc.velocity != 1.0)
            .map(|arc| SupplyWarning::Velocity { arc }),
    );
    Ok((problem, warnings))
}

pub(super) fn plan(tables: PlanTables, problem: &Problem) -> Result<Plan, Error> {
    let mut plan = Plan {
        shares: turned(&tables.shares.0, problem.steps),
        starts: tables.starts.0.iter().map(|&start| start as usize).collect(),
        on: turned(&tables.on.0, problem.steps).iter().map(|&on| on > 0.0).collect(),
        inflow: tables.inflow.0.chunks(problem.steps).map(Vec::from).collect(),
    };
    plan.check(problem)?;
    for (rates, source) in plan.inflow.iter_mut().zip(&problem.sources).filter(|(rates, _)| rates[0].is_nan()) {
        rates.clone_from(&source.lower);
    }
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

pub(super) fn simulated(plan: &Plan, problem: &Problem, warnings: Vec<SupplyWarning>) -> Result<Simulated, Error> {
    let Report { trajectory, score, utilisation, balance } = Report::new(problem, plan)?;
    let [queue, release, outflow] = [trajectory.queue, trajectory.release, trajectory.outflow]
        .map(|table| Floats(turned(&table, problem.arcs.len())));
    let (objective, feasible, overflow) = (score.objective, score.feasible, score.overflow);
    Ok(Simulated {
        objective,
        feasible,
        overflow,
        utilisation: Floats(utilisation),
        balance,
        queue,
        release,
        outflow,
        warnings,
    })
}
