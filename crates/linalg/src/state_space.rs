//! A linear system in discrete time, which starts at rest: xₖ₊₁ = A·xₖ + B·uₖ and yₖ = C·xₖ + D·uₖ.

use crate::dense::Matrix;
use crate::krylov::rotation;

/// Both matrices act on the inputs followed by the states.
#[derive(Clone)]
pub struct StateSpace {
    /// [B A]
    pub dynamics: Matrix,
    /// [D C]
    pub outputs: Matrix,
}

impl StateSpace {
    /// The number of states.
    pub fn order(&self) -> usize {
        self.dynamics.rows()
    }

    /// The number of inputs.
    pub fn inputs(&self) -> usize {
        self.dynamics.columns() - self.order()
    }

    /// With only its first states.
    pub fn truncated(&self, order: usize) -> Self {
        let part = |of: &Matrix, rows: usize| Matrix::from_fn(rows, self.inputs() + order, &|i, j| of[(i, j)]);
        Self { dynamics: part(&self.dynamics, order), outputs: part(&self.outputs, self.outputs.rows()) }
    }

    /// The adjoint system. Run backward in time, it maps a source at the outputs to the inputs.
    pub fn adjoint(&self) -> Self {
        let (m, n, p) = (self.inputs(), self.order(), self.outputs.rows());
        let entry = |column: usize, j: usize| {
            if j < p { self.outputs[(j, column)] } else { self.dynamics[(j - p, column)] }
        };
        Self {
            dynamics: Matrix::from_fn(n, p + n, &|i, j| entry(m + i, j)),
            outputs: Matrix::from_fn(m, p + n, &entry),
        }
    }

    /// The system whose one step is `hold` of these with one input, and gives the outputs of them all.
    pub fn lifted(&self, hold: usize) -> Self {
        let (m, n, p) = (self.inputs(), self.order(), self.outputs.rows());
        let (mut dynamics, mut outputs) = (self.dynamics.clone(), Matrix::zeros(hold * p, m + n));
        (0..p).for_each(|i| outputs.row_mut(i).copy_from_slice(self.outputs.row(i)));
        let [on_states, on_outputs] =
            [&self.dynamics, &self.outputs].map(|of| Matrix::from_fn(of.rows(), n, &|i, j| of[(i, m + j)]));
        let add_inputs = |to: &mut [f64], from: &[f64]| crate::vector::axpy(1.0, &from[..m], to);
        for step in 1..hold {
            let read = on_outputs.times(&dynamics);
            for i in 0..p {
                outputs.row_mut(step * p + i).copy_from_slice(read.row(i));
                add_inputs(outputs.row_mut(step * p + i), self.outputs.row(i));
            }
            dynamics = on_states.times(&dynamics);
            (0..n).for_each(|i| add_inputs(dynamics.row_mut(i), self.dynamics.row(i)));
        }
        Self { dynamics, outputs }
    }

    /// Rotates the states until [B A] has no entries below its diagonal: the controller Hessenberg form.
    pub fn into_hessenberg(mut self) -> Self {
        let (m, n) = (self.inputs(), self.order());
        for (j, i) in (0..n).flat_map(|j| (j + 1..n).rev().map(move |i| (j, i))) {
            if self.dynamics[(i, j)] == 0.0 {
                continue;
            }
            let (cosine, sine, _) = rotation(self.dynamics[(i - 1, j)], self.dynamics[(i, j)]);
            let turn = |of: &mut Matrix, a: (usize, usize), b: (usize, usize)| {
                (of[a], of[b]) = (cosine * of[a] + sine * of[b], cosine * of[b] - sine * of[a]);
            };
            (j..m + n).for_each(|column| turn(&mut self.dynamics, (i - 1, column), (i, column)));
            self.dynamics[(i, j)] = 0.0;
            for of in [&mut self.dynamics, &mut self.outputs] {
                (0..of.rows()).for_each(|row| turn(of, (row, m + i - 1), (row, m + i)));
            }
        }
        self
    }
}
