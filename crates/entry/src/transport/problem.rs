//! A transport problem as it crosses the boundary, in the two parts that a session keeps.

use crate::{Failure, Floats, Indices};
use netpde_transport as core;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

/// Values that are constant within each period, period after period. The last period lasts for ever.
#[derive(Clone, Deserialize, Tsify)]
struct Series {
    ends: Floats,
    values: Floats,
}

/// Reactions at the pipes' walls.
#[derive(Clone, Deserialize, Tsify)]
struct Walls {
    speeds: Floats,
    diameters: Floats,
    lengths: Floats,
    viscosity: f64,
    diffusivity: f64,
}

#[derive(Clone, Deserialize, Tsify)]
struct Tank {
    vertex: u32,
    volume: f64,
    /// Absent where it never overflows.
    #[tsify(optional)]
    capacity: Option<f64>,
    decay: f64,
    #[tsify(optional)]
    ambient: Option<f64>,
    /// Absent where it mixes completely.
    #[tsify(optional)]
    mixing: Option<Mixing>,
}

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
enum Mixing {
    /// With the volume of the mixing zone.
    TwoCompartments(f64),
    Fifo,
    Lifo,
}

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
enum Dosing {
    Flux,
    Paced,
    Setpoint,
}

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
enum Kinetics {
    Age,
    Orders { bulk: f64, tank: f64, wall: f64, limit: f64 },
}

/// A network with its flows, in metres and seconds.
#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct FlowNetwork {
    vertices: usize,
    tail: Indices,
    head: Indices,
    volumes: Floats,
    decay: Floats,
    /// The level that each pipe's reaction draws to, where any is not 0.
    #[tsify(optional)]
    ambient: Option<Floats>,
    /// Absent where all reactions are of the first order.
    #[tsify(optional)]
    kinetics: Option<Kinetics>,
    #[tsify(optional)]
    walls: Option<Walls>,
    tanks: Vec<Tank>,
    reservoirs: Indices,
    flows: Series,
    consumers: Indices,
    demands: Series,
    must_balance: bool,
    stagnant: f64,
    horizon: f64,
    steps: usize,
    controls: Indices,
    /// One for each control.
    dosing: Vec<Dosing>,
    /// The given ones, each with its vertex.
    set_points: Vec<(u32, Series)>,
    /// Without them, a pipe starts with the concentration at its head.
    #[tsify(optional)]
    contents: Option<Contents>,
    /// The same for the tanks, from the oldest water on.
    #[tsify(optional)]
    tank_contents: Option<Contents>,
}

/// The stretches of water in each pipe from its tail on, pipe after pipe.
#[derive(Clone, Default, Serialize, Deserialize, Tsify)]
pub(super) struct Contents {
    /// How many each pipe has.
    counts: Indices,
    shares: Floats,
    values: Floats,
}

/// Problems that share their doses, each with its probability.
#[derive(Deserialize, Tsify)]
pub struct FlowScenarios(pub(super) Vec<(FlowNetwork, Substance, f64)>);

impl From<Contents> for Vec<Vec<core::Slug>> {
    fn from(Contents { counts, shares, values }: Contents) -> Self {
        let mut slugs =
            shares.0.into_iter().zip(values.0).map(|(share, concentration)| core::Slug { share, concentration });
        counts.0.iter().map(|&count| slugs.by_ref().take(count as usize).collect()).collect()
    }
}

impl From<Vec<Vec<core::Slug>>> for Contents {
    fn from(pipes: Vec<Vec<core::Slug>>) -> Self {
        let (shares, values) = pipes.iter().flatten().map(|slug| (slug.share, slug.concentration)).unzip();
        Self {
            counts: Indices(pipes.iter().map(|slugs| slugs.len() as u32).collect()),
            shares: Floats(shares),
            values: Floats(values),
        }
    }
}

#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
enum SourceKind {
    Mass,
    Added,
    Inflow,
    Supply,
}

#[derive(Clone, Deserialize, Tsify)]
struct Source {
    vertex: u32,
    kind: SourceKind,
    series: Series,
}

/// What may change without recording the moves of the water again.
#[derive(Clone, Deserialize, Tsify)]
pub struct Substance {
    initial: Floats,
    sources: Vec<Source>,
}

impl From<Series> for core::Series {
    fn from(Series { ends, values }: Series) -> Self {
        Self { ends: ends.0, values: values.0 }
    }
}

