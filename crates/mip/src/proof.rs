//! Bounds and certificates of infeasibility from multipliers, whoever found them and however inexact they are.

use crate::model::Model;
use netpde_supply::Range;

pub(crate) enum Relaxed {
    /// Proved by a certificate that was checked.
    Infeasible,
    /// `bound` holds however badly the solve went, and may then be −∞. The rest is only a hint.
    Bounded {
        bound: f64,
        values: Vec<f64>,
        multipliers: Vec<f64>,
        /// Moving a column from the end of its range that this favours raises the bound by so much for each unit.
        reduced_costs: Vec<f64>,
    },
}

/// What `multipliers` prove.
pub(crate) fn judged(model: &Model, ranges: &[Range], values: Vec<f64>, multipliers: Vec<f64>) -> Relaxed {
    let (certificate, size, _) = lagrangian_bound(model, &multipliers, ranges, 0.0);
    if certificate > 1e-9 * size {
        return Relaxed::Infeasible;
    }
    let (bound, size, reduced_costs) = lagrangian_bound(model, &multipliers, ranges, 1.0);
    let bound = bound - 8.0 * f64::EPSILON * size;
    Relaxed::Bounded {
        bound: if bound.is_nan() { f64::NEG_INFINITY } else { bound },
        values,
        multipliers,
        reduced_costs,
    }
}

/// The least value of `weight`·objective + Σ multiplier·row over the columns' ranges, the size of its terms, and
/// each column's coefficient in it.
///
/// This bounds the optimum from below for *any* multipliers (Neumaier and Shcherbina, 2004). With weight 0, a positive
/// value proves that there is no feasible point.
fn lagrangian_bound(model: &Model, multipliers: &[f64], ranges: &[Range], weight: f64) -> (f64, f64, Vec<f64>) {
    let weighted =
        model.rows.iter().zip(multipliers).map(|(row, &z)| (&row.linear, if row.equality { z } else { z.max(0.0) }));
    let (mut costs, mut parts) = (vec![0.0; ranges.len()], Vec::new());
    for (linear, factor) in weighted.chain([(&model.objective, weight)]) {
        parts.push(factor * linear.constant);
        linear.terms.iter().for_each(|&(column, coefficient)| costs[column] += factor * coefficient);
    }
    parts.extend(costs.iter().zip(ranges).map(|(cost, range)| cost * if *cost > 0.0 { range.low } else { range.high }));
    (parts.iter().sum(), parts.iter().map(|part| part.abs()).sum(), costs)
}
