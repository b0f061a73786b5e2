//! Entry points for supply networks. Tables travel arc after arc, and are turned to step after step here.

use crate::host::{Error, Host};
use netpde_supply::{
    Arc, Objective, Outcome, Plan, Problem, Report, Source, Switching, Tracking, adjoint_descent, steepest_descent,
};

/// Rows taken at a time when a table is turned, so that both sides stay in cache.
const BLOCK: usize = 16;

/// Hands `sink` the columns of a table whose rows have `width` entries.
fn columns(table: &[f64], width: usize, mut sink: impl FnMut(&[f64])) {
    let (height, mut block) = (table.len() / width, Vec::new());
    for first in (0..width).step_by(BLOCK) {
        let count = BLOCK.min(width - first);
        block.resize(count * height, 0.0);
        for (i, row) in table.chunks_exact(width).enumerate() {
            row[first..first + count].iter().enumerate().for_each(|(k, &value)| block[k * height + i] = value);
        }
        sink(&block);
    }
}

fn put_table(host: &mut dyn Host, key: &str, table: &[f64], arcs: usize) {
    host.begin(key, table.len());
    columns(table, arcs, |block| host.append(block));
}

fn sized(host: &dyn Host, key: &'static str, len: usize) -> Result<Vec<f64>, Error> {
    host.numbers(key).filter(|values| values.len() == len).ok_or(Error::Input(key))
}

fn table(host: &dyn Host, key: &'static str, arcs: usize, steps: usize) -> Result<Vec<f64>, Error> {
    let mut turned = Vec::with_capacity(arcs * steps);
    columns(&sized(host, key, arcs * steps)?, steps, |block| turned.extend(block));
    Ok(turned)
}

fn arcs(host: &dyn Host) -> Result<Vec<Arc>, Error> {
    let from = host.need_numbers("from")?;
    let column = |key| sized(host, key, from.len());
    let (to, length, velocity, buffer, pause) =
        (column("to")?, column("length")?, column("velocity")?, column("buffer")?, column("pause")?);
    let (min_up, min_down, running_cost) = (column("minUp")?, column("minDown")?, column("runningCost")?);
    let arc = |e: usize| Arc {
        from: from[e] as usize,
        to: to[e] as usize,
        length: length[e],
        velocity: velocity[e],
        buffer: buffer[e],
        pause: pause[e] as usize,
        switching: (min_up[e] > 0.0).then(|| Switching {
            min_up: min_up[e] as usize,
            min_down: min_down[e] as usize,
            running_cost: running_cost[e],
        }),
    };
    Ok((0..from.len()).map(arc).collect())
}

fn sources(host: &dyn Host, steps: usize) -> Result<Vec<Source>, Error> {
    let vertices = host.need_numbers("sources")?;
    let (lower, upper) =
        (sized(host, "inflowLower", vertices.len() * steps)?, sized(host, "inflowUpper", vertices.len() * steps)?);
    let totals = sized(host, "inflowTotal", vertices.len())?;
    let source = |s: usize| Source {
        vertex: vertices[s] as usize,
        lower: lower[s * steps..][..steps].to_vec(),
        upper: upper[s * steps..][..steps].to_vec(),
        total: (totals[s] >= 0.0).then_some(totals[s]),
    };
    Ok((0..vertices.len()).map(source).collect())
}

fn objective(host: &dyn Host, arcs: usize, steps: usize) -> Result<Objective, Error> {
    let factors = host.need_numbers("trackingFactor")?;
    let (listed, demand) =
        (sized(host, "trackingArcs", factors.len() * arcs)?, sized(host, "demand", factors.len() * (steps + 1))?);
    let term = |t: usize| Tracking {
        factor: factors[t],
        arcs: (0..arcs).filter(|e| listed[t * arcs + e] > 0.0).collect(),
        demand: demand[t * (steps + 1)..][..=steps].to_vec(),
    };
    Ok(Objective {
        inventory: host.need_number("inventory")?,
        squared_inventory: host.need_number("squaredInventory")?,
        uniform: host.need_numbers("uniform")?,
        harmonic: host.need_numbers("harmonic")?,
        tracking: (0..factors.len()).map(term).collect(),
    })
}

fn problem(host: &dyn Host) -> Result<Problem, Error> {
    let (arcs, steps) = (arcs(host)?, host.need_number("steps")? as usize);
    let problem = Problem {
        vertices: host.need_number("vertices")? as usize,
        capacity: table(host, "capacity", arcs.len(), steps + 1)?,
        sources: sources(host, steps)?,
        objective: objective(host, arcs.len(), steps)?,
        dt: host.need_number("horizon")? / steps as f64,
        epsilon: host.need_number("epsilon")?,
        cells: host.need_number("cells")? as usize,
        arcs,
        steps,
    };
    problem.check()?;
    Ok(problem)
}

