//! Values over time, as hydraulics and patterns give them.

use netpde_linalg::vector::axpy;

/// Some quantities that are constant within each period of time. The last period lasts for ever.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series {
    /// When each period ends, in rising order.
    pub ends: Vec<f64>,
    /// Period after period.
    pub values: Vec<f64>,
}

impl Series {
    /// The same values at all times.
    pub fn constant(values: Vec<f64>) -> Self {
        Self { ends: vec![f64::INFINITY], values }
    }

    pub(crate) fn fits(&self, width: usize) -> bool {
        let is_sized = self.values.len() == width * self.ends.len() && (width == 0 || !self.ends.is_empty());
        is_sized && self.ends.is_sorted() && self.values.iter().all(|value| value.is_finite())
    }

    /// Writes the means from `start` to `end`.
    pub(crate) fn means(&self, start: f64, end: f64, means: &mut [f64]) {
        means.fill(0.0);
        self.for_each_period(start, end, |period, share| axpy(share, &self.values[period * means.len()..], means));
    }

    /// Shows each period from `start` to `end`, with its share of that time.
    pub(crate) fn for_each_period(&self, start: f64, end: f64, mut visit: impl FnMut(usize, f64)) {
        // Times that differ only by round-off would leave slivers of the neighbouring periods.
        let (sliver, last, mut from) = (1e-9 * (end - start), self.ends.len().saturating_sub(1), start);
        for period in self.ends[..last].partition_point(|&own| own <= start + sliver)..self.ends.len() {
            let to = if period == last || self.ends[period] >= end - sliver { end } else { self.ends[period] };
            visit(period, (to - from) / (end - start));
            if to == end {
                break;
            }
            from = to;
        }
    }
}
