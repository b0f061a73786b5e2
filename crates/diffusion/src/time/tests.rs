//! What a solve cannot show: the reduced-order model, the quick impulse and the packed history against the plain mesh.

use super::Transient;
use crate::model::{Domain, Grading, Lump, Mesh, Samples, Time};
use crate::space::{Equation, Forcing, Network};
use netpde_common::budget::{Budget, Unobserved};
use netpde_linalg::vector::max_abs;
use netpde_model::AdjointSource;
use std::rc::Rc;

const STEPS: usize = 12;

/// A path of an even edge and a graded one, with no data.
fn path(intervals: u32) -> Transient {
    path_over(intervals, Time { horizon: 0.5, steps: STEPS, second_order: false, periodic: false }, false)
}

/// A flux enters at the last end. The first is held, unless it `injects` too.
fn path_over(intervals: u32, time: Time, injects: bool) -> Transient {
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
        injects: vec![injects, true],
        lumps: vec![Lump { vertex: 1, storage: 0.0, reaction: 0.3 }],
        time: Some(time),
    };
    let [half, two] = [0.5, 2.0].map(|value| Rc::new(Samples::uniform(value)));
    let mesh = Mesh { intervals: vec![intervals + 7, intervals], gradings: vec![None, Some(grading.into())] };
    let network = Network {
        domain: domain.into(),
        mesh: mesh.into(),
        diffusion: half.clone(),
        reaction: half,
        storage: two,
        weight: Rc::new(Samples::uniform(3.0)),
    };
    at_rest(network)
}

fn at_rest(network: Network) -> Transient {
    let (zero, factors) = (Rc::new(Samples::uniform(0.0)), vec![1.0; network.domain.steps()]);
    let forcing = Forcing {
        source: zero.clone(),
        target: zero.clone(),
        initial: zero,
        source_schedule: factors.clone(),
        target_schedule: factors,
        fixed_values: vec![0.0; network.domain.fixed.len()],
        lumped_sources: vec![0.0; network.domain.lumps.len()],
        fixed_count: network.domain.fixed.len(),
        lumped_series: Vec::new(),
        rest: 0.0,
        shift: None,
    };
    Transient::new(network.into(), forcing.into(), &crate::NoFunctions).unwrap()
}

fn irregular() -> Vec<f64> {
    (0..2 * STEPS).map(|i| (i as f64).sin()).collect()
}

#[test]
fn the_reduced_order_model_has_the_hessian_of_the_whole_mesh() {
    for intervals in [40, 41, 4000] {
        let equation = &mut path(intervals);
        let whole = equation.hessian_product(&irregular(), &[1], &[1.0]);
        let reduced = equation.reduced_order_model(0.0, true).unwrap().hessian_product(&irregular(), &[1], &[1.0]);
        let error = max_abs(whole.iter().zip(reduced).map(|(a, b)| a - b)) / max_abs(whole);
        assert!(error < 1e-8, "{intervals} intervals: {error}");
    }
}

#[test]
fn the_reduced_order_model_estimates_the_first_gradient() {
    for intervals in [40, 41, 4000] {
        let equation = &mut path(intervals);
        let mut forcing = Forcing::clone(&equation.forcing);
        [forcing.source, forcing.target, forcing.initial] = [0.7, -2.0, 1.5].map(|own| Samples::uniform(own).into());
        equation.load(forcing.into());
        let estimate = equation.reduced_order_model(0.0, true).unwrap().gradient_at_origin().unwrap();
        equation.simulate(&[0.0; 2 * STEPS]);
        let whole = equation.gradient(AdjointSource::default());
        let error = max_abs(whole.iter().zip(estimate).map(|(a, b)| a - b)) / max_abs(whole);
        assert!(error < 1e-7, "{intervals} intervals: {error}");
    }
}

#[test]
fn a_packed_history_changes_no_digit() {
    let [mut plain, mut packed] = [path(9), path(9)];
    packed.pack_history();
    let all = |equation: &mut Transient| {
        equation.simulate(&irregular());
        let mut values = [equation.gradient(AdjointSource::default()), equation.tracking().into()].concat();
        assert!(equation.stream_state(&mut |state| values.extend(state)));
        equation.stream_adjoint(AdjointSource::default(), &mut |adjoint| values.extend(adjoint));
        values
    };
    assert_eq!(all(&mut plain), all(&mut packed));
}

