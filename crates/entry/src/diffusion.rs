//! Entry points for diffusion on metric graphs.

use crate::host::{Error, Host};
use netpde_diffusion::{Cost, Data, Field, Krylov, Method, Network, Schur, Solver, Time, exact_point};

fn field(host: &dyn Host, values: &'static str, offsets: &'static str) -> Result<Field, Error> {
    Ok(Field { values: host.need_numbers(values)?, offsets: host.need_indices(offsets)? })
}

fn network(host: &dyn Host) -> Result<Network, Error> {
    let time = host.number("horizon").zip(host.number("steps"));
    Ok(Network {
        vertices: host.need_number("vertices")? as usize,
        tail: host.need_indices("tail")?,
        head: host.need_indices("head")?,
        length: host.need_numbers("length")?,
        intervals: host.indices("intervals"),
        diffusion: field(host, "diffusion", "diffusionOffsets")?,
        reaction: field(host, "reaction", "reactionOffsets")?,
        controls: host.need_indices("controls")?,
        fixed: host.need_indices("fixed")?,
        time: time.map(|(horizon, steps)| Time { horizon, steps: steps as usize }),
    })
}

fn data(host: &dyn Host) -> Result<Data, Error> {
    Ok(Data {
        source: field(host, "source", "sourceOffsets")?,
        target: field(host, "target", "targetOffsets")?,
        initial: field(host, "initial", "initialOffsets")?,
        source_schedule: host.need_numbers("sourceSchedule")?,
        target_schedule: host.need_numbers("targetSchedule")?,
        fixed_values: host.need_numbers("fixedValues")?,
    })
}

fn schur(host: &dyn Host) -> Result<Option<Schur>, Error> {
    match host.text("preconditioner").as_deref() {
        Some("S1") => Ok(Some(Schur::S1)),
        Some("S2") | None => Ok(Some(Schur::S2)),
        Some("S3") => Ok(Some(Schur::S3)),
        Some("none") => Ok(None),
        Some(_) => Err(Error::Input("preconditioner")),
    }
}

/// Factorises on the first call. Later calls take new data where `newData` is set.
pub(crate) fn prepare<'a>(slot: &'a mut Option<Solver>, host: &dyn Host) -> Result<&'a mut Solver, Error> {
    let Some(solver) = slot else { return Ok(slot.insert(Solver::new(network(host)?, data(host)?)?)) };
    if host.number("newData").is_some() {
        solver.set_data(data(host)?)?;
    }
    Ok(solver)
}

pub(crate) fn solve(solver: &mut Solver, host: &mut dyn Host) -> Result<(), Error> {
    let cost = Cost {
        beta: host.need_number("beta")?,
        lower: host.need_numbers("lower")?,
        upper: host.need_numbers("upper")?,
    };
    let method = match host.text("method").as_deref() {
        Some("cg") => Method::Reduced,
        Some("minres") => Method::Saddle(Krylov::Minres, schur(host)?),
        Some("gmres") => {
            Method::Saddle(Krylov::Gmres { restart: host.number("restart").map(|n| n as usize) }, schur(host)?)
        }
        _ => return Err(Error::Input("method")),
    };
    let tolerance = host.need_number("tolerance")?;
    let solution = host.iterate(|budget| solver.solve(&cost, method, tolerance, budget))??;
    host.put_status(solution.status);
    host.put_number("residual", solution.residual);
    host.put_numbers("u", &solution.controls);
    report(solver, &solution.controls, host)
}

pub(crate) fn evaluate(solver: &mut Solver, host: &mut dyn Host) -> Result<(), Error> {
    report(solver, &host.need_numbers("u")?, host)
}

/// The costs at `u`, and the array of mesh size that `field` names, if any.
fn report(solver: &mut Solver, u: &[f64], host: &mut dyn Host) -> Result<(), Error> {
    let evaluation = solver.evaluate(u, host.need_number("beta")?)?;
    host.put_number("tracking", evaluation.tracking);
    host.put_number("controlCost", evaluation.control_cost);
    host.put_numbers("gradient", &evaluation.gradient);
    host.put_numbers("flux", &evaluation.inflow);
    let Some(field) = host.text("field") else { return Ok(()) };
    host.begin("field", solver.network().nodes() * solver.network().steps());
    let sink = &mut |values: &[f64]| host.append(values);
    Ok(if field == "adjoint" { solver.adjoint(u, sink) } else { solver.state(u, sink) }?)
}

/// The continuous solution along one edge, from its end values.
pub(crate) fn exact_points(host: &mut dyn Host) -> Result<(), Error> {
    let constants = host.need_numbers("constants")?.try_into().map_err(|_| Error::Input("constants"))?;
    let [y0, y1, p0, p1] = host.need_numbers("ends")?.try_into().map_err(|_| Error::Input("ends"))?;
    let points = host.need_numbers("positions")?.into_iter().map(|x| exact_point(constants, [y0, y1], [p0, p1], x));
    let (state, adjoint): (Vec<f64>, Vec<f64>) = points.unzip();
    host.put_numbers("state", &state);
    host.put_numbers("adjoint", &adjoint);
    Ok(())
}

pub(crate) fn assemble(host: &mut dyn Host) -> Result<(), Error> {
    let matrices = netpde_diffusion::assemble(&network(host)?, &data(host)?)?;
    let as_numbers = |indices: &[usize]| indices.iter().map(|&i| i as f64).collect::<Vec<_>>();
    // The two matrices have one pattern.
    host.put_numbers("rowOffsets", &as_numbers(matrices.mass.row_offsets()));
    host.put_numbers("columns", &as_numbers(matrices.mass.col_indices()));
    host.put_numbers("stiffness", matrices.stiffness.values());
    host.put_numbers("mass", matrices.mass.values());
    host.put_numbers("source", &matrices.source);
    host.put_numbers("target", &matrices.target);
    Ok(())
}

/// Only the host binary calls this, so its dense algebra stays out of WebAssembly.
pub fn spectrum(host: &mut dyn Host) -> Result<(), Error> {
    let values = netpde_diffusion::spectrum(&network(host)?, &data(host)?, host.need_number("beta")?, schur(host)?)?;
    host.put_numbers("eigenvalues", &values);
    Ok(())
}
