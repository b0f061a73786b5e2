//! Choosing the mesh.
//!
//! The default mesh is built edge by edge. `resolve` cuts an edge until the error of interpolating each field is small,
//! and `grading` then adds the thin layers that the state has beside the ends and beside jumps. That gives a *base* mesh,
//! fine enough for the answers on it and on its halved elements to show how far both are from their limit.

mod grading;
mod resolve;

use crate::model::{Error, FieldName, Form, Grading, Mesh, MeshChoice, Problem, require};
use grading::even_count;
use netpde_linalg::vector::lesser;
use resolve::Resolver;
pub(crate) use resolve::Waves;
use std::rc::Rc;

/// The memory that a default mesh may take in the solver.
const MOST_BYTES: f64 = 1.6e9;
/// The factors by which the base mesh's elements grow, in turn, until it fits.
const COARSENESS: [f64; 10] = [1.0, 1.0, 1.25, 1.6, 2.0, 2.5, 3.2, 4.0, 6.0, 10.0];
/// On a coarser base mesh than this, two answers may agree by missing the same thing.
const TRUSTED_COARSENESS: f64 = 4.0;

/// What the mesh is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The exact solution will do.
    Reduced,
    /// The saddle-point solvers and the assembled matrices need nodes, and keep far more for each.
    Nodes,
}

pub(crate) struct Choice {
    pub mesh: Rc<Mesh>,
    /// Set where `mesh` is a base mesh, whose elements are still to be split.
    pub refinement: Option<Refinement>,
}

#[derive(Clone, Copy)]
pub(crate) struct Refinement {
    /// Into how many parts each element may be split. It is at least 2.
    pub most_parts: u32,
    /// Whether the base mesh shows all that the data and the layers do.
    pub resolved: bool,
}

/// So many `scenarios` share the memory.
pub(crate) fn choose(problem: Problem, purpose: Purpose, scenarios: usize) -> Result<Choice, Error> {
    let (operator, domain) = (problem.operator, &*problem.operator.domain);
    let exact_will_do = purpose == Purpose::Reduced && domain.time.is_none();
    let varies = |name: &FieldName| problem.field(*name).varies_along(domain.edges());
    let mesh = match &operator.mesh {
        MeshChoice::Exact if !exact_will_do => return Err(Error::NeedsMesh),
        MeshChoice::Default if !exact_will_do || FieldName::ALL.iter().any(varies) => {
            return by_error(problem, room(problem, purpose, scenarios));
        }
        MeshChoice::Exact | MeshChoice::Default => Rc::default(),
        MeshChoice::Intervals(count) => even(problem, |_| *count)?,
        MeshChoice::MaxStep(step) => even(problem, |length| (length / step * (1.0 - 1e-12)).ceil().max(1.0))?,
        MeshChoice::Given(mesh) => mesh.clone(),
    };
    require(mesh.fits(domain.edges()) && (exact_will_do || !mesh.is_exact()), "mesh")?;
    Ok(Choice { mesh, refinement: None })
}

/// Equal elements on each edge, as many as `count` gives for its length.
#[inline(never)]
fn even(problem: Problem, count: impl Fn(f64) -> f64) -> Result<Rc<Mesh>, Error> {
    let domain = &problem.operator.domain;
    let nodes = domain.length.iter().fold(domain.vertices as f64, |nodes, &length| nodes + (count(length) - 1.0));
    if nodes * domain.steps() as f64 > problem.operator.most_unknowns {
        return Err(Error::TooLarge { field: None, count: nodes * domain.steps() as f64 });
    }
    Ok(Rc::new(Mesh::even(domain.length.iter().map(|&length| count(length) as u32).collect())))
}

/// The most elements that a default mesh may have.
fn room(problem: Problem, purpose: Purpose, scenarios: usize) -> f64 {
    let domain = &problem.operator.domain;
    let timed = |name: FieldName| f64::from(problem.field(name).varies_in_time());
    // A few long edges leave most SIMD lanes empty.
    let lanes = if domain.edges() < 16 { 4.0 } else { 1.5 };
    let in_lanes = 8.0 * (timed(FieldName::Source) + timed(FieldName::Target))
        + 56.0 * timed(FieldName::Diffusion).max(timed(FieldName::Reaction)).max(timed(FieldName::Storage))
        + 16.0 * (timed(FieldName::Storage) + timed(FieldName::Weight));
    let each_step = f64::from(domain.time.is_some()) * (8.0 + (lanes + 1.0) * in_lanes)
        + f64::from(purpose == Purpose::Nodes) * 100.0 * lanes;
    let krylov = f64::from(domain.is_periodic()) * 300.0 * lanes;
    let (once, steps) =
        (if domain.time.is_some() { 100.0 + 120.0 * lanes + krylov } else { 100.0 }, domain.steps() as f64);
    let nodes = (MOST_BYTES / (once + steps * each_step)).min(problem.operator.most_unknowns / steps);
    nodes / scenarios as f64 - domain.vertices as f64 + domain.edges() as f64
}

