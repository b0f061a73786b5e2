//! Water that takes ten steps through a pipe, against the solutions of the rate laws.

use crate::support::*;
use netpde_transport::*;

fn after_pipe(kinetics: Kinetics, bulk: Reaction, wall: Option<Wall>, given: f64) -> f64 {
    let network =
        network(vec![Pipe { bulk, wall, ..pipe(0, 1, 10.0) }], &vec![vec![1.0]; 12], &vec![vec![0.0, 1.0]; 12]);
    passed(Network { kinetics, ..network }, &[given], 1)[11]
}

fn orders(bulk: f64, limit: f64) -> Kinetics {
    Kinetics::Nonlinear(Orders { bulk, tank: 1.0, is_wall_constant: true, limit })
}

#[test]
fn water_ages_and_draws_to_its_ambient_level() {
    assert_near(&[after_pipe(Kinetics::Age, Reaction::default(), None, 2.0)], &[2.0 + 10.0 / 3600.0]);
    for (decay, ambient) in [(0.07, 8.0), (0.07, -5.0), (90.0, 8.0)] {
        let found = after_pipe(Kinetics::FirstOrder, Reaction { decay, ambient }, None, 70.0);
        assert_near(&[found], &[ambient + (70.0 - ambient) * (-10.0 * decay).exp()]);
    }
}

#[test]
fn each_order_has_its_closed_form_in_any_unit() {
    let logistic = 3.0 / (1.0 + (3.0 / 2.0 - 1.0) * (-3.0f64).exp());
    let laws = [
        (0.0, 0.0, 0.1, 1.0),
        (0.0, 0.0, 0.3, 0.0),
        (0.0, 0.0, -0.1, 3.0),
        (2.0, 0.0, 0.1, 1.0 / (0.5 + 1.0)),
        (0.5, 0.0, 0.1, (2f64.sqrt() - 0.5).powi(2)),
        (1.0, 1.5, 0.1, 1.5 + 0.5 / 1f64.exp()),
        (1.0, 3.0, 0.1, 2.0),
        (1.0, 3.0, -0.1, 3.0 - 1.0 / 1f64.exp()),
        (2.0, 3.0, -0.1, logistic),
        // Michaelis–Menten growth from 2 to 4 takes (3·ln 2 + 2)/rate.
        (-1.0, 3.0, -(3.0 * 2f64.ln() + 2.0) / 10.0, 4.0),
    ];
    for ((order, limit, decay, expected), unit) in
        laws.into_iter().flat_map(|law| [1e-9, 1.0, 1e6f64].map(|unit| (law, unit)))
    {
        let bulk = Reaction { decay: decay * unit.powf(1.0 - f64::max(order, 0.0)), ambient: 0.0 };
        let found = after_pipe(orders(order, limit * unit), bulk, None, 2.0 * unit) / unit;
        assert!((found - expected).abs() < 1e-4, "order {order}, limit {limit}: {found} for {expected}");
    }
}

#[test]
fn a_wall_of_order_zero_takes_no_more_than_reaches_it() {
    let wall = |speed, diffusivity| Some(Wall { speed, diameter: 4.0, length: 1.0, viscosity: 1.0, diffusivity });
    assert_near(&[after_pipe(orders(1.0, 0.0), Reaction::default(), wall(0.1, 0.0), 2.0)], &[1.0]);
    // In still water the Sherwood number is 2.
    let found = after_pipe(orders(1.0, 0.0), Reaction::default(), wall(9.0, 0.2), 2.0);
    assert!((found - 2.0 / 1f64.exp()).abs() < 1e-4, "{found}");
}
