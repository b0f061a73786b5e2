//! A problem as it is stated, in time, and what it becomes on a grid.

use crate::problem::{Arc, Error, Problem, Source, Switching, require};
use crate::schedule::{Schedule, in_steps};
use crate::terms::{Objective, Tracking};

/// An arc with its times not yet in steps.
#[derive(Clone, Debug)]
pub struct StatedArc {
    /// The vertices that it leaves and reaches.
    pub ends: [usize; 2],
    /// Above 0.
    pub length: f64,
    /// Above 0.
    pub velocity: f64,
    /// Infinite where there is no limit.
    pub buffer: f64,
    /// Parts per unit of time.
    pub capacity: Schedule,
    /// The duration of its maintenance, or 0.
    pub maintenance: f64,
    /// The least time on, the least time off, and the cost per unit of time on.
    pub switching: Option<[f64; 3]>,
}

/// An inflow. Without `upper`, it is `lower`.
#[derive(Clone, Debug)]
pub struct StatedSource {
    /// Where the parts enter.
    pub vertex: usize,
    /// The least rate.
    pub lower: Schedule,
    /// The greatest rate.
    pub upper: Option<Schedule>,
    /// The parts that must enter over the whole horizon.
    pub total: Option<f64>,
}

/// A supply network before any grid.
#[derive(Clone, Debug)]
pub struct Statement {
    /// How many there are.
    pub vertices: usize,
    /// The processors.
    pub arcs: Vec<StatedArc>,
    /// The inflows.
    pub sources: Vec<StatedSource>,
    /// Its tracking terms get their demands from `demands`.
    pub objective: Objective,
    /// One for each tracking term.
    pub demands: Vec<Schedule>,
    /// The end time.
    pub horizon: f64,
    /// With these, schedules are taken at the steps' times. Without, they are averaged over each step.
    pub steps: Option<f64>,
    /// By default it is one step.
    pub epsilon: Option<f64>,
    /// Upwind cells on each arc.
    pub cells: usize,
}

/// What is put on the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    /// The rate of a source, or its least.
    Inflow,
    /// The greatest rate of a source.
    UpperInflow,
    /// The capacity of an arc.
    Capacity,
    /// The demand of a tracking term.
    Demand,
    /// The duration of an arc's maintenance.
    Maintenance,
}

/// An amount over the whole horizon that the grid counts otherwise than it is stated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Miscount {
    /// What it is.
    pub subject: Subject,
    /// The position of its source, arc or tracking term.
    pub index: usize,
    /// In parts, or for maintenance in time.
    pub stated: f64,
    /// The same on the grid.
    pub counted: f64,
}

impl Statement {
    pub(crate) fn schedules(&self) -> impl Iterator<Item = &Schedule> {
        let inflows = self.sources.iter().flat_map(|source| source.upper.iter().chain([&source.lower]));
        self.arcs.iter().map(|arc| &arc.capacity).chain(inflows).chain(&self.demands)
    }

    /// Checks that its indices are in range.
    pub fn check(&self) -> Result<(), Error> {
        require(self.arcs.iter().flat_map(|arc| arc.ends).all(|v| v < self.vertices), "arcs")?;
        require(self.sources.iter().all(|source| source.vertex < self.vertices), "inflow")?;
        require(self.demands.len() == self.objective.tracking.len(), "objective")
    }

    /// The steps of an arc's maintenance. A grid that was not given never shortens it.
    pub fn pause(&self, arc: &StatedArc, steps: f64) -> f64 {
        let dt = self.horizon / steps;
        if self.steps.is_some() {
            (arc.maintenance / dt).round_ties_even()
        } else {
            in_steps(arc.maintenance, dt).ceil()
        }
    }

