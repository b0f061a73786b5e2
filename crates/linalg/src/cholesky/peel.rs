//! Minimum-degree elimination on row sums. Ordering and factorisation are one pass.

use super::dense_core::Core;
use super::entries::{Link, Multiplier, NotPositiveDefinite};
use nalgebra_sparse::CscMatrix;

/// Longer rows are hubs: they are appended to without a search, or a star would take quadratic time.
const SEARCHED_LENGTH: u32 = 48;
/// Degrees from here on share the last bucket.
const BUCKETS: usize = 256;
const NOWHERE: u32 = u32::MAX;

/// A row's place in the arena. It may hold repeated and eliminated neighbours, at most `stale` of them.
#[derive(Clone, Copy, Default)]
struct Row {
    start: u32,
    len: u32,
    capacity: u32,
    stale: u32,
}

pub(super) struct Peeler {
    rows: Vec<Row>,
    neighbours: Vec<u32>,
    conductances: Vec<f64>,
    row_sums: Vec<f64>,
    gone: Vec<bool>,
    /// Scratch, `NOWHERE` between uses.
    position: Vec<u32>,
    pub multipliers: Vec<Multiplier>,
    pub inverse_pivots: Vec<f64>,
}

impl Peeler {
    #[inline(never)]
    pub fn new(links: &[Link], row_sums: Vec<f64>, held: &[bool]) -> Self {
        let mut rows = vec![Row::default(); held.len()];
        for link in links {
            rows[link.a as usize].capacity += 1;
            rows[link.b as usize].capacity += 1;
        }
        let mut size = 0;
        for row in &mut rows {
            (row.start, row.capacity) = (size, row.capacity + 2);
            size += row.capacity;
        }
        let mut peeler = Self {
            rows,
            neighbours: vec![0; size as usize],
            conductances: vec![0.0; size as usize],
            row_sums,
            gone: held.to_vec(),
            position: vec![NOWHERE; held.len()],
            multipliers: Vec::with_capacity(4 * held.len()),
            inverse_pivots: held.iter().map(|&held| f64::from(!held)).collect(),
        };
        for link in links.iter().filter(|link| link.a != link.b) {
            for (row, other) in [(link.a as usize, link.b), (link.b as usize, link.a)] {
                if held[other as usize] {
                    peeler.row_sums[row] += link.conductance;
                } else {
                    peeler.append(row, other, link.conductance);
                }
            }
        }
        peeler
    }

    pub fn remaining(&self) -> usize {
        self.gone.iter().filter(|&&gone| !gone).count()
    }

