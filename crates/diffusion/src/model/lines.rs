//! Where on the map a point of an edge lies.

use netpde_formula::Interval;

/// A polyline for each edge that needs one, from its tail to its head.
#[derive(Clone, Debug, Default)]
pub struct Lines {
    /// Where each edge's points start, and their count last.
    pub offsets: Vec<u32>,
    /// For each point, the share of its line that lies before it.
    pub shares: Vec<f64>,
    /// The two coordinates of each point.
    pub coordinates: [Vec<f64>; 2],
}

impl Lines {
    pub(crate) fn has(&self, edge: usize) -> bool {
        let points = self.shares.len().min(self.coordinates[0].len()).min(self.coordinates[1].len());
        matches!(self.offsets.get(edge..edge + 2), Some(&[first, end]) if first + 2 <= end && end as usize <= points)
    }

    /// The shares of an edge's points.
    pub(crate) fn bends(&self, edge: usize) -> &[f64] {
        &self.shares[self.offsets[edge] as usize..self.offsets[edge + 1] as usize]
    }

    pub(crate) fn point(&self, edge: usize, share: f64) -> [f64; 2] {
        let bends = self.bends(edge);
        let i = bends[1..bends.len() - 1].partition_point(|&bend| bend < share);
        let (width, first) = (bends[i + 1] - bends[i], self.offsets[edge] as usize + i);
        let part = if width > 0.0 { (share - bends[i]) / width } else { 0.0 };
        self.coordinates.each_ref().map(|all| super::samples::between(all[first], all[first + 1], part))
    }

    /// The box around the part of an edge's line that `stretch` covers.
    pub(crate) fn extent(&self, edge: usize, stretch: Interval) -> [Interval; 2] {
        let (start, end, bends) = (self.point(edge, stretch.low), self.point(edge, stretch.high), self.bends(edge));
        let [first, last] = [stretch.low, stretch.high]
            .map(|share| self.offsets[edge] as usize + bends.partition_point(|&bend| bend < share));
        [0, 1].map(|axis| {
            let within = self.coordinates[axis][first..last].iter().map(|&value| Interval::spanning(value, value));
            within.fold(Interval::spanning(start[axis], end[axis]), Interval::hull)
        })
    }
}
