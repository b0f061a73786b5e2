//! The optimiser's cost as it crosses the boundary, and what it finds out about the state bounds.

use crate::failure::Side;
use crate::{Failure, Floats, Indices};
use netpde_control as core;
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

/// A state bound that binds, with its shadow price.
#[derive(Serialize, Tsify)]
pub(crate) struct Binding {
    limit: Limit,
    cost: f64,
    /// The number of bounds that bind as one with it, itself among them.
    shared: usize,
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

/// For each constraint, the state bound and the vertex that it came from.
pub(crate) struct Origins(Vec<(usize, u32)>);

impl Cost {
    /// For a model with so many steps. Each vertex of a state bound becomes a constraint.
    pub fn into_problem(self, steps: usize) -> (core::Problem, Origins) {
        let Self { controls, hold, sensors, state_bounds } = self;
        let control =
            |&[beta, nominal, price, lower, upper]: &[f64; 5]| core::ControlCost { beta, nominal, price, lower, upper };
        let (mut read, mut constraints, mut origins) = (Vec::new(), Vec::new(), Vec::new());
        if let Some(Sensors { vertices, weights, targets }) = sensors {
            for ((&probe, &weight), target) in vertices.0.iter().zip(&weights.0).zip(targets.0.chunks(steps.max(1))) {
                read.push(core::Sensor { probe, weight, target: target.into() });
            }
        }
        for (bound, StateBound { vertices, lower, upper, first_step }) in state_bounds.into_iter().enumerate() {
            let limits = [lower.unwrap_or(f64::NEG_INFINITY), upper.unwrap_or(f64::INFINITY)];
            for vertex in vertices.0 {
                constraints.push(core::Constraint::on_state(vertex, limits, first_step..steps));
                origins.push((bound, vertex));
            }
        }
        let controls = controls.0.as_chunks().0.iter().map(control).collect();
        (core::Problem { controls, hold, sensors: read.into(), constraints: constraints.into() }, Origins(origins))
    }
}

impl Origins {
    pub fn of(&self, constraint: usize) -> (usize, u32) {
        self.0[constraint]
    }

    pub fn limit(&self, core::Row { constraint, step, side }: core::Row) -> Limit {
        let (bound, vertex) = self.of(constraint);
        Limit { bound, vertex, step, side: side.into() }
    }

    pub fn binding(&self, core::Binding { row, shadow_price, twins }: core::Binding) -> Binding {
        Binding { limit: self.limit(row), cost: shadow_price, shared: twins }
    }

    pub fn conflict(&self, core::Farkas { rows, controls, miss, .. }: core::Farkas) -> Conflict {
        let controls = controls.into_iter().map(|(control, side)| (control, side.into())).collect();
        Conflict {
            limits: rows.into_iter().map(|row| self.limit(row.0)).collect(),
            controls,
            miss,
            unreached: Vec::new(),
        }
    }
}

impl From<core::Error> for Failure {
    fn from(error: core::Error) -> Self {
        match error {
            core::Error::Unbounded { control, side } => Self::Unbounded { control, side: side.into() },
            core::Error::TooLarge(count) => Self::NoRoom { count },
            core::Error::NeedsHighs => Self::NeedsHighs,
            core::Error::NeedsFullModule => Self::NeedsCore,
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
