//! The KKT system of [`crate::riccati`] for a map G that is given by sparse rows.

mod augmented;
mod normal;

use augmented::Augmented;
use netpde_linalg::sparse::SparseRows;
use netpde_linalg::vector::{axpy, max_abs};
use normal::Normal;

/// A pivot with the wrong sign, or below the first of these, becomes the second.
const REGULARISATION: [f64; 2] = [1e-15, 1e-8];
/// From this weight of a row on, a solution has lost digits, and is refined.
const STIFF: f64 = 1e4;

enum Factor {
    Augmented(Box<Augmented>),
    Normal(Normal),
}

/// One set of rows, and a factor that can be redone with new weights.
pub struct SparseKkt {
    rows: SparseRows,
    factor: Factor,
    /// Those of the unknowns, and of the rows.
    weights: [Vec<f64>; 2],
}

impl SparseKkt {
    /// The columns of each row must be in rising order. `None` if the factor would have more than `most_entries`.
    pub fn new(rows: SparseRows, unknowns: usize, most_entries: usize) -> Option<Self> {
        let factor = match Normal::pays(&rows, unknowns) && unknowns.saturating_mul(2 * unknowns) <= most_entries {
            true => Factor::Normal(Normal::new(unknowns)),
            false => Factor::Augmented(Augmented::new(&rows, unknowns, most_entries)?.into()),
        };
        Some(Self { rows, factor, weights: Default::default() })
    }

    /// G
    pub fn rows(&self) -> &SparseRows {
        &self.rows
    }

    /// All weights are above 0. Tells whether there is a factor.
    pub fn factorise(&mut self, unknown_weights: &[f64], row_weights: &[f64]) -> bool {
        self.weights = [unknown_weights.to_vec(), row_weights.to_vec()];
        match &mut self.factor {
            Factor::Augmented(factor) => factor.factorise(unknown_weights, row_weights),
            Factor::Normal(factor) => factor.factorise(&self.rows, unknown_weights, row_weights),
        }
    }

    fn substitute(&self, x: &mut [f64]) {
        match &self.factor {
            Factor::Augmented(factor) => factor.substitute(x),
            Factor::Normal(factor) => factor.substitute(&self.rows, &self.weights[1], x),
        }
    }

    /// u and y, for the right-hand sides a and b.
    pub fn solve(&self, a: &[f64], b: &[f64]) -> [Vec<f64>; 2] {
        let ([of_unknowns, of_rows], mut x) = (&self.weights, [a, b].concat());
        self.substitute(&mut x);
        if matches!(self.factor, Factor::Augmented(_)) || max_abs(of_rows.iter().copied()) > STIFF {
            let (u, y) = x.split_at(a.len());
            let mut surplus: Vec<f64> =
                u.iter().zip(of_unknowns).zip(a).map(|((u, weight), a)| weight * u - a).collect();
            self.rows.add_transpose_product(y, &mut surplus);
            let rows = self.rows.times(u).into_iter().zip(y).zip(of_rows).zip(b);
            surplus.extend(rows.map(|(((value, y), weight), b)| value - y / weight - b));
            self.substitute(&mut surplus);
            axpy(-1.0, &surplus, &mut x);
        }
        let y = x.split_off(a.len());
        [x, y]
    }
}
