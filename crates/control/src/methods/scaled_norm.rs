//! How large a move of the controls is. Each control is measured against its own size, so that a large one cannot hide
//! the error of a small one.

use crate::rows::largest_over_steps;
use netpde_linalg::vector::{dot, greater, lesser};

/// A control is measured against the largest control, but against no more than this many times its own size.
const LENIENCE: f64 = 10.0;

/// For each control, the size that its moves are measured against.
pub(super) struct ScaledNorm<'a> {
    pub origins: &'a [f64],
    /// No control counts as smaller than its entry here, or than `least_share` of the largest.
    pub floors: &'a [f64],
    pub least_share: f64,
}

impl ScaledNorm<'_> {
    /// `own` is the size of control `c`.
    #[inline(always)]
    fn scale(&self, c: usize, own: f64, [yardstick, top]: [f64; 2]) -> f64 {
        // The deviation is added to its origin in the end, and digits far below that sum's last are of no use.
        let least = greater(greater(self.least_share * top, f64::MIN_POSITIVE), 1e-10 * self.origins[c].abs());
        greater(greater(lesser(yardstick, LENIENCE * own), self.floors[c]), least)
    }

    pub fn scales(&self, deviations: &[f64]) -> Vec<f64> {
        let (sizes, largest) = (largest_over_steps(deviations, self.origins.len()), yardstick(deviations));
        sizes.iter().enumerate().map(|(c, &own)| self.scale(c, own, largest)).collect()
    }

    /// The largest relative move. It is NaN if a move is.
    pub fn of(&self, deviations: &[f64], moves: &[f64]) -> f64 {
        let (count, largest) = (self.origins.len(), yardstick(deviations));
        let worst = |sizes: &[f64], moves: &[f64]| {
            sizes
                .iter()
                .zip(moves)
                .enumerate()
                .fold(0.0, |most, (c, (own, step))| greater(most, step.abs() / self.scale(c, own.abs(), largest)))
        };
        if dot(moves, moves).is_nan() {
            f64::NAN
        } else if moves.len() == count {
            worst(deviations, moves)
        } else {
            worst(&largest_over_steps(deviations, count), &largest_over_steps(moves, count))
        }
    }
}

/// What the largest control is measured against, and its size. Where all are nearly equal, their differences are what
/// counts, as far as round-off lets it. Differences within round-off come from a symmetry.
fn yardstick(values: &[f64]) -> [f64; 2] {
    let first = values.first().copied().unwrap_or(0.0);
    let (low, high) =
        values.iter().fold((first, first), |(low, high), &value| (lesser(low, value), greater(high, value)));
    let (top, spread) = (greater(-low, high), high - low);
    [if spread > 1e-10 * top { lesser(top, greater(100.0 * spread, 1e-3 * top)) } else { top }, top]
}
