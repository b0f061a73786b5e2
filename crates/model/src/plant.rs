//! What a model may offer beyond its mathematics. It can make a method faster, but cannot make a claim true.

use crate::exact::Model;
use netpde_common::budget::Budget;

/// A reduced-order model: cheaper than the [`Model`], and inexact.
pub trait Surrogate {
    /// Nearly [`Linearisation::hessian_product`](crate::Linearisation::hessian_product).
    fn hessian_product(&mut self, change: &[f64], probes: &[u32], weights: &[f64]) -> Vec<f64>;

    /// Nearly the gradient of the tracking cost where all deviations are 0, if the data allow that.
    fn gradient_at_origin(&mut self) -> Option<Vec<f64>>;

    /// Whether it covers only the controls' domain of influence, which makes it far cheaper.
    fn is_local(&self) -> bool;
}

/// What it takes to tell a small gradient from round-off.
pub trait Conditioning {
    /// What moving a control must cost in curvature, however the others move. 0 is always safe.
    fn least_curvature(&self, _control: usize) -> f64 {
        0.0
    }

    /// The gradient at the controls `u` ≥ 0, for data with which no term cancels another. `source` turns the readings at
    /// the probes into the adjoint source. It spoils the kept state.
    fn gradient_terms(&mut self, u: &[f64], probes: &[u32], source: &dyn Fn(&mut [f64])) -> Vec<f64>;

    /// For each control, the greatest of `sizes` among the controls whose round-off reaches it in its own unit.
    fn largest_around(&self, sizes: &[f64]) -> Vec<f64> {
        vec![sizes.iter().copied().fold(0.0, f64::max); sizes.len()]
    }
}

/// A model as the methods see it.
pub trait Plant: Model + Conditioning {
    /// The cheapest reduced-order model with about this relative error. With `is_probed`, it must reach every probe.
    /// Its use leaves the kept state alone.
    fn reduced_order_model(&mut self, _error: f64, _is_probed: bool) -> Option<Box<dyn Surrogate + '_>> {
        None
    }

    /// The readings after each control in turn was 1 in the first step alone, if there is a faster way to them than
    /// stepping. They go by probe, then by control, then by step. It leaves the kept state alone.
    fn quick_impulse_responses(&mut self, _probes: &[u32], _budget: &mut Budget) -> Option<Vec<f64>> {
        None
    }
}
