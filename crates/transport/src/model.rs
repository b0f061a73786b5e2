//! A network with its flows, and what enters it, as they are stated.

use crate::kinetics::{Kinetics, Reaction};
use crate::series::Series;
use crate::wall::Wall;

/// Why a problem cannot be solved. Indices are those of its own lists.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The named input breaks a precondition.
    #[error("{0} has the wrong size or a value out of range")]
    Invalid(&'static str),
    /// More water leaves a junction than reaches it, or less.
    #[error("the flows at vertex {vertex} are off by {excess} in step {step}")]
    Unbalanced {
        /// That junction, or a tank that runs dry.
        vertex: usize,
        /// The first such step.
        step: usize,
        /// What arrives beyond what leaves, as a flow.
        excess: f64,
    },
    /// The optimiser's own reasons.
    #[error(transparent)]
    Optimiser(#[from] netpde_control::Error),
    /// The fault of the scenario at this position.
    #[error("scenario {0}: {1}")]
    InScenario(usize, Box<Self>),
}

/// A link. A pump or a valve is a pipe without volume.
#[derive(Clone, Debug, PartialEq)]
pub struct Pipe {
    /// A positive flow runs from the first to the second. Without contents, the pipe starts with the second one's concentration.
    pub ends: [u32; 2],
    /// At least 0.
    pub volume: f64,
    /// That in the water itself.
    pub bulk: Reaction,
    /// A reaction at the wall.
    pub wall: Option<Wall>,
}

/// A vertex that holds water.
#[derive(Clone, Debug, PartialEq)]
pub struct Tank {
    /// Where it is.
    pub vertex: u32,
    /// At time 0.
    pub volume: f64,
    /// It overflows at this volume.
    pub capacity: f64,
    /// As for a pipe.
    pub bulk: Reaction,
    /// How its water mixes.
    pub mixing: Mixing,
    /// The water that it starts with, from the oldest on, or the mixing zone and then the other. Without any, it has the
    /// concentration of its vertex.
    pub contents: Vec<Slug>,
}

/// The mixing models of EPANET.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mixing {
    /// All water has one concentration.
    Complete,
    /// Water enters and leaves a mixing zone with at most this volume. What does not fit goes to a second zone.
    TwoCompartments(f64),
    /// Plug flow: the first water in is the first out.
    Fifo,
    /// Stacked plug flow: the last water in is the first out.
    Lifo,
}

/// What a control's value does to the water that leaves its vertex.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dosing {
    /// It adds that mass flow.
    Mass,
    /// It adds that concentration.
    FlowPaced,
    /// It raises the water to that concentration, and never lowers it.
    SetPoint,
}

/// A control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Booster {
    /// No two that add to the water share one.
    pub vertex: u32,
    /// What its value means.
    pub dosing: Dosing,
}

/// All that the moves of the parcels depend on, and where the doses enter.
#[derive(Clone, Debug, PartialEq)]
pub struct Network {
    /// How many there are. Those that are no tank and no reservoir are junctions.
    pub vertices: usize,
    /// Loops and parallel pipes are ordinary.
    pub pipes: Vec<Pipe>,
    /// Each at a vertex of its own.
    pub tanks: Vec<Tank>,
    /// They give and take any flow, and what they give has only the concentration of their sources.
    pub reservoirs: Vec<u32>,
    /// One value a pipe.
    pub flows: Series,
    /// The vertices that `demands` lists.
    pub consumers: Vec<u32>,
    /// What leaves the network there. Below 0, clean water enters.
    pub demands: Series,
    /// Whether `demands` are complete, and must balance the flows. If not, a junction loses whatever is left over.
    pub must_balance: bool,
    /// A vertex with no more flow than this counts as having none.
    pub stagnant: f64,
    /// The end time.
    pub horizon: f64,
    /// How many equal steps lead there.
    pub steps: usize,
    /// Where the doses enter.
    pub controls: Vec<Booster>,
    /// Given set-points, each with its vertex. They act before a control's set-point there.
    pub set_points: Vec<(u32, Series)>,
    /// What the reactions' coefficients mean.
    pub kinetics: Kinetics,
    /// Empty, or for each pipe the water that it starts with.
    pub contents: Vec<Vec<Slug>>,
}

