//! What the proofs of optimality rest on: the envelope and the dual bound hold for every plan.

use fastrand::Rng;
use netpde_supply::{Arc, Envelope, Error, Objective, Plan, Problem, Source, Switching, Trajectory, bound_from_tolls};

fn random_problem(rng: &mut Rng) -> Problem {
    let (vertices, count, steps) = (4, 9, 30);
    let maintained = rng.bool();
    let arc = |_| {
        let (from, to, length) = (rng.usize(..vertices - 1), rng.usize(..vertices), 1.0 + rng.f64());
        Arc {
            from,
            to,
            length,
            velocity: 1.0,
            buffer: f64::INFINITY,
            pause: rng.usize(..4) * usize::from(maintained),
            switching: (maintained && rng.bool()).then(|| Switching {
                min_up: 1,
                min_down: 1,
                running_cost: rng.f64(),
            }),
        }
    };
    let arcs: Vec<Arc> = (0..count).map(arc).collect();
    let inflow: Vec<f64> = (0..steps).map(|_| 3.0 * rng.f64()).collect();
    let objective = Objective {
        inventory: f64::from(rng.bool()),
        uniform: (0..count).map(|_| f64::from(rng.bool())).collect(),
        harmonic: vec![1.0; count],
        ..Objective::default()
    };
    Problem {
        sources: vec![Source { vertex: arcs[0].from, lower: inflow.clone(), upper: inflow, total: None }],
        capacity: (0..count * (steps + 1)).map(|_| rng.f64()).collect(),
        dt: 0.5,
        flow: 1.0,
        epsilon: 0.5 + rng.f64(),
        cells: rng.usize(1..=2),
        vertices,
        arcs,
        steps,
        objective,
    }
}

/// Each vertex sends all parts to one arc, which brings the states close to their extremes.
fn random_plan(problem: &Problem, rng: &mut Rng) -> Plan {
    let (mut plan, steadiness) = (Plan::even(problem), rng.usize(1..=problem.steps));
    plan.starts = problem.arcs.iter().map(|arc| rng.usize(..=problem.steps - arc.pause)).collect();
    plan.on = (0..plan.shares.len())
        .map(|i| problem.arcs[i % problem.arcs.len()].switching.is_none() || rng.bool())
        .collect();
    for junction in problem.choices() {
        for steps in plan.shares.chunks_mut(steadiness * problem.arcs.len()) {
            let chosen = junction.leaving[rng.usize(..junction.leaving.len())];
            for shares in steps.chunks_mut(problem.arcs.len()) {
                junction.leaving.iter().for_each(|&e| shares[e] = f64::from(e == chosen));
            }
        }
    }
    plan
}

#[test]
fn no_plan_leaves_the_envelope_or_beats_the_bound() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let problem = random_problem(rng);
        let tolls: Vec<f64> = problem.capacity.iter().map(|_| rng.f64()).collect();
        let (envelope, bound) = (Envelope::new(&problem), bound_from_tolls(&problem, &tolls).unwrap());
        for _ in 0..20 {
            let plan = random_plan(&problem, rng);
            let Trajectory { queue, outflow, .. } = Trajectory::of(&problem, &plan, 0.0);
            for (value, range) in queue.iter().zip(&envelope.queue).chain(outflow.iter().zip(&envelope.outflow)) {
                assert!((range.low - 1e-12..=range.high + 1e-12).contains(value), "seed {seed}");
            }
            assert!(bound <= plan.score(&problem).objective + 1e-12, "seed {seed}");
        }
    }
}

#[test]
fn broken_preconditions_are_errors() {
    let good = random_problem(&mut Rng::with_seed(0));
    assert_eq!(good.check(), Ok(()));
    assert_eq!(Problem { epsilon: 0.4, ..good.clone() }.check(), Err(Error::Unstable));
    assert_eq!(Problem { vertices: 1, ..good.clone() }.check(), Err(Error::Invalid("arcs")));
    assert_eq!(Problem { capacity: vec![1.0], ..good }.check(), Err(Error::Invalid("capacity")));
}
