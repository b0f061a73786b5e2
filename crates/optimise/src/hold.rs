//! The unknowns: one value for each control and each block of steps in which it is held.

use crate::cost::Cost;
use netpde_linalg::vector::axpy;
use std::borrow::Cow;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Hold {
    pub controls: usize,
    pub steps: usize,
    /// The steps of each block but the last.
    pub length: usize,
}

impl Hold {
    pub fn blocks(self) -> usize {
        self.steps.div_ceil(self.length)
    }

    pub fn unknowns(self) -> usize {
        self.controls * self.blocks()
    }

    /// The steps of each unknown.
    pub fn spans(self) -> impl Iterator<Item = f64> {
        let span = move |block: usize| self.length.min(self.steps - block * self.length) as f64;
        (0..self.blocks()).flat_map(move |block| std::iter::repeat_n(span(block), self.controls))
    }

    /// The curvature that the controls' own costs give each unknown.
    pub fn curvatures(self, cost: &Cost) -> Vec<f64> {
        self.spans().zip(cost.controls.iter().cycle()).map(|(span, own)| span * own.beta).collect()
    }

    /// Adds the gradient of the controls' own costs at the deviations `x`.
    pub fn add_slopes(self, cost: &Cost, origins: &[f64], x: &[f64], gradient: &mut [f64]) {
        let each = self.spans().zip(cost.controls.iter().zip(origins).cycle());
        for ((gradient, &x), (span, (own, &origin))) in gradient.iter_mut().zip(x).zip(each) {
            *gradient += span * own.slope(x, origin);
        }
    }

    /// The value at each step.
    pub fn spread(self, x: &[f64]) -> Cow<'_, [f64]> {
        if self.length == 1 {
            return x.into();
        }
        (0..self.steps).flat_map(|k| &x[k / self.length * self.controls..][..self.controls]).copied().collect()
    }

    /// The transpose of `spread`.
    pub fn gather(self, by_step: Vec<f64>) -> Vec<f64> {
        if self.length == 1 {
            return by_step;
        }
        let mut sums = vec![0.0; self.unknowns()];
        for (k, step) in by_step.chunks_exact(self.controls.max(1)).enumerate() {
            axpy(1.0, step, &mut sums[k / self.length * self.controls..]);
        }
        sums
    }

    /// The values at the first step of each block.
    pub fn firsts(self, by_step: &[f64]) -> Vec<f64> {
        by_step.chunks_exact(self.controls.max(1)).step_by(self.length).flatten().copied().collect()
    }
}
