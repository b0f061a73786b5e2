//! Very many soft rows, in groups (Park and Klabjan, 2016).
//!
//! The mean row of a group, with the sum of its penalties, costs no more than its members do, and just as much where they
//! are all kept or all missed. So each run's optimum splits the groups that have both, until there are none.
//! The more rows there are, the more rounds that takes. So a sample of them is solved first, whose optimum sorts the rest.

use crate::problem::Side;
use crate::rows::{Row, Rows};
use netpde_common::tolerance::FEASIBILITY;
use netpde_linalg::sparse::SparseRows;
use netpde_linalg::vector::sorted_by;
use std::ops::Range;

/// The first groups: about so many for each unknown, and at least so many.
const GROUPS: [usize; 2] = [20, 500];
/// Longer groups would take more rounds to split.
const LONGEST: usize = 32;
/// A sample has one row in so many. It is prime, so that it keeps step with no pattern.
const STRIDE: usize = 11;
/// One row in so many counts as near its limit.
const NEAR_ONE_IN: usize = 5;
/// Near rows are grouped in so many bands, each four times as near as the last.
const BANDS: usize = 3;
/// Up to so many soft rows × unknowns keep their own derivatives, so that their groups split without the model.
const MOST_KEPT: usize = 24_000_000;

/// Some steps of one constraint.
pub(super) struct Group {
    pub constraint: usize,
    pub steps: Vec<usize>,
    /// How many rows each of them stands for.
    pub weight: f64,
    /// The mean derivative, once it is known.
    pub derivative: Option<Vec<(u32, f64)>>,
    /// How far its nearest row was from its limit, relative to its size.
    distance: f64,
}

pub(super) struct Aggregation {
    pub groups: Vec<Group>,
    pub is_sample: bool,
    /// For each constraint and each of its steps, the row of `kept`.
    places: Vec<Vec<Option<u32>>>,
    kept: SparseRows,
    /// The most rows of `kept`.
    room: usize,
}

impl Group {
    fn new(constraint: usize, steps: Vec<usize>, weight: f64, distance: f64) -> Self {
        Self { constraint, steps, weight, derivative: None, distance }
    }
}

fn soft<'a>(rows: &'a Rows) -> impl Iterator<Item = (usize, Range<usize>)> + 'a {
    rows.constraints.iter().enumerate().filter(|own| own.1.penalty.is_finite()).map(|(j, own)| (j, own.steps.clone()))
}

fn count_soft(rows: &Rows) -> usize {
    soft(rows).map(|own| own.1.len()).sum()
}

impl Aggregation {
    /// `None` where the soft rows are few.
    pub fn new(rows: &Rows, unknowns: usize) -> Option<Self> {
        let stretch = count_soft(rows) / GROUPS[1].max(GROUPS[0] * unknowns);
        (stretch >= 3).then_some(())?;
        let (stride, mut groups) = (if stretch >= 2 * STRIDE { STRIDE } else { 1 }, Vec::new());
        for (j, steps) in soft(rows) {
            let steps: Vec<usize> = steps.filter(|step| (step + j) % stride == 0).collect();
            let chunks = steps.chunks(LONGEST.min(stretch).div_ceil(stride));
            groups.extend(chunks.map(|steps| Group::new(j, steps.to_vec(), stride as f64, 0.0)));
        }
        let (places, room) = (vec![Vec::new(); rows.count()], MOST_KEPT / unknowns.max(1));
        Some(Self { groups, is_sample: stride > 1, places, kept: SparseRows::default(), room })
    }

    /// Groups all rows by their side of the limits at these `values`, and by how near they are to one.
    pub fn take_all(&mut self, rows: &Rows, values: &[f64], sizes: &[f64]) {
        let excesses = |constraint: usize, step: usize| {
            [Side::Lower, Side::Upper]
                .map(|side| rows.excess(Row { constraint, step, side }, values) / sizes[constraint])
        };
        let distance = |[lower, upper]: [f64; 2]| lower.abs().min(upper.abs());
        let mut all: Vec<f64> =
            soft(rows).flat_map(|(j, steps)| steps.map(move |step| distance(excesses(j, step)))).collect();
        let near_count = self.room.min(all.len() / NEAR_ONE_IN);
        let near = *all.select_nth_unstable_by(near_count, f64::total_cmp).1;
        self.groups.clear();
        self.is_sample = false;
        for (j, steps) in soft(rows) {
            let mut classes: [[Vec<usize>; BANDS + 1]; 3] = Default::default();
            for step in steps {
                let own = excesses(j, step);
                let band = (0..BANDS).take_while(|band| distance(own) * f64::from(1 << (2 * band)) < near).count();
                classes[own.iter().position(|&excess| excess > 0.0).unwrap_or(2)][band].push(step);
            }
            for [far, bands @ ..] in classes {
                let near = bands.iter().flat_map(|steps| steps.chunks(LONGEST));
                self.groups.extend(near.map(|steps| Group::new(j, steps.to_vec(), 1.0, 0.0)));
                self.groups.extend((!far.is_empty()).then(|| Group::new(j, far, 1.0, f64::INFINITY)));
            }
        }
    }

    fn place(&self, rows: &Rows, constraint: usize, step: usize) -> Option<u32> {
        *self.places[constraint].get(step - rows.constraints[constraint].steps.start)?
    }

    fn is_kept(&self, rows: &Rows, group: &Group) -> bool {
        group.steps.iter().all(|&step| self.place(rows, group.constraint, step).is_some())
    }

