//! The parabolic problem on the whole mesh.

use super::chebyshev;
use super::history::History;
use super::loads::Loads;
use super::modal::{Modal, ReducedOrderModel};
use super::stepping::{PerStep, Stepping};
use super::sweep::{Sweep, Terms};
use crate::model::{Error, Functions};
use crate::space::lanes::{Layout, MassMatrix, Matrix, Padding};
use crate::space::{CANCELLED, EdgeMatrix, Equation, Forcing, Network, Shift, Sink};
use netpde_common::budget::Budget;
use netpde_linalg::vector::{dot, lesser};
use netpde_model::{AdjointSource, Surrogate, weigh};
use std::rc::Rc;

/// The cost's mass matrix.
pub(super) enum Weight {
    /// A multiple of the storage's, so that one product serves both.
    Storage(f64),
    Own(PerStep<MassMatrix>),
}

pub(crate) struct Transient {
    network: Rc<Network>,
    pub(super) forcing: Rc<Forcing>,
    pub(super) stepping: Stepping,
    pub(super) layout: Layout,
    pub(super) matrices: PerStep<Matrix>,
    pub(super) storage: PerStep<MassMatrix>,
    pub(super) weight: Weight,
    modal: Option<Modal>,
    least_curvature: Vec<f64>,
    pub(super) loads: Loads,
    pub(super) history: History,
    pub(super) inflow: Vec<f64>,
}

impl Weight {
    /// Adds W·y at one step to `sum`.
    pub fn add(&self, storage: &PerStep<MassMatrix>, layout: &Layout, step: usize, y: &[f64], sum: &mut [f64]) {
        match self {
            Self::Storage(factor) => storage.at(step).add(layout, *factor, layout.view(y), sum),
            Self::Own(matrices) => matrices.at(step).add(layout, 1.0, layout.view(y), sum),
        }
    }
}

impl Transient {
    #[inline(never)]
    pub fn new(network: Rc<Network>, forcing: Rc<Forcing>, caller: &dyn Functions) -> Result<Self, Error> {
        let (layout, stepping) = (Layout::new(&network, Padding::Allowed)?, Stepping::new(&network.domain));
        let own_weight =
            || (0..network.weight.frames).map(|step| MassMatrix::new(&network, &layout, &network.weight, step));
        Ok(Self {
            history: History::new(&layout, network.nodes(), stepping.steps),
            matrices: stepping.matrices(&network, &layout, None, caller)?,
            storage: PerStep(
                (0..network.storage.frames).map(|step| MassMatrix::of_storage(&network, &layout, step)).collect(),
            ),
            weight: network
                .weight_over_storage()
                .map_or_else(|| Weight::Own(PerStep(own_weight().collect())), Weight::Storage),
            modal: Modal::new(&network, &layout, stepping),
            least_curvature: layer_masses(&network, stepping),
            loads: Loads::new(&network, &layout, &forcing),
            inflow: vec![0.0; network.domain.controls.len() * stepping.steps],
            network,
            forcing,
            stepping,
            layout,
        })
    }

    /// The readings from a pass that keeps no state.
    fn pass(&mut self, terms: Terms, u: &[f64], vertices: &[u32]) -> Vec<f64> {
        let stepping = self.stepping;
        let mut sweep = Sweep::new(self, Some(terms), AdjointSource::default()).observing(vertices);
        stepping.solve_state(&mut sweep, u);
        sweep.readings
    }

    fn solve_adjoint(&mut self, terms: Option<Terms>, source: AdjointSource) -> Vec<f64> {
        let (stepping, count) = (self.stepping, self.network.domain.controls.len());
        stepping.solve_adjoint(&mut Sweep::new(self, terms, source), count)
    }

    /// The tracking cost from the differences y − target.
    fn tracking_by_differences(&self) -> f64 {
        let (Self { network, forcing, layout, .. }, mut buffer, mut sum) = (self, Vec::new(), 0.0);
        for (k, factor) in forcing.target_schedule.iter().enumerate() {
            let y = self.history.read(layout, k, &mut buffer);
            for (e, place) in layout.places.iter().enumerate() {
                let rest = forcing.shift.as_ref().map_or(0.0, |shift| shift.target_schedule[k]) * forcing.level(e);
                let (weight, target) = (network.weight.on(e, k), forcing.target.on(e, k));
                sum += network.elements(e).gap_integral(weight, target, |i| y[place.node(i)], |v| factor * v + rest);
            }
        }
        0.5 * sum
    }
}

/// For each value control, a low estimate of the weighted mass of the layer that it moves within one step.
#[inline(never)]
fn layer_masses(network: &Network, stepping: Stepping) -> Vec<f64> {
    let domain = &network.domain;
    let mut masses = vec![None; domain.vertices];
    domain.controls.iter().zip(&domain.injects).filter(|own| !own.1).for_each(|(&v, _)| masses[v as usize] = Some(0.0));
    for e in 0..domain.edges() {
        for vertex in <[usize; 2]>::from(domain.ends(e)) {
            let Some(mass) = &mut masses[vertex] else { continue };
            let EdgeMatrix { elements, diffusion, reaction } = EdgeMatrix::new(network, e, 0);
            let (diffusion, sink) =
                (diffusion.range(), reaction.range().high + stepping.rate * network.storage.on(e, 0).range().high);
            let layer = (diffusion.low / sink).sqrt().min(elements.length);
            let weight =
                (0..network.weight.frames).map(|k| network.weight.on(e, k).range().low).fold(f64::INFINITY, lesser);
            *mass += 0.125 * weight * layer * (diffusion.low / diffusion.high);
        }
    }
    domain.controls.iter().map(|&v| masses[v as usize].unwrap_or(0.0)).collect()
}

