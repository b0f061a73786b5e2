//! A network with its flows, and what enters it, as they are stated.

use crate::Wall;
use netpde_linalg::vector::axpy;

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

/// Some quantities that are constant within each period of time. The last period lasts for ever.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series {
    /// When each period ends, in rising order.
    pub ends: Vec<f64>,
    /// Period after period.
    pub values: Vec<f64>,
}

/// A link. A pump or a valve is a pipe without volume.
#[derive(Clone, Debug, PartialEq)]
pub struct Pipe {
    /// A positive flow runs from the first to the second. Without contents, the pipe starts with the second one's concentration.
    pub ends: [u32; 2],
    /// At least 0.
    pub volume: f64,
    /// The rate of decay in the water itself. Below 0, it is one of growth.
    pub decay: f64,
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
    pub decay: f64,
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
    /// The vertices where a mass flow is added to the water that leaves.
    pub controls: Vec<u32>,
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

impl Series {
    /// The same values at all times.
    pub fn constant(values: Vec<f64>) -> Self {
        Self { ends: vec![f64::INFINITY], values }
    }

    fn fits(&self, width: usize) -> bool {
        let is_sized = self.values.len() == width * self.ends.len() && (width == 0 || !self.ends.is_empty());
        is_sized && self.ends.is_sorted() && self.values.iter().all(|value| value.is_finite())
    }

    /// Writes the means from `start` to `end`.
    pub(crate) fn means(&self, start: f64, end: f64, means: &mut [f64]) {
        // Times that differ only by round-off would leave slivers of the neighbouring periods.
        let (sliver, last, mut from) = (1e-9 * (end - start), self.ends.len().saturating_sub(1), start);
        means.fill(0.0);
        for period in self.ends[..last].partition_point(|&own| own <= start + sliver)..self.ends.len() {
            let to = if period == last || self.ends[period] >= end - sliver { end } else { self.ends[period] };
            axpy((to - from) / (end - start), &self.values[period * means.len()..], means);
            if to == end {
                break;
            }
            from = to;
        }
    }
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

    pub(crate) fn check(&self) -> Result<(), Error> {
        let exist = |vertices: &[u32]| vertices.iter().all(|&v| (v as usize) < self.vertices);
        require(self.pipes.iter().all(|pipe| exist(&pipe.ends) && pipe.volume >= 0.0), "pipes")?;
        require(self.tanks.iter().all(|tank| exist(&[tank.vertex]) && tank.volume >= 0.0), "tanks")?;
        require(exist(&self.reservoirs) && exist(&self.consumers) && exist(&self.controls), "vertices")?;
        require([0, self.pipes.len()].contains(&self.contents.len()), "contents")?;
        require(self.flows.fits(self.pipes.len()) && self.demands.fits(self.consumers.len()), "flows")?;
        let slots = (self.vertices + self.tanks.len()) as f64 * (self.steps as f64 + 1.0);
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
