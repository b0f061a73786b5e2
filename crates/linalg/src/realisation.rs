//! A small state-space system from the impulse response of a diffusive one, by balanced truncation (Moore, 1981).
//!
//! Such a response is a sum of powers λᵏ with λ from 0 to 1. A few dozen fixed poles approximate all of these at once, in
//! the orthonormal basis of Takenaka and Malmquist. That gives a system whose controllability Gramian is the identity, so
//! balancing it only takes the dominant space of its observability Gramian.

use crate::dense::{Matrix, Shape};
use crate::state_space::StateSpace;
use crate::vector::{axpy, dot, scale};

/// The response is damped by exp(−DAMPING) over the horizon, so that a pole at 1 has a Gramian too.
const DAMPING: f64 = 2.0;
/// The error of the fit by fixed poles.
const FIT: f64 = 1e-9;
/// The Gramian's pivots are round-off below this share of the first.
const ROUND_OFF: f64 = 1e-15;

/// A system whose states come in the order of their importance.
pub struct Realisation {
    system: StateSpace,
    /// About the Hankel singular values, over the first.
    importance: Vec<f64>,
}

/// The poles that a response of so many steps is fitted with. Zolotarev's bound gives their number.
fn poles(steps: usize) -> Vec<f64> {
    let slowest = (0.5 * DAMPING / steps as f64).min(0.5);
    let count = (2.0 * (4.0 / slowest).ln() * (2.0 / FIT).ln() / std::f64::consts::PI.powi(2)).ceil();
    let rates = (0..=count as usize).map(|j| slowest.powf(j as f64 / count));
    rates.map(|rate| (1.0 - rate) / (1.0 + rate)).collect()
}

/// [g F] of a cascade of all-pass filters. Its rows are orthonormal, and F is lower triangular.
fn cascade(poles: &[f64]) -> Matrix {
    let (mut filters, mut passed) = (Matrix::zeros(poles.len(), 1 + poles.len()), vec![0.0; 1 + poles.len()]);
    passed[0] = 1.0;
    for (j, &pole) in poles.iter().enumerate() {
        let gain = (1.0 - pole * pole).sqrt();
        axpy(gain, &passed, filters.row_mut(j));
        filters[(j, 1 + j)] = pole;
        scale(-pole, &mut passed);
        passed[1 + j] = gain;
    }
    filters
}

/// The matrix that takes a series of so many samples to its coefficients, by least squares with a slight ridge.
fn fitting(filters: &Matrix, samples: usize) -> Matrix {
    let r = filters.rows();
    let (mut basis, mut state) = (Matrix::zeros(r, samples + r), vec![0.0; 1 + r]);
    state[0] = 1.0;
    for k in 0..samples {
        (0..r).for_each(|j| basis[(j, k)] = dot(filters.row(j), &state));
        state = [0.0].into_iter().chain((0..r).map(|j| basis[(j, k)])).collect();
    }
    (0..r).for_each(|j| basis[(j, samples + j)] = FIT);
    // The ridge's columns record the row operations, and so end as FIT times the inverse of the triangular factor.
    basis.orthonormalise();
    let on_samples = Matrix::from_fn(r, samples, &|j, k| basis[(j, k)]);
    Matrix::from_fn(r, r, &|i, j| basis[(j, samples + i)] / FIT).times(&on_samples)
}

/// Solves Stein's equation Q = AᵀQA + Z in place of Z, for A = F ⊗ I with blocks of the order q.
fn solve_stein(filters: &Matrix, q: usize, gramian: &mut Matrix) {
    let (r, f) = (filters.rows(), |i: usize, j: usize| filters[(i, 1 + j)]);
    for i in (0..r).rev() {
        for row in 0..q {
            // This row of Aᵀ·Q, without its own term.
            let mut mixed = vec![0.0; r * q];
            (i + 1..r).for_each(|a| axpy(f(a, i), gramian.row(a * q + row), &mut mixed));
            for j in (0..r).rev() {
                let own = &mut gramian.row_mut(i * q + row)[j * q..][..q];
                (j..r).for_each(|b| axpy(f(b, j), &mixed[b * q..], own));
                scale(1.0 / (1.0 - f(i, i) * f(j, j)), own);
                axpy(f(i, i), own, &mut mixed[j * q..]);
            }
        }
    }
}

