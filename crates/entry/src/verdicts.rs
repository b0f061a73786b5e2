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
    /// That of a state bound too. The vertex has this scenario's number.
    scenario: usize,
    /// Whether it is the ramp from the last step to the first.
    #[serde(skip)]
    wraps: bool,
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
    /// Whether the controls miss the state bounds by the least sum.
    #[serde(rename = "hasLeastMiss")]
    pub has_least_miss: bool,
    /// For transport, the limits that are broken where no control reaches.
    pub unreached: Vec<Limit>,
}

/// A limit where it is missed most, and the number of steps at which it is missed.
#[derive(Serialize, Tsify)]
pub(crate) struct Miss {
    limit: Limit,
    by: f64,
    /// What the controls must do there, plus the most that they do.
    size: f64,
    steps: usize,
}

/// What given controls miss.
#[derive(Serialize, Tsify)]
pub struct Judgement {
    penalty: f64,
    misses: Vec<Miss>,
}

/// One for each constraint.
pub(crate) struct Origins(pub Vec<Origin>);

impl Origin {
    pub fn state_bound(index: usize, vertex: u32) -> Self {
        Self { key: LimitKey::StateBounds, index, vertex, scenario: 0, wraps: false }
    }

    pub fn constraint(index: usize) -> Self {
        Self { key: LimitKey::Constraints, ..Self::state_bound(index, 0) }
    }

    pub fn ramp(control: usize, wraps: bool) -> Self {
        Self { key: LimitKey::Ramp, wraps, ..Self::state_bound(control, 0) }
    }

    pub fn within(self, scenario: usize) -> Self {
        Self { scenario, ..self }
    }
}

impl Origins {
    pub fn limit(&self, core::Row { constraint, step, side }: core::Row) -> Limit {
        let origin = self.0[constraint];
        Limit { origin, step: if origin.wraps { 0 } else { step }, side: side.into() }
    }

    pub fn binding(&self, core::Binding { row, shadow_price, twins }: core::Binding) -> Binding {
        Binding { limit: self.limit(row), cost: shadow_price, shared: twins }
    }

    pub fn conflict(&self, core::Farkas { rows, controls, miss, has_least_miss, .. }: core::Farkas) -> Conflict {
        let controls = controls.into_iter().map(|(control, side, step)| (control, side.into(), step)).collect();
        let limits = rows.into_iter().map(|row| self.limit(row.0)).collect();
        Conflict { limits, controls, miss, has_least_miss, unreached: Vec::new() }
    }

    pub fn judgement(&self, core::Appraisal { penalty, misses, .. }: core::Appraisal) -> Judgement {
        Judgement { penalty, misses: self.misses(misses) }
    }

    pub fn misses(&self, misses: Vec<core::Miss>) -> Vec<Miss> {
        misses
            .into_iter()
            .map(|miss| Miss { limit: self.limit(miss.row), by: miss.excess, size: miss.size, steps: miss.steps })
            .collect()
    }
}

/// Whether the controls of a solve can miss a limit. Finding out takes another run of the model.
pub(crate) fn may_miss(solution: &core::Solution, problem: &core::Problem) -> bool {
    problem.has_soft_rows() || solution.farkas.is_some() || solution.worst_miss.is_some()
}
