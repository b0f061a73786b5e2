//! Small random plants. Maintenance is checked against trying every start, and savings against differences.

use netpde_common::budget::{Budget, Status, Unobserved};
use netpde_planning::{Arc, Job, Order, Problem, Solution, Source, solve};

const STEPS: usize = 10;

fn plant(random: &mut fastrand::Rng, jobs: usize) -> Problem {
    let ends = [(0, 1), (0, 1), (1, 2), (1, 3), (2, 3), (2, 1)];
    let arcs = ends.iter().enumerate().map(|(e, &(from, to))| {
        let (rate, pause, first) = (f64::from(random.u8(1..5)), random.usize(1..4), random.usize(..4));
        let working: Vec<f64> = (0..STEPS).map(|j| (j == 0 || random.u8(..5) > 0).into()).collect();
        Arc {
            from,
            to,
            capacity: working.iter().map(|share| share * rate).collect(),
            working,
            delay: random.usize(..3),
            buffer: random.u8(2..9).into(),
            stock: random.u8(..3).into(),
            cost: random.i8(-1..4).into(),
            job: (e < jobs).then(|| Job { pause, first, last: random.usize(first..=STEPS - pause) }),
        }
    });
    let arcs = arcs.collect();
    let source = Source { vertex: 0, lower: vec![random.u8(..3).into(); STEPS], upper: vec![6.0; STEPS], total: None };
    let orders =
        (0..3).map(|_| Order { vertex: 3, step: random.usize(..STEPS), quantity: random.u8(..15).into() }).collect();
    Problem {
        steps: STEPS,
        vertices: 4,
        arcs,
        sources: vec![source],
        orders,
        holding: 0.25,
        backlog: 3.0,
        crews: random.usize(1..3),
    }
}

fn solved(problem: &Problem, iterations: usize) -> Solution {
    solve(problem, 1e-9, &|_, _, _, _| None, &mut Budget::new(&mut Unobserved, iterations, f64::INFINITY)).unwrap()
}

fn optimum(problem: &Problem) -> f64 {
    let solution = solved(problem, usize::MAX);
    assert!(matches!(solution.status, Status::Optimal | Status::Infeasible), "{:?}", solution.status);
    if solution.status == Status::Optimal { solution.replay.costs.total() } else { f64::INFINITY }
}

/// Turns one job after another into steps without capacity.
fn by_enumeration(problem: &Problem, busy: [usize; STEPS]) -> f64 {
    let Some((e, job)) = problem.arcs.iter().enumerate().find_map(|(e, arc)| Some((e, arc.job?))) else {
        return optimum(problem);
    };
    (job.first..=job.last).fold(f64::INFINITY, |least, start| {
        let (mut fixed, mut busy) = (problem.clone(), busy);
        fixed.arcs[e].job = None;
        fixed.arcs[e].capacity[start..][..job.pause].fill(0.0);
        busy[start..][..job.pause].iter_mut().for_each(|crews| *crews += 1);
        if busy.iter().all(|&crews| crews <= problem.crews) { least.min(by_enumeration(&fixed, busy)) } else { least }
    })
}

#[test]
fn maintenance_is_where_enumeration_puts_it() {
    let (mut random, mut counts) = (fastrand::Rng::with_seed(1), [0; 2]);
    for round in 0..300 {
        let problem = plant(&mut random, 1 + round % 4);
        let (found, expected) = (optimum(&problem), by_enumeration(&problem, [0; STEPS]));
        assert!(found == expected || (found - expected).abs() < 1e-7, "round {round}: {found} for {expected}");
        counts[usize::from(found.is_finite())] += 1;
    }
    assert!(counts.iter().all(|&count| count > 25), "{counts:?}");
}

#[test]
fn savings_are_the_slopes_towards_more() {
    let (mut random, mut above_zero) = (fastrand::Rng::with_seed(2), 0);
    for _ in 0..200 {
        let problem = plant(&mut random, 0);
        let Solution { savings: Some(savings), replay, .. } = solved(&problem, usize::MAX) else { continue };
        for (e, own) in savings.iter().enumerate() {
            let (mut faster, mut roomier, more) = (problem.clone(), problem.clone(), 1.0 / 1024.0);
            faster.arcs[e]
                .capacity
                .iter_mut()
                .zip(&problem.arcs[e].working)
                .for_each(|(most, time)| *most += more * time);
            roomier.arcs[e].buffer += more;
            for (saving, changed) in [(own.capacity, faster), (own.buffer, roomier)] {
                let slope = (replay.costs.total() - optimum(&changed)) / more;
                assert!((saving - slope).abs() < 1e-7, "{saving} for {slope}");
                above_zero += usize::from(saving > 0.0);
            }
        }
    }
    assert!(above_zero > 200);
}

#[test]
fn a_solve_that_stops_at_once_still_has_a_plan_and_a_bound() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..200 {
        let mut problem = plant(&mut random, round % 2);
        problem.sources[0].lower.fill(0.0);
        let (early, least) = (solved(&problem, 0), optimum(&problem));
        assert!(early.replay.breaches.is_empty(), "{:?}", early.replay.breaches);
        assert!(early.bound.unwrap() <= least + 1e-9 && least <= early.replay.costs.total() + 1e-9);
    }
}
