//! The optimality system (4.2) on the whole mesh, and its parabolic form from section 5.3 divided by τ.
//!
//! Unknowns are the controls, the states and the adjoint states, each step after step; held vertices stay 0.
//! Products run edge by edge and step by step, so no matrix and no Kronecker product is formed.

mod preconditioner;
mod spectrum;

pub use preconditioner::Schur;
pub(crate) use spectrum::spectrum;

use crate::model::{Domain, Error, FieldName, NoFunctions, require};
use crate::space::Network;
use crate::space::lanes::{Layout, MassMatrix, Matrix, Padding, View};
use crate::time::{PerStep, Step, Stepping};
use netpde_common::budget::Budget;
use netpde_control::FaceSolver;
use netpde_linalg::krylov::System;
use netpde_linalg::{gmres::gmres, minres::minres};
use netpde_solvers::box_cg::Face;
use preconditioner::Preconditioner;

/// The Krylov method for the whole system.
#[derive(Clone, Copy, Debug)]
pub enum Krylov {
    /// MINRES.
    Minres,
    /// Restarted GMRES.
    Gmres {
        /// Without one, as long as fits in 2 GB, and at most 300.
        restart: Option<usize>,
    },
}

const BASIS_BYTES: usize = 1 << 31;
const LONGEST_CYCLE: usize = 300;

/// The state equation's matrices: what the system and its preconditioners share.
struct Equation<'a> {
    network: &'a Network,
    domain: &'a Domain,
    stepping: Stepping,
    layout: Layout,
    operators: PerStep<Matrix>,
    storage: MassMatrix,
    weight: MassMatrix,
}

pub(crate) struct Saddle<'a> {
    equation: Equation<'a>,
    preconditioner: Option<Preconditioner>,
    krylov: Krylov,
    /// One entry a control.
    beta: Vec<f64>,
    /// A control at its bound has the row of the identity, as in section 6.2.
    free: Vec<bool>,
}

