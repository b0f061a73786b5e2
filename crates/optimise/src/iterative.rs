//! The optimum within the controls' bounds by conjugate gradients, and deciding whether it may be called one.
//!
//! `Optimal` needs two things of the gradient, computed afresh at the returned controls. It meets the tolerance for
//! every control on that control's own scale. And it is small enough for the controls themselves to be right, which a
//! nearly singular Hessian does not grant for free.

use crate::cost::Cost;
use crate::gauge::Gauge;
use crate::time_filter::TimeFilter;
use crate::{Error, Optimiser, Response, Settings, Solution};
use netpde_linalg::active_set::{Face, Outcome, Program, Quadratic};
use netpde_linalg::budget::{Budget, Status};
use netpde_linalg::interior::Barrier;
use netpde_linalg::krylov::System;
use netpde_linalg::vector::greater;

/// Until the round-off of each control is known, none counts as smaller than this share of the largest.
const FIRST_SHARE: f64 = 1e-3;
/// Active sets that end above this residual did not settle, and an interior point method finds a better start.
const SWINGING: f64 = 1e-5;
/// The relative error of the controls that `Optimal` allows, unless the tolerance is loose.
const CONTROL_ERROR: f64 = 1e-5;
/// A tolerance of this size or less is not loose.
const STRICT_TOLERANCE: f64 = 1e-7;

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

impl Optimiser<dyn Response> {
    /// Ignores the state bounds. Measuring the error of the controls may take `probes` iterations.
    pub(crate) fn iterate(
        &mut self,
        cost: &Cost,
        start: &[f64],
        settings: Settings,
        probes: usize,
        budget: &mut Budget,
    ) -> Result<Solution, Error> {
        let (origins, hold, tolerance) = (self.response().origins().to_vec(), self.hold, settings.tolerance);
        self.form_hessian_if_due(budget);
        let impulse = self.impulse_with(cost);
        let (curvature, [lower, upper]) =
            (impulse[..hold.controls].repeat(hold.blocks()), cost.bounds(&origins, hold.blocks()));

        // Round-off is costly to measure and seldom matters. Only other face solvers would chase it for long.
        let mut floors =
            if settings.face_solver.is_some() { self.floors(cost, start) } else { vec![0.0; hold.controls] };
        let (filter, own_curvatures) = (TimeFilter::new(&impulse, hold.controls), hold.curvatures(cost));
        let hessian = Hessian { optimiser: self, cost, origins: &origins, own_curvatures, filter };
        let objective = &mut Objective { hessian, face_solver: settings.face_solver, probes };
        let rough = Gauge { origins: &origins, floors: &floors, least_share: FIRST_SHARE };
        let gauge = &|x: &[f64], moves: &[f64]| rough.of(x, moves);
        let program = Program { lower: &lower, upper: &upper, curvature: &curvature, gauge, tolerance };
        let is_bounded = lower.iter().chain(&upper).any(|bound| bound.is_finite());
        let near = if is_bounded { None } else { objective.start_from_estimate(&program, start, budget) };
        let mut outcome = program.attempt(near.as_deref().unwrap_or(start), objective, budget);
        if outcome.residual > SWINGING.max(tolerance)
            && !budget.spent()
            && is_bounded
            && hold.blocks() > 1
            && objective.face_solver.is_none()
        {
            let sizes = rough.scales(&outcome.x);
            let near = program.follow_path(&outcome.x, &sizes.repeat(hold.blocks()), &mut objective.hessian, budget);
            outcome = program.attempt(&near, objective, budget);
        }
        if (Gauge { least_share: 0.0, ..rough }).of(&outcome.x, &outcome.moves) > tolerance {
            floors = objective.hessian.optimiser.floors(cost, &outcome.x);
        }

        let own = Gauge { origins: &origins, floors: &floors, least_share: 0.0 };
        let gauge = &|x: &[f64], moves: &[f64]| own.of(x, moves);
        let program = Program { lower: &lower, upper: &upper, curvature: &curvature, gauge, tolerance };
        outcome.residual = own.of(&outcome.x, &outcome.moves);
        if outcome.residual > tolerance {
            outcome = program.minimise(&outcome.x, objective, budget);
        }
        if !outcome.residual.is_finite() {
            return Err(Error::Overflow);
        }
        let optimal = outcome.residual <= tolerance && objective.confirm(program, &own, &mut outcome, budget);
        let status = if optimal { Status::Optimal } else { Status::Stopped };
        Ok(self.solution(cost, &outcome.x, status, outcome.residual, budget))
    }
}

