//! Solving and evaluating on one mesh.

use super::plant::Plant;
use super::reference::Reference;
use crate::model::{Error, Functions};
use crate::saddle::{Krylov, Saddle, Schur};
use crate::space::{Forcing, Network, Sink};
use netpde_common::budget::Budget;
use netpde_control::{self as control, Appraisal, FaceSolver, Optimiser, Options, Sensed, Solution};
use netpde_linalg::vector::{dot, scale};
use netpde_model::{Model, Scenario, Scenarios};
use std::rc::Rc;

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
    /// The flux into the network at each control. Where scenarios may differ in it, they follow each other.
    pub inflow: Vec<f64>,
    /// Whether it took the state on the mesh. If not, that is much more work than all before it.
    pub has_state: bool,
    /// The round-off of the objective.
    pub(super) noise: f64,
}

/// An answer in one scenario. Lists go step after step.
pub struct Outcome {
    /// With the costs of the objective.
    pub appraisal: Appraisal,
    /// The flux into the network at each control.
    pub inflow: Vec<f64>,
    /// At the vertices.
    pub state: Vec<f64>,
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
    pub optimiser: Optimiser<Scenarios<Plant>>,
}

/// One scenario on its mesh, before it is factorised.
pub(super) struct Discretised {
    pub network: Network,
    pub forcing: Rc<Forcing>,
    pub components: Rc<[u32]>,
    pub reference: Reference,
    pub probability: f64,
}

impl Level {
    /// Scenarios with equal operators share one factorisation.
    pub fn new(scenarios: Vec<Discretised>, caller: &dyn Functions) -> Result<Self, Error> {
        let mut members: Vec<Scenario<Plant>> = Vec::with_capacity(scenarios.len());
        for Discretised { network, forcing, components, reference, probability } in scenarios {
            let is_like = |known: &Scenario<Plant>| !cfg!(small_module) && *known.plant.network == network;
            let leader = members.iter().position(is_like).unwrap_or(members.len());
            let twin = members.get(leader).filter(|_| !cfg!(small_module));
            let plant = match twin.and_then(|twin| twin.plant.with_forcing(forcing.clone(), reference.clone())) {
                Some(plant) => plant,
                None => {
                    Plant::new(network, forcing, components, reference, caller).map_err(Error::within(members.len()))?
                }
            };
            members.push(Scenario { plant, probability, leader });
        }
        let stride = members[0].plant.network.domain.vertices;
        Ok(Self { optimiser: Optimiser::new(Scenarios::new(members, stride)) })
    }

    /// That of the first scenario.
    pub fn plant(&self) -> &Plant {
        self.optimiser.plant().first()
    }

    pub fn scenarios(&self) -> &[Scenario<Plant>] {
        self.optimiser.plant().members()
    }

    /// Moves the reference to the state of the controls `u`, if that has need of it.
    fn recentre(&mut self, u: &[f64]) -> bool {
        let better: Vec<_> =
            self.optimiser.replay(u).members().iter().map(|own| own.plant.better_reference()).collect();
        if better.iter().all(Option::is_none) {
            return false;
        }
        for (plant, reference) in self.optimiser.change_data().plants_mut().zip(better) {
            if let Some(reference) = reference {
                plant.load(plant.forcing.clone(), reference);
            }
        }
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
            let face_solver =
                if cfg!(small_module) { None } else { saddle.as_mut().map(|saddle| saddle as &mut dyn FaceSolver) };
            level.optimiser.erased().minimise(cost, Options { start, ..options }, face_solver, budget)
        };
        self.optimiser.erased().adopt(cost);
        if self.optimiser.erased().speed_up(budget) && self.plant().only_injects() {
            // Convolutions add the controls' share to the state without them, so it is that state that needs its digits.
            if !self.optimiser.plant().is_at_rest() {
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
            let (all, mut inflow) = (self.optimiser.replay(u), Vec::new());
            all.members().iter().for_each(|own| inflow.extend_from_slice(own.plant.equation.inflow()));
            (all.tracking_cost(), inflow)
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
        let Plant { network, reference, equation, .. } = self.optimiser.replay(u).first();
        reference.add_back(network, sink, |sink| equation.stream_state(sink)).then_some(()).ok_or(Error::Overflow)
    }

    pub fn adjoint(&mut self, u: &[f64], sink: Sink) -> Result<(), Error> {
        let mut finite = true;
        let checked = &mut |values: &[f64]| {
            finite &= dot(values, values).is_finite();
            sink(values);
        };
        self.optimiser.with_adjoint_source(u, |all, source| all.first_mut().equation.stream_adjoint(source, checked));
        finite.then_some(()).ok_or(Error::Overflow)
    }
}
