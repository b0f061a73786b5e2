//! Paced and set-point boosters.

use crate::support::*;
use fastrand::Rng;
use netpde_common::budget::{Budget, Status, Unobserved};
use netpde_control::{Constraint, ControlCost, Options, Problem, Sensor, Solution};
use netpde_transport::*;

/// Water of 0.5 passes the vertices 1, 2 and 3 with the flow 2, and loses half of its substance between them.
fn line(controls: Vec<Booster>, set_points: Vec<(u32, Series)>) -> Solver {
    let halving = |from| Pipe { bulk: Reaction { decay: 2f64.ln(), ambient: 0.0 }, ..pipe(from, from + 1, 2.0) };
    let network = network(
        vec![pipe(0, 1, 0.0), halving(1), halving(2)],
        &vec![vec![2.0; 3]; 6],
        &vec![vec![0.0, 0.0, 0.0, 2.0]; 6],
    );
    let sources = vec![Source { vertex: 0, kind: SourceKind::Added, series: Series::constant(vec![0.5]) }];
    Solver::new(Network { controls, set_points, ..network }, &Data { initial: vec![0.0; 4], sources }).unwrap()
}

/// Constant doses of at most `upper` must bring the last vertex to 1.
fn solved(solver: &mut Solver, prices: &[f64], upper: f64) -> (Solution, f64) {
    let costs = prices.iter().map(|&price| ControlCost { price, lower: 0.0, upper, ..ControlCost::plain(0.0) });
    let constraints = [Constraint::on_state(3, [1.0, f64::INFINITY], 3..6)].into();
    let problem = Problem { hold: 6, constraints, ..Problem::of(costs.collect()) };
    let solution =
        solver.solve(&problem, Options::new(1e-9), &mut Budget::new(&mut Unobserved, 1000, f64::INFINITY)).unwrap();
    let cost = solver.evaluate(&solution.controls, &problem).unwrap().control_cost;
    (solution, cost)
}

#[test]
fn each_kind_pays_for_the_same_grams() {
    for (dosing, value, status) in [
        (Dosing::Mass, 7.0, Status::Optimal),
        (Dosing::FlowPaced, 3.5, Status::Optimal),
        (Dosing::SetPoint, 4.0, Status::Local),
    ] {
        let (solution, cost) = solved(&mut line(vec![booster(1, dosing)], Vec::new()), &[1.0], 99.0);
        assert_eq!(solution.status, status);
        assert_near(&[solution.controls[0], cost], &[value, 42.0]);
    }
}

#[test]
fn the_cheaper_of_two_set_points_does_the_work() {
    let both = || line(vec![booster(1, Dosing::SetPoint), booster(2, Dosing::SetPoint)], Vec::new());
    // In the first step, the second one meets clean water.
    assert_near(&[solved(&mut both(), &[1.0, 1.0], 99.0).1], &[2.0 * (2.0 + 5.0 * 1.75)]);
    assert_near(&[solved(&mut both(), &[1.0, 9.0], 99.0).1], &[42.0]);
}

#[test]
fn a_dose_passes_a_given_set_point_that_is_too_low() {
    let given = |vertex| vec![(vertex, Series::constant(vec![1.5]))];
    let (behind, _) = solved(&mut line(vec![booster(1, Dosing::FlowPaced)], given(2)), &[1.0], 99.0);
    let (ahead, _) = solved(&mut line(vec![booster(2, Dosing::FlowPaced)], given(1)), &[1.0], 99.0);
    assert_eq!([behind.status, ahead.status], [Status::Local, Status::Optimal]);
    assert_near(&[behind.controls[0], ahead.controls[0]], &[3.5, 1.25]);
}

#[test]
fn a_set_point_that_cannot_go_high_enough_is_infeasible() {
    let (solution, _) = solved(&mut line(vec![booster(1, Dosing::SetPoint)], Vec::new()), &[1.0], 3.9);
    assert_eq!(solution.status, Status::Infeasible);
    assert_near(&[solution.controls[0], solution.farkas.unwrap().miss], &[3.9, 0.025]);
}

