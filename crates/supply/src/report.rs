//! What a user wants to know of a plan.

use crate::forward::Trajectory;
use crate::objective::Score;
use crate::plan::Plan;
use crate::problem::{Error, Problem};

/// A plan with its consequences.
pub struct Report {
    /// By the sharp recurrence.
    pub trajectory: Trajectory,
    /// The objective and the overflow.
    pub score: Score,
    /// For each arc, the parts it released over those it could have.
    pub utilisation: Vec<f64>,
    /// Parts that entered, that left the network, and that are in queues and on arcs at the horizon.
    pub balance: [f64; 4],
}

impl Report {
    /// Simulates `plan`.
    pub fn new(problem: &Problem, plan: &Plan) -> Result<Self, Error> {
        let (trajectory, n, steps) = (Trajectory::of(problem, plan, 0.0), problem.arcs.len(), problem.steps);
        // The methods judge a plan in their own units, so it gets more slack here than they give it.
        let lenient = |(i, queue): (usize, &f64)| queue - problem.arcs[i % n].buffer <= 2.0 * problem.slack(i % n);
        let mut score = trajectory.score(problem, plan);
        score.feasible = score.feasible || trajectory.queue.iter().enumerate().all(lenient);
        let totals = |table: &[f64], width: usize| {
            let mut sums = vec![0.0; width];
            for step in table.chunks_exact(width).take(steps) {
                sums.iter_mut().zip(step).for_each(|(sum, flow)| *sum += problem.dt * flow);
            }
            sums
        };
        let (released, possible) = (totals(&trajectory.release, n), totals(&plan.capacity(problem), n));
        let utilisation = released
            .iter()
            .zip(possible)
            .map(|(used, possible)| if possible > 0.0 { used / possible } else { 0.0 })
            .collect();
        let mut arrived = totals(&trajectory.arriving, problem.vertices);
        problem.arcs.iter().for_each(|arc| arrived[arc.from] = 0.0);
        let cells = trajectory.cells.iter().chain(&trajectory.outflow[steps * n..]);
        let balance: [f64; 4] = [
            problem.dt * plan.inflow.iter().flatten().sum::<f64>(),
            arrived.iter().sum(),
            trajectory.queue[steps * n..].iter().sum(),
            cells.zip(trajectory.columns.rate.iter().cycle()).map(|(flow, rate)| flow * problem.dt / rate).sum(),
        ];
        let finite = score.objective.is_finite() && balance.iter().all(|parts| parts.is_finite());
        if finite { Ok(Self { trajectory, score, utilisation, balance }) } else { Err(Error::Overflow) }
    }
}
