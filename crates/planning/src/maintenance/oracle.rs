//! Solves the flow for given starts, and keeps what each solve teaches.

use super::calendar::{Calendar, Starts, Task, running_sums};
use crate::causes::{Conflict, conflict_of};
use crate::expansion::Link;
use netpde_common::budget::Budget;
use netpde_flow::{Ending, InfeasibleCut, Network, Solver};
use std::collections::VecDeque;
use std::rc::Rc;

/// The pool of cuts holds at most so many cuts, and so many numbers.
const POOL: [usize; 2] = [400, 4_000_000];
/// Progress is reported after this much work, and for each better plan.
const WORK_IN_AN_ITERATION: u64 = 10_000_000;

/// A limit was reached.
pub(super) struct Stop;

/// constant + Σ weight·column, whose weights are at least 0.
pub(super) struct Cut {
    pub constant: f64,
    pub weights: Vec<f64>,
    /// Whether it is at most the cost. If not, it is at most 0 wherever there is a flow.
    pub is_cost: bool,
}

impl Cut {
    /// The bound on the cost that a `value` of this cut gives.
    pub fn bound(&self, value: f64) -> f64 {
        if self.is_cost {
            value
        } else if value > 0.0 {
            f64::INFINITY
        } else {
            f64::NEG_INFINITY
        }
    }
}

pub(super) struct Best {
    pub starts: Starts,
    pub cost: f64,
    pub flows: Vec<f64>,
}

/// An arc of the expanded network that a task can take down.
struct Affected {
    arc: usize,
    step: usize,
    capacity: f64,
}

pub(super) struct Oracle<'a, 'b> {
    pub calendar: &'a Calendar,
    pub budget: &'a mut Budget<'b>,
    /// The latest last.
    pub pool: VecDeque<Rc<Cut>>,
    pub best: Option<Best>,
    /// For all starts.
    pub bound: f64,
    /// Where a flow was last blocked.
    pub conflict: Option<Conflict>,
    /// Work besides the flow solver's, in its unit.
    pub other_work: u64,
    links: &'a [Link],
    solver: &'a mut Solver,
    /// For each task.
    affected: Vec<Vec<Affected>>,
    /// For each arc of the expanded network, while it is up.
    capacities: Vec<f64>,
    tolerance: f64,
    reported_at: u64,
    /// The time that is kept for proving the best plan's flows, and for its savings.
    reserve: f64,
}

impl<'a, 'b> Oracle<'a, 'b> {
    pub fn new(
        calendar: &'a Calendar,
        links: &'a [Link],
        solver: &'a mut Solver,
        tolerance: f64,
        budget: &'a mut Budget<'b>,
    ) -> Self {
        let mut affected: Vec<_> = calendar.tasks.iter().map(|_| Vec::new()).collect();
        for (arc, &link) in links.iter().enumerate() {
            let Link::Started(e, step) = link else { continue };
            if let Ok(task) = calendar.tasks.binary_search_by_key(&(e as usize), |task| task.arc) {
                // A share of an infinite capacity would be no limit. Twice the reach is never met, so it has no price.
                let capacity = solver.network().arcs[arc].capacity.min(2.0 * solver.reach());
                solver.set_capacity(arc, capacity);
                affected[task].push(Affected { arc, step: step as usize, capacity });
            }
        }
        let capacities = solver.network().arcs.iter().map(|arc| arc.capacity).collect();
        let (pool, bound) = (VecDeque::new(), f64::NEG_INFINITY);
        let (best, conflict, other_work, reported_at, reserve) = (None, None, 0, 0, 0.0);
        Self {
            calendar,
            budget,
            pool,
            best,
            bound,
            conflict,
            other_work,
            links,
            solver,
            affected,
            capacities,
            tolerance,
            reported_at,
            reserve,
        }
    }

    /// The first plan, and the bound of a plant that is never down.
    pub fn begin(&mut self) -> Result<(), Stop> {
        let (before, first) = (self.budget.seconds_left(), self.calendar.first_fit());
        let outcome = self.try_starts(&first).and_then(|_| self.try_starts(&vec![None; first.len()]));
        if before.is_finite() {
            self.reserve = (before - self.budget.seconds_left() + 0.01 * before).min(0.2 * before);
        }
        if outcome.is_err() {
            self.learn(&self.solver.potentials());
        }
        outcome.map(|_| ())
    }

    pub fn work(&self) -> u64 {
        self.solver.work() + self.other_work
    }

