//! The methods, and the choice among them by their counted operations.
//!
//! Conjugate gradients need few products with the Hessian, but a curved cost and no constraint that binds. The others
//! take constraints, and run from the cheapest on until one has a certificate.

mod active_set;
mod attempt;
mod conjugate_gradients;
mod generation;
mod interior;
mod least_miss;
mod report;
mod restoration;
mod scaled_norm;
mod scaling;
mod simplex;
mod time_filter;

pub use attempt::{FaceSolver, Options};

use crate::error::Error;
use crate::optimiser::{Optimiser, Surrogates};
use crate::problem::{Problem, deviations};
use crate::solution::{Method, Solution};
use attempt::Attempt;
use netpde_common::budget::{Budget, Status};
use netpde_linalg::vector::sorted_by;
use netpde_model::Plant;
use netpde_solvers::highs::Access;

/// Up to this many unknowns, the dense method is the fastest wherever it is needed.
pub(crate) const FEW: usize = 300;
/// Its matrices take 400 MB at this many.
const MOST_DENSE: usize = 4096;
/// Measuring the error of the controls gives up after this many iterations.
const PROBE_ITERATIONS: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Constrained {
    Dense,
    Simplex,
    Stages,
    Sparse,
}

impl Constrained {
    fn method(self) -> Method {
        match self {
            Self::Dense => Method::ActiveSet,
            Self::Simplex => Method::Simplex,
            Self::Stages | Self::Sparse => Method::InteriorPoint,
        }
    }
}

impl Problem {
    /// Whether HiGHS may get this problem or a part of it, on a model with so many steps.
    pub fn may_use_simplex(&self, steps: usize) -> bool {
        let mut weights = self.sensors.iter().flat_map(|sensor| sensor.weight.values());
        let is_linear = weights.all(|&weight| weight == 0.0) && self.controls.iter().all(|cost| cost.beta == 0.0);
        is_linear && !self.constraints.is_empty() && self.unknowns(steps).unknowns() > FEW
    }
}

