//! Large neighbourhood search (Shaw, 1998). HiGHS solves the model on a window of steps, while all other columns keep
//! the values of the plan in hand. Its answers are only plans to simulate.

use crate::formulation::Formulation;
use crate::model::Column;
use netpde_common::budget::Budget;
use netpde_linalg::sparse::SparseRows;
use netpde_solvers::highs::{Highs, Output, Termination};
use netpde_supply::{Outcome, Plan, Score, Trajectory, refit_routing};
use std::ops::Range;

/// The first window has about so many columns, and none has fewer steps than this.
const FIRST_COLUMNS: usize = 700;
const FEWEST_STEPS: usize = 8;
/// In a model with up to so many columns, the flows may change at all steps, and only the binaries are tied to the window.
const ALL_FLOWS: usize = 5000;
/// A window gets at most so many seconds, and at least so many.
const SECONDS: [f64; 2] = [1.0, 0.15];
/// The descent that follows a window gets this share of that window's time.
const REFIT_SHARE: f64 = 0.3;
/// The search ends after so many passes over the horizon without a gain.
const IDLE_PASSES: usize = 3;
/// HiGHS's own settings. Strong branching serves a proof, for which a window has no time.
const OPTIONS: [(&str, f64); 2] = [("mip_rel_gap", 1e-6), ("mip_pscost_minreliable", 0.0)];

