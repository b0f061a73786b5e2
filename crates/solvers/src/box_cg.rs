//! Strictly convex quadratic programs with bounds, by the primal-dual active set method
//! (Hintermüller, Ito and Kunisch, 2002).
//!
//! That method can cycle. When it stops making progress, projected searches in the manner of Moré and Toraldo (1991)
//! take over: they stay feasible and lower the objective at every step.

use netpde_common::budget::Budget;
use netpde_linalg::cg::cg;
use netpde_linalg::krylov::System;
use netpde_linalg::vector::{axpy, greater, lesser};
use std::cell::Cell;

/// A run that takes more iterations than this is ill-conditioned, and needs exact products.
const LOOSE_ITERATIONS: usize = 25;
/// The share of the tolerance that the error of one product may take.
const ERROR_SHARE: f64 = 0.1;
/// The error at which a system may offer much cheaper products.
const CHEAP_ERROR: f64 = 1e-5;

/// Rounds without a new best residual before the safeguard takes over, and before it gives up in turn.
const PATIENCE: [usize; 2] = [4, 60];
/// While the active set still changes, a face is solved only until its residual has fallen by this factor.
const ROUGH: f64 = 1e-2;

/// The function to minimise.
pub trait Quadratic {
    /// The gradient at `x`, computed afresh.
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]);
    /// Moves the free entries of `x`, where the gradient is `gradient`, until the face's residual meets its tolerance.
    fn solve_face(&mut self, face: &Face, x: &mut [f64], gradient: &[f64], budget: &mut Budget);
}

/// The size of the moves in its second argument, relative to the point in its first.
pub type ScaledNorm<'a> = &'a dyn Fn(&[f64], &[f64]) -> f64;

/// The bounds, and what counts as converged.
#[derive(Clone, Copy)]
pub struct Program<'a> {
    /// The least value of each entry, which may be −∞.
    pub lower: &'a [f64],
    /// The greatest value of each entry, which may be ∞.
    pub upper: &'a [f64],
    /// Positive, and close to the Hessian's diagonal. It gives the gradient the units of x.
    pub curvature: &'a [f64],
    /// Turns the moves of a projected gradient step into the residual.
    pub norm: ScaledNorm<'a>,
    /// The residual to reach.
    pub tolerance: f64,
}

/// The subproblem in which the entries that are not `free` stay where they are.
pub struct Face<'a> {
    program: &'a Program<'a>,
    /// The entries that may move.
    pub free: &'a [bool],
    /// The residual to reach on this face.
    pub tolerance: f64,
}

/// Where a minimisation ended.
pub struct Outcome {
    /// Always within the bounds.
    pub x: Vec<f64>,
    /// A scaled, projected gradient step: zero at the minimum and nowhere else.
    pub moves: Vec<f64>,
    /// The norm of `moves`.
    pub residual: f64,
}

impl Face<'_> {
    /// The program's residual, counting the free entries alone.
    #[inline(never)]
    pub fn residual(&self, x: &[f64], gradient: &[f64]) -> f64 {
        let steps = gradient.iter().zip(self.program.curvature).zip(self.free);
        (self.program.norm)(x, &steps.map(|((g, d), &free)| if free { g / d } else { 0.0 }).collect::<Vec<_>>())
    }

    /// `solve_face` by conjugate gradients, for a `hessian` that acts on all entries.
    pub fn solve_by_cg(&self, hessian: &mut impl System, x: &mut [f64], gradient: &[f64], budget: &mut Budget) {
        let mut residual: Vec<f64> = gradient.iter().map(|g| -g).collect();
        self.restrict(&mut residual);
        let mut first_error = 0.0;
        if hessian.allow_error(CHEAP_ERROR) {
            let halfway = 3.0 * CHEAP_ERROR * lesser(self.residual(x, &residual), 1.0);
            if self.tolerance < halfway {
                // Cheap products get this far. One exact product then removes their error from the residual.
                let mut back = x.to_vec();
                Face { tolerance: halfway, ..*self }.iterate(hessian, x, &mut residual, CHEAP_ERROR, budget);
                axpy(-1.0, x, &mut back);
                hessian.apply(&back, &mut residual);
                axpy(-1.0, gradient, &mut residual);
                self.restrict(&mut residual);
            }
            first_error = ERROR_SHARE * self.tolerance / lesser(self.residual(x, &residual), 1.0);
            if budget.spent() || first_error >= ERROR_SHARE {
                hessian.allow_error(0.0);
                return;
            }
        }
        self.iterate(hessian, x, &mut residual, first_error, budget);
    }

    /// A product's error counts in proportion to the residual that it works on (Simoncini and Szyld, 2003).
    fn iterate(
        &self,
        hessian: &mut impl System,
        x: &mut [f64],
        residual: &mut [f64],
        first_error: f64,
        budget: &mut Budget,
    ) {
        let (allowed, last_loose) = (Cell::new(first_error), budget.iterations() + LOOSE_ITERATIONS);
        cg(&mut Restricted(self, hessian, &allowed), x, residual, |x, residual| {
            let reached = self.residual(x, residual);
            budget.record(reached);
            let error = greater(first_error, ERROR_SHARE * self.tolerance / reached);
            allowed.set(if budget.iterations() < last_loose { error } else { 0.0 });
            reached <= self.tolerance || budget.spent()
        });
        hessian.allow_error(0.0);
    }

    /// Clears the entries that are not free.
    #[inline(never)]
    pub fn restrict(&self, values: &mut [f64]) {
        for (value, &free) in values.iter_mut().zip(self.free) {
            *value = if free { *value } else { 0.0 };
        }
    }
}

