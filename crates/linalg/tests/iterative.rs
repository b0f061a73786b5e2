//! The iterative methods against planted solutions.

use netpde_linalg::vector::{dot, max_abs};
use netpde_linalg::{cg::cg, gmres::gmres, krylov::System, minres::minres};

struct Dense {
    rows: Vec<Vec<f64>>,
}

impl Dense {
    /// BᵀB + shift·I, for a random B with `rank` rows.
    fn gram(rng: &mut fastrand::Rng, n: usize, rank: usize, shift: f64) -> Self {
        let b: Vec<Vec<f64>> = (0..n).map(|_| (0..rank).map(|_| rng.f64() - 0.3).collect()).collect();
        let entry = |i: usize, j: usize| dot(&b[i], &b[j]) + if i == j { shift } else { 0.0 };
        Self { rows: (0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect() }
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

fn distance(a: &[f64], b: &[f64]) -> f64 {
    max_abs(a.iter().zip(b).map(|(a, b)| a - b))
}

#[test]
fn krylov_methods_recover_a_known_solution() {
    let mut rng = fastrand::Rng::with_seed(3);
    let expected: Vec<f64> = (0..30).map(|_| rng.f64()).collect();
    let mut matrix = Dense::gram(&mut rng, 30, 30, 2.0);
    let (mut x, mut residual) = (vec![0.0; 30], matrix.times(&expected));
    cg(&mut matrix, &mut x, &mut residual, |_, residual| dot(residual, residual) < 1e-26);
    assert!(distance(&x, &expected) < 1e-11);

    (0..30).step_by(2).for_each(|i| matrix.rows[i][i] -= 60.0);
    let rhs = matrix.times(&expected);
    assert!(distance(&minres(&mut matrix, rhs.clone(), 30, |_, residual| residual < 1e-13), &expected) < 1e-10);
    for restart in [5, 40] {
        let x = gmres(&mut matrix, rhs.clone(), 12, restart, |_, residual| residual < 1e-13);
        assert!(x.len() == 12 && distance(&x, &expected) < 1e-10);
    }
}

#[test]
fn the_shared_sort_is_that_of_the_standard_library() {
    for len in (0..70).chain([1000]) {
        let mut entries: Vec<(usize, usize)> = (0..len).map(|i| (i * i * 7919 % 23, i)).collect();
        let sorted = netpde_linalg::vector::sorted_by(&entries, |a, b| a.0.cmp(&b.0));
        entries.sort_by_key(|entry| entry.0);
        assert_eq!(sorted, entries);
    }
}
