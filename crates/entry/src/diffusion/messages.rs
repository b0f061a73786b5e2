//! The requests and replies of the entry points for diffusion.

use super::problem::{Mesh, Samples};
use crate::cost::{Binding, Conflict, Cost};
use crate::failure::FieldName;
use crate::{Floats, Indices, Limits, Status};
use netpde_diffusion as core;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(super) enum DiffusionMethod {
    Cg,
    Minres,
    Gmres,
    #[default]
    Auto,
}

#[derive(Clone, Copy, Deserialize, Tsify)]
enum Preconditioner {
    S1,
    S2,
    S3,
    #[serde(rename = "none")]
    Without,
}

/// The problem's `solver`, but for its limits.
#[derive(Clone, Copy, Default, Deserialize, Tsify)]
pub struct MethodChoice {
    #[tsify(optional)]
    method: Option<DiffusionMethod>,
    #[tsify(optional)]
    preconditioner: Option<Preconditioner>,
    #[tsify(optional)]
    restart: Option<f64>,
}

impl MethodChoice {
    pub(super) fn schur(self) -> Option<core::Schur> {
        match self.preconditioner {
            Some(Preconditioner::S1) => Some(core::Schur::S1),
            Some(Preconditioner::S2) | None => Some(core::Schur::S2),
            Some(Preconditioner::S3) => Some(core::Schur::S3),
            Some(Preconditioner::Without) => None,
        }
    }

    /// What runs, and its name. `auto` runs conjugate gradients, which are the fastest on every problem.
    pub(super) fn resolve(self) -> (core::Method, DiffusionMethod) {
        let restart = self.restart.map(|restart| restart as usize);
        match self.method.unwrap_or_default() {
            DiffusionMethod::Auto | DiffusionMethod::Cg => (core::Method::Reduced, DiffusionMethod::Cg),
            DiffusionMethod::Minres => {
                (core::Method::Saddle(core::Krylov::Minres, self.schur()), DiffusionMethod::Minres)
            }
            DiffusionMethod::Gmres => {
                (core::Method::Saddle(core::Krylov::Gmres { restart }, self.schur()), DiffusionMethod::Gmres)
            }
        }
    }
}

/// Asks for the optimal controls. Their state goes to the host.
#[derive(Clone, Deserialize, Tsify)]
pub struct SolveRequest {
    pub(super) cost: Cost,
    pub(super) method: MethodChoice,
    pub(super) limits: Limits,
}

/// Asks for the best set of so many controls.
#[derive(Clone, Deserialize, Tsify)]
pub struct PlaceRequest {
    pub(super) cost: Cost,
    pub(super) size: usize,
    pub(super) limits: Limits,
}

/// The best set that was found.
#[derive(Serialize, Tsify)]
pub struct Placement {
    pub(super) status: Status,
    pub(super) chosen: Indices,
    /// No set has a lower objective. Absent where nothing is known, or no set is feasible.
    pub(super) bound: Option<f64>,
}

/// The slowest modes. Their shapes go to the host, one after another.
#[derive(Serialize, Tsify)]
pub struct Modes {
    pub(super) eigenvalues: Floats,
    pub(super) mesh: Mesh,
    /// The estimated relative error, where the eigenvalues did not settle.
    pub(super) doubt: Option<f64>,
}

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(super) enum Streamed {
    State,
    Adjoint,
}

/// Asks for the costs of given controls, step after step.
#[derive(Clone, Deserialize, Tsify)]
pub struct EvaluateRequest {
    pub(super) cost: Cost,
    pub(super) method: MethodChoice,
    pub(super) controls: Floats,
    /// What goes to the host. Without it, the reply has the gradient.
    #[tsify(optional)]
    pub(super) stream: Option<Streamed>,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(super) enum Quantity {
    Objective,
    Control,
    Flux,
}

#[derive(Serialize, Tsify)]
#[serde(tag = "warning", rename_all = "camelCase")]
pub(super) enum DiffusionWarning {
    /// The default mesh does not keep its promise. `control` is 0 for the objective.
    Mesh {
        quantity: Quantity,
        control: usize,
        error: f64,
        #[serde(rename = "atLimit")]
        at_limit: bool,
        resolved: bool,
    },
    /// The exact solution took functions for constants, after so many probes on each edge.
    ProbedConstant { probes: usize },
    /// The state bounds are infeasible by less than the default mesh's error.
    NarrowMiss,
    /// Round-off stopped the solve.
    Stalled,
}

impl From<&core::Warning> for DiffusionWarning {
    fn from(warning: &core::Warning) -> Self {
        match *warning {
            core::Warning::ProbedConstant(probes) => Self::ProbedConstant { probes },
            core::Warning::NarrowMiss => Self::NarrowMiss,
            core::Warning::Mesh { quantity, error, at_limit, resolved } => {
                let (quantity, control) = match quantity {
                    core::Quantity::Objective => (Quantity::Objective, 0),
                    core::Quantity::Control(c) => (Quantity::Control, c),
                    core::Quantity::Flux(c) => (Quantity::Flux, c),
                };
                Self::Mesh { quantity, control, error, at_limit, resolved }
            }
        }
    }
}

/// What it takes to read an answer, and to compute more of it later.
#[derive(Serialize, Tsify)]
pub(super) struct Discretisation {
    pub mesh: Mesh,
    /// The length of one step of the state.
    pub nodes: usize,
    /// Absent for a steady problem.
    pub times: Option<Floats>,
    /// The fields with functions, which must not be asked again, and for the exact solution those with formulas too.
    pub sampled: Vec<(FieldName, Samples)>,
}

/// The costs of some controls.
#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    pub(super) tracking: f64,
    pub(super) control_cost: f64,
    pub(super) flux: Floats,
    /// The state at the sensors, step after step. Absent without any.
    pub(super) readings: Option<Floats>,
    pub(super) gradient: Option<Floats>,
    /// Whether the state was left out, since it would cost far more than the solve did.
    pub(super) deferred: bool,
    pub(super) warnings: Vec<DiffusionWarning>,
    /// Absent where no state was asked for, or where it is that of the session's last answer with a state.
    pub(super) discretisation: Option<Discretisation>,
}

/// The optimal controls, step after step.
#[derive(Serialize, Tsify)]
pub struct DiffusionSolution {
    pub(super) status: Status,
    #[tsify(type = "Exclude<DiffusionMethod, \"auto\">")]
    pub(super) method: DiffusionMethod,
    pub(super) residual: f64,
    pub(super) history: Floats,
    pub(super) controls: Floats,
    pub(super) binding: Vec<Binding>,
    pub(super) conflict: Option<Conflict>,
    pub(super) answer: Answer,
}

/// The two matrices in compressed sparse rows with one pattern, and the two loads.
#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Assembled {
    pub(super) row_offsets: Indices,
    pub(super) columns: Indices,
    pub(super) stiffness: Floats,
    pub(super) mass: Floats,
    pub(super) source: Floats,
    pub(super) target: Floats,
}

/// One edge of the exact solution.
#[derive(Deserialize, Tsify)]
pub struct ExactEdge {
    /// Length, diffusion, reaction, source and target.
    pub(super) constants: (f64, f64, f64, f64, f64),
    pub(super) weight: f64,
    /// At its ends.
    pub(super) state: (f64, f64),
    /// With this, it is the adjoint state that is asked for.
    #[tsify(optional)]
    pub(super) adjoint: Option<(f64, f64)>,
}
