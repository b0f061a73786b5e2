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
    /// Without them, a pipe starts with the concentration at its head.
    #[tsify(optional)]
    contents: Option<Contents>,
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
        let tank = |Tank { vertex, volume, capacity, decay }| core::Tank {
            vertex,
            volume,
            capacity: capacity.unwrap_or(f64::INFINITY),
            decay,
        };
        Self {
            vertices: given.vertices,
            pipes: pipes
                .map(|(e, ((&tail, &head), (&volume, &decay)))| core::Pipe {
                    ends: [tail, head],
                    volume,
                    decay,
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
            controls: given.controls.0,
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
