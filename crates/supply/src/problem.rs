//! A problem as flat arrays, and its preconditions.

use crate::terms::Objective;

/// Why a problem cannot be solved.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The named input breaks a precondition.
    #[error("{0} has the wrong size or a value out of range")]
    Invalid(&'static str),
    /// The step is longer than ε, or than the time through a cell.
    #[error("the step breaks the stability limit (27)")]
    Unstable,
    /// A source's least rate is above its greatest.
    #[error("the limits of inflow {source_index} are crossed at step {step}")]
    Crossed {
        /// Its position.
        source_index: usize,
        /// The first such step.
        step: usize,
    },
    /// The method does not cover the named feature.
    #[error("this method cannot handle {0}")]
    Unsupported(&'static str),
    /// A result was not finite.
    #[error("the numbers leave the range of double precision")]
    Overflow,
}

pub(crate) fn require(holds: bool, field: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid(field)) }
}

/// A processor with a queue in front of it.
#[derive(Clone, Debug)]
pub struct Arc {
    /// The vertex that feeds its queue.
    pub from: usize,
    /// The vertex that it delivers to.
    pub to: usize,
    /// Above 0.
    pub length: f64,
    /// Above 0.
    pub velocity: f64,
    /// Infinite where there is no limit.
    pub buffer: f64,
    /// Steps of maintenance, or 0.
    pub pause: usize,
    /// `None` for an arc that is always on.
    pub switching: Option<Switching>,
}

/// An arc that may be switched off. It is off before the first step, and the horizon may cut its last run short.
#[derive(Clone, Copy, Debug)]
pub struct Switching {
    /// The fewest steps of a run.
    pub min_up: usize,
    /// The fewest steps between two runs.
    pub min_down: usize,
    /// Per unit of time switched on.
    pub running_cost: f64,
}

/// Inflow at a vertex, with one value a step. It is a decision wherever `lower` < `upper`.
#[derive(Clone, Debug)]
pub struct Source {
    /// Where the parts enter.
    pub vertex: usize,
    /// The least rate.
    pub lower: Vec<f64>,
    /// The greatest rate.
    pub upper: Vec<f64>,
    /// The parts that must enter over the whole horizon.
    pub total: Option<f64>,
}

/// A vertex with the arcs that leave it.
pub struct Junction {
    /// Where the arcs start.
    pub vertex: usize,
    /// In rising order.
    pub leaving: Vec<usize>,
}

/// A supply network on its time grid.
#[derive(Clone, Debug)]
pub struct Problem {
    /// How many there are.
    pub vertices: usize,
    /// The processors.
    pub arcs: Vec<Arc>,
    /// For the steps 0 to `steps`.
    pub capacity: Vec<f64>,
    /// The inflows.
    pub sources: Vec<Source>,
    /// How many lead to the horizon.
    pub steps: usize,
    /// The length of a step.
    pub dt: f64,
    /// A queue releases at most its contents over this time.
    pub epsilon: f64,
    /// Upwind cells on each arc. The paper has one.
    pub cells: usize,
    /// A typical flow, above 0, to which tolerances are relative.
    pub flow: f64,
    /// What is minimised.
    pub objective: Objective,
}

impl Arc {
    /// Whether a decision can take its capacity away.
    pub fn may_be_down(&self) -> bool {
        self.pause > 0 || self.switching.is_some()
    }
}

impl Switching {
    /// The pattern `wanted`, with each run prolonged to its least length.
    pub fn obeyed(self, wanted: impl IntoIterator<Item = bool>) -> impl Iterator<Item = bool> {
        let (mut on, mut held) = (false, 0);
        wanted.into_iter().map(move |wanted| {
            if held == 0 && wanted != on {
                (on, held) = (wanted, if wanted { self.min_up } else { self.min_down });
            }
            held = held.saturating_sub(1);
            on
        })
    }
}

