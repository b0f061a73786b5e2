//! Very many soft rows, in groups (Park and Klabjan, 2016).
//!
//! The mean row of a group, with the sum of its penalties, costs no more than its members do, and just as much where they
//! are all kept or all missed. So each run's optimum splits the groups that have both, until there are none.

use crate::problem::Side;
use crate::rows::{Row, Rows};
use netpde_common::tolerance::FEASIBILITY;
use netpde_linalg::sparse::SparseRows;
use netpde_linalg::vector::sorted_by;

/// The first groups: about so many for each unknown, and at least so many.
const GROUPS: [usize; 2] = [20, 500];
/// Longer groups would take more rounds to split.
const LONGEST: usize = 32;
/// Up to so many soft rows × unknowns keep their own derivatives, so that their groups split without the model.
const MOST_KEPT: usize = 16_000_000;

/// Some steps of one constraint.
pub(super) struct Group {
    pub constraint: usize,
    pub steps: Vec<usize>,
    /// The mean derivative, once it is known.
    pub derivative: Option<Vec<(u32, f64)>>,
    /// How far its nearest row was from its limit, relative to its size.
    distance: f64,
}

pub(super) struct Aggregation {
    pub groups: Vec<Group>,
    /// For each constraint and each of its steps, the row of `kept`.
    places: Vec<Vec<Option<u32>>>,
    kept: SparseRows,
    /// The most rows of `kept`.
    room: usize,
}

impl Aggregation {
    /// `None` where the soft rows are few.
    pub fn new(rows: &Rows, unknowns: usize) -> Option<Self> {
        let soft = || rows.constraints.iter().enumerate().filter(|own| own.1.penalty.is_finite());
        let (count, room) = (soft().map(|own| own.1.steps.len()).sum::<usize>(), MOST_KEPT / unknowns.max(1));
        let stretch = LONGEST.min(count / GROUPS[1].max(GROUPS[0] * unknowns));
        (stretch >= 3).then_some(())?;
        let (mut groups, distance) = (Vec::new(), if count <= room { 0.0 } else { f64::INFINITY });
        for (constraint, own) in soft() {
            let steps: Vec<usize> = own.steps.clone().collect();
            let group = |steps: &[usize]| Group { constraint, steps: steps.to_vec(), derivative: None, distance };
            groups.extend(steps.chunks(stretch).map(group));
        }
        Some(Self { groups, places: vec![Vec::new(); rows.count()], kept: SparseRows::default(), room })
    }

    /// Gives every group its derivative. `by_model` gives the mean derivatives of constraints over some of their steps.
    pub fn differentiate(
        &mut self,
        rows: &Rows,
        unknowns: usize,
        by_model: impl FnOnce(&[(usize, &[usize])]) -> Option<SparseRows>,
    ) -> Option<()> {
        let place = |places: &[Vec<Option<u32>>], j: usize, step: usize| {
            places[j].get(step - rows.constraints[j].steps.start).copied().flatten()
        };
        let is_due = |places: &[_], own: &Group| {
            own.derivative.is_none() && place(places, own.constraint, own.steps[0]).is_none()
        };
        if self.groups.iter().any(|own| is_due(&self.places, own)) {
            self.kept = SparseRows::default();
            self.places.iter_mut().for_each(Vec::clear);
            // The groups that are nearest to their limits are the next to split.
            let (all, mut wanted): (Vec<&Group>, _) = (self.groups.iter().collect(), Vec::new());
            for &Group { constraint, ref steps, distance, .. } in
                sorted_by(&all, |a, b| a.distance.total_cmp(&b.distance))
            {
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
                (wanted.len(), (0..all.len()).filter(|&g| is_due(&self.places, all[g])).collect());
            wanted.extend(others.iter().map(|&g| (all[g].constraint, &all[g].steps[..])));
            self.kept = by_model(&wanted)?;
            for (row, g) in (first..).zip(others) {
                self.groups[g].derivative = Some(self.kept.row(row).map(|(i, entry)| (i as u32, entry)).collect());
            }
        }
        let mut sums = vec![0.0; unknowns];
        for group in self.groups.iter_mut().filter(|own| own.derivative.is_none()) {
            for &step in &group.steps {
                self.kept
                    .row(place(&self.places, group.constraint, step)? as usize)
                    .for_each(|(i, entry)| sums[i] += entry);
            }
            group.derivative = Some(take_mean(&mut sums, group.steps.len()));
        }
        Some(())
    }

    /// Splits the groups that have both kept and missed rows at these `values`, and gives the penalties that they hid.
    /// `sizes` are those of the constraints.
    pub fn split(&mut self, rows: &Rows, values: &[f64], sizes: &[f64]) -> f64 {
        let (noise, mut added, mut hidden) = (rows.noise(values), Vec::new(), 0.0);
        self.groups.iter_mut().for_each(|group| group.distance = f64::MAX);
        for side in [Side::Lower, Side::Upper] {
            for &mut Group { constraint, ref mut steps, ref mut derivative, ref mut distance } in &mut self.groups {
                let allowed = 0.1 * FEASIBILITY * sizes[constraint] + noise[constraint];
                let excess = |&step: &usize| rows.excess(Row { constraint, step, side }, values);
                let [mut missed, mut spare] = [0.0_f64; 2];
                for own in steps.iter().map(excess) {
                    missed += if own > allowed { own } else { 0.0 };
                    spare -= if -own > allowed { own } else { 0.0 };
                    *distance = distance.min(own.abs() / sizes[constraint]);
                }
                if missed.min(spare) > 0.0 {
                    hidden += rows.constraints[constraint].penalty * missed.min(spare);
                    (*derivative, *distance) = (None, 0.0);
                    let steps = steps.extract_if(.., |step| excess(step) > 0.0).collect();
                    added.push(Group { constraint, steps, derivative: None, distance: 0.0 });
                }
            }
            self.groups.append(&mut added);
        }
        hidden
    }
}

/// The entries of `sums` over `count`. It leaves them 0.
pub(super) fn take_mean(sums: &mut [f64], count: usize) -> Vec<(u32, f64)> {
    let entries = (0..).zip(sums).filter(|entry| *entry.1 != 0.0);
    entries.map(|(i, sum)| (i, std::mem::take(sum) / count as f64)).collect()
}
