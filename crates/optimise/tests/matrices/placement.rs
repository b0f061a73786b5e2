//! Choosing controls, against solving every set.

use crate::support::{Matrix, bound};
use fastrand::Rng;
use netpde_linalg::budget::{Budget, Status, Unobserved};
use netpde_optimise::*;

fn objective(matrix: &Matrix, cost: &Cost, set: &[usize]) -> f64 {
    let part = Matrix::unweighted(set.iter().map(|&c| matrix.columns[c].clone()).collect());
    let cost = cost.relaxed(set, &[], |_| true).0;
    let (solution, _) = part.clone().solve(&cost).unwrap();
    let mut optimiser = Optimiser::new(part);
    optimiser.adopt(&cost);
    let value = optimiser.sense(&solution.controls).cost + cost.value(&solution.controls)[0];
    if solution.status == Status::Optimal { value } else { f64::INFINITY }
}

fn choose(matrix: &Matrix, cost: &Cost, size: usize, effort: Effort) -> Placement {
    let (mut optimiser, observer) = (Optimiser::new(matrix.clone()), &mut Unobserved);
    let budget = &mut Budget::new(observer, usize::MAX, f64::INFINITY);
    let idle = cost.sensors.iter().map(|own| 0.5 * own.weight * own.target[0].powi(2)).sum();
    place(&mut Table::new(&mut optimiser, cost, idle, budget).unwrap().unwrap(), size, effort, budget).unwrap()
}

fn random_problem(rng: &mut Rng, count: usize, points: u32) -> (Matrix, Cost) {
    let matrix = Matrix::unweighted((0..count).map(|_| (0..points).map(|_| rng.f64() - 0.3).collect()).collect());
    let most = [0.5, 100.0][rng.usize(0..2)];
    let control = |_| ControlCost {
        beta: 0.1 * rng.f64(),
        nominal: rng.f64(),
        price: 0.1 * rng.f64(),
        lower: 0.1 * rng.f64() - 0.05,
        upper: most,
    };
    let mut cost = Cost::of((0..count).map(control).collect());
    cost.sensors = (0..points).map(|point| Sensor { point, weight: 1.0, target: vec![2.0 * rng.f64()] }).collect();
    (matrix, cost)
}

#[test]
fn the_proved_set_is_the_best_of_all() {
    let (mut infeasible, mut beyond_heuristic) = (0, 0);
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let (size, (matrix, mut cost)) = (rng.usize(1..6), random_problem(rng, 11, 8));
        cost.state_bounds = (0..rng.u32(0..4)).map(|point| bound(point, 0.6, 0.7)).collect();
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
