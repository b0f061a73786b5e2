//! The decisions.

use crate::problem::{Error, Problem, require};

/// All decisions.
#[derive(Clone, Debug)]
pub struct Plan {
    /// For each step and arc. An arc that leaves its vertex alone has the share 1.
    pub shares: Vec<f64>,
    /// For each arc, the first step of its maintenance.
    pub starts: Vec<usize>,
    /// For each step and arc. Empty where nothing is switched off.
    pub on: Vec<bool>,
    /// For each source and step.
    pub inflow: Vec<Vec<f64>>,
}

impl Plan {
    /// Even shares, maintenance as late as possible, every arc on, and a decided inflow spread over its range.
    pub fn even(problem: &Problem) -> Self {
        let mut step = vec![0.0; problem.arcs.len()];
        for junction in problem.junctions() {
            junction.leaving.iter().for_each(|&e| step[e] = 1.0 / junction.leaving.len() as f64);
        }
        let inflow = problem.sources.iter().map(|source| {
            let [least, most] = [&source.lower, &source.upper].map(|rates| problem.dt * rates.iter().sum::<f64>());
            let part = source
                .total
                .filter(|_| most > least)
                .map_or(0.0, |total| ((total - least) / (most - least)).clamp(0.0, 1.0));
            source.lower.iter().zip(&source.upper).map(|(lower, upper)| lower + part * (upper - lower)).collect()
        });
        let starts = problem.arcs.iter().map(|arc| problem.steps - arc.pause).collect();
        Self { shares: step.repeat(problem.steps), starts, on: Vec::new(), inflow: inflow.collect() }
    }

    /// Checks that its tables fit the problem.
    pub fn check(&self, problem: &Problem) -> Result<(), Error> {
        let (arcs, steps) = (&problem.arcs, problem.steps);
        require(self.shares.len() == steps * arcs.len(), "routing")?;
        require(self.on.is_empty() || self.on.len() == self.shares.len(), "switching")?;
        require(
            self.inflow.len() == problem.sources.len() && self.inflow.iter().all(|rates| rates.len() == steps),
            "inflow",
        )?;
        let in_time = self.starts.iter().zip(arcs).all(|(&start, arc)| start <= steps - arc.pause);
        require(self.starts.len() == arcs.len() && in_time, "maintenance")
    }

    /// Whether `arc` is switched on at step `j`.
    pub fn is_on(&self, problem: &Problem, j: usize, arc: usize) -> bool {
        self.on.get(j * problem.arcs.len() + arc).is_none_or(|&on| on)
    }

    pub(crate) fn is_up(&self, problem: &Problem, j: usize, arc: usize) -> bool {
        self.is_on(problem, j, arc) && !(self.starts[arc]..self.starts[arc] + problem.arcs[arc].pause).contains(&j)
    }

    /// The problem's capacities, with 0 wherever an arc is down.
    pub(crate) fn capacity(&self, problem: &Problem) -> Vec<f64> {
        let (mut capacity, arcs) = (problem.capacity.clone(), problem.arcs.len());
        for e in (0..arcs).filter(|&e| problem.arcs[e].may_be_down()) {
            (0..problem.steps).filter(|&j| !self.is_up(problem, j, e)).for_each(|j| capacity[j * arcs + e] = 0.0);
        }
        capacity
    }

    pub(crate) fn running_cost(&self, problem: &Problem) -> f64 {
        let steps_on = |e: usize| (0..problem.steps).filter(|&j| self.is_on(problem, j, e)).count() as f64;
        let costs =
            problem.arcs.iter().enumerate().filter_map(|(e, arc)| Some(arc.switching?.running_cost * steps_on(e)));
        problem.dt * costs.sum::<f64>()
    }
}
