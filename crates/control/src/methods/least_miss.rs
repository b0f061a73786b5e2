//! The best effort of an infeasible problem.
//!
//! The sum of the misses is an exact penalty: from some finite weight on, the minimiser of the cost plus that sum has the
//! least sum, and the least cost among all that have it.

use super::attempt::Options;
use crate::optimiser::Optimiser;
use crate::problem::{Constraint, Problem};
use crate::solution::Solution;
use netpde_common::budget::{Budget, Reason, Status};
use netpde_linalg::vector::median_above_zero;
use netpde_model::Plant;

/// Missing a row by its size costs so many times what moving an unknown by its size does. The second weight serves where
/// round-off stops a solve with the first.
const WEIGHTS: [f64; 2] = [1e6, 1e5];
const ITERATIONS: usize = 10_000;

impl Optimiser<dyn Plant + '_> {
    /// Gives an infeasible solution the controls of `least_miss`, and tells whether it did.
    pub fn make_best_effort(
        &mut self,
        problem: &Problem,
        solution: &mut Solution,
        options: Options,
        budget: &mut Budget,
    ) -> bool {
        let Some(farkas) = &mut solution.farkas else { return false };
        if let Some(controls) = self.least_miss(problem, options, budget) {
            (solution.controls, farkas.has_least_miss) = (controls, true);
        }
        farkas.has_least_miss
    }

    /// Controls that miss the hard bounds on the state by the least sum. They keep the rules on the controls, unless those
    /// conflict with each other. `None` if a limit came first.
    fn least_miss(&mut self, problem: &Problem, options: Options, budget: &mut Budget) -> Option<Vec<f64>> {
        if problem.controls.is_empty() {
            return Some(Vec::new());
        }
        (!cfg!(small_module) && !budget.spent()).then_some(())?;
        self.adopt(problem);
        let (count, diagonal) = (problem.controls.len(), self.impulse_with(problem));
        let scales = self.scales(problem, &|i| diagonal[i % count], problem.constraints.len(), budget).ok()?;
        let sizes = self.row_sizes(&scales);
        let hard =
            problem.constraints.iter().zip(&sizes).filter(|(own, _)| own.reads_state() && own.penalty.is_infinite());
        let state_size = median_above_zero(hard.map(|own| *own.1).collect());
        let mut solve = |rules_yield: bool, weight: f64| {
            let softened = |(own, &size): (&Constraint, &f64)| {
                let unit = if own.reads_state() { state_size } else { rules_yield.then_some(size) };
                let heavy = unit.filter(|_| own.penalty.is_infinite()).map(|unit| weight * scales.cost / unit);
                Constraint { penalty: heavy.unwrap_or(own.penalty), ..own.clone() }
            };
            let soft = Problem {
                constraints: problem.constraints.iter().zip(&sizes).map(softened).collect(),
                ..problem.clone()
            };
            let options = Options { start: None, needs_controls: false, pays_penalties: true, method: None, ..options };
            let outcome = budget.aside(ITERATIONS, 1.0, |budget| self.minimise(&soft, options, None, budget));
            outcome.ok().filter(|solution| solution.reason != Some(Reason::RoundOff))
        };
        let mut with_rules = |rules_yield: bool| WEIGHTS.into_iter().find_map(|weight| solve(rules_yield, weight));
        let found = match state_size.map(|_| with_rules(false)) {
            Some(found) if found.as_ref().is_none_or(|solution| solution.status != Status::Infeasible) => found,
            _ => with_rules(true),
        };
        self.adopt(problem);
        found.filter(|solution| solution.status == Status::Optimal).map(|solution| solution.controls)
    }
}
