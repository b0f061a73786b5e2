//! Solving and evaluating on one mesh.

use super::plant::Plant;
use crate::model::Error;
use crate::saddle::{Krylov, Saddle, Schur};
use crate::space::Sink;
use netpde_linalg::budget::Budget;
use netpde_linalg::vector::{dot, scale};
use netpde_optimise::{Cost, FaceSolver, Optimiser, Settings, Solution};

/// The first reference comes from a state that was solved without one, and the second mends what that left.
const RECENTRINGS: usize = 2;

/// What finds the controls that are not at a bound.
#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// Conjugate gradients on the controls.
    Reduced,
    /// A Krylov method on the whole optimality system, with a preconditioner or without.
    Saddle(Krylov, Option<Schur>),
}

/// The costs of some controls. Lists go step after step.
#[derive(Clone, Debug)]
pub struct Evaluation {
    /// The controls themselves.
    pub controls: Vec<f64>,
    /// The cost of missing the target.
    pub tracking: f64,
    /// The cost of the controls.
    pub control_cost: f64,
    /// Of the sum of both.
    pub gradient: Vec<f64>,
    /// The flux into the network at each control.
    pub inflow: Vec<f64>,
    /// The size of the terms that make up `tracking`.
    pub(super) tracking_terms: f64,
}

pub(super) struct Level {
    pub optimiser: Optimiser<Plant>,
}

impl Level {
    pub fn plant(&self) -> &Plant {
        self.optimiser.response()
    }

    /// Moves the reference to the state of the controls `u`, if that has need of it.
    fn recentre(&mut self, u: &[f64]) -> bool {
        self.optimiser.tracking_gradient(u);
        let Some(reference) = self.plant().better_reference() else { return false };
        let plant = self.optimiser.change_data();
        plant.load(plant.forcing.clone(), reference);
        true
    }

    pub fn solve(
        &mut self,
        cost: &Cost,
        method: Method,
        tolerance: f64,
        start: Option<&[f64]>,
        budget: &mut Budget,
    ) -> Result<Solution, Error> {
        let network = self.plant().network.clone();
        let mut saddle = match method {
            Method::Reduced => None,
            Method::Saddle(krylov, schur) => Some(Saddle::new(&network, cost.beta, krylov, schur)?),
        };
        let mut minimise = |level: &mut Self, start: Option<&[f64]>| {
            let face_solver = saddle.as_mut().map(|saddle| saddle as &mut dyn FaceSolver);
            level.optimiser.minimise(cost, Settings { tolerance, start, face_solver }, budget)
        };
        let mut solution = minimise(self, start)?;
        for _ in 0..RECENTRINGS {
            if !self.recentre(&solution.controls) {
                break;
            }
            solution = minimise(self, Some(&solution.controls))?;
        }
        Ok(solution)
    }

    /// `evaluate`, for controls that did not come from `solve`.
    pub fn simulate(&mut self, u: &[f64], cost: &Cost) -> Result<Evaluation, Error> {
        self.recentre(u);
        self.evaluate(u, cost)
    }

    pub fn evaluate(&mut self, u: &[f64], cost: &Cost) -> Result<Evaluation, Error> {
        let mut gradient = self.optimiser.tracking_gradient(u).to_vec();
        let Plant { network, equation, .. } = self.plant();
        let step = network.domain.time.map_or(1.0, |time| time.horizon / time.steps as f64);
        cost.add_gradient(u, &mut gradient);
        scale(step, &mut gradient);
        let ([tracking, tracking_terms], control_cost) =
            (equation.tracking().map(|sum| step * sum), step * cost.value(u));
        if !(tracking + control_cost).is_finite() {
            return Err(Error::Overflow);
        }
        let (controls, inflow) = (u.to_vec(), equation.inflow().to_vec());
        Ok(Evaluation { controls, tracking: tracking.max(0.0), control_cost, gradient, inflow, tracking_terms })
    }

    pub fn state(&mut self, u: &[f64], sink: Sink) -> Result<(), Error> {
        self.optimiser.tracking_gradient(u);
        let Plant { network, reference, equation, .. } = self.plant();
        reference.add_back(network, sink, |sink| equation.stream_state(sink)).then_some(()).ok_or(Error::Overflow)
    }

    pub fn adjoint(&mut self, u: &[f64], sink: Sink) -> Result<(), Error> {
        self.optimiser.tracking_gradient(u);
        let mut finite = true;
        self.optimiser.spoil_states().equation.stream_adjoint(&mut |values| {
            finite &= dot(values, values).is_finite();
            sink(values);
        });
        finite.then_some(()).ok_or(Error::Overflow)
    }
}
