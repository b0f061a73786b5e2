//! The block-diagonal preconditioners diag(D, M, Sᵢ) of sections 4.3 and 5.3.
//!
//! B is the state equation's matrix on the free nodes (K, or block bidiagonal in time) and C its control columns.
//! M is the mass matrix of the cost's weight, and D the diagonal of M_DD + βI − M_DF·diag(M_FF)⁻¹·M_FD.

use super::equation::{Equation, blocks, blocks_mut};
use crate::element::{diagonal_share, eliminated_share};
use crate::model::Error;
use crate::space::VertexSystem;
use crate::space::lanes::{Blend, Matrix, Rhs};
use crate::time::{PerStep, Step};
use netpde_linalg::cg::cg;
use netpde_linalg::krylov::System;
use netpde_linalg::vector::{axpy, dot};

/// The approximation of the Schur complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schur {
    /// B·M⁻¹·Bᵀ + C·D⁻¹·Cᵀ, inverted by Woodbury's identity.
    S1,
    /// B·M⁻¹·Bᵀ. Over time, this is the preconditioner of section 5.3.
    S2,
    /// (B + N)·diag(M)⁻¹·(B + N)ᵀ, where the diagonal N matches the lumped C·D⁻¹·Cᵀ.
    S3,
}

/// The factors of B + N, and diag(M).
struct Matching {
    operators: PerStep<Matrix>,
    mass_diagonal: Vec<f64>,
}

pub(super) struct Preconditioner {
    schur: Schur,
    mass: Matrix,
    /// One entry a control and step.
    diagonal: Vec<f64>,
    matching: Option<Matching>,
    scratch: Vec<f64>,
}

impl Preconditioner {
    pub fn new(equation: &Equation, beta: &[f64], schur: Schur) -> Result<Self, Error> {
        let Equation { network, domain, layout, weight, .. } = equation;
        let lumped = weight.lumped(layout);
        let once: Vec<f64> =
            domain.controls.iter().zip(beta).map(|(&v, beta)| beta + eliminated_share() * lumped[v as usize]).collect();
        let diagonal = once.repeat(domain.steps());
        let matching = (schur == Schur::S3).then(|| Matching::new(equation, &once, lumped)).transpose()?;
        let mass =
            Matrix::new(network, layout, Blend { stiffness: None, mass: (1.0, &network.weight), diagonal: None })?;
        Ok(Self { schur, mass, diagonal, matching, scratch: vec![0.0; equation.states()] })
    }

    pub fn apply(&mut self, equation: &mut Equation, free: &[bool], x: &[f64], z: &mut [f64]) {
        let ([u, y, p], [for_u, for_y, for_p]) = (blocks(equation, x), blocks_mut(equation, z));
        for ((z, u), diagonal) in for_u.iter_mut().zip(u).zip(&self.diagonal) {
            *z = u / diagonal;
        }
        for (k, z) in for_y.chunks_exact_mut(equation.layout.len).enumerate() {
            self.mass.solve(&equation.layout, equation.step(y, k), z);
        }
        self.invert_product(equation, p, for_p);
        if self.schur == Schur::S1 {
            Woodbury { preconditioner: self, equation, free }.correct(for_p);
        }
    }

    /// z = S₂⁻¹·x or S₃⁻¹·x: a sweep forward in time, the mass matrix, and a sweep back.
    fn invert_product(&mut self, equation: &mut Equation, x: &[f64], z: &mut [f64]) {
        let Equation { network, stepping, layout, storage, weight, operators, .. } = equation;
        let (len, one_mass) = (layout.len, network.weight == network.storage);
        let (operators, mass_diagonal) = match &mut self.matching {
            Some(matching) => (&mut matching.operators, Some(&matching.mass_diagonal)),
            None => (operators, None),
        };
        let at_zero = |system: &mut VertexSystem, x: &mut [f64]| system.solve(x, &[], &mut []);
        for Step { index: k, carry } in stepping.forward() {
            let (load, (earlier, now)) =
                (layout.view(&x[k * len..][..len]), self.scratch[..(k + 1) * len].split_at_mut(k * len));
            if carry == 0.0 {
                operators.at_mut(k).solve(layout, load, now);
            } else {
                let from = layout.view(&earlier[(k - 1) * len..]);
                operators.at_mut(k).advance(
                    layout,
                    Rhs { mass: storage, from, scale: carry, keep: 0.0, load: Some((1.0, load)) },
                    now,
                    at_zero,
                );
            }
        }
        for (Step { index: k, carry }, w) in stepping.backward().zip(self.scratch.rchunks_exact_mut(len)) {
            let (now, later) = z[k * len..].split_at_mut(len);
            let later = later.get(..len);
            if mass_diagonal.is_none() && one_mass {
                later.inspect(|later| axpy(carry, later, w));
                let rhs = Rhs { mass: storage, from: layout.view(w), scale: 1.0, keep: 0.0, load: None };
                operators.at_mut(k).advance(layout, rhs, now, at_zero);
                continue;
            }
            if let Some(diagonal) = mass_diagonal {
                w.iter_mut().zip(diagonal).for_each(|(w, diagonal)| *w *= diagonal);
            } else {
                now.fill(0.0);
                weight.add(layout, 1.0, layout.view(w), now);
                w.copy_from_slice(now);
            }
            later.inspect(|later| storage.add(layout, carry, layout.view(later), w));
            operators.at_mut(k).solve(layout, layout.view(w), now);
        }
    }
}

