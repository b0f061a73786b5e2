//! What a grid keeps of a problem, and what scaling removes from it.

use fastrand::Rng;
use netpde_supply::{Grid, Objective, Plan, Scaled, Schedule, StatedArc, StatedSource, Statement, Subject};

/// One arc, with all amounts times `parts` and all times times `time`.
fn line(inflow: &[(f64, f64)], maintenance: f64, parts: f64, time: f64) -> Statement {
    let rates = |pieces: &[(f64, f64)]| {
        Schedule(pieces.iter().map(|(until, rate)| (until * time, rate * parts / time)).collect())
    };
    let arc = StatedArc {
        ends: [0, 1],
        length: 8.0 * time,
        velocity: 1.0,
        buffer: f64::INFINITY,
        capacity: rates(&[(f64::INFINITY, 7.0)]),
        maintenance: maintenance * time,
        switching: None,
    };
    Statement {
        vertices: 2,
        arcs: vec![arc],
        sources: vec![StatedSource { vertex: 0, lower: rates(inflow), upper: None, total: None }],
        objective: Objective { uniform: vec![1.0], ..Objective::nothing(1) },
        demands: Vec::new(),
        horizon: 168.0 * time,
        steps: None,
        epsilon: None,
        cells: 1,
    }
}

#[test]
fn a_default_grid_counts_every_piece_and_never_shortens_maintenance() {
    let mut random = Rng::with_seed(3);
    for _ in 0..200 {
        let (start, duration, pause) = (160.0 * random.f64(), 10f64.powf(-4.0 * random.f64()), 5.0 * random.f64());
        let [parts, time] = [(); 2].map(|_| 10f64.powf(18.0 * random.f64() - 9.0));
        let statement = line(&[(start, 0.0), (start + duration, 1000.0)], pause, parts, time);
        let (problem, _) = statement.on_grid(Grid::of(&statement).steps as usize).unwrap();
        let entered = problem.dt * problem.sources[0].lower.iter().sum::<f64>();
        assert!((entered / (1000.0 * duration * parts) - 1.0).abs() < 1e-6, "{entered}");
        let spare = problem.arcs[0].pause as f64 - pause * time / problem.dt;
        assert!((-1e-9..1.0).contains(&spare), "{spare}");
    }
}

#[test]
fn given_steps_sample_the_schedule_and_report_the_difference() {
    let statement = Statement { steps: Some(168.0), ..line(&[(8.0, 100.0)], 0.0, 1.0, 1.0) };
    let (_, miscounts) = statement.on_grid(168).unwrap();
    let found: Vec<_> = miscounts.iter().map(|own| (own.subject, own.stated, own.counted)).collect();
    assert_eq!(found, [(Subject::Inflow, 800.0, 900.0)]);
}

#[test]
fn a_default_step_keeps_a_free_flow_within_its_buffer() {
    let mut statement = line(&[(168.0, 5.0)], 0.0, 1.0, 1.0);
    statement.arcs[0].buffer = 1.0;
    assert_eq!(Grid::of(&statement).steps, 168.0 * 5.0);
}

#[test]
fn other_units_scale_to_the_same_numbers() {
    let scaled = |parts: f64, time: f64| {
        let statement = line(&[(30.0, 9.0), (77.0, 2.5)], 3.36, parts, time);
        let Scaled { problem, cost } = Scaled::new(&statement.on_grid(100).unwrap().0).unwrap();
        (Plan::even(&problem).score(&problem).objective, problem.capacity, cost / parts)
    };
    let plain = scaled(1.0, 1.0);
    for (parts, time) in [(1e-9, 1.0), (3e8, 3600.0), (0.7, 1.0 / 24.0)] {
        let other = scaled(parts, time);
        assert_eq!((other.0, &other.1), (plain.0, &plain.1));
        assert!((other.2 / plain.2 - 1.0).abs() < 1e-12);
    }
}
