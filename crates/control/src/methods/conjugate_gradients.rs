//! The optimum within the controls' bounds by conjugate gradients, and deciding whether it may be called one.
//!
//! `Optimal` needs two things of the gradient, computed afresh at the returned controls. It meets the tolerance for
//! every control on that control's own scale. And it is small enough for the controls themselves to be right, which a
//! nearly singular Hessian does not grant for free.

use super::attempt::{Attempt, FaceSolver, Options};
use super::scaled_norm::ScaledNorm;
use super::time_filter::TimeFilter;
use crate::certificate::{Certificate, KktPoint};
use crate::error::Error;
use crate::optimiser::Optimiser;
use crate::problem::Problem;
use crate::solution::Method;
use netpde_common::budget::Budget;
use netpde_common::tolerance::{CONTROL_ERROR, STRICT_RESIDUAL};
use netpde_linalg::krylov::System;
use netpde_linalg::vector::greater;
use netpde_model::Plant;
use netpde_solvers::box_barrier::Barrier;
use netpde_solvers::box_cg::{Face, Outcome, Program, Quadratic};

/// Until the round-off of each control is known, none counts as smaller than this share of the largest.
const FIRST_SHARE: f64 = 1e-3;
/// Active sets that end above this residual did not settle, and an interior point method finds a better start.
const SWINGING: f64 = 1e-5;

impl Optimiser<dyn Plant + '_> {
    /// Ignores the constraints, but for the certificate. Measuring the error of the controls may take `probes` iterations.
    #[inline(never)]
    pub(super) fn run_conjugate_gradients(
        &mut self,
        problem: &Problem,
        start: &[f64],
        options: Options,
        face_solver: Option<&mut (dyn FaceSolver + '_)>,
        probes: usize,
        budget: &mut Budget,
    ) -> Result<Attempt, Error> {
        let (origins, unknowns, tolerance) = (self.origins().to_vec(), self.exact.unknowns, options.tolerance);
        self.form_hessian_if_due(budget);
        let impulse = self.impulse_with(problem);
        let (curvature, [lower, upper]) =
            (impulse[..unknowns.controls].repeat(unknowns.blocks()), problem.bounds(unknowns, &origins));

        // Round-off is costly to measure and seldom matters. Only other face solvers would chase it for long.
        let mut floors = if face_solver.is_some() { self.floors(problem, start) } else { vec![0.0; unknowns.controls] };
        let (filter, own_curvatures) = (TimeFilter::new(&impulse, unknowns.controls), problem.curvatures(unknowns));
        let hessian = Hessian { optimiser: self, problem, own_curvatures, filter };
        let objective = &mut Objective { hessian, face_solver, probes };
        let rough = ScaledNorm { origins: &origins, floors: &floors, least_share: FIRST_SHARE };
        let norm = &|x: &[f64], moves: &[f64]| rough.of(x, moves);
        let program = Program { lower: &lower, upper: &upper, curvature: &curvature, norm, tolerance };
        let is_bounded = lower.iter().chain(&upper).any(|bound| bound.is_finite());
        let near = if is_bounded { None } else { objective.start_from_estimate(&program, start, budget) };
        let mut outcome = program.attempt(near.as_deref().unwrap_or(start), objective, budget);
        if outcome.residual > SWINGING.max(tolerance)
            && !budget.spent()
            && is_bounded
            && unknowns.blocks() > 1
            && objective.face_solver.is_none()
        {
            let sizes = rough.scales(&outcome.x);
            let near =
                program.follow_path(&outcome.x, &sizes.repeat(unknowns.blocks()), &mut objective.hessian, budget);
            outcome = program.attempt(&near, objective, budget);
        }
        if (ScaledNorm { least_share: 0.0, ..rough }).of(&outcome.x, &outcome.moves) > tolerance {
            floors = objective.hessian.optimiser.floors(problem, &outcome.x);
        }

        let own = ScaledNorm { origins: &origins, floors: &floors, least_share: 0.0 };
        let norm = &|x: &[f64], moves: &[f64]| own.of(x, moves);
        let program = Program { lower: &lower, upper: &upper, curvature: &curvature, norm, tolerance };
        outcome.residual = own.of(&outcome.x, &outcome.moves);
        if outcome.residual > tolerance {
            outcome = program.minimise(&outcome.x, objective, budget);
        }
        if !outcome.residual.is_finite() {
            return Err(Error::Overflow);
        }
        if outcome.residual > tolerance
            || (options.needs_controls && !objective.confirm(program, &own, &mut outcome, budget))
        {
            return Ok(Attempt::unfinished(Method::Krylov, outcome.x, outcome.residual));
        }
        let (Outcome { x, residual, .. }, mut certificate) = (outcome, None);
        if options.needs_proof || !problem.constraints.is_empty() {
            let scales = own.scales(&x);
            let yardsticks: Vec<f64> = curvature.iter().zip(scales.iter().cycle()).map(|(d, size)| d * size).collect();
            let point = KktPoint { x: &x, multipliers: Vec::new(), yardsticks: &yardsticks, tolerance };
            certificate = Certificate::of_optimum(&mut self.exact, problem, point);
        }
        let has_converged = certificate.is_some() || problem.constraints.is_empty();
        Ok(Attempt { method: Method::Krylov, x, residual, certificate, has_converged })
    }
}

/// The Hessian of the whole cost.
struct Hessian<'a, 'b> {
    optimiser: &'a mut Optimiser<dyn Plant + 'b>,
    problem: &'a Problem,
    own_curvatures: Vec<f64>,
    filter: TimeFilter,
}

