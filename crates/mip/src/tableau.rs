//! A small model on a dense tableau, where a branch takes a few pivots from the one before.

use crate::model::Model;
use netpde_solvers::tableau::Tableau;

/// On a larger tableau, the first solve alone would take seconds.
const MOST_ENTRIES: usize = 1_500_000;

/// With all rows in the basis. `None` for a model that is too large.
pub(crate) fn tableau_of(model: &Model) -> Option<Tableau> {
    let n = model.columns.len();
    if n == 0 || n.saturating_mul(model.rows.len()) > MOST_ENTRIES {
        return None;
    }
    let mut costs = vec![0.0; n];
    model.objective.terms.iter().for_each(|&(column, cost)| costs[column] = cost);
    let mut tableau = Tableau::new(costs, model.objective.constant);
    for row in &model.rows {
        tableau.add_row(row.linear.terms.iter().copied(), row.linear.constant, row.equality);
    }
    Some(tableau)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::{Care, relax};
    use crate::proof::{Relaxed, judged};
    use good_lp::Expression;

    fn random_model(random: &mut fastrand::Rng) -> Model {
        let mut model = Model::default();
        let columns: Vec<_> = (0..12).map(|j| model.binary(('x', 0, j))).collect();
        let mut combination = || columns.iter().map(|x| x.clone() * f64::from(random.i8(-2..=2))).sum::<Expression>();
        (0..10).for_each(|_| model.at_most(combination(), 0.7));
        model.equal(combination(), 0.3);
        model.objective = model.linear(&combination());
        model
    }

    #[test]
    fn warm_solves_prove_what_an_interior_point_does() {
        let (mut random, mut counts) = (fastrand::Rng::with_seed(1), [0, 0]);
        for _ in 0..40 {
            let model = random_model(&mut random);
            let mut tableau = tableau_of(&model).unwrap();
            for _ in 0..10 {
                let fixed: Vec<_> = (random.usize(5..12)..12).map(|column| (column, random.bool())).collect();
                let ranges = model.ranges(&fixed);
                let (values, multipliers) = tableau.solve(&ranges, f64::INFINITY, |pivots| pivots < 100).unwrap();
                match (judged(&model, &ranges, values, multipliers), relax(&model, &fixed, 1e-8, 9.0, Care::Thorough)) {
                    (Relaxed::Infeasible, Relaxed::Infeasible) => counts[0] += 1,
                    (Relaxed::Bounded { bound, values, .. }, Relaxed::Bounded { bound: expected, .. }) => {
                        assert!((bound - expected).abs() < 1e-6, "{bound} for {expected}");
                        assert!(model.rows.iter().all(|row| row.linear.at(&values) < 1e-8));
                        counts[1] += 1;
                    }
                    _ => panic!("only one of the two finds a feasible point"),
                }
            }
        }
        assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
    }
}
