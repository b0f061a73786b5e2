//! The solves of the parabolic problem.

use super::chebyshev;
use super::loads::Loads;
use super::modal::ReducedOrderModel;
use super::periodic::SWEEPS;
use super::sweep::{Sweep, Terms};
use super::transient::{Transient, Weight};
use crate::space::{CANCELLED, Equation, Forcing, Shift, Sink};
use netpde_common::budget::Budget;
use netpde_linalg::vector::dot;
use netpde_model::{AdjointSource, Surrogate, weigh};
use std::rc::Rc;

impl Transient {
    /// Goes forward from `start`. It keeps the states, unless it only reads those at some vertices.
    fn forward<'a>(
        &'a mut self,
        terms: Terms,
        u: &[f64],
        start: Option<&'a [f64]>,
        read: Option<&'a [u32]>,
    ) -> Sweep<'a> {
        let stepping = self.stepping;
        let mut sweep = Sweep::new(self, Some(terms), AdjointSource::default()).observing(read).starting_at(start);
        stepping.solve_state(&mut sweep, u);
        sweep
    }

    /// Gives the gradient and the adjoint state of the first step.
    fn backward(
        &mut self,
        terms: Option<Terms>,
        source: AdjointSource,
        start: Option<&[f64]>,
        keeps: bool,
    ) -> [Vec<f64>; 2] {
        let (stepping, count) = (self.stepping, self.network.domain.controls.len());
        let mut sweep = Sweep::new(self, terms, source).keeping_adjoint(keeps).starting_at(start);
        [stepping.solve_adjoint(&mut sweep, count), sweep.into_end()]
    }

    /// Gives the readings at the vertices `read`. Without those, it keeps the states.
    fn solve_state(&mut self, terms: Terms, u: &[f64], read: Option<&[u32]>) -> Vec<f64> {
        let start = self.network.domain.is_periodic().then(|| {
            let (from_zero, idle) = (self.forward(terms, u, None, Some(&[])).into_end(), vec![0.0; u.len()]);
            self.shoot(from_zero, &|on, y| on.forward(Terms::Homogeneous, &idle, Some(y), Some(&[])).into_end())
        });
        self.forward(terms, u, start.as_deref(), read).readings
    }

    /// Gives the gradient. If it `keeps` the adjoint state, that takes the state's place.
    fn solve_adjoint(&mut self, terms: Option<Terms>, source: AdjointSource, keeps: bool) -> Vec<f64> {
        let end = |[_, end]: [Vec<f64>; 2]| end;
        let start = self.network.domain.is_periodic().then(|| {
            let from_zero = end(self.backward(terms, source, None, false));
            self.shoot(from_zero, &|on, p| end(on.backward(None, AdjointSource::default(), Some(p), false)))
        });
        let [gradient, _] = self.backward(terms, source, start.as_deref(), keeps);
        gradient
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

    #[cfg(not(small_module))]
    fn duplicate(&self) -> Option<Box<dyn Equation>> {
        Some(Box::new(self.clone()))
    }

    fn simulate(&mut self, u: &[f64]) {
        self.solve_state(Terms::All, u, None);
    }

    fn read(&self, vertices: &[u32]) -> Vec<f64> {
        let mut readings = Vec::with_capacity(vertices.len() * self.stepping.steps);
        self.visit_vertices(&mut |values| readings.extend(vertices.iter().map(|&v| values[v as usize])));
        readings
    }

    fn observe(&mut self, u: &[f64], vertices: &[u32]) -> Vec<f64> {
        self.solve_state(Terms::All, u, Some(vertices))
    }

    fn product(&mut self, change: &[f64], vertices: &[u32]) -> Vec<f64> {
        self.solve_state(Terms::Homogeneous, change, Some(vertices))
    }

    fn transpose_product(&mut self, source: AdjointSource) -> Vec<f64> {
        self.solve_adjoint(None, source, false)
    }

    fn gradient(&mut self, source: AdjointSource) -> Vec<f64> {
        self.solve_adjoint(Some(Terms::All), source, false)
    }

    fn hessian_product(&mut self, change: &[f64], vertices: &[u32], weights: &[f64]) -> Vec<f64> {
        self.solve_state(Terms::Homogeneous, change, None);
        let values = weigh(self.read(vertices), weights);
        self.solve_adjoint(Some(Terms::Homogeneous), AdjointSource { probes: vertices, values: &values }, false)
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
        (frames == 1 && !domain.is_periodic() && !domain.injects.contains(&false)).then_some(())?;
        chebyshev::impulse_responses(self, &domain.controls, vertices, budget)
    }

    fn is_at_rest(&self) -> bool {
        self.loads.has_no_source() && self.forcing.fixed_values.iter().all(|&value| value == 0.0)
    }

    fn operations(&self) -> f64 {
        let solve =
            100.0 + 3.0 * self.layout.len as f64 + 6.0 * (self.layout.vertices + self.layout.places.len()) as f64;
        let sweeps = if self.network.domain.is_periodic() { SWEEPS } else { 1.0 };
        solve * sweeps * (self.stepping.steps * self.stepping.stages.len()) as f64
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
        self.solve_adjoint(Some(Terms::All), source, true);
        self.stream_state(sink);
    }
}
