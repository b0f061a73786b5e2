//! Finding the optimum, and deciding whether it may be called one.
//!
//! `Optimal` needs two things of the gradient, computed afresh at the returned controls. It meets the tolerance for
//! every control on that control's own scale. And it is small enough for the controls themselves to be right, which a
//! nearly singular Hessian does not grant for free.

use crate::cost::{Cost, deviations};
use crate::gauge::Gauge;
use crate::time_filter::TimeFilter;
use crate::{Error, Optimiser, Response};
use netpde_linalg::active_set::{Face, Outcome, Program, Quadratic};
use netpde_linalg::budget::{Budget, Status};
use netpde_linalg::krylov::System;
use netpde_linalg::vector::{axpy, greater};

/// Until the round-off of each control is known, none counts as smaller than this share of the largest.
const FIRST_SHARE: f64 = 1e-3;
/// The relative error of the controls that `Optimal` allows, unless the tolerance is loose.
const CONTROL_ERROR: f64 = 1e-5;
/// A tolerance of this size or less is not loose.
const STRICT_TOLERANCE: f64 = 1e-7;
/// Measuring the error of the controls gives up after this many.
const PROBE_ITERATIONS: usize = 10_000;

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
pub struct Settings<'a> {
    /// The residual to reach.
    pub tolerance: f64,
    /// Controls to start from.
    pub start: Option<&'a [f64]>,
    /// Without one, conjugate gradients run.
    pub face_solver: Option<&'a mut dyn FaceSolver>,
}

/// Where a minimisation ended.
#[derive(Clone, Debug)]
pub struct Solution {
    /// `Optimal` or `Stopped`.
    pub status: Status,
    /// Step after step, and always within the bounds.
    pub controls: Vec<f64>,
    /// The projected gradient in the controls' units, relative to their sizes.
    pub residual: f64,
    /// Whether it was round-off that stopped it, and not the budget.
    pub stalled: bool,
}

impl<R: Response> Optimiser<R> {
    /// The impulse response of the whole cost's Hessian. Its first step stands in for the Hessian's diagonal.
    fn impulse_with(&mut self, cost: &Cost) -> Vec<f64> {
        let (count, mut impulse) = (self.response().origins().len(), self.impulse().to_vec());
        impulse[..count].iter_mut().for_each(|entry| *entry = entry.abs() + cost.beta);
        impulse
    }

    /// [`Response::least_sizes`] at the controls `u`.
    pub fn least_sizes(&mut self, cost: &Cost, u: &[f64]) -> Vec<f64> {
        let (impulse, origins) = (self.impulse_with(cost), self.response().origins().to_vec());
        self.spoil_states().least_sizes(&deviations(u, &origins), &impulse[..origins.len()])
    }

    /// Minimises the tracking cost plus `cost`.
    pub fn minimise(&mut self, cost: &Cost, settings: Settings, budget: &mut Budget) -> Result<Solution, Error> {
        let (origins, steps) = (self.response().origins().to_vec(), self.response().steps());
        let (count, tolerance) = (origins.len(), settings.tolerance);
        cost.check(count)?;
        self.form_hessian_if_due();
        let impulse = self.impulse_with(cost);
        let curvature = impulse[..count].repeat(steps);
        let [lower, upper] = [&cost.lower, &cost.upper].map(|bound| deviations(bound, &origins).repeat(steps));
        let start = settings.start.map_or_else(|| vec![0.0; count * steps], |start| deviations(start, &origins));
        let least_sizes =
            |optimiser: &mut Self, at: &[f64]| optimiser.spoil_states().least_sizes(at, &impulse[..count]);

        // Round-off is costly to measure and seldom matters. Only other face solvers would chase it for long.
        let mut floors = if settings.face_solver.is_some() { least_sizes(self, &start) } else { vec![0.0; count] };
        let hessian = Hessian { optimiser: self, cost, origins: &origins, filter: TimeFilter::new(&impulse, count) };
        let objective = &mut Objective { hessian, face_solver: settings.face_solver };
        let rough = Gauge { origins: &origins, floors: &floors, least_share: FIRST_SHARE };
        let gauge = &|x: &[f64], moves: &[f64]| rough.of(x, moves);
        let mut outcome = Program { lower: &lower, upper: &upper, curvature: &curvature, gauge, tolerance }
            .attempt(&start, objective, budget);
        if (Gauge { least_share: 0.0, ..rough }).of(&outcome.x, &outcome.moves) > tolerance {
            floors = least_sizes(objective.hessian.optimiser, &outcome.x);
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
        Ok(Solution {
            status: if optimal { Status::Optimal } else { Status::Stopped },
            controls: cost.controls(&outcome.x, &origins),
            residual: outcome.residual,
            stalled: !optimal && !budget.spent(),
        })
    }
}

/// The Hessian of the whole cost.
struct Hessian<'a, R> {
    optimiser: &'a mut Optimiser<R>,
    cost: &'a Cost,
    origins: &'a [f64],
    filter: TimeFilter,
}

