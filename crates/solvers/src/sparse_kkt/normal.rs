//! The normal equations R + Gᵀ·W·G as a dense matrix, for far more rows than unknowns.

use super::REGULARISATION;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{LdltRegularization, cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::triangular_solve::{solve_unit_lower_triangular_in_place, solve_unit_upper_triangular_in_place};
use faer::{Mat, MatMut, Par};
use netpde_linalg::dense::{Matrix, Shape};
use netpde_linalg::sparse::SparseRows;

/// A row with more than one entry in so many goes through the dense kernel, with up to so many others.
const DENSE_FROM: usize = 3;
const BLOCK: usize = 64;

pub(super) struct Normal {
    /// L below the diagonal, and D on it.
    factor: Mat<f64>,
}

impl Normal {
    /// Whether its factor costs little beside the products that any elimination of the rows needs.
    pub fn pays(rows: &SparseRows, unknowns: usize) -> bool {
        let products: f64 = rows.starts.windows(2).map(|range| f64::from(range[1] - range[0]).powi(2)).sum();
        unknowns > 0 && rows.rows() >= unknowns && (unknowns as f64).powi(3) <= 10.0 * products
    }

    pub fn new(unknowns: usize) -> Self {
        Self { factor: Mat::zeros(unknowns, unknowns) }
    }

    pub fn factorise(&mut self, rows: &SparseRows, unknown_weights: &[f64], row_weights: &[f64]) -> bool {
        let n = unknown_weights.len();
        let (mut upper, mut dense) = (Matrix::zeros(n, n), Vec::new());
        for (r, (range, &weight)) in rows.starts.windows(2).zip(row_weights).enumerate() {
            let range = range[0] as usize..range[1] as usize;
            let (columns, values) = (&rows.columns[range.clone()], &rows.values[range]);
            if DENSE_FROM * columns.len() > n {
                dense.push(r);
                continue;
            }
            for (k, (&i, value)) in columns.iter().zip(values).enumerate() {
                let (sums, factor) = (upper.row_mut(i as usize), weight * value);
                columns[k..].iter().zip(&values[k..]).for_each(|(&j, value)| sums[j as usize] += factor * value);
            }
        }
        // Rows that end alike share a block, which then need not be as wide as the matrix.
        let end = |r: usize| rows.columns[rows.starts[r + 1] as usize - 1] as usize + 1;
        dense.sort_unstable_by_key(|&r| end(r));
        for block in dense.chunks(BLOCK) {
            let mut scaled = Matrix::zeros(block.len(), end(block[block.len() - 1]));
            for (k, &r) in block.iter().enumerate() {
                let root = row_weights[r].sqrt();
                rows.row(r).for_each(|(j, value)| scaled[(k, j)] = root * value);
            }
            upper.add_product(1.0, &scaled, &scaled, Shape::UPPER);
        }
        for (i, weight) in unknown_weights.iter().enumerate() {
            upper[(i, i)] += weight;
            self.factor.col_as_slice_mut(i).copy_from_slice(upper.row(i));
        }
        let (signs, mut scratch) =
            (vec![1; n], MemBuffer::new(cholesky_in_place_scratch::<f64>(n, Par::Seq, Default::default())));
        let regularisation = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_epsilon: REGULARISATION[0],
            dynamic_regularization_delta: REGULARISATION[1],
        };
        cholesky_in_place(
            self.factor.as_mut(),
            regularisation,
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        )
        .is_ok()
    }

    /// Overwrites a and b with u and y.
    pub fn substitute(&self, rows: &SparseRows, row_weights: &[f64], x: &mut [f64]) {
        let (n, lower) = (self.factor.nrows(), self.factor.as_ref());
        let (u, y) = x.split_at_mut(n);
        y.iter_mut().zip(row_weights).for_each(|(b, weight)| *b *= weight);
        rows.add_transpose_product(y, u);
        solve_unit_lower_triangular_in_place(lower, MatMut::from_column_major_slice_mut(u, n, 1), Par::Seq);
        u.iter_mut().enumerate().for_each(|(i, u)| *u /= lower[(i, i)]);
        solve_unit_upper_triangular_in_place(lower.transpose(), MatMut::from_column_major_slice_mut(u, n, 1), Par::Seq);
        y.iter_mut().zip(rows.times(u)).zip(row_weights).for_each(|((y, value), weight)| *y = weight * value - *y);
    }
}
