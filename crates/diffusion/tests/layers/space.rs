use crate::support::*;
use fastrand::Rng;
use nalgebra_sparse::CsrMatrix;
use netpde_diffusion::*;

pub fn times(matrix: &CsrMatrix<f64>, x: &[f64]) -> Vec<f64> {
    matrix
        .row_iter()
        .map(|row| row.col_indices().iter().zip(row.values()).map(|(&j, entry)| entry * x[j]).sum())
        .collect()
}

#[test]
fn the_condensed_state_and_adjoint_solve_the_assembled_equations() {
    for seed in 0..100 {
        let case = Case::random(&mut Rng::with_seed(seed), None);
        let (matrices, (evaluation, y, p)) =
            (case.solver().assemble(&NoFunctions).unwrap(), case.simulate(&[2.0, -1.0]));
        let (ky, kp, my) = (times(&matrices.stiffness, &y), times(&matrices.stiffness, &p), times(&matrices.mass, &y));
        assert_eq!([y[0], y[3], p[0], p[3]], [2.0, -1.0, 0.0, 0.0]);
        assert!(distance(&evaluation.inflow, &[0, 3].map(|v| ky[v] - matrices.source[v])) < 1e-10, "seed {seed}");
        for i in (0..y.len()).filter(|i| ![0, 3].contains(i)) {
            assert!((ky[i] - matrices.source[i]).abs() < 1e-10, "seed {seed}");
            assert!((kp[i] - my[i] + matrices.target[i]).abs() < 1e-10, "seed {seed}");
        }
    }
}

#[test]
fn the_gradient_is_the_transpose_of_the_response() {
    assert_gradient_is_the_transpose(None);
}

#[test]
fn the_control_converges_at_second_order() {
    // y = u·cosh(1 − x)/cosh(1)
    let mut rod = Case::new(&[(0, 1, 1.0)], &[0], None);
    rod.operator.reaction = uniform(1.0);
    let exact = 1f64.tanh() / ((0.5 + 2f64.sinh() / 4.0) / 1f64.cosh().powi(2) + rod.beta);
    assert_order(&[8, 16, 32, 64].map(|n| distance(&rod.on(n).solve(Method::Reduced).0.controls, &[exact])), 2.0);
    assert!(distance(&rod.solve(Method::Reduced).0.controls, &[exact]) < 1e-13);
}

#[test]
fn a_flux_keeps_its_digits_across_any_contrast() {
    for decades in 0..=24 {
        let (mut case, strong) = (Case::new(&[(0, 1, 1.0), (1, 2, 1.0)], &[0, 2], None), 10f64.powi(decades));
        case.operator.diffusion = Samples { values: vec![strong, 0.3], offsets: vec![0, 1, 2], frames: 1 }.into();
        let flux = 1.0 / (1.0 / strong + 1.0 / 0.3);
        for case in [case.clone(), case.on(7)] {
            assert!(distance(&case.simulate(&[2.0, 1.0]).0.inflow, &[flux, -flux]) < 1e-7, "{decades} decades");
        }
    }
}

#[test]
fn a_small_misfit_keeps_its_digits() {
    // The state is the ramp from 0 to 1, and the target lies 1e-9 above it.
    let mut rod = Case::new(&[(0, 1, 1.0)], &[0, 1], None);
    rod.data.target = list(&[1e-9, 0.5 + 1e-9, 1.0 + 1e-9]);
    for intervals in [1, 2, 5] {
        assert!(distance(&[rod.on(intervals).simulate(&[0.0, 1.0]).0.tracking], &[0.5e-18]) < 1e-6);
    }
}

#[test]
fn broken_preconditions_are_errors() {
    let good = Case::tangle(None);
    let error = |change: fn(&mut Domain, &mut Operator)| {
        let (mut operator, mut domain) = (good.operator.clone(), Domain::clone(&good.operator.domain));
        change(&mut domain, &mut operator);
        let solver = Solver::new(Operator { domain: domain.into(), ..operator }, good.data.clone());
        solver.and_then(|mut solver| solver.prepare(Method::Reduced, &NoFunctions)).err()
    };
    assert_eq!(error(|_, _| ()), None);
    assert_eq!(error(|domain, _| domain.head[3] = 9), Some(Error::Invalid("edges")));
    assert_eq!(error(|domain, _| domain.controls[1] = 0), Some(Error::Invalid("controls")));
    assert_eq!(error(|_, operator| operator.mesh = MeshChoice::Intervals(0.0)), Some(Error::Invalid("mesh")));
    let negative = Error::OutOfRange { field: FieldName::Reaction, edge: 0, value: -1.0 };
    assert_eq!(error(|_, operator| operator.reaction = list(&[1.0, -1.0])), Some(negative));
    let floating = error(|domain, operator| (domain.injects, operator.reaction) = (vec![true; 2], uniform(0.0)));
    assert!(matches!(floating, Some(Error::Unanchored { .. })));
}
