//! The equation on one mesh, as the optimiser sees it.

use super::reference::{Reference, magnitudes};
use crate::model::Error;
use crate::space::{Equation, Forcing, Network, Steady};
use crate::time::Transient;
use netpde_linalg::vector::greater;
use netpde_optimise::{Response, Terms, largest_over_steps};
use std::rc::Rc;

/// A control counts as no smaller than this share of the move that the terms of its gradient would call for.
const SHARE_OF_TERMS: f64 = 1e-3;
/// Nor than this share of the largest control of its component.
const SHARE_OF_LARGEST: f64 = 1e-10;

pub(super) struct Plant {
    pub network: Rc<Network>,
    /// As the problem has it.
    pub forcing: Rc<Forcing>,
    pub reference: Reference,
    /// It holds `deviation_forcing`.
    pub equation: Box<dyn Equation>,
    deviation_forcing: Rc<Forcing>,
    components: Rc<[u32]>,
    origins: Vec<f64>,
}

impl Plant {
    pub fn new(network: Network, forcing: Forcing, components: Rc<[u32]>, reference: Reference) -> Result<Self, Error> {
        let (network, forcing) = (Rc::new(network), Rc::new(forcing));
        let deviation_forcing = reference.subtracted_from(&network.domain, &forcing);
        let equation: Box<dyn Equation> = match network.domain.time {
            Some(_) => Box::new(Transient::new(network.clone(), deviation_forcing.clone())?),
            None => Box::new(Steady::new(network.clone(), deviation_forcing.clone())?),
        };
        let origins = network.domain.controls.iter().map(|&v| reference.at(v)).collect();
        Ok(Self { network, forcing, reference, equation, deviation_forcing, components, origins })
    }

    pub fn load(&mut self, forcing: Rc<Forcing>, reference: Reference) {
        let domain = &self.network.domain;
        self.deviation_forcing = reference.subtracted_from(domain, &forcing);
        self.origins = domain.controls.iter().map(|&v| reference.at(v)).collect();
        (self.forcing, self.reference) = (forcing, reference);
        self.equation.load(self.deviation_forcing.clone());
    }

    /// The reference that suits the kept state, unless the present one does.
    pub fn better_reference(&self) -> Option<Reference> {
        self.reference.better(&self.network.domain, &self.components, &*self.equation)
    }

    /// For each control, the greatest gradient and flux at the deviations `u`, where no terms of the data cancel.
    pub fn without_cancellation(&mut self, u: &[f64]) -> [Vec<f64>; 2] {
        let mut gradient = vec![0.0; u.len()];
        self.equation.load(Rc::new(magnitudes(&self.network, &self.deviation_forcing)));
        self.equation.respond(u, Terms::All);
        self.equation.transpose(Terms::All, &mut gradient);
        let sizes =
            [&gradient[..], self.equation.inflow()].map(|values| largest_over_steps(values, self.origins.len()));
        self.equation.load(self.deviation_forcing.clone());
        sizes
    }

    /// For each control, the greatest of `sizes` in its component.
    pub fn largest_around(&self, sizes: &[f64]) -> Vec<f64> {
        let mut largest = vec![0.0; self.components.len()];
        let roots = || self.network.domain.controls.iter().map(|&v| self.components[v as usize] as usize);
        roots().zip(sizes).for_each(|(root, &size)| largest[root] = greater(largest[root], size));
        roots().map(|root| largest[root]).collect()
    }
}

impl Response for Plant {
    fn steps(&self) -> usize {
        self.network.domain.steps()
    }

    fn origins(&self) -> &[f64] {
        &self.origins
    }

    fn respond(&mut self, u: &[f64], terms: Terms) {
        self.equation.respond(u, terms);
    }

    fn transpose(&mut self, terms: Terms, gradient: &mut [f64]) {
        self.equation.transpose(terms, gradient);
    }

    fn least_curvature(&self) -> &[f64] {
        self.equation.least_curvature()
    }

    fn least_sizes(&mut self, u: &[f64], curvature: &[f64]) -> Vec<f64> {
        let [terms, _] = self.without_cancellation(&u.iter().map(|u| u.abs()).collect::<Vec<_>>());
        let largest = self.largest_around(&largest_over_steps(u, curvature.len()));
        (0..terms.len())
            .map(|c| greater(SHARE_OF_TERMS * terms[c] / curvature[c], SHARE_OF_LARGEST * largest[c]))
            .collect()
    }
}
