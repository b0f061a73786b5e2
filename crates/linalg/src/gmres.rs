//! Restarted GMRES (Saad and Schultz, 1986), preconditioned from the left.

use crate::krylov::{System, rotation};
use crate::vector::{axpy, dot, scale};

/// Solves A·x = `rhs` from x = 0, and returns the first `kept` entries of x.
/// `done` sees those entries, and the relative norm of P⁻¹(b − Ax), after each iteration.
pub fn gmres(
    system: &mut impl System,
    rhs: Vec<f64>,
    kept: usize,
    restart: usize,
    mut done: impl FnMut(&[f64], f64) -> bool,
) -> Vec<f64> {
    let mut x = vec![0.0; kept];
    let mut residual = vec![0.0; rhs.len()];
    system.precondition(&rhs, &mut residual);
    let (mut work, first) = (rhs, dot(&residual, &residual).sqrt());
    loop {
        let Some(mut cycle) = Cycle::new(residual) else { return x };
        let start = x.clone();
        for _ in 0..restart.max(1) {
            let Some(exhausted) = cycle.extend(system, &mut work) else { return x };
            x.copy_from_slice(&start);
            for (weight, vector) in cycle.weights().iter().zip(&cycle.basis) {
                axpy(*weight, vector, &mut x);
            }
            if done(&x, cycle.rhs[cycle.columns.len()].abs() / first) || exhausted {
                return x;
            }
        }
        residual = cycle.into_residual();
    }
}

/// The Arnoldi basis of one cycle, with the QR factors of its Hessenberg matrix.
struct Cycle {
    basis: Vec<Vec<f64>>,
    columns: Vec<Vec<f64>>,
    rotations: Vec<(f64, f64)>,
    rhs: Vec<f64>,
}

impl Cycle {
    fn new(mut residual: Vec<f64>) -> Option<Self> {
        let norm = dot(&residual, &residual).sqrt();
        scale(1.0 / norm, &mut residual);
        (norm > 0.0).then(|| Self { basis: vec![residual], columns: vec![], rotations: vec![], rhs: vec![norm] })
    }

    /// Adds a basis vector and tells whether the Krylov space is exhausted. `None` is a breakdown.
    fn extend(&mut self, system: &mut impl System, work: &mut [f64]) -> Option<bool> {
        let k = self.columns.len();
        let mut next = vec![0.0; work.len()];
        system.apply(&self.basis[k], work);
        system.precondition(work, &mut next);
        let mut column = Vec::with_capacity(k + 1);
        for vector in &self.basis {
            let overlap = dot(vector, &next);
            axpy(-overlap, vector, &mut next);
            column.push(overlap);
        }
        let norm = dot(&next, &next).sqrt();
        scale(1.0 / norm, &mut next);
        for (i, (cos, sin)) in self.rotations.iter().enumerate() {
            (column[i], column[i + 1]) = (cos * column[i] + sin * column[i + 1], cos * column[i + 1] - sin * column[i]);
        }
        let (cos, sin, pivot) = rotation(column[k], norm);
        if !(pivot > 0.0 && pivot.is_finite()) {
            return None;
        }
        column[k] = pivot;
        self.rhs.push(-sin * self.rhs[k]);
        self.rhs[k] *= cos;
        self.rotations.push((cos, sin));
        self.columns.push(column);
        self.basis.push(next);
        Some(norm == 0.0)
    }

    fn weights(&self) -> Vec<f64> {
        let mut weights = self.rhs[..self.columns.len()].to_vec();
        for (k, column) in self.columns.iter().enumerate().rev() {
            weights[k] /= column[k];
            axpy(-weights[k], &column[..k], &mut weights);
        }
        weights
    }

    /// The preconditioned residual lies in the basis, so a restart needs neither x nor a product with A.
    fn into_residual(mut self) -> Vec<f64> {
        let last = self.columns.len();
        let mut weights = vec![0.0; last + 1];
        weights[last] = self.rhs[last];
        for (i, (cos, sin)) in self.rotations.iter().enumerate().rev() {
            (weights[i], weights[i + 1]) = (-sin * weights[i + 1], cos * weights[i + 1]);
        }
        let mut residual = self.basis.swap_remove(last);
        scale(weights[last], &mut residual);
        for (weight, vector) in weights.iter().zip(&self.basis) {
            axpy(*weight, vector, &mut residual);
        }
        residual
    }
}
