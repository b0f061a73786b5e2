//! Conjugate gradients within bounds, against planted minima.

use netpde_common::budget::{Budget, Unobserved};
use netpde_linalg::krylov::System;
use netpde_linalg::vector::{dot, max_abs};
use netpde_solvers::box_cg::{Face, Program, Quadratic};

struct Dense {
    rows: Vec<Vec<f64>>,
    linear: Vec<f64>,
}

impl Dense {
    /// BᵀB + shift·I, for a random B with `rank` rows.
    fn gram(rng: &mut fastrand::Rng, n: usize, rank: usize, shift: f64) -> Self {
        let b: Vec<Vec<f64>> = (0..n).map(|_| (0..rank).map(|_| rng.f64() - 0.3).collect()).collect();
        let entry = |i: usize, j: usize| dot(&b[i], &b[j]) + if i == j { shift } else { 0.0 };
        Self { rows: (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect(), linear: vec![0.0; n] }
    }

    fn times(&self, x: &[f64]) -> Vec<f64> {
        self.rows.iter().map(|row| dot(row, x)).collect()
    }
}

impl System for Dense {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        y.copy_from_slice(&self.times(x));
    }
    fn precondition(&mut self, x: &[f64], y: &mut [f64]) {
        (0..x.len()).for_each(|i| y[i] = x[i] / self.rows[i][i].abs());
    }
}

impl Quadratic for Dense {
    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        (0..x.len()).for_each(|i| gradient[i] = dot(&self.rows[i], x) + self.linear[i]);
    }
    fn solve_face(&mut self, face: &Face, x: &mut [f64], gradient: &[f64], budget: &mut Budget) {
        face.solve_by_cg(self, x, gradient, budget);
    }
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    max_abs(a.iter().zip(b).map(|(a, b)| a - b))
}

/// The minimum is chosen first, and the linear term made to satisfy the optimality conditions there.
#[test]
fn active_set_finds_planted_minima_of_ill_conditioned_programs() {
    for seed in 0..200 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let mut matrix = Dense::gram(rng, 20, 6 + seed as usize % 15, 1e-4);
        let expected: Vec<f64> = (0..20).map(|_| (3.0 * rng.f64() - 1.5).clamp(-1.0, 1.0)).collect();
        let push = |x: f64, rng: &mut fastrand::Rng| if x.abs() == 1.0 { -x * rng.f64() } else { 0.0 };
        matrix.linear = matrix.times(&expected).iter().zip(&expected).map(|(hx, &x)| push(x, rng) - hx).collect();
        let curvature: Vec<f64> = (0..20).map(|i| matrix.rows[i][i]).collect();
        let program = Program {
            lower: &[-1.0; 20],
            upper: &[1.0; 20],
            curvature: &curvature,
            norm: &|_, moves| max_abs(moves.iter().copied()),
            tolerance: 1e-11,
        };
        let outcome =
            program.minimise(&[0.0; 20], &mut matrix, &mut Budget::new(&mut Unobserved, 20_000, f64::INFINITY));
        assert!(
            outcome.residual <= 1e-11 && distance(&outcome.x, &expected) < 1e-5,
            "seed {seed}: {}",
            outcome.residual
        );
    }
}
