//! Projected gradient steps with momentum (Nesterov, 1983), at one smoothing.
//!
//! The cost rises a little whenever some queue crosses its kink, and restarting the momentum there would stall a large
//! network far from its optimum. So only a real setback restarts it, as a stiff penalty can cause.
//!
//! Steps are taken in the flows, not in the shares, and each arc moves in proportion to its capacity. Each step is
//! divided by what time is worth at that moment, so that late parts are routed as briskly as early ones.

use super::buffers::{Penalised, Penalty};
use super::moves::Move;
use crate::adjoint::{Routed, sweep_back};
use crate::forward::{Setting, Trajectory};
use crate::plan::Plan;
use crate::problem::{Junction, Problem};
use netpde_common::budget::Budget;
use netpde_linalg::vector::{greater, lesser, max_abs};

/// The step length may grow by this factor an iteration, and shrink by at most the other.
const GROWTH: f64 = 1.1;
const SHRINKAGE: f64 = 0.3;
/// Progress is judged over ever longer windows, since momentum needs time to build, up to this many iterations.
const LONGEST_WINDOW: usize = 60;
/// The momentum restarts once the cost has risen by this share of its best.
const SETBACK: f64 = 1e-3;

/// When a run at one smoothing ends: after `iterations`, or once `window` of them gain less than `gain` of the cost.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub iterations: usize,
    pub window: usize,
    pub gain: f64,
}

pub(super) struct Momentum<'a> {
    problem: &'a Problem,
    pub choices: Vec<Junction>,
    pub trajectory: Trajectory,
    pub prices: Vec<f64>,
    pub penalty: Penalty,
    /// The typical flow that each arc can take.
    size: Vec<f64>,
    /// For each step, the typical cost of delaying a part by ε.
    worth: Vec<f64>,
    /// The step length over the smoothing, which stays about the same as the smoothing shrinks.
    stride: f64,
    ahead: Vec<f64>,
    previous: Vec<f64>,
}

impl<'a> Momentum<'a> {
    pub fn new(problem: &'a Problem, plan: &Plan) -> Self {
        let (n, steps, objective) = (problem.arcs.len(), problem.steps, &problem.objective);
        let trajectory = Trajectory::of(problem, plan, 0.0);
        let busiest = greater(max_abs(trajectory.arriving.iter().copied()), f64::MIN_POSITIVE.sqrt());
        let mean = |e: usize| problem.capacity[e..].iter().step_by(n).sum::<f64>() / (steps + 1) as f64;
        let size = (0..n).map(|e| mean(e).clamp(1e-3 * busiest, busiest)).collect();
        let (harmonic, uniform) =
            (max_abs(objective.harmonic.iter().copied()), max_abs(objective.uniform.iter().copied()));
        let tracked: f64 = objective.tracking.iter().map(|term| term.factor * busiest).sum();
        let horizon = problem.dt * steps as f64;
        let steady = objective.inventory_slope(&trajectory) + uniform / horizon + tracked / problem.epsilon;
        // The harmonic weight falls as 1/t². Steps that follow it only as 1/t converge faster.
        let offset = 0.1 * horizon;
        let per_time = |j: usize| steady + harmonic / (offset * (j as f64 * problem.dt + offset));
        let worth =
            (0..steps).map(|j| greater(problem.epsilon * per_time(j), f64::MIN_POSITIVE.sqrt())).collect::<Vec<_>>();
        let mut penalty = Penalty::new(problem);
        penalty.stiffness = worth[steps / 4] / (busiest * problem.epsilon) * problem.dt / problem.epsilon;
        let (choices, prices) = (problem.choices(), vec![0.0; problem.capacity.len()]);
        Self {
            problem,
            choices,
            trajectory,
            prices,
            penalty,
            size,
            worth,
            stride: 0.1,
            ahead: Vec::new(),
            previous: Vec::new(),
        }
    }

    /// Improves `shares`, and returns the smoothed and penalised cost. The trajectory is left at the last trial point.
    pub fn run(&mut self, setting: Setting, shares: &mut Vec<f64>, effort: Effort, budget: &mut Budget) -> f64 {
        let problem = self.problem;
        self.ahead.clone_from(shares);
        self.previous.clone_from(shares);
        let (mut last, mut best, mut checkpoint) = (f64::INFINITY, f64::INFINITY, f64::INFINITY);
        let (mut streak, mut slope, mut distance) = (0.0, 0.0, 0.0);
        let mut next_look = effort.window;
        for iteration in 1..=effort.iterations {
            self.trajectory.sweep(problem, setting, &mut &self.ahead[..]);
            let cost =
                problem.objective.value(&self.trajectory, problem.dt) + self.penalty.value(&self.trajectory.queue);
            if distance > 0.0 {
                // The cost's curvature along the last move limits the next step.
                let curvature = 2.0 * (cost - last - slope) / distance * setting.smoothing;
                let limit =
                    if curvature > 0.0 { greater(1.0 / curvature, SHRINKAGE * self.stride) } else { f64::INFINITY };
                self.stride = lesser(GROWTH * self.stride, limit).clamp(1e-12, 1e6);
            }
            streak = if cost > last && cost - best > SETBACK * best.abs() { 0.0 } else { streak + 1.0 };
            (last, best) = (cost, lesser(best, cost));
            let mut pricing = Penalised(Routed { trajectory: &self.trajectory, shares: &self.ahead }, &self.penalty);
            sweep_back(problem, &self.trajectory, &mut pricing, &mut self.prices);
            std::mem::swap(shares, &mut self.previous);
            (slope, distance) =
                self.step(shares, self.stride * setting.smoothing, greater(streak - 1.0, 0.0) / (streak + 2.0));
            budget.record(cost);
            if iteration == next_look {
                next_look += effort.window.max(iteration / 2).min(LONGEST_WINDOW);
                if checkpoint - best <= effort.gain * best.abs() {
                    break;
                }
                checkpoint = best;
            }
            if distance == 0.0 || !cost.is_finite() || budget.spent() {
                break;
            }
        }
        best
    }

    /// Steps from `ahead` to `shares`, and moves `ahead` on past it. Returns the cost's first-order change along that
    /// move, and the move's squared length in the metric of the steps.
    fn step(&mut self, shares: &mut [f64], length: f64, momentum: f64) -> (f64, f64) {
        let Self { problem, trajectory, prices, size, worth, ahead, previous, .. } = self;
        let mut step = Move {
            problem,
            arriving: &trajectory.arriving,
            prices,
            size,
            worth,
            previous,
            length,
            momentum,
            shares,
            ahead,
            sums: [0.0; 2],
        };
        step.take(&self.choices);
        (problem.dt * step.sums[0], problem.dt * step.sums[1])
    }
}
