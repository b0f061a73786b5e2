//! Subset selection: the best set of so many of the controls, or of any number of those with a fixed cost.
//!
//! A search tries single sets from its first moment, and keeps the best ones. A greedy choice and exchanges find a good
//! set. Only then does it work on a bound, and try all other sets. Its effort is counted in operations and not by a
//! clock, so the same problem has the same answer.

mod candidates;
mod fixed_charge;
mod heuristic;
mod injections;
mod proof;
mod relaxation;
mod search;
mod sieve;
mod subset;
mod table;

pub use candidates::{Assessment, Candidates, Cut, Opening};
pub use injections::Injections;

use crate::error::Error;
use netpde_common::budget::{Budget, Reason, Status};
use search::Search;

/// How hard to look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// For one set that is likely to be good.
    Guess,
    /// For a set that no exchange of one control improves.
    Heuristic,
    /// For the best set, and a proof if that is within reach or the budget has a time limit.
    Proof,
}

/// The outcome of a choice.
#[derive(Clone, Debug)]
pub struct Selection {
    /// `Local` without a proof, and `Stopped` if no feasible set was found either or the search was interrupted.
    pub status: Status,
    /// Why there is no proof.
    pub reason: Option<Reason>,
    /// In rising order. Without a feasible set, it is the one that came nearest.
    pub chosen: Vec<usize>,
    /// That of the chosen set, or ∞.
    pub cost: f64,
    /// No set costs less.
    pub bound: f64,
    /// The best feasible sets that were tried, with their costs, best first.
    pub alternatives: Vec<(Vec<usize>, f64)>,
}

impl Selection {
    /// With all costs in another unit.
    pub fn scaled(mut self, factor: f64) -> Self {
        self.alternatives.iter_mut().for_each(|set| set.1 *= factor);
        Self { cost: factor * self.cost, bound: factor * self.bound, ..self }
    }
}

/// Chooses `size` of the candidates, or else as many as pay for their fixed costs.
pub fn select(
    candidates: &mut dyn Candidates,
    size: Option<usize>,
    effort: Effort,
    budget: &mut Budget,
) -> Result<Selection, Error> {
    if size > Some(candidates.count()) {
        return Err(Error::Invalid("choose"));
    }
    let mut search = Search::new(candidates, size, budget)?;
    match (effort, size) {
        (Effort::Guess, _) => {}
        (Effort::Heuristic, None) => search.open_and_close()?,
        (Effort::Proof, None) => search.open_and_close().and_then(|()| search.prove_among_all_sizes())?,
        (Effort::Heuristic, Some(2..)) => search.find_good_set()?,
        _ => search.find_good_set().and_then(|()| search.prove())?,
    }
    let (is_proved, Search { best, bound, alternatives, .. }) = (search.is_proved(), search);
    let status = match (is_proved, best.cost.is_finite()) {
        (true, true) => Status::Optimal,
        (true, false) => Status::Infeasible,
        (false, true) if !budget.is_interrupted() => Status::Local,
        (false, _) => Status::Stopped,
    };
    let reason = (!is_proved).then(|| budget.exhausted().unwrap_or(Reason::Iterations));
    Ok(Selection { status, reason, chosen: best.set, cost: best.cost, bound: bound.min(best.cost), alternatives })
}