    /// Eliminates rows, shortest first, while one has at most `max_degree` neighbours.
    #[inline(never)]
    pub fn eliminate(&mut self, max_degree: usize) -> Result<(), NotPositiveDefinite> {
        let last = max_degree.min(BUCKETS);
        let bucket_of = |row: &Row| (row.len as usize).min(BUCKETS);
        // A row is queued again whenever it changes; entries that no longer match its length are skipped.
        let mut buckets = vec![Vec::new(); last + 1];
        for (v, row) in self.rows.iter().enumerate().rev() {
            if let Some(bucket) = buckets.get_mut(bucket_of(row)) {
                bucket.push(v as u32);
            }
        }
        let (mut lowest, mut column) = (0, Vec::new());
        while lowest <= last {
            let Some(v) = buckets[lowest].pop().map(|v| v as usize) else {
                lowest += 1;
                continue;
            };
            if self.gone[v] || bucket_of(&self.rows[v]) != lowest {
                continue;
            }
            self.eliminate_row(v, &mut column)?;
            for &(a, _) in &column {
                let bucket = bucket_of(&self.rows[a as usize]);
                if bucket <= last {
                    buckets[bucket].push(a);
                    lowest = lowest.min(bucket);
                }
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn eliminate_row(&mut self, v: usize, column: &mut Vec<(u32, f64)>) -> Result<(), NotPositiveDefinite> {
        self.tidy(v);
        self.unmark(v);
        column.clear();
        column.extend(self.entries(v));
        self.gone[v] = true;
        let pivot = column.iter().fold(self.row_sums[v], |sum, entry| sum + entry.1);
        let inverse = 1.0 / pivot;
        if !(inverse > 0.0 && inverse.is_finite()) {
            return Err(NotPositiveDefinite { row: v });
        }
        self.inverse_pivots[v] = inverse;
        for &(row, conductance) in column.iter() {
            let (a, value) = (row as usize, conductance * inverse);
            self.multipliers.push(Multiplier { row, column: v as u32, value });
            self.row_sums[a] += value * self.row_sums[v];
            self.rows[a].stale += column.len() as u32;
            let searched = self.rows[a].len <= SEARCHED_LENGTH || 2 * self.rows[a].stale > self.rows[a].len;
            if searched {
                self.tidy(a);
            }
            for &(b, other) in column.iter().filter(|entry| entry.0 != row) {
                match self.position[b as usize] {
                    NOWHERE => self.append(a, b, value * other),
                    offset => self.conductances[(self.rows[a].start + offset) as usize] += value * other,
                }
            }
            if searched {
                self.unmark(a);
            }
        }
        Ok(())
    }

    /// Drops eliminated neighbours, merges repeated ones, and marks each one's offset in `position`.
    fn tidy(&mut self, v: usize) {
        let row = &mut self.rows[v];
        let range = row.start as usize..(row.start + row.len) as usize;
        let (neighbours, conductances) = (&mut self.neighbours[range.clone()], &mut self.conductances[range]);
        let mut kept = 0;
        for i in 0..neighbours.len() {
            let b = neighbours[i] as usize;
            if self.gone[b] {
                continue;
            }
            if self.position[b] == NOWHERE {
                (neighbours[kept], conductances[kept], self.position[b]) = (b as u32, conductances[i], kept as u32);
                kept += 1;
            } else {
                conductances[self.position[b] as usize] += conductances[i];
            }
        }
        (row.len, row.stale) = (kept as u32, 0);
    }

    fn unmark(&mut self, v: usize) {
        let row = self.rows[v];
        for &b in &self.neighbours[row.start as usize..][..row.len as usize] {
            self.position[b as usize] = NOWHERE;
        }
    }

    #[inline(always)]
    fn append(&mut self, v: usize, neighbour: u32, conductance: f64) {
        if self.rows[v].len == self.rows[v].capacity {
            self.relocate(v);
        }
        let row = &mut self.rows[v];
        let slot = (row.start + row.len) as usize;
        (self.neighbours[slot], self.conductances[slot]) = (neighbour, conductance);
        row.len += 1;
    }

    #[cold]
    fn relocate(&mut self, v: usize) {
        let row = &mut self.rows[v];
        let old = row.start as usize..(row.start + row.len) as usize;
        (row.start, row.capacity) = (self.neighbours.len() as u32, 2 * row.capacity + 4);
        let end = (row.start + row.capacity) as usize;
        self.neighbours.extend_from_within(old.clone());
        self.neighbours.resize(end, 0);
        self.conductances.extend_from_within(old);
        self.conductances.resize(end, 0.0);
    }

    fn entries(&self, v: usize) -> impl Iterator<Item = (u32, f64)> {
        let range = self.rows[v].start as usize..(self.rows[v].start + self.rows[v].len) as usize;
        self.neighbours[range.clone()].iter().copied().zip(self.conductances[range].iter().copied())
    }

    /// The Schur complement on the rows that are left.
    #[inline(never)]
    pub fn core(&mut self) -> Core {
        let rows: Vec<u32> = (0..self.rows.len() as u32).filter(|&v| !self.gone[v as usize]).collect();
        let (mut index, mut offsets) = (vec![0; self.rows.len()], vec![0]);
        for (i, &v) in rows.iter().enumerate() {
            self.tidy(v as usize);
            self.unmark(v as usize);
            index[v as usize] = i;
            offsets.push(offsets[i] + 1 + self.entries(v as usize).filter(|entry| entry.0 > v).count());
        }
        // Visiting the rows in order leaves every column of the lower triangle sorted, its diagonal first.
        let mut next = offsets.clone();
        let (mut indices, mut values) = (vec![0; offsets[rows.len()]], vec![0.0; offsets[rows.len()]]);
        for (i, &v) in rows.iter().enumerate() {
            let mut put = |column: usize, value: f64| {
                (indices[next[column]], values[next[column]]) = (i, value);
                next[column] += 1;
            };
            put(i, self.entries(v as usize).fold(self.row_sums[v as usize], |sum, entry| sum + entry.1));
            for (b, conductance) in self.entries(v as usize).filter(|entry| entry.0 < v) {
                put(index[b as usize], -conductance);
            }
        }
        let lower = CscMatrix::try_from_csc_data(rows.len(), rows.len(), offsets, indices, values);
        let row_sums = rows.iter().map(|&v| self.row_sums[v as usize]).collect();
        Core { rows, row_sums, lower: lower.expect("the columns are built sorted") }
    }
}
