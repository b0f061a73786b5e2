//! The exact map from the controls to the state, and its derivative.

use crate::parametrisation::Parametrisation;

/// The right-hand side of the adjoint equation: the derivative of a cost by the readings at some probes.
#[derive(Clone, Copy, Default)]
pub struct AdjointSource<'a> {
    /// One may be listed twice.
    pub probes: &'a [u32],
    /// Step after step.
    pub values: &'a [f64],
}

impl AdjointSource<'_> {
    /// Adds one step's values to the loads at all probes.
    #[inline]
    pub fn add_to(self, step: usize, loads: &mut [f64]) {
        for (&probe, value) in self.probes.iter().zip(&self.values[step * self.probes.len()..]) {
            loads[probe as usize] += value;
        }
    }
}

/// Multiplies each reading by its weight. There is one for each probe, or one for each reading.
pub fn weigh(mut readings: Vec<f64>, weights: &[f64]) -> Vec<f64> {
    for step in readings.chunks_exact_mut(weights.len().max(1)) {
        step.iter_mut().zip(weights).for_each(|(reading, weight)| *reading *= weight);
    }
    readings
}

/// What is known of a model without solving it.
#[derive(Clone, Copy, Debug)]
pub struct Structure {
    /// Their number.
    pub controls: usize,
    /// Their number. A steady model has one.
    pub steps: usize,
    /// Whether it has a quadratic cost on its whole state.
    pub has_tracking_cost: bool,
    /// Whether a control has the same effect at whichever step it acts.
    pub is_time_invariant: bool,
    /// Whether the last step leads into the first, so that a control also acts on the steps before it.
    pub is_periodic: bool,
    /// About the operations of one solve of the state equation, counted from the sizes of its loops.
    pub operations: f64,
}

/// The Jacobian J of the readings by the controls. Its methods may spoil the state that a [`Model`] keeps.
pub trait Linearisation {
    /// The sizes of the model.
    fn structure(&self) -> Structure;

    /// J·change, at some probes.
    fn product(&mut self, change: &[f64], probes: &[u32]) -> Vec<f64>;

    /// Jᵀ·source. It leaves the kept state alone.
    fn transpose_product(&mut self, source: AdjointSource) -> Vec<f64>;

    /// The product with the Hessian of the tracking cost plus ½·weight·reading² at each probe.
    fn hessian_product(&mut self, change: &[f64], probes: &[u32], weights: &[f64]) -> Vec<f64> {
        let values = weigh(self.product(change, probes), weights);
        self.transpose_product(AdjointSource { probes, values: &values })
    }

    /// The derivative of one reading by the unknowns, without its zeros and in rising order. It leaves the kept state alone.
    fn row(&mut self, probe: u32, step: usize, unknowns: Parametrisation) -> Vec<(u32, f64)> {
        let values: Vec<f64> = (0..unknowns.steps).map(|k| f64::from(k == step)).collect();
        let row = unknowns.gather(self.transpose_product(AdjointSource { probes: &[probe], values: &values }));
        (0..).zip(row).filter(|entry| entry.1 != 0.0).collect()
    }
}

/// The state for given controls. The model keeps that state, since it can be as large as its mesh.
pub trait Model: Linearisation {
    /// For each control, the value that a deviation of 0 stands for.
    fn origins(&self) -> &[f64];

    /// The state at a probe that a reading of 0 stands for.
    fn level(&self, _probe: u32) -> f64 {
        0.0
    }

    /// Whether all readings are known to be 0 where all deviations are.
    fn is_at_rest(&self) -> bool {
        false
    }

    /// Solves the state equation, and keeps the state.
    fn simulate(&mut self, u: &[f64]);

    /// The kept state at some probes.
    fn read(&self, probes: &[u32]) -> Vec<f64>;

    /// `simulate` and `read`, without the promise to keep any state.
    fn observe(&mut self, u: &[f64], probes: &[u32]) -> Vec<f64> {
        self.simulate(u);
        self.read(probes)
    }

    /// The tracking cost of the kept state, and the size of its terms.
    fn tracking_cost(&self) -> [f64; 2] {
        [0.0; 2]
    }

    /// The gradient of that cost plus Jᵀ·source.
    fn gradient(&mut self, source: AdjointSource) -> Vec<f64> {
        self.transpose_product(source)
    }
}
