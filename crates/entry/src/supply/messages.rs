//! The requests and replies of the entry points for supply networks. Tables list each arc's steps in a row.

use crate::{Floats, Indices, Limits, Status};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

/// One entry an arc.
#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(super) struct Arcs {
    pub from: Indices,
    pub to: Indices,
    pub length: Floats,
    pub velocity: Floats,
    pub buffer: Floats,
    pub pause: Floats,
    /// 0 for an arc that cannot be switched.
    pub min_up: Floats,
    pub min_down: Floats,
    pub running_cost: Floats,
    pub capacity: Floats,
}

#[derive(Clone, Deserialize, Tsify)]
pub(super) struct Sources {
    pub vertices: Indices,
    pub lower: Floats,
    pub upper: Floats,
    /// Negative where there is none.
    pub total: Floats,
}

#[derive(Clone, Deserialize, Tsify)]
pub(super) struct TrackingTerm {
    pub factor: f64,
    pub arcs: Vec<usize>,
    pub demand: Floats,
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

/// A supply problem on its time grid.
#[derive(Clone, Deserialize, Tsify)]
pub struct SupplyInput {
    pub(super) vertices: usize,
    pub(super) arcs: Arcs,
    pub(super) sources: Sources,
    pub(super) objective: Terms,
    pub(super) horizon: f64,
    pub(super) steps: usize,
    pub(super) epsilon: f64,
    pub(super) cells: usize,
}

/// All decisions. `on` is empty where no arc is switched off.
#[derive(Clone, Serialize, Deserialize, Tsify)]
pub struct PlanTables {
    pub(super) shares: Floats,
    pub(super) starts: Indices,
    pub(super) on: Floats,
    pub(super) inflow: Floats,
}

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(super) enum SupplyMethod {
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

/// Asks for a plan.
#[derive(Clone, Deserialize, Tsify)]
pub struct PlanRequest {
    pub(super) method: SupplyMethod,
    pub(super) limits: Limits,
    #[tsify(optional)]
    #[cfg_attr(not(feature = "mip"), expect(dead_code))]
    pub(super) backends: Option<Backends>,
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
}

/// The best plan that was found.
#[derive(Serialize, Tsify)]
pub struct SupplySolution {
    pub(super) status: Status,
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
