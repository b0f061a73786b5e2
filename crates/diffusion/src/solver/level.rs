//! Solving and evaluating on one mesh.

use super::plant::Plant;
use crate::model::Error;
use crate::saddle::{Krylov, Saddle, Schur};
use crate::space::Sink;
use netpde_common::budget::Budget;
use netpde_control::{self as control, FaceSolver, Optimiser, Options, Sensed, Solution};
use netpde_linalg::vector::{dot, scale};
use netpde_model::Model;

/// The first reference comes from a state that was solved without one, and the second mends what that left.
const RECENTRINGS: usize = 2;
/// The round-off of an objective: over the terms of the tracking cost, of the sensors' cost and of the controls' cost. A
/// fit to sensors can be perfect, and then the optimiser's tolerance is all that is left.
const NOISE: [f64; 3] = [1e-26, 1e-13, 1e-13];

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
    /// The cost of missing the target and the sensors' targets.
    pub tracking: f64,
    /// The cost of the controls.
    pub control_cost: f64,
    /// The cost of missing the soft state bounds.
    pub penalty: f64,
    /// The state at each sensor.
    pub readings: Vec<f64>,
    /// The flux into the network at each control.
    pub inflow: Vec<f64>,
    /// Whether it took the state on the mesh. If not, that is much more work than all before it.
    pub has_state: bool,
    /// The round-off of the objective.
    pub(super) noise: f64,
}

impl Evaluation {
    /// The sum of the costs.
    pub fn objective(&self) -> f64 {
        self.tracking + self.control_cost + self.penalty
    }
}

pub(super) fn betas(cost: &control::Problem) -> Vec<f64> {
    cost.controls.iter().map(|own| own.beta).collect()
}

pub(super) struct Level {
    pub optimiser: Optimiser<Plant>,
}

impl Level {
    pub fn plant(&self) -> &Plant {
        self.optimiser.plant()
    }

    /// Moves the reference to the state of the controls `u`, if that has need of it.
    fn recentre(&mut self, u: &[f64]) -> bool {
        let Some(reference) = self.optimiser.replay(u).better_reference() else { return false };
        let plant = self.optimiser.change_data();
        plant.load(plant.forcing.clone(), reference);
        true
    }

    pub fn solve(
        &mut self,
        cost: &control::Problem,
        method: Method,
        options: Options,
        budget: &mut Budget,
    ) -> Result<Solution, Error> {
        let network = self.plant().network.clone();
        let mut saddle = match method {
            Method::Reduced => None,
            Method::Saddle(..) if cfg!(small_module) => return Err(Error::Invalid("method")),
            Method::Saddle(krylov, schur) => Some(Saddle::new(&network, betas(cost), krylov, schur)?),
        };
        let mut minimise = |level: &mut Self, start: Option<&[f64]>, budget: &mut Budget| {
            let face_solver = saddle.as_mut().map(|saddle| saddle as &mut dyn FaceSolver);
            level.optimiser.erased().minimise(cost, Options { start, ..options }, face_solver, budget)
        };
        self.optimiser.erased().adopt(cost);
        if self.optimiser.erased().speed_up(budget) && self.plant().only_injects() {
            // Convolutions add the controls' share to the state without them, so it is that state that needs its digits.
            if !self.plant().is_at_rest() {
                self.recentre(&vec![0.0; cost.controls.len() * network.domain.steps()]);
            }
            return Ok(minimise(self, options.start, budget)?);
        }
        let mut solution = minimise(self, options.start, budget)?;
        for _ in 0..RECENTRINGS {
            if (solution.reason.is_some() && budget.spent()) || !self.recentre(&solution.controls) {
                break;
            }
            solution = minimise(self, Some(&solution.controls), budget)?;
        }
        Ok(solution)
    }

    /// `evaluate`, for controls that did not come from `solve`.
    pub fn simulate(&mut self, u: &[f64], cost: &control::Problem) -> Result<Evaluation, Error> {
        self.recentre(u);
        self.evaluate(u, cost, true)
    }

    /// Unless it `is_answer`, the readings may come from a surrogate.
    pub fn evaluate(&mut self, u: &[f64], cost: &control::Problem, is_answer: bool) -> Result<Evaluation, Error> {
        let (only_injects, optimiser) = (self.plant().only_injects(), self.optimiser.erased());
        optimiser.adopt(cost);
        let penalty = optimiser.penalties(u);
        let Sensed { readings, cost: sensed, terms: sensed_terms } =
            if is_answer { optimiser.sense(u) } else { optimiser.sense_roughly(u) };
        let has_state = !(optimiser.convolves() && only_injects);
        let ([tracked, tracked_terms], inflow) = if has_state {
            let plant = self.optimiser.replay(u);
            (plant.tracking_cost(), plant.equation.inflow().to_vec())
        } else {
            ([0.0; 2], u.to_vec())
        };
        let (step, [spent, spent_terms]) = (self.plant().network.domain.step_length(), cost.control_cost(u));
        if !((step * (tracked + sensed + spent + penalty)).is_finite() && inflow.iter().all(|flux| flux.is_finite())) {
            return Err(Error::Overflow);
        }
        let (tracking, noise) =
            (step * (tracked.max(0.0) + sensed), step * dot(&NOISE, &[tracked_terms, sensed_terms, spent_terms]));
        Ok(Evaluation {
            controls: u.to_vec(),
            tracking,
            control_cost: step * spent,
            penalty: step * penalty,
            readings,
            inflow,
            has_state,
            noise,
        })
    }

    /// That of the objective.
    pub fn gradient(&mut self, u: &[f64], cost: &control::Problem) -> Vec<f64> {
        let mut gradient = self.optimiser.erased().tracking_gradient(u);
        cost.add_gradient(u, &mut gradient);
        self.optimiser.erased().add_penalty_gradient(u, &mut gradient);
        scale(self.plant().network.domain.step_length(), &mut gradient);
        gradient
    }

    pub fn state(&mut self, u: &[f64], sink: Sink) -> Result<(), Error> {
        let Plant { network, reference, equation, .. } = self.optimiser.replay(u);
        reference.add_back(network, sink, |sink| equation.stream_state(sink)).then_some(()).ok_or(Error::Overflow)
    }

    pub fn state_at_vertices(&mut self, u: &[f64]) -> Result<Vec<f64>, Error> {
        let plant = self.optimiser.replay(u);
        let vertices: Vec<u32> = (0..plant.network.domain.vertices as u32).collect();
        let mut values = plant.read(&vertices);
        values.iter_mut().zip(vertices.iter().cycle()).for_each(|(value, &v)| *value += plant.level(v));
        values.iter().all(|value| value.is_finite()).then_some(values).ok_or(Error::Overflow)
    }

    pub fn adjoint(&mut self, u: &[f64], sink: Sink) -> Result<(), Error> {
        let mut finite = true;
        let checked = &mut |values: &[f64]| {
            finite &= dot(values, values).is_finite();
            sink(values);
        };
        self.optimiser.with_adjoint_source(u, |plant, source| plant.equation.stream_adjoint(source, checked));
        finite.then_some(()).ok_or(Error::Overflow)
    }
}
