//! Riccati's recursion and the realisation, against the convolution that they stand for.

use fastrand::Rng;
use netpde_linalg::realisation::Realisation;
use netpde_linalg::state_space::StateSpace;
use netpde_linalg::vector::{dot, max_abs};
use netpde_solvers::riccati::Riccati;

/// The outputs for the inputs `u`, step after step.
fn simulate(system: &StateSpace, u: &[f64]) -> Vec<f64> {
    let (mut state, mut outputs) = (vec![0.0; system.order()], Vec::new());
    for inputs in u.chunks_exact(system.inputs()) {
        let stacked = [inputs, &state].concat();
        outputs.extend((0..system.outputs.rows()).map(|i| dot(system.outputs.row(i), &stacked)));
        state = (0..system.order()).map(|i| dot(system.dynamics.row(i), &stacked)).collect();
    }
    outputs
}

/// Sums of decays at all rates, with one mode that never decays.
fn diffusive(rng: &mut Rng, outputs: usize, inputs: usize) -> impl Fn(usize, usize, usize) -> f64 + use<> {
    let modes: Vec<Vec<f64>> = (0..20).map(|_| (0..outputs + inputs).map(|_| rng.f64()).collect()).collect();
    move |k, i, j| {
        let decay = |m: usize| (1.0 + (m * m * m) as f64 / 2000.0).powi(-(k as i32));
        modes.iter().enumerate().map(|(m, shape)| shape[i] * shape[outputs + j] * decay(m)).sum()
    }
}

#[test]
fn a_realisation_has_the_impulse_response_to_the_error_asked_for() {
    for seed in 0..12 {
        let rng = &mut Rng::with_seed(seed);
        let sizes @ [steps, outputs, inputs] = [[5, 60, 2000][seed as usize % 3], rng.usize(1..5), rng.usize(1..5)];
        let response = diffusive(rng, outputs, inputs);
        let realisation = Realisation::new(sizes, &response, 100);
        for error in [1e-3, 1e-6] {
            let system = realisation.system(realisation.order(error));
            let read = simulate(&system, &(0..steps * inputs).map(|i| f64::from(i == 0)).collect::<Vec<_>>());
            let miss = max_abs(read.iter().enumerate().map(|(i, y)| y - response(i / outputs, i % outputs, 0)));
            assert!(miss < 30.0 * error * (0..steps).map(|k| response(k, 0, 0)).sum::<f64>(), "seed {seed}: {miss}");
        }
    }
}

#[test]
fn the_recursion_solves_the_kkt_system_in_both_its_forms() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let ([outputs, inputs], hold, stages) = ([(); 2].map(|()| rng.usize(1..7)), rng.usize(1..4), rng.usize(1..12));
        let system =
            Realisation::new([40, outputs, inputs], &diffusive(rng, outputs, inputs), 100).system(rng.usize(1..15));
        let [n, m] = [inputs * stages, outputs * hold * stages];
        let [r, w, a, b] =
            [n, m, n, m].map(|len| (0..len).map(|_| 10f64.powf(4.0 * rng.f64() - 2.0)).collect::<Vec<_>>());
        let mut riccati = Riccati::new(system.lifted(hold), stages);
        assert!(riccati.factorise(&r, &w, &mut || true));
        let [u, y] = riccati.solve(&a, &b);
        let map = |u: &[f64]| {
            simulate(&system, &u.chunks_exact(inputs).flat_map(|block| block.repeat(hold)).collect::<Vec<_>>())
        };
        let column = |j: usize| map(&(0..n).map(|i| f64::from(i == j)).collect::<Vec<_>>());
        let first = max_abs((0..n).map(|j| r[j] * u[j] + dot(&column(j), &y) - a[j]));
        let second = max_abs(map(&u).iter().enumerate().map(|(i, read)| read - y[i] / w[i] - b[i]));
        assert!(first.max(second) < 1e-6 * max_abs(y.iter().chain(&u).copied()), "seed {seed}: {first}, {second}");
    }
}
