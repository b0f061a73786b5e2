//! The Cholesky factor L of a dense matrix.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::{MatMut, Par};
use netpde_linalg::vector::{axpy, dot, scale};

pub(super) struct Factor {
    /// Column after column.
    entries: Vec<f64>,
    /// Where the entries of each column that are not 0 end. A linear program has a diagonal factor.
    ends: Vec<usize>,
}

const LEAST_FOR_BLOCKS: usize = 32;

fn by_blocks(entries: &mut [f64], n: usize) -> Option<()> {
    let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(n, Par::Seq, Default::default()));
    let (view, stack) = (MatMut::from_column_major_slice_mut(entries, n, n), MemStack::new(&mut scratch));
    cholesky_in_place(view, Default::default(), Par::Seq, stack, Default::default()).ok().map(|_| ())
}

/// Slower on large matrices, but a hundredth of the code.
fn by_columns(entries: &mut [f64], n: usize) -> Option<()> {
    for j in 0..n {
        let (done, rest) = entries.split_at_mut(j * n);
        let column = &mut rest[j..n];
        done.chunks_exact(n).filter(|own| own[j] != 0.0).for_each(|own| axpy(-own[j], &own[j..], column));
        (column[0] > 0.0 && column[0].is_finite()).then_some(())?;
        scale(1.0 / column[0].sqrt(), column);
    }
    Some(())
}

impl Factor {
    /// Of `matrix` with the `diagonal` in place of its own. `None` where a pivot is not positive.
    #[inline(never)]
    pub fn new(matrix: &[f64], diagonal: &[f64]) -> Option<Self> {
        let (n, mut entries) = (diagonal.len(), matrix.to_vec());
        entries.iter_mut().step_by(n + 1).zip(diagonal).for_each(|(entry, own)| *entry = *own);
        if cfg!(small_module) || n < LEAST_FOR_BLOCKS {
            by_columns(&mut entries, n)
        } else {
            by_blocks(&mut entries, n)
        }?;
        let end = |j: usize| (j + 1..n).rfind(|&i| entries[j * n + i] != 0.0).unwrap_or(j) + 1;
        Some(Self { ends: (0..n).map(end).collect(), entries })
    }

    /// From its diagonal entry down.
    fn column(&self, j: usize) -> &[f64] {
        &self.entries[j * self.ends.len()..][j..self.ends[j]]
    }

    pub fn pivot(&self, j: usize) -> f64 {
        self.column(j)[0].powi(2)
    }

    /// x ← L⁻¹·x
    #[inline(never)]
    pub fn solve(&self, x: &mut [f64]) {
        for j in 0..x.len() {
            if x[j] != 0.0 {
                let column = self.column(j);
                x[j] /= column[0];
                axpy(-x[j], &column[1..], &mut x[j + 1..]);
            }
        }
    }

    /// x ← L⁻ᵀ·x
    #[inline(never)]
    pub fn solve_transposed(&self, x: &mut [f64]) {
        for j in (0..x.len()).rev() {
            let column = self.column(j);
            x[j] = (x[j] - dot(&column[1..], &x[j + 1..self.ends[j]])) / column[0];
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn both_ways_give_the_factor() {
        for way in [super::by_blocks, super::by_columns] {
            let mut entries = [4.0, 2.0, 6.0, 2.0, 17.0, 11.0, 6.0, 11.0, 14.0];
            assert_eq!(way(&mut entries, 3), Some(()));
            assert_eq!([0, 1, 2, 4, 5, 8].map(|i| entries[i]), [2.0, 1.0, 3.0, 4.0, 2.0, 1.0]);
            assert_eq!(way(&mut [1.0, 2.0, 2.0, 1.0], 2), None);
        }
    }
}
