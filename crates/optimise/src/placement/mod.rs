//! The best set of so many of the controls.
//!
//! A greedy choice and exchanges find a good set. A search then tries all others, and skips those that a relaxation
//! rules out. Its effort is counted in estimated seconds and not by a clock, so the same problem has the same answer.

mod relaxation;
mod search;
mod sieve;
mod table;

pub use table::Table;

use crate::Error;
use netpde_linalg::budget::{Budget, Status};
use netpde_linalg::vector::sorted_by;
use search::Search;

/// What the controls `chosen` cost at their best, while each of the controls `open` may act or not.
pub struct Assessment {
    /// No completion of the set costs less. It is ∞ if none is feasible, and −∞ where nothing is known.
    pub bound: f64,
    /// The cost that was reached, or ∞.
    pub cost: f64,
    /// How much each control was used: the chosen ones, then the open ones.
    pub uses: Vec<f64>,
}

/// The controls to choose from.
pub trait Candidates {
    /// How many there are.
    fn count(&self) -> usize;
    /// Solves for one set.
    fn assess(&mut self, chosen: &[usize], open: &[usize], budget: &mut Budget) -> Result<Assessment, Error>;
    /// Roughly the seconds that this takes with so many controls in all.
    fn work(&self, controls: usize) -> f64;
    /// Costs that differ by less than this are equal to round-off.
    fn noise(&self) -> f64;
    /// Where each control is one unknown: the cost without controls, and a Hessian, a gradient and each control's own
    /// constant. They give a lower bound on the cost of any set.
    fn lower_quadratic(&self) -> Option<(f64, [Vec<f64>; 3])> {
        None
    }
}

/// How hard to look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// For a good set.
    Heuristic,
    /// For a proof too, if that is within reach or the budget has a time limit.
    Proof,
}

/// The outcome of a choice.
#[derive(Clone, Debug)]
pub struct Placement {
    /// `Local` without a proof, and `Stopped` if no feasible set was found either or the search was interrupted.
    pub status: Status,
    /// In rising order.
    pub chosen: Vec<usize>,
    /// That of the chosen set, or ∞.
    pub cost: f64,
    /// No set costs less.
    pub bound: f64,
}

impl Assessment {
    /// For a set that no controls can make feasible.
    pub fn infeasible() -> Self {
        Self { bound: f64::INFINITY, cost: f64::INFINITY, uses: Vec::new() }
    }

    /// For a set whose solve did not finish.
    pub fn unknown() -> Self {
        Self { bound: f64::NEG_INFINITY, ..Self::infeasible() }
    }

    /// For a set with a proved optimum.
    pub fn solved(cost: f64, uses: Vec<f64>) -> Self {
        Self { bound: cost, cost, uses }
    }
}

/// Chooses `size` of the candidates.
pub fn place(
    candidates: &mut dyn Candidates,
    size: usize,
    effort: Effort,
    budget: &mut Budget,
) -> Result<Placement, Error> {
    if size > candidates.count() {
        return Err(Error::Invalid("choose"));
    }
    let mut search = Search::new(candidates, size, budget)?;
    search.find_good_set()?;
    let bound = if effort == Effort::Proof { search.try_all()? } else { search.root_bound };
    let (is_proved, cost, chosen) = (search.rules_out(bound), search.best_cost, sorted_by(&search.best, Ord::cmp));
    let status = match (is_proved, cost.is_finite()) {
        (true, true) => Status::Optimal,
        (true, false) => Status::Infeasible,
        (false, true) if !budget.is_interrupted() => Status::Local,
        (false, _) => Status::Stopped,
    };
    Ok(Placement { status, chosen, cost, bound: bound.min(cost) })
}
