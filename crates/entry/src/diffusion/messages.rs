//! The requests and replies of the entry points for diffusion.

use super::problem::{Mesh, Samples};
use crate::cost::{Cost, Sizes};
use crate::failure::FieldName;
use crate::host::Reason;
use crate::verdicts::{Binding, Conflict, Limit, Miss, Origin, Origins};
use crate::{Failure, Floats, Host, Indices, Limits, Status};
use netpde_common::budget::Budget;
use netpde_control as control;
use netpde_diffusion as core;
use netpde_solvers::highs::Access;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

/// The share of a time limit that goes to choosing the controls. The rest is for solving with them.
const PLACING_SHARE: f64 = 0.85;

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
enum DiffusionMethod {
    Cg,
    Minres,
    Gmres,
    #[default]
    Auto,
}

/// What found the controls.
#[derive(Clone, Copy, Serialize, Tsify)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum MethodName {
    Cg,
    Minres,
    Gmres,
    ActiveSet,
    Simplex,
    InteriorPoint,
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
    pub(crate) fn schur(self) -> Option<core::Schur> {
        match self.preconditioner {
            Some(Preconditioner::S1) => Some(core::Schur::S1),
            Some(Preconditioner::S2) | None => Some(core::Schur::S2),
            Some(Preconditioner::S3) => Some(core::Schur::S3),
            Some(Preconditioner::Without) => None,
        }
    }

    /// What solves for the controls that are not at a bound, and its name.
    pub(crate) fn resolve(self) -> (core::Method, MethodName) {
        let restart = self.restart.map(|restart| restart as usize);
        match self.method.unwrap_or_default() {
            DiffusionMethod::Auto | DiffusionMethod::Cg => (core::Method::Reduced, MethodName::Cg),
            DiffusionMethod::Minres => (core::Method::Saddle(core::Krylov::Minres, self.schur()), MethodName::Minres),
            DiffusionMethod::Gmres => {
                (core::Method::Saddle(core::Krylov::Gmres { restart }, self.schur()), MethodName::Gmres)
            }
        }
    }
}

/// How much of a state is sent at once.
#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Postponed {
    Vertices,
    Later,
}

/// Asks for the optimal controls. Their state goes to the host.
#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct SolveRequest {
    pub(crate) cost: Cost,
    pub(crate) method: MethodChoice,
    pub(crate) limits: Limits,
    /// Leaves the whole state for a call of its own.
    #[tsify(optional)]
    pub(crate) state: Option<Postponed>,
    /// Controls to start from, step after step.
    #[tsify(optional)]
    pub(crate) start: Option<Floats>,
}

/// Asks for the best set of controls.
#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct PlaceRequest {
    pub(crate) cost: Cost,
    /// Without it, a set has any number of the controls with a fixed cost, and all others.
    #[tsify(optional)]
    pub(crate) size: Option<usize>,
    /// For each control, that cost over the length of a step, or NaN.
    #[tsify(optional)]
    pub(crate) fixed_costs: Option<Floats>,
    pub(crate) limits: Limits,
}

impl PlaceRequest {
    /// The limit on iterations is left to the solve that follows.
    pub(crate) fn run(
        self,
        sizes: &Sizes,
        host: &dyn Host,
        select: impl FnOnce(&control::Problem, Option<usize>, Access, &mut Budget) -> Result<control::Selection, Failure>,
    ) -> Result<Placement, Failure> {
        let fixed_costs =
            self.fixed_costs.unwrap_or_default().0.into_iter().map(|cost| (!cost.is_nan()).then_some(cost)).collect();
        let problem = control::Problem { fixed_costs, ..self.cost.into_costs(sizes, true).problem };
        // A request for HiGHS in the middle of a search would throw that search away.
        let highs = match host.highs() {
            Access::OnRequest if problem.may_use_simplex(sizes.steps) => return Err(Failure::NeedsHighs),
            Access::OnRequest => Access::Absent,
            access => access,
        };
        let limits =
            Limits { time_limit: self.limits.time_limit.map(|seconds| PLACING_SHARE * seconds), ..Limits::default() };
        let found =
            limits.run(host, usize::MAX, f64::INFINITY, |budget| select(&problem, self.size, highs, budget)).0?;
        let indices = |set: Vec<usize>| Indices(set.into_iter().map(|c| c as u32).collect());
        Ok(Placement {
            status: found.status.into(),
            reason: found.reason.map(Into::into),
            chosen: indices(found.chosen),
            bound: found.bound.is_finite().then_some(found.bound),
            alternatives: found.alternatives.into_iter().map(|(set, cost)| (indices(set), cost)).collect(),
        })
    }
}

/// The best set that was found.
#[derive(Serialize, Tsify)]
pub struct Placement {
    status: Status,
    /// Why there is no proof.
    reason: Option<Reason>,
    chosen: Indices,
    /// No set has a lower objective. Absent where nothing is known, or no set is feasible.
    bound: Option<f64>,
    /// The best sets that were tried, with their objectives.
    alternatives: Vec<(Indices, f64)>,
}

/// The slowest modes. Their shapes go to the host, one after another.
#[derive(Serialize, Tsify)]
pub struct Modes {
    pub(crate) eigenvalues: Floats,
    pub(crate) mesh: Mesh,
    /// The estimated relative error, where the eigenvalues did not settle.
    pub(crate) doubt: Option<f64>,
}

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Streamed {
    State,
    Adjoint,
    /// Along each edge, from its tail to its head.
    Flux,
}