impl Barrier for Hessian<'_, '_> {
    fn stiffen(&mut self, weights: &[f64]) {
        self.filter.stiffen(weights);
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(&self.optimiser.objective_gradient(self.problem, x));
    }
}

impl System for Hessian<'_, '_> {
    fn apply(&mut self, u: &[f64], product: &mut [f64]) {
        let terms = self.optimiser.hessian(u).into_iter().zip(&self.own_curvatures).zip(u);
        product.iter_mut().zip(terms).for_each(|(product, ((tracking, own), u))| *product = tracking + own * u);
    }

    fn precondition(&mut self, x: &[f64], y: &mut [f64]) {
        self.filter.apply(x, y);
    }

    fn allow_error(&mut self, error: f64) -> bool {
        self.optimiser.allow_error(error)
    }
}

struct Objective<'a, 'b, 'c, 'd> {
    hessian: Hessian<'a, 'b>,
    face_solver: Option<&'c mut (dyn FaceSolver + 'd)>,
    probes: usize,
}

impl Objective<'_, '_, '_, '_> {
    /// The optimum without bounds for an estimate of the gradient at `start`, which spares one exact gradient.
    fn start_from_estimate(&mut self, program: &Program, start: &[f64], budget: &mut Budget) -> Option<Vec<f64>> {
        let Hessian { optimiser, problem, .. } = &mut self.hessian;
        let is_wanted = self.face_solver.is_none() && !budget.spent();
        let mut gradient = is_wanted.then(|| optimiser.estimate_gradient_at(start))??;
        problem.add_slopes(optimiser.exact.unknowns, optimiser.origins(), start, &mut gradient);
        let (mut x, free) = (start.to_vec(), vec![true; start.len()]);
        let face = program.face(&free, 0.5 * program.tolerance);
        (face.residual(&x, &gradient) > program.tolerance)
            .then(|| self.solve_face(&face, &mut x, &gradient, budget))?;
        x.iter().all(|x| x.is_finite()).then_some(x)
    }

    /// Whether the controls of a converged `outcome` are right, if need be after more iterations.
    fn confirm(&mut self, program: Program, norm: &ScaledNorm, outcome: &mut Outcome, budget: &mut Budget) -> bool {
        let (plant, count) = (self.hessian.optimiser.exact.model(), self.hessian.problem.controls.len());
        let least = (0..count).map(|c| plant.least_curvature(c)).cycle().zip(&self.hessian.own_curvatures);
        // The error is at most about this many times the residual.
        let condition = least.zip(program.curvature).map(|((least, own), d)| d / (least + own)).fold(1.0, greater);
        let allowed = CONTROL_ERROR * greater(program.tolerance / STRICT_RESIDUAL, 1.0);
        let needed = allowed / if condition.is_finite() { condition } else { 1.0 / f64::EPSILON };
        if outcome.residual + f64::EPSILON <= needed {
            return true;
        }
        if self.error(&program, norm, outcome, needed, budget) <= allowed {
            return true;
        }
        let closer =
            Program { tolerance: greater(needed, 4.0 * f64::EPSILON), ..program }.attempt(&outcome.x, self, budget);
        if closer.residual <= program.tolerance {
            *outcome = closer;
        }
        self.error(&program, norm, outcome, needed, budget) <= 10.0 * allowed
    }

    /// The length of Newton's step for the gradient that is left, together with its round-off.
    fn error(&mut self, program: &Program, norm: &ScaledNorm, at: &Outcome, accuracy: f64, budget: &mut Budget) -> f64 {
        let inside = |i: usize| program.lower[i] < at.x[i] && at.x[i] < program.upper[i];
        let free: Vec<bool> = (0..at.x.len()).map(|i| inside(i) || at.moves[i] != 0.0).collect();
        let scales = norm.scales(&at.x);
        let noise =
            |i: usize| f64::EPSILON * scales[i % scales.len()] * (2.0 * (0.618_034 * (i + 1) as f64).fract() - 1.0);
        let gradient: Vec<f64> = (0..at.x.len()).map(|i| program.curvature[i] * (at.moves[i] + noise(i))).collect();
        let mut step = vec![0.0; at.x.len()];
        self.hessian.filter.restrict(&free);
        let fixed_scales = Program { norm: &|_, moves| norm.of(&at.x, moves), ..*program };
        budget.aside(self.probes, 1.0, |budget| {
            fixed_scales.face(&free, 0.1 * accuracy).solve_by_cg(&mut self.hessian, &mut step, &gradient, budget);
            if budget.spent() { f64::INFINITY } else { norm.of(&at.x, &step) }
        })
    }
}

impl Quadratic for Objective<'_, '_, '_, '_> {
    fn gradient(&mut self, u: &[f64], gradient: &mut [f64]) {
        self.hessian.gradient(u, gradient);
    }

    fn solve_face(&mut self, face: &Face, u: &mut [f64], gradient: &[f64], budget: &mut Budget) {
        let Some(solver) = &mut self.face_solver else {
            self.hessian.filter.restrict(face.free);
            return face.solve_by_cg(&mut self.hessian, u, gradient, budget);
        };
        let mut fresh = vec![0.0; u.len()];
        solver.solve_face(face, u, gradient, budget, &mut |u| {
            self.hessian.gradient(u, &mut fresh);
            face.residual(u, &fresh)
        });
    }
}
