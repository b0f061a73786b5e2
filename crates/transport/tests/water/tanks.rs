//! The mixing models, against sums by hand.

use crate::support::*;
use netpde_transport::*;

/// What a tank that starts with 2 of clean water shows. It gets and gives these flows, and the reservoir has the values 1, 2, …
fn shown(tank: Tank, flows: &[[f64; 2]]) -> Vec<f64> {
    let demands: Vec<_> = flows.iter().map(|flows| vec![0.0, 0.0, flows[1]]).collect();
    let network = network(
        vec![pipe(0, 1, 0.0), pipe(1, 2, 0.0)],
        &flows.iter().map(|own| own.to_vec()).collect::<Vec<_>>(),
        &demands,
    );
    let given: Vec<f64> = (1..=flows.len()).map(|k| k as f64).collect();
    passed(Network { tanks: vec![tank], ..network }, &given, 1)
}

const FILL_AND_DRAIN: [[f64; 2]; 5] = [[1.0, 0.0], [1.0, 0.0], [0.0, 1.5], [0.0, 1.0], [0.0, 1.0]];

#[test]
fn the_first_water_in_leaves_first() {
    assert_near(&shown(tank(1, 2.0, Mixing::Fifo), &FILL_AND_DRAIN), &[0.0, 0.0, 0.0, 0.5, 1.5]);
    assert_near(&shown(tank(1, 2.0, Mixing::Fifo), &[[1.0, 1.0]; 4]), &[0.0, 0.0, 1.0, 2.0]);
}

#[test]
fn the_last_water_in_leaves_first() {
    assert_near(&shown(tank(1, 2.0, Mixing::Lifo), &FILL_AND_DRAIN), &[1.0, 2.0, 2.5 / 1.5, 0.5, 0.0]);
    assert_near(&shown(tank(1, 2.0, Mixing::Lifo), &[[1.0, 2.0]]), &[0.5]);
}

#[test]
fn a_second_zone_takes_what_the_first_cannot_hold() {
    // The zones go from (0, 0) to (1/2, 1/4) and (5/4, 7/12), and then the second gives back.
    let third = (1.25 + 1.5 * 7.0 / 12.0) / 2.5;
    let fourth = (third + 7.0 / 12.0) / 2.0;
    let expected = [0.5, 1.25, third, fourth, (fourth + 0.5 * 7.0 / 12.0) / 1.5];
    assert_near(&shown(tank(1, 2.0, Mixing::TwoCompartments(1.0)), &FILL_AND_DRAIN), &expected);
}

#[test]
fn a_full_tank_spills_its_oldest_water() {
    let flows = [[1.0, 0.0], [1.0, 0.0], [0.0, 1.0], [0.0, 1.0]];
    let full = |mixing| Tank { capacity: 2.0, ..tank(1, 2.0, mixing) };
    assert_near(&shown(full(Mixing::Fifo), &flows)[2..], &[1.0, 2.0]);
    assert_near(&shown(full(Mixing::Lifo), &flows)[2..], &[2.0, 1.0]);
}
