//! What each method is given, and what it gives back.

use crate::certificate::Certificate;
use crate::solution::Method;
use netpde_common::budget::Budget;
use netpde_solvers::box_cg::Face;
use netpde_solvers::highs::Access;

/// Takes the place of conjugate gradients for the controls that are not at a bound.
pub trait FaceSolver {
    /// Moves the free entries of `u`, where the gradient is `gradient`, until `judge` gives at most the face's tolerance.
    fn solve_face(
        &mut self,
        face: &Face,
        u: &mut [f64],
        gradient: &[f64],
        budget: &mut Budget,
        judge: &mut dyn FnMut(&[f64]) -> f64,
    );
}

/// How to minimise.
#[derive(Clone, Copy)]
pub struct Options<'a> {
    /// The residual to reach.
    pub tolerance: f64,
    /// Controls to start from.
    pub start: Option<&'a [f64]>,
    /// For large linear programs.
    pub highs: Access<'a>,
    /// Without this, conjugate gradients spare the exact replay, and end as `Local`.
    pub needs_proof: bool,
    /// Without this only the cost must be right, and not the controls too. Its error is about the residual's square.
    pub needs_controls: bool,
    /// Whether the penalties are known to outweigh all other costs at the optimum.
    pub pays_penalties: bool,
    /// The only method that may run, for comparisons. Otherwise the counted operations decide.
    pub method: Option<Method>,
}

impl Options<'_> {
    /// With a proof, from no start, and without HiGHS.
    pub fn new(tolerance: f64) -> Self {
        Self {
            tolerance,
            start: None,
            highs: Access::Absent,
            needs_proof: true,
            needs_controls: true,
            pays_penalties: false,
            method: None,
        }
    }
}

/// Where one method ended.
pub(super) struct Attempt {
    pub method: Method,
    /// Within their bounds.
    pub x: Vec<f64>,
    pub residual: f64,
    pub certificate: Option<Certificate>,
    /// Whether conjugate gradients met their own test, and no constraint is violated.
    pub has_converged: bool,
}

impl Attempt {
    pub fn unfinished(method: Method, x: Vec<f64>, residual: f64) -> Self {
        Self { method, x, residual, certificate: None, has_converged: false }
    }
}
