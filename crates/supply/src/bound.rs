//! A proved lower bound from one backward sweep.
//!
//! For any σ in [0, 1], release ≤ σ·queue/ε + (1 − σ)·capacity; and the release is at least its chord from an empty to
//! the fullest possible queue. Taking whichever of the two can only lower the cost makes the problem linear, and then
//! dynamic programming solves it: every vertex sends all parts to its cheapest arc. With the slopes σ of an optimal
//! plan, this is the dual of the linear relaxation. An arc that may be down has the chord 0, and pays its running cost
//! only for the share of its capacity that it uses.

use crate::adjoint::{Pricing, sweep_back};
use crate::envelope::Envelope;
use crate::forward::Trajectory;
use crate::plan::Plan;
use crate::problem::{Junction, Problem};
use crate::terms::Objective;
use netpde_linalg::vector::lesser;

pub(crate) struct DualBound<'a> {
    problem: &'a Problem,
    junctions: Vec<Junction>,
    /// Only needed where holding parts back can pay.
    envelope: Option<Envelope>,
}

struct Cheapest<'a, Slope> {
    owner: &'a DualBound<'a>,
    /// σ, from an entry's place in the tables and the price of its release.
    slope: Slope,
    chosen: Vec<f64>,
    sum: f64,
}

impl<'a> DualBound<'a> {
    /// `None` where the objective is not linear. It ignores buffers, maintenance, least runs and the totals of inflows.
    pub fn new(problem: &'a Problem) -> Option<Self> {
        let covered = problem.objective.is_linear();
        let envelope = || (problem.objective.inventory > 0.0).then(|| Envelope::new(problem));
        covered.then(|| Self { problem, junctions: problem.junctions(), envelope: envelope() })
    }

    /// Leaves the linear problem's queue prices in `prices`.
    pub fn at(&self, trajectory: &Trajectory, prices: &mut [f64]) -> f64 {
        self.with_slopes(trajectory, |i, _| trajectory.slope[i], prices)
    }

    fn with_slopes(&self, trajectory: &Trajectory, slope: impl Fn(usize, f64) -> f64, prices: &mut [f64]) -> f64 {
        let mut pricing = Cheapest { owner: self, slope, chosen: vec![0.0; self.problem.arcs.len()], sum: 0.0 };
        sweep_back(self.problem, trajectory, &mut pricing, prices);
        pricing.sum
    }
}

/// The bound from estimates of the capacities' multipliers, for each step and arc. All other multipliers come out exact,
/// which makes this far less sensitive to an inexact solve than the bound from that solve's own multipliers.
pub fn bound_from_tolls(problem: &Problem, tolls: &[f64]) -> Option<f64> {
    let slope = |i: usize, price: f64| if tolls[i] < -price { 1.0 + tolls[i].max(0.0) / price } else { 0.0 };
    Some(DualBound::new(problem)?.with_slopes(&Trajectory::new(problem), slope, &mut vec![0.0; tolls.len()]))
}

/// A bound for any objective, term by term, with the slopes of `plan`. It costs a few sweeps.
pub(crate) fn bound_of_terms(problem: &Problem, plan: &Plan) -> f64 {
    let Objective { inventory, squared_inventory, uniform, harmonic, tracking } = problem.objective.clone();
    let (trajectory, n) = (Trajectory::of(problem, plan, 0.1), problem.arcs.len());
    let linear = |problem: &Problem| {
        let (prices, Some(dual)) = (&mut vec![0.0; problem.capacity.len()], DualBound::new(problem)) else {
            return f64::NEG_INFINITY;
        };
        let extremes = [0.0, 1.0].map(|slope| dual.with_slopes(&trajectory, |_, _| slope, prices));
        extremes.into_iter().fold(dual.at(&trajectory, prices), f64::max)
    };
    let mut part =
        Problem { objective: Objective { inventory, uniform, harmonic, ..Objective::default() }, ..problem.clone() };
    let mut bound = linear(&part);
    if squared_inventory > 0.0 {
        part.objective = Objective { inventory: 1.0, ..Objective::nothing(n) };
        part.arcs.iter_mut().filter_map(|arc| arc.switching.as_mut()).for_each(|rules| rules.running_cost = 0.0);
        bound += squared_inventory * linear(&part).max(0.0).powi(2);
    }
    let outflows = if tracking.is_empty() { Vec::new() } else { Envelope::new(problem).outflow };
    for (j, outflow) in outflows.chunks_exact(n).enumerate().skip(1) {
        for term in &tracking {
            let (low, high) =
                term.arcs.iter().fold((0.0, 0.0), |(low, high), &e| (low + outflow[e].low, high + outflow[e].high));
            bound +=
                0.5 * problem.dt * term.factor * f64::max(low - term.demand[j], term.demand[j] - high).max(0.0).powi(2);
        }
    }
    bound
}

impl<Slope: Fn(usize, f64) -> f64> Pricing for Cheapest<'_, Slope> {
    fn arrivals(&mut self, j: usize, queue_price: &[f64], vertex_price: &mut [f64]) {
        let DualBound { problem, junctions, .. } = self.owner;
        for junction in junctions {
            vertex_price[junction.vertex] =
                junction.leaving.iter().map(|&e| queue_price[e]).fold(f64::INFINITY, lesser);
        }
        self.sum += problem.dt
            * problem
                .sources
                .iter()
                .map(|source| {
                    lesser(source.lower[j] * vertex_price[source.vertex], source.upper[j] * vertex_price[source.vertex])
                })
                .sum::<f64>();
    }

    fn slopes(&mut self, j: usize, release_price: &[f64]) -> &[f64] {
        let DualBound { problem, envelope, .. } = self.owner;
        for (e, (slope, &price)) in self.chosen.iter_mut().zip(release_price).enumerate() {
            let i = j * release_price.len() + e;
            let capacity = problem.capacity[i];
            let fullest = envelope.as_ref().map_or(f64::INFINITY, |envelope| envelope.queue[i].high / problem.epsilon);
            let arc = &problem.arcs[e];
            *slope = if arc.may_be_down() {
                let running = arc.switching.map_or(0.0, |rules| problem.dt * rules.running_cost);
                let net = price + running / lesser(capacity, fullest);
                if net < 0.0 {
                    let slope = if fullest <= capacity { 1.0 } else { (self.slope)(i, net) };
                    self.sum += net * (1.0 - slope) * capacity;
                    slope * net / price
                } else {
                    0.0
                }
            } else if fullest <= capacity {
                1.0
            } else if price > 0.0 {
                capacity / fullest
            } else {
                let slope = (self.slope)(i, price);
                self.sum += price * (1.0 - slope) * capacity;
                slope
            };
        }
        &self.chosen
    }
}
