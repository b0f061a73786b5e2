//! The methods for constraints, on programs whose optimum and multipliers are planted through the optimality conditions.

use crate::support::{Matrix, bound};
use fastrand::Rng;
use netpde_common::budget::Status;
use netpde_control::*;

const INFINITY: f64 = f64::INFINITY;

#[test]
fn planted_programs_come_back_with_their_multipliers_in_any_units() {
    let mut stopped = 0;
    let runs =
        (0..2000).map(|seed| (seed, None, 1e-6)).chain((0..600).map(|seed| (seed, Some(Method::InteriorPoint), 1e-3)));
    for (seed, method, error) in runs {
        let rng = &mut Rng::with_seed(seed);
        let (n, is_linear) = (rng.usize(1..12), seed % 2 == 0);
        let (points, binding) = (n + rng.usize(0..20), if is_linear { n } else { rng.usize(0..=n) });
        let mut unit = || 10f64.powf(16.0 * rng.f64() - 8.0);
        let (units, [state, money]): (Vec<f64>, _) = ((0..n).map(|_| unit()).collect(), [unit(), unit()]);
        let columns: Vec<Vec<f64>> =
            units.iter().map(|unit| (0..points).map(|_| (rng.f64() - 0.3) * state / unit).collect()).collect();
        let planted: Vec<f64> = units.iter().map(|unit| (0.5 + rng.f64()) * unit).collect();
        let multipliers: Vec<f64> = (0..binding).map(|_| (0.1 + rng.f64()) * money / state).collect();
        let control = |c: usize| {
            let beta = if is_linear { 0.0 } else { money / units[c].powi(2) * 10f64.powf(-6.0 * rng.f64()) };
            let price = -beta * planted[c] - multipliers.iter().zip(&columns[c]).map(|(a, b)| a * b).sum::<f64>();
            ControlCost { price, lower: if rng.bool() { 0.0 } else { -INFINITY }, ..ControlCost::plain(beta) }
        };
        let mut cost = Problem::of((0..n).map(control).collect());
        let reading = |p: usize| columns.iter().zip(&planted).map(|(column, u)| column[p] * u).sum::<f64>();
        let limit =
            |p: usize| bound(p as u32, -INFINITY, reading(p) + f64::from(p >= binding) * (0.01 + rng.f64()) * state);
        cost.constraints = (0..points).map(limit).collect();
        let (solution, _) = Matrix::unweighted(columns).solve_with(&cost, method, Surrogates::ALL).unwrap();
        // Free unknowns can lead an interior point astray. It must then say so, and another method takes over.
        if method.is_some() && solution.status == Status::Stopped {
            stopped += 1;
            continue;
        }
        assert_eq!(solution.status, Status::Optimal, "seed {seed}");
        assert!(
            solution.controls.iter().zip(&planted).all(|(u, planted)| (u / planted - 1.0).abs() < error),
            "seed {seed}"
        );
        assert_eq!(solution.binding.len(), binding, "seed {seed}");
        assert!(
            solution.binding.iter().all(|own| (own.shadow_price / multipliers[own.row.constraint] - 1.0).abs() < error),
            "seed {seed}"
        );
    }
    assert!(stopped <= 12, "{stopped}");
}

fn priced(prices: &[f64], lower: f64, upper: f64) -> Problem {
    Problem::of(prices.iter().map(|&price| ControlCost { price, lower, upper, ..ControlCost::plain(0.0) }).collect())
}

#[test]
fn a_conflict_names_only_the_bounds_that_it_rests_on() {
    // y₀ = u₀ + u₁ ≥ 3 and y₁ = u₀ ≤ 1 need u₁ ≥ 2. The third control and the third point have no part in it.
    let matrix = Matrix::unweighted(vec![vec![1.0, 1.0, 0.0], vec![1.0, 0.0, 0.0], vec![0.0, 0.0, 1.0]]);
    let with_most = |most: f64| {
        let constraints = [bound(2, 1.0, INFINITY), bound(0, 3.0, INFINITY), bound(1, -INFINITY, 1.0)].into();
        let mut cost = Problem { constraints, ..priced(&[1.0; 3], 0.0, INFINITY) };
        cost.controls[1].upper = most;
        matrix.clone().solve(&cost).unwrap().0
    };
    assert_eq!((with_most(2.0).status, with_most(2.0 - 1e-7).status), (Status::Optimal, Status::Infeasible));
    let Farkas { rows, controls, miss, .. } = with_most(1.0).farkas.unwrap();
    assert_eq!(
        rows.iter().map(|(row, _)| (row.constraint, row.side)).collect::<Vec<_>>(),
        [(1, Side::Lower), (2, Side::Upper)]
    );
    assert_eq!(controls, [(1, Side::Upper, 0)]);
    assert!((miss - 0.5).abs() < 1e-12);
}

#[test]
fn a_cost_falls_without_end_only_where_nothing_stops_it() {
    // The sensor sees u₀ − u₁, so both can rise together.
    for unit in [1e-9, 1.0, 1e9] {
        let matrix = Matrix::unweighted(vec![vec![unit, 0.0], vec![-unit, 1e-7 * unit]]);
        let sensors = [Sensor { probe: 0, weight: 1.0.into(), target: vec![2.0] }].into();
        let cost = Problem { sensors, ..priced(&[0.0, -unit], 0.0, INFINITY) };
        assert_eq!(matrix.clone().solve(&cost).err(), Some(Error::Unbounded { control: 1, side: Side::Upper }));
        let (far, _) = matrix.solve(&Problem { constraints: [bound(1, -INFINITY, 1e-3)].into(), ..cost }).unwrap();
        assert!(far.status == Status::Optimal && (far.controls[1] * unit / 1e4 - 1.0).abs() < 1e-9, "{far:?}");
    }
}

#[test]
fn a_held_control_meets_the_mean_of_its_block() {
    let columns = (0..5).map(|k| (0..5).map(|i| f64::from(i == k)).collect()).collect();
    let cost = Problem { hold: 2, ..Problem::of(vec![ControlCost { nominal: 1.0, ..ControlCost::plain(1.0) }]) };
    let (solution, _) = Matrix::new(columns, &[1.0, 5.0, 7.0, 3.0, 9.0], vec![0.0]).solve(&cost).unwrap();
    assert!(solution.controls.iter().zip([2.0, 2.0, 3.0, 3.0, 5.0]).all(|(u, right)| (u - right).abs() < 1e-9));
}
