//! What the search asks of the controls that it chooses from.

use crate::error::Error;
use netpde_common::budget::Budget;

/// What the controls `chosen` cost at their best, while each of the controls `open` may act or not.
#[derive(Clone)]
pub struct Assessment {
    /// No completion of the set costs less. It is ∞ if none is feasible, and −∞ where nothing is known.
    pub bound: f64,
    /// The cost that was reached, or ∞.
    pub cost: f64,
    /// How much each control was used: the chosen ones, then the open ones.
    pub uses: Vec<f64>,
    /// About how far the set is from being feasible. It only guides the search.
    pub shortfall: f64,
}

/// A Benders cut, from the Lagrangian at one set's solution: any set costs at least `constant` plus its members' `terms`.
pub struct Cut {
    /// The part that no control changes.
    pub constant: f64,
    /// For each candidate. It may be −∞.
    pub terms: Vec<f64>,
    /// Whether it comes from a Farkas certificate, and says instead that a set with a sum above 0 is infeasible.
    pub is_feasibility_cut: bool,
    /// For each candidate, about what it would change in that set. The least is the most promising.
    pub promises: Vec<f64>,
}

/// A control that may be left out.
#[derive(Clone, Copy)]
pub struct Opening {
    /// What using it costs once.
    pub cost: f64,
    /// The greatest magnitude that its bounds allow.
    pub reach: f64,
}

/// The controls to choose from.
pub trait Candidates {
    /// How many there are.
    fn count(&self) -> usize;
    /// Solves for one set.
    fn assess(&mut self, chosen: &[usize], open: &[usize], budget: &mut Budget) -> Result<Assessment, Error>;
    /// About the operations that this takes with so many controls in all.
    fn operations(&self, controls: usize) -> f64;
    /// Costs that differ by less than this are equal to round-off.
    fn noise(&self) -> f64;
    /// For each candidate, the least that it can cost by itself. All other costs are at least 0.
    fn least_costs(&self) -> Vec<f64>;
    /// For each candidate, `None` if a set of any size must have it.
    fn openings(&self) -> Vec<Option<Opening>>;
    /// Hears that about so many sets of this size are to come, and gives the operations that it spent to prepare.
    fn expect(&mut self, _sets: f64, _size: usize, _budget: &mut Budget) -> f64 {
        0.0
    }
    /// The cut of the set that was assessed last, or before that of the empty set, and its operations.
    fn cut(&mut self) -> Option<(Cut, f64)> {
        None
    }
    /// Where each control is one unknown: the cost without controls, and a Hessian, a gradient and each control's own
    /// constant. They give a lower bound on the cost of any set.
    fn lower_quadratic(&mut self, _budget: &mut Budget) -> Option<(f64, [Vec<f64>; 3])> {
        None
    }
}

impl Assessment {
    /// For a set that no controls can make feasible.
    pub fn infeasible() -> Self {
        Self { bound: f64::INFINITY, cost: f64::INFINITY, uses: Vec::new(), shortfall: f64::MAX }
    }

    /// For a set whose solve did not finish.
    pub fn unknown() -> Self {
        Self { bound: f64::NEG_INFINITY, ..Self::infeasible() }
    }

    /// For a set with a proved optimum.
    pub fn solved(cost: f64, uses: Vec<f64>) -> Self {
        Self { bound: cost, cost, uses, shortfall: 0.0 }
    }
}

impl Cut {
    /// The least cost of a set whose terms have this sum.
    pub(super) fn bound(&self, terms: f64) -> f64 {
        match (self.is_feasibility_cut, self.constant + terms) {
            (false, sum) if !sum.is_nan() => sum,
            (true, sum) if sum > 0.0 => f64::INFINITY,
            _ => f64::NEG_INFINITY,
        }
    }
}
