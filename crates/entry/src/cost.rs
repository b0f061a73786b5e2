//! The optimiser's cost as it crosses the boundary, and what it finds out about the state bounds.

use crate::failure::Side;
use crate::{Failure, Floats, Indices};
use netpde_optimise as core;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

#[derive(Clone, Deserialize, Tsify)]
struct Sensors {
    vertices: Indices,
    weights: Floats,
    /// Sensor after sensor, each with all steps.
    targets: Floats,
}

#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
struct StateBound {
    vertices: Indices,
    #[tsify(optional)]
    lower: Option<f64>,
    #[tsify(optional)]
    upper: Option<f64>,
    first_step: usize,
}

/// What may change without a pass over the mesh.
#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Cost {
    /// For each control in turn: beta, nominal, price, lower and upper.
    pub controls: Floats,
    hold: usize,
    #[tsify(optional)]
    sensors: Option<Sensors>,
    state_bounds: Vec<StateBound>,
}

/// One state bound at one vertex and step.
#[derive(Serialize, Tsify)]
pub(crate) struct Limit {
    bound: usize,
    vertex: u32,
    step: usize,
    side: Side,
}

/// A state bound that binds, with its multiplier.
#[derive(Serialize, Tsify)]
pub(crate) struct Binding {
    limit: Limit,
    cost: f64,
}

/// Bounds that cannot all hold. One of the limits is missed by at least `miss`.
#[derive(Serialize, Tsify)]
pub(crate) struct Conflict {
    pub limits: Vec<Limit>,
    pub controls: Vec<(usize, Side)>,
    pub miss: f64,
    /// For transport, the limits that are broken where no control reaches.
    pub unreached: Vec<Limit>,
}

impl From<Cost> for core::Cost {
    fn from(Cost { controls, hold, sensors, state_bounds }: Cost) -> Self {
        let control =
            |&[beta, nominal, price, lower, upper]: &[f64; 5]| core::ControlCost { beta, nominal, price, lower, upper };
        let sensors = sensors.iter().flat_map(|Sensors { vertices, weights, targets }| {
            let targets = targets.0.chunks((targets.0.len() / vertices.0.len().max(1)).max(1));
            vertices.0.iter().zip(&weights.0).zip(targets)
        });
        let bound = |StateBound { vertices, lower, upper, first_step }| core::StateBound {
            points: vertices.0,
            lower: lower.unwrap_or(f64::NEG_INFINITY),
            upper: upper.unwrap_or(f64::INFINITY),
            first_step,
        };
        Self {
            controls: controls.0.as_chunks().0.iter().map(control).collect(),
            hold,
            sensors: sensors
                .map(|((&point, &weight), target)| core::Sensor { point, weight, target: target.into() })
                .collect(),
            state_bounds: state_bounds.into_iter().map(bound).collect(),
        }
    }
}

impl From<core::Error> for Failure {
    fn from(error: core::Error) -> Self {
        match error {
            core::Error::Unbounded { control, side } => Self::Unbounded { control, side: side.into() },
            core::Error::TooLarge(count) => Self::TooDense { count, limit: core::MOST_DENSE },
            core::Error::Overflow => Self::Overflow,
            core::Error::Invalid(_) => Self::invalid(error),
        }
    }
}

impl From<core::Side> for Side {
    fn from(side: core::Side) -> Self {
        if side == core::Side::Lower { Self::Lower } else { Self::Upper }
    }
}

impl From<core::Limit> for Limit {
    fn from(core::Limit { bound, point, step, side }: core::Limit) -> Self {
        Self { bound, vertex: point, step, side: side.into() }
    }
}

impl From<(core::Limit, f64)> for Binding {
    fn from((limit, cost): (core::Limit, f64)) -> Self {
        Self { limit: limit.into(), cost }
    }
}

impl From<core::Conflict> for Conflict {
    fn from(core::Conflict { limits, controls, miss, .. }: core::Conflict) -> Self {
        let controls = controls.into_iter().map(|(control, side)| (control, side.into())).collect();
        Self { limits: limits.into_iter().map(Into::into).collect(), controls, miss, unreached: Vec::new() }
    }
}
