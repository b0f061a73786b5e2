//! The equation on one mesh, as the optimiser sees it.

use super::reference::{Reference, magnitudes};
use crate::model::{Domain, Error};
use crate::space::{Equation, Forcing, Network, Steady};
use crate::time::Transient;
use netpde_linalg::vector::greater;
use netpde_optimise::{Pulls, Response, Terms, largest_over_steps};
use std::rc::Rc;

pub(super) struct Plant {
    pub network: Rc<Network>,
    /// As the problem has it.
    pub forcing: Rc<Forcing>,
    pub reference: Reference,
    /// It holds `deviation_forcing`.
    pub equation: Box<dyn Equation>,
    deviation_forcing: Rc<Forcing>,
    pub components: Rc<[u32]>,
    origins: Vec<f64>,
    is_weighted: bool,
}

/// A flux control needs no reference level.
fn origins(domain: &Domain, reference: &Reference) -> Vec<f64> {
    domain
        .controls
        .iter()
        .zip(&domain.injects)
        .map(|(&v, &injects)| if injects { 0.0 } else { reference.at(v) })
        .collect()
}

impl Plant {
    pub fn new(
        network: Network,
        forcing: Rc<Forcing>,
        components: Rc<[u32]>,
        reference: Reference,
    ) -> Result<Self, Error> {
        let network = Rc::new(network);
        let deviation_forcing = reference.subtracted_from(&network.domain, &forcing);
        let equation: Box<dyn Equation> = match network.domain.time {
            Some(_) => Box::new(Transient::new(network.clone(), deviation_forcing.clone())?),
            None => Box::new(Steady::new(network.clone(), deviation_forcing.clone())?),
        };
        let (origins, is_weighted) = (origins(&network.domain, &reference), !network.weight.is_zero());
        Ok(Self { network, forcing, reference, equation, deviation_forcing, components, origins, is_weighted })
    }

    pub fn load(&mut self, forcing: Rc<Forcing>, reference: Reference) {
        let domain = &self.network.domain;
        self.deviation_forcing = reference.subtracted_from(domain, &forcing);
        self.origins = origins(domain, &reference);
        (self.forcing, self.reference) = (forcing, reference);
        self.equation.load(self.deviation_forcing.clone());
    }

    /// The reference that suits the kept state, unless the present one does.
    pub fn better_reference(&self) -> Option<Reference> {
        self.reference.better(&self.network.domain, &self.components, self.forcing.rest, &*self.equation)
    }

    /// For each control, the greatest flux at the deviations `u`, where no terms of the data cancel.
    pub fn flux_terms(&mut self, u: &[f64]) -> Vec<f64> {
        self.use_magnitudes(true);
        self.equation.respond(u, Terms::All);
        self.use_magnitudes(false);
        largest_over_steps(self.equation.inflow(), self.origins.len())
    }

    pub fn only_injects(&self) -> bool {
        !self.network.domain.injects.contains(&false)
    }
}

impl Response for Plant {
    fn steps(&self) -> usize {
        self.network.domain.steps()
    }

    fn origins(&self) -> &[f64] {
        &self.origins
    }

    fn level(&self, point: u32) -> f64 {
        self.reference.at(point)
    }

    fn is_weighted(&self) -> bool {
        self.is_weighted
    }

    fn is_time_invariant(&self) -> bool {
        self.network.frames() == 1
    }

    fn is_at_rest(&self) -> bool {
        self.equation.is_at_rest()
    }

    fn work(&self) -> f64 {
        self.equation.work()
    }

    fn respond(&mut self, u: &[f64], terms: Terms) {
        self.equation.respond(u, terms);
    }

    fn read(&self, points: &[u32], terms: Terms) -> Vec<f64> {
        if points.is_empty() { Vec::new() } else { self.equation.read(points, terms) }
    }

    fn transpose(&mut self, misfit: Option<Terms>, pulls: Pulls, gradient: &mut [f64]) {
        self.equation.transpose(misfit, pulls, gradient);
    }

    fn allow_error(&mut self, error: f64, is_read: bool) -> bool {
        self.equation.allow_error(error, is_read)
    }

    fn estimate_gradient(&mut self) -> Option<Vec<f64>> {
        self.equation.estimate_gradient()
    }

    fn quick_impulse(&mut self, control: usize, points: &[u32]) -> Option<Vec<f64>> {
        self.equation.quick_impulse(control, points)
    }

    fn least_curvature(&self) -> &[f64] {
        self.equation.least_curvature()
    }

    fn use_magnitudes(&mut self, on: bool) {
        let forcing = &self.deviation_forcing;
        self.equation.load(if on { Rc::new(magnitudes(&self.network, forcing)) } else { forcing.clone() });
    }

    /// Among the controls of one kind in one component.
    fn largest_around(&self, sizes: &[f64]) -> Vec<f64> {
        let (domain, mut largest) = (&self.network.domain, vec![0.0; 2 * self.components.len()]);
        let group = |(&v, &injects): (&u32, &bool)| 2 * self.components[v as usize] as usize + usize::from(injects);
        let groups = || domain.controls.iter().zip(&domain.injects).map(group);
        groups().zip(sizes).for_each(|(group, &size)| largest[group] = greater(largest[group], size));
        groups().map(|group| largest[group]).collect()
    }
}