/// Asks for the costs of given controls, step after step.
#[derive(Clone, Deserialize, Tsify)]
pub struct EvaluateRequest {
    pub(crate) cost: Cost,
    pub(crate) method: MethodChoice,
    pub(crate) controls: Floats,
    /// What goes to the host. Without it, the reply has the gradient.
    #[tsify(optional)]
    pub(crate) stream: Option<Streamed>,
    /// Whether the reply lists the limits that these controls miss.
    #[tsify(optional)]
    pub(crate) judge: Option<bool>,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(crate) enum Quantity {
    Objective,
    Control,
    Flux,
}

#[derive(Serialize, Tsify)]
#[serde(tag = "warning", rename_all = "camelCase")]
pub(crate) enum ControlWarning {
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
    /// So much of a control's dose came while no water passed.
    LostDose { control: usize, mass: f64 },
}

impl From<&core::Warning> for ControlWarning {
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
pub(crate) struct Discretisation {
    pub mesh: Mesh,
    /// The length of one step of the state.
    pub nodes: usize,
    /// Absent for a steady problem.
    pub times: Option<Floats>,
    /// The fields with functions, which must not be asked again, and for the exact solution those with formulas too.
    pub sampled: Vec<(FieldName, Samples)>,
}

/// The costs of some controls.
#[derive(Default, Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    pub(crate) tracking: f64,
    pub(crate) control_cost: f64,
    pub(crate) penalty: f64,
    /// Absent where they were not looked for.
    pub(crate) misses: Option<Vec<Miss>>,
    pub(crate) flux: Floats,
    /// The state at the sensors, step after step. Absent without any.
    pub(crate) readings: Option<Floats>,
    pub(crate) gradient: Option<Floats>,
    /// Whether the state was left out, since it would cost far more than the solve did.
    pub(crate) deferred: bool,
    pub(crate) warnings: Vec<ControlWarning>,
    /// Absent where no state was asked for, or where it is that of the session's last answer with a state.
    pub(crate) discretisation: Option<Discretisation>,
    /// Where there are several and a state was asked for, the answer in each with its state at the vertices. The host
    /// then gets no state.
    #[cfg_attr(small_module, serde(skip))]
    pub(crate) scenarios: Option<Vec<(Answer, Floats)>>,
}

impl Answer {
    /// That of one scenario, without warnings.
    pub(crate) fn within_scenario(
        control::Appraisal { tracking, penalty, readings, misses }: control::Appraisal,
        origins: &Origins,
        control_cost: f64,
        flux: Vec<f64>,
        discretisation: Discretisation,
    ) -> Self {
        Self {
            tracking,
            control_cost,
            penalty,
            misses: Some(origins.misses(misses)),
            flux: Floats(flux),
            readings: (!readings.is_empty()).then_some(Floats(readings)),
            discretisation: Some(discretisation),
            ..Self::default()
        }
    }
}

/// The optimal controls, step after step.
#[derive(Serialize, Tsify)]
pub struct ControlSolution {
    pub(crate) status: Status,
    pub(crate) reason: Option<Reason>,
    pub(crate) method: MethodName,
    pub(crate) residual: f64,
    pub(crate) history: Floats,
    pub(crate) controls: Floats,
    pub(crate) binding: Vec<Binding>,
    /// Groups that bind as one.
    pub(crate) twins: Vec<Vec<Origin>>,
    pub(crate) conflict: Option<Conflict>,
    /// The limit that a stopped answer misses most, and by how much.
    pub(crate) miss: Option<(Limit, f64)>,
    pub(crate) answer: Answer,
}

impl ControlSolution {
    /// `krylov` names the method for the controls that are not at a bound.
    pub(crate) fn new(
        solution: control::Solution,
        origins: &Origins,
        krylov: MethodName,
        history: Vec<f64>,
        answer: Answer,
    ) -> Self {
        // The small module has no rows, and so needs no code to describe them.
        let solution = match cfg!(small_module) {
            true => {
                control::Solution { binding: Vec::new(), twins: Vec::new(), farkas: None, worst_miss: None, ..solution }
            }
            false => solution,
        };
        Self {
            status: solution.status.into(),
            reason: solution.reason.map(Into::into),
            method: match solution.method {
                control::Method::Krylov => krylov,
                control::Method::ActiveSet => MethodName::ActiveSet,
                control::Method::Simplex => MethodName::Simplex,
                control::Method::InteriorPoint => MethodName::InteriorPoint,
            },
            residual: solution.residual,
            history: Floats(history),
            controls: Floats(solution.controls),
            binding: solution.binding.into_iter().map(|entry| origins.binding(entry)).collect(),
            twins: solution.twins.iter().map(|group| group.iter().map(|&j| origins.0[j]).collect()).collect(),
            conflict: solution.farkas.map(|farkas| origins.conflict(farkas)),
            miss: solution.worst_miss.map(|(row, excess)| (origins.limit(row), excess)),
            answer,
        }
    }
}

/// The two matrices in compressed sparse rows with one pattern, and the two loads.
#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Assembled {
    pub(crate) row_offsets: Indices,
    pub(crate) columns: Indices,
    pub(crate) stiffness: Floats,
    pub(crate) mass: Floats,
    pub(crate) source: Floats,
    pub(crate) target: Floats,
}

/// One edge of the exact solution.
#[derive(Deserialize, Tsify)]
pub struct ExactEdge {
    /// Length, diffusion, reaction, source and target.
    pub(crate) constants: (f64, f64, f64, f64, f64),
    pub(crate) weight: f64,
    /// At its ends.
    pub(crate) state: (f64, f64),
    /// With this, it is the adjoint state that is asked for.
    #[tsify(optional)]
    pub(crate) adjoint: Option<(f64, f64)>,
}
