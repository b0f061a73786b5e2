use crate::support::*;
use fastrand::Rng;
use netpde_diffusion::*;

const METHODS: [Krylov; 2] = [Krylov::Minres, Krylov::Gmres { restart: None }];

/// With the exact blocks, the eigenvalues would be 1 and (1 ± √5)/2 (Murphy, Golub and Wathen, 2000). One control
/// changes the system by a low rank, so only a few may lie elsewhere.
#[test]
fn the_preconditioned_spectrum_clusters_at_the_golden_ratio() {
    let mut case = Case::new(&[(0, 1, 1.0), (1, 2, 2.0), (2, 0, 0.5), (1, 1, 1.5)], &[0], None).on(8);
    case.operator.reaction = uniform(1.0);
    for schur in [Schur::S1, Schur::S2] {
        let values = case.solver().spectrum(&case.cost(), Some(schur), &NoFunctions).unwrap();
        let strays = values.iter().filter(|&&value| ((2.0 * value - 1.0).abs() - 5f64.sqrt()).abs() > 1e-8).count();
        assert_eq!(values.len(), 61);
        assert!(strays <= 5, "{schur:?}: {values:?}");
    }
}

#[test]
fn iterations_do_not_grow_with_the_mesh() {
    for krylov in METHODS {
        let counts = [8, 80, 800].map(|n| Case::tangle(None).on(n).solve(Method::Saddle(krylov, Some(Schur::S2))).1);
        assert!(counts.iter().all(|&count| count > 0 && count <= counts[0] + 2), "{krylov:?}: {counts:?}");
    }
}

#[test]
fn the_whole_system_has_the_optimum_of_the_reduced_one() {
    for seed in 0..24 {
        let case = Case::random(&mut Rng::with_seed(seed), (seed % 2 == 1).then_some(3));
        let schur = [Schur::S1, Schur::S2, Schur::S3][seed as usize % 3];
        for krylov in METHODS {
            let [reduced, whole] =
                [Method::Reduced, Method::Saddle(krylov, Some(schur))].map(|method| case.solve(method).0.controls);
            assert!(distance(&whole, &reduced) < 1e-6, "seed {seed}");
        }
    }
}
