//! The optimiser on responses that are plain matrices, with planted optima.

use fastrand::Rng;
use netpde_linalg::budget::{Budget, Status, Unobserved};
use netpde_linalg::vector::dot;
use netpde_optimise::{Cost, Optimiser, Response, Settings, Solution, Terms};

struct Matrix {
    columns: Vec<Vec<f64>>,
    target: Vec<f64>,
    origins: Vec<f64>,
    steps: usize,
    misfit: Vec<f64>,
    zeros: Vec<f64>,
}

impl Matrix {
    /// Its target is the response to the deviations `planted`.
    fn new(columns: Vec<Vec<f64>>, planted: &[f64], origins: Vec<f64>) -> Self {
        let (steps, zeros) = (planted.len() / origins.len(), vec![0.0; origins.len()]);
        let mut matrix =
            Self { target: vec![0.0; columns[0].len()], columns, origins, steps, misfit: Vec::new(), zeros };
        matrix.respond(planted, Terms::All);
        matrix.target = matrix.misfit.clone();
        matrix
    }

    fn minimise(self, beta: f64, [lower, upper]: [f64; 2]) -> (Solution, usize) {
        let (count, observer) = (self.origins.len(), &mut Unobserved);
        let (cost, mut budget) = (
            Cost { beta, lower: vec![lower; count], upper: vec![upper; count] },
            Budget::new(observer, 5000, f64::INFINITY),
        );
        let settings = Settings { tolerance: 1e-9, start: None, face_solver: None };
        (Optimiser::new(self).minimise(&cost, settings, &mut budget).unwrap(), budget.iterations())
    }
}

impl Response for Matrix {
    fn steps(&self) -> usize {
        self.steps
    }
    fn origins(&self) -> &[f64] {
        &self.origins
    }
    fn respond(&mut self, u: &[f64], terms: Terms) {
        let row = |i: usize| self.columns.iter().zip(u).map(|(column, u)| column[i] * u).sum::<f64>();
        self.misfit =
            (0..self.target.len()).map(|i| row(i) - f64::from(terms == Terms::All) * self.target[i]).collect();
    }
    fn transpose(&mut self, _: Terms, gradient: &mut [f64]) {
        gradient.iter_mut().zip(&self.columns).for_each(|(gradient, column)| *gradient = dot(column, &self.misfit));
    }
    fn least_curvature(&self) -> &[f64] {
        &self.zeros
    }
    fn least_sizes(&mut self, _: &[f64], _: &[f64]) -> Vec<f64> {
        self.zeros.clone()
    }
}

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
            if solution.status == Status::Optimal { right } else { solution.stalled && decades > 5 },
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
