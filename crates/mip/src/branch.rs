//! Best-first branch and bound over Clarabel's relaxations. A branch is closed only on a bound from its multipliers.
//!
//! An interior point leaves every binary fractional that does not matter. So a kink counts only by what its queue holds
//! back, and each binary by how much branching on it has raised the bound before.

use crate::backend::{Care, Relaxed, relax};
use crate::formulation::Formulation;
use netpde_linalg::budget::Budget;
use netpde_supply::Outcome;

struct Node {
    bound: f64,
    /// The last is the one that made this branch.
    fixed: Vec<(usize, bool)>,
}

pub(crate) struct Tree<'a> {
    formulation: &'a Formulation<'a>,
    open: Vec<Node>,
    /// The lowest bound among the branches that were closed, other than infeasible ones.
    closed: f64,
    /// For each column, the sum and the count of the gains from fixing it.
    gains: Vec<(f64, f64)>,
    all_gains: (f64, f64),
}

impl<'a> Tree<'a> {
    pub fn new(formulation: &'a Formulation) -> Self {
        let (open, gains) = (
            vec![Node { bound: f64::NEG_INFINITY, fixed: Vec::new() }],
            vec![(0.0, 0.0); formulation.model.columns.len()],
        );
        Self { formulation, open, closed: f64::INFINITY, gains, all_gains: (0.0, 0.0) }
    }

    /// Whether every branch turned out infeasible.
    pub fn is_infeasible(&self) -> bool {
        self.open.is_empty() && self.closed == f64::INFINITY
    }

    /// Works on at most `nodes` branches, until `reserve` seconds are left.
    pub fn grow(&mut self, nodes: usize, gap: f64, reserve: f64, best: &mut Outcome, budget: &mut Budget) {
        for _ in 0..nodes {
            let lowest = (0..self.open.len()).rev().min_by(|&a, &b| self.open[a].bound.total_cmp(&self.open[b].bound));
            let Some(lowest) = lowest.filter(|&lowest| !best.is_within(gap, self.open[lowest].bound)) else { break };
            if best.is_proved(gap) || budget.spent() || budget.seconds_left() <= reserve {
                break;
            }
            let node = self.open.swap_remove(lowest);
            self.visit(node, gap, budget.seconds_left() - reserve, best);
            budget.record(best.score.objective);
        }
        best.raise_bound(self.open.iter().fold(self.closed, |lowest, node| lowest.min(node.bound)));
    }

    fn visit(&mut self, node: Node, gap: f64, seconds: f64, best: &mut Outcome) {
        let mut highest = node.bound;
        for care in [Care::Quick, Care::Thorough] {
            let Relaxed::Bounded { bound, values, .. } =
                relax(&self.formulation.model, &node.fixed, gap, 0.6 * seconds, care)
            else {
                return self.learn(&node, f64::INFINITY, best);
            };
            highest = highest.max(bound);
            self.formulation.offer(&values, best);
            if best.is_within(gap, highest) {
                break;
            }
            // With nothing that calls for a branch, the gap comes from an inexact solve.
            if let Some(column) = self.choose(&node, &values, if care == Care::Quick { 1e-5 } else { -1.0 }) {
                let child =
                    |value: bool| Node { bound: highest, fixed: [&node.fixed[..], &[(column, value)]].concat() };
                self.open.extend([values[column] < 0.5, values[column] >= 0.5].map(child));
                return self.learn(&node, highest, best);
            }
        }
        self.closed = self.closed.min(highest);
        self.learn(&node, highest, best);
    }

    /// Notes what share of the parent's gap this branch closed.
    fn learn(&mut self, node: &Node, bound: f64, best: &Outcome) {
        let Some(&(column, _)) = node.fixed.last() else { return };
        let gap = if best.score.feasible { best.score.objective - node.bound } else { node.bound.abs() };
        let gain =
            Some((bound - node.bound) / gap).filter(|share| !share.is_nan()).unwrap_or(0.0).clamp(0.0, 1.0).sqrt();
        for (sum, count) in [&mut self.gains[column], &mut self.all_gains] {
            (*sum, *count) = (*sum + gain, *count + 1.0);
        }
    }

    /// The binary to branch on, among those that are further than `least` from being settled.
    fn choose(&self, node: &Node, values: &[f64], least: f64) -> Option<usize> {
        let columns = &self.formulation.model.columns;
        let mut doubts: Vec<Option<f64>> = columns
            .iter()
            .zip(values)
            .map(|(column, value)| column.binary.then_some((0.5 - (value - 0.5).abs()).max(0.0)))
            .collect();
        for (column, [below_queue, below_capacity]) in &self.formulation.kinks {
            doubts[*column] = Some(below_queue.at(values).min(below_capacity.at(values)).clamp(0.0, 0.5));
        }
        node.fixed.iter().for_each(|&(column, _)| doubts[column] = None);
        let usual = (self.all_gains.0 + 0.1) / (self.all_gains.1 + 1.0);
        let urgency =
            |(c, doubt): (usize, f64)| (doubt + 1e-9).sqrt() * (self.gains[c].0 + usual) / (self.gains[c].1 + 0.5);
        let candidates =
            doubts.into_iter().enumerate().filter_map(|(c, doubt)| Some((c, doubt?)).filter(|own| own.1 > least));
        candidates.max_by(|&a, &b| urgency(a).total_cmp(&urgency(b))).map(|(column, _)| column)
    }
}