impl From<Mixing> for core::Mixing {
    fn from(mixing: Mixing) -> Self {
        match mixing {
            Mixing::TwoCompartments(volume) => Self::TwoCompartments(volume),
            Mixing::Fifo => Self::Fifo,
            Mixing::Lifo => Self::Lifo,
        }
    }
}

impl From<Dosing> for core::Dosing {
    fn from(dosing: Dosing) -> Self {
        match dosing {
            Dosing::Flux => Self::Mass,
            Dosing::Paced => Self::FlowPaced,
            Dosing::Setpoint => Self::SetPoint,
        }
    }
}

impl From<Kinetics> for core::Kinetics {
    fn from(kinetics: Kinetics) -> Self {
        match kinetics {
            Kinetics::Age => Self::Age,
            Kinetics::Orders { bulk, tank, wall, limit } => {
                Self::Nonlinear(core::Orders { bulk, tank, is_wall_constant: wall == 0.0, limit })
            }
        }
    }
}

impl From<FlowNetwork> for core::Network {
    fn from(given: FlowNetwork) -> Self {
        let wall = |e: usize| {
            let Walls { speeds, diameters, lengths, viscosity, diffusivity } = given.walls.as_ref()?;
            let (speed, diameter, length) = (*speeds.0.get(e)?, *diameters.0.get(e)?, *lengths.0.get(e)?);
            (speed != 0.0).then_some(core::Wall {
                speed,
                diameter,
                length,
                viscosity: *viscosity,
                diffusivity: *diffusivity,
            })
        };
        let pipes = given.tail.0.iter().zip(&given.head.0).zip(given.volumes.0.iter().zip(&given.decay.0)).enumerate();
        let ambient = |e: usize| given.ambient.as_ref().and_then(|all| all.0.get(e).copied()).unwrap_or(0.0);
        let mut tank_contents = Vec::from(given.tank_contents.unwrap_or_default()).into_iter();
        let tank = |Tank { vertex, volume, capacity, decay, ambient, mixing }| core::Tank {
            vertex,
            volume,
            capacity: capacity.unwrap_or(f64::INFINITY),
            bulk: core::Reaction { decay, ambient: ambient.unwrap_or(0.0) },
            mixing: mixing.map_or(core::Mixing::Complete, Into::into),
            contents: tank_contents.next().unwrap_or_default(),
        };
        Self {
            vertices: given.vertices,
            pipes: pipes
                .map(|(e, ((&tail, &head), (&volume, &decay)))| core::Pipe {
                    ends: [tail, head],
                    volume,
                    bulk: core::Reaction { decay, ambient: ambient(e) },
                    wall: wall(e),
                })
                .collect(),
            tanks: given.tanks.into_iter().map(tank).collect(),
            reservoirs: given.reservoirs.0,
            flows: given.flows.into(),
            consumers: given.consumers.0,
            demands: given.demands.into(),
            must_balance: given.must_balance,
            stagnant: given.stagnant,
            horizon: given.horizon,
            steps: given.steps,
            controls: given
                .controls
                .0
                .iter()
                .zip(given.dosing)
                .map(|(&vertex, own)| core::Booster { vertex, dosing: own.into() })
                .collect(),
            set_points: given.set_points.into_iter().map(|(vertex, series)| (vertex, series.into())).collect(),
            kinetics: given.kinetics.map_or(core::Kinetics::FirstOrder, Into::into),
            contents: given.contents.unwrap_or_default().into(),
        }
    }
}

impl From<Substance> for core::Data {
    fn from(Substance { initial, sources }: Substance) -> Self {
        let source = |Source { vertex, kind, series }| {
            let kind = match kind {
                SourceKind::Mass => core::SourceKind::Mass,
                SourceKind::Added => core::SourceKind::Added,
                SourceKind::Inflow => core::SourceKind::Inflow,
                SourceKind::Supply => core::SourceKind::Supply,
            };
            core::Source { vertex, kind, series: series.into() }
        };
        Self { initial: initial.0, sources: sources.into_iter().map(source).collect() }
    }
}

impl From<core::Error> for Failure {
    fn from(error: core::Error) -> Self {
        match error {
            core::Error::Unbalanced { vertex, step, excess } => Self::Unbalanced { vertex, step, excess },
            core::Error::Optimiser(error) => error.into(),
            core::Error::InScenario(scenario, cause) => Self::from(*cause).within(scenario),
            core::Error::Invalid(_) => Self::invalid(error),
        }
    }
}
