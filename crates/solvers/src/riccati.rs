//! The KKT system of a linear-quadratic control problem, by Riccati's recursion through its stages.
//!
//! With the input-output map G of a state-space system and the diagonal weights R and W, the system is
//!
//! ```text
//! R·u + Gᵀ·y = a        G·u − y/W = b
//! ```
//!
//! Time and memory are in proportion to the stages. The recursion eliminates the inputs of each stage, at the cube of
//! their number. Where the outputs are fewer it runs on the adjoint system, in which the two swap roles, and is then
//! Kalman's filter.

use netpde_linalg::dense::{Matrix, Shape};
use netpde_linalg::state_space::StateSpace;
use netpde_linalg::vector::{axpy, dot, greater, scale};

/// A pivot that keeps less than this share of its diagonal entry is round-off.
const LEAST_PIVOT: f64 = 1e-15;

/// The factorisation for one system, which can be redone with new weights.
pub struct Riccati {
    /// In Hessenberg form.
    system: StateSpace,
    /// The transposes of its two matrices, side by side.
    forward: Matrix,
    is_adjoint: bool,
    /// For each stage, the inputs' rows of its upper Cholesky factor, with the diagonal entries inverted.
    gains: Vec<Matrix>,
    output_weights: Vec<f64>,
}

/// The multiply-adds of one stage that eliminates m unknowns and weighs p.
fn stage_operations(m: f64, n: f64, p: f64) -> f64 {
    (0.5 * p + 0.3 * n + m) * (m + n).powi(2) + 0.5 * n.powi(3)
}

fn reversed(values: &[f64], width: usize) -> Vec<f64> {
    values.chunks_exact(width).rev().flatten().copied().collect()
}

impl Riccati {
    /// The multiply-adds of a factorisation, and the numbers that it keeps.
    pub fn cost(stages: usize, [inputs, order, outputs]: [usize; 3]) -> [f64; 2] {
        let [few, n, many] = [inputs.min(outputs), order, inputs.max(outputs)].map(|count| count as f64);
        [stage_operations(few, n, many), (few + 4.0) * (few + n + 4.0)].map(|each| each * stages as f64)
    }

    /// Does not factorise yet.
    pub fn new(system: StateSpace, stages: usize) -> Self {
        let is_adjoint = system.outputs.rows() < system.inputs();
        let system = if is_adjoint { system.adjoint() } else { system }.into_hessenberg();
        let (m, n, p) = (system.inputs(), system.order(), system.outputs.rows());
        let both = |i: usize, j: usize| if j < n { system.dynamics[(j, i)] } else { system.outputs[(j - n, i)] };
        let (forward, gains) = (Matrix::from_fn(m + n, n + p, &both), vec![Matrix::zeros(m, m + n); stages]);
        Self { system, forward, is_adjoint, gains, output_weights: Vec::new() }
    }

    /// Both weights are above 0, and go stage after stage. It gives up, with `false`, once `proceed` does.
    pub fn factorise(&mut self, inputs: &[f64], outputs: &[f64], proceed: &mut dyn FnMut() -> bool) -> bool {
        let (m, n, p) = (self.system.inputs(), self.system.order(), self.system.outputs.rows());
        let swapped = |weights: &[f64], width: usize| reversed(weights, width).iter().map(|own| 1.0 / own).collect();
        let input_weights: Vec<f64>;
        (input_weights, self.output_weights) =
            if self.is_adjoint { (swapped(outputs, m), swapped(inputs, p)) } else { (inputs.into(), outputs.into()) };
        let StateSpace { dynamics, outputs } = &self.system;
        let (mut cost_to_go, mut hessian) = (Matrix::zeros(n, n), Matrix::zeros(m + n, m + n));
        let (mut propagated, mut weighted) = (Matrix::zeros(n, m + n), Matrix::zeros(p, m + n));
        for (stage, gain) in self.gains.iter_mut().enumerate().rev() {
            if stage % 64 == 63 && !proceed() {
                return false;
            }
            [&mut hessian, &mut propagated, &mut weighted].into_iter().for_each(Matrix::clear);
            (0..p).for_each(|i| axpy(self.output_weights[stage * p + i], outputs.row(i), weighted.row_mut(i)));
            hessian.add_product(1.0, outputs, &weighted, Shape::UPPER);
            propagated.add_product(1.0, &cost_to_go, dynamics, Shape { second_is_upper: true, ..Shape::default() });
            hessian.add_product(1.0, dynamics, &propagated, Shape { first_is_upper: true, ..Shape::UPPER });
            eliminate(&hessian, &input_weights[stage * m..][..m], gain);
            hessian.add_product(-1.0, gain, gain, Shape::UPPER);
            (0..m).for_each(|i| gain[(i, i)] = 1.0 / gain[(i, i)]);
            (0..n).for_each(|i| cost_to_go.row_mut(i)[i..].copy_from_slice(&hessian.row(m + i)[m + i..]));
            cost_to_go.mirror();
        }
        true
    }

