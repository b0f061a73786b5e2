//! The state that a period leads back to.
//!
//! A period takes the state y to Φ·y + g, so its start solves (I − Φ)·y = g. A mode that decays by e⁻ᶻ in a period has the
//! eigenvalue 1 − e⁻ᶻ there, whose inverse is within 30% of 1 + 1/z. So I + (T·K)⁻¹·S, with the horizon T, preconditions it, and
//! GMRES needs about a dozen periods however slowly the network settles. The adjoint state is found alike.

use super::transient::Transient;
use crate::model::Error;
use crate::space::Network;
use crate::space::lanes::{Blend, Layout, MassMatrix, Matrix, Rhs};
use netpde_linalg::gmres::gmres;
use netpde_linalg::krylov::System;
use netpde_linalg::vector::{axpy, max_abs, scale};

/// The sweeps that a periodic solve takes, as a rule.
pub(super) const SWEEPS: f64 = 12.0;
/// The residual to reach, and the greatest that is accepted once a cycle of GMRES has ended.
const RESIDUALS: [f64; 2] = [2e-15, 1e-11];
const CYCLE: usize = 30;
const MOST_ITERATIONS: usize = 20 * CYCLE;

/// K and S with the means of their coefficients over the period.
#[derive(Clone)]
pub(super) struct Preconditioner {
    stiffness: Matrix,
    storage: MassMatrix,
    frequency: f64,
}

impl Preconditioner {
    /// K is singular just where there is no single periodic state.
    pub fn new(network: &Network, layout: &Layout) -> Result<Self, Error> {
        let [diffusion, reaction, storage] =
            [&network.diffusion, &network.reaction, &network.storage].map(|field| field.mean_over_time().into());
        let mean = Network { diffusion, reaction, storage, ..network.clone() };
        Ok(Self {
            stiffness: Matrix::new(
                &mean,
                layout,
                Blend { stiffness: Some(0), mass: (0.0, &mean.storage), diagonal: None },
            )?,
            storage: MassMatrix::of_storage(&mean, layout, 0),
            frequency: network.domain.rate() / network.domain.steps() as f64,
        })
    }
}

/// Takes a state through one period without any source.
type Period<'a> = &'a dyn Fn(&mut Transient, &[f64]) -> Vec<f64>;

struct Shooting<'a>(&'a mut Transient, Period<'a>);

impl System for Shooting<'_> {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        y.copy_from_slice(x);
        axpy(-1.0, &self.1(self.0, x), y);
    }

    fn precondition(&mut self, x: &[f64], y: &mut [f64]) {
        let Transient { layout, periodic: Some(Preconditioner { stiffness, storage, frequency }), .. } = self.0 else {
            return;
        };
        let rhs = Rhs { mass: storage, from: layout.view(x), scale: *frequency, keep: 0.0, load: None };
        stiffness.advance(layout, rhs, y, |system, loads| system.solve(loads, &[], &mut []));
        axpy(1.0, x, y);
    }
}

impl Transient {
    /// The start of a period that ends at `from_zero` if it starts at 0. It is NaN if the iterations fail.
    pub(super) fn shoot(&mut self, mut from_zero: Vec<f64>, period: Period) -> Vec<f64> {
        let (len, size) = (from_zero.len(), max_abs(from_zero.iter().copied()));
        if !size.is_normal() {
            return from_zero;
        }
        scale(1.0 / size, &mut from_zero);
        let (mut iterations, mut last) = (0, f64::NAN);
        let mut start = gmres(&mut Shooting(self, period), from_zero, len, CYCLE, |_, residual| {
            (iterations, last) = (iterations + 1, residual);
            residual <= RESIDUALS[usize::from(iterations >= CYCLE)] || iterations == MOST_ITERATIONS
        });
        scale(if last <= RESIDUALS[1] { size } else { f64::NAN }, &mut start);
        start
    }
}
