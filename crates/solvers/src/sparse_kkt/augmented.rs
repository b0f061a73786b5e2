//! The whole system, through faer's sparse LDLᵀ.
//!
//! The matrix is quasi-definite, so any symmetric ordering has a factor (Vanderbei, 1995).

use super::REGULARISATION;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltRegularization;
use faer::sparse::linalg::cholesky::{LdltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par, Side};
use netpde_linalg::sparse::SparseRows;

/// The ordering for one set of rows, and a factor that can be redone with new weights.
pub(super) struct Augmented {
    unknowns: usize,
    /// The upper triangle, column after column. The diagonal entry is the last of each.
    starts: Vec<usize>,
    indices: Vec<usize>,
    values: Vec<f64>,
    symbolic: SymbolicCholesky<usize>,
    factor: Vec<f64>,
}

impl Augmented {
    /// The columns of each row must be in rising order. `None` if the factor would have more than `most_entries`.
    pub fn new(rows: &SparseRows, unknowns: usize, most_entries: usize) -> Option<Self> {
        let (mut starts, mut indices, mut values): (Vec<_>, Vec<_>, _) =
            ((0..=unknowns).collect(), (0..unknowns).collect(), vec![0.0; unknowns]);
        for i in 0..rows.rows() {
            for (j, entry) in rows.row(i).chain([(unknowns + i, 0.0)]) {
                indices.push(j);
                values.push(entry);
            }
            starts.push(indices.len());
        }
        let order = starts.len() - 1;
        let pattern = SymbolicSparseColMatRef::new_checked(order, order, &starts, None, &indices);
        let symbolic =
            factorize_symbolic_cholesky(pattern, Side::Upper, SymmetricOrdering::Amd, Default::default()).ok()?;
        let factor = (symbolic.len_val() <= most_entries).then(|| vec![0.0; symbolic.len_val()])?;
        Some(Self { unknowns, starts, indices, values, symbolic, factor })
    }

    /// All weights are above 0. Tells whether there is a factor.
    pub fn factorise(&mut self, unknown_weights: &[f64], row_weights: &[f64]) -> bool {
        let diagonal = unknown_weights.iter().copied().chain(row_weights.iter().map(|weight| -1.0 / weight));
        self.starts[1..].iter().zip(diagonal).for_each(|(end, entry)| self.values[end - 1] = entry);
        let order = self.starts.len() - 1;
        let signs: Vec<i8> = (0..order).map(|i| if i < self.unknowns { 1 } else { -1 }).collect();
        let regularisation = LdltRegularization {
            dynamic_regularization_signs: Some(&signs),
            dynamic_regularization_epsilon: REGULARISATION[0],
            dynamic_regularization_delta: REGULARISATION[1],
        };
        let pattern = SymbolicSparseColMatRef::new_checked(order, order, &self.starts, None, &self.indices);
        let mut scratch =
            MemBuffer::new(self.symbolic.factorize_numeric_ldlt_scratch::<f64>(Par::Seq, Default::default()));
        let (matrix, stack) = (SparseColMatRef::new(pattern, &self.values), MemStack::new(&mut scratch));
        self.symbolic
            .factorize_numeric_ldlt(
                &mut self.factor,
                matrix,
                Side::Upper,
                regularisation,
                Par::Seq,
                stack,
                Default::default(),
            )
            .is_ok()
    }

    /// Overwrites a and b with u and y.
    pub fn substitute(&self, x: &mut [f64]) {
        let (order, mut scratch) = (x.len(), MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(1, Par::Seq)));
        let (x, stack) = (MatMut::from_column_major_slice_mut(x, order, 1), MemStack::new(&mut scratch));
        LdltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(Conj::No, x, Par::Seq, stack);
    }
}
