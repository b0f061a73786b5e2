//! What the optimiser finds out about the state bounds and the rules, by their places in the request.

use crate::failure::Side;
use netpde_control as core;
use serde::Serialize;
use tsify::Tsify;

#[derive(Clone, Copy, Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
enum LimitKey {
    StateBounds,
    Constraints,
    Ramp,
}

/// What a constraint came from.
#[derive(Clone, Copy, Serialize, Tsify)]
pub(crate) struct Origin {
    key: LimitKey,
    /// The position in that key's list, or that of the control with the ramp.
    index: usize,
    /// That of a state bound.
    vertex: u32,
}

/// One side of one constraint at one step.
#[derive(Serialize, Tsify)]
pub(crate) struct Limit {
    origin: Origin,
    step: usize,
    side: Side,
}

/// A limit that binds, with its shadow price.
#[derive(Serialize, Tsify)]
pub(crate) struct Binding {
    limit: Limit,
    cost: f64,
    /// The number of limits that bind as one with it, itself among them.
    shared: usize,
}

/// Limits that cannot all hold. One of them is missed by at least `miss`.
#[derive(Serialize, Tsify)]
pub(crate) struct Conflict {
    pub limits: Vec<Limit>,
    /// The controls' bounds, each at the first step at which it takes part.
    pub controls: Vec<(usize, Side, usize)>,
    pub miss: f64,
    /// For transport, the limits that are broken where no control reaches.
    pub unreached: Vec<Limit>,
}

/// A limit where it is missed most, and the number of steps at which it is missed.
#[derive(Serialize, Tsify)]
pub(crate) struct Miss {
    limit: Limit,
    by: f64,
    steps: usize,
}

/// One for each constraint.
pub(crate) struct Origins(pub Vec<Origin>);

impl Origin {
    pub fn state_bound(index: usize, vertex: u32) -> Self {
        Self { key: LimitKey::StateBounds, index, vertex }
    }

    pub fn constraint(index: usize) -> Self {
        Self { key: LimitKey::Constraints, index, vertex: 0 }
    }

    pub fn ramp(control: usize) -> Self {
        Self { key: LimitKey::Ramp, index: control, vertex: 0 }
    }
}

impl Origins {
    pub fn limit(&self, core::Row { constraint, step, side }: core::Row) -> Limit {
        Limit { origin: self.0[constraint], step, side: side.into() }
    }

    pub fn binding(&self, core::Binding { row, shadow_price, twins }: core::Binding) -> Binding {
        Binding { limit: self.limit(row), cost: shadow_price, shared: twins }
    }

    pub fn conflict(&self, core::Farkas { rows, controls, miss, .. }: core::Farkas) -> Conflict {
        let controls = controls.into_iter().map(|(control, side, step)| (control, side.into(), step)).collect();
        let limits = rows.into_iter().map(|row| self.limit(row.0)).collect();
        Conflict { limits, controls, miss, unreached: Vec::new() }
    }

    pub fn misses(&self, misses: Vec<core::Miss>) -> Vec<Miss> {
        misses
            .into_iter()
            .map(|miss| Miss { limit: self.limit(miss.row), by: miss.excess, steps: miss.steps })
            .collect()
    }
}

/// Whether the controls of a solve can miss a limit. Finding out takes another run of the model.
pub(crate) fn may_miss(solution: &core::Solution, problem: &core::Problem) -> bool {
    problem.has_soft_rows() || solution.farkas.is_some() || solution.worst_miss.is_some()
}
