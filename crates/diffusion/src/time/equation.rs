//! The solves of the parabolic problem.

use super::chebyshev;
use super::loads::Loads;
use super::modal::ReducedOrderModel;
use super::sweep::{Sweep, Terms};
use super::transient::{Transient, Weight};
use crate::space::{CANCELLED, Equation, Forcing, Shift, Sink};
use netpde_common::budget::Budget;
use netpde_linalg::vector::dot;
use netpde_model::{AdjointSource, Surrogate, weigh};
use std::rc::Rc;

impl Transient {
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
