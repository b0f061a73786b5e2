//! Splits the elements of a base mesh until the answer keeps the default mesh's promise.

use super::estimate::{Quantity, largest_difference};
use super::level::{Evaluation, Level};
use super::meshes::Meshes;
use crate::model::{Error, Functions};
use crate::space::choice::Refinement;
use netpde_common::tolerance::MESH_ERROR;
use netpde_control as control;

/// One refinement splits each element into at most this many.
const LONGEST_LEAP: f64 = 8.0;
/// Refinement ends after this many rounds that did not lower the estimate.
const IDLE_ROUNDS: usize = 3;

/// What may make an answer less than it seems.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Warning {
    /// The default mesh does not keep its promise.
    Mesh {
        /// The least settled part of the answer.
        quantity: Quantity,
        /// Its estimated relative error.
        error: f64,
        /// Whether the mesh is at its limit of size. Otherwise finer ones did not help.
        at_limit: bool,
        /// Whether the mesh resolves the data. If not, the error may be above its estimate.
        resolved: bool,
    },
    /// The state bounds are infeasible by less than the default mesh's error.
    NarrowMiss,
    /// The exact solution takes each function for a constant, after asking it at so many points of each edge.
    ProbedConstant(usize),
}

/// Which mesh a task runs on.
#[derive(Clone, Copy)]
pub(super) enum Stage<'a> {
    /// A given mesh, or the exact solution.
    Only,
    /// The base of a default mesh, whose answer is only compared with, unless the time runs out.
    Base,
    /// A finer one, with the controls from the mesh before.
    Finer(&'a [f64]),
}

/// Gives an answer, and whether it was finished and not cut short by a limit.
pub(super) type Task<'a> = &'a mut dyn FnMut(&mut Level, Stage) -> Result<(Evaluation, bool), Error>;

/// The answer of `task` on the last mesh, which `meshes` then has as its latest.
pub(super) fn refine(
    meshes: &mut Meshes,
    functions: &dyn Functions,
    refinement: Refinement,
    cost: &control::Problem,
    task: Task,
) -> Result<(Evaluation, Option<Warning>), Error> {
    let (mut coarse, may_go_on) = task(meshes.level(1, functions)?, Stage::Base)?;
    if !may_go_on {
        return Ok((coarse, None));
    }
    let (mut coarse_parts, mut parts, mut least_error, mut idle_rounds) = (1, 2, f64::INFINITY, 0);
    loop {
        let level = meshes.level(parts, functions)?;
        let (fine, finished) = task(level, Stage::Finer(&coarse.controls))?;
        if !finished {
            return Ok((fine, None));
        }
        let (difference, quantity) = largest_difference(&coarse, &fine, level, cost);
        let leap = f64::from(parts) / f64::from(coarse_parts);
        let error = difference / (leap - 1.0);
        idle_rounds += usize::from(error > 0.5 * least_error || difference > 0.5);
        // If errors do fall with h², the next difference is this answer's error.
        let wanted = (1.0 + 1.25 * difference / (leap * leap - 1.0) / MESH_ERROR).ceil().clamp(2.0, LONGEST_LEAP);
        let next = parts.saturating_mul(wanted as u32).min(refinement.most_parts);
        let at_limit = 2 * next < 3 * parts;
        if error <= MESH_ERROR || at_limit || idle_rounds == IDLE_ROUNDS {
            let resolved = refinement.resolved;
            return Ok((
                fine,
                (error > MESH_ERROR || !resolved).then_some(Warning::Mesh { quantity, error, at_limit, resolved }),
            ));
        }
        (coarse, coarse_parts, parts, least_error) = (fine, parts, next, least_error.min(error));
    }
}
