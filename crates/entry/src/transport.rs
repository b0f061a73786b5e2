//! Entry points for transport. Its requests and replies are those of diffusion over time.

use crate::diffusion::messages::{ControlWarning, Discretisation, MethodName};
use crate::diffusion::{Answer, ControlSolution, EvaluateRequest, PlaceRequest, Placement, SolveRequest};
use crate::verdicts::{Conflict, may_miss};
use crate::{Failure, Floats, Host, Indices};
use netpde_common::tolerance::TRANSIENT_RESIDUAL;
use netpde_control::{Options, Problem};
use netpde_transport::{self as core, Solver};
use serde::Deserialize;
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
            core::Error::Invalid(_) => Self::invalid(error),
        }
    }
}

/// Holds one network, with the recorded moves of its water, between calls.
pub struct Session(Solver);

impl Session {
    /// Checks the problem, and records the moves.
    pub fn new(network: FlowNetwork, substance: Substance) -> Result<Self, Failure> {
        Ok(Self(Solver::new(network.into(), &substance.into())?))
    }

    /// Replaces the start and the sources.
    pub fn load(&mut self, substance: Substance) -> Result<(), Failure> {
        Ok(self.0.set_data(&substance.into())?)
    }

    /// Finds the optimal doses.
    pub fn solve(&mut self, request: SolveRequest, host: &dyn Host) -> Result<ControlSolution, Failure> {
        let ((cost, origins), limits) = (request.cost.into_problem(self.0.network().steps, true), request.limits);
        let options = Options { highs: host.highs(), ..Options::new(limits.tolerance.unwrap_or(TRANSIENT_RESIDUAL)) };
        let (outcome, history) = limits.run(host, 10_000, f64::INFINITY, |budget| self.0.solve(&cost, options, budget));
        let solution = outcome?;
        let unreached = solution.farkas.iter().flat_map(|_| self.0.unreached()).map(|row| origins.limit(row)).collect();
        let misses = may_miss(&solution, &cost).then(|| origins.misses(self.0.misses(&solution.controls)));
        let answer = Answer { misses, ..self.answer(&solution.controls, &cost, true, host)? };
        let mut reply = ControlSolution::new(solution, &origins, MethodName::Cg, history, answer);
        reply.conflict = reply.conflict.map(|conflict| Conflict { unreached, ..conflict });
        Ok(reply)
    }

    /// Chooses among the controls.
    pub fn place(&mut self, request: PlaceRequest, host: &dyn Host) -> Result<Placement, Failure> {
        request.run(self.0.network().steps, host, |cost, size, highs, budget| {
            Ok(self.0.select(cost, size, highs, budget)?)
        })
    }

    /// The costs of given doses, with their state or else their gradient.
    pub fn evaluate(&mut self, request: EvaluateRequest, host: &dyn Host) -> Result<Answer, Failure> {
        let (u, (cost, origins)) = (&request.controls.0, request.cost.into_problem(self.0.network().steps, false));
        let answer = self.answer(u, &cost, request.stream.is_some(), host)?;
        Ok(Answer { misses: (request.judge == Some(true)).then(|| origins.misses(self.0.misses(u))), ..answer })
    }

    fn answer(&mut self, u: &[f64], cost: &Problem, with_state: bool, host: &dyn Host) -> Result<Answer, Failure> {
        let core::Evaluation { tracking, control_cost, penalty, readings, lost } = self.0.evaluate(u, cost)?;
        let &core::Network { vertices, horizon, steps, .. } = self.0.network();
        let discretisation = with_state.then(|| {
            let time = netpde_diffusion::Time { horizon, steps, second_order: false };
            let times = Some(Floats((0..steps).map(|k| time.end_of(k)).collect()));
            Discretisation { mesh: Default::default(), nodes: vertices, times, sampled: Vec::new() }
        });
        if with_state {
            host.begin(vertices * steps);
            self.0.state(u).for_each(|row| host.append(row));
        }
        let losses = lost.into_iter().enumerate().filter(|own| own.1 > 0.0);
        Ok(Answer {
            tracking,
            control_cost,
            penalty,
            misses: None,
            flux: Floats(u.into()),
            readings: (!readings.is_empty()).then_some(Floats(readings)),
            gradient: (!with_state).then(|| Floats(self.0.gradient(u, cost))),
            deferred: false,
            warnings: losses.map(|(control, mass)| ControlWarning::LostDose { control, mass }).collect(),
            discretisation,
        })
    }
}