    /// u and y, for the right-hand sides a and b.
    pub fn solve(&self, a: &[f64], b: &[f64]) -> [Vec<f64>; 2] {
        if !self.is_adjoint {
            return self.sweep(a.to_vec(), b);
        }
        let (m, p) = (self.system.inputs(), self.system.outputs.rows());
        let mut negated = reversed(b, m);
        scale(-1.0, &mut negated);
        let [y, mut u] = self.sweep(negated, &reversed(a, p));
        scale(-1.0, &mut u);
        [reversed(&u, p), reversed(&y, m)]
    }

    fn sweep(&self, mut u: Vec<f64>, b: &[f64]) -> [Vec<f64>; 2] {
        let (m, n, p) = (self.system.inputs(), self.system.order(), self.system.outputs.rows());
        let mut y: Vec<f64> = b.iter().zip(&self.output_weights).map(|(b, weight)| b * weight).collect();
        let [mut stacked, mut later] = [(); 2].map(|()| vec![0.0; m + n]);
        for ((gain, u), y) in self.gains.iter().zip(u.chunks_exact_mut(m)).zip(y.chunks_exact(p)).rev() {
            std::mem::swap(&mut stacked, &mut later);
            stacked[..m].copy_from_slice(u);
            stacked[m..].fill(0.0);
            self.system.outputs.add_transpose_product(y, &mut stacked);
            self.system.dynamics.add_transpose_product(&later[m..], &mut stacked);
            for (i, u) in u.iter_mut().enumerate() {
                *u = stacked[i] * gain[(i, i)];
                axpy(-*u, &gain.row(i)[i + 1..], &mut stacked[i + 1..]);
            }
        }
        let mut next = vec![0.0; n + p];
        for (stage, (gain, u)) in self.gains.iter().zip(u.chunks_exact_mut(m)).enumerate() {
            stacked[m..].copy_from_slice(&next[..n]);
            for i in (0..m).rev() {
                stacked[i] = (u[i] - dot(&gain.row(i)[i + 1..], &stacked[i + 1..])) * gain[(i, i)];
            }
            u.copy_from_slice(&stacked[..m]);
            next.fill(0.0);
            self.forward.add_transpose_product(&stacked, &mut next);
            (stage * p..).zip(&next[n..]).for_each(|(i, read)| y[i] = self.output_weights[i] * (read - b[i]));
        }
        [u, y]
    }
}

/// Writes the first rows of the Cholesky factor of `hessian` plus `weights` on its diagonal.
fn eliminate(hessian: &Matrix, weights: &[f64], gain: &mut Matrix) {
    for (i, &weight) in weights.iter().enumerate() {
        gain.row_mut(i)[i..].copy_from_slice(&hessian.row(i)[i..]);
        for earlier in 0..i {
            let (earlier, row) = gain.two_rows(earlier, i);
            axpy(-earlier[i], &earlier[i..], &mut row[i..]);
        }
        let pivot = weight + greater(gain[(i, i)], LEAST_PIVOT * hessian[(i, i)].abs());
        gain[(i, i)] = pivot;
        scale(1.0 / pivot.sqrt(), &mut gain.row_mut(i)[i..]);
    }
}
