//! Best-first branch and bound over Clarabel's relaxations, for models that microlp cannot take or did not finish.

use crate::backend::{Care, Relaxed, relax};
use crate::formulation::Formulation;
use netpde_linalg::budget::Budget;
use netpde_supply::Outcome;

struct Node {
    bound: f64,
    fixed: Vec<(usize, bool)>,
}

/// Whether every branch turned out infeasible.
pub(crate) fn search(formulation: &Formulation, gap: f64, best: &mut Outcome, budget: &mut Budget) -> bool {
    let model = &formulation.model;
    let mut open = vec![Node { bound: best.bound.unwrap_or(f64::NEG_INFINITY), fixed: Vec::new() }];
    // The lowest bound among the branches that were closed, other than infeasible ones.
    let mut closed = f64::INFINITY;
    while let Some(lowest) = (0..open.len()).rev().min_by(|&a, &b| open[a].bound.total_cmp(&open[b].bound)) {
        if best.is_within(gap, open[lowest].bound) || budget.spent() {
            break;
        }
        let node = open.swap_remove(lowest);
        if let Relaxed::Bounded { bound, values, .. } =
            relax(model, &node.fixed, gap, budget.seconds_left(), Care::Quick)
        {
            let bound = bound.max(node.bound);
            formulation.offer(&values, best);
            // Real decisions go before kinks, which they often settle.
            let urgency =
                |c: usize| (0.5 - (values[c] - 0.5).abs()) * if model.columns[c].name.0 == 'z' { 1.0 } else { 100.0 };
            let undecided =
                (0..values.len()).filter(|&c| model.columns[c].binary && node.fixed.iter().all(|entry| entry.0 != c));
            match undecided.max_by(|&a, &b| urgency(a).total_cmp(&urgency(b))).filter(|_| !best.is_within(gap, bound)) {
                Some(column) => open.extend(
                    [false, true].map(|value| Node { bound, fixed: [&node.fixed[..], &[(column, value)]].concat() }),
                ),
                None => closed = closed.min(bound),
            }
        }
        budget.record(best.score.objective);
    }
    let bound = open.iter().fold(closed, |lowest, node| lowest.min(node.bound));
    best.raise_bound(bound);
    bound == f64::INFINITY
}
