//! When to do the maintenance.
//!
//! Each job has a binary for each step at which it may start. With these fixed, or even fractional, the rest is a flow,
//! and its potentials bound the cost for all other starts by a linear function: a Benders cut. The search for plans uses
//! the cuts to pass over most starts, and the branching uses them as its relaxation. The two take turns.

mod branch;
mod branching;
mod calendar;
mod master;
mod oracle;
mod search;

use crate::causes::Conflict;
use crate::expansion::Link;
use crate::problem::Problem;
use branching::Branching;
use calendar::Calendar;
use netpde_common::budget::Budget;
use netpde_flow::{Network, Solver};
use oracle::{Oracle, Stop};
use search::Search;

/// What a solver for the whole linear relaxation suggests. Neither part has to be accurate.
pub struct Relaxation {
    /// For each node of the expanded network.
    pub potentials: Vec<f64>,
    /// For each job that takes time, the share of it that starts at each step from its first to its last.
    pub shares: Vec<f64>,
}

/// Solves the relaxation within so many seconds, if it can.
pub type Relaxer<'a> = &'a dyn Fn(&Problem, &Network, &[Link], f64) -> Option<Relaxation>;

pub(crate) struct Schedule {
    /// For each arc.
    pub starts: Vec<usize>,
    /// The cheapest flows for these, if there are any.
    pub flows: Option<Vec<f64>>,
    /// For all starts. Without jobs, the flow solver gives it.
    pub bound: Option<f64>,
    pub conflict: Option<Conflict>,
    pub is_finished: bool,
}

impl Schedule {
    pub fn earliest(problem: &Problem) -> Self {
        let starts = problem.arcs.iter().map(|arc| arc.job.map_or(0, |job| job.first)).collect();
        Self { starts, flows: None, bound: None, conflict: None, is_finished: true }
    }
}

/// Leaves the solver with the capacities of the best starts.
pub(crate) fn schedule(
    problem: &Problem,
    links: &[Link],
    solver: &mut Solver,
    tolerance: f64,
    relaxer: Relaxer,
    budget: &mut Budget,
) -> Schedule {
    let calendar = Calendar::new(problem);
    let mut oracle = Oracle::new(&calendar, links, solver, tolerance, budget);
    let ending = take_turns(&mut oracle, |network, seconds| relaxer(problem, network, links, seconds));
    let mut schedule = Schedule::earliest(problem);
    let own = oracle.best.as_ref().map_or_else(|| calendar.first_fit(), |best| best.starts.clone());
    calendar
        .tasks
        .iter()
        .zip(&own)
        .for_each(|(task, start)| schedule.starts[task.arc] = start.unwrap_or(task.job.first));
    oracle.set_capacities(&calendar.shares(&own));
    (schedule.bound, schedule.is_finished) = (Some(oracle.bound), ending.is_ok());
    match (oracle.best, ending) {
        (Some(best), _) => schedule.flows = Some(best.flows),
        (None, Ok(())) if oracle.bound == f64::INFINITY => {
            schedule.conflict = oracle.conflict.or(Some(Conflict::Crews))
        }
        (None, _) => {}
    }
    schedule
}

fn take_turns(oracle: &mut Oracle, relax: impl Fn(&Network, f64) -> Option<Relaxation>) -> Result<(), Stop> {
    oracle.begin()?;
    let (mut search, mut branching) = (Search::new(), Branching::new(oracle));
    let mut turn = oracle.work().max(1_000_000);
    // A search that finds nothing gets less and less of the time.
    let mut patience = 1.0_f64;
    for round in 0.. {
        if oracle.bound >= oracle.cutoff() {
            break;
        }
        let (before, until) = (oracle.cutoff(), oracle.work() + (patience * turn as f64) as u64);
        search.improve(oracle, until)?;
        patience = if oracle.cutoff() < before { 1.0 } else { (0.7 * patience).max(0.1) };
        if round == 2 && oracle.bound < oracle.cutoff() {
            let seconds = 0.3 * oracle.budget.seconds_left();
            if let Some(relaxation) = relax(&oracle.network_when_up(), seconds) {
                oracle.learn(&relaxation.potentials);
                search.round(oracle, &relaxation.shares)?;
            }
        }
        if branching.advance(oracle, &mut search, oracle.work() + turn)? {
            break;
        }
        turn += turn / 2;
    }
    Ok(())
}