/// A stretch of water with one concentration. Those of a pipe go from its first end to its second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slug {
    /// Of the pipe's volume. The shares in a pipe sum to 1.
    pub share: f64,
    /// In mg/L.
    pub concentration: f64,
}

/// What the values of a source mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceKind {
    /// A mass flow, like a control.
    Mass,
    /// A concentration that is added to all water that leaves the vertex.
    Added,
    /// The concentration of the water that a negative demand brings in.
    Inflow,
    /// A mass flow that alone makes a reservoir's concentration. While it is 0 or no water leaves, the last one stays.
    Supply,
}

/// A given dose.
#[derive(Clone, Debug)]
pub struct Source {
    /// Where it enters.
    pub vertex: u32,
    /// What its values mean.
    pub kind: SourceKind,
    /// One value a period.
    pub series: Series,
}

/// All that may change without recording the moves again.
#[derive(Clone, Debug)]
pub struct Data {
    /// The concentration at each vertex at time 0.
    pub initial: Vec<f64>,
    /// Those at one vertex add up.
    pub sources: Vec<Source>,
}

fn require(holds: bool, input: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid(input)) }
}

impl Network {
    /// τ
    pub fn step_length(&self) -> f64 {
        self.horizon / self.steps as f64
    }

    /// The means of `series` over one step.
    pub(crate) fn over_step(&self, series: &Series, step: usize, means: &mut [f64]) {
        series.means(step as f64 * self.step_length(), (step + 1) as f64 * self.step_length(), means);
    }

    /// The mean of a single quantity over one step.
    pub(crate) fn mean(&self, series: &Series, step: usize) -> f64 {
        let mut mean = [0.0];
        self.over_step(series, step, &mut mean);
        mean[0]
    }

    /// Whether the concentrations are affine in the doses and in the data.
    pub(crate) fn is_affine(&self) -> bool {
        self.set_points.is_empty() && !self.doses_by(Dosing::SetPoint) && self.kinetics.is_affine()
    }

    pub(crate) fn doses_by(&self, dosing: Dosing) -> bool {
        self.controls.iter().any(|booster| booster.dosing == dosing)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let exist = |vertices: &[u32]| vertices.iter().all(|&v| (v as usize) < self.vertices);
        require(self.pipes.iter().all(|pipe| exist(&pipe.ends) && pipe.volume >= 0.0), "pipes")?;
        require(self.tanks.iter().all(|tank| exist(&[tank.vertex]) && tank.volume >= 0.0), "tanks")?;
        require(exist(&self.reservoirs) && exist(&self.consumers), "vertices")?;
        require(self.controls.iter().all(|booster| exist(&[booster.vertex])), "controls")?;
        require(self.set_points.iter().all(|(v, series)| exist(&[*v]) && series.fits(1)), "set-points")?;
        require([0, self.pipes.len()].contains(&self.contents.len()), "contents")?;
        require(self.flows.fits(self.pipes.len()) && self.demands.fits(self.consumers.len()), "flows")?;
        let width = self.vertices + 2 * self.tanks.len() + self.set_points.len() + self.controls.len() + 1;
        let slots = width as f64 * (self.steps as f64 + 1.0);
        require(self.steps > 0 && self.horizon > 0.0 && slots < f64::from(u32::MAX), "time")
    }
}

impl Data {
    pub(crate) fn check(&self, network: &Network) -> Result<(), Error> {
        require(self.initial.len() == network.vertices, "initial")?;
        require(
            self.sources.iter().all(|own| (own.vertex as usize) < network.vertices && own.series.fits(1)),
            "sources",
        )
    }
}
