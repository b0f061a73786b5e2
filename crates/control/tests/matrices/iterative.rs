//! Conjugate gradients on responses with planted optima.

use crate::support::Matrix;
use fastrand::Rng;
use netpde_common::budget::{Reason, Status};

const OPEN: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

#[test]
fn each_control_is_right_on_its_own_scale() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        // Two blocks of six controls that do not see each other, up to twelve decades apart.
        let small = 0.1f64.powf(12.0 * rng.f64());
        let columns = (0..12).map(|c| (0..24).map(|i| f64::from(i / 12 == c / 6) * rng.f64()).collect()).collect();
        let planted: Vec<f64> = (0..12).map(|c| (1.0 + rng.f64()) * if c < 6 { 1.0 } else { small }).collect();
        let (solution, _) = Matrix::new(columns, &planted, vec![0.0; 12]).minimise(1e-30, OPEN);
        assert_eq!(solution.status, Status::Optimal, "seed {seed}");
        assert!(
            solution.controls.iter().zip(&planted).all(|(u, planted)| (u / planted - 1.0).abs() < 1e-4),
            "seed {seed}"
        );
    }
}

#[test]
fn nearly_equal_controls_are_right_or_not_called_optimal() {
    for decades in 1..=9 {
        let gap = 0.1f64.powi(decades);
        let columns = vec![vec![1.0, gap, 0.0, 0.0], vec![1.1, 0.0, gap, 0.0], vec![0.7, 0.0, 0.0, gap]];
        let (solution, _) = Matrix::new(columns, &[1.0, 2.0, 3.0], vec![0.0; 3]).minimise(1e-40, OPEN);
        let right = solution.controls.iter().zip([1.0, 2.0, 3.0]).all(|(u, planted)| (u - planted).abs() < 1e-3);
        assert!(
            if solution.status == Status::Optimal {
                right
            } else {
                solution.reason == Some(Reason::RoundOff) && decades > 5
            },
            "{decades}: {solution:?}"
        );
    }
}

#[test]
fn origins_count_in_the_cost_and_in_the_bounds() {
    let identity = || vec![vec![1.0, 0.0], vec![0.0, 1.0]];
    // (u − 10 − planted) + u = 0 gives 6 and 1.
    let (solution, _) = Matrix::new(identity(), &[2.0, -8.0], vec![10.0; 2]).minimise(1.0, [1.1, 7.0]);
    assert!((solution.controls[0] - 6.0).abs() < 1e-9 && solution.controls[1] == 1.1, "{solution:?}");
}

/// A first-order lag has a Hessian whose condition grows with the square of its time constant.
#[test]
fn the_time_filter_keeps_iterations_low_however_slow_the_lag() {
    for decay in [0.5f64, 0.9, 0.97] {
        let columns =
            (0..200).map(|k| (0..200).map(|i| if i >= k { decay.powi(i - k) } else { 0.0 }).collect()).collect();
        let planted: Vec<f64> = (0..200).map(|k| f64::from(k * k).sin()).collect();
        let (solution, iterations) = Matrix::new(columns, &planted, vec![0.0]).minimise(1e-12, OPEN);
        assert!(solution.status == Status::Optimal && iterations <= 8, "{decay}: {iterations}");
        assert!(solution.controls.iter().zip(&planted).all(|(u, planted)| (u - planted).abs() < 1e-5));
    }
}

#[test]
fn bounds_that_are_met_again_and_again_cost_few_iterations() {
    let columns =
        (0..400).map(|k| (0..400).map(|i| if i >= k { 0.97f64.powi(i - k) } else { 0.0 }).collect()).collect();
    let planted: Vec<f64> = (0..400).map(|k| f64::from(k * k).sin()).collect();
    let (solution, iterations) = Matrix::new(columns, &planted, vec![0.0]).minimise(1e-6, [-0.7, 0.7]);
    let held = solution.controls.iter().filter(|u| u.abs() == 0.7).count();
    assert!(
        solution.status == Status::Optimal && held > 100 && iterations <= 100,
        "{held} held, {iterations} iterations"
    );
}
