//! Small networks.

use fastrand::Rng;
use netpde_transport::*;

pub fn tank(vertex: u32, volume: f64, mixing: Mixing) -> Tank {
    Tank { vertex, volume, capacity: f64::INFINITY, bulk: Reaction::default(), mixing, contents: Vec::new() }
}

pub fn booster(vertex: u32, dosing: Dosing) -> Booster {
    Booster { vertex, dosing }
}

pub fn pipe(from: u32, to: u32, volume: f64) -> Pipe {
    Pipe { ends: [from, to], volume, bulk: Reaction::default(), wall: None }
}

/// Vertex 0 is a reservoir. Steps last 1, and `flows` and `demands` have a row for each.
pub fn network(pipes: Vec<Pipe>, flows: &[Vec<f64>], demands: &[Vec<f64>]) -> Network {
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
        set_points: Vec::new(),
        kinetics: Kinetics::FirstOrder,
    }
}

/// The concentrations at `vertex`, from clean water and a reservoir with the concentrations `given`.
pub fn passed(network: Network, given: &[f64], vertex: usize) -> Vec<f64> {
    let series = Series { ends: (1..=given.len()).map(|k| k as f64).collect(), values: given.into() };
    let data = Data {
        initial: vec![0.0; network.vertices],
        sources: vec![Source { vertex: 0, kind: SourceKind::Added, series }],
    };
    Solver::new(network, &data).unwrap().state(&[]).map(|row| row[vertex]).collect()
}

pub fn assert_near(actual: &[f64], expected: &[f64]) {
    assert!(
        actual.len() == expected.len() && actual.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12),
        "{actual:?}"
    );
}

pub const DOSED: usize = 12;
pub const FLUSHED: usize = 400;

/// Random flows that reverse, pause and run in loops, and then flows that flush every pipe. Vertex 1 is a tank.
pub fn random_network(rng: &mut Rng) -> (Network, Vec<Vec<f64>>) {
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
    let mixing = [Mixing::Complete, Mixing::TwoCompartments(0.4 * unit), Mixing::Fifo, Mixing::Lifo][rng.usize(0..4)];
    let tanks = vec![tank(1, unit, mixing)];
    (Network { tanks, controls: vec![booster(2, Dosing::Mass)], ..network(pipes, &flows, &demands) }, demands)
}
