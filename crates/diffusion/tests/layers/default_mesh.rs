use crate::support::*;
use netpde_diffusion::*;

/// One step of length 1 from rest is the steady problem with reaction 1, whose state is u·exp(−x) on a long rod.
#[test]
fn a_layer_of_any_thickness_is_resolved_with_few_nodes() {
    for decades in 2..=20 {
        let rod = Case::new(&[(0, 1, 10f64.powi(decades))], &[0], Some(1));
        let ((evaluation, _, warnings), u) = (rod.solve(Method::Reduced), 1.0 / (0.5 + rod.beta));
        assert!(
            distance(&evaluation.controls, &[u]) < 1e-3 && distance(&evaluation.inflow, &[u]) < 1e-3,
            "{decades} decades"
        );
        assert_eq!(warnings, []);
        assert!(rod.simulate(&[u]).1.len() < 500);
    }
}

#[test]
fn a_falling_diffusion_gives_the_flux_of_its_harmonic_mean() {
    for decades in 1..=11 {
        let (mut rod, least) = (Case::new(&[(0, 1, 1.0)], &[0, 1], None), 0.1f64.powi(decades));
        let flux = (1.0 - least) / -least.ln();
        for ends in [[1.0, least], [least, 1.0]] {
            rod.operator.diffusion = list(&ends);
            assert!(distance(&rod.simulate(&[1.0, 0.0]).0.inflow, &[flux, -flux]) < 1e-3, "{ends:?}");
        }
    }
}

#[test]
fn a_limit_of_size_gives_a_warning_whose_estimate_covers_the_error() {
    for most_unknowns in [40.0, 60.0] {
        let mut rod = Case::new(&[(0, 1, 1e4)], &[0], Some(1));
        rod.operator.most_unknowns = most_unknowns;
        let ((evaluation, _, warnings), u) = (rod.solve(Method::Reduced), 1.0 / (0.5 + rod.beta));
        let [Warning::Mesh { error, at_limit: true, .. }] = warnings[..] else { panic!("{warnings:?}") };
        assert!(distance(&evaluation.inflow, &[u]) <= error && error < 0.1, "{error}");
    }
}

#[test]
fn a_flux_that_is_zero_by_symmetry_gives_no_warning() {
    let mut rod = Case::new(&[(0, 1, 1.0)], &[0, 1], None);
    rod.data.target = list(&[0.3, 1.7, 0.3]);
    let (evaluation, _, warnings) = rod.solve(Method::Reduced);
    assert!(evaluation.inflow.iter().all(|flux| flux.abs() < 1e-9) && warnings.is_empty(), "{warnings:?}");
}
