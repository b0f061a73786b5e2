//! Closed forms, the balance of mass, and the transpose.

use fastrand::Rng;
use netpde_control::{ControlCost, Problem, Sensor};
use netpde_transport::*;

fn pipe(from: u32, to: u32, volume: f64) -> Pipe {
    Pipe { ends: [from, to], volume, decay: 0.0, wall: None }
}

/// Vertex 0 is a reservoir. Steps last 1, and `flows` and `demands` have a row for each.
fn network(pipes: Vec<Pipe>, flows: &[Vec<f64>], demands: &[Vec<f64>]) -> Network {
    let series =
        |rows: &[Vec<f64>]| Series { ends: (1..=rows.len()).map(|k| k as f64).collect(), values: rows.concat() };
    Network {
        contents: Vec::new(),
        vertices: demands[0].len(),
        pipes,
        tanks: Vec::new(),
        reservoirs: vec![0],
        flows: series(flows),
        consumers: (0..demands[0].len() as u32).collect(),
        demands: series(demands),
        must_balance: true,
        stagnant: 0.0,
        horizon: flows.len() as f64,
        steps: flows.len(),
        controls: Vec::new(),
    }
}

/// The concentrations at `vertex`, from clean water and a reservoir with the concentrations `given`.
fn trace(network: Network, given: &[f64], vertex: usize) -> Vec<f64> {
    let series = Series { ends: (1..=given.len()).map(|k| k as f64).collect(), values: given.into() };
    let data = Data {
        initial: vec![0.0; network.vertices],
        sources: vec![Source { vertex: 0, kind: SourceKind::Added, series }],
    };
    Solver::new(network, &data).unwrap().state(&[]).map(|row| row[vertex]).collect()
}

fn assert_near(actual: &[f64], expected: &[f64]) {
    assert!(
        actual.len() == expected.len() && actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12),
        "{actual:?}"
    );
}