fn by_error(problem: Problem, room: f64) -> Result<Choice, Error> {
    let edges = problem.operator.domain.edges() as f64;
    let refinable = |mesh: Rc<Mesh>, resolved: bool| {
        let most_parts = ((room / (mesh.interior_nodes() as f64 + edges)) as u32).max(2);
        Ok(Choice { mesh, refinement: Some(Refinement { most_parts, resolved }) })
    };
    for (attempt, coarseness) in COARSENESS.into_iter().enumerate() {
        if let Some((mesh, resolved)) = base_mesh(Resolver::new(problem, coarseness, None), attempt > 0, 0.5 * room)? {
            return refinable(Rc::new(mesh), resolved && coarseness <= TRUSTED_COARSENESS);
        }
    }
    let count = (0.5 * room / edges).floor().max(1.0);
    even(problem, |_| 2.0 * count)?;
    refinable(even(problem, |_| count)?, false)
}

/// A base mesh for modes, and whether it resolves the data. `None` if it has more than `room` elements.
pub(crate) fn for_waves(problem: Problem, waves: Waves, room: f64) -> Result<Option<(Mesh, bool)>, Error> {
    base_mesh(Resolver::new(problem, 1.0, Some(waves)), false, room)
}

/// The mesh, and whether it resolves the data. `None` if it has more than `room` elements.
///
/// Sparing the layers at quiet vertices spoils an edge's symmetry, which the reduced-order model needs. So that is done only
/// to save room.
fn base_mesh(mut resolver: Resolver, spare_quiet: bool, room: f64) -> Result<Option<(Mesh, bool)>, Error> {
    let (problem, coarseness) = (resolver.problem, resolver.coarseness);
    let domain = &*problem.operator.domain;
    let quiet = if spare_quiet { quiet_vertices(problem) } else { Vec::new() };
    let forms = |e: usize| FieldName::ALL.map(|name| problem.field(name).on(e));
    let has_layers = |e: usize| [domain.tail[e], domain.head[e]].map(|v| quiet.get(v as usize) != Some(&true));
    let key = |e: usize| (domain.length[e], has_layers(e));
    let (mut mesh, mut total) = (Mesh::default(), 0.0);
    for e in 0..domain.edges() {
        let alike = e > 0 && key(e) == key(e - 1) && forms(e).into_iter().zip(forms(e - 1)).all(|(a, b)| a.is_like(b));
        let (count, grading) = if alike {
            (mesh.intervals[e - 1], mesh.gradings[e - 1].clone())
        } else {
            let Some(cut) = resolver.cut(e, room - total)? else { return Ok(None) };
            even_if_cheap(grading::grade(&cut.stretches, has_layers(e), coarseness), cut.pieces)
        };
        mesh.intervals.push(count);
        mesh.gradings.push(grading);
        total += f64::from(count);
        if total > room {
            return Ok(None);
        }
    }
    if mesh.gradings.iter().all(Option::is_none) {
        mesh.gradings = Vec::new();
    }
    Ok(Some((mesh, resolver.resolved)))
}

/// The free vertices where no layer can arise: their edges have the same constant data, and either end there, or are too
/// long for a layer to come through from the other end.
fn quiet_vertices(problem: Problem) -> Vec<bool> {
    let domain = &problem.operator.domain;
    let constants = |e: usize| {
        let data @ [diffusion, reaction, storage, ..] = FieldName::ALL.map(|name| match problem.field(name).on(e) {
            Form::Samples(profile) if !profile.varies() => profile.0[0],
            _ => f64::NAN,
        });
        let reach = (diffusion / (reaction + storage * domain.rate() / domain.steps() as f64)).sqrt();
        (data, domain.length[e] > 20.0 * reach)
    };
    let (mut quiet, mut last_edge) = (vec![true; domain.vertices], vec![None; domain.vertices]);
    let lumps = domain.lumps.iter().map(|lump| &lump.vertex);
    domain.controls.iter().chain(&domain.fixed).chain(lumps).for_each(|&v| quiet[v as usize] = false);
    for e in 0..domain.edges() {
        let (data, is_long) = constants(e);
        for v in <[usize; 2]>::from(domain.ends(e)) {
            quiet[v] &= match last_edge[v].replace(e) {
                None => data.iter().all(|value| !value.is_nan()),
                Some(other) => is_long && constants(other) == (data, true),
            };
        }
    }
    quiet
}

/// Equal elements are cheaper to solve on and to keep, so they are taken where few more of them do as well.
fn even_if_cheap(grading: Grading, pieces: Option<usize>) -> (u32, Option<Rc<Grading>>) {
    let (count, narrowest) = (grading.widths.len(), grading.widths.iter().copied().fold(1.0, lesser));
    match pieces.map(|pieces| even_count(narrowest, pieces)).filter(|&even| even <= 1.4 * count as f64) {
        Some(even) => (even as u32, None),
        None => (count as u32, Some(Rc::new(grading))),
    }
}
