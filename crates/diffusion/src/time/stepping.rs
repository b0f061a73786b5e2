//! Backward Euler and its transpose. With the stiffness K, the storage S, the cost's weight W and A = K + S/τ,
//!
//! ```text
//! A·yₖ = S·yₖ₋₁/τ + sourceₖ          A·pₖ = S·pₖ₊₁/τ + W·yₖ − targetₖ
//! ```
//!
//! and the gradient at step k is minus the flux that enters pₖ at the controls. A steady problem is one step with 1/τ = 0.
//!
//! A step of second order takes three such stages of length γτ with one source and one u, and ends at w·y₂ + (1 − w)·y₃.
//! With γ = 1/(3 − √3) and w = √3, a mode with the eigenvalue z/τ is multiplied by (1 + wγz)/(1 + γz)³ = e⁻ᶻ + O(z³). That
//! factor is positive and falls to 0, so nothing rings after a jump, as it would with Crank–Nicolson or BDF2.

use crate::model::{Domain, Error, Functions};
use crate::space::Network;
use crate::space::lanes::{Blend, Layout, Matrix, View};
use netpde_linalg::vector::scale;

/// Something that all steps share, or one for each step.
#[derive(Clone)]
pub(crate) struct PerStep<T>(pub Vec<T>);

impl<T> PerStep<T> {
    pub fn at(&self, step: usize) -> &T {
        &self.0[step.min(self.0.len() - 1)]
    }

    pub fn at_mut(&mut self, step: usize) -> &mut T {
        let last = self.0.len() - 1;
        &mut self.0[step.min(last)]
    }
}

/// One step of a sweep in either direction.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub index: usize,
    /// The factor of S times the sweep's previous step. It is 0 where there is none.
    pub carry: f64,
}

/// A discretisation in space, which keeps the states that it computes.
pub(crate) trait Space {
    /// Solves A·y = carry·S·(the y before) + source, with the controls at `u`.
    fn forward_step(&mut self, step: Step, u: &[f64]);
    /// Solves A·p = carry·S·(the p after) + W·y − target, and gives the flux that enters at the controls.
    fn adjoint_step(&mut self, step: Step, inflow: &mut [f64]);
}

/// One solve with A within a step.
pub(crate) struct Stage {
    /// Its part in the state at the step's end.
    pub share: f64,
    /// Its part in the step's mean flux.
    pub span: f64,
}

const ROOT_3: f64 = 1.732_050_807_568_877_2;
const GAMMA: f64 = 1.0 / (3.0 - ROOT_3);
const EULER: [Stage; 1] = [Stage { share: 1.0, span: 1.0 }];
const SECOND_ORDER: [Stage; 3] = [
    Stage { share: 0.0, span: GAMMA },
    Stage { share: ROOT_3, span: GAMMA },
    Stage { share: 1.0 - ROOT_3, span: GAMMA * (1.0 - ROOT_3) },
];

#[derive(Clone, Copy)]
pub(crate) struct Stepping {
    pub stages: &'static [Stage],
    pub steps: usize,
    /// The factor of S in A, and of the initial state's load in the first step.
    pub rate: f64,
}

impl Stepping {
    pub fn new(domain: &Domain) -> Self {
        let stages: &[Stage] = if domain.time.is_some_and(|time| time.second_order) { &SECOND_ORDER } else { &EULER };
        Self { stages, steps: domain.steps(), rate: domain.rate() / stages[0].span }
    }

    pub fn forward(self) -> impl Iterator<Item = Step> {
        (0..self.steps).map(move |index| Step { index, carry: if index > 0 { self.rate } else { 0.0 } })
    }

    pub fn backward(self) -> impl Iterator<Item = Step> {
        self.forward().map(move |step| Step { index: self.steps - 1 - step.index, ..step })
    }

    /// The matrices A of the steps, each with `diagonal` added.
    pub fn matrices(
        self,
        network: &Network,
        layout: &Layout,
        diagonal: Option<View>,
        caller: &dyn Functions,
    ) -> Result<PerStep<Matrix>, Error> {
        let blend = |step| Blend { stiffness: Some(step), mass: (self.rate, &network.storage), diagonal };
        (0..network.frames())
            .map(|step| {
                if step > 0 && caller.is_abandoned() {
                    Err(Error::Abandoned)
                } else {
                    Matrix::new(network, layout, blend(step))
                }
            })
            .collect::<Result<_, _>>()
            .map(PerStep)
    }

    /// Solves the state equation for the controls `u`.
    pub fn solve_state(self, space: &mut impl Space, u: &[f64]) {
        let count = u.len() / self.steps;
        self.forward().for_each(|step| space.forward_step(step, &u[step.index * count..][..count]));
    }

    /// Solves the adjoint equation for the states that `space` keeps, and gives the gradient by `count` controls.
    pub fn solve_adjoint(self, space: &mut impl Space, count: usize) -> Vec<f64> {
        let mut gradient = vec![0.0; count * self.steps];
        self.backward().for_each(|step| space.adjoint_step(step, &mut gradient[step.index * count..][..count]));
        scale(-1.0, &mut gradient);
        gradient
    }
}
