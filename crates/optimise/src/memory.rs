//! A response, with what is worth remembering about it from one solve to the next.

use crate::cost::deviations;
use crate::response::{Response, Terms};
use netpde_linalg::vector::dot;
use std::ops::Range;

/// Up to this many unknown controls, repeated solves get a dense Hessian.
const DENSE_CONTROLS: usize = 256;

/// Minimises costs over one response, any number of times.
pub struct Optimiser<R> {
    /// The deviations whose states the response keeps, with the tracking cost's gradient.
    kept: Option<(Vec<f64>, Vec<f64>)>,
    /// The gradient where all deviations are 0, which a new β or new bounds leave alone.
    at_zero: Option<Vec<f64>>,
    /// The Hessian's product with an impulse at every control in the first step.
    impulse: Vec<f64>,
    dense_hessian: Vec<f64>,
    /// Hessian products so far. The dense Hessian is formed once they have cost as much as it does.
    products: usize,
    response: R,
}

impl<R: Response> Optimiser<R> {
    /// Does no work yet.
    pub fn new(response: R) -> Self {
        Self { kept: None, at_zero: None, impulse: Vec::new(), dense_hessian: Vec::new(), products: 0, response }
    }

    /// After [`tracking_gradient`](Self::tracking_gradient), it keeps the states of those controls.
    pub fn response(&self) -> &R {
        &self.response
    }

    /// For work that spoils the kept states.
    pub fn spoil_states(&mut self) -> &mut R {
        self.kept = None;
        &mut self.response
    }

    /// For a change of sources, targets or origins. The Hessian must stay as it is.
    pub fn change_data(&mut self) -> &mut R {
        self.at_zero = None;
        self.spoil_states()
    }

    /// The gradient of the tracking cost at the controls `u`.
    pub fn tracking_gradient(&mut self, u: &[f64]) -> &[f64] {
        self.keep(&deviations(u, self.response.origins()))
    }

    fn keep(&mut self, deviations: &[f64]) -> &[f64] {
        self.kept.take_if(|(kept, _)| kept != deviations);
        let (_, gradient) = self.kept.get_or_insert_with(|| {
            let mut gradient = vec![0.0; deviations.len()];
            self.response.respond(deviations, Terms::All);
            self.response.transpose(Terms::All, &mut gradient);
            (deviations.to_vec(), gradient)
        });
        gradient
    }

    pub(crate) fn gradient_at(&mut self, deviations: &[f64]) -> &[f64] {
        if deviations.iter().any(|&deviation| deviation != 0.0) {
            return self.keep(deviations);
        }
        let gradient = self.at_zero.take().unwrap_or_else(|| self.keep(deviations).to_vec());
        self.at_zero.insert(gradient)
    }

    pub(crate) fn hessian(&mut self, u: &[f64], product: &mut [f64]) {
        if self.dense_hessian.is_empty() {
            (self.kept, self.products) = (None, self.products + 1);
            self.response.respond(u, Terms::ControlsOnly);
            self.response.transpose(Terms::ControlsOnly, product);
        } else {
            let rows = self.dense_hessian.chunks_exact(u.len());
            product.iter_mut().zip(rows).for_each(|(product, row)| *product = dot(row, u));
        }
    }

    /// The Hessian's product with 1 at the entries `on`.
    fn columns(&mut self, on: Range<usize>) -> Vec<f64> {
        let count = self.response.origins().len() * self.response.steps();
        let mut product = vec![0.0; count];
        self.hessian(&(0..count).map(|i| f64::from(on.contains(&i))).collect::<Vec<_>>(), &mut product);
        product
    }

    pub(crate) fn impulse(&mut self) -> &[f64] {
        if self.impulse.is_empty() && !self.response.origins().is_empty() {
            self.impulse = self.columns(0..self.response.origins().len());
        }
        &self.impulse
    }

    pub(crate) fn form_hessian_if_due(&mut self) {
        let count = self.response.origins().len() * self.response.steps();
        if self.dense_hessian.is_empty() && count <= self.products.min(DENSE_CONTROLS) {
            self.dense_hessian = (0..count).flat_map(|i| self.columns(i..i + 1)).collect();
        }
    }
}