#[test]
fn the_quick_impulse_is_the_response_to_an_impulse() {
    for (horizon, second_order) in [(0.5, false), (0.5, true), (500.0, false), (1e-3, true)] {
        let equation = &mut path_over(600, Time { horizon, steps: 400, second_order, periodic: false }, true);
        // The impulses enter at the controls for three probes, and at the probe for one.
        for probes in [&[2, 1, 0][..], &[1]] {
            let quick =
                equation.quick_impulse_responses(probes, &mut Budget::new(&mut Unobserved, 1, f64::INFINITY)).unwrap();
            let stepped = equation.product(&(0..800).map(|i| f64::from(i == 1)).collect::<Vec<_>>(), probes);
            let miss =
                |(i, reading): (usize, &f64)| reading - quick[(2 * (i % probes.len()) + 1) * 400 + i / probes.len()];
            let error =
                max_abs(stepped.iter().enumerate().map(miss)) / equation.product(&[0.0, 1.0].repeat(400), &[2])[0];
            assert!(error < 1e-11, "{horizon}, {second_order}: {error}");
        }
    }
}

/// A square grid with gaps, a few controls of both kinds and some fixed vertices, in any units. Its lengths and
/// coefficients differ by up to `contrast`.
fn wide_grid(seed: u64, contrast: f64) -> Transient {
    let (rng, side) = (&mut fastrand::Rng::with_seed(seed), 24);
    let [metre, second] = [(); 2].map(|()| 10f64.powi(rng.i32(-6..=6)));
    let rows = (0..side * side).filter(|v| v % side > 0).map(|v| (v - 1, v));
    let (tail, head): (Vec<u32>, Vec<u32>) =
        rows.chain((side..side * side).filter(|_| rng.bool()).map(|v| (v - side, v))).unzip();
    let mut marked: Vec<u32> = (0..side * side).collect();
    rng.shuffle(&mut marked);
    let mut on_edges = |size: f64| Samples {
        values: tail.iter().map(|_| size * contrast.powf(rng.f64() - 0.5)).collect(),
        offsets: (0..=tail.len() as u32).collect(),
        frames: 1,
    };
    let [length, diffusion, storage] = [metre, metre * metre / second, 1.0].map(&mut on_edges);
    let mesh = Mesh { intervals: vec![40; tail.len()], gradings: Vec::new() };
    let domain = Domain {
        vertices: marked.len(),
        tail,
        head,
        length: length.values,
        controls: marked[..6].into(),
        fixed: marked[6..20].into(),
        injects: (0..6).map(|c| c % 3 == 0).collect(),
        lumps: Vec::new(),
        time: Some(Time { horizon: 0.5 * second, steps: STEPS, second_order: false, periodic: false }),
    };
    let (storage, reaction) = (Rc::new(storage), Samples::uniform(rng.f64() / second).into());
    let (domain, mesh, diffusion) = (domain.into(), mesh.into(), diffusion.into());
    at_rest(Network { domain, mesh, diffusion, reaction, weight: storage.clone(), storage })
}

#[test]
fn leaving_out_what_the_controls_hardly_reach_stays_near_the_allowed_error() {
    for (seed, contrast) in (0..12).zip([1.0, 10.0, 100.0].into_iter().cycle()) {
        let (equation, controls) = (&mut wide_grid(seed, contrast), 6);
        for c in 0..controls {
            // A control that stays on reaches the farthest.
            let u: Vec<f64> = (0..controls * STEPS).map(|i| f64::from(i % controls == c)).collect();
            let own = |product: Vec<f64>| product.into_iter().skip(c).step_by(controls).collect::<Vec<_>>();
            let whole = own(equation.hessian_product(&u, &[], &[]));
            for allowed in [1e-3, 1e-5] {
                assert!(!equation.reduced_order_model(allowed, true).unwrap().is_local(), "readings need every vertex");
                let mut reduced = equation.reduced_order_model(allowed, false).unwrap();
                assert!(reduced.is_local(), "seed {seed} leaves out nothing");
                let near = own(reduced.hessian_product(&u, &[], &[]));
                let error = max_abs(whole.iter().zip(near).map(|(a, b)| a - b)) / max_abs(whole.iter().copied());
                assert!(error < 4.0 * allowed, "seed {seed}, control {c}: {error} for {allowed}");
            }
        }
    }
}