    /// Gives every group its derivative. `by_model` gives the mean derivatives of constraints over some of their steps.
    pub fn differentiate(
        &mut self,
        rows: &Rows,
        unknowns: usize,
        by_model: impl FnOnce(&[(usize, &[usize])]) -> Option<SparseRows>,
    ) -> Option<()> {
        let is_due = |all: &Self, own: &Group| own.derivative.is_none() && !all.is_kept(rows, own);
        if self.groups.iter().any(|own| is_due(self, own)) {
            self.kept = SparseRows::default();
            self.places.iter_mut().for_each(Vec::clear);
            let fits = count_soft(rows) <= self.room;
            let whole = soft(rows).filter(|_| fits);
            let whole: Vec<Group> = whole.map(|(j, steps)| Group::new(j, steps.collect(), 1.0, 0.0)).collect();
            let (all, mut wanted): (Vec<&Group>, _) = (self.groups.iter().collect(), Vec::new());
            // Where not all fit, those that are nearest to their limits are kept, since they are the next to split.
            let nearest =
                if fits { whole.iter().collect() } else { sorted_by(&all, |a, b| a.distance.total_cmp(&b.distance)) };
            for &Group { constraint, ref steps, distance, .. } in nearest {
                if distance.is_infinite() || wanted.len() + steps.len() > self.room {
                    break;
                }
                let range = &rows.constraints[constraint].steps;
                self.places[constraint].resize(range.len(), None);
                for step in steps {
                    self.places[constraint][step - range.start] = Some(wanted.len() as u32);
                    wanted.push((constraint, std::slice::from_ref(step)));
                }
            }
            let (first, others): (_, Vec<usize>) =
                (wanted.len(), (0..all.len()).filter(|&g| is_due(self, all[g])).collect());
            wanted.extend(others.iter().map(|&g| (all[g].constraint, &all[g].steps[..])));
            self.kept = by_model(&wanted)?;
            for (row, g) in (first..).zip(others) {
                self.groups[g].derivative = Some(self.kept.row(row).map(|(i, entry)| (i as u32, entry)).collect());
            }
        }
        let mut sums = vec![0.0; unknowns];
        for g in 0..self.groups.len() {
            let Group { constraint, steps, derivative: None, .. } = &self.groups[g] else { continue };
            for &step in steps {
                self.kept.row(self.place(rows, *constraint, step)? as usize).for_each(|(i, entry)| sums[i] += entry);
            }
            self.groups[g].derivative = Some(take_mean(&mut sums, steps.len()));
        }
        Some(())
    }

    /// Splits the groups that have both kept and missed rows at these `values`, and gives the penalties that they hid.
    /// `sizes` are those of the constraints.
    pub fn split(&mut self, rows: &Rows, values: &[f64], sizes: &[f64]) -> f64 {
        let noise = rows.noise(values);
        let excess = |group: &Group, side: Side, step: usize| {
            rows.excess(Row { constraint: group.constraint, step, side }, values)
        };
        let (mut mixed, mut hidden) = (Vec::new(), [0.0; 2]);
        for g in 0..self.groups.len() {
            let (group, mut distance) = (&self.groups[g], f64::MAX);
            let allowed = 0.1 * FEASIBILITY * sizes[group.constraint] + noise[group.constraint];
            for side in [Side::Lower, Side::Upper] {
                let [mut missed, mut spare] = [0.0_f64; 2];
                for own in group.steps.iter().map(|&step| excess(group, side, step)) {
                    missed += if own > allowed { own } else { 0.0 };
                    spare -= if -own > allowed { own } else { 0.0 };
                    distance = distance.min(own.abs() / sizes[group.constraint]);
                }
                if missed.min(spare) > 0.0 {
                    let is_kept = self.is_kept(rows, group);
                    hidden[usize::from(is_kept)] +=
                        group.weight * rows.constraints[group.constraint].penalty * missed.min(spare);
                    mixed.push((g, side, is_kept));
                    distance = 0.0;
                    break;
                }
            }
            self.groups[g].distance = distance;
        }
        // The groups that need the model wait while they hide less than the others.
        for (g, side, _) in mixed.into_iter().filter(|own| own.2 || hidden[0] >= hidden[1]) {
            let group = &self.groups[g];
            let steps = sorted_by(&group.steps, |&a, &b| excess(group, side, a).total_cmp(&excess(group, side, b)));
            let (spare, missed) = steps.split_at(steps.partition_point(|&step| excess(group, side, step) <= 0.0));
            // The next optimum is near, so each side's nearest rows get a group of their own.
            let (spare, missed) =
                (spare.split_at(spare.len() - spare.len().div_ceil(4)), missed.split_at(missed.len().div_ceil(4)));
            let parts = [spare.0, spare.1, missed.0, missed.1].into_iter().filter(|steps| !steps.is_empty());
            let parts: Vec<Group> =
                parts.map(|steps| Group::new(group.constraint, steps.to_vec(), group.weight, 0.0)).collect();
            self.groups.extend(parts);
            self.groups.swap_remove(g);
        }
        hidden[0] + hidden[1]
    }
}

/// The entries of `sums` over `count`. It leaves them 0.
pub(super) fn take_mean(sums: &mut [f64], count: usize) -> Vec<(u32, f64)> {
    let entries = (0..).zip(sums).filter(|entry| *entry.1 != 0.0);
    entries.map(|(i, sum)| (i, std::mem::take(sum) / count as f64)).collect()
}
