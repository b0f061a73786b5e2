//! Dense vector kernels.

use std::cmp::Ordering;
use wide::{f64x2, f64x8};

/// The compiler may not reorder a floating-point sum, so the partial sums are written out.
#[inline(never)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a4, a_rest), (b4, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let (mut low, mut high) = (f64x2::ZERO, f64x2::ZERO);
    for (x, y) in a4.iter().zip(b4) {
        low += f64x2::from_array([x[0], x[1]]) * f64x2::from_array([y[0], y[1]]);
        high += f64x2::from_array([x[2], x[3]]) * f64x2::from_array([y[2], y[3]]);
    }
    let [even, odd] = (low + high).to_array();
    a_rest.iter().zip(b_rest).fold(even + odd, |sum, (x, y)| sum + x * y)
}

/// y += a·x
#[inline(never)]
pub fn axpy(a: f64, x: &[f64], y: &mut [f64]) {
    let len = x.len().min(y.len());
    let ((y8, y_rest), (x8, x_rest)) = (y[..len].as_chunks_mut::<8>(), x[..len].as_chunks::<8>());
    for (y, &x) in y8.iter_mut().zip(x8) {
        *y = (f64x8::from(*y) + f64x8::from(x) * a).to_array();
    }
    for (y, x) in y_rest.iter_mut().zip(x_rest) {
        *y += a * x;
    }
}

/// x *= a
pub fn scale(a: f64, x: &mut [f64]) {
    for x in x {
        *x *= a;
    }
}

/// The largest magnitude. Unlike a fold over `f64::max`, it does not hide a NaN.
pub fn max_abs(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |most, x| if x.abs() > most || x.is_nan() { x.abs() } else { most })
}

/// The positions from 0 to `len`, sorted by `compare` and then by themselves.
#[inline(never)]
fn order(len: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let (mut positions, mut left): (Vec<usize>, _) = ((0..len).collect(), Vec::new());
    for width in std::iter::successors(Some(1), |width| Some(2 * width)).take_while(|&width| width < len) {
        for runs in positions.chunks_mut(2 * width).filter(|runs| runs.len() > width) {
            if compare(runs[width - 1], runs[width]).is_le() {
                continue;
            }
            left.clear();
            left.extend_from_slice(&runs[..width]);
            let (mut i, mut j) = (0, width);
            while i < width {
                let takes_right = j < runs.len() && compare(left[i], runs[j]).is_gt();
                runs[i + j - width] = if takes_right { runs[j] } else { left[i] };
                (i, j) = (i + usize::from(!takes_right), j + usize::from(takes_right));
            }
        }
    }
    positions
}

/// A stable merge sort whose code all types share. Each sort of the standard library adds kilobytes to a download.
pub fn sorted_by<T: Copy>(values: &[T], compare: impl Fn(&T, &T) -> Ordering) -> Vec<T> {
    order(values.len(), &|a, b| compare(&values[a], &values[b])).into_iter().map(|i| values[i]).collect()
}

/// The lower median of the values above 0.
pub fn median_above_zero(mut values: Vec<f64>) -> Option<f64> {
    values.retain(|&value| value > 0.0);
    values = sorted_by(&values, f64::total_cmp);
    values.get(values.len().saturating_sub(1) / 2).copied()
}

/// One compare and select; `f64::min` pays for its NaN rules in WebAssembly.
#[inline(always)]
pub fn lesser(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

/// The counterpart of [`lesser`]. Both pass on a NaN in `a`.
#[inline(always)]
pub fn greater(a: f64, b: f64) -> f64 {
    if a < b { b } else { a }
}
