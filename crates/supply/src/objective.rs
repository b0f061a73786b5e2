//! How good a trajectory is.

use crate::forward::Trajectory;
use crate::plan::Plan;
use crate::problem::Problem;
use crate::terms::{Objective, Tracking};
use netpde_linalg::vector::greater;

/// How good a plan is.
#[derive(Clone, Copy, Debug)]
pub struct Score {
    /// With the running costs.
    pub objective: f64,
    /// The most by which a queue exceeds its buffer.
    pub overflow: f64,
    /// Whether every buffer holds, but for round-off.
    pub feasible: bool,
}

impl Score {
    /// Feasibility first, then the objective.
    pub fn beats(self, other: Self) -> bool {
        match (self.feasible, other.feasible) {
            (true, true) => self.objective < other.objective,
            (false, false) => self.overflow < other.overflow,
            (own, _) => own,
        }
    }
}

impl Trajectory {
    /// How good `plan` is, whose trajectory this must be.
    pub fn score(&self, problem: &Problem, plan: &Plan) -> Score {
        let objective = problem.objective.value(self, problem.dt) + plan.running_cost(problem);
        let mut score = Score { objective, overflow: 0.0, feasible: true };
        for (e, arc) in problem.arcs.iter().enumerate().filter(|(_, arc)| arc.buffer.is_finite()) {
            let excess = self.queue[e..]
                .iter()
                .step_by(problem.arcs.len())
                .fold(0.0, |most, queue| greater(most, queue - arc.buffer));
            (score.overflow, score.feasible) =
                (greater(score.overflow, excess), score.feasible && excess <= problem.slack(e));
        }
        score
    }
}

impl Plan {
    /// By the sharp recurrence.
    pub fn score(&self, problem: &Problem) -> Score {
        Trajectory::of(problem, self, 0.0).score(problem, self)
    }
}

impl Tracking {
    fn miss(&self, j: usize, outflow: &[f64]) -> f64 {
        self.arcs.iter().map(|&e| outflow[e]).sum::<f64>() - self.demand[j]
    }
}

impl Objective {
    pub(crate) fn value(&self, trajectory: &Trajectory, dt: f64) -> f64 {
        let (inventory, rewarded) = (trajectory.inventory, self.rewarded());
        let mut sum = (self.inventory + self.squared_inventory * inventory) * inventory;
        for (j, outflow) in trajectory.outflow.chunks_exact(self.uniform.len()).enumerate().skip(1) {
            sum -= rewarded.iter().map(|&e| self.reward(e, j, dt) * outflow[e]).sum::<f64>();
            sum += self.tracking.iter().map(|term| 0.5 * dt * term.factor * term.miss(j, outflow).powi(2)).sum::<f64>();
        }
        sum
    }

    /// The objective's derivative by the inventory.
    pub(crate) fn inventory_slope(&self, trajectory: &Trajectory) -> f64 {
        self.inventory + 2.0 * self.squared_inventory * trajectory.inventory
    }

    /// Adds the derivative of throughput and tracking by the outflows of step `j`.
    #[inline]
    pub(crate) fn add_outflow_slopes(
        &self,
        rewarded: &[usize],
        j: usize,
        dt: f64,
        outflow: &[f64],
        slopes: &mut [f64],
    ) {
        for &e in rewarded {
            slopes[e] -= self.reward(e, j, dt);
        }
        for term in &self.tracking {
            let slope = dt * term.factor * term.miss(j, outflow);
            term.arcs.iter().for_each(|&e| slopes[e] += slope);
        }
    }
}
