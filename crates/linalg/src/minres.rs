//! MINRES (Paige and Saunders, 1975), for a symmetric matrix and a positive definite preconditioner.

use crate::krylov::{System, rotation};
use crate::vector::dot;
use std::mem::swap;

/// Solves A·x = `rhs` from x = 0, and returns the first `kept` entries of x. The rest are never formed, which saves
/// three vectors. `done` sees those entries, and the relative residual in the norm of P⁻¹, after each iteration.
pub fn minres(
    system: &mut impl System,
    rhs: Vec<f64>,
    kept: usize,
    mut done: impl FnMut(&[f64], f64) -> bool,
) -> Vec<f64> {
    // The Lanczos vectors v and z = P⁻¹v stay unscaled: their norms go into the coefficients.
    let mut v = rhs;
    let [mut v_before, mut z, mut product] = [(); 3].map(|()| vec![0.0; v.len()]);
    let [mut x, mut w, mut w_before] = [(); 3].map(|()| vec![0.0; kept]);
    system.precondition(&v, &mut z);
    let first = dot(&v, &z).sqrt();
    let (mut norm, mut norm_before, mut residual) = (first, 1.0, first);
    let (mut cos, mut sin, mut cos_before, mut sin_before) = (1.0, 0.0, 1.0, 0.0);
    while norm > 0.0 {
        system.apply(&z, &mut product);
        let diagonal = dot(&product, &z) / (norm * norm);
        let (a, b, c) = (1.0 / norm, diagonal / norm, norm / norm_before);
        for ((next, product), v) in v_before.iter_mut().zip(&product).zip(&v) {
            *next = a * product - b * v - c * *next;
        }
        swap(&mut v, &mut v_before);
        system.precondition(&v, &mut product);
        let norm_next = dot(&v, &product).max(0.0).sqrt();

        let (above, far_above) = (sin * diagonal + cos_before * cos * norm, sin_before * norm);
        let (cos_next, sin_next, pivot) = rotation(cos * diagonal - cos_before * sin * norm, norm_next);
        if !(pivot > 0.0 && pivot.is_finite()) {
            break;
        }
        for (((next, w), z), x) in w_before.iter_mut().zip(&w).zip(&z).zip(&mut x) {
            *next = (a * z - far_above * *next - above * w) / pivot;
            *x += cos_next * residual * *next;
        }
        swap(&mut w, &mut w_before);
        swap(&mut z, &mut product);
        residual *= -sin_next;
        (cos_before, sin_before, cos, sin) = (cos, sin, cos_next, sin_next);
        (norm_before, norm) = (norm, norm_next);
        if done(&x, residual.abs() / first) {
            break;
        }
    }
    x
}
