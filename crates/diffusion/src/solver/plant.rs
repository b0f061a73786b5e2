//! The equation on one mesh, as the optimiser sees it.

use super::reference::{Reference, magnitudes};
use crate::model::{Domain, Error, Functions};
use crate::space::{Equation, Forcing, Network, Sink, Steady, stream_flux};
use crate::time::Transient;
use netpde_common::budget::Budget;
use netpde_control::largest_over_steps;
use netpde_linalg::vector::greater;
use netpde_model::{AdjointSource, Conditioning, Linearisation, Model, Structure, Surrogate, weigh};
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
        caller: &dyn Functions,
    ) -> Result<Self, Error> {
        let network = Rc::new(network);
        let deviation_forcing = reference.subtracted_from(&network.domain, &forcing);
        let equation: Box<dyn Equation> = match network.domain.time {
            Some(_) => Box::new(Transient::new(network.clone(), deviation_forcing.clone(), caller)?),
            None => Box::new(Steady::new(network.clone(), deviation_forcing.clone())?),
        };
        let (origins, is_weighted) = (origins(&network.domain, &reference), !network.weight.is_zero());
        Ok(Self { network, forcing, reference, equation, deviation_forcing, components, origins, is_weighted })
    }

    /// The same operator with other data, on the same factors.
    pub fn with_forcing(&self, forcing: Rc<Forcing>, reference: Reference) -> Option<Self> {
        let mut plant = Self {
            network: self.network.clone(),
            forcing: forcing.clone(),
            reference: reference.clone(),
            equation: self.equation.duplicate()?,
            deviation_forcing: forcing.clone(),
            components: self.components.clone(),
            origins: Vec::new(),
            is_weighted: self.is_weighted,
        };
        plant.load(forcing, reference);
        Some(plant)
    }

    /// The kept state at the vertices, step after step.
    pub fn state_at_vertices(&self) -> Result<Vec<f64>, Error> {
        let vertices: Vec<u32> = (0..self.network.domain.vertices as u32).collect();
        let mut values = self.read(&vertices);
        values.iter_mut().zip(vertices.iter().cycle()).for_each(|(value, &v)| *value += self.level(v));
        values.iter().all(|value| value.is_finite()).then_some(values).ok_or(Error::Overflow)
    }

    /// The flux along the edges for the kept state.
    pub fn stream_flux(&self, sink: Sink) {
        let mut states = Vec::with_capacity(self.network.nodes() * self.network.domain.steps());
        self.equation.stream_state(&mut |values| states.extend_from_slice(values));
        stream_flux(&self.network, &self.deviation_forcing, &states, sink);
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
        self.with_magnitudes(|plant| plant.simulate(u));
        largest_over_steps(self.equation.inflow(), self.origins.len())
    }

    /// Runs `work` on data with which no term of a state or a gradient cancels another.
    fn with_magnitudes<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.equation.load(magnitudes(&self.network, &self.deviation_forcing).into());
        let outcome = work(self);
        self.equation.load(self.deviation_forcing.clone());
        outcome
    }

    pub fn only_injects(&self) -> bool {
        !self.network.domain.injects.contains(&false)
    }
}

impl Linearisation for Plant {
    fn structure(&self) -> Structure {
        Structure {
            controls: self.origins.len(),
            steps: self.network.domain.steps(),
            has_tracking_cost: self.is_weighted,
            is_time_invariant: self.network.frames() == 1,
            is_periodic: self.network.domain.is_periodic(),
            operations: self.equation.operations(),
        }
    }

    fn product(&mut self, change: &[f64], probes: &[u32]) -> Vec<f64> {
        self.equation.product(change, probes)
    }

    fn transpose_product(&mut self, source: AdjointSource) -> Vec<f64> {
        self.equation.transpose_product(source)
    }

    fn hessian_product(&mut self, change: &[f64], probes: &[u32], weights: &[f64]) -> Vec<f64> {
        if self.is_weighted {
            return self.equation.hessian_product(change, probes, weights);
        }
        let values = weigh(self.product(change, probes), weights);
        self.transpose_product(AdjointSource { probes, values: &values })
    }
}

impl Model for Plant {
    fn origins(&self) -> &[f64] {
        &self.origins
    }

    fn level(&self, probe: u32) -> f64 {
        self.reference.at(probe)
    }

    fn is_at_rest(&self) -> bool {
        self.equation.is_at_rest()
    }

    fn simulate(&mut self, u: &[f64]) {
        self.equation.simulate(u);
    }

    fn read(&self, probes: &[u32]) -> Vec<f64> {
        if probes.is_empty() { Vec::new() } else { self.equation.read(probes) }
    }

    fn observe(&mut self, u: &[f64], probes: &[u32]) -> Vec<f64> {
        self.equation.observe(u, probes)
    }

    fn tracking_cost(&self) -> [f64; 2] {
        if self.is_weighted { self.equation.tracking() } else { [0.0; 2] }
    }

    fn gradient(&mut self, source: AdjointSource) -> Vec<f64> {
        if self.is_weighted { self.equation.gradient(source) } else { self.transpose_product(source) }
    }
}

impl netpde_model::Plant for Plant {
    fn reduced_order_model(&mut self, error: f64, is_probed: bool) -> Option<Box<dyn Surrogate + '_>> {
        self.equation.reduced_order_model(error, is_probed)
    }

    fn quick_impulse_responses(&mut self, probes: &[u32], budget: &mut Budget) -> Option<Vec<f64>> {
        self.equation.quick_impulse_responses(probes, budget)
    }
}

impl Conditioning for Plant {
    fn least_curvature(&self, control: usize) -> f64 {
        self.equation.least_curvature()[control]
    }

    fn gradient_terms(&mut self, u: &[f64], probes: &[u32], source: &dyn Fn(&mut [f64])) -> Vec<f64> {
        self.with_magnitudes(|plant| {
            let mut values = if plant.is_weighted {
                plant.simulate(u);
                plant.read(probes)
            } else {
                plant.observe(u, probes)
            };
            source(&mut values);
            plant.gradient(AdjointSource { probes, values: &values })
        })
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
