//! Constraint generation. Few rows ever bind, so a method gets only those that it was found to violate.

use crate::rows::{Row, Rows};
use netpde_linalg::vector::sorted_by;
use std::collections::BTreeSet;

#[derive(Default)]
pub(super) struct Generation {
    /// The rows that were given, in order.
    pub rows: Vec<Row>,
    known: BTreeSet<Row>,
}

fn worst_first(found: &[(Row, f64)]) -> Vec<(Row, f64)> {
    sorted_by(found, |a, b| b.1.total_cmp(&a.1))
}

impl Generation {
    /// Gives up to `most` new rows. Neighbours are violated together and the worst of them mends the rest, so each stretch
    /// of time has only its share. Finer steps then bring no more rows.
    #[inline(never)]
    pub fn by_stretches(&mut self, violations: Vec<(Row, f64)>, steps: usize, most: usize) -> &[Row] {
        let (stretch, share) = (steps.div_ceil(most), most.div_ceil(steps));
        let mut stretches = vec![Vec::new(); steps.div_ceil(stretch)];
        for found in violations.into_iter().filter(|found| !self.known.contains(&found.0)) {
            stretches[found.0.step / stretch].push(found);
        }
        for found in stretches.iter_mut().filter(|found| found.len() > share) {
            *found = worst_first(found);
            found.truncate(share);
        }
        self.take(&stretches.concat(), most)
    }

    /// Gives up to `most` new rows: for each constraint, the worst in each block of `hold` steps.
    pub fn by_blocks(&mut self, mut violations: Vec<(Row, f64)>, hold: usize, most: usize) -> &[Row] {
        violations.retain(|found| !self.known.contains(&found.0));
        let block = |found: &(Row, f64)| Row { step: found.0.step / hold, ..found.0 };
        let blocks = violations.chunk_by(|a, b| block(a) == block(b));
        let worst: Vec<_> =
            blocks.filter_map(|found| found.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1))).collect();
        self.take(&worst, most)
    }

    /// `by_blocks`, among the rows at which a violation peaks in time.
    pub fn by_peaks(&mut self, mut violations: Vec<(Row, f64)>, hold: usize, most: usize) -> &[Row] {
        violations.retain(|found| !self.known.contains(&found.0));
        let is_peak = |&(i, &(row, excess)): &(usize, &(Row, f64))| {
            let is_above = |&(other, its): &(Row, f64)| {
                Row { step: row.step, ..other } == row && other.step.abs_diff(row.step) == 1 && its > excess
            };
            !violations[i.saturating_sub(1)..].iter().take(3).any(is_above)
        };
        let peaks = violations.iter().enumerate().filter(is_peak).map(|found| *found.1).collect();
        self.by_blocks(peaks, hold, most)
    }

    pub fn has(&self, row: Row) -> bool {
        self.known.contains(&row)
    }

    fn take(&mut self, found: &[(Row, f64)], most: usize) -> &[Row] {
        let first = self.rows.len();
        self.rows.extend(worst_first(found).into_iter().take(most).map(|found| found.0));
        self.known.extend(&self.rows[first..]);
        &self.rows[first..]
    }

    /// Forgets the rows at these places, which are in rising order.
    pub fn remove(&mut self, places: &[u32]) {
        places.iter().for_each(|&place| _ = self.known.remove(&self.rows[place as usize]));
        self.rows.retain(|row| self.known.contains(row));
    }
}

/// The violations by more than a share of their constraint's size, each in that unit.
pub(super) fn relative_violations(rows: &Rows, values: &[f64], sizes: &[f64], least: f64) -> Vec<(Row, f64)> {
    let (noise, mut found) = (rows.noise(values), Vec::new());
    rows.for_each(|row| {
        let (excess, size) = (rows.excess(row, values), sizes[row.constraint]);
        if excess > least * size + noise[row.constraint] {
            found.push((row, excess / size));
        }
    });
    found
}