/// The Hessian of the whole cost.
struct Hessian<'a> {
    optimiser: &'a mut Optimiser<dyn Response>,
    cost: &'a Cost,
    origins: &'a [f64],
    own_curvatures: Vec<f64>,
    filter: TimeFilter,
}

impl Barrier for Hessian<'_> {
    fn stiffen(&mut self, weights: &[f64]) {
        self.filter.stiffen(weights);
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(&self.optimiser.gradient_at(x));
        self.optimiser.hold.add_slopes(self.cost, self.origins, x, gradient);
    }
}

impl System for Hessian<'_> {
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

struct Objective<'a, 'b> {
    hessian: Hessian<'a>,
    face_solver: Option<&'b mut dyn FaceSolver>,
    probes: usize,
}

impl Objective<'_, '_> {
    /// The optimum without bounds for an estimate of the gradient at `start`, which spares one exact gradient.
    fn start_from_estimate(&mut self, program: &Program, start: &[f64], budget: &mut Budget) -> Option<Vec<f64>> {
        let Hessian { optimiser, cost, origins, .. } = &mut self.hessian;
        let is_wanted = self.face_solver.is_none() && !budget.spent();
        let mut gradient = is_wanted.then(|| optimiser.estimate_gradient_at(start))??;
        optimiser.hold.add_slopes(cost, origins, start, &mut gradient);
        let (mut x, free) = (start.to_vec(), vec![true; start.len()]);
        let face = program.face(&free, 0.5 * program.tolerance);
        (face.residual(&x, &gradient) > program.tolerance)
            .then(|| self.solve_face(&face, &mut x, &gradient, budget))?;
        x.iter().all(|x| x.is_finite()).then_some(x)
    }

    /// Whether the controls of a converged `outcome` are right, if need be after more iterations.
    fn confirm(&mut self, program: Program, gauge: &Gauge, outcome: &mut Outcome, budget: &mut Budget) -> bool {
        let least =
            self.hessian.optimiser.response().least_curvature().iter().cycle().zip(&self.hessian.own_curvatures);
        // The error is at most about this many times the residual.
        let condition = least.zip(program.curvature).map(|((least, own), d)| d / (least + own)).fold(1.0, greater);
        let allowed = CONTROL_ERROR * greater(program.tolerance / STRICT_TOLERANCE, 1.0);
        let needed = allowed / if condition.is_finite() { condition } else { 1.0 / f64::EPSILON };
        if outcome.residual + f64::EPSILON <= needed {
            return true;
        }
        if self.error(&program, gauge, outcome, needed, budget) <= allowed {
            return true;
        }
        let closer =
            Program { tolerance: greater(needed, 4.0 * f64::EPSILON), ..program }.attempt(&outcome.x, self, budget);
        if closer.residual <= program.tolerance {
            *outcome = closer;
        }
        self.error(&program, gauge, outcome, needed, budget) <= 10.0 * allowed
    }

    /// The length of Newton's step for the gradient that is left, together with its round-off.
    fn error(&mut self, program: &Program, gauge: &Gauge, at: &Outcome, accuracy: f64, budget: &mut Budget) -> f64 {
        let inside = |i: usize| program.lower[i] < at.x[i] && at.x[i] < program.upper[i];
        let free: Vec<bool> = (0..at.x.len()).map(|i| inside(i) || at.moves[i] != 0.0).collect();
        let scales = gauge.scales(&at.x);
        let noise =
            |i: usize| f64::EPSILON * scales[i % scales.len()] * (2.0 * (0.618_034 * (i + 1) as f64).fract() - 1.0);
        let gradient: Vec<f64> = (0..at.x.len()).map(|i| program.curvature[i] * (at.moves[i] + noise(i))).collect();
        let mut step = vec![0.0; at.x.len()];
        self.hessian.filter.restrict(&free);
        let fixed_scales = Program { gauge: &|_, moves| gauge.of(&at.x, moves), ..*program };
        budget.aside(self.probes, 1.0, |budget| {
            fixed_scales.face(&free, 0.1 * accuracy).solve_by_cg(&mut self.hessian, &mut step, &gradient, budget);
            if budget.spent() { f64::INFINITY } else { gauge.of(&at.x, &step) }
        })
    }
}

impl Quadratic for Objective<'_, '_> {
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
