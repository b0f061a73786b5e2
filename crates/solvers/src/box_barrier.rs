//! A primal-dual interior point method for quadratic programs with bounds, with conjugate gradients for its steps.
//!
//! Where many unknowns are strongly coupled, active sets swing from bound to bound. The central path needs about twenty
//! steps whatever the coupling. It only finds the active set: the active set method then gives the digits and the proof.

use crate::box_cg::Program;
use netpde_common::budget::Budget;
use netpde_linalg::cg::cg;
use netpde_linalg::krylov::System;
use netpde_linalg::vector::{axpy, greater, lesser};

/// The path ends where the gap has fallen to this share.
const END: f64 = 1e-13;
const MOST_STEPS: usize = 80;
/// Each step's system is solved until its residual has fallen to this share.
const ROUGH: f64 = 1e-3;

/// A Hessian H, as a system.
pub trait Barrier: System {
    /// The gradient at `x`, computed afresh.
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]);
    /// Makes the preconditioner one for H + diag(`weights`).
    fn stiffen(&mut self, weights: &[f64]);
}

/// A finite bound: slack = sign·(x − its value).
struct BarrierTerm {
    unknown: usize,
    sign: f64,
    slack: f64,
    multiplier: f64,
    /// Whether the last step shrank its slack faster than its multiplier (Tapia's indicator).
    holds: bool,
}

struct Stiffened<'a, H>(&'a mut H, &'a [f64]);

impl<H: System> System for Stiffened<'_, H> {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        self.0.apply(x, y);
        y.iter_mut().zip(self.1).zip(x).for_each(|((y, weight), x)| *y += weight * x);
    }
    fn precondition(&mut self, x: &[f64], y: &mut [f64]) {
        self.0.precondition(x, y);
    }
}

impl Program<'_> {
    /// A point near the minimum that lies on the bounds which seem to hold there. `sizes` are above 0, and roughly those
    /// of the unknowns.
    pub fn follow_path(
        &self,
        start: &[f64],
        sizes: &[f64],
        hessian: &mut impl Barrier,
        budget: &mut Budget,
    ) -> Vec<f64> {
        let (n, mut x, mut terms) = (start.len(), start.to_vec(), Vec::new());
        let margin = |i: usize| greater(0.5 * lesser(self.upper[i] - self.lower[i], sizes[i]), 1e-9 * sizes[i]);
        for (i, x) in x.iter_mut().enumerate() {
            *x = lesser(greater(*x, self.lower[i] + margin(i)), self.upper[i] - margin(i));
            for (sign, bound) in
                [(1.0, self.lower[i]), (-1.0, self.upper[i])].into_iter().filter(|own| own.1.is_finite())
            {
                terms.push(BarrierTerm {
                    unknown: i,
                    sign,
                    slack: greater(sign * (*x - bound), margin(i)),
                    multiplier: 0.0,
                    holds: false,
                });
            }
        }
        let mut gradient = vec![0.0; n];
        hessian.gradient(&x, &mut gradient);
        let first_gap = (0..n).map(|i| gradient[i].abs() * margin(i)).sum::<f64>() / n as f64;
        terms.iter_mut().for_each(|term| term.multiplier = first_gap / term.slack);
        let mut centring = 0.3;
        for _ in 0..MOST_STEPS {
            let gap = terms.iter().map(|term| term.slack * term.multiplier).sum::<f64>() / terms.len() as f64;
            if gap.is_nan() || gap <= END * first_gap || budget.spent() {
                break;
            }
            let step =
                newton_step(&terms, [&gradient, self.curvature], [centring * gap, gap / first_gap], hessian, budget);
            let length = advance(&mut terms, &step, centring * gap);
            axpy(length, &step, &mut x);
            hessian.gradient(&x, &mut gradient);
            centring = (1.0 - length).powi(2).clamp(0.02, 0.5);
        }
        for term in terms.iter().filter(|term| term.holds) {
            x[term.unknown] = if term.sign > 0.0 { self.lower[term.unknown] } else { self.upper[term.unknown] };
        }
        x
    }
}

/// Toward the point of the path where each slack times its multiplier is `aim`. Each iteration records `progress`.
fn newton_step(
    terms: &[BarrierTerm],
    [gradient, curvature]: [&[f64]; 2],
    [aim, progress]: [f64; 2],
    hessian: &mut impl Barrier,
    budget: &mut Budget,
) -> Vec<f64> {
    let [mut weights, mut step] = [(); 2].map(|()| vec![0.0; gradient.len()]);
    let mut residual: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
    for term in terms {
        weights[term.unknown] += term.multiplier / term.slack;
        residual[term.unknown] += term.sign * aim / term.slack;
    }
    hessian.stiffen(&weights);
    let size =
        |residual: &[f64]| residual.iter().zip(&weights).zip(curvature).map(|((r, w), d)| r * r / (w + d)).sum::<f64>();
    let first = size(&residual);
    cg(&mut Stiffened(hessian, &weights), &mut step, &mut residual, |_, residual| {
        budget.record(progress);
        size(residual) <= ROUGH * ROUGH * first || budget.spent()
    });
    step
}

/// Moves the slacks and multipliers as far along the step as keeps them positive, and gives that length.
fn advance(terms: &mut [BarrierTerm], step: &[f64], aim: f64) -> f64 {
    let shares = |term: &BarrierTerm| {
        let slack = term.sign * step[term.unknown] / term.slack;
        [slack, aim / (term.slack * term.multiplier) - 1.0 - slack]
    };
    let length = lesser(1.0, 0.99 / terms.iter().flat_map(shares).fold(0.0, |most, share| greater(most, -share)));
    for term in terms {
        let [slack, multiplier] = shares(term);
        term.slack *= 1.0 + length * slack;
        term.multiplier *= 1.0 + length * multiplier;
        term.holds = slack < multiplier;
    }
    length
}
