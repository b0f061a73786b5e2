//! How large a move of the controls is. Each control is measured against its own size, so that a large one cannot hide
//! the error of a small one.

use netpde_linalg::vector::{greater, lesser, max_abs};

/// A control is measured against the largest control, but against no more than this many times its own size.
const LENIENCE: f64 = 10.0;

/// The largest magnitude of each of `count` quantities that are listed step after step.
pub fn largest_over_steps(values: &[f64], count: usize) -> Vec<f64> {
    let mut sizes = vec![0.0; count];
    for step in values.chunks_exact(count.max(1)) {
        sizes.iter_mut().zip(step).for_each(|(size, value)| *size = greater(*size, value.abs()));
    }
    sizes
}

/// For each control, the size that its moves are measured against.
pub(crate) struct Gauge<'a> {
    pub origins: &'a [f64],
    /// No control counts as smaller than its entry here, or than `least_share` of the largest.
    pub floors: &'a [f64],
    pub least_share: f64,
}

impl Gauge<'_> {
    pub fn scales(&self, deviations: &[f64]) -> Vec<f64> {
        let mut scales = largest_over_steps(deviations, self.origins.len());
        let top = max_abs(scales.iter().copied());
        let least = greater(self.least_share * top, f64::MIN_POSITIVE);
        for ((scale, floor), origin) in scales.iter_mut().zip(self.floors).zip(self.origins) {
            // The deviation is added to its origin in the end, and digits far below that sum's last are of no use.
            *scale = greater(greater(lesser(top, LENIENCE * *scale), *floor), greater(least, 1e-10 * origin.abs()));
        }
        scales
    }

    /// The largest relative move. It is NaN if a move is.
    pub fn of(&self, deviations: &[f64], moves: &[f64]) -> f64 {
        let scales = self.scales(deviations);
        let step = |moves: &[f64]| max_abs(moves.iter().zip(&scales).map(|(step, scale)| step / scale));
        max_abs(moves.chunks_exact(scales.len().max(1)).map(step))
    }
}
