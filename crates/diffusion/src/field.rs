//! Piecewise linear functions on the edges, and their exact integrals against the hat functions.

/// Evenly spaced samples on each edge, for one step or for each.
#[derive(Clone, Debug)]
pub struct Field {
    /// Frame after frame.
    pub values: Vec<f64>,
    /// Where each edge's samples start within a frame, and the frame's length last. Empty for one value a frame.
    pub offsets: Vec<u32>,
}

impl Field {
    pub fn uniform(value: f64) -> Self {
        Self { values: vec![value], offsets: Vec::new() }
    }

    fn frame_len(&self) -> usize {
        self.offsets.last().map_or(1, |&len| len as usize)
    }

    pub(crate) fn frames(&self) -> usize {
        self.values.len() / self.frame_len()
    }

    pub(crate) fn fits(&self, edges: usize, steps: usize) -> bool {
        let rising = self.offsets.windows(2).all(|pair| pair[0] < pair[1]);
        (self.offsets.is_empty() || (self.offsets.len() == edges + 1 && rising))
            && [1, steps].iter().any(|frames| frames.checked_mul(self.frame_len()) == Some(self.values.len()))
            && self.values.iter().all(|value| value.is_finite())
    }

    pub(crate) fn constant_on_edges(&self) -> bool {
        self.offsets.windows(2).all(|pair| pair[1] == pair[0] + 1)
    }

    #[inline]
    pub(crate) fn on(&self, edge: usize, step: usize) -> Profile<'_> {
        let start = if step > 0 && self.frames() > 1 { step * self.frame_len() } else { 0 };
        match self.offsets.get(edge..edge + 2) {
            Some(&[first, end]) => Profile(&self.values[start + first as usize..start + end as usize]),
            _ => Profile(&self.values[start..=start]),
        }
    }
}

/// A field on one edge.
#[derive(Clone, Copy)]
pub(crate) struct Profile<'a>(pub &'a [f64]);

impl Profile<'_> {
    pub fn constant(self) -> Option<f64> {
        if let [value] = self.0 { Some(*value) } else { None }
    }

    pub fn mean_square(self) -> f64 {
        match self.0 {
            [value] => value * value,
            all => {
                all.windows(2).map(|v| v[0] * v[0] + v[0] * v[1] + v[1] * v[1]).sum::<f64>()
                    / (3 * (all.len() - 1)) as f64
            }
        }
    }

    /// The means of v·φ₀, v·φ₁ and v·φ₀·φ₁ over element `k` of `n`. Samples need not lie on mesh nodes.
    pub fn moments(self, k: usize, n: usize) -> [f64; 3] {
        if let Some(value) = self.constant() {
            return [value / 2.0, value / 2.0, value / 6.0];
        }
        // Positions count in units of 1/(n·pieces), in which nodes and samples are whole numbers.
        let (pieces, n) = (self.0.len() as u64 - 1, n as u64);
        let (start, end) = (k as u64 * pieces, (k as u64 + 1) * pieces);
        let (per_piece, per_element) = (1.0 / n as f64, 1.0 / pieces as f64);
        let (mut piece, mut left, mut sums) = (start / n, start, [0.0; 3]);
        while left < end {
            let right = end.min((piece + 1) * n);
            let (first, second, width) = (self.0[piece as usize], self.0[piece as usize + 1], (right - left) as f64);
            // Simpson's rule is exact for these cubics.
            for (offset, weight) in [(0.0, 1.0 / 6.0), (0.5 * width, 4.0 / 6.0), (width, 1.0 / 6.0)] {
                let value = first + (second - first) * ((left - piece * n) as f64 + offset) * per_piece;
                let (hat, part) =
                    (((left - start) as f64 + offset) * per_element, weight * width * per_element * value);
                sums = [sums[0] + part * (1.0 - hat), sums[1] + part * hat, sums[2] + part * hat * (1.0 - hat)];
            }
            (piece, left) = (piece + 1, right);
        }
        sums
    }
}
