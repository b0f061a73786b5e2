//! Best-first branch and bound. A branch is closed only on a bound from its multipliers.
//!
//! A relaxation may leave a binary fractional that does not matter. So a kink counts only by what its queue holds back,
//! and each binary by how much branching on it has raised the bound before.

use crate::backend::{Care, relax};
use crate::formulation::Formulation;
use crate::proof::{Relaxed, judged};
use crate::tableau::tableau_of;
use netpde_common::budget::Budget;
use netpde_solvers::tableau::Tableau;
use netpde_supply::Outcome;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// A tableau's solve that takes more pivots than this for each row is going round in circles.
const PIVOTS_A_ROW: usize = 5;
/// Both sides of a binary are solved to judge it, until it has been fixed so many times.
const RELIABLE: f64 = 2.0;
/// The most binaries to judge in that way at one branch.
const TRIALS: usize = 8;

struct Node {
    bound: f64,
    /// The last is the one that made this branch.
    fixed: Vec<(usize, bool)>,
}

/// The lowest bound comes first, and then the deepest branch.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.fixed.len().cmp(&other.fixed.len()))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

/// The sum and the count of the shares of a gap that branches closed.
#[derive(Clone, Copy, Default)]
struct Gains(f64, f64);

pub(crate) struct Tree<'a> {
    formulation: &'a Formulation<'a>,
    tableau: Option<Tableau>,
    open: BinaryHeap<Node>,
    /// The lowest bound among the branches that were closed, other than infeasible ones.
    closed: f64,
    /// From fixing each column at 0 and at 1.
    gains: Vec<[Gains; 2]>,
    all_gains: Gains,
}

impl<'a> Tree<'a> {
    pub fn new(formulation: &'a Formulation) -> Self {
        Self {
            formulation,
            tableau: tableau_of(&formulation.model),
            open: [Node { bound: f64::NEG_INFINITY, fixed: Vec::new() }].into(),
            closed: f64::INFINITY,
            gains: vec![Default::default(); formulation.model.columns.len()],
            all_gains: Gains::default(),
        }
    }

    /// Whether branches start from a tableau, and so cost little.
    pub fn is_quick(&self) -> bool {
        self.tableau.is_some()
    }

    /// Whether every branch turned out infeasible.
    pub fn is_infeasible(&self) -> bool {
        self.open.is_empty() && self.closed == f64::INFINITY
    }

    /// Works on at most `nodes` branches, until `reserve` seconds are left.
    pub fn grow(&mut self, nodes: usize, gap: f64, reserve: f64, best: &mut Outcome, budget: &mut Budget) {
        let mut diving = None;
        for _ in 0..nodes {
            if best.is_proved(gap) || budget.spent() || budget.seconds_left() <= reserve {
                break;
            }
            let is_open = |node: &Node| !best.is_within(gap, node.bound);
            let next = diving.take().or_else(|| self.open.peek().is_some_and(is_open).then(|| self.open.pop())?);
            let Some(node) = next else { break };
            if let Some([near, far]) = self.visit(node, gap, reserve, best, budget) {
                // A child is a few pivots away, and deep branches yield plans.
                let lowest = self.open.peek().map_or(far.bound, |node| node.bound);
                let dives = self.is_quick() && near.bound - lowest <= 0.5 * (best.cutoff(gap) - lowest);
                self.open.push(far);
                if dives { diving = Some(near) } else { self.open.push(near) }
            }
            budget.record(best.score.objective);
        }
        self.open.extend(diving);
        best.raise_bound(self.open.peek().map_or(self.closed, |node| self.closed.min(node.bound)));
    }

    /// The relaxation by the tableau, if its multipliers bear it out.
    fn by_tableau(&mut self, fixed: &[(usize, bool)], cutoff: f64, budget: &mut Budget) -> Option<Relaxed> {
        let (model, tableau) = (&self.formulation.model, self.tableau.as_mut()?);
        let (ranges, is_fresh) = (model.ranges(fixed), tableau.pivots == 0);
        let proceed = |pivots| pivots < PIVOTS_A_ROW * model.rows.len() && (pivots % 16 != 15 || !budget.spent());
        let relaxed = tableau.solve(&ranges, cutoff, proceed).map(|(values, z)| judged(model, &ranges, values, z));
        let is_exact = |relaxed: &Relaxed| match relaxed {
            Relaxed::Infeasible => true,
            Relaxed::Bounded { bound, values, .. } => (model.objective.at(values) - bound).abs() <= 1e-7,
        };
        let relaxed = relaxed.filter(is_exact);
        if relaxed.is_none() {
            // Round-off has gathered, so the tableau starts again, unless it cannot even solve the root.
            self.tableau = tableau_of(model).filter(|_| !is_fresh || !fixed.is_empty());
        }
        relaxed
    }

