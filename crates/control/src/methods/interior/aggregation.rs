//! Very many soft rows, in groups (Park and Klabjan, 2016).
//!
//! The mean row of a group, with the sum of its penalties, costs no more than its members do, and just as much where they
//! are all kept or all missed. So each run's optimum splits the groups that have both, until there are none.

use crate::problem::Side;
use crate::rows::{Row, Rows};
use netpde_common::tolerance::FEASIBILITY;
use netpde_linalg::sparse::SparseRows;

/// The first groups: about so many for each unknown, and at least so many.
const GROUPS: [usize; 2] = [20, 500];
/// Longer groups would take more rounds to split.
const LONGEST: usize = 32;
/// The most soft rows × unknowns, since the derivatives of all are kept.
const MOST_ENTRIES: usize = 40_000_000;

/// Some steps of one constraint.
pub(super) struct Group {
    pub constraint: usize,
    pub steps: Vec<usize>,
}

pub(super) struct Aggregation {
    pub groups: Vec<Group>,
    /// For each constraint, the place of its first step among the derivatives.
    firsts: Vec<usize>,
    derivatives: SparseRows,
}

impl Aggregation {
    /// `differentiate` gives the derivatives of constraints at steps. `None` where the soft rows are few, or too many.
    pub fn new(
        rows: &Rows,
        unknowns: usize,
        differentiate: impl FnOnce(&[(usize, usize)]) -> Option<SparseRows>,
    ) -> Option<Self> {
        let soft = || rows.constraints.iter().enumerate().filter(|own| own.1.penalty.is_finite());
        let count: usize = soft().map(|own| own.1.steps.len()).sum();
        let stretch = LONGEST.min(count / GROUPS[1].max(GROUPS[0] * unknowns));
        (stretch >= 3 && count.saturating_mul(unknowns) <= MOST_ENTRIES).then_some(())?;
        let (mut groups, mut firsts, mut all) = (Vec::new(), vec![0; rows.count()], Vec::with_capacity(count));
        for (constraint, own) in soft() {
            let steps: Vec<usize> = own.steps.clone().collect();
            firsts[constraint] = all.len();
            all.extend(steps.iter().map(|&step| (constraint, step)));
            groups.extend(steps.chunks(stretch).map(|steps| Group { constraint, steps: steps.to_vec() }));
        }
        Some(Self { groups, firsts, derivatives: differentiate(&all)? })
    }

    /// The mean derivative of a group. `sums` has one entry for each unknown, and is 0 before and after.
    pub fn derivative(&self, rows: &Rows, group: usize, sums: &mut [f64]) -> Vec<(u32, f64)> {
        let Group { constraint, steps } = &self.groups[group];
        let (first, start) = (self.firsts[*constraint], rows.constraints[*constraint].steps.start);
        steps
            .iter()
            .flat_map(|step| self.derivatives.row(first + step - start))
            .for_each(|(i, entry)| sums[i] += entry);
        let entries = (0..).zip(sums).filter(|entry| *entry.1 != 0.0);
        entries.map(|(i, sum)| (i, std::mem::take(sum) / steps.len() as f64)).collect()
    }

    /// Splits the groups that have both kept and missed rows at these `values`, and gives the penalties that they hid.
    /// `sizes` are those of the constraints.
    pub fn split(&mut self, rows: &Rows, values: &[f64], sizes: &[f64]) -> f64 {
        let (noise, mut added, mut hidden) = (rows.noise(values), Vec::new(), 0.0);
        for side in [Side::Lower, Side::Upper] {
            for &mut Group { constraint, ref mut steps } in &mut self.groups {
                let allowed = 0.1 * FEASIBILITY * sizes[constraint] + noise[constraint];
                let excess = |&step: &usize| rows.excess(Row { constraint, step, side }, values);
                let sum =
                    |sign: f64| steps.iter().map(|step| sign * excess(step)).filter(|&own| own > allowed).sum::<f64>();
                let missed = sum(1.0);
                let cancelled = if missed > 0.0 { missed.min(sum(-1.0)) } else { 0.0 };
                if cancelled > 0.0 {
                    hidden += rows.constraints[constraint].penalty * cancelled;
                    added.push(Group { constraint, steps: steps.extract_if(.., |step| excess(step) > 0.0).collect() });
                }
            }
            self.groups.append(&mut added);
        }
        hidden
    }
}