struct Restricted<'a, S>(&'a Face<'a>, &'a mut S, &'a Cell<f64>);

impl<S: System> System for Restricted<'_, S> {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        self.1.allow_error(self.2.get());
        self.1.apply(x, y);
        self.0.restrict(y);
    }
    fn precondition(&mut self, x: &[f64], y: &mut [f64]) {
        self.1.precondition(x, y);
        self.0.restrict(y);
    }
}

#[derive(Clone)]
struct Point {
    x: Vec<f64>,
    gradient: Vec<f64>,
}

impl Point {
    fn at(x: Vec<f64>, quadratic: &mut impl Quadratic) -> Self {
        let mut gradient = vec![0.0; x.len()];
        quadratic.gradient(&x, &mut gradient);
        Self { x, gradient }
    }
}

impl Program<'_> {
    /// Converged where the outcome's residual is at most the tolerance.
    pub fn minimise(&self, start: &[f64], quadratic: &mut impl Quadratic, budget: &mut Budget) -> Outcome {
        let start = self.within_bounds(start, quadratic);
        let mut point = self.primal_dual(start.clone(), quadratic, budget);
        if self.residual(&point) > self.tolerance {
            let start = if change(&start, &point).1 <= 0.0 { point } else { start };
            point = self.descend(start, quadratic, budget);
        }
        self.outcome(point)
    }

    /// `minimise` without the safeguard, so that it gives up soon on a tolerance below round-off.
    pub fn attempt(&self, start: &[f64], quadratic: &mut impl Quadratic, budget: &mut Budget) -> Outcome {
        self.outcome(self.primal_dual(self.within_bounds(start, quadratic), quadratic, budget))
    }

    /// The subproblem in which only the `free` entries move.
    pub fn face<'a>(&'a self, free: &'a [bool], tolerance: f64) -> Face<'a> {
        Face { program: self, free, tolerance }
    }

    fn within_bounds(&self, x: &[f64], quadratic: &mut impl Quadratic) -> Point {
        Point::at(x.iter().enumerate().map(|(i, &x)| self.clip(i, x)).collect(), quadratic)
    }

    fn outcome(&self, point: Point) -> Outcome {
        let moves = self.moves(&point);
        Outcome { residual: (self.norm)(&point.x, &moves), moves, x: point.x }
    }

    fn primal_dual(&self, mut point: Point, quadratic: &mut impl Quadratic, budget: &mut Budget) -> Point {
        let bounded = self.lower.iter().chain(self.upper).any(|bound| bound.is_finite());
        let mut progress = Progress::new(PATIENCE[0]);
        let mut previous = Vec::new();
        while let Some(residual) = progress.unfinished(self, &point, budget) {
            let mut x = point.x.clone();
            let mut free = vec![true; x.len()];
            for (i, (x, free)) in x.iter_mut().zip(&mut free).enumerate() {
                let wanted = *x - point.gradient[i] / self.curvature[i];
                if wanted <= self.lower[i] || wanted >= self.upper[i] {
                    (*x, *free) = (self.clip(i, wanted), false);
                }
            }
            if x != point.x {
                point = Point::at(x, quadratic);
            }
            let rough = bounded && free != previous;
            point = Point::at(
                self.face_minimum(&point, &free, if rough { residual } else { 0.0 }, quadratic, budget),
                quadratic,
            );
            previous = free;
        }
        let outside = point.x.iter().enumerate().any(|(i, &x)| self.clip(i, x) != x);
        if outside { self.within_bounds(&point.x, quadratic) } else { point }
    }

    fn descend(&self, mut point: Point, quadratic: &mut impl Quadratic, budget: &mut Budget) -> Point {
        let mut progress = Progress::new(PATIENCE[1]);
        let n = point.x.len();
        while let Some(residual) = progress.unfinished(self, &point, budget) {
            let goal: Vec<f64> = (0..n).map(|i| point.x[i] - point.gradient[i] / self.curvature[i]).collect();
            point = self.search(point, &goal, quadratic);
            let free: Vec<bool> = (0..n).map(|i| self.lower[i] < point.x[i] && point.x[i] < self.upper[i]).collect();
            let goal = self.face_minimum(&point, &free, residual, quadratic, budget);
            point = self.search(point, &goal, quadratic);
        }
        point
    }

    fn face_minimum(
        &self,
        from: &Point,
        free: &[bool],
        residual: f64,
        quadratic: &mut impl Quadratic,
        budget: &mut Budget,
    ) -> Vec<f64> {
        let face = self.face(free, (ROUGH * residual.min(1.0)).max(0.5 * self.tolerance));
        let mut x = from.x.clone();
        if face.residual(&x, &from.gradient) > face.tolerance {
            quadratic.solve_face(&face, &mut x, &from.gradient, budget);
        }
        x
    }

    /// Backtracks along the projection of the line to `goal`, until Armijo's condition holds.
    fn search(&self, from: Point, goal: &[f64], quadratic: &mut impl Quadratic) -> Point {
        let mut step = 1.0;
        while step > 1e-9 {
            let x = from.x.iter().zip(goal).enumerate().map(|(i, (x, goal))| self.clip(i, x + step * (goal - x)));
            let trial = Point::at(x.collect(), quadratic);
            let (slope, difference) = change(&from, &trial);
            if difference <= 0.01 * slope.min(0.0) {
                return trial;
            }
            step *= 0.3;
        }
        from
    }

    /// The step is clipped, not the point that it leads to, so that a step below the round-off of x still counts.
    fn moves(&self, point: &Point) -> Vec<f64> {
        let clipped = |(i, x): (usize, &f64)| {
            lesser(greater(point.gradient[i] / self.curvature[i], x - self.upper[i]), x - self.lower[i])
        };
        point.x.iter().enumerate().map(clipped).collect()
    }

    fn residual(&self, point: &Point) -> f64 {
        (self.norm)(&point.x, &self.moves(point))
    }

    fn clip(&self, i: usize, x: f64) -> f64 {
        if x < self.lower[i] {
            self.lower[i]
        } else if x > self.upper[i] {
            self.upper[i]
        } else {
            x
        }
    }
}

/// The first-order and the exact change of a quadratic between two points. Gradients give it without cancellation.
fn change(from: &Point, to: &Point) -> (f64, f64) {
    let along = |gradient: &[f64]| (0..gradient.len()).map(|i| gradient[i] * (to.x[i] - from.x[i])).sum::<f64>();
    let slope = along(&from.gradient);
    (slope, 0.5 * (slope + along(&to.gradient)))
}

struct Progress {
    best: f64,
    idle_rounds: usize,
    patience: usize,
}

impl Progress {
    fn new(patience: usize) -> Self {
        Self { best: f64::INFINITY, idle_rounds: 0, patience }
    }

    /// The residual, if another round is needed and worth trying.
    fn unfinished(&mut self, program: &Program, point: &Point, budget: &mut Budget) -> Option<f64> {
        let residual = program.residual(point);
        (self.best, self.idle_rounds) =
            if residual < 0.9 * self.best { (residual, 0) } else { (self.best, self.idle_rounds + 1) };
        let may_go_on = budget.allows_step();
        (residual > program.tolerance && self.idle_rounds < self.patience && may_go_on).then_some(residual)
    }
}