impl Optimiser<dyn Plant + '_> {
    /// Minimises the plant's tracking cost plus that of `problem`, which must have no fault.
    pub fn minimise(
        &mut self,
        problem: &Problem,
        options: Options,
        mut face_solver: Option<&mut (dyn FaceSolver + '_)>,
        budget: &mut Budget,
    ) -> Result<Solution, Error> {
        self.adopt(problem);
        let unknowns = self.exact.unknowns;
        let [lower, upper] = problem.bounds(unknowns, self.origins());
        let given = options.start.map(|start| unknowns.firsts(&deviations(start, self.origins())));
        let mut start = given.unwrap_or_else(|| vec![0.0; unknowns.unknowns()]);
        start.iter_mut().zip(lower).zip(upper).for_each(|((x, lower), upper)| *x = x.clamp(lower, upper));
        self.speed_up(budget);
        let mut attempt = self.run_methods(problem, &start, options, face_solver.as_deref_mut(), budget)?;
        let is_final = attempt.certificate.is_some() || (attempt.has_converged && !options.needs_proof);
        if !is_final && self.has_approximated && !budget.spent() {
            self.allow(Surrogates { convolution: false, reduced_order: false, ..self.surrogates });
            attempt = self.run_methods(problem, &attempt.x, options, face_solver, budget)?;
        }
        let is_unproved = attempt.has_converged && attempt.certificate.is_none() && !options.needs_proof;
        if attempt.certificate.is_none() && !attempt.has_converged && attempt.residual.is_finite() {
            attempt = self.restore(problem, attempt, &start);
        }
        let solution = self.report(problem, attempt, budget)?;
        Ok(if is_unproved { Solution { status: Status::Local, reason: None, ..solution } } else { solution })
    }

    fn run_methods(
        &mut self,
        problem: &Problem,
        start: &[f64],
        options: Options,
        face_solver: Option<&mut (dyn FaceSolver + '_)>,
        budget: &mut Budget,
    ) -> Result<Attempt, Error> {
        let (n, count, is_free) = (start.len(), problem.controls.len(), problem.constraints.is_empty());
        let least = |c: usize| self.exact.model().least_curvature(c);
        let is_definite = problem.controls.iter().enumerate().all(|(c, cost)| least(c) + cost.beta > 0.0);
        let is_well_posed = (0..count).all(|c| least(c) > 0.0) || face_solver.is_some();
        let suits = options.method.map_or(n > FEW || (is_definite && is_free), |method| method == Method::Krylov);
        let mut best = None;
        if suits && (is_definite || self.impulse_with(problem)[..count].iter().all(|&entry| entry > 0.0)) {
            // Where another method can take over, iterations get about what that would cost.
            let other = if is_well_posed { None } else { self.constrained_methods(problem, options).first().copied() };
            let worth = |operations: f64| n.min((operations / self.product_operations()) as usize);
            let most = other.map(|other| 50 + worth(other.1).min(budget.iterations_left() / 2));
            let probes = most.unwrap_or(PROBE_ITERATIONS);
            let attempt = budget.capped(most.unwrap_or(usize::MAX), |budget| {
                self.run_conjugate_gradients(problem, start, options, face_solver, probes, budget)
            });
            if attempt.as_ref().is_ok_and(|own| own.has_converged) || (other.is_none() && is_free) || budget.spent() {
                return attempt;
            }
            best = attempt.ok();
        }
        for (method, _) in self.constrained_methods(problem, options) {
            let attempt = match method {
                _ if cfg!(small_module) => return Err(Error::NeedsFullModule),
                Constrained::Dense => Some(self.run_active_set(problem, start, options, budget)?),
                Constrained::Simplex => match options.highs {
                    Access::Loaded(highs) => {
                        Some(self.run_simplex(problem, start, highs, options.tolerance, budget)?)
                    }
                    _ => return Err(Error::NeedsHighs),
                },
                _ => self.run_interior_point(problem, start, method == Constrained::Stages, options, budget)?,
            };
            match attempt {
                Some(attempt) if attempt.certificate.is_some() => return Ok(attempt),
                Some(attempt) => best = Some(self.better_of(problem, best, attempt)),
                None => {}
            }
            if budget.spent() && best.is_some() {
                break;
            }
        }
        best.ok_or(Error::TooLarge(n))
    }

    /// The methods that apply, from the cheapest on, each with about its operations.
    fn constrained_methods(&self, problem: &Problem, options: Options) -> Vec<(Constrained, f64)> {
        let (structure, unknowns) = (self.exact.structure, self.exact.unknowns.unknowns());
        let (n, is_hard, product) = (unknowns as f64, !problem.has_soft_rows(), self.product_operations());
        let is_linear = self.exact.is_costless() && problem.controls.iter().all(|cost| cost.beta == 0.0);
        let is_few = unknowns <= FEW && is_hard && options.method.is_none();
        // Diffusion couples all unknowns. What a flow carries reaches a small share of the rows.
        let cube = n.powi(3) * if structure.is_time_invariant { 1.0 } else { 0.02 };
        let has_highs = !matches!(options.highs, Access::Absent);
        let methods = [
            (Constrained::Dense, (is_hard && unknowns <= MOST_DENSE).then(|| n * product + 1.5 * n.powi(3))),
            (Constrained::Simplex, (is_hard && is_linear && has_highs && !is_few).then_some(cube)),
            (Constrained::Stages, if is_few { None } else { self.stage_operations(problem) }),
            (Constrained::Sparse, (!is_few).then_some(2000.0 * product + 10.0 * cube)),
        ];
        let is_allowed = |method: Constrained| options.method.is_none_or(|only| only == method.method());
        let applying =
            methods.into_iter().filter_map(|(method, cost)| Some((method, cost.filter(|_| is_allowed(method))?)));
        sorted_by(&applying.collect::<Vec<_>>(), |a, b| a.1.total_cmp(&b.1))
    }
}
