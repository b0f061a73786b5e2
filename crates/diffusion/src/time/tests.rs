//! What a solve cannot show: the stand-in and the packed history against the plain mesh.

use super::Transient;
use crate::model::{Domain, Grading, Mesh, Samples, Time};
use crate::space::{Equation, Forcing, Network};
use netpde_linalg::vector::max_abs;
use netpde_optimise::Terms;
use std::rc::Rc;

const STEPS: usize = 12;

/// A path of an even edge and a graded one, with no data.
fn path(intervals: u32) -> Transient {
    let positions: Vec<f64> = (0..=intervals)
        .map(|i| 0.5 - 0.5 * (std::f64::consts::PI * f64::from(i) / f64::from(intervals)).cos())
        .collect();
    let grading = Grading { widths: positions.windows(2).map(|pair| pair[1] - pair[0]).collect(), positions };
    let time = Some(Time { horizon: 0.5, steps: STEPS });
    let domain = Domain {
        vertices: 3,
        tail: vec![0, 1],
        head: vec![1, 2],
        length: vec![1.0, 2.5],
        controls: vec![0, 2],
        fixed: vec![],
        time,
    };
    let [zero, half, two] = [0.0, 0.5, 2.0].map(|value| Rc::new(Samples::uniform(value)));
    let mesh = Mesh { intervals: vec![intervals + 7, intervals], gradings: vec![None, Some(grading.into())] };
    let network = Network {
        domain: domain.into(),
        mesh: mesh.into(),
        diffusion: half.clone(),
        reaction: half,
        storage: two.clone(),
        weight: two,
    };
    let factors = vec![1.0; STEPS];
    let forcing = Forcing {
        source: zero.clone(),
        target: zero.clone(),
        initial: zero,
        source_schedule: factors.clone(),
        target_schedule: factors,
        fixed_values: vec![],
        shift: None,
    };
    Transient::new(network.into(), forcing.into()).unwrap()
}

fn product(equation: &mut Transient, terms: Terms) -> Vec<f64> {
    let mut product = vec![0.0; 2 * STEPS];
    equation.respond(&(0..2 * STEPS).map(|i| (i as f64).sin()).collect::<Vec<_>>(), terms);
    equation.transpose(terms, &mut product);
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
fn a_packed_history_changes_no_digit() {
    let [mut plain, mut packed] = [path(9), path(9)];
    packed.pack_history();
    let all = |equation: &mut Transient| {
        let mut values = [product(equation, Terms::All), equation.tracking().into()].concat();
        assert!(equation.stream_state(&mut |state| values.extend(state)));
        equation.stream_adjoint(&mut |adjoint| values.extend(adjoint));
        values
    };
    assert_eq!(all(&mut plain), all(&mut packed));
}
