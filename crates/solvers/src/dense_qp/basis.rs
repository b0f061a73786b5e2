//! The thin factorisation N = Q·R of a matrix whose columns come and go.

use netpde_linalg::krylov::rotation;
use netpde_linalg::vector::{axpy, dot, scale};

#[derive(Default)]
pub(super) struct Basis {
    /// The columns of Q.
    orthonormal: Vec<Vec<f64>>,
    /// The columns of R, each down to its diagonal entry.
    triangle: Vec<Vec<f64>>,
}

impl Basis {
    /// Leaves in `v` what is orthogonal to the columns, and gives Qᵀ·v.
    #[inline(never)]
    pub fn split(&self, v: &mut [f64]) -> Vec<f64> {
        let mut along = vec![0.0; self.orthonormal.len()];
        // A second pass mends what cancellation spoilt in the first.
        for _ in 0..2 {
            let before = dot(v, v);
            for (column, along) in self.orthonormal.iter().zip(&mut along) {
                let part = dot(column, v);
                axpy(-part, column, v);
                *along += part;
            }
            if dot(v, v) > 0.01 * before {
                break;
            }
        }
        if along.len() == v.len() {
            v.fill(0.0);
        }
        along
    }

    /// Adds a column, given as `split` leaves it.
    #[inline(never)]
    pub fn push(&mut self, mut rest: Vec<f64>, mut along: Vec<f64>) {
        let length = dot(&rest, &rest).sqrt();
        scale(1.0 / length, &mut rest);
        along.push(length);
        self.orthonormal.push(rest);
        self.triangle.push(along);
    }

    #[inline(never)]
    pub fn remove(&mut self, column: usize) {
        self.triangle.remove(column);
        for j in column..self.triangle.len() {
            let (cosine, sine, _) = rotation(self.triangle[j][j], self.triangle[j][j + 1]);
            let turn = |a: f64, b: f64| (cosine * a + sine * b, cosine * b - sine * a);
            self.triangle[j..].iter_mut().for_each(|own| (own[j], own[j + 1]) = turn(own[j], own[j + 1]));
            self.triangle[j].pop();
            let (before, after) = self.orthonormal.split_at_mut(j + 1);
            before[j].iter_mut().zip(&mut after[0]).for_each(|(a, b)| (*a, *b) = turn(*a, *b));
        }
        self.orthonormal.pop();
    }

    /// v += Q·parts
    #[inline(never)]
    pub fn add_to(&self, parts: &[f64], v: &mut [f64]) {
        self.orthonormal.iter().zip(parts).for_each(|(column, &part)| axpy(part, column, v));
    }

    /// x ← R⁻¹·x
    #[inline(never)]
    pub fn solve(&self, x: &mut [f64]) {
        for (j, column) in self.triangle.iter().enumerate().rev() {
            x[j] /= column[j];
            axpy(-x[j], &column[..j], &mut x[..j]);
        }
    }

    /// x ← R⁻ᵀ·x
    #[inline(never)]
    pub fn solve_transposed(&self, x: &mut [f64]) {
        for (j, column) in self.triangle.iter().enumerate() {
            x[j] = (x[j] - dot(&column[..j], &x[..j])) / column[j];
        }
    }
}
