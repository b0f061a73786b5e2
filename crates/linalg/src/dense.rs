//! Small dense matrices, for recursions that multiply thousands of them. A library would pack each before it begins.

use crate::vector::{axpy, dot};
use std::ops::{Index, IndexMut};
use wide::f64x4;

const TILE: usize = 4;

/// Row after row. Rows and columns are padded with zeros to whole tiles.
#[derive(Clone, Default)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    stride: usize,
    entries: Vec<f64>,
}

/// What is known to be 0 in the factors of a product, or is not wanted of it.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    /// The first factor has no entries below its diagonal.
    pub first_is_upper: bool,
    /// The same for the second.
    pub second_is_upper: bool,
    /// Only the result's upper triangle is needed.
    pub upper_only: bool,
}

impl Shape {
    /// For a symmetric product.
    pub const UPPER: Self = Self { first_is_upper: false, second_is_upper: false, upper_only: true };
}

impl Index<(usize, usize)> for Matrix {
    type Output = f64;
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.entries[i * self.stride + j]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.entries[i * self.stride + j]
    }
}

impl Matrix {
    /// All entries are 0.
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let stride = columns.max(1).next_multiple_of(TILE);
        Self { rows, columns, stride, entries: vec![0.0; rows.next_multiple_of(TILE) * stride] }
    }

    /// With `entry(i, j)` in row i and column j.
    pub fn from_fn(rows: usize, columns: usize, entry: &dyn Fn(usize, usize) -> f64) -> Self {
        let mut matrix = Self::zeros(rows, columns);
        (0..rows).for_each(|i| matrix.row_mut(i).iter_mut().enumerate().for_each(|(j, own)| *own = entry(i, j)));
        matrix
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One row.
    #[inline]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.stride..][..self.columns]
    }

    /// One row, to be changed.
    #[inline]
    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.entries[i * self.stride..][..self.columns]
    }

    /// An earlier row, and a later one to be changed.
    #[inline]
    pub fn two_rows(&mut self, earlier: usize, later: usize) -> (&[f64], &mut [f64]) {
        let (before, after) = self.entries.split_at_mut(later * self.stride);
        (&before[earlier * self.stride..][..self.columns], &mut after[..self.columns])
    }

    /// Sets all entries to 0.
    pub fn clear(&mut self) {
        self.entries.fill(0.0);
    }

    /// Aᵀ
    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, &|i, j| self[(j, i)])
    }

    /// Copies the upper triangle to the lower one.
    pub fn mirror(&mut self) {
        (0..self.rows).for_each(|i| (0..i).for_each(|j| self[(i, j)] = self[(j, i)]));
    }

    /// A·B
    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::zeros(self.rows, other.columns);
        product.add_product(1.0, &self.transposed(), other, Shape::default());
        product
    }

    /// self += factor·aᵀ·b, one tile at a time in SIMD registers. Factors with fewer columns change only a corner.
    pub fn add_product(&mut self, factor: f64, a: &Self, b: &Self, shape: Shape) {
        let [a_rows, b_rows] = [a, b].map(|own| (own.entries.as_chunks::<TILE>().0, own.stride / TILE));
        for i in 0..self.rows.min(a.columns).div_ceil(TILE) {
            for j in if shape.upper_only { i } else { 0 }..self.columns.min(b.columns).div_ceil(TILE) {
                let depth = |is_upper: bool, tile: usize| if is_upper { a.rows.min((tile + 1) * TILE) } else { a.rows };
                let mut sums = [f64x4::ZERO; TILE];
                let depth = depth(shape.first_is_upper, i).min(depth(shape.second_is_upper, j));
                let [lefts, rights] =
                    [a_rows, b_rows].map(|(tiles, stride)| tiles[..depth * stride].chunks_exact(stride));
                for (left, right) in lefts.zip(rights) {
                    let ([p, q, r, s], right) = (left[i], f64x4::from(right[j]));
                    sums = [sums[0] + right * p, sums[1] + right * q, sums[2] + right * r, sums[3] + right * s];
                }
                let tiles = self.entries.as_chunks_mut::<TILE>().0;
                for (r, sum) in sums.into_iter().enumerate() {
                    let own = &mut tiles[(i * TILE + r) * (self.stride / TILE) + j];
                    *own = (f64x4::from(*own) + sum * factor).to_array();
                }
            }
        }
    }

    /// sum += Aᵀ·x, four rows in each pass. `x` may be shorter than a column.
    pub fn add_transpose_product(&self, x: &[f64], sum: &mut [f64]) {
        let ((fours, rest), (sums, last)) = (x.as_chunks::<TILE>(), sum[..self.columns].as_chunks_mut::<TILE>());
        for (block, &[a, b, c, d]) in self.entries.chunks_exact(TILE * self.stride).zip(fours) {
            let [p, q, r, s] = [0, 1, 2, 3].map(|i| block[i * self.stride..][..self.stride].as_chunks::<TILE>().0);
            let mut parts = p.iter().zip(q).zip(r).zip(s).map(|(((&p, &q), &r), &s)| {
                (f64x4::from(p) * a + f64x4::from(q) * b) + (f64x4::from(r) * c + f64x4::from(s) * d)
            });
            sums.iter_mut().zip(&mut parts).for_each(|(sum, part)| *sum = (f64x4::from(*sum) + part).to_array());
            parts.for_each(|part| last.iter_mut().zip(part.to_array()).for_each(|(sum, part)| *sum += part));
        }
        rest.iter().zip(fours.len() * TILE..).for_each(|(&x, i)| axpy(x, self.row(i), sum));
    }

    /// Makes the rows orthonormal in their order, by Gram and Schmidt's method in two passes.
    pub fn orthonormalise(&mut self) {
        for i in 0..self.rows {
            for earlier in (0..i).chain(0..i) {
                let (earlier, row) = self.two_rows(earlier, i);
                axpy(-dot(earlier, row), earlier, row);
            }
            let length = dot(self.row(i), self.row(i)).sqrt();
            self.row_mut(i).iter_mut().for_each(|entry| *entry = if length > 0.0 { *entry / length } else { 0.0 });
        }
    }
}
