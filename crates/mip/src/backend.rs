//! Relaxations by Clarabel, through good_lp.
//!
//! It is not believed. A bound or a proof of infeasibility is computed from its multipliers.

use crate::model::{Linear, Model, Row};
use crate::proof::{Relaxed, judged};
use clarabel::solver::IPSolver;
use good_lp::{Constraint, Expression, ProblemVariables, SolverModel, Variable, variable};

/// Clarabel can stall short of 1e-6 on these long recurrences, but seldom with both settings.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Care {
    Quick,
    /// Clarabel's defaults, with scaling and refinement, at twice the cost.
    Thorough,
}

fn constraint(expression: Expression, equality: bool) -> Constraint {
    if equality { expression.eq(0) } else { expression.leq(0) }
}

/// The linear relaxation, with some binaries fixed.
pub(crate) fn relax(model: &Model, fixed: &[(usize, bool)], gap: f64, seconds: f64, care: Care) -> Relaxed {
    let ranges = model.ranges(fixed);
    // Fixed columns are substituted out, since they would leave the others' rows without an interior.
    let mut variables = ProblemVariables::new();
    let free: Vec<Option<Variable>> =
        ranges.iter().map(|range| (range.low < range.high).then(|| variables.add(variable()))).collect();
    let substituted = |linear: &Linear| {
        let mut expression = Expression::from(linear.constant);
        for &(column, coefficient) in &linear.terms {
            match free[column] {
                Some(variable) => expression.add_mul(coefficient, variable),
                None => expression += coefficient * ranges[column].low,
            }
        }
        expression
    };
    // A row that the fixed columns decide is its own certificate, if it is broken.
    let (mut order, mut multipliers) = (Vec::new(), vec![0.0; model.rows.len()]);
    let lows: Vec<f64> = ranges.iter().map(|range| range.low).collect();
    for (i, row) in model.rows.iter().enumerate() {
        if row.linear.terms.iter().any(|term| free[term.0].is_some()) {
            order.push(i);
        } else if row.linear.at(&lows) > 1e-6 {
            multipliers[i] = 1.0;
        }
    }
    if order.is_empty() || multipliers.contains(&1.0) {
        return judged(model, &ranges, lows, multipliers);
    }
    // Clarabel's tolerances are partly absolute, so the largest cost is scaled to 10. With 1000 it stalls, at twice the time.
    let scale = 10.0 / model.objective.terms.iter().fold(1e-100, |most, term| term.1.abs().max(most));
    let mut problem = variables.minimise(substituted(&model.objective) * scale).using(good_lp::clarabel);
    // Rows of one kind in a run share one cone.
    order.sort_by_key(|&row| !model.rows[row].equality);
    for Row { linear, equality } in order.iter().map(|&row| &model.rows[row]) {
        problem.add_constraint(constraint(substituted(linear), *equality));
    }
    // Other ranges follow from the rows, and each would cost Clarabel a row of its own.
    for variable in model.columns.iter().zip(&free).filter_map(|(column, variable)| variable.filter(|_| column.binary))
    {
        problem.add_constraint((0.0 - variable).leq(0));
        problem.add_constraint((variable - 1.0).leq(0));
    }
    let accuracy = (0.02 * gap).clamp(1e-11, 1e-5);
    let settings = problem.settings().time_limit(seconds.max(0.0)).max_iter(200);
    settings.tol_gap_rel(accuracy).tol_gap_abs(1e-12).tol_feas(0.1 * accuracy);
    if care == Care::Quick {
        settings.static_regularization_constant(1e-7).equilibrate_enable(false).iterative_refinement_enable(false);
    }
    let Ok(mut solver) = problem.try_into_solver() else { return judged(model, &ranges, lows, multipliers) };
    solver.solve();
    order.iter().zip(&solver.solution.z).for_each(|(&row, z)| multipliers[row] = z / scale);
    let mut values = lows;
    values
        .iter_mut()
        .zip(&free)
        .filter(|own| own.1.is_some())
        .zip(&solver.solution.x)
        .for_each(|((value, _), x)| *value = *x);
    judged(model, &ranges, values, multipliers)
}