    /// Closes the branch, or returns its two parts, with the one nearer to its relaxation first.
    fn visit(
        &mut self,
        node: Node,
        gap: f64,
        reserve: f64,
        best: &mut Outcome,
        budget: &mut Budget,
    ) -> Option<[Node; 2]> {
        let (model, mut highest) = (&self.formulation.model, node.bound);
        let seconds = 0.6 * (budget.seconds_left() - reserve);
        for care in [Care::Quick, Care::Thorough] {
            let warm = (care == Care::Quick).then(|| self.by_tableau(&node.fixed, best.cutoff(0.5 * gap), budget));
            let relaxed = warm.flatten().unwrap_or_else(|| relax(model, &node.fixed, gap, seconds, care));
            let Relaxed::Bounded { bound, values, reduced_costs, .. } = relaxed else {
                self.learn(&node, f64::INFINITY, best);
                return None;
            };
            highest = highest.max(bound);
            if !best.is_within(gap, highest) {
                self.formulation.offer(&values, best);
            }
            if best.is_within(gap, highest) {
                break;
            }
            let mut fixed = node.fixed.clone();
            // A binary whose other value would close the branch keeps the one that it has.
            for (c, cost) in reduced_costs.iter().enumerate().filter(|(c, _)| model.columns[*c].binary) {
                if best.is_within(gap, bound + cost.abs()) && node.fixed.iter().all(|own| own.0 != c) {
                    self.closed = self.closed.min(bound + cost.abs());
                    fixed.push((c, *cost < 0.0));
                }
            }
            // With nothing that calls for a branch, the gap comes from an inexact solve.
            let least = match care {
                Care::Quick if self.is_quick() => 1e-9,
                Care::Quick => 1e-5,
                Care::Thorough => -1.0,
            };
            let doubts = self.doubts(&fixed, &values, least);
            if !doubts.is_empty() {
                self.learn(&node, highest, best);
                let column = self.choose(doubts, &fixed, highest, best, budget);
                let child = |value: bool| Node { bound: highest, fixed: [&fixed[..], &[(column, value)]].concat() };
                return Some([values[column] >= 0.5, values[column] < 0.5].map(child));
            }
        }
        self.closed = self.closed.min(highest);
        self.learn(&node, highest, best);
        None
    }

    /// Notes what share of the parent's gap this branch closed, and returns it.
    fn learn(&mut self, node: &Node, bound: f64, best: &Outcome) -> f64 {
        let Some(&(column, value)) = node.fixed.last() else { return 0.0 };
        let gap = if best.score.feasible { best.score.objective - node.bound } else { node.bound.abs() };
        let share = Some((bound - node.bound) / gap).filter(|share| !share.is_nan()).unwrap_or(0.0).clamp(0.0, 1.0);
        for Gains(sum, count) in [&mut self.gains[column][usize::from(value)], &mut self.all_gains] {
            (*sum, *count) = (*sum + share, *count + 1.0);
        }
        share
    }

    /// The binaries that are further than `least` from being settled, each with how far.
    fn doubts(&self, fixed: &[(usize, bool)], values: &[f64], least: f64) -> Vec<(usize, f64)> {
        let mut doubts: Vec<Option<f64>> = (self.formulation.model.columns.iter().zip(values))
            .map(|(column, value)| column.binary.then_some((0.5 - (value - 0.5).abs()).max(0.0)))
            .collect();
        for (column, [below_queue, below_capacity]) in &self.formulation.kinks {
            doubts[*column] = Some(below_queue.at(values).min(below_capacity.at(values)).clamp(0.0, 0.5));
        }
        fixed.iter().for_each(|&(column, _)| doubts[column] = None);
        doubts.into_iter().enumerate().filter_map(|(c, doubt)| Some((c, doubt?)).filter(|own| own.1 > least)).collect()
    }

    /// The binary to branch on: the one whose two sides promise the greatest product of gains.
    fn choose(
        &mut self,
        mut doubts: Vec<(usize, f64)>,
        fixed: &[(usize, bool)],
        bound: f64,
        best: &Outcome,
        budget: &mut Budget,
    ) -> usize {
        let product = |[down, up]: [f64; 2]| (down + 0.01) * (up + 0.01);
        let usual = (self.all_gains.0 + 0.1) / (self.all_gains.1 + 1.0);
        for (c, doubt) in &mut doubts {
            let gains = self.gains[*c].map(|Gains(sum, count)| (sum + 0.5 * usual) / (count + 0.5));
            *doubt = product(gains.map(|gain| gain * (2.0 * *doubt + 1e-9).sqrt()));
        }
        doubts.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (c, promise) in doubts.iter_mut().take(if self.is_quick() { TRIALS } else { 0 }) {
            if self.gains[*c].iter().any(|gains| gains.1 < RELIABLE) {
                *promise = product([false, true].map(|value| {
                    let child = Node { bound, fixed: [fixed, &[(*c, value)]].concat() };
                    match self.by_tableau(&child.fixed, best.cutoff(0.0), budget) {
                        Some(Relaxed::Infeasible) => self.learn(&child, f64::INFINITY, best),
                        Some(Relaxed::Bounded { bound, .. }) => self.learn(&child, bound, best),
                        None => 0.0,
                    }
                }));
            }
        }
        doubts.iter().rev().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |own| own.0)
    }
}