/// The rows of a factor L with LᵀL = Q, by Cholesky's method with pivoting.
fn low_rank_factor(gramian: &Matrix, most: usize) -> Vec<Vec<f64>> {
    let mut pivots: Vec<f64> = (0..gramian.rows()).map(|i| gramian[(i, i)]).collect();
    let (least, mut factor) = (ROUND_OFF * pivots.iter().copied().fold(0.0, f64::max), Vec::<Vec<f64>>::new());
    while factor.len() < most {
        let Some(i) = (0..pivots.len()).filter(|&i| pivots[i] > least).max_by(|&a, &b| pivots[a].total_cmp(&pivots[b]))
        else {
            break;
        };
        let mut row = gramian.row(i).to_vec();
        factor.iter().for_each(|earlier| axpy(-earlier[i], earlier, &mut row));
        scale(1.0 / pivots[i].sqrt(), &mut row);
        pivots.iter_mut().zip(&row).for_each(|(pivot, entry)| *pivot -= entry * entry);
        pivots[i] = 0.0;
        factor.push(row);
    }
    factor
}

/// An orthonormal basis of the factor's rows, sorted by one step of subspace iteration, and the weight of each vector.
fn dominant_space(factor: &[Vec<f64>], dimension: usize) -> (Matrix, Vec<f64>) {
    let mut first = Matrix::from_fn(factor.len(), dimension, &|i, j| factor[i][j]);
    first.orthonormalise();
    let mut basis = Matrix::zeros(factor.len(), dimension);
    for i in 0..factor.len() {
        factor[i..].iter().for_each(|later| axpy(dot(first.row(i), later), later, basis.row_mut(i)));
    }
    basis.orthonormalise();
    let weight = |i: usize| factor.iter().map(|row| dot(row, basis.row(i)).powi(2)).sum::<f64>().sqrt();
    let weights = (0..factor.len()).map(weight).collect();
    (basis, weights)
}

impl Realisation {
    /// About the multiply-adds that [`new`](Self::new) takes.
    pub fn operations([steps, outputs, inputs]: [usize; 3]) -> f64 {
        let (r, q, p) = (poles(steps).len() as f64, inputs.min(outputs) as f64, inputs.max(outputs) as f64);
        r * q * (p * steps as f64 + r * q * (0.5 * p + r) + 6.0 * (8.0 * q).powi(2))
    }

    /// `response(k, i, j)` is output i at k steps after an impulse at input j. At most `most` states are kept.
    pub fn new(
        [steps, outputs, inputs]: [usize; 3],
        response: &dyn Fn(usize, usize, usize) -> f64,
        most: usize,
    ) -> Self {
        if inputs > outputs {
            let mirrored = Self::new([steps, inputs, outputs], &|k, i, j| response(k, j, i), most);
            return Self { system: mirrored.system.adjoint(), ..mirrored };
        }
        let (filters, q, damping) = (cascade(&poles(steps)), inputs, (-DAMPING / steps as f64).exp());
        let (r, fit) = (filters.rows(), fitting(&filters, steps - 1).transposed());
        let dampings: Vec<f64> = (0..steps).map(|k| damping.powi(k as i32)).collect();
        let mut read = Matrix::zeros(outputs, r * q);
        for i in 0..outputs {
            let mut coefficients = Matrix::zeros(r, q);
            let damped = Matrix::from_fn(steps - 1, q, &|k, j| dampings[k] * response(k + 1, i, j));
            coefficients.add_product(1.0, &fit, &damped, Shape::default());
            (0..r).for_each(|pole| read.row_mut(i)[pole * q..][..q].copy_from_slice(coefficients.row(pole)));
        }
        let mut gramian = Matrix::zeros(r * q, r * q);
        gramian.add_product(1.0, &read, &read, Shape::UPPER);
        gramian.mirror();
        solve_stein(&filters, q, &mut gramian);
        let (basis, weights) = dominant_space(&low_rank_factor(&gramian, most), r * q);

        // Each vector of the basis times [g F] ⊗ I.
        let (n, mut moved) = (basis.rows(), Matrix::zeros(basis.rows(), (1 + r) * q));
        for (i, a) in (0..n).flat_map(|i| (0..r).map(move |a| (i, a))) {
            (0..a + 2).for_each(|b| axpy(filters[(a, b)], &basis.row(i)[a * q..][..q], &mut moved.row_mut(i)[b * q..]));
        }
        let on_states = |i: usize, j: usize| dot(&moved.row(i)[q..], basis.row(j)) / damping;
        let system = StateSpace {
            dynamics: Matrix::from_fn(n, q + n, &|i, j| if j < q { moved[(i, j)] } else { on_states(i, j - q) }),
            outputs: Matrix::from_fn(outputs, q + n, &|i, j| {
                if j < q { response(0, i, j) } else { dot(read.row(i), basis.row(j - q)) }
            }),
        };
        Self { system, importance: weights.iter().map(|weight| weight / weights[0]).collect() }
    }

    /// The number of states that leaves about this relative error, or else of all.
    pub fn order(&self, error: f64) -> usize {
        self.importance.iter().rposition(|&own| own > error).map_or(0, |last| last + 1)
    }

    /// The system with at most so many states.
    pub fn system(&self, order: usize) -> StateSpace {
        self.system.truncated(order.min(self.system.order()))
    }
}
