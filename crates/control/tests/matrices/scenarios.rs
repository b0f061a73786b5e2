//! Several matrices as one plant, very many soft rows, and best efforts.

use crate::support::{Matrix, bound};
use fastrand::Rng;
use netpde_common::budget::{Budget, Status, Unobserved};
use netpde_control::*;
use netpde_model::checks::{dot_product_error, taylor_error};
use netpde_model::{Model, Scenario, Scenarios};

#[test]
fn scenarios_pass_the_tests_of_any_model() {
    let rng = &mut Rng::with_seed(0);
    let [first, second] = [(); 2].map(|()| (0..6).map(|_| (0..12).map(|_| rng.f64()).collect()).collect::<Vec<_>>());
    let member = |columns: &Vec<Vec<f64>>, origin: f64, probability: f64, leader: usize| Scenario {
        plant: Matrix::new(columns.clone(), &[origin; 6], vec![origin, 0.0]),
        probability,
        leader,
    };
    let mut all = Scenarios::new(
        vec![member(&first, 1.0, 0.5, 0), member(&second, 3.0, 0.0, 1), member(&first, -2.0, 0.5, 0)],
        4,
    );
    let probes = [9, 0, 5, 9, 3];
    assert!(dot_product_error(&mut all, &probes) < 1e-13 && taylor_error(&mut all, &probes) < 1e-13);
    // A deviation of 0 is the control 1, which the last scenario counts as 3.
    assert_eq!(all.observe(&[0.0; 6], &[9]), member(&first, -2.0, 0.0, 0).plant.observe(&[3.0, 0.0].repeat(3), &[1]));
}

#[test]
fn thousands_of_soft_rows_give_their_quantile_in_any_unit() {
    // From 11,000 rows on, a sample comes first.
    for (seed, unit, count) in [(0, 1e-6, 5), (1, 1.0, 5), (2, 1e6, 5), (3, 1e-6, 60), (4, 1e6, 60)] {
        let (rng, steps) = (&mut Rng::with_seed(seed), 600);
        let limits: Vec<Vec<f64>> = (0..count).map(|_| (0..steps).map(|_| unit * rng.f64()).collect()).collect();
        let soft = |lower: &Vec<f64>| Constraint {
            lower: lower.clone().into(),
            penalty: 1.0,
            ..Constraint::on_state(0, [0.0, f64::INFINITY], 0..steps)
        };
        // The control rises until the rows that it misses cost less than its price: 600.3 of them.
        let cost = ControlCost { price: 1.0005, lower: 0.0, ..ControlCost::plain(0.0) };
        let problem =
            Problem { hold: steps, constraints: limits.iter().map(soft).collect(), ..Problem::of(vec![cost]) };
        let (solution, _) =
            Matrix::convolution([1, 1, steps], &|lag, _, _| f64::from(lag == 0)).solve(&problem).unwrap();
        let mut sorted = limits.concat();
        sorted.sort_by(f64::total_cmp);
        assert_eq!(solution.status, Status::Optimal);
        assert!((solution.controls[0] / sorted[sorted.len() - 601] - 1.0).abs() < 1e-6, "{unit}");
    }
}

#[test]
fn a_best_effort_has_the_least_sum_of_misses_and_then_the_least_cost() {
    // The second row gains twice what the first loses, up to 3. The other control only has a price.
    let matrix = Matrix::unweighted(vec![vec![1.0, 2.0], vec![0.0, 0.0]]);
    let cost = ControlCost { price: 1.0, lower: 0.5, ..ControlCost::plain(0.0) };
    let constraints = [bound(0, f64::NEG_INFINITY, 1.0), bound(1, 6.0, f64::INFINITY)].into();
    let (problem, observer) = (Problem { constraints, ..Problem::of(vec![cost; 2]) }, &mut Unobserved);
    let (mut optimiser, budget) = (Optimiser::new(matrix), &mut Budget::new(observer, 1000, f64::INFINITY));
    let mut solution = optimiser.erased().minimise(&problem, Options::new(1e-9), None, budget).unwrap();
    assert!(optimiser.erased().make_best_effort(&problem, &mut solution, Options::new(1e-9), budget));
    assert_eq!(solution.status, Status::Infeasible);
    assert!((solution.controls[0] - 3.0).abs() < 1e-7 && (solution.controls[1] - 0.5).abs() < 1e-4, "{solution:?}");
}
