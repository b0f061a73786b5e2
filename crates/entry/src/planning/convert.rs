//! Between the messages and the planning crate's types.

use super::messages::{BrokenRule, PlannedBreach, PlannedConflict, PlannedInput, Replayed};
use crate::schedules::Inflow;
use crate::{Failure, Floats, Indices};
use netpde_planning::{Arc, Breach, Conflict, Costs, Error, Grid, Order, Problem, Replay, Rule, Source};

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Pays { arcs, step, source } => Self::Pays { arcs, step, source },
            Error::Overflow => Self::Overflow,
        }
    }
}

pub(super) fn problem(input: PlannedInput) -> Result<Problem, Failure> {
    let PlannedInput {
        horizon,
        steps,
        vertices,
        from,
        to,
        arc_numbers,
        sources,
        orders,
        schedules,
        holding,
        backlog,
        crews,
    } = input;
    let grid = Grid { horizon, steps };
    let arc = |(e, ((&from, &to), numbers)): (usize, ((&u32, &u32), &[f64; 7]))| {
        let ([travel, buffer, stock, cost, duration, earliest, latest], rate) = (*numbers, schedules.get(e)?);
        let job = (duration >= 0.0).then(|| grid.job(duration, earliest, latest).ok_or(Failure::NoWindow { arc: e }));
        let (capacity, working, delay) = (grid.amounts(&rate), grid.working(&rate), grid.delay(travel));
        Ok(Arc {
            from: from as usize,
            to: to as usize,
            capacity,
            working,
            delay,
            buffer,
            stock,
            cost,
            job: job.transpose()?,
        })
    };
    let source = |(source, &Inflow { vertex, lower, upper, total }): (usize, &Inflow)| {
        let (mut upper, lower) =
            (grid.amounts(&schedules.get(upper.unwrap_or(lower))?), grid.amounts(&schedules.get(lower)?));
        if let Some(step) = (0..steps).find(|&j| lower[j] > upper[j] * (1.0 + 1e-12)) {
            return Err(Failure::Crossed { source, step });
        }
        upper.iter_mut().zip(&lower).for_each(|(most, least)| *most = most.max(*least));
        Ok(Source { vertex, lower, upper, total })
    };
    let order =
        |&[vertex, due, quantity]: &[f64; 3]| Order { vertex: vertex as usize, step: grid.step_of(due), quantity };
    Ok(Problem {
        steps,
        vertices,
        arcs: from
            .0
            .iter()
            .zip(&to.0)
            .zip(arc_numbers.0.as_chunks().0)
            .enumerate()
            .map(arc)
            .collect::<Result<_, Failure>>()?,
        sources: sources.iter().enumerate().map(source).collect::<Result<_, _>>()?,
        orders: orders.0.as_chunks().0.iter().map(order).collect(),
        holding: holding * grid.dt(),
        backlog: backlog * grid.dt(),
        crews,
    })
}

fn breach(Breach { rule, index, step, amount }: Breach) -> PlannedBreach {
    let rule = match rule {
        Rule::Capacity => BrokenRule::Capacity,
        Rule::Down => BrokenRule::Down,
        Rule::Shortage => BrokenRule::Shortage,
        Rule::Buffer => BrokenRule::Buffer,
        Rule::Unsent => BrokenRule::Unsent,
        Rule::Oversent => BrokenRule::Oversent,
        Rule::Total => BrokenRule::Total,
        Rule::Window => BrokenRule::Window,
        Rule::Crews => BrokenRule::Crews,
    };
    PlannedBreach { rule, index, step, amount }
}

pub(super) fn replayed(problem: &Problem, replay: Replay) -> Result<Replayed, Failure> {
    let Replay { queue, inflow, utilisation, deliveries, costs, breaches } = replay;
    let (Costs { processing, queued, under_way, early, late }, objective) = (costs, costs.total());
    if !objective.is_finite() {
        return Err(Failure::Overflow);
    }
    let deliveries = problem.orders.iter().zip(deliveries).flat_map(|(order, own)| {
        [order.step as f64, own.completed.map_or(-1.0, |step| step as f64), own.short, own.missing]
    });
    Ok(Replayed {
        objective,
        costs: [processing, queued, under_way, early, late],
        capacity: Floats(problem.arcs.iter().flat_map(|arc| &arc.capacity).copied().collect()),
        queue: Floats(queue),
        inflow: Floats(inflow),
        utilisation: Floats(utilisation),
        delays: Indices(problem.arcs.iter().map(|arc| arc.delay as u32).collect()),
        pauses: Indices(problem.arcs.iter().map(|arc| arc.job.map_or(0, |job| job.pause as u32)).collect()),
        deliveries: Floats(deliveries.collect()),
        breaches: breaches.into_iter().map(breach).collect(),
    })
}

pub(super) fn conflict(problem: &Problem, conflict: Conflict) -> PlannedConflict {
    match conflict {
        Conflict::Total { source } => {
            let [least, most] = problem.sources[source].reach();
            PlannedConflict::Total { source, least, most }
        }
        Conflict::Buffers { buffers, arcs, step, excess, with_maintenance } => {
            PlannedConflict::Buffers { buffers, arcs, step, excess, maintenance: with_maintenance }
        }
        Conflict::Crews => PlannedConflict::Crews,
    }
}