    /// The problem on so many steps, and what that grid lost or added.
    pub fn on_grid(&self, steps: usize) -> Result<(Problem, Vec<Miscount>), Error> {
        let (horizon, dt, n, mut miscounts) = (self.horizon, self.horizon / steps as f64, self.arcs.len(), Vec::new());
        let mut compare = |subject, index, stated: f64, counted: f64| {
            if (stated - counted).abs() > 1e-9 * stated.max(counted) {
                miscounts.push(Miscount { subject, index, stated, counted });
            }
        };
        // The values for the steps 0 to `steps`. A demand counts from step 1, and the others up to the last but one.
        let mut table = |schedule: &Schedule, subject: Subject, index: usize| {
            let first = usize::from(subject == Subject::Demand);
            if self.steps.is_none() {
                let mut means = schedule.averaged(horizon, steps);
                means.insert((1 - first) * steps, means[(1 - first) * (steps - 1)]);
                return means;
            }
            let values = schedule.sampled(dt, steps + 1);
            if values.iter().any(|&value| value != values[0]) || schedule.pieces(horizon).count() > 1 {
                compare(subject, index, schedule.integral(horizon), dt * values[first..][..steps].iter().sum::<f64>());
            }
            values
        };
        let mut sources = Vec::new();
        for (s, StatedSource { vertex, lower, upper, total }) in self.sources.iter().enumerate() {
            let lower = table(lower, Subject::Inflow, s)[..steps].to_vec();
            let upper = upper
                .as_ref()
                .map_or_else(|| lower.clone(), |upper| table(upper, Subject::UpperInflow, s)[..steps].to_vec());
            if let Some(step) = lower.iter().zip(&upper).position(|(lower, upper)| lower > upper) {
                return Err(Error::Crossed { source_index: s, step });
            }
            sources.push(Source { vertex: *vertex, lower, upper, total: *total });
        }
        let mut capacity = self
            .arcs
            .iter()
            .map(|arc| arc.capacity.0.first().map_or(0.0, |piece| piece.1))
            .collect::<Vec<_>>()
            .repeat(steps + 1);
        for (e, arc) in self
            .arcs
            .iter()
            .enumerate()
            .filter(|(_, arc)| arc.capacity.0.first().is_some_and(|piece| piece.0.is_finite()))
        {
            capacity[e..]
                .iter_mut()
                .step_by(n)
                .zip(table(&arc.capacity, Subject::Capacity, e))
                .for_each(|(entry, value)| *entry = value);
        }
        let terms = self.objective.tracking.iter().zip(&self.demands).enumerate();
        let tracking = terms
            .map(|(t, (term, demand))| Tracking { demand: table(demand, Subject::Demand, t), ..term.clone() })
            .collect();
        let run = |time: f64| (in_steps(time, dt).ceil() as usize).clamp(1, steps);
        let arc = |(e, arc): (usize, &StatedArc)| {
            let (StatedArc { ends: [from, to], length, velocity, buffer, .. }, pause) =
                (arc, self.pause(arc, steps as f64));
            compare(Subject::Maintenance, e, arc.maintenance, pause * dt);
            let switching = arc.switching.map(|[up, down, running_cost]| Switching {
                min_up: run(up),
                min_down: run(down),
                running_cost,
            });
            Arc {
                from: *from,
                to: *to,
                length: *length,
                velocity: *velocity,
                buffer: *buffer,
                pause: pause as usize,
                switching,
            }
        };
        let problem = Problem {
            arcs: self.arcs.iter().enumerate().map(arc).collect(),
            objective: Objective { tracking, ..self.objective.clone() },
            flow: self.typical_flow(),
            epsilon: self.epsilon.unwrap_or(dt),
            vertices: self.vertices,
            cells: self.cells,
            capacity,
            sources,
            steps,
            dt,
        };
        problem.check()?;
        Ok((problem, miscounts))
    }

    /// The peak inflow, unless no arc can carry that much, or no total calls for it.
    fn typical_flow(&self) -> f64 {
        let peak = |source: &StatedSource| {
            let most = source.upper.as_ref().unwrap_or(&source.lower).peak(self.horizon);
            source.total.map_or(most, |total| most.min(100.0 * total / self.horizon))
        };
        let inflow = self.sources.iter().map(peak).fold(0.0, f64::max);
        let [capacity, any] = [
            self.arcs.iter().map(|arc| arc.capacity.peak(self.horizon)).fold(0.0, f64::max),
            self.schedules().map(|own| own.peak(self.horizon)).fold(0.0, f64::max),
        ];
        [inflow.min(capacity), inflow, any].into_iter().find(|&flow| flow > 0.0).unwrap_or(1.0)
    }
}
