//! The requests and replies of the entry points for supply networks. Tables list each arc's steps in a row.

use crate::schedules::{Inflow, Schedules};
use crate::{Floats, Indices, Limits, Status};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

/// One entry an arc. Its capacity is the schedule at its own position.
#[derive(Clone, Deserialize, Tsify)]
pub(super) struct Arcs {
    pub from: Indices,
    pub to: Indices,
    /// Seven an arc: length, velocity, buffer, maintenance, minUp (−1 without switching), minDown and runningCost.
    pub numbers: Floats,
}

#[derive(Clone, Deserialize, Tsify)]
pub(super) struct TrackingTerm {
    pub factor: f64,
    pub arcs: Vec<usize>,
    /// A position among the schedules.
    pub demand: usize,
}

#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(super) struct Terms {
    pub inventory: f64,
    pub squared_inventory: f64,
    pub uniform: Floats,
    pub harmonic: Floats,
    pub tracking: Vec<TrackingTerm>,
}

/// A supply problem as it is stated.
#[derive(Clone, Deserialize, Tsify)]
pub struct SupplyInput {
    pub(super) vertices: usize,
    pub(super) arcs: Arcs,
    pub(super) sources: Vec<Inflow>,
    pub(super) objective: Terms,
    pub(super) schedules: Schedules,
    pub(super) horizon: f64,
    #[tsify(optional)]
    pub(super) steps: Option<f64>,
    #[tsify(optional)]
    pub(super) epsilon: Option<f64>,
    pub(super) cells: f64,
}

/// The time grid of a problem, which the caller must check against its limits before it asks for more.
#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Survey {
    pub(super) steps: f64,
    pub(super) epsilon: f64,
    /// The fewest stable steps, the longest stable step, and the arc that sets it unless ε does.
    pub(super) least: f64,
    pub(super) longest: f64,
    pub(super) limiting_arc: Option<usize>,
    /// The steps of each arc's maintenance.
    pub(super) pauses: Vec<f64>,
    /// Whether `auto` must start in the module with the mixed-integer solver.
    pub(super) needs_mip: bool,
}

/// All decisions. `on` is empty where no arc is switched off, and an inflow of NaN is the problem's own.
#[derive(Clone, Serialize, Deserialize, Tsify)]
pub struct PlanTables {
    pub(super) shares: Floats,
    pub(super) starts: Indices,
    pub(super) on: Floats,
    pub(super) inflow: Floats,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(super) enum SupplyMethod {
    Auto,
    Adjoint,
    Steepest,
    Mip,
}

/// The back ends that the mixed-integer method may use.
#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(super) enum Backends {
    Both,
    Clarabel,
    Neither,
}

/// The descent's outcome, for `auto` to go on from.
#[derive(Clone, Deserialize, Tsify)]
#[cfg_attr(not(feature = "mip"), expect(dead_code))]
pub(super) struct Handover {
    pub plan: PlanTables,
    #[tsify(optional)]
    pub bound: Option<f64>,
    pub converged: bool,
}

/// Asks for a plan.
#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct PlanRequest {
    pub(super) method: SupplyMethod,
    pub(super) limits: Limits,
    /// The most arcs × steps × cells on which `auto` may go on to the mixed-integer model.
    pub(super) most_for_mip: f64,
    #[tsify(optional)]
    #[cfg_attr(not(feature = "mip"), expect(dead_code))]
    pub(super) backends: Option<Backends>,
    #[tsify(optional)]
    #[cfg_attr(not(feature = "mip"), expect(dead_code))]
    pub(super) start: Option<Handover>,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(super) enum Subject {
    Inflow,
    UpperInflow,
    Capacity,
    Demand,
    Maintenance,
}

#[derive(Serialize, Tsify)]
#[serde(tag = "warning", rename_all = "camelCase")]
pub(super) enum SupplyWarning {
    /// The grid counts an amount otherwise than it is stated. `index` is that of a source, an arc or a tracking term.
    Miscount { subject: Subject, index: usize, stated: f64, counted: f64 },
    /// A piece of a schedule is shorter than the chosen step.
    Smeared { shortest: f64 },
    /// Inventory weighs an arc's length, which here is not its time under way.
    Velocity { arc: usize },
    /// The limits of a source allow from `least` to `most` parts, and not its total.
    Total { source: usize, least: f64, most: f64 },
    /// No plan keeps this buffer or, unless it is `certain`, all buffers. Without `proved`, none was found.
    Overflow { arc: usize, step: usize, certain: bool, proved: bool },
    /// This arc's flow alone can fill its buffer, unless ε is at most `epsilon`.
    FreeFlow { arc: usize, epsilon: f64 },
}

/// What a plan leads to.
#[derive(Serialize, Tsify)]
pub struct Simulated {
    pub(super) objective: f64,
    pub(super) feasible: bool,
    pub(super) overflow: f64,
    pub(super) utilisation: Floats,
    /// Entered, delivered, queued and in transit.
    pub(super) balance: [f64; 4],
    pub(super) queue: Floats,
    pub(super) release: Floats,
    pub(super) outflow: Floats,
    pub(super) warnings: Vec<SupplyWarning>,
}

/// The best plan that was found.
#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct SupplySolution {
    /// Set where `auto` should go on from here in the other module, for so many seconds.
    pub(super) seconds_for_mip: Option<f64>,
    pub(super) status: Status,
    pub(super) reason: Option<crate::host::Reason>,
    pub(super) bound: Option<f64>,
    pub(super) history: Floats,
    pub(super) plan: PlanTables,
    pub(super) simulated: Simulated,
}

/// The objective's derivatives.
#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Derivatives {
    pub(super) objective: f64,
    pub(super) capacity: Floats,
    pub(super) shares: Floats,
    pub(super) queue_price: Floats,
}
