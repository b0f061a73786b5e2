//! Values that change with time, and the two ways of putting them on a grid.

/// Pieces in rising order, each an end time and a value. After the last, the value is 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schedule(pub Vec<(f64, f64)>);

impl Schedule {
    /// The start, end and value of each piece within the horizon, the 0 after the last included.
    pub(crate) fn pieces(&self, horizon: f64) -> impl Iterator<Item = (f64, f64, f64)> {
        let mut start = 0.0;
        self.0.iter().chain(&[(f64::INFINITY, 0.0)]).filter_map(move |&(until, value)| {
            let (begin, end) = (start, until.min(horizon));
            start = end.max(start);
            (end - begin > 1e-12 * horizon).then_some((begin, end, value))
        })
    }

    pub(crate) fn integral(&self, horizon: f64) -> f64 {
        self.pieces(horizon).map(|(start, end, value)| (end - start) * value).sum()
    }

    pub(crate) fn peak(&self, horizon: f64) -> f64 {
        self.pieces(horizon).fold(0.0, |most, piece| piece.2.max(most))
    }

    /// The values at the times j·`dt`. A piece includes its end.
    pub(crate) fn sampled(&self, dt: f64, count: usize) -> Vec<f64> {
        let mut values = Vec::with_capacity(count);
        for &(until, value) in &self.0 {
            let end = ((until * (1.0 + 1e-12) / dt).floor() + 1.0).min(count as f64) as usize;
            values.resize(end.max(values.len()), value);
        }
        values.resize(count, 0.0);
        values
    }

    /// The mean over each of `steps` equal steps, so that every piece counts in full.
    pub fn averaged(&self, horizon: f64, steps: usize) -> Vec<f64> {
        let mut values = vec![0.0; steps];
        for (start, end, value) in self.pieces(horizon) {
            let [start, end] = [start, end].map(|time| in_steps(time, horizon / steps as f64));
            for (j, mean) in values.iter_mut().enumerate().take(end.ceil() as usize).skip(start as usize) {
                *mean += value * (end.min(j as f64 + 1.0) - start.max(j as f64));
            }
        }
        values
    }
}

/// `time` over `dt`, as a whole number where it is one but for round-off.
pub(crate) fn in_steps(time: f64, dt: f64) -> f64 {
    let steps = time / dt;
    if (steps - steps.round()).abs() <= 1e-12 * steps { steps.round() } else { steps }
}
