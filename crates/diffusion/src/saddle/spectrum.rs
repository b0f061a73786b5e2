//! Eigenvalues of the preconditioned system, for Table 4.1 and Figure 4.1. Dense, so only for small problems.

use super::equation::blocks_mut;
use super::{Krylov, Saddle, Schur};
use crate::model::Error;
use crate::space::Network;
use nalgebra_sparse::na::DMatrix;
use netpde_linalg::krylov::System;

/// In rising order.
pub(crate) fn spectrum(network: &Network, beta: Vec<f64>, schur: Option<Schur>) -> Result<Vec<f64>, Error> {
    let mut saddle = Saddle::new(network, beta, Krylov::Minres, schur)?;
    // The true unknowns are the nodes with mass that are not held.
    let (equation, mut marks) = (&saddle.equation, vec![0.0; saddle.len()]);
    let [u, y, p] = blocks_mut(equation, &mut marks);
    u.fill(1.0);
    for step in y.chunks_exact_mut(equation.layout.len) {
        step.copy_from_slice(&equation.weight.lumped(&equation.layout));
    }
    equation.take_held(y, &mut []);
    p.copy_from_slice(y);
    let unknowns: Vec<usize> = (0..marks.len()).filter(|&i| marks[i] > 0.0).collect();
    let mut dense = |action: fn(&mut Saddle, &[f64], &mut [f64])| {
        let mut entries = Vec::new();
        for &column in &unknowns {
            let (mut unit, mut image) = (vec![0.0; marks.len()], vec![0.0; marks.len()]);
            unit[column] = 1.0;
            action(&mut saddle, &unit, &mut image);
            entries.extend(unknowns.iter().map(|&row| image[row]));
        }
        DMatrix::from_vec(unknowns.len(), unknowns.len(), entries)
    };
    let matrix = dense(|saddle, x, y| saddle.apply(x, y));
    let root = dense(|saddle, x, y| saddle.precondition(x, y)).cholesky().ok_or(Error::Overflow)?.unpack();
    let mut values: Vec<f64> = (root.transpose() * matrix * root).symmetric_eigenvalues().iter().copied().collect();
    values.sort_by(f64::total_cmp);
    Ok(values)
}
