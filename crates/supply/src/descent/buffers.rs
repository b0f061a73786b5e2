//! Finite buffers: an augmented Lagrangian for the descent, and a last repair that makes a plan keep them exactly.

use crate::adjoint::{Pricing, Routed};
use crate::forward::{Router, Setting, Trajectory};
use crate::objective::Score;
use crate::plan::Plan;
use crate::problem::{Junction, Problem};

/// The penalty nears its limit from above, so it aims this share below each buffer.
const MARGIN: f64 = 1e-5;

/// Σ (max(0, ν + ρ·(queue − limit))² − ν²)/(2ρ), over the steps and the arcs with a buffer.
pub(super) struct Penalty {
    /// Each such arc, with the limit that the descent aims for.
    pub limits: Vec<(usize, f64)>,
    multipliers: Vec<f64>,
    pub stiffness: f64,
    arcs: usize,
}

impl Penalty {
    pub fn new(problem: &Problem) -> Self {
        let limits: Vec<_> = problem
            .arcs
            .iter()
            .map(|arc| arc.buffer * (1.0 - MARGIN))
            .enumerate()
            .filter(|limit| limit.1.is_finite())
            .collect();
        Self {
            multipliers: vec![0.0; limits.len() * (problem.steps + 1)],
            limits,
            stiffness: 1.0,
            arcs: problem.arcs.len(),
        }
    }

    /// The derivative by the queue, for each entry of `multipliers` at step `j`.
    fn forces<'a>(&'a self, queues: &'a [f64], j: usize) -> impl Iterator<Item = f64> + 'a {
        let entries = self.limits.iter().zip(&self.multipliers[j * self.limits.len()..]);
        entries.map(move |(&(e, limit), multiplier)| {
            (multiplier + self.stiffness * (queues[j * self.arcs + e] - limit)).max(0.0)
        })
    }

    fn all_forces<'a>(&'a self, queues: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        (0..self.multipliers.len() / self.limits.len().max(1)).flat_map(|j| self.forces(queues, j))
    }

    pub fn value(&self, queues: &[f64]) -> f64 {
        self.all_forces(queues).zip(&self.multipliers).map(|(force, old)| force * force - old * old).sum::<f64>()
            / (2.0 * self.stiffness)
    }

    pub fn update_multipliers(&mut self, queues: &[f64]) {
        self.multipliers = self.all_forces(queues).collect();
    }
}

pub(super) struct Penalised<'a>(pub Routed<'a>, pub &'a Penalty);

impl Pricing for Penalised<'_> {
    #[inline(always)]
    fn arrivals(&mut self, j: usize, queue_price: &[f64], vertex_price: &mut [f64]) {
        self.0.arrivals(j, queue_price, vertex_price);
    }

    #[inline(always)]
    fn slopes(&mut self, j: usize, release_price: &[f64]) -> &[f64] {
        self.0.slopes(j, release_price)
    }

    #[inline(always)]
    fn add_queue_costs(&mut self, j: usize, queue_price: &mut [f64]) {
        for (&(e, _), force) in self.1.limits.iter().zip(self.1.forces(&self.0.trajectory.queue, j)) {
            queue_price[e] += force;
        }
    }
}

/// Diverts parts that would overfill a queue to the neighbouring arcs, in proportion to the room that those have.
struct Diverting<'a> {
    problem: &'a Problem,
    choices: Vec<Junction>,
    shares: &'a mut [f64],
}

impl Router for Diverting<'_> {
    fn shares(&mut self, j: usize, queue: &[f64], release: &[f64], arriving: &[f64]) -> &[f64] {
        let (problem, shares) = (self.problem, &mut self.shares[j * queue.len()..][..queue.len()]);
        for Junction { vertex, leaving } in self.choices.iter().filter(|junction| arriving[junction.vertex] > 0.0) {
            let most = |e: usize| {
                (((problem.arcs[e].buffer - queue[e]) / problem.dt + release[e]) / arriving[*vertex]).clamp(0.0, 1.0)
            };
            let excess: f64 = leaving.iter().map(|&e| (shares[e] - most(e)).max(0.0)).sum();
            let room: f64 = leaving.iter().map(|&e| (most(e) - shares[e]).max(0.0)).sum();
            let moved = excess.min(room);
            for &e in leaving.iter().filter(|_| moved > 0.0) {
                let spare = most(e) - shares[e];
                shares[e] += spare * (moved / if spare > 0.0 { room } else { excess });
            }
        }
        shares
    }
}

/// Reroutes `plan` as little as it takes to keep the buffers, where a vertex's own choice can do that.
pub fn respect_buffers(problem: &Problem, plan: &mut Plan) -> Score {
    let (mut trajectory, capacity) = (Trajectory::new(problem), plan.capacity(problem));
    let mut router = Diverting { problem, choices: problem.choices(), shares: &mut plan.shares };
    trajectory.sweep(problem, Setting { capacity: &capacity, inflow: &plan.inflow, smoothing: 0.0 }, &mut router);
    trajectory.score(problem, plan)
}
