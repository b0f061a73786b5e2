//! What peeling leaves, solved through a supernodal factor whose error is measured.
//!
//! That factor works on the diagonal, so it solves a matrix whose row sums are off by round-off of the diagonal. Where
//! conductances span many decades, this is more than the row sums themselves, although no single pivot shows it.
//! Residuals taken from the row sums and from differences of values do not share that error, so they can correct it.

use super::supernodal::Supernodal;
use crate::vector::{axpy, max_abs};
use nalgebra_sparse::CscMatrix;

/// A solve is corrected until its relative error is below this.
const ACCURACY: f64 = 1e-11;
/// A factor whose error may exceed this is not worth correcting.
const HOPELESS: f64 = 1e-3;
/// How far the measured error is trusted to lie below its bound, since it could be small by chance.
const TRUSTED_GAIN: f64 = 1e-2;

pub(super) struct Core {
    /// The rows of the whole matrix that the core stands for.
    pub rows: Vec<u32>,
    pub row_sums: Vec<f64>,
    /// Each column starts with its diagonal entry.
    pub lower: CscMatrix<f64>,
}

impl Core {
    fn diagonal(&self) -> impl Iterator<Item = f64> {
        self.lower.col_offsets()[..self.rows.len()].iter().map(|&start| self.lower.values()[start])
    }

    /// Subtracts the matrix times `x` from `residual`.
    fn subtract(&self, x: &[f64], residual: &mut [f64]) {
        for (j, column) in self.lower.col_iter().enumerate() {
            residual[j] -= self.row_sums[j] * x[j];
            for (&i, entry) in column.row_indices().iter().zip(column.values()).skip(1) {
                let flow = entry * (x[i] - x[j]);
                residual[j] -= flow;
                residual[i] += flow;
            }
        }
    }

    /// The relative error of a solve by `factor`, or `None` where it is too large to correct.
    fn error_of(&self, factor: &mut Supernodal) -> Option<f64> {
        // The error is at most about ε·‖A⁻¹·diag(A)‖, which diagonal dominance bounds without a solve.
        let dominance = max_abs(self.diagonal().zip(&self.row_sums).map(|(diagonal, sum)| diagonal / sum));
        if f64::EPSILON * dominance <= ACCURACY {
            return Some(f64::EPSILON * dominance);
        }
        let (mut spread, mut ones): (Vec<f64>, _) = (self.diagonal().collect(), self.row_sums.clone());
        factor.solve(&mut spread);
        factor.solve(&mut ones);
        let (bound, measured) = (f64::EPSILON * max_abs(spread), max_abs(ones.iter().map(|one| one - 1.0)));
        (bound <= HOPELESS && measured <= HOPELESS).then_some(measured.max(TRUSTED_GAIN * bound))
    }
}

pub(super) struct DenseCore {
    core: Core,
    factor: Supernodal,
    corrections: usize,
    x: Vec<f64>,
}

impl DenseCore {
    /// `None` where the factor does not exist, or is too far off.
    #[inline(never)]
    pub fn new(mut core: Core) -> Option<Self> {
        let mut factor = Supernodal::new(&core.lower)?;
        let error = core.error_of(&mut factor)?;
        let corrections = (1..).take_while(|&solves| error.powi(solves) > ACCURACY).count();
        if corrections == 0 {
            core.lower = CscMatrix::zeros(0, 0);
        }
        Some(Self { x: vec![0.0; core.rows.len()], core, factor, corrections })
    }

    /// Solves in place on the core's rows of `whole`.
    #[inline(never)]
    pub fn solve(&mut self, whole: &mut [f64]) {
        let Self { core, factor, corrections, x } = self;
        x.iter_mut().zip(&core.rows).for_each(|(x, &row)| *x = whole[row as usize]);
        factor.solve(x);
        for _ in 0..*corrections {
            let mut residual: Vec<f64> = core.rows.iter().map(|&row| whole[row as usize]).collect();
            core.subtract(x, &mut residual);
            factor.solve(&mut residual);
            axpy(1.0, &residual, x);
        }
        x.iter().zip(&core.rows).for_each(|(x, &row)| whole[row as usize] = *x);
    }
}
