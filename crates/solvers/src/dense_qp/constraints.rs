//! The bounds on the unknowns and the rows that are known so far, all as a·x ≤ b.

use super::program::{Constraint, Row};
use netpde_common::tolerance::{CANCELLATION, FARKAS_MARGIN};
use netpde_linalg::vector::{axpy, dot, greater};

pub(super) struct Constraints<'a> {
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub rows: Vec<Row>,
}

/// Σ|aᵢ·bᵢ|
pub(super) fn dot_of_sizes(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a * b).abs()).sum()
}

impl Constraints<'_> {
    pub fn all(&self) -> impl Iterator<Item = Constraint> + use<> {
        let bounds = (0..self.lower.len()).flat_map(|i| [Constraint::Lower(i), Constraint::Upper(i)]);
        bounds.chain((0..self.rows.len()).map(Constraint::Row))
    }

    /// Its place in `all`.
    pub fn place(&self, constraint: Constraint) -> usize {
        match constraint {
            Constraint::Lower(i) => 2 * i,
            Constraint::Upper(i) => 2 * i + 1,
            Constraint::Row(r) => 2 * self.lower.len() + r,
        }
    }

    /// a·x − b
    pub fn excess(&self, constraint: Constraint, x: &[f64]) -> f64 {
        match constraint {
            Constraint::Lower(i) => self.lower[i] - x[i],
            Constraint::Upper(i) => x[i] - self.upper[i],
            Constraint::Row(r) => dot(&self.rows[r].normal, x) - self.rows[r].limit,
        }
    }

    /// sum += factor·a
    pub fn add_normal(&self, constraint: Constraint, factor: f64, sum: &mut [f64]) {
        match constraint {
            Constraint::Lower(i) => sum[i] -= factor,
            Constraint::Upper(i) => sum[i] += factor,
            Constraint::Row(r) => axpy(factor, &self.rows[r].normal, sum),
        }
    }

    pub fn clip(&self, x: &mut [f64]) {
        for ((x, &lower), &upper) in x.iter_mut().zip(self.lower).zip(self.upper) {
            *x = x.clamp(lower, upper);
        }
    }

    /// Σ factor·a over the rows among `factors`, and the same sum of magnitudes.
    #[inline(never)]
    pub fn combine_rows(&self, factors: &[(Constraint, f64)]) -> [Vec<f64>; 2] {
        let [mut sum, mut terms] = [(); 2].map(|()| vec![0.0; self.lower.len()]);
        for &(constraint, factor) in factors {
            let Constraint::Row(r) = constraint else { continue };
            axpy(factor, &self.rows[r].normal, &mut sum);
            terms.iter_mut().zip(&self.rows[r].normal).for_each(|(terms, entry)| *terms += (factor * entry).abs());
        }
        [sum, terms]
    }

    /// Checks Farkas's lemma: no x within the bounds meets the sum of the rows among `factors`. Gives those rows.
    #[inline(never)]
    pub fn refute(&self, factors: &[(Constraint, f64)]) -> Option<Vec<(Constraint, f64)>> {
        let proof: Vec<_> = factors
            .iter()
            .copied()
            .filter(|own| matches!(own, (Constraint::Row(_), factor) if *factor > 0.0))
            .collect();
        let [sum, terms] = self.combine_rows(&proof);
        let (mut excess, mut size) = (0.0, 0.0);
        for &(constraint, factor) in &proof {
            let Constraint::Row(r) = constraint else { continue };
            excess -= factor * self.rows[r].limit;
            size += factor * greater(self.rows[r].limit.abs(), self.rows[r].noise / FARKAS_MARGIN);
        }
        for (i, &entry) in sum.iter().enumerate().filter(|&(i, entry)| entry.abs() > CANCELLATION * terms[i]) {
            let value = if entry > 0.0 { self.lower[i] } else { self.upper[i] };
            (excess, size) = (excess + entry * value, size + (entry * value).abs());
        }
        (excess > FARKAS_MARGIN * size).then_some(proof)
    }
}
