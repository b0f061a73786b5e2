//! What a solve cannot show: the stand-in, the quick impulse and the packed history against the plain mesh.

use super::Transient;
use crate::model::{Domain, Grading, Lump, Mesh, Samples, Time};
use crate::space::{Equation, Forcing, Network};
use netpde_linalg::vector::max_abs;
use netpde_optimise::{Pulls, Terms};
use std::rc::Rc;

const STEPS: usize = 12;

/// A path of an even edge and a graded one, with no data.
fn path(intervals: u32) -> Transient {
    path_over(intervals, Time { horizon: 0.5, steps: STEPS, second_order: false })
}

/// One end is held, and a flux enters at the other.
fn path_over(intervals: u32, time: Time) -> Transient {
    let positions: Vec<f64> = (0..=intervals)
        .map(|i| 0.5 - 0.5 * (std::f64::consts::PI * f64::from(i) / f64::from(intervals)).cos())
        .collect();
    let grading = Grading { widths: positions.windows(2).map(|pair| pair[1] - pair[0]).collect(), positions };
    let domain = Domain {
        vertices: 3,
        tail: vec![0, 1],
        head: vec![1, 2],
        length: vec![1.0, 2.5],
        controls: vec![0, 2],
        fixed: vec![],
        injects: vec![false, true],
        lumps: vec![Lump { vertex: 1, storage: 0.0, reaction: 0.3 }],
        time: Some(time),
    };
    let [zero, half, two] = [0.0, 0.5, 2.0].map(|value| Rc::new(Samples::uniform(value)));
    let mesh = Mesh { intervals: vec![intervals + 7, intervals], gradings: vec![None, Some(grading.into())] };
    let network = Network {
        domain: domain.into(),
        mesh: mesh.into(),
        diffusion: half.clone(),
        reaction: half,
        storage: two,
        weight: Rc::new(Samples::uniform(3.0)),
    };
    let factors = vec![1.0; time.steps];
    let forcing = Forcing {
        source: zero.clone(),
        target: zero.clone(),
        initial: zero,
        source_schedule: factors.clone(),
        target_schedule: factors,
        fixed_values: vec![],
        lumped_sources: vec![0.0],
        rest: 0.0,
        shift: None,
    };
    Transient::new(network.into(), forcing.into()).unwrap()
}

fn product(equation: &mut Transient, terms: Terms) -> Vec<f64> {
    let mut product = vec![0.0; 2 * STEPS];
    equation.respond(&(0..2 * STEPS).map(|i| (i as f64).sin()).collect::<Vec<_>>(), terms);
    equation.transpose(Some(terms), Pulls { points: &[1], values: &equation.read(&[1], terms) }, &mut product);
    product
}

#[test]
fn the_stand_in_has_the_hessian_of_the_whole_mesh() {
    for intervals in [40, 41, 4000] {
        let equation = &mut path(intervals);
        assert!(equation.has_stand_in());
        let [whole, reduced] = [Terms::All, Terms::ControlsOnly].map(|terms| product(equation, terms));
        let error = max_abs(whole.iter().zip(reduced).map(|(a, b)| a - b)) / max_abs(whole);
        assert!(error < 1e-8, "{intervals} intervals: {error}");
    }
}

#[test]
fn the_stand_in_estimates_the_first_gradient() {
    for intervals in [40, 41, 4000] {
        let equation = &mut path(intervals);
        let mut forcing = Forcing::clone(&equation.forcing);
        [forcing.source, forcing.target, forcing.initial] = [0.7, -2.0, 1.5].map(|own| Samples::uniform(own).into());
        equation.load(forcing.into());
        let (estimate, mut whole) = (equation.estimate_gradient().unwrap(), vec![0.0; 2 * STEPS]);
        equation.respond(&whole, Terms::All);
        equation.transpose(Some(Terms::All), Pulls::default(), &mut whole);
        let error = max_abs(whole.iter().zip(estimate).map(|(a, b)| a - b)) / max_abs(whole);
        assert!(error < 1e-7, "{intervals} intervals: {error}");
    }
}

#[test]
fn a_packed_history_changes_no_digit() {
    let [mut plain, mut packed] = [path(9), path(9)];
    packed.pack_history();
    let all = |equation: &mut Transient| {
        let mut values = [product(equation, Terms::All), equation.tracking().into()].concat();
        assert!(equation.stream_state(&mut |state| values.extend(state)));
        equation.stream_adjoint(Pulls::default(), &mut |adjoint| values.extend(adjoint));
        values
    };
    assert_eq!(all(&mut plain), all(&mut packed));
}

#[test]
fn the_quick_impulse_is_the_response_to_an_impulse() {
    for (horizon, second_order) in [(0.5, false), (0.5, true), (500.0, false), (1e-3, true)] {
        let equation = &mut path_over(600, Time { horizon, steps: 400, second_order });
        let quick = equation.quick_impulse(1, &[2, 1]).unwrap();
        equation.respond(&(0..800).map(|i| f64::from(i == 1)).collect::<Vec<_>>(), Terms::All);
        let stepped = equation.read(&[2, 1], Terms::All);
        let error = max_abs(stepped.iter().zip(quick).map(|(a, b)| a - b)) / max_abs(stepped);
        assert!(error < 1e-11, "{horizon}, {second_order}: {error}");
    }
}
