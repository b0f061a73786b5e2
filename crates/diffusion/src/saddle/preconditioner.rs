//! The block-diagonal preconditioners diag(D, M, Sᵢ) of sections 4.3 and 5.3.
//!
//! B is the state equation's matrix on the free nodes (K, or block bidiagonal in time) and C its control columns.
//! D is the diagonal of M_DD + βI − M_DF·diag(M_FF)⁻¹·M_FD.

use super::{Equation, blocks, blocks_mut};
use crate::lanes::{Layout, Operator, Rhs};
use crate::problem::Error;
use crate::transient::{PerStep, step_operators};
use netpde_linalg::cg::cg;
use netpde_linalg::krylov::System;
use netpde_linalg::vector::{axpy, dot};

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
    operators: PerStep<Operator>,
    mass_diagonal: Vec<f64>,
}

pub(super) struct Preconditioner {
    schur: Schur,
    mass: Operator,
    /// One entry a control and step.
    diagonal: Vec<f64>,
    matching: Option<Matching>,
    scratch: Vec<f64>,
}

impl Preconditioner {
    pub fn new(equation: &Equation, beta: f64, schur: Schur) -> Result<Self, Error> {
        let Equation { network, layout, .. } = equation;
        // M's rows sum to 3/2 of its diagonal. At a vertex, each element adds h/3 − (h/6)²/(2h/3) = 7h/24 to D.
        let mut lumped = vec![0.0; layout.len];
        layout.add_mass(1.0, layout.view(&vec![1.0; layout.len]), &mut lumped);
        let once: Vec<f64> = network.controls.iter().map(|&v| beta + 7.0 / 12.0 * lumped[v as usize]).collect();
        let diagonal = once.repeat(network.steps());
        let matching = (schur == Schur::S3).then(|| Matching::new(equation, &once, lumped)).transpose()?;
        let mass = Operator::new(network, layout, 0, [0.0, 1.0], None)?;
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
        let (layout, rate, len): (&Layout, _, _) = (&equation.layout, equation.network.rate(), equation.layout.len);
        let (operators, mass_diagonal) = match &mut self.matching {
            Some(matching) => (&mut matching.operators, Some(&matching.mass_diagonal)),
            None => (&mut equation.operators, None),
        };
        let steps = x.len() / len;
        operators.at_mut(0).solve(layout, layout.view(&x[..len]), &mut self.scratch[..len]);
        for k in 1..steps {
            let (previous, next) = self.scratch[(k - 1) * len..][..2 * len].split_at_mut(len);
            let rhs = Rhs {
                from: layout.view(previous),
                scale: rate,
                keep: 0.0,
                load: Some((1.0, layout.view(&x[k * len..][..len]))),
            };
            operators.at_mut(k).advance(layout, rhs, &[], &mut [], next);
        }
        for (k, w) in self.scratch.chunks_exact_mut(len).enumerate().rev() {
            let (now, later) = z[k * len..].split_at_mut(len);
            let later = later.get(..len);
            if let Some(diagonal) = mass_diagonal {
                w.iter_mut().zip(diagonal).for_each(|(w, diagonal)| *w *= diagonal);
                later.inspect(|later| layout.add_mass(rate, layout.view(later), w));
                operators.at_mut(k).solve(layout, layout.view(w), now);
            } else {
                later.inspect(|later| axpy(rate, later, w));
                operators.at_mut(k).advance(
                    layout,
                    Rhs { from: layout.view(w), scale: 1.0, keep: 0.0, load: None },
                    &[],
                    &mut [],
                    now,
                );
            }
        }
    }
}

impl Matching {
    fn new(equation: &Equation, diagonal: &[f64], lumped_mass: Vec<f64>) -> Result<Self, Error> {
        let Equation { network, layout, operators } = equation;
        let (mut x, mut product) = (vec![1.0; layout.len], vec![0.0; layout.len]);
        equation.take_held(&mut x, &mut []);
        operators.at(0).apply(layout, layout.view(&x), &mut product);
        x.fill(0.0);
        for (&v, diagonal) in network.controls.iter().zip(diagonal) {
            x[v as usize] = product[v as usize] / diagonal;
        }
        operators.at(0).apply(layout, layout.view(&x), &mut product);
        let mass_diagonal: Vec<f64> = lumped_mass.iter().map(|sum| sum * 2.0 / 3.0).collect();
        let shift: Vec<f64> =
            product.iter().zip(&mass_diagonal).map(|(lumped, mass)| (lumped.abs() * mass).sqrt()).collect();
        Ok(Self { operators: step_operators(network, layout, Some(&shift))?, mass_diagonal })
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
        for (k, step) in product.chunks_exact_mut(self.equation.layout.len).enumerate() {
            self.equation.backward(p, k, step);
        }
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
