//! Closed forms, the balance of mass, and the transpose.

use crate::support::*;
use fastrand::Rng;
use netpde_control::{ControlCost, Problem, Sensor};
use netpde_transport::*;

#[test]
fn a_front_stays_sharp_and_decays_with_its_age() {
    let through = |volume: f64, decay: f64| {
        passed(
            network(
                vec![Pipe { bulk: Reaction { decay, ambient: 0.0 }, ..pipe(0, 1, volume) }],
                &vec![vec![2.0]; 5],
                &vec![vec![0.0, 2.0]; 5],
            ),
            &[1.0],
            1,
        )
    };
    assert_near(&through(4.5, 0.0), &[0.0, 0.0, 0.75, 1.0, 1.0]);
    assert_near(&through(0.5, 0.0), &[0.75, 1.0, 1.0, 1.0, 1.0]);
    assert_near(&through(6.0, 0.1), &[0.0, 0.0, 0.0, (-0.3f64).exp(), (-0.3f64).exp()]);
    assert_near(&through(2.0, 200.0).iter().map(|y| y * 200f64.exp()).collect::<Vec<_>>(), &[0.0, 1.0, 1.0, 1.0, 1.0]);
}

#[test]
fn the_last_water_in_comes_out_first_even_after_a_pause() {
    let flows = [1.0, 1.0, 1.0, 0.0, 0.0, -1.0, -1.0, -1.0, -1.0];
    let pipes = vec![pipe(0, 1, 0.0), pipe(1, 2, 10.0)];
    let network = network(pipes, &flows.map(|flow| vec![flow; 2]), &flows.map(|flow| vec![0.0, 0.0, flow]));
    assert_near(&passed(network, &[1.0, 2.0, 3.0, 9.0], 1), &[1.0, 2.0, 3.0, 3.0, 3.0, 3.0, 2.0, 1.0, 0.0]);
}

#[test]
fn a_loop_within_one_step_is_solved() {
    // 9 of 10 parts come back through a pipe of volume 1: 10·y = 1 + 8·y + (the y before).
    let pipes = vec![pipe(0, 1, 0.0), pipe(1, 2, 0.0), pipe(2, 1, 1.0)];
    let network = network(pipes, &vec![vec![1.0, 10.0, 9.0]; 3], &vec![vec![0.0, 0.0, 1.0]; 3]);
    assert_near(&passed(network, &[1.0], 2), &[0.5, 0.75, 0.875]);
}

#[test]
fn flows_that_do_not_balance_are_refused() {
    let mut network = network(vec![pipe(0, 1, 1.0)], &vec![vec![1.0]; 2], &[vec![0.0, 1.0], vec![0.0, 3.0]]);
    let data = Data { initial: vec![0.0; 2], sources: Vec::new() };
    assert_eq!(Solver::new(network.clone(), &data).err(), Some(Error::Unbalanced { vertex: 1, step: 1, excess: -2.0 }));
    network.tanks = vec![tank(1, 1.5, Mixing::Complete)];
    assert_eq!(Solver::new(network, &data).err(), Some(Error::Unbalanced { vertex: 1, step: 1, excess: -0.5 }));
}

#[test]
fn all_that_is_dosed_leaves_again() {
    let mut checked = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (network, demands) = random_network(rng);
        let data = Data { initial: vec![0.0; network.vertices], sources: Vec::new() };
        let u: Vec<f64> = (0..FLUSHED).map(|k| f64::from(k < DOSED) * rng.f64()).collect();
        let Trace { tank_volumes, tank_contents, .. } = trace(network.clone(), data.clone(), &u, FLUSHED).unwrap();
        let mut solver = Solver::new(network, &data).unwrap();
        let lost = solver.lost(0, &u)[0];
        let rows: Vec<&[f64]> = solver.state(&u).collect();
        let left = rows
            .iter()
            .zip(&demands)
            .flat_map(|(row, demands)| row.iter().zip(demands))
            .map(|(y, demand)| y * demand.max(0.0));
        let stored = tank_contents[0].iter().map(|slug| slug.share * slug.concentration).reduce(|a, b| a + b);
        let kept = tank_volumes[0] * stored.unwrap_or(rows[FLUSHED - 1][1]);
        let (out, dosed) = (left.sum::<f64>() + lost + kept, u.iter().sum::<f64>());
        // A part that no water passes in the end keeps some.
        if demands[FLUSHED - 1][1..].iter().all(|&demand| demand != 0.0) {
            assert!((out / dosed - 1.0).abs() < 1e-11, "seed {seed}: {out} of {dosed}");
            checked += 1;
        }
    }
    assert!(checked > 50, "{checked}");
}

#[test]
fn the_gradient_is_the_transpose_of_the_response() {
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let (mut network, _) = random_network(rng);
        (network.horizon, network.steps, network.controls) =
            (DOSED as f64, 9, vec![booster(1, Dosing::Mass), booster(2, Dosing::Mass)]);
        network.pipes.iter_mut().for_each(|pipe| pipe.bulk.decay = rng.f64() - 0.2);
        let (unit, vertices) = (network.tanks[0].volume, network.vertices);
        let sensor = |probe| Sensor { probe, weight: 1.0.into(), target: (0..9).map(|_| rng.f64()).collect() };
        let cost = Problem {
            sensors: (0..vertices as u32).map(sensor).collect(),
            ..Problem::of(vec![ControlCost::plain(0.0); 2])
        };
        let mut solver = Solver::new(network, &Data { initial: vec![0.3; vertices], sources: Vec::new() }).unwrap();
        let u: Vec<f64> = (0..18).map(|_| rng.f64() * unit).collect();
        let mut objective = |i: usize, by: f64| {
            let moved: Vec<f64> = u.iter().enumerate().map(|(j, u)| u + by * unit * f64::from(i == j)).collect();
            solver.evaluate(&moved, &cost).unwrap().tracking
        };
        let (size, differences): (f64, Vec<f64>) =
            (objective(0, 0.0), (0..18).map(|i| objective(i, 0.5) - objective(i, -0.5)).collect());
        let gradient = solver.gradient(&u, &cost).unwrap();
        assert!(gradient.iter().zip(differences).all(|(a, b)| (a * unit - b).abs() < 1e-11 * size), "seed {seed}");
    }
}

#[test]
fn a_pipe_gives_out_its_contents_in_order_and_keeps_the_rest() {
    let mut network = network(vec![pipe(0, 1, 4.0)], &vec![vec![1.0]; 2], &vec![vec![0.0, 1.0]; 2]);
    let slug = |share, concentration| Slug { share, concentration };
    network.contents = vec![vec![slug(0.625, 2.0), slug(0.375, 6.0)]];
    let data = Data { initial: vec![0.0; 2], sources: Vec::new() };
    let Trace { fluxes, contents, .. } = trace(network, data, &[], 2).unwrap();
    assert_near(fluxes.as_flattened(), &[0.0, 6.0, 0.0, 4.0]);
    assert_eq!(contents, [[slug(0.5, 0.0), slug(0.5, 2.0)]]);
}
