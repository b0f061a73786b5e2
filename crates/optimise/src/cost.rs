//! What the controls cost, and the values that they may take.

use crate::Error;
use netpde_linalg::vector::{axpy, dot};

/// The cost ½β|u|², with bounds that hold at every step.
#[derive(Clone, Debug)]
pub struct Cost {
    /// Above 0.
    pub beta: f64,
    /// One entry a control, which may be −∞.
    pub lower: Vec<f64>,
    /// One entry a control, which may be ∞.
    pub upper: Vec<f64>,
}

impl Cost {
    /// Checks the preconditions, for so many controls.
    pub fn check(&self, controls: usize) -> Result<(), Error> {
        if !(self.beta > 0.0 && self.beta.is_finite()) {
            return Err(Error::Invalid("beta"));
        }
        let ordered = self.lower.iter().zip(&self.upper).all(|(lower, upper)| lower <= upper);
        let fits = self.lower.len() == controls && self.upper.len() == controls && ordered;
        if fits { Ok(()) } else { Err(Error::Invalid("bounds")) }
    }

    /// The cost of the controls `u`.
    pub fn value(&self, u: &[f64]) -> f64 {
        0.5 * self.beta * dot(u, u)
    }

    /// Adds the cost's gradient at `u`.
    pub fn add_gradient(&self, u: &[f64], gradient: &mut [f64]) {
        axpy(self.beta, u, gradient);
    }

    /// The controls that `deviations` stand for. One that rests at a bound gets that bound exactly.
    pub(crate) fn controls(&self, deviations: &[f64], origins: &[f64]) -> Vec<f64> {
        let limits = self.lower.iter().zip(&self.upper).zip(origins).cycle();
        let control = |(&deviation, ((&lower, &upper), origin)): (&f64, ((&f64, &f64), &f64))| {
            if deviation <= lower - origin {
                lower
            } else if deviation >= upper - origin {
                upper
            } else {
                (origin + deviation).clamp(lower, upper)
            }
        };
        deviations.iter().zip(limits).map(control).collect()
    }
}

/// Values of the controls, step after step, less their origins.
pub(crate) fn deviations(u: &[f64], origins: &[f64]) -> Vec<f64> {
    u.iter().zip(origins.iter().cycle()).map(|(u, origin)| u - origin).collect()
}
