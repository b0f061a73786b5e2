//! good_lp's two back ends that run in WebAssembly: Clarabel for relaxations, microlp for plans.
//!
//! Neither is believed. A bound or a proof of infeasibility is computed here from Clarabel's multipliers, and microlp's
//! answer is only a plan to simulate.

use crate::model::{Model, Row};
use clarabel::solver::IPSolver;
use good_lp::solvers::WithTimeLimit;
use good_lp::{Constraint, ProblemVariables, Solution, SolverModel, variable};
use netpde_supply::Range;

pub(crate) enum Relaxed {
    /// Proved by a certificate that was checked.
    Infeasible,
    /// `bound` holds however badly the solve went, and may then be −∞. The rest is only a hint.
    Bounded { bound: f64, values: Vec<f64>, multipliers: Vec<f64> },
}

/// Clarabel can stall short of 1e-6 on these long recurrences, but seldom with both settings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Care {
    Quick,
    /// Clarabel's defaults, with scaling and refinement, at twice the cost.
    Thorough,
}

fn constraint(model: &Model, row: &Row) -> Constraint {
    let expression = model.expression(&row.linear);
    if row.equality { expression.eq(0) } else { expression.leq(0) }
}

/// The linear relaxation, with some binaries fixed.
pub(crate) fn relax(model: &Model, fixed: &[(usize, bool)], gap: f64, seconds: f64, care: Care) -> Relaxed {
    let mut ranges: Vec<Range> = model.columns.iter().map(|column| column.range).collect();
    if ranges.is_empty() {
        return Relaxed::Bounded { bound: model.objective.constant, values: Vec::new(), multipliers: Vec::new() };
    }
    fixed.iter().for_each(|&(column, value)| ranges[column] = Range { low: value.into(), high: value.into() });
    let mut variables = ProblemVariables::new();
    model.columns.iter().for_each(|_| _ = variables.add(variable()));
    // Clarabel's tolerances are partly absolute, so the largest cost is scaled to 1000.
    let scale = 1000.0 / model.objective.terms.iter().fold(1e-100, |most, term| term.1.abs().max(most));
    let mut problem = variables.minimise(model.expression(&model.objective) * scale).using(good_lp::clarabel);
    // Rows of one kind in a run share one cone.
    let mut order: Vec<usize> = (0..model.rows.len()).collect();
    order.sort_by_key(|&row| !model.rows[row].equality);
    order.iter().for_each(|&row| _ = problem.add_constraint(constraint(model, &model.rows[row])));
    // Other ranges follow from the rows, and each would cost Clarabel a row of its own.
    for (column, range) in model.columns.iter().zip(&ranges).filter(|(column, _)| column.binary) {
        if range.low == range.high {
            problem.add_constraint((column.variable - range.low).eq(0));
        } else {
            problem.add_constraint((0.0 - column.variable).leq(0));
            problem.add_constraint((column.variable - 1.0).leq(0));
        }
    }
    let accuracy = (0.02 * gap).clamp(1e-11, 1e-5);
    let settings = problem.settings().time_limit(seconds.max(0.0)).max_iter(200);
    settings.tol_gap_rel(accuracy).tol_gap_abs(1e-12).tol_feas(0.1 * accuracy);
    if care == Care::Quick {
        settings.static_regularization_constant(1e-7).equilibrate_enable(false).iterative_refinement_enable(false);
    }
    let Ok(mut solver) = problem.try_into_solver() else {
        return Relaxed::Bounded {
            bound: f64::NEG_INFINITY,
            values: vec![f64::NAN; ranges.len()],
            multipliers: vec![0.0; model.rows.len()],
        };
    };
    solver.solve();
    let mut multipliers = vec![0.0; order.len()];
    order.iter().zip(&solver.solution.z).for_each(|(&row, z)| multipliers[row] = z / scale);
    let (certificate, size) = lagrangian_bound(model, &multipliers, &ranges, 0.0);
    if certificate > 1e-9 * size {
        return Relaxed::Infeasible;
    }
    let (bound, size) = lagrangian_bound(model, &multipliers, &ranges, 1.0);
    let bound = bound - 8.0 * f64::EPSILON * size;
    Relaxed::Bounded {
        bound: if bound.is_nan() { f64::NEG_INFINITY } else { bound },
        values: solver.solution.x,
        multipliers,
    }
}

/// The least value of `weight`·objective + Σ multiplier·row over the columns' ranges, and the size of its terms.
///
/// This bounds the optimum from below for *any* multipliers (Neumaier and Shcherbina, 2004). With weight 0, a positive
/// value proves that there is no feasible point.
fn lagrangian_bound(model: &Model, multipliers: &[f64], ranges: &[Range], weight: f64) -> (f64, f64) {
    let weighted =
        model.rows.iter().zip(multipliers).map(|(row, &z)| (&row.linear, if row.equality { z } else { z.max(0.0) }));
    let (mut costs, mut parts) = (vec![0.0; ranges.len()], Vec::new());
    for (linear, factor) in weighted.chain([(&model.objective, weight)]) {
        parts.push(factor * linear.constant);
        linear.terms.iter().for_each(|&(column, coefficient)| costs[column] += factor * coefficient);
    }
    parts.extend(costs.iter().zip(ranges).map(|(cost, range)| cost * if *cost > 0.0 { range.low } else { range.high }));
    (parts.iter().sum(), parts.iter().map(|part| part.abs()).sum())
}

/// The best point that microlp's own branching finds.
pub(crate) fn suggest(model: &Model, seconds: f64) -> Option<Vec<f64>> {
    let mut variables = ProblemVariables::new();
    for column in &model.columns {
        variables.add(if column.binary { variable().binary() } else { variable().min(0) });
    }
    let mut problem = variables
        .minimise(model.expression(&model.objective))
        .using(good_lp::microlp)
        .with_time_limit(seconds.clamp(0.0, 1e9));
    model.rows.iter().for_each(|row| _ = problem.add_constraint(constraint(model, row)));
    let solution = problem.solve().ok()?;
    Some(model.columns.iter().map(|column| solution.value(column.variable)).collect())
}
