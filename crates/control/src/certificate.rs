//! The only way to `Optimal`, `Infeasible` or an unbounded cost.
//!
//! Each check replays a method's evidence on a `dyn Model`, which has no surrogate to offer. Comparisons are written so
//! that NaN fails them.

use crate::functional::Functional;
use crate::problem::{Problem, Side};
use crate::rows::Row;
use netpde_common::tolerance::{CANCELLATION, COST_ROUND_OFF, DUALITY_GAP, FARKAS_MARGIN, RAY_DESCENT, ROW_ROUND_OFF};
use netpde_linalg::vector::{axpy, dot, greater, lesser};
use netpde_model::Model;

/// What was proved. Only this file can make one.
pub(crate) struct Certificate(Finding);

pub(crate) enum Finding {
    /// With the multipliers.
    Optimal(Vec<(Row, f64)>),
    /// With the rows' factors, the side of each unknown that the proof rests on, and the least miss of some row.
    Infeasible(Vec<(Row, f64)>, Vec<Option<Side>>, f64),
    /// With the ray.
    Unbounded(Vec<f64>),
}

/// The evidence for an optimum.
pub(crate) struct KktPoint<'a> {
    pub x: &'a [f64],
    pub multipliers: Vec<(Row, f64)>,
    /// For each unknown, the size of the terms in the objective's gradient.
    pub yardsticks: &'a [f64],
    /// The share of its terms that an entry of the Lagrangian's gradient may keep.
    pub tolerance: f64,
}

type Exact<'a> = Functional<dyn Model + 'a>;

impl Certificate {
    pub fn finding(self) -> Finding {
        self.0
    }

    /// The KKT conditions. What they miss by more than round-off must fit into the duality gap.
    pub fn of_optimum(exact: &mut Exact, problem: &Problem, point: KktPoint) -> Option<Self> {
        let (KktPoint { x, multipliers, yardsticks, tolerance }, unknowns) = (point, exact.unknowns);
        let (u, origins) = (unknowns.spread(x), exact.model().origins().to_vec());
        let (mut gap, penalties) = complementarity(exact, x, &multipliers)?;
        let is_unconstrained = multipliers.is_empty() || cfg!(small_module);
        let [mut slopes, terms] = if is_unconstrained { Default::default() } else { exact.combine(&multipliers) };
        slopes.resize(x.len(), 0.0);
        axpy(1.0, &unknowns.gather(exact.gradient(&u)), &mut slopes);
        problem.add_slopes(unknowns, &origins, x, &mut slopes);

        let mut control_terms = 0.0;
        let costs = problem.unknown_costs(unknowns);
        let costs = unknowns.spans().zip(costs.iter().cycle().zip(origins.iter().cycle()));
        for (i, (span, (cost, &origin))) in costs.enumerate() {
            let (below, above) = (x[i] - (cost.lower - origin), (cost.upper - origin) - x[i]);
            (below >= 0.0 && above >= 0.0 && slopes[i].is_finite()).then_some(())?;
            control_terms += span * (cost.slope(0.0, origin) * x[i]).abs() + span * 0.5 * cost.beta * x[i] * x[i];
            if slopes[i].abs() > tolerance * (yardsticks[i] + terms.get(i).unwrap_or(&0.0)) {
                // The most that moving this unknown can lower the Lagrangian, which is convex.
                let room = if slopes[i] > 0.0 { below } else { above };
                gap += slopes[i].abs() * lesser(room, slopes[i].abs() / (span * cost.beta));
            }
        }
        if gap != 0.0 {
            let [tracking, tracking_terms] = exact.tracking_cost(&u);
            let size = control_terms + tracking + penalties;
            (gap <= greater(DUALITY_GAP, tolerance) * size + COST_ROUND_OFF * tracking_terms).then_some(())?;
        }
        Some(Self(Finding::Optimal(multipliers)))
    }

