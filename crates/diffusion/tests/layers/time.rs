use crate::space::times;
use crate::support::*;
use fastrand::Rng;
use netpde_control::Sensor;
use netpde_diffusion::*;
use netpde_linalg::vector::max_abs;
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
fn cooling_error(intervals: usize, steps: usize, order: u8) -> f64 {
    let rod = Case::new(&[(0, 1, 1.0)], &[0, 1], Some(steps));
    let mut rod = if order == 2 { rod.in_second_order() } else { rod };
    rod.operator.storage = uniform(10.0);
    rod.data.initial = list(&(0..=intervals).map(|i| (PI * i as f64 / intervals as f64).sin()).collect::<Vec<_>>());
    let (_, state, _) = rod.on(intervals).simulate(&vec![0.0; 2 * steps]);
    (state[state.len() - intervals / 2] - (-0.1 * PI * PI).exp()).abs()
}

#[test]
fn the_orders_are_one_or_two_in_time_and_two_in_space() {
    assert_order(&[20, 40, 80].map(|steps| cooling_error(1024, steps, 1)), 1.0);
    assert_order(&[16, 32, 64].map(|steps| cooling_error(8192, steps, 2)), 2.0);
    assert_order(&[4, 8, 16].map(|intervals| cooling_error(intervals, 50_000, 1)), 2.0);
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
    let time = |horizon: f64, steps: usize, k: usize| {
        Time { horizon, steps, second_order: false, periodic: false }.end_of(k - 1)
    };
    assert_eq!([time(1.0, 10, 3), time(0.7, 7, 3), time(3600.0, 7, 7), time(1.0, 3, 1)], [0.3, 0.3, 3600.0, 1.0 / 3.0]);
    assert!((1..=1100).all(|k| time(1.1, 1100, k) == format!("{k}e-3").parse::<f64>().unwrap()));
}

#[test]
fn a_step_of_second_order_does_not_ring() {
    // With steps from far below the rod's time scale to far above it, a held end and a flux both fill it from below.
    for (injects, decades) in
        [false, true].into_iter().flat_map(|injects| (-3..=4).map(move |decades| (injects, decades)))
    {
        let mut rod = Case::new(&[(0, 1, 1.0)], &[0], Some(12)).in_second_order().on(400);
        rod.domain().injects = vec![injects];
        (rod.operator.storage, rod.operator.reaction) = (uniform(10f64.powi(decades)), uniform(0.5));
        let (evaluation, states, _) = rod.simulate(&[1.0; 12]);
        let at_end: Vec<f64> = states.iter().step_by(401).copied().collect();
        assert!(at_end.windows(2).all(|pair| pair[1] >= pair[0] - 1e-12), "{decades}: {at_end:?}");
        assert!(evaluation.inflow.windows(2).all(|pair| pair[1] <= pair[0] + 1e-9), "{decades}: {evaluation:?}");
        let (top, frames) = (at_end[11], states.chunks_exact(401));
        assert!(frames.flatten().all(|&y| (-0.02 * top..=top + 1e-12).contains(&y)), "{decades}");
    }
}

#[test]
fn what_enters_is_what_is_stored_in_either_order() {
    for second_order in [false, true] {
        let mut case = Case::new(&[(0, 1, 1.0), (1, 2, 2.0)], &[0, 2], Some(4)).on(1);
        case.domain().time = Some(Time { horizon: 1.0, steps: 4, second_order, periodic: false });
        (case.domain().injects, case.data.lumped_sources) = (vec![false, true], vec![0.3]);
        case.domain().lumps = vec![Lump { vertex: 1, storage: 5.0, reaction: 0.0 }];
        let (evaluation, y, _) = case.simulate(&[1.0, 2.0, 0.0, -1.0, 3.0, 0.5, 1.0, 1.0]);
        let stored = 0.5 * y[9] + (1.5 + 5.0) * y[10] + y[11];
        assert!((0.25 * evaluation.inflow.iter().sum::<f64>() + 0.3 - stored).abs() < 1e-13);
    }
}

#[test]
fn a_long_rod_has_the_optimum_of_the_part_that_its_controls_reach() {
    // Beyond 30 lengths, less than e⁻²⁰⁰ arrives within the horizon. The short rod is too small to have parts left out.
    let rod = |edges: u32, injects: bool, sensors: &[Sensor]| {
        let mut case = Case::new(&(0..edges).map(|v| (v, v + 1, 1.0)).collect::<Vec<_>>(), &[0, 2], Some(20));
        (case.domain().injects, case.sensors) = (vec![false, injects], sensors.into());
        case.on(32).solve(Method::Reduced).0.inflow
    };
    let far = [Sensor { probe: 6, weight: 1e6.into(), target: vec![0.0; 20] }];
    for (injects, sensors) in [(false, &[][..]), (true, &[]), (false, &far)] {
        let (long, short) = (rod(400, injects, sensors), rod(30, injects, sensors));
        let error = max_abs(long.iter().zip(&short).map(|(a, b)| a - b)) / max_abs(short);
        assert!(error < 1e-6, "{injects}, {}: {error}", sensors.len());
    }
}

#[test]
fn a_periodic_state_is_what_many_periods_come_to() {
    for (seed, second_order) in [(0, false), (1, true), (2, false), (3, true)] {
        let (mut case, periods) = (Case::new(&[(0, 1, 0.7), (1, 2, 0.4), (1, 3, 0.2)], &[0], Some(5)).on(3 + seed), 60);
        let u: Vec<f64> = (0..5).map(|k| ((k * k + seed) as f64).sin()).collect();
        case.domain().time = Some(Time { horizon: 1.0, steps: 5, second_order, periodic: true });
        let periodic = case.simulate(&u).1;
        case.domain().time = Some(Time { horizon: periods as f64, steps: 5 * periods, second_order, periodic: false });
        (case.data.source_schedule, case.data.target_schedule) = (vec![1.0; 5 * periods], vec![1.0; 5 * periods]);
        let long = case.simulate(&u.repeat(periods)).1;
        assert!(distance(&periodic, &long[long.len() - periodic.len()..]) < 1e-12, "seed {seed}");
    }
}