impl<R: Response> Hessian<'_, R> {
    fn gradient(&mut self, deviations: &[f64], gradient: &mut [f64]) {
        gradient.copy_from_slice(self.optimiser.gradient_at(deviations));
        self.cost.add_gradient(deviations, gradient);
        gradient
            .chunks_exact_mut(self.origins.len().max(1))
            .for_each(|step| self.cost.add_gradient(self.origins, step));
    }
}

impl<R: Response> System for Hessian<'_, R> {
    fn apply(&mut self, u: &[f64], product: &mut [f64]) {
        self.optimiser.hessian(u, product);
        axpy(self.cost.beta, u, product);
    }

    fn precondition(&mut self, x: &[f64], y: &mut [f64]) {
        self.filter.apply(x, y);
    }
}

struct Objective<'a, 'b, R> {
    hessian: Hessian<'a, R>,
    face_solver: Option<&'b mut dyn FaceSolver>,
}

impl<R: Response> Objective<'_, '_, R> {
    /// Whether the controls of a converged `outcome` are right, if need be after more iterations.
    fn confirm(&mut self, program: Program, gauge: &Gauge, outcome: &mut Outcome, budget: &mut Budget) -> bool {
        let (least, beta) = (self.hessian.optimiser.response().least_curvature(), self.hessian.cost.beta);
        // The error is at most about this many times the residual.
        let condition = least.iter().zip(program.curvature).map(|(least, d)| d / (least + beta)).fold(1.0, greater);
        let allowed = CONTROL_ERROR * greater(program.tolerance / STRICT_TOLERANCE, 1.0);
        let needed = allowed / condition;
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
        let fixed_scales = Program { gauge: &|_, moves| gauge.of(&at.x, moves), ..*program };
        budget.aside(PROBE_ITERATIONS, 1.0, |budget| {
            fixed_scales.face(&free, 0.1 * accuracy).solve_by_cg(&mut self.hessian, &mut step, &gradient, budget);
            if budget.spent() { f64::INFINITY } else { gauge.of(&at.x, &step) }
        })
    }
}

impl<R: Response> Quadratic for Objective<'_, '_, R> {
    fn gradient(&mut self, u: &[f64], gradient: &mut [f64]) {
        self.hessian.gradient(u, gradient);
    }

    fn solve_face(&mut self, face: &Face, u: &mut [f64], gradient: &[f64], budget: &mut Budget) {
        let Some(solver) = &mut self.face_solver else {
            return face.solve_by_cg(&mut self.hessian, u, gradient, budget);
        };
        let mut fresh = vec![0.0; u.len()];
        solver.solve_face(face, u, gradient, budget, &mut |u| {
            self.hessian.gradient(u, &mut fresh);
            face.residual(u, &fresh)
        });
    }
}
