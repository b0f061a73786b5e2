//! Tests that any implementation of the traits must pass. Each gives a relative error.

use crate::exact::{AdjointSource, Model, weigh};
use netpde_linalg::vector::{axpy, dot, max_abs};

/// Irregular values from −1 to 1.
fn irregular(len: usize, seed: f64) -> Vec<f64> {
    (0..len).map(|i| (seed + (i * i) as f64).sin()).collect()
}

/// The dot-product test: ⟨J·v, w⟩ = ⟨v, Jᵀ·w⟩.
pub fn dot_product_error(model: &mut dyn Model, probes: &[u32]) -> f64 {
    let structure = model.structure();
    let (v, w) = (irregular(structure.controls * structure.steps, 1.0), irregular(probes.len() * structure.steps, 2.0));
    let (forward, backward) =
        (model.product(&v, probes), model.transpose_product(AdjointSource { probes, values: &w }));
    (dot(&forward, &w) - dot(&v, &backward)).abs() / max_abs(forward)
}

/// The Taylor test, for the tracking cost plus ½·reading² at each probe. That is quadratic, so its expansion to second
/// order is exact.
pub fn taylor_error(model: &mut dyn Model, probes: &[u32]) -> f64 {
    let (structure, weights) = (model.structure(), vec![1.0; probes.len()]);
    let [mut u, change] = [3.0, 4.0].map(|seed| irregular(structure.controls * structure.steps, seed));
    let mut cost_and_gradient = |u: &[f64]| {
        model.simulate(u);
        let values = weigh(model.read(probes), &weights);
        let tracked = if structure.has_tracking_cost { model.tracking_cost()[0] } else { 0.0 };
        (tracked + 0.5 * dot(&values, &values), model.gradient(AdjointSource { probes, values: &values }))
    };
    let (before, gradient) = cost_and_gradient(&u);
    axpy(1.0, &change, &mut u);
    let after = cost_and_gradient(&u).0;
    let second_order = 0.5 * dot(&change, &model.hessian_product(&change, probes, &weights));
    (before + dot(&gradient, &change) + second_order - after).abs() / (before + after)
}
