//! A borrowed model is a model.

use crate::exact::{AdjointSource, Linearisation, Model, Structure};

impl Linearisation for &mut dyn Model {
    fn structure(&self) -> Structure {
        (**self).structure()
    }

    fn product(&mut self, change: &[f64], probes: &[u32]) -> Vec<f64> {
        (**self).product(change, probes)
    }

    fn transpose_product(&mut self, source: AdjointSource) -> Vec<f64> {
        (**self).transpose_product(source)
    }

    fn hessian_product(&mut self, change: &[f64], probes: &[u32], weights: &[f64]) -> Vec<f64> {
        (**self).hessian_product(change, probes, weights)
    }
}

impl Model for &mut dyn Model {
    fn origins(&self) -> &[f64] {
        (**self).origins()
    }

    fn level(&self, probe: u32) -> f64 {
        (**self).level(probe)
    }

    fn simulate(&mut self, u: &[f64]) {
        (**self).simulate(u);
    }

    fn read(&self, probes: &[u32]) -> Vec<f64> {
        (**self).read(probes)
    }

    fn observe(&mut self, u: &[f64], probes: &[u32]) -> Vec<f64> {
        (**self).observe(u, probes)
    }

    fn tracking_cost(&self) -> [f64; 2] {
        (**self).tracking_cost()
    }

    fn gradient(&mut self, source: AdjointSource) -> Vec<f64> {
        (**self).gradient(source)
    }
}
