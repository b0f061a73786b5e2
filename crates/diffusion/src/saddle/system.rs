//! MINRES and GMRES on the KKT system of one face.

use super::equation::{Equation, blocks, blocks_mut};
use super::preconditioner::{Preconditioner, Schur};
use crate::model::{Error, FieldName, NoFunctions, require};
use crate::space::Network;
use crate::space::lanes::{Layout, MassMatrix, Padding, View};
use crate::time::Stepping;
use netpde_common::budget::Budget;
use netpde_control::FaceSolver;
use netpde_linalg::krylov::System;
use netpde_linalg::{gmres::gmres, minres::minres};
use netpde_solvers::box_cg::Face;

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

pub(crate) struct Saddle<'a> {
    pub(super) equation: Equation<'a>,
    preconditioner: Option<Preconditioner>,
    krylov: Krylov,
    /// One entry a control.
    beta: Vec<f64>,
    /// A control at its bound has the row of the identity, as in section 6.2.
    free: Vec<bool>,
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

    pub(super) fn len(&self) -> usize {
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