impl Formulation<'_> {
    /// The value of each column under `plan`. No queue may be pooled.
    fn values_of(&self, plan: &Plan) -> Vec<f64> {
        let (problem, n) = (self.problem, self.problem.arcs.len());
        let (Trajectory { queue, release, outflow, .. }, rates) = (Trajectory::of(problem, plan, 0.0), problem.rates());
        let is_on = |e: usize, j: usize| plan.is_on(problem, j, e);
        // The columns of one arc's cells come step after step, and within a step from its first cell on.
        let mut cells = vec![[0.0; 2]; n * (problem.cells - 1)];
        let value = |column: &Column| match column.name {
            ('q', e, j) => queue[j * n + e],
            ('o', e, j) => outflow[j * n + e],
            ('r', e, j) => release[j * n + e],
            ('f', s, j) => plan.inflow[s][j],
            ('m', e, j) => f64::from(plan.starts[e] <= j),
            ('s', e, j) => f64::from(is_on(e, j)),
            ('u', e, j) => f64::from(is_on(e, j) && !(j > 0 && is_on(e, j - 1))),
            ('z', e, j) => f64::from(queue[j * n + e] / problem.epsilon >= problem.capacity[j * n + e]),
            (_, cell, j) => {
                let (e, before) = (cell / (problem.cells - 1), cells[cell][1]);
                let entering =
                    if cell % (problem.cells - 1) == 0 { release[(j - 1) * n + e] } else { cells[cell - 1][0] };
                cells[cell] = [before, before + rates[e] * (entering - before)];
                cells[cell][1]
            }
        };
        self.model.columns.iter().map(value).collect()
    }

    /// Replaces the `values` within a window by the best that HiGHS finds. Tells how it ended, and whether they changed.
    fn solve_window(
        &self,
        highs: &dyn Highs,
        values: &mut [f64],
        (window, is_feasible): (Range<usize>, bool),
        seconds: f64,
    ) -> (Termination, bool) {
        let (columns, mut places) = (&self.model.columns, vec![u32::MAX; values.len()]);
        let is_free =
            |&c: &usize| window.contains(&columns[c].name.2) || (!columns[c].binary && columns.len() <= ALL_FLOWS);
        let free: Vec<usize> = (0..values.len()).filter(is_free).collect();
        free.iter().zip(0..).for_each(|(&c, place)| places[c] = place);
        let mut costs = vec![0.0; free.len()];
        let unit = self.model.objective.terms.iter().fold(f64::MIN_POSITIVE, |most, term| most.max(term.1.abs()));
        for &(c, cost) in self.model.objective.terms.iter().filter(|term| places[term.0] != u32::MAX) {
            costs[places[c] as usize] = cost / unit;
        }
        let start: Vec<f64> = free.iter().map(|&c| values[c]).collect();
        let lower: Vec<f64> = free.iter().map(|&c| columns[c].range.low.min(values[c])).collect();
        let upper: Vec<f64> = free.iter().map(|&c| columns[c].range.high.max(values[c])).collect();
        let integers: Vec<u32> = free.iter().filter(|&&c| columns[c].binary).map(|&c| places[c]).collect();
        let (mut rows, mut least, mut most) = (SparseRows::default(), Vec::new(), Vec::new());
        for row in self.model.rows.iter().filter(|row| row.linear.terms.iter().any(|term| places[term.0] != u32::MAX)) {
            let terms = || row.linear.terms.iter().filter(|term| places[term.0] != u32::MAX);
            let (excess, own) = (row.linear.at(values), terms().map(|&(c, factor)| factor * values[c]).sum::<f64>());
            // A feasible plan keeps each row but for round-off and a buffer's slack, and must stay a solution.
            let limit = if is_feasible && (row.equality || excess > 0.0) { own } else { own - excess };
            rows.push(terms().map(|&(c, factor)| (places[c], factor)));
            least.push(if row.equality { limit } else { f64::NEG_INFINITY });
            most.push(limit);
        }
        let mut program = highs.program(&costs, &lower, &upper, &integers);
        OPTIONS.iter().for_each(|&(name, value)| program.set_option(name, value));
        program.add_rows(&rows, &least, &most);
        if is_feasible {
            program.set_start(&start);
        }
        let (termination, found) = (program.run(seconds), program.read(Output::Values));
        let cost = |x: &[f64]| x.iter().zip(&costs).map(|(x, cost)| x * cost).sum::<f64>();
        let gains = found.len() == free.len() && (!is_feasible || cost(&found) < cost(&start) - 1e-6);
        free.iter().zip(found).filter(|_| gains).for_each(|(&c, value)| values[c] = value);
        (termination, gains)
    }

    /// Improves `best` until the budget is spent, or no window helps.
    pub fn search_windows(&self, highs: &dyn Highs, gap: f64, best: &mut Outcome, budget: &mut Budget) {
        let (steps, columns) = (self.problem.steps + 1, self.model.columns.len().max(1));
        let mut length = if best.score.feasible { (FIRST_COLUMNS * steps / columns).max(FEWEST_STEPS) } else { steps };
        let (mut first, mut idle_steps) = (0, 0);
        while !budget.spent() && !best.is_proved(gap) && idle_steps < IDLE_PASSES * steps {
            let (left, before, mut values) = (budget.seconds_left(), best.score, self.values_of(&best.plan));
            let seconds = (left * length as f64 / steps as f64).clamp(SECONDS[1], SECONDS[0]).min(left);
            let seconds = if before.feasible { seconds } else { left };
            let window = if length >= steps { 0..steps } else { first..first + length };
            let (termination, gains) = self.solve_window(highs, &mut values, (window, before.feasible), seconds);
            if gains {
                let mut found = Outcome::new(best.plan.clone(), Score { objective: f64::INFINITY, ..before });
                self.offer(&values, &mut found);
                if !found.score.beats(before) {
                    let share = (REFIT_SHARE * seconds / budget.seconds_left()).clamp(0.0, 1.0);
                    budget.aside(usize::MAX, share, |budget| refit_routing(self.problem, &mut found, budget));
                }
                best.offer(&found.plan, found.score);
            }
            budget.record(best.score.objective);
            let has_gained = best.score.beats(before);
            if termination == Termination::Failed
                || (length >= steps && !has_gained && (termination != Termination::Limit || !before.feasible))
            {
                return;
            }
            idle_steps = if has_gained { 0 } else { idle_steps + length.min(steps) };
            // Windows overlap, since their last steps are tied to the plan. Each pass starts elsewhere.
            first = if first + length >= steps {
                (first + length) % steps % length.div_ceil(2)
            } else {
                first + (3 * length).div_ceil(4)
            };
            let is_quick = termination == Termination::Optimal && left - budget.seconds_left() < 0.5 * seconds;
            if is_quick {
                length += length.div_ceil(10);
            } else if termination == Termination::Limit {
                length = (length.min(steps) * 4 / 5).max(FEWEST_STEPS);
            }
        }
    }
}
