use netpde_diffusion::{Data, Error, Field, Network, Schur, Solver, assemble, spectrum};

/// A triangle with a loop, controlled at vertex 0.
fn triangle(intervals: [u32; 4]) -> (Network, Data) {
    let network = Network {
        vertices: 3,
        tail: vec![0, 1, 2, 1],
        head: vec![1, 2, 0, 1],
        length: vec![1.0, 2.0, 0.5, 1.5],
        intervals: Some(intervals.into()),
        diffusion: Field::uniform(1.0),
        reaction: Field::uniform(1.0),
        controls: vec![0],
        fixed: Vec::new(),
        time: None,
    };
    let data = Data {
        source: Field::uniform(0.5),
        target: Field::uniform(1.0),
        initial: Field::uniform(0.0),
        source_schedule: vec![1.0],
        target_schedule: vec![1.0],
        fixed_values: Vec::new(),
    };
    (network, data)
}

#[test]
fn the_condensed_state_solves_the_assembled_equation() {
    for seed in 0..100 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let (mut network, mut data) = triangle([(); 4].map(|()| rng.u32(1..40)));
        for field in [&mut network.diffusion, &mut network.reaction, &mut data.source] {
            if rng.bool() {
                *field = Field { values: (0..11).map(|_| 0.1 + rng.f64()).collect(), offsets: vec![0, 1, 3, 8, 11] };
            }
        }
        let (matrices, mut state) = (assemble(&network, &data).unwrap(), Vec::new());
        Solver::new(network, data).unwrap().state(&[2.0], &mut |values| state.extend_from_slice(values)).unwrap();
        assert_eq!(state[0], 2.0);
        for (row, load) in matrices.stiffness.row_iter().zip(&matrices.source).skip(1) {
            let product: f64 = row.col_indices().iter().zip(row.values()).map(|(&j, entry)| entry * state[j]).sum();
            assert!((product - load).abs() < 1e-11, "seed {seed}");
        }
    }
}

/// With the exact blocks, the eigenvalues would be 1 and (1 ± √5)/2 (Murphy, Golub and Wathen, 2000). One control
/// changes the system by a low rank, so only a few may lie elsewhere.
#[test]
fn the_preconditioned_spectrum_clusters_at_the_golden_ratio() {
    let (network, data) = triangle([8; 4]);
    let root = 5f64.sqrt();
    for schur in [Schur::S1, Schur::S2] {
        let values = spectrum(&network, &data, 0.01, Some(schur)).unwrap();
        let strays = values.iter().filter(|&&value| ((2.0 * value - 1.0).abs() - root).abs() > 1e-8).count();
        assert_eq!(values.len(), 61);
        assert!(strays <= 5, "{schur:?}: {values:?}");
    }
}

#[test]
fn broken_preconditions_are_errors() {
    let (good, data) = triangle([2; 4]);
    let error = |network: Network| Solver::new(network, data.clone()).err();
    assert_eq!(error(Network { head: vec![1, 2, 0, 9], ..good.clone() }), Some(Error::Invalid("edges")));
    assert_eq!(error(Network { controls: vec![0, 0], ..good.clone() }), Some(Error::Invalid("controls")));
    assert_eq!(error(Network { intervals: Some(vec![0; 4]), ..good.clone() }), Some(Error::Invalid("mesh")));
    let floating = Network { controls: Vec::new(), reaction: Field::uniform(0.0), ..good };
    assert!(matches!(error(floating), Some(Error::Unanchored { .. })));
}