impl Matching {
    fn new(equation: &Equation, diagonal: &[f64], lumped_mass: Vec<f64>) -> Result<Self, Error> {
        let Equation { network, domain, stepping, layout, operators, .. } = equation;
        let (mut x, mut product) = (vec![1.0; layout.len], vec![0.0; layout.len]);
        equation.take_held(&mut x, &mut []);
        operators.at(0).apply(layout, layout.view(&x), &mut product);
        x.fill(0.0);
        for (&v, diagonal) in domain.controls.iter().zip(diagonal) {
            x[v as usize] = product[v as usize] / diagonal;
        }
        operators.at(0).apply(layout, layout.view(&x), &mut product);
        let mass_diagonal: Vec<f64> = lumped_mass.iter().map(|sum| sum * diagonal_share()).collect();
        let shift: Vec<f64> =
            product.iter().zip(&mass_diagonal).map(|(lumped, mass)| (lumped.abs() * mass).sqrt()).collect();
        Ok(Self {
            operators: stepping.matrices(network, layout, Some(layout.view(&shift)), &crate::model::NoFunctions)?,
            mass_diagonal,
        })
    }
}

/// S₁⁻¹ = S₂⁻¹ − S₂⁻¹·C·W⁻¹·Cᵀ·S₂⁻¹, where W = D + Cᵀ·S₂⁻¹·C has one row a control. It is solved to round-off.
struct Woodbury<'a, 'b> {
    preconditioner: &'a mut Preconditioner,
    equation: &'a mut Equation<'b>,
    free: &'a [bool],
}

impl Woodbury<'_, '_> {
    /// S₂⁻¹·C·u
    fn spread(&mut self, u: &[f64]) -> Vec<f64> {
        let (mut columns, mut z) = (vec![0.0; self.equation.states()], vec![0.0; self.equation.states()]);
        self.equation.forward(&z, u, &mut columns);
        self.preconditioner.invert_product(self.equation, &columns, &mut z);
        z
    }

    /// Cᵀ·p
    fn collect(&self, p: &[f64], at_controls: &mut [f64]) {
        let mut product = vec![0.0; p.len()];
        self.equation.backward(p, &mut product, |_, _| ());
        self.equation.take_held(&mut product, at_controls);
        at_controls.iter_mut().zip(self.free).for_each(|(x, &free)| *x *= f64::from(free));
    }

    fn correct(&mut self, z: &mut [f64]) {
        let (mut u, mut residual) = (vec![0.0; self.free.len()], vec![0.0; self.free.len()]);
        self.collect(z, &mut residual);
        let (first, mut left) = (dot(&residual, &residual), 1000);
        cg(self, &mut u, &mut residual, |_, residual| {
            left -= 1;
            left == 0 || dot(residual, residual) <= 1e-28 * first
        });
        axpy(-1.0, &self.spread(&u), z);
    }
}

impl System for Woodbury<'_, '_> {
    fn apply(&mut self, u: &[f64], product: &mut [f64]) {
        let spread = self.spread(u);
        self.collect(&spread, product);
        product.iter_mut().zip(u).zip(&self.preconditioner.diagonal).for_each(|((product, u), d)| *product += d * u);
    }

    fn precondition(&mut self, x: &[f64], y: &mut [f64]) {
        y.iter_mut().zip(x).zip(&self.preconditioner.diagonal).for_each(|((y, x), d)| *y = x / d);
    }
}