#[test]
fn a_front_stays_sharp_and_decays_with_its_age() {
    let through = |volume: f64, decay: f64| {
        trace(
            network(vec![Pipe { decay, ..pipe(0, 1, volume) }], &vec![vec![2.0]; 5], &vec![vec![0.0, 2.0]; 5]),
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
    assert_near(&trace(network, &[1.0, 2.0, 3.0, 9.0], 1), &[1.0, 2.0, 3.0, 3.0, 3.0, 3.0, 2.0, 1.0, 0.0]);
}

#[test]
fn a_loop_within_one_step_is_solved() {
    // 9 of 10 parts come back through a pipe of volume 1: 10·y = 1 + 8·y + (the y before).
    let pipes = vec![pipe(0, 1, 0.0), pipe(1, 2, 0.0), pipe(2, 1, 1.0)];
    let network = network(pipes, &vec![vec![1.0, 10.0, 9.0]; 3], &vec![vec![0.0, 0.0, 1.0]; 3]);
    assert_near(&trace(network, &[1.0], 2), &[0.5, 0.75, 0.875]);
}

#[test]
fn flows_that_do_not_balance_are_refused() {
    let mut network = network(vec![pipe(0, 1, 1.0)], &vec![vec![1.0]; 2], &[vec![0.0, 1.0], vec![0.0, 3.0]]);
    let data = Data { initial: vec![0.0; 2], sources: Vec::new() };
    assert_eq!(Solver::new(network.clone(), &data).err(), Some(Error::Unbalanced { vertex: 1, step: 1, excess: -2.0 }));
    network.tanks = vec![Tank { vertex: 1, volume: 1.5, capacity: f64::INFINITY, decay: 0.0 }];
    assert_eq!(Solver::new(network, &data).err(), Some(Error::Unbalanced { vertex: 1, step: 1, excess: -0.5 }));
}

const DOSED: usize = 12;
const FLUSHED: usize = 400;

/// Random flows that reverse, pause and run in loops, and then flows that flush every pipe. Vertex 1 is a tank.
fn random_network(rng: &mut Rng) -> (Network, Vec<Vec<f64>>) {
    let (vertices, unit) = (rng.u32(3..12), 10f64.powf(12.0 * rng.f64() - 6.0));
    let pipes: Vec<Pipe> = (0..3 * vertices)
        .map(|e| {
            let (from, volume) = (1 + e % (vertices - 1), [0.0, 0.05, 1.0, 4.0][rng.usize(0..4)] * unit);
            pipe(from, rng.u32(1..vertices), if e < vertices { unit } else { volume })
        })
        .collect();
    let (mut flows, mut demands) = (Vec::new(), Vec::new());
    for step in 0..FLUSHED {
        let flow = |pipe: &Pipe| match (step < DOSED, pipe.ends[0] < pipe.ends[1]) {
            (true, _) => f64::from(rng.u8(0..4) > 0) * (rng.f64() - 0.5) * 3.0 * unit,
            (false, rises) => {
                if rises {
                    3.0 * unit
                } else {
                    -3.0 * unit
                }
            }
        };
        let row: Vec<f64> = pipes.iter().map(flow).collect();
        let mut net = vec![0.0; vertices as usize];
        for (pipe, flow) in pipes.iter().zip(&row) {
            net[pipe.ends[0] as usize] -= flow;
            net[pipe.ends[1] as usize] += flow;
        }
        flows.push(row);
        demands.push(net);
    }
    // A pipe from a vertex to itself would never be flushed.
    let pipes = pipes
        .into_iter()
        .map(|own| if own.ends[0] == own.ends[1] { Pipe { volume: 0.0, ..own } } else { own })
        .collect();
    let tanks = vec![Tank { vertex: 1, volume: unit, capacity: f64::INFINITY, decay: 0.0 }];
    (Network { tanks, controls: vec![2], ..network(pipes, &flows, &demands) }, demands)
}

#[test]
fn all_that_is_dosed_leaves_again() {
    let mut checked = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (network, demands) = random_network(rng);
        let (tank, data) =
            (network.tanks[0].volume, Data { initial: vec![0.0; network.vertices], sources: Vec::new() });
        let u: Vec<f64> = (0..FLUSHED).map(|k| f64::from(k < DOSED) * rng.f64()).collect();
        let mut solver = Solver::new(network, &data).unwrap();
        let lost = solver.lost(0, &u)[0];
        let rows: Vec<&[f64]> = solver.state(&u).collect();
        let left = rows
            .iter()
            .zip(&demands)
            .flat_map(|(row, demands)| row.iter().zip(demands))
            .map(|(y, demand)| y * demand.max(0.0));
        let (out, dosed) = (left.sum::<f64>() + lost + tank * rows[FLUSHED - 1][1], u.iter().sum::<f64>());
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
        (network.horizon, network.steps, network.controls) = (DOSED as f64, 9, vec![1, 2]);
        network.pipes.iter_mut().for_each(|pipe| pipe.decay = rng.f64() - 0.2);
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
        let gradient = solver.gradient(&u, &cost);
        assert!(gradient.iter().zip(differences).all(|(a, b)| (a * unit - b).abs() < 1e-11 * size), "seed {seed}");
    }
}

#[test]
fn a_pipe_gives_out_its_contents_in_order_and_keeps_the_rest() {
    let mut network = network(vec![pipe(0, 1, 4.0)], &vec![vec![1.0]; 2], &vec![vec![0.0, 1.0]; 2]);
    let slug = |share, concentration| Slug { share, concentration };
    network.contents = vec![vec![slug(0.625, 2.0), slug(0.375, 6.0)]];
    let data = Data { initial: vec![0.0; 2], sources: Vec::new() };
    let Trace { fluxes, contents, .. } = netpde_transport::trace(&network, &data, &[], 2).unwrap();
    assert_near(fluxes.as_flattened(), &[0.0, 6.0, 0.0, 4.0]);
    assert_eq!(contents, [[slug(0.5, 0.0), slug(0.5, 2.0)]]);
}