fn plan(host: &dyn Host, problem: &Problem) -> Result<Plan, Error> {
    let (arcs, steps) = (problem.arcs.len(), problem.steps);
    let switched = problem.arcs.iter().any(|arc| arc.switching.is_some());
    let plan = Plan {
        shares: table(host, "shares", arcs, steps)?,
        starts: host.need_numbers("starts")?.iter().map(|&start| start as usize).collect(),
        on: if switched { table(host, "on", arcs, steps)?.iter().map(|&on| on > 0.0).collect() } else { Vec::new() },
        inflow: host.need_numbers("inflow")?.chunks(steps).map(Vec::from).collect(),
    };
    plan.check(problem)?;
    Ok(plan)
}

fn put_report(host: &mut dyn Host, problem: &Problem, plan: &Plan) -> Result<(), Error> {
    let Report { trajectory, score, utilisation, balance } = Report::new(problem, plan)?;
    host.put_number("objective", score.objective);
    host.put_number("feasible", score.is_feasible().into());
    host.put_number("overflow", score.overflow);
    host.put_numbers("utilisation", &utilisation);
    host.put_numbers("balance", &balance);
    for (key, table) in
        [("queue", &trajectory.queue), ("release", &trajectory.release), ("outflow", &trajectory.outflow)]
    {
        put_table(host, key, table, problem.arcs.len());
    }
    Ok(())
}

fn put_outcome(
    host: &mut dyn Host,
    problem: &Problem,
    Outcome { status, plan, bound, .. }: Outcome,
) -> Result<(), Error> {
    host.put_status(status);
    bound.inspect(|&bound| host.put_number("bound", bound));
    put_table(host, "shares", &plan.shares, problem.arcs.len());
    put_table(host, "on", &plan.on.iter().map(|&on| on.into()).collect::<Vec<_>>(), problem.arcs.len());
    host.put_numbers("starts", &plan.starts.iter().map(|&start| start as f64).collect::<Vec<_>>());
    host.put_numbers("inflow", &plan.inflow.concat());
    put_report(host, problem, &plan)
}

pub(crate) fn simulate(host: &mut dyn Host) -> Result<(), Error> {
    let problem = problem(host)?;
    let plan = plan(host, &problem)?;
    put_report(host, &problem, &plan)
}

pub(crate) fn gradient(host: &mut dyn Host) -> Result<(), Error> {
    let problem = problem(host)?;
    let gradient = netpde_supply::gradient(&problem, &plan(host, &problem)?, host.need_number("smoothing")?);
    if !gradient.objective.is_finite() {
        return Err(netpde_supply::Error::Overflow.into());
    }
    host.put_number("objective", gradient.objective);
    host.put_numbers("capacity", &gradient.capacity);
    put_table(host, "shares", &gradient.shares, problem.arcs.len());
    put_table(host, "queuePrice", &gradient.queue_price, problem.arcs.len());
    Ok(())
}

pub(crate) fn descend(host: &mut dyn Host) -> Result<(), Error> {
    let (problem, tolerance) = (problem(host)?, host.need_number("tolerance")?);
    let outcome = match host.text("method").as_deref() {
        Some("adjoint") => host.iterate(|budget| adjoint_descent(&problem, tolerance, budget))?,
        Some("steepest") => host.iterate(|budget| steepest_descent(&problem, tolerance, budget))??,
        _ => return Err(Error::Input("method")),
    };
    put_outcome(host, &problem, outcome)
}

#[cfg(feature = "mip")]
pub(crate) fn solve_mip(host: &mut dyn Host) -> Result<(), Error> {
    use netpde_mip::Backends;
    let (problem, gap) = (problem(host)?, host.need_number("tolerance")?);
    let backends = match host.text("backends").as_deref() {
        Some("both") | None => Backends::Both,
        Some("clarabel") => Backends::ClarabelOnly,
        Some("neither") => Backends::Neither,
        Some(_) => return Err(Error::Input("backends")),
    };
    let outcome = host.iterate(|budget| netpde_mip::solve(&problem, gap, backends, budget))??;
    put_outcome(host, &problem, outcome)
}

#[cfg(feature = "mip")]
pub(crate) fn export_lp(host: &mut dyn Host) -> Result<(), Error> {
    let text = netpde_mip::lp_file(&problem(host)?)?;
    host.put_text("text", &text);
    Ok(())
}