impl Equation for Transient {
    fn load(&mut self, forcing: Rc<Forcing>) {
        self.loads = Loads::new(&self.network, &self.layout, &forcing);
        self.forcing = forcing;
    }

    fn simulate(&mut self, u: &[f64]) {
        self.stepping.solve_state(&mut Sweep::new(self, Some(Terms::All), AdjointSource::default()), u);
    }

    fn read(&self, vertices: &[u32]) -> Vec<f64> {
        let mut readings = Vec::with_capacity(vertices.len() * self.stepping.steps);
        self.visit_vertices(&mut |values| readings.extend(vertices.iter().map(|&v| values[v as usize])));
        readings
    }

    fn observe(&mut self, u: &[f64], vertices: &[u32]) -> Vec<f64> {
        self.pass(Terms::All, u, vertices)
    }

    fn product(&mut self, change: &[f64], vertices: &[u32]) -> Vec<f64> {
        self.pass(Terms::Homogeneous, change, vertices)
    }

    fn transpose_product(&mut self, source: AdjointSource) -> Vec<f64> {
        self.solve_adjoint(None, source)
    }

    fn gradient(&mut self, source: AdjointSource) -> Vec<f64> {
        self.solve_adjoint(Some(Terms::All), source)
    }

    fn hessian_product(&mut self, change: &[f64], vertices: &[u32], weights: &[f64]) -> Vec<f64> {
        self.stepping.solve_state(&mut Sweep::new(self, Some(Terms::Homogeneous), AdjointSource::default()), change);
        let values = weigh(self.read(vertices), weights);
        self.solve_adjoint(Some(Terms::Homogeneous), AdjointSource { probes: vertices, values: &values })
    }

    fn reduced_order_model(&mut self, error: f64, is_probed: bool) -> Option<Box<dyn Surrogate + '_>> {
        let Self { network, forcing, layout, matrices, modal, stepping, .. } = self;
        let (modal, system) = (modal.as_mut()?, &mut matrices.at_mut(0).system);
        modal.allow_error(error);
        let is_local = !is_probed && modal.confine(&network.domain, system, *stepping);
        Some(Box::new(ReducedOrderModel { modal, system, network, layout, forcing, stepping: *stepping, is_local }))
    }

    fn quick_impulse_responses(&mut self, vertices: &[u32], budget: &mut Budget) -> Option<Vec<f64>> {
        let (domain, frames) = (self.network.domain.clone(), self.network.frames());
        (frames == 1 && !domain.injects.contains(&false)).then_some(())?;
        chebyshev::impulse_responses(self, &domain.controls, vertices, budget)
    }

    fn is_at_rest(&self) -> bool {
        self.loads.has_no_source() && self.forcing.fixed_values.iter().all(|&value| value == 0.0)
    }

    fn operations(&self) -> f64 {
        let solve =
            100.0 + 3.0 * self.layout.len as f64 + 6.0 * (self.layout.vertices + self.layout.places.len()) as f64;
        solve * (self.stepping.steps * self.stepping.stages.len()) as f64
    }

    fn least_curvature(&self) -> &[f64] {
        &self.least_curvature
    }

    fn tracking(&self) -> [f64; 2] {
        let layout = &self.layout;
        let [mut for_state, mut for_target] = [Vec::new(), Vec::new()];
        let (mut squares, mut mixed) = (self.loads.target_energy, 0.0);
        for k in 0..self.stepping.steps {
            let (y, (factor, target)) =
                (self.history.read(layout, k, &mut for_state), self.loads.target.at(k, &mut for_target));
            squares += match &self.weight {
                Weight::Storage(factor) => factor * self.storage.at(k).square(layout, layout.view(y)),
                Weight::Own(matrices) => matrices.at(k).square(layout, layout.view(y)),
            };
            mixed += factor * dot(y, target);
        }
        let expanded = 0.5 * squares - mixed;
        let cancels = self.forcing.shift.as_ref().is_some_and(Shift::moves_target) || expanded < CANCELLED * squares;
        [if cancels { self.tracking_by_differences() } else { expanded }, 0.5 * squares]
    }

    fn inflow(&self) -> &[f64] {
        &self.inflow
    }

    fn visit_vertices(&self, visit: Sink) {
        self.history.visit_vertices(&self.layout, visit);
    }

    fn stream_state(&self, sink: Sink) -> bool {
        self.history.stream(&self.layout, self.network.nodes(), sink);
        // An overflow anywhere spreads to the vertices, and lasts to the last step.
        self.history.read(&self.layout, self.stepping.steps - 1, &mut Vec::new()).iter().all(|value| value.is_finite())
    }

    fn stream_adjoint(&mut self, source: AdjointSource, sink: Sink) {
        let (stepping, count) = (self.stepping, self.network.domain.controls.len());
        stepping.solve_adjoint(&mut Sweep::new(self, Some(Terms::All), source).keeping_adjoint(), count);
        self.stream_state(sink);
    }
}

#[cfg(test)]
impl Transient {
    pub fn pack_history(&mut self) {
        self.history = History::packed_if(true, &self.layout, self.network.nodes(), self.stepping.steps);
    }
}
