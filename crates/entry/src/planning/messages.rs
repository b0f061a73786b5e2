//! The requests and replies of the entry points for the planned model. Tables list each arc's steps in a row.

use crate::schedules::{Inflow, Schedules};
use crate::{Floats, Indices, Limits, Status};
use serde::{Deserialize, Serialize};
use tsify::Tsify;

/// A planned problem as it is stated. An arc's capacity is the schedule at its own position.
#[derive(Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct PlannedInput {
    pub(super) horizon: f64,
    pub(super) steps: usize,
    pub(super) vertices: usize,
    pub(super) from: Indices,
    pub(super) to: Indices,
    /// Seven an arc: length/velocity, buffer, stock, cost, and its maintenance's duration (−1 for none), earliest and latest.
    pub(super) arc_numbers: Floats,
    pub(super) sources: Vec<Inflow>,
    /// Three an order: vertex, due and quantity.
    pub(super) orders: Floats,
    pub(super) schedules: Schedules,
    pub(super) holding: f64,
    pub(super) backlog: f64,
    pub(super) crews: usize,
}

/// How to solve it.
#[derive(Deserialize, Tsify)]
pub struct PlannedRequest {
    pub(super) limits: Limits,
    /// Whether Clarabel may be used. In WebAssembly a panic is a trap, so the caller retries without it.
    pub(super) relax: bool,
}

/// What is decided.
#[derive(Serialize, Deserialize, Tsify)]
pub struct PlannedTables {
    pub(super) sent: Floats,
    pub(super) started: Floats,
    /// For each arc, the first step of its maintenance.
    pub(super) starts: Indices,
}

#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(super) enum BrokenRule {
    Capacity,
    Down,
    Shortage,
    Buffer,
    Unsent,
    Oversent,
    Total,
    Window,
    Crews,
}

#[derive(Serialize, Tsify)]
pub(super) struct PlannedBreach {
    pub rule: BrokenRule,
    /// Of the vertex for `unsent` and `oversent`, of the inflow for `total`, and otherwise of the arc.
    pub index: usize,
    pub step: usize,
    pub amount: f64,
}

/// What becomes of a plan.
#[derive(Serialize, Tsify)]
pub struct Replayed {
    pub(super) objective: f64,
    /// Processing, queued, under way, early and late.
    pub(super) costs: [f64; 5],
    pub(super) capacity: Floats,
    pub(super) queue: Floats,
    pub(super) inflow: Floats,
    pub(super) utilisation: Floats,
    pub(super) delays: Indices,
    pub(super) pauses: Indices,
    /// Four an order: the step when it is due, the step that completes it (−1 for none), and the parts that it lacks
    /// when it is due and at the horizon.
    pub(super) deliveries: Floats,
    pub(super) breaches: Vec<PlannedBreach>,
}

#[derive(Serialize, Tsify)]
#[serde(tag = "conflict", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub(super) enum PlannedConflict {
    Total { source: usize, least: f64, most: f64 },
    Buffers { buffers: Vec<usize>, arcs: Vec<usize>, step: usize, excess: f64, maintenance: bool },
    Crews,
}

/// A plan, and what is known about it.
#[derive(Serialize, Tsify)]
pub struct PlannedSolution {
    pub(super) status: Status,
    pub(super) reason: Option<crate::host::Reason>,
    pub(super) bound: Option<f64>,
    pub(super) history: Floats,
    pub(super) plan: PlannedTables,
    pub(super) replayed: Replayed,
    pub(super) conflict: Option<PlannedConflict>,
    /// Two an arc: for its capacity and for its buffer.
    pub(super) savings: Option<Floats>,
}