impl Equation<'_> {
    fn controls(&self) -> usize {
        self.domain.controls.len() * self.domain.steps()
    }

    fn states(&self) -> usize {
        self.layout.len * self.domain.steps()
    }

    fn step<'x>(&self, x: &'x [f64], k: usize) -> View<'x> {
        self.layout.view(&x[k * self.layout.len..][..self.layout.len])
    }

    /// The vertex values of step `k` of `y`, with the controls put in.
    fn with_controls(&self, y: &[f64], u: &[f64], k: usize) -> Vec<f64> {
        let mut vertices = self.step(y, k).vertices.to_vec();
        for (&v, &u) in self.domain.controls.iter().zip(&u[k * self.domain.controls.len()..]) {
            vertices[v as usize] = u;
        }
        vertices
    }

    /// Moves the control rows of `x` to `at_controls`, as far as that reaches, and clears all held rows.
    fn take_held(&self, x: &mut [f64], at_controls: &mut [f64]) {
        let mut at_controls = at_controls.iter_mut();
        for step in x.chunks_exact_mut(self.layout.len) {
            for (&v, slot) in self.domain.controls.iter().zip(&mut at_controls) {
                *slot = step[v as usize];
            }
            self.domain.controls.iter().chain(&self.domain.fixed).for_each(|&v| step[v as usize] = 0.0);
        }
    }

    /// The state equation's rows: A·yₖ − S·yₖ₋₁/τ.
    fn forward(&self, y: &[f64], u: &[f64], product: &mut [f64]) {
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
    fn backward(&self, p: &[f64], product: &mut [f64], finish: impl Fn(usize, &mut [f64])) {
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

impl<'a> Saddle<'a> {
    pub fn new(network: &'a Network, beta: Vec<f64>, krylov: Krylov, schur: Option<Schur>) -> Result<Self, Error> {
        let Network { domain, storage, weight, .. } = network;
        let is_plain = !domain.injects.contains(&true) && domain.lumps.is_empty();
        require(is_plain && domain.time.is_none_or(|time| !time.second_order), "method")?;
        if weight.frames > 1 || weight.values.contains(&0.0) || storage.frames > 1 {
            return Err(Error::NotForSaddle(if storage.frames > 1 { FieldName::Storage } else { FieldName::Weight }));
        }
        let (layout, stepping) = (Layout::new(network, Padding::None)?, Stepping::new(&network.domain));
        let [storage, weight] = [storage, weight].map(|density| MassMatrix::new(network, &layout, density, 0));
        let operators = stepping.matrices(network, &layout, None, &NoFunctions)?;
        let equation = Equation { network, domain: &network.domain, stepping, layout, operators, storage, weight };
        let preconditioner = schur.map(|schur| Preconditioner::new(&equation, &beta, schur)).transpose()?;
        Ok(Self { free: vec![true; equation.controls()], equation, preconditioner, krylov, beta })
    }

    fn len(&self) -> usize {
        self.equation.controls() + 2 * self.equation.states()
    }
}

impl FaceSolver for Saddle<'_> {
    /// Solves for the correction to `u`. The iteration starts from the state and adjoint state that belong to `u`, so
    /// only the control rows have a residual.
    ///
    /// A small Krylov residual does not make the controls right. So `judge` recomputes the face's residual from the
    /// controls alone, whenever the Krylov residual suggests that it may have met the tolerance.
    fn solve_face(
        &mut self,
        face: &Face,
        u: &mut [f64],
        gradient: &[f64],
        budget: &mut Budget,
        judge: &mut dyn FnMut(&[f64]) -> f64,
    ) {
        self.free.copy_from_slice(face.free);
        let (count, mut rhs) = (u.len(), vec![0.0; self.len()]);
        rhs.iter_mut().zip(gradient).for_each(|(rhs, gradient)| *rhs = -gradient);
        face.restrict(&mut rhs[..count]);
        let corrected = |correction: &[f64]| u.iter().zip(correction).map(|(u, d)| u + d).collect::<Vec<_>>();
        let mut next_look = if self.equation.domain.time.is_some() {
            10.0 * face.tolerance / face.residual(u, gradient).min(1.0)
        } else {
            f64::INFINITY
        };
        let done = |correction: &[f64], residual: f64| {
            budget.record(residual);
            // Below round-off the Krylov residual is fiction; a fresh start from the true gradient goes further.
            if budget.spent() || residual < 1e-15 {
                return true;
            }
            if residual > next_look {
                return false;
            }
            let reached = judge(&corrected(correction));
            if next_look.is_finite() {
                next_look = residual * (3.0 * face.tolerance / reached).min(1.0);
            }
            reached <= face.tolerance
        };
        let correction = match self.krylov {
            Krylov::Minres => minres(self, rhs, count, done),
            Krylov::Gmres { restart } => {
                let fitting = (BASIS_BYTES / 8 / rhs.len()).clamp(10, LONGEST_CYCLE);
                gmres(self, rhs, count, restart.unwrap_or(fitting), done)
            }
        };
        let moved = corrected(&correction);
        u.copy_from_slice(&moved);
    }
}

fn blocks<'x>(equation: &Equation, x: &'x [f64]) -> [&'x [f64]; 3] {
    let (u, rest) = x.split_at(equation.controls());
    let (y, p) = rest.split_at(equation.states());
    [u, y, p]
}

fn blocks_mut<'x>(equation: &Equation, x: &'x mut [f64]) -> [&'x mut [f64]; 3] {
    let (u, rest) = x.split_at_mut(equation.controls());
    let (y, p) = rest.split_at_mut(equation.states());
    [u, y, p]
}

impl System for Saddle<'_> {
    fn apply(&mut self, x: &[f64], product: &mut [f64]) {
        let equation = &self.equation;
        let ([u, y, p], [control_rows, adjoint_rows, state_rows]) =
            (blocks(equation, x), blocks_mut(equation, product));
        equation.backward(p, adjoint_rows, |k, rows| {
            let y = View { vertices: &equation.with_controls(y, u, k), ..equation.step(y, k) };
            equation.weight.add(&equation.layout, 1.0, y, rows);
        });
        equation.take_held(adjoint_rows, control_rows);
        for (((row, u), &free), beta) in control_rows.iter_mut().zip(u).zip(&self.free).zip(self.beta.iter().cycle()) {
            *row = if free { *row + beta * u } else { *u };
        }
        equation.forward(y, u, state_rows);
    }

    fn precondition(&mut self, x: &[f64], y: &mut [f64]) {
        match &mut self.preconditioner {
            Some(preconditioner) => preconditioner.apply(&mut self.equation, &self.free, x, y),
            None => y.copy_from_slice(x),
        }
    }
}
