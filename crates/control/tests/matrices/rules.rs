//! Series, repeats and rules on the controls, where the state is the control itself and the optimum is known.

use crate::support::Matrix;
use netpde_common::budget::Status;
use netpde_control::*;
use netpde_model::Parametrisation;

const INFINITY: f64 = f64::INFINITY;

fn identity(steps: usize) -> Matrix {
    Matrix::convolution([1, 1, steps], &|lag, _, _| f64::from(lag == 0))
}

fn rule(terms: &[(usize, f64)], [lower, upper]: [f64; 2], steps: std::ops::Range<usize>) -> Constraint {
    let terms = terms.iter().map(|&(lag, factor)| Term { variable: Variable::Control(0), lag, factor }).collect();
    Constraint { terms, lower: lower.into(), upper: upper.into(), steps, penalty: INFINITY }
}

fn drawn_to(nominal: Vec<f64>, beta: f64) -> Problem {
    let cost = ControlCost::plain(beta);
    Problem { series: vec![CostSeries { nominal: nominal.into(), ..cost.into() }], ..Problem::of(vec![cost]) }
}

fn assert_near(found: &[f64], right: &[f64], unit: f64) {
    assert!(
        found.len() == right.len() && found.iter().zip(right).all(|(a, b)| (a / unit - b).abs() < 1e-6),
        "{found:?}"
    );
}

#[test]
fn the_spans_of_repeated_blocks_count_their_steps() {
    for (steps, hold, blocks) in
        (1..20).flat_map(|steps| (1..5).flat_map(move |hold| (1..5).map(move |n| (steps, hold, n))))
    {
        let unknowns = Parametrisation { controls: 1, steps, hold, period: steps.min(hold * blocks) };
        assert_eq!(unknowns.spans().collect::<Vec<_>>(), unknowns.gather(vec![1.0; steps]));
        let x: Vec<f64> = (0..unknowns.unknowns()).map(|i| i as f64).collect();
        assert_eq!(unknowns.firsts(&unknowns.spread(&x)), x);
    }
}

#[test]
fn a_repeated_control_meets_the_mean_of_its_steps_within_their_tightest_bound() {
    let mut problem = Problem { repeat: Some(2), ..drawn_to(vec![1.0, 5.0, 2.0, 7.0, 6.0], 1.0) };
    assert_near(&identity(5).solve(&problem).unwrap().0.controls, &[3.0, 6.0, 3.0, 6.0, 3.0], 1.0);
    problem.series[0].upper = vec![9.0, 9.0, 9.0, 4.0, 9.0].into();
    assert_near(&identity(5).solve(&problem).unwrap().0.controls, &[3.0, 4.0, 3.0, 4.0, 3.0], 1.0);
    problem.series[0].lower = vec![0.0, 5.0, 0.0, 0.0, 0.0].into();
    assert_eq!(problem.fault([1, 1, 5]), Some("bounds"));
}

#[test]
fn a_ramp_splits_a_jump_by_each_method_and_in_any_unit() {
    for (unit, most) in [1e-9, 1.0, 1e9].into_iter().flat_map(|unit| [(unit, 0.0), (unit, 2.0)]) {
        let constraints = [rule(&[(0, 1.0), (1, -1.0)], [-most * unit, most * unit], 1..2)].into();
        let problem = Problem { constraints, ..drawn_to(vec![0.0, 10.0 * unit], unit.powi(-2)) };
        for method in [Method::ActiveSet, Method::InteriorPoint] {
            let (solution, _) = identity(2).solve_with(&problem, Some(method), Surrogates::ALL).unwrap();
            assert_eq!(solution.status, Status::Optimal, "{method:?} {unit} {most}");
            assert_near(&solution.controls, &[5.0 - 0.5 * most, 5.0 + 0.5 * most], unit);
            assert_near(&[solution.binding[0].shadow_price], &[5.0 - 0.5 * most], unit.recip());
        }
    }
}

#[test]
fn a_rule_in_a_large_unit_hides_no_miss_of_the_state() {
    let constraints =
        [rule(&[(0, 1e18)], [-INFINITY, 1e19], 0..1), Constraint::on_state(0, [-INFINITY, 1.0], 0..1)].into();
    let (solution, _) = identity(1).solve(&Problem { constraints, ..drawn_to(vec![2.0], 1.0) }).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    assert_near(&solution.controls, &[1.0], 1.0);
}

#[test]
fn soft_rows_are_priced_and_all_misses_are_listed() {
    let soft = Constraint { penalty: 3.0, ..Constraint::on_state(0, [1.0, 4.0], 0..4) };
    let total = rule(&[(0, 1.0), (1, 1.0), (2, 1.0), (3, 1.0)], [-INFINITY, 5.0], 3..4);
    let (mut optimiser, u) = (Optimiser::new(identity(4)), [0.5, 0.0, 1.0, 6.0]);
    let optimiser = optimiser.erased();
    optimiser.adopt(&Problem { constraints: [soft, total].into(), ..Problem::of(vec![ControlCost::plain(0.0)]) });
    assert_eq!(optimiser.penalties(&u), 3.0 * (0.5 + 1.0 + 2.0));
    let mut gradient = [0.0; 4];
    optimiser.add_penalty_gradient(&u, &mut gradient);
    assert_eq!(gradient, [-3.0, -3.0, 0.0, 3.0]);
    let misses = optimiser.misses(&u);
    let found: Vec<_> =
        misses.iter().map(|miss| (miss.row.constraint, miss.row.step, miss.excess, miss.steps)).collect();
    assert_eq!(found, [(0, 1, 1.0, 2), (0, 3, 2.0, 1), (1, 3, 2.5, 1)]);
}

#[test]
fn penalties_alone_are_a_cost_in_any_unit() {
    for (money, most) in [1e-12, 1.0, 1e12].into_iter().flat_map(|money| [(money, 9.0), (money, 2.0)]) {
        let soft =
            |limits, penalty: f64| Constraint { penalty: penalty * money, ..Constraint::on_state(0, limits, 0..3) };
        let constraints = [soft([3.0, INFINITY], 2.0), soft([-INFINITY, most], 1.0)].into();
        let cost = ControlCost { lower: -20.0, upper: 20.0, ..ControlCost::plain(0.0) };
        let (solution, _) = identity(3).solve(&Problem { constraints, ..Problem::of(vec![cost]) }).unwrap();
        assert_eq!(solution.status, Status::Optimal, "{money} {most}");
        assert!(solution.controls.iter().all(|u| (3.0 - 1e-7..most.max(3.0) + 1e-7).contains(u)), "{solution:?}");
    }
}
