//! The blocks of the KKT system.

use crate::model::Domain;
use crate::space::Network;
use crate::space::lanes::{Layout, MassMatrix, Matrix, View};
use crate::time::{PerStep, Step, Stepping};

/// The state equation's matrices: what the system and its preconditioners share.
pub(super) struct Equation<'a> {
    pub(super) network: &'a Network,
    pub(super) domain: &'a Domain,
    pub(super) stepping: Stepping,
    pub(super) layout: Layout,
    pub(super) operators: PerStep<Matrix>,
    pub(super) storage: MassMatrix,
    pub(super) weight: MassMatrix,
}

impl Equation<'_> {
    pub(super) fn controls(&self) -> usize {
        self.domain.controls.len() * self.domain.steps()
    }

    pub(super) fn states(&self) -> usize {
        self.layout.len * self.domain.steps()
    }

    pub(super) fn step<'x>(&self, x: &'x [f64], k: usize) -> View<'x> {
        self.layout.view(&x[k * self.layout.len..][..self.layout.len])
    }

    /// The vertex values of step `k` of `y`, with the controls put in.
    pub(super) fn with_controls(&self, y: &[f64], u: &[f64], k: usize) -> Vec<f64> {
        let mut vertices = self.step(y, k).vertices.to_vec();
        for (&v, &u) in self.domain.controls.iter().zip(&u[k * self.domain.controls.len()..]) {
            vertices[v as usize] = u;
        }
        vertices
    }

    /// Moves the control rows of `x` to `at_controls`, as far as that reaches, and clears all held rows.
    pub(super) fn take_held(&self, x: &mut [f64], at_controls: &mut [f64]) {
        let mut at_controls = at_controls.iter_mut();
        for step in x.chunks_exact_mut(self.layout.len) {
            for (&v, slot) in self.domain.controls.iter().zip(&mut at_controls) {
                *slot = step[v as usize];
            }
            self.domain.controls.iter().chain(&self.domain.fixed).for_each(|&v| step[v as usize] = 0.0);
        }
    }

    /// The state equation's rows: A·yₖ − S·yₖ₋₁/τ.
    pub(super) fn forward(&self, y: &[f64], u: &[f64], product: &mut [f64]) {
        let mut previous = Vec::new();
        for (Step { index: k, carry }, product) in
            self.stepping.forward().zip(product.chunks_exact_mut(self.layout.len))
        {
            let vertices = self.with_controls(y, u, k);
            self.operators.at(k).apply(&self.layout, View { vertices: &vertices, ..self.step(y, k) }, product);
            if carry != 0.0 {
                self.storage.add(&self.layout, -carry, View { vertices: &previous, ..self.step(y, k - 1) }, product);
            }
            previous = vertices;
        }
        self.take_held(product, &mut []);
    }

    /// Its transpose, A·pₖ − S·pₖ₊₁/τ. `finish` gets each step's rows while they are in cache.
    pub(super) fn backward(&self, p: &[f64], product: &mut [f64], finish: impl Fn(usize, &mut [f64])) {
        for (Step { index: k, carry }, product) in
            self.stepping.backward().zip(product.rchunks_exact_mut(self.layout.len))
        {
            self.operators.at(k).apply(&self.layout, self.step(p, k), product);
            if carry != 0.0 {
                self.storage.add(&self.layout, -carry, self.step(p, k + 1), product);
            }
            finish(k, product);
        }
    }
}

pub(super) fn blocks<'x>(equation: &Equation, x: &'x [f64]) -> [&'x [f64]; 3] {
    let (u, rest) = x.split_at(equation.controls());
    let (y, p) = rest.split_at(equation.states());
    [u, y, p]
}

pub(super) fn blocks_mut<'x>(equation: &Equation, x: &'x mut [f64]) -> [&'x mut [f64]; 3] {
    let (u, rest) = x.split_at_mut(equation.controls());
    let (y, p) = rest.split_at_mut(equation.states());
    [u, y, p]
}
