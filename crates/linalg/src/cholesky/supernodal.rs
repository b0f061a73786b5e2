//! faer's ordering (approximate minimum degree) and factor (supernodal LLᵀ).

use crate::vector::{axpy, dot};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Par, Side};
use nalgebra_sparse::CscMatrix;
use wide::f64x4;

/// Columns that a solve takes in one pass.
const BLOCK: usize = 4;

pub(super) struct Supernodal {
    symbolic: SymbolicCholesky<usize>,
    values: Vec<f64>,
    /// In the order of elimination.
    rows: Vec<u32>,
    x: Vec<f64>,
    front: Vec<f64>,
}

/// Consecutive columns with one pattern: a column-major block, whose first `width` rows are triangular.
struct Panel<'a> {
    start: usize,
    width: usize,
    pattern: &'a [usize],
    values: &'a [f64],
}

impl Panel<'_> {
    /// Copies the entries of `x` at its rows to the start of `front`, and gives that part.
    #[inline(never)]
    fn gather<'f>(&self, x: &[f64], front: &'f mut [f64]) -> &'f mut [f64] {
        let front = &mut front[..self.width + self.pattern.len()];
        let (own, below) = front.split_at_mut(self.width);
        own.iter_mut().zip(&x[self.start..]).for_each(|(own, x)| *own = *x);
        let ((fours, rest), rows) = (below.as_chunks_mut::<4>(), self.pattern.as_chunks::<4>());
        fours.iter_mut().zip(rows.0).for_each(|(four, rows)| *four = rows.map(|i| x[i]));
        rest.iter_mut().zip(rows.1).for_each(|(value, &i)| *value = x[i]);
        front
    }

    /// Column j, from its diagonal entry down.
    fn column(&self, j: usize) -> &[f64] {
        let height = self.width + self.pattern.len();
        &self.values[j * height + j..(j + 1) * height]
    }
}

fn panels<'a>(symbolic: &'a SymbolicCholesky<usize>, values: &'a [f64]) -> impl DoubleEndedIterator<Item = Panel<'a>> {
    let SymbolicCholeskyRaw::Supernodal(layout) = symbolic.raw() else { unreachable!("checked when it was made") };
    let layout: &SymbolicSupernodalCholesky<usize> = layout;
    (0..layout.n_supernodes()).map(move |s| Panel {
        start: layout.supernode_begin()[s],
        width: layout.supernode_end()[s] - layout.supernode_begin()[s],
        pattern: layout.supernode(s).pattern(),
        values: &values[layout.col_ptr_for_val()[s]..layout.col_ptr_for_val()[s + 1]],
    })
}

/// Takes each column times its factor off `y`, in one pass over it.
#[inline(never)]
fn subtract(columns: [&[f64]; BLOCK], [a, b, c, d]: [f64; BLOCK], y: &mut [f64]) {
    let ((rows, rest), [p, q, r, s]) = (y.as_chunks_mut::<4>(), columns.map(<[f64]>::as_chunks::<4>));
    for ((((y, &p), &q), &r), &s) in rows.iter_mut().zip(p.0).zip(q.0).zip(r.0).zip(s.0) {
        let [p, q, r, s] = [f64x4::from(p), q.into(), r.into(), s.into()];
        *y = (f64x4::from(*y) - ((p * a + q * b) + (r * c + s * d))).to_array();
    }
    for ((((y, p), q), r), s) in rest.iter_mut().zip(p.1).zip(q.1).zip(r.1).zip(s.1) {
        *y -= (a * p + b * q) + (c * r + d * s);
    }
}

