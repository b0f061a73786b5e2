use crate::space::times;
use crate::support::*;
use fastrand::Rng;
use netpde_diffusion::*;
use std::f64::consts::PI;

#[test]
fn each_step_solves_the_assembled_equation() {
    for seed in 0..60 {
        let mut case = Case::random(&mut Rng::with_seed(seed), Some(4));
        let (evaluation, states, _) = case.simulate(&[1.0, 2.0, 0.0, -1.0, 3.0, 0.5, 1.0, 1.0]);
        // With the storage for a weight and the initial state for a target, the cost's matrices are those of time.
        (case.operator.weight, case.data.target) = (case.operator.storage.clone(), case.data.initial.clone());
        let Matrices { stiffness, mass, source, target: mut stored } = case.solver().assemble(&NoFunctions).unwrap();
        for (k, y) in states.chunks_exact(source.len()).enumerate() {
            let (ky, sy) = (times(&stiffness, y), times(&mass, y));
            for i in 0..y.len() {
                let inflow = [0, 3].iter().position(|&v| v == i).map_or(0.0, |c| evaluation.inflow[2 * k + c]);
                assert!((ky[i] + 4.0 * (sy[i] - stored[i]) - source[i] - inflow).abs() < 1e-9, "seed {seed}");
            }
            stored = sy;
        }
    }
}

#[test]
fn the_gradient_is_the_transpose_of_the_response() {
    assert_gradient_is_the_transpose(Some(3));
}

/// The error in the middle of a cooling rod with storage 10, where y = exp(−π²t/10)·sin(πx).
fn cooling_error(intervals: usize, steps: usize) -> f64 {
    let mut rod = Case::new(&[(0, 1, 1.0)], &[0, 1], Some(steps));
    rod.operator.storage = Samples::uniform(10.0).into();
    rod.data.initial = list(&(0..=intervals).map(|i| (PI * i as f64 / intervals as f64).sin()).collect::<Vec<_>>());
    let (_, state, _) = rod.on(intervals).simulate(&vec![0.0; 2 * steps]);
    (state[state.len() - intervals / 2] - (-0.1 * PI * PI).exp()).abs()
}

#[test]
fn the_orders_are_one_in_time_and_two_in_space() {
    assert_order(&[20, 40, 80].map(|steps| cooling_error(1024, steps)), 1.0);
    assert_order(&[4, 8, 16].map(|intervals| cooling_error(intervals, 50_000)), 2.0);
}

#[test]
fn iterations_do_not_grow_with_the_mesh() {
    for steps in [None, Some(20)] {
        let counts = [16, 160, 1600].map(|n| Case::tangle(steps).on(n).solve(Method::Reduced).1);
        assert!(counts.iter().all(|&count| count > 0 && count <= counts[0] + 1), "{counts:?}");
    }
}

#[test]
fn an_offset_changes_nothing_but_the_level() {
    for steps in [None, Some(5)] {
        let with_offset = |offset: f64| {
            let mut case = Case::tangle(steps).on(6);
            (case.beta, case.data.source) = (1e-40, uniform(offset + 0.5));
            (case.data.target, case.data.initial) = (list(&[offset, offset + 1.0, offset]), uniform(offset));
            let Evaluation { controls, inflow, tracking, .. } = case.solve(Method::Reduced).0;
            (controls.iter().map(|u| u - offset).collect::<Vec<_>>(), inflow, tracking)
        };
        let (plain, shifted) = (with_offset(0.0), with_offset(1e9));
        assert!(distance(&shifted.0, &plain.0) < 1e-6 && distance(&shifted.1, &plain.1) < 1e-5);
        assert!(distance(&[shifted.2], &[plain.2]) < 1e-6);
    }
}

#[test]
fn step_times_are_the_decimals_that_people_write() {
    let time = |horizon: f64, steps: usize, k: usize| Time { horizon, steps }.end_of(k - 1);
    assert_eq!([time(1.0, 10, 3), time(0.7, 7, 3), time(3600.0, 7, 7), time(1.0, 3, 1)], [0.3, 0.3, 3600.0, 1.0 / 3.0]);
    assert!((1..=1100).all(|k| time(1.1, 1100, k) == format!("{k}e-3").parse::<f64>().unwrap()));
}
