//! Choosing controls, against solving every set.

use crate::support::{Matrix, bound};
use fastrand::Rng;
use netpde_common::budget::{Budget, Status, Unobserved};
use netpde_control::*;

fn objective(matrix: &Matrix, cost: &Problem, set: &[usize]) -> f64 {
    let part = Matrix::unweighted(set.iter().map(|&c| matrix.columns[c].clone()).collect());
    let cost = Problem { controls: set.iter().map(|&c| cost.controls[c]).collect(), ..cost.clone() };
    let (solution, _) = part.clone().solve(&cost).unwrap();
    if solution.status == Status::Optimal { part.objective(&cost, &solution.controls) } else { f64::INFINITY }
}

fn choose(matrix: &Matrix, cost: &Problem, size: impl Into<Option<usize>>, effort: Effort) -> Selection {
    let (mut optimiser, observer) = (Optimiser::new(matrix.clone()), &mut Unobserved);
    let budget = &mut Budget::new(observer, usize::MAX, f64::INFINITY);
    select(&mut Injections::new(optimiser.erased(), cost, Default::default()), size.into(), effort, budget).unwrap()
}

fn random_problem(rng: &mut Rng, count: usize, points: u32) -> (Matrix, Problem) {
    let matrix = Matrix::unweighted((0..count).map(|_| (0..points).map(|_| rng.f64() - 0.3).collect()).collect());
    let most = [0.5, 100.0][rng.usize(0..2)];
    let control = |_| ControlCost {
        beta: 0.1 * rng.f64(),
        nominal: rng.f64(),
        price: 0.1 * rng.f64(),
        lower: 0.1 * rng.f64() - 0.05,
        upper: most,
    };
    let mut cost = Problem::of((0..count).map(control).collect());
    cost.sensors =
        (0..points).map(|probe| Sensor { probe, weight: 1.0.into(), target: vec![2.0 * rng.f64()] }).collect();
    (matrix, cost)
}

#[test]
fn the_proved_set_is_the_best_of_all() {
    let (mut infeasible, mut beyond_heuristic) = (0, 0);
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (size, (matrix, mut cost)) = (rng.usize(1..6), random_problem(rng, 11, 8));
        cost.constraints = (0..rng.u32(0..4)).map(|point| bound(point, 0.6, 0.7)).collect();
        let sets = (0u32..1 << 11).filter(|set| set.count_ones() as usize == size);
        let members = |set: u32| (0..11).filter(|c| set >> c & 1 == 1).collect::<Vec<_>>();
        let best = sets.map(|set| objective(&matrix, &cost, &members(set))).fold(f64::INFINITY, f64::min);
        let (found, guessed) =
            (choose(&matrix, &cost, size, Effort::Proof), choose(&matrix, &cost, size, Effort::Heuristic));
        assert_eq!(found.status, if best.is_finite() { Status::Optimal } else { Status::Infeasible }, "seed {seed}");
        assert!(best.is_infinite() || (objective(&matrix, &cost, &found.chosen) - best).abs() < 1e-8, "seed {seed}");
        assert!(guessed.bound <= best + 1e-8 && guessed.cost >= best - 1e-8, "seed {seed}");
        infeasible += usize::from(best.is_infinite());
        beyond_heuristic += usize::from(guessed.cost > best + 1e-6);
    }
    assert!(infeasible > 0 && beyond_heuristic > 0, "{infeasible}, {beyond_heuristic}");
}

#[test]
fn with_fixed_costs_the_proved_set_is_the_best_of_any_size() {
    let mut sizes = Vec::new();
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (matrix, mut cost) = random_problem(rng, 9, 8);
        cost.constraints = (0..rng.u32(0..4)).map(|point| bound(point, 0.6, 0.7)).collect();
        cost.controls.iter_mut().filter(|_| seed % 2 == 0).for_each(|own| own.lower = 0.0);
        cost.fixed_costs = (0..9).map(|c| (c > 0).then(|| 0.5 * rng.f64())).collect();
        let whole = |set: &[usize]| {
            objective(&matrix, &cost, set) + set.iter().filter_map(|&c| cost.fixed_costs[c]).sum::<f64>()
        };
        let members = |set: u32| (0..9).filter(|c| set >> c & 1 == 1).collect::<Vec<_>>();
        let best = (1..1 << 9).step_by(2).map(|set| whole(&members(set))).fold(f64::INFINITY, f64::min);
        let found = choose(&matrix, &cost, None, Effort::Proof);
        assert_eq!(found.status, if best.is_finite() { Status::Optimal } else { Status::Infeasible }, "seed {seed}");
        assert!(
            best.is_infinite() || (whole(&found.chosen) - best).abs().max((found.cost - best).abs()) < 1e-8,
            "seed {seed}"
        );
        sizes.push(found.chosen.len());
    }
    assert!((2..6).all(|size| sizes.contains(&size)), "{sizes:?}");
}

#[test]
fn a_search_that_is_cut_short_is_local() {
    let (matrix, mut cost) = random_problem(&mut Rng::with_seed(1), 60, 40);
    cost.controls.fill(ControlCost::plain(1e-3));
    let found = choose(&matrix, &cost, 14, Effort::Proof);
    assert_eq!((found.status, found.chosen.len()), (Status::Local, 14));
    assert!(
        found.bound > 0.0
            && found.bound < found.cost
            && (objective(&matrix, &cost, &found.chosen) - found.cost).abs() < 1e-9
    );
}

#[test]
fn single_controls_come_in_their_true_order_also_over_time() {
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let (count, steps, unit) = (14, 12, 10f64.powi(rng.i32(-6..=6)));
        let gains: Vec<[f64; 2]> = (0..2 * count).map(|_| [unit * rng.f64(), rng.f64()]).collect();
        let response =
            |lag: usize, probe: usize, c: usize| gains[2 * c + probe][0] * gains[2 * c + probe][1].powi(lag as i32);
        let mut matrix = Matrix::convolution([count, 2, steps], &response);
        (matrix.is_time_invariant, matrix.operations) = (rng.bool(), 10f64.powi(rng.i32(2..=7)));
        let control = ControlCost { lower: 0.0, upper: 3.0 / unit, ..ControlCost::plain(0.1 * unit * unit) };
        let sensors = [Sensor { probe: 0, weight: 1.0.into(), target: (0..steps).map(|_| rng.f64()).collect() }].into();
        let constraints = [Constraint::on_state(1, [0.2, 5.0], 3..steps)].into();
        let hold = rng.usize(1..6);
        let repeat = rng.bool().then(|| hold * rng.usize(1..4));
        let problem = Problem { hold, repeat, sensors, constraints, ..Problem::of(vec![control; count]) };
        let alone = |c: usize| {
            let (part, problem) = (
                Matrix::convolution([1, 2, steps], &|lag, p, _| response(lag, p, c)),
                Problem { controls: vec![control], ..problem.clone() },
            );
            let (solution, _) = part.clone().solve(&problem).unwrap();
            (solution.status == Status::Optimal).then(|| part.objective(&problem, &solution.controls))
        };
        let mut costs: Vec<f64> = (0..count).filter_map(alone).collect();
        costs.sort_by(f64::total_cmp);
        let found = choose(&matrix, &problem, 1, Effort::Proof);
        assert_eq!((found.status, found.alternatives.len()), (Status::Optimal, costs.len().min(10)), "seed {seed}");
        for ((set, cost), expected) in found.alternatives.iter().zip(costs) {
            assert!(
                (cost / expected - 1.0).abs() < 1e-7 && (alone(set[0]).unwrap() / cost - 1.0).abs() < 1e-7,
                "seed {seed}"
            );
        }
    }
}