/// Each column's product with `x`, in one pass over it.
#[inline(never)]
fn dots(columns: [&[f64]; BLOCK], x: &[f64]) -> [f64; BLOCK] {
    let ((rows, rest), [p, q, r, s]) = (x.as_chunks::<4>(), columns.map(<[f64]>::as_chunks::<4>));
    let mut sums = [f64x4::ZERO; BLOCK];
    for ((((&x, &p), &q), &r), &s) in rows.iter().zip(p.0).zip(q.0).zip(r.0).zip(s.0) {
        sums.iter_mut().zip([p, q, r, s]).for_each(|(sum, column)| *sum += f64x4::from(column) * f64x4::from(x));
    }
    let mut sums = sums.map(f64x4::reduce_add);
    for ((((x, p), q), r), s) in rest.iter().zip(p.1).zip(q.1).zip(r.1).zip(s.1) {
        sums.iter_mut().zip([p, q, r, s]).for_each(|(sum, entry)| *sum += entry * x);
    }
    sums
}

impl Supernodal {
    /// `None` where a pivot is not positive.
    pub fn new(lower: &CscMatrix<f64>) -> Option<Self> {
        let n = lower.nrows();
        let pattern = SymbolicSparseColMatRef::new_checked(n, n, lower.col_offsets(), None, lower.row_indices());
        let params = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let symbolic = factorize_symbolic_cholesky(pattern, Side::Lower, SymmetricOrdering::Amd, params).ok()?;
        let SymbolicCholeskyRaw::Supernodal(_) = symbolic.raw() else { return None };
        let mut values = vec![0.0; symbolic.len_val()];
        let mut scratch = MemBuffer::new(symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()));
        let (matrix, stack) = (SparseColMatRef::new(pattern, lower.values()), MemStack::new(&mut scratch));
        symbolic
            .factorize_numeric_llt(
                &mut values,
                matrix,
                Side::Lower,
                Default::default(),
                Par::Seq,
                stack,
                Default::default(),
            )
            .ok()?;
        let rows = symbolic.perm()?.arrays().0.iter().map(|&i| i as u32).collect();
        Some(Self { symbolic, values, rows, x: vec![0.0; n], front: vec![0.0; n] })
    }

    /// faer's own solve is built for many right-hand sides; for one, plain loops are faster.
    pub fn solve(&mut self, whole: &mut [f64]) {
        let Self { symbolic, values, rows, x, front } = self;
        for (x, &row) in x.iter_mut().zip(rows.iter()) {
            *x = whole[row as usize];
        }
        for panel in panels(symbolic, values) {
            let front = panel.gather(x, front);
            for first in (0..panel.width).step_by(BLOCK) {
                let end = panel.width.min(first + BLOCK);
                let (own, below) = front.split_at_mut(end);
                for j in first..end {
                    let column = panel.column(j);
                    x[panel.start + j] = own[j] / column[0];
                    (j + 1..end).for_each(|i| own[i] -= x[panel.start + j] * column[i - j]);
                }
                let tail = |j: usize| &panel.column(j)[end - j..];
                if end - first == BLOCK {
                    subtract(
                        std::array::from_fn(|k| tail(first + k)),
                        std::array::from_fn(|k| x[panel.start + first + k]),
                        below,
                    );
                } else {
                    (first..end).for_each(|j| axpy(-x[panel.start + j], tail(j), below));
                }
            }
            for (&i, &value) in panel.pattern.iter().zip(&front[panel.width..]) {
                x[i] = value;
            }
        }
        for panel in panels(symbolic, values).rev() {
            let front = panel.gather(x, front);
            for first in (0..panel.width).step_by(BLOCK).rev() {
                let end = panel.width.min(first + BLOCK);
                let (own, below) = front.split_at_mut(end);
                let tail = |j: usize| &panel.column(j)[end - j..];
                if end - first == BLOCK {
                    let sums = dots(std::array::from_fn(|k| tail(first + k)), below);
                    own[first..].iter_mut().zip(sums).for_each(|(own, sum)| *own -= sum);
                } else {
                    (first..end).for_each(|j| own[j] -= dot(tail(j), below));
                }
                for j in (first..end).rev() {
                    let column = panel.column(j);
                    own[j] = (j + 1..end).fold(own[j], |rest, i| rest - column[i - j] * own[i]) / column[0];
                    x[panel.start + j] = own[j];
                }
            }
        }
        for (&x, &row) in x.iter().zip(rows.iter()) {
            whole[row as usize] = x;
        }
    }
}