impl Source {
    /// Whether the solver has a say in it.
    pub fn is_decision(&self) -> bool {
        self.lower != self.upper || self.total.is_some()
    }
}

impl Problem {
    /// Checks the preconditions of every method.
    pub fn check(&self) -> Result<(), Error> {
        let positive = |x: f64| x > 0.0 && x.is_finite();
        let amounts = |values: &[f64]| values.iter().all(|x| *x >= 0.0 && x.is_finite());
        require(
            self.steps > 0 && self.cells > 0 && positive(self.dt) && positive(self.epsilon) && positive(self.flow),
            "steps",
        )?;
        require(!self.arcs.is_empty() && self.arcs.iter().all(|arc| arc.from.max(arc.to) < self.vertices), "arcs")?;
        require(self.arcs.iter().all(|arc| positive(arc.length) && positive(arc.velocity)), "length")?;
        require(self.arcs.iter().all(|arc| arc.buffer >= 0.0 && arc.pause <= self.steps), "buffer or maintenance")?;
        require(self.capacity.len() == (self.steps + 1) * self.arcs.len() && amounts(&self.capacity), "capacity")?;
        for Source { vertex, lower, upper, .. } in &self.sources {
            let ordered = lower.iter().zip(upper).all(|(lower, upper)| lower <= upper);
            let sized = lower.len() == self.steps && upper.len() == self.steps;
            require(*vertex < self.vertices && sized && ordered && amounts(lower) && amounts(upper), "inflow")?;
        }
        require(self.objective.fits(self.arcs.len(), self.steps), "objective")?;
        if self.rates().iter().any(|rate| !rate.is_normal()) {
            return Err(Error::Overflow);
        }
        let stable = self.rates().into_iter().chain([self.dt / self.epsilon]).all(|rate| rate <= 1.0 + 2e-11);
        if stable { Ok(()) } else { Err(Error::Unstable) }
    }

    /// How far an arc's queue may exceed its buffer, for the round-off of the methods.
    pub fn slack(&self, arc: usize) -> f64 {
        let (parts, buffer) = (self.flow * self.dt, self.arcs[arc].buffer);
        if buffer > 0.0 { (1e-6 * buffer).clamp(1e-12 * parts, 5e-9 * parts) } else { 5e-9 * parts }
    }

    /// The Courant number of each arc's cells.
    pub fn rates(&self) -> Vec<f64> {
        self.arcs.iter().map(|arc| self.dt * arc.velocity / arc.length * self.cells as f64).collect()
    }

    /// The vertices that some arc leaves.
    pub fn junctions(&self) -> Vec<Junction> {
        let mut all: Vec<Junction> =
            (0..self.vertices).map(|vertex| Junction { vertex, leaving: Vec::new() }).collect();
        for (e, arc) in self.arcs.iter().enumerate() {
            all[arc.from].leaving.push(e);
        }
        all.retain(|junction| !junction.leaving.is_empty());
        all
    }

    /// The vertices that several arcs leave.
    pub fn choices(&self) -> Vec<Junction> {
        self.junctions().into_iter().filter(|junction| junction.leaving.len() > 1).collect()
    }

    /// Whether some queue has a limit.
    pub fn has_buffers(&self) -> bool {
        self.arcs.iter().any(|arc| arc.buffer.is_finite())
    }

    /// Whether some arc must stop once.
    pub fn has_maintenance(&self) -> bool {
        self.arcs.iter().any(|arc| arc.pause > 0)
    }

    /// Decisions that only the mixed-integer model makes.
    pub fn has_switching_or_free_inflow(&self) -> bool {
        self.arcs.iter().any(|arc| arc.switching.is_some()) || self.sources.iter().any(Source::is_decision)
    }

    /// Whether sooner is always better, so that nothing is gained by holding parts back in a queue.
    pub fn is_monotone(&self) -> bool {
        self.objective.rewards_haste() && !self.has_buffers()
    }
}
