//! Preconditioned conjugate gradients (Hestenes and Stiefel, 1952).

use crate::krylov::System;
use crate::vector::{axpy, dot};

/// Improves `x`, given its residual b − Ax in `residual`, which is kept current.
/// `done` sees both after each iteration.
pub fn cg(system: &mut impl System, x: &mut [f64], residual: &mut [f64], mut done: impl FnMut(&[f64], &[f64]) -> bool) {
    let mut direction = vec![0.0; x.len()];
    let mut work = direction.clone();
    system.precondition(residual, &mut direction);
    let mut energy = dot(residual, &direction);
    while energy > 0.0 {
        system.apply(&direction, &mut work);
        let step = energy / dot(&direction, &work);
        if !(step > 0.0 && step.is_finite()) {
            return;
        }
        axpy(step, &direction, x);
        axpy(-step, &work, residual);
        if done(x, residual) {
            return;
        }
        system.precondition(residual, &mut work);
        let previous = std::mem::replace(&mut energy, dot(residual, &work));
        for (direction, z) in direction.iter_mut().zip(&work) {
            *direction = z + energy / previous * *direction;
        }
    }
}