    /// Starts whose bound reaches this cannot be enough better than the best.
    pub fn cutoff(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.cost - 0.5 * self.tolerance * best.cost.abs())
    }

    pub fn network_when_up(&self) -> Network {
        let mut network = self.solver.network().clone();
        network.arcs.iter_mut().zip(&self.capacities).for_each(|(arc, &capacity)| arc.capacity = capacity);
        network
    }

    /// Reports progress when it is due.
    pub fn proceed(&mut self) -> Result<(), Stop> {
        if self.work() >= self.reported_at + WORK_IN_AN_ITERATION {
            self.report();
        }
        if self.budget.spent() || self.budget.seconds_left() <= self.reserve { Err(Stop) } else { Ok(()) }
    }

    fn report(&mut self) {
        self.reported_at = self.work();
        self.budget.record(self.best.as_ref().map_or(self.bound, |best| best.cost));
    }

    pub fn set_capacities(&mut self, shares: &[f64]) {
        for (task, affected) in self.calendar.tasks.iter().zip(&self.affected) {
            let (sums, offset) = (running_sums(&shares[task.columns.clone()]), task.columns.start);
            for own in affected {
                let covering = task.covering(own.step);
                let down = sums[covering.end - offset] - sums[covering.start - offset];
                let up = if down < 1e-9 {
                    1.0
                } else if down > 1.0 - 1e-9 {
                    0.0
                } else {
                    1.0 - down
                };
                self.solver.set_capacity(own.arc, up * own.capacity);
            }
        }
    }

    /// Adds the cut in which taking an arc down costs its `price` for each unit of its capacity.
    fn add_cut(&mut self, constant: f64, is_cost: bool, price: impl Fn(&Solver, usize) -> f64) -> Rc<Cut> {
        let mut weights = vec![0.0; self.calendar.columns];
        for (task, affected) in self.calendar.tasks.iter().zip(&self.affected) {
            for own in affected {
                let loss = price(self.solver, own.arc) * own.capacity.min(self.solver.reach()) * (1.0 - 1e-13);
                if loss > 0.0 {
                    weights[task.covering(own.step)].iter_mut().for_each(|weight| *weight += loss);
                }
            }
        }
        let least = |task: &Task| weights[task.columns.clone()].iter().fold(f64::INFINITY, |a, &b| a.min(b));
        let value = constant + self.calendar.tasks.iter().map(least).sum::<f64>();
        let cut = Rc::new(Cut { constant, weights, is_cost });
        self.bound = self.bound.max(cut.bound(value));
        if self.pool.len() >= POOL[0].min(POOL[1] / self.calendar.columns).max(2) {
            self.pool.pop_front();
        }
        self.pool.push_back(cut.clone());
        self.other_work += self.capacities.len() as u64 / 3;
        cut
    }

    /// The cut that any potentials give.
    pub fn learn(&mut self, potentials: &[f64]) -> Rc<Cut> {
        let constant = self.solver.bound(potentials, |arc, _| self.capacities[arc]);
        self.add_cut(constant, true, |solver, arc| {
            let arc = &solver.network().arcs[arc];
            potentials[arc.tail as usize] - potentials[arc.head as usize] - arc.cost
        })
    }

    fn learn_from(&mut self, blockage: &InfeasibleCut) -> Rc<Cut> {
        let room = |&arc: &usize| self.capacities[arc].min(self.solver.reach());
        let when_up: f64 = blockage.arcs.iter().map(room).sum();
        let is_down = |&arc: &usize| self.solver.network().arcs[arc].capacity < self.capacities[arc];
        self.conflict = Some(conflict_of(blockage, self.links, blockage.arcs.iter().any(is_down)));
        let constant = blockage.amount * (1.0 - 5e-13) - when_up * (1.0 + 1e-14);
        self.add_cut(constant, false, |_, arc| blockage.arcs.binary_search(&arc).is_ok().into())
    }

    /// The cut that is tight at these shares.
    pub fn try_shares(&mut self, shares: &[f64]) -> Result<Rc<Cut>, Stop> {
        self.proceed()?;
        self.set_capacities(shares);
        match self.solver.solve(&mut || !self.budget.spent()) {
            Ending::Solved => Ok(self.learn(&self.solver.potentials())),
            Ending::Blocked(blockage) => Ok(self.learn_from(&blockage)),
            Ending::Stopped => Err(Stop),
        }
    }

    /// A bound on the cost of starts for which there are crews, which is tight if they may be the best. It is infinite
    /// where there is no flow.
    pub fn try_starts(&mut self, starts: &Starts) -> Result<f64, Stop> {
        let cut = self.try_shares(&self.calendar.shares(starts))?;
        let bound =
            cut.bound(cut.constant + self.calendar.chosen(starts).map(|column| cut.weights[column]).sum::<f64>());
        if starts.contains(&None) || bound >= self.cutoff() {
            return Ok(bound);
        }
        match self.solver.prove(0.1 * self.tolerance, &mut || !self.budget.spent()) {
            Ok(proof) => {
                if self.best.as_ref().is_none_or(|best| proof.cost < best.cost) {
                    self.best = Some(Best { starts: starts.clone(), cost: proof.cost, flows: proof.flows });
                    self.report();
                }
                Ok(proof.bound)
            }
            Err(Ending::Blocked(_)) => Ok(f64::INFINITY),
            Err(_) => Err(Stop),
        }
    }
}
