//! The relaxation over the starts alone: the least θ above all cuts, with each task started once and crews for all.
//!
//! Rows join when they are broken and leave when they are slack, so the tableau stays small. Its multipliers only say how
//! to add the rows up. The bound is computed from that sum.

use super::calendar::Calendar;
use super::oracle::Cut;
use netpde_common::Range;
use netpde_linalg::vector::axpy;
use netpde_solvers::tableau::Tableau;
use std::rc::Rc;

/// After so many pivots or rows, the tableau starts again from the rows that it has.
const LIFE: [usize; 2] = [5000, 2000];

#[derive(Clone)]
pub(super) enum Row {
    Cut(Rc<Cut>),
    /// The crews at one step.
    Crews(usize),
}

pub(super) struct Master {
    tableau: Tableau,
    /// By the tableau's numbers after the tasks' own, with the factor that each is scaled by.
    rows: Vec<Option<(Row, f64)>>,
    /// θ is the cost less `floor`, in this unit.
    unit: f64,
    floor: f64,
}

pub(super) struct Point {
    pub shares: Vec<f64>,
    pub cost: f64,
    /// The sum of the rows, which holds for all starts with crews. Its weights may be any.
    pub sum: Cut,
}

impl Master {
    pub fn new(calendar: &Calendar, floor: f64, unit: f64) -> Self {
        let mut costs = vec![0.0; calendar.columns + 1];
        costs[calendar.columns] = 1.0;
        let mut tableau = Tableau::new(costs, 0.0);
        tableau.lines_compared = 3;
        calendar
            .tasks
            .iter()
            .for_each(|task| tableau.add_row(task.columns.clone().map(|column| (column, 1.0)), -1.0, true));
        Self { tableau, rows: Vec::new(), unit, floor }
    }

    pub fn add(&mut self, calendar: &Calendar, row: Row) {
        let factor = match &row {
            Row::Crews(step) => {
                let covering = calendar.tasks.iter().flat_map(|task| task.covering(*step));
                self.tableau.add_row(covering.map(|column| (column, 1.0)), -(calendar.crews as f64), false);
                1.0
            }
            Row::Cut(cut) => {
                let largest = cut.weights.iter().fold(f64::MIN_POSITIVE, |most, &weight| weight.max(most));
                let (factor, floor, theta) = if cut.is_cost {
                    (1.0 / self.unit.max(1e-3 * largest), self.floor, -self.unit)
                } else {
                    (1.0 / largest.max(cut.constant.abs()), 0.0, 0.0)
                };
                let terms = cut.weights.iter().chain([&theta]).map(|weight| factor * weight).enumerate();
                self.tableau.add_row(terms, factor * (cut.constant - floor), false);
                factor
            }
        };
        self.rows.push(Some((row, factor)));
    }

    pub fn drop_slack_rows(&mut self, calendar: &Calendar) {
        self.tableau.drop_slack_rows().into_iter().for_each(|row| self.rows[row - calendar.tasks.len()] = None);
        if self.tableau.pivots > LIFE[0] || self.rows.len() > LIFE[1] {
            let old = std::mem::replace(self, Self::new(calendar, self.floor, self.unit));
            old.rows.into_iter().flatten().for_each(|(row, _)| self.add(calendar, row));
        }
    }

    /// Solves over the `allowed` columns, and adds to `work`. `None` if the pivots go round in circles.
    pub fn solve(&mut self, calendar: &Calendar, allowed: &[bool], cutoff: f64, work: &mut u64) -> Option<Point> {
        let range = |&allowed: &bool| Range { low: 0.0, high: if allowed { f64::INFINITY } else { 0.0 } };
        let ranges: Vec<Range> = allowed.iter().chain([&true]).map(range).collect();
        let (entries, cutoff) = (self.tableau.entries(), (cutoff - self.floor) / self.unit + 1e-7);
        *work += entries as u64 / 16;
        let solved = self.tableau.solve(&ranges, cutoff, |pivots| {
            *work += entries as u64 / 16;
            pivots < 200 + 10 * entries / ranges.len()
        });
        let Some((mut shares, multipliers)) = solved else {
            *self = Self::new(calendar, self.floor, self.unit);
            return None;
        };
        let cost = self.floor + self.unit * shares.pop()?;
        shares.iter_mut().for_each(|share| *share = if *share > 1e-9 { share.min(1.0) } else { 0.0 });
        Some(Point { shares, cost, sum: self.sum(calendar, &multipliers[calendar.tasks.len()..]) })
    }

    fn sum(&self, calendar: &Calendar, multipliers: &[f64]) -> Cut {
        let (mut weights, mut constant, mut size, mut of_costs) = (vec![0.0; calendar.columns], 0.0, 0.0, 0.0);
        let used = self.rows.iter().zip(multipliers).filter(|own| *own.1 > 0.0);
        for (row, factor) in used.filter_map(|(row, multiplier)| row.as_ref().map(|own| (&own.0, own.1 * multiplier))) {
            let own = match row {
                Row::Cut(cut) => {
                    axpy(factor, &cut.weights, &mut weights);
                    of_costs += if cut.is_cost { factor } else { 0.0 };
                    cut.constant
                }
                Row::Crews(step) => {
                    calendar
                        .tasks
                        .iter()
                        .flat_map(|task| task.covering(*step))
                        .for_each(|column| weights[column] += factor);
                    -(calendar.crews as f64)
                }
            };
            (constant, size) = (constant + factor * own, size + (factor * own).abs());
        }
        let scale = if of_costs > 0.0 { 1.0 / of_costs } else { 1.0 };
        weights.iter_mut().for_each(|weight| *weight *= scale * (1.0 - 1e-13));
        Cut { constant: scale * (constant - 1e-13 * size), weights, is_cost: of_costs > 0.0 }
    }
}
