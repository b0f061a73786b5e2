//! Piecewise linear functions on the edges, and their exact integrals against the hat functions.

use netpde_formula::Interval;
use netpde_linalg::vector::axpy;

/// Samples on each edge, for one step or for each. They are evenly spaced, or else lie at the nodes of a graded edge.
#[derive(Clone, Debug, PartialEq)]
pub struct Samples {
    /// Frame after frame.
    pub values: Vec<f64>,
    /// Where each edge's samples start within a frame, and the frame's length last. Empty where all edges share them.
    pub offsets: Vec<u32>,
    /// 1, or the number of steps.
    pub frames: usize,
}

impl Samples {
    /// One value everywhere.
    pub fn uniform(value: f64) -> Self {
        Self { values: vec![value], offsets: Vec::new(), frames: 1 }
    }

    pub(crate) fn fits(&self, edges: usize, steps: usize) -> bool {
        let rising = self.offsets.windows(2).all(|pair| pair[0] < pair[1]);
        let sized = match self.offsets.last() {
            Some(&len) => {
                self.offsets.len() == edges + 1 && self.frames.checked_mul(len as usize) == Some(self.values.len())
            }
            None => self.frames == 1 && !self.values.is_empty(),
        };
        rising && sized && [1, steps].contains(&self.frames)
    }

    pub(crate) fn constant_on_edges(&self) -> bool {
        self.values.len() == self.frames * self.offsets.len().saturating_sub(1).max(1)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.values.iter().all(|&value| value == 0.0)
    }

    #[inline]
    pub(crate) fn on(&self, edge: usize, step: usize) -> Profile<'_> {
        let Some(&[first, end]) = self.offsets.get(edge..edge + 2) else { return Profile(&self.values) };
        let start = if self.frames > 1 { step * self.offsets[self.offsets.len() - 1] as usize } else { 0 };
        Profile(&self.values[start + first as usize..start + end as usize])
    }

    /// The mean of its frames.
    pub(crate) fn mean_over_time(&self) -> Self {
        let mut values = vec![0.0; self.values.len() / self.frames];
        self.values.chunks_exact(values.len()).for_each(|frame| axpy(1.0 / self.frames as f64, frame, &mut values));
        Self { values, offsets: self.offsets.clone(), frames: 1 }
    }

    /// Changes each value, knowing its edge.
    pub(crate) fn map(&self, edges: usize, change: impl Fn(usize, f64) -> f64) -> Self {
        let (mut values, mut offsets) = (Vec::new(), vec![0]);
        for step in 0..self.frames {
            for e in 0..edges {
                values.extend(self.on(e, step).0.iter().map(|&value| change(e, value)));
                offsets.extend((step == 0).then_some(values.len() as u32));
            }
        }
        Self { values, offsets, frames: self.frames }
    }
}

/// Linear interpolation that is exact at both ends, even where one is far smaller than the other.
#[inline]
pub(crate) fn between(a: f64, b: f64, part: f64) -> f64 {
    if part < 0.5 { a + (b - a) * part } else { b + (a - b) * (1.0 - part) }
}

/// A field on one edge.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Profile<'a>(pub &'a [f64]);

impl Profile<'_> {
    #[inline]
    pub fn constant(self) -> Option<f64> {
        if let [value] = self.0 { Some(*value) } else { None }
    }

    pub fn varies(self) -> bool {
        self.0.iter().any(|&value| value != self.0[0])
    }

    pub fn range(self) -> Interval {
        self.0.iter().fold(Interval::spanning(self.0[0], self.0[0]), |range, &value| {
            range.hull(Interval::spanning(value, value))
        })
    }

    /// The value at a share of the way, for evenly spaced samples.
    pub fn at(self, share: f64) -> f64 {
        let Some(last) = self.0.len().checked_sub(2) else { return self.0[0] };
        let place = share * (last + 1) as f64;
        let piece = (place as usize).min(last);
        between(self.0[piece], self.0[piece + 1], place - piece as f64)
    }

    /// The mean over element `k` of `n`.
    #[inline]
    pub fn mean(self, k: usize, n: usize) -> f64 {
        match *self.0 {
            [value] => value,
            _ if self.0.len() == n + 1 => 0.5 * (self.0[k] + self.0[k + 1]),
            _ => self.unaligned_moments(k, n)[..2].iter().sum(),
        }
    }

    /// The mean over element `k` of `n` of (y − v)². `y` is linear there, and v is the samples after `change`.
    pub fn mean_square_gap(self, k: usize, n: usize, y: [f64; 2], change: impl Fn(f64) -> f64) -> f64 {
        let mean_square = |a: f64, b: f64| (a * a + a * b + b * b) / 3.0;
        if self.0.len() == 1 || self.0.len() == n + 1 {
            let [a, b] = [k, k + 1].map(|i| change(self.0[i.min(self.0.len() - 1)]));
            return mean_square(y[0] - a, y[1] - b);
        }
        let mut sum = 0.0;
        self.overlaps(k, n, |[first, second], in_piece, in_element| {
            let gap = |end: usize| {
                between(y[0], y[1], in_element[end]) - between(change(first), change(second), in_piece[end])
            };
            sum += (in_element[1] - in_element[0]) * mean_square(gap(0), gap(1));
        });
        sum
    }

    /// The means of v·φ₀, v·φ₁ and v·φ₀·φ₁ over element `k` of `n`. There are several samples, evenly spaced.
    pub fn unaligned_moments(self, k: usize, n: usize) -> [f64; 3] {
        let mut sums = [0.0; 3];
        self.overlaps(k, n, |[first, second], in_piece, in_element| {
            // Simpson's rule is exact for these cubics.
            for (part, weight) in [(0.0, 1.0 / 6.0), (0.5, 4.0 / 6.0), (1.0, 1.0 / 6.0)] {
                let value = between(first, second, between(in_piece[0], in_piece[1], part));
                let (hat, share) =
                    (between(in_element[0], in_element[1], part), weight * (in_element[1] - in_element[0]) * value);
                sums = [sums[0] + share * (1.0 - hat), sums[1] + share * hat, sums[2] + share * hat * (1.0 - hat)];
            }
        });
        sums
    }

    /// Visits each piece that overlaps element `k` of `n`: its samples, and the overlap as shares of both.
    #[inline(always)]
    fn overlaps(self, k: usize, n: usize, mut visit: impl FnMut([f64; 2], [f64; 2], [f64; 2])) {
        // Positions count in units of 1/(n·pieces), in which nodes and samples are whole numbers.
        let (pieces, n) = (self.0.len() as u64 - 1, n as u64);
        let (start, end) = (k as u64 * pieces, (k as u64 + 1) * pieces);
        let (mut piece, mut left) = (start / n, start);
        while left < end {
            let right = end.min((piece + 1) * n);
            let shares = |origin: u64, width: u64| [left, right].map(|place| (place - origin) as f64 / width as f64);
            visit([self.0[piece as usize], self.0[piece as usize + 1]], shares(piece * n, n), shares(start, pieces));
            (piece, left) = (piece + 1, right);
        }
    }
}