#[test]
fn a_set_point_within_a_loop_adds_only_what_is_missing() {
    let pipes = vec![pipe(0, 1, 0.0), pipe(1, 2, 0.0), pipe(2, 1, 0.0)];
    let network = network(pipes, &vec![vec![1.0, 10.0, 9.0]; 2], &vec![vec![0.0, 0.0, 1.0]; 2]);
    let sources = vec![Source { vertex: 0, kind: SourceKind::Added, series: Series::constant(vec![1.0]) }];
    let controls = vec![booster(2, Dosing::SetPoint)];
    let mut solver = Solver::new(Network { controls, ..network }, &Data { initial: vec![0.0; 3], sources }).unwrap();
    solver.evaluate(&[3.0, 0.5], &Problem::of(vec![ControlCost::plain(0.0)])).unwrap();
    assert_near(&solver.mass_flows(0, &[3.0, 0.5]), &[2.0, 0.0]);
    assert_near(&solver.state(&[3.0, 0.5]).map(|row| row[1]).collect::<Vec<_>>(), &[2.8, 1.0]);
}

#[test]
fn the_gradient_is_that_of_the_true_cost() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let (mut network, _) = random_network(rng);
        let kinds = [Dosing::FlowPaced, Dosing::SetPoint];
        network.controls = vec![booster(1, kinds[rng.usize(0..2)]), booster(2, kinds[rng.usize(0..2)])];
        network.set_points = vec![(rng.u32(1..3), Series::constant(vec![0.45]))];
        (network.horizon, network.steps) = (DOSED as f64, 9);
        network.pipes.iter_mut().for_each(|pipe| pipe.bulk = Reaction { decay: rng.f64(), ambient: 0.1 });
        let (price, vertices) = (1.0 / network.tanks[0].volume, network.vertices);
        let sensor = |probe| Sensor { probe, weight: 1.0.into(), target: (0..9).map(|_| rng.f64()).collect() };
        let controls = vec![ControlCost { price, ..ControlCost::plain(0.1) }; 2];
        let cost = Problem { sensors: (0..vertices as u32).map(sensor).collect(), ..Problem::of(controls) };
        let mut solver = Solver::new(network, &Data { initial: vec![0.3; vertices], sources: Vec::new() }).unwrap();
        let u: Vec<f64> = (0..18).map(|_| rng.f64()).collect();
        let mut objective = |i: usize, by: f64| {
            let moved: Vec<f64> = u.iter().enumerate().map(|(j, u)| u + by * f64::from(i == j)).collect();
            solver.evaluate(&moved, &cost).map(|found| found.tracking + found.control_cost).unwrap()
        };
        let differences: Vec<f64> = (0..18).map(|i| (objective(i, 1e-7) - objective(i, -1e-7)) / 2e-7).collect();
        let size = objective(0, 0.0);
        let gradient = solver.gradient(&u, &cost).unwrap();
        assert!(gradient.iter().zip(differences).all(|(a, b)| (a - b).abs() < 1e-7 * size), "seed {seed}");
    }
}

#[test]
fn a_mass_flow_is_lost_while_its_pump_stands() {
    let pumped = |values: Vec<f64>| Series { ends: vec![0.25, 1.0], values };
    let steady = network(vec![pipe(0, 1, 0.0)], &[vec![0.0]], &[vec![0.0; 2]]);
    let (flows, demands) = (pumped(vec![2.0, 0.0]), pumped(vec![0.0, 2.0, 0.0, 0.0]));
    let network = Network { flows, demands, controls: vec![booster(1, Dosing::Mass)], ..steady };
    let mut solver = Solver::new(network, &Data { initial: vec![0.0; 2], sources: Vec::new() }).unwrap();
    assert_near(&solver.lost(0, &[6.0]), &[4.5]);
    assert_near(solver.state(&[6.0]).next().unwrap(), &[0.0, 3.0]);
}