    /// Farkas's lemma: no controls within their bounds keep this sum of hard rows.
    pub fn of_infeasibility(exact: &mut Exact, problem: &Problem, factors: Vec<(Row, f64)>) -> Option<Self> {
        let is_hard = |row: Row| problem.constraints[row.constraint].penalty == f64::INFINITY;
        factors.iter().all(|&(row, factor)| factor > 0.0 && is_hard(row)).then_some(())?;
        let (free, rows, [sum, terms]) = (exact.free_values(), exact.rows.clone(), exact.combine(&factors));
        let [lower, upper] = problem.bounds(exact.unknowns, exact.model().origins());
        let (mut excess, mut margin, mut sides) = (0.0, 0.0, vec![None; sum.len()]);
        for &(row, factor) in &factors {
            let (missed, size) = (rows.excess(row, &free), rows.limit(row).abs() + free[rows.place(row)].abs());
            excess += factor * missed;
            margin += factor * greater(FARKAS_MARGIN * missed.abs(), 0.1 * ROW_ROUND_OFF * size);
        }
        for i in 0..sum.len() {
            let (side, best) = if sum[i] > 0.0 { (Side::Lower, lower[i]) } else { (Side::Upper, upper[i]) };
            let cancels = sum[i].abs() <= CANCELLATION * terms[i];
            if !cancels {
                (excess, sides[i]) = (excess + sum[i] * best, Some(side));
                margin += FARKAS_MARGIN * (sum[i] * best).abs();
            }
        }
        let miss = excess / factors.iter().map(|entry| entry.1).sum::<f64>();
        (excess > margin).then_some(Self(Finding::Infeasible(factors, sides, miss)))
    }

    /// From the feasible `x`, the cost falls along `ray` without curvature, and nothing stands in its way.
    pub fn of_unboundedness(exact: &mut Exact, problem: &Problem, x: &[f64], ray: Vec<f64>) -> Option<Self> {
        complementarity(exact, x, &[])?;
        let change = exact.unknowns.spread(&ray).into_owned();
        let (mut descent, mut terms) = (0.0, 0.0);
        for (&change, cost) in
            change.iter().zip(problem.step_costs(exact.unknowns.steps)).filter(|entry| *entry.0 != 0.0)
        {
            let bound = if change > 0.0 { cost.upper } else { cost.lower };
            (bound.is_infinite() && cost.beta == 0.0).then_some(())?;
            (descent, terms) = (descent - cost.price * change, terms + (cost.price * change).abs());
        }
        // Uneven magnitudes show the size of the terms, even where the model's own signs cancel.
        let uneven = |(i, change): (usize, &f64)| change.abs() * (0.5 + (0.618_034 * i as f64).fract());
        let magnitudes: Vec<f64> = change.iter().enumerate().map(uneven).collect();
        let [curvature, curvature_terms] = [&change, &magnitudes].map(|v| dot(&exact.hessian_product(v), v));
        let [changes, sizes] = [&change, &magnitudes].map(|v| exact.row_changes(v));
        let (rows, mut is_open) = (exact.rows.clone(), true);
        rows.for_each(|row| {
            let place = rows.place(row);
            is_open &= row.side.sign() * changes[place] <= CANCELLATION * sizes[place].abs();
        });
        let is_flat = curvature <= COST_ROUND_OFF * curvature_terms;
        (is_open && is_flat && descent > RAY_DESCENT * terms).then_some(Self(Finding::Unbounded(ray)))
    }
}

/// The rows' part of the duality gap, and the penalties of the soft ones. `None` if a hard row is violated, or a
/// multiplier is out of its range.
fn complementarity(exact: &mut Exact, x: &[f64], multipliers: &[(Row, f64)]) -> Option<(f64, f64)> {
    if cfg!(small_module) {
        return (exact.rows.count() == 0).then_some((0.0, 0.0));
    }
    let rows = exact.rows.clone();
    let values = exact.row_values(&exact.unknowns.spread(x));
    let (violations, penalty) = (rows.violations(&values), |row: Row| rows.constraints[row.constraint].penalty);
    if violations.is_empty() && multipliers.is_empty() {
        return Some((0.0, 0.0));
    }
    let allowance = exact.allowance(&values);
    let allowed = |row: Row| allowance(row)[1];
    let mut cancelled = |row: Row| {
        let normal = exact.normal(row.constraint, row.step);
        ROW_ROUND_OFF * normal.iter().map(|&(i, entry)| (entry * x[i as usize]).abs()).sum::<f64>()
    };
    let (mut gap, mut penalties) = (0.0, 0.0);
    for &(row, excess) in &violations {
        if penalty(row).is_finite() {
            penalties += penalty(row) * excess;
            gap += penalty(row) * greater(excess - allowed(row), 0.0);
        } else {
            (excess <= allowed(row) || excess <= allowed(row) + cancelled(row)).then_some(())?;
        }
    }
    for &(row, multiplier) in multipliers {
        (0.0..=penalty(row)).contains(&multiplier).then_some(())?;
        let excess = rows.excess(row, &values);
        if excess < -allowed(row) || (excess > allowed(row) && penalty(row).is_finite()) {
            gap -= multiplier * (excess - allowed(row).copysign(excess));
        }
    }
    Some((gap, penalties))
}
