use crate::support::*;
use fastrand::Rng;
use netpde_diffusion::*;
use std::f64::consts::PI;

fn eigenvalues(case: &Case, count: usize) -> Vec<f64> {
    let found = modes(case.operator.clone(), count, &NoFunctions).unwrap();
    assert_eq!(found.doubt, None);
    found.eigenvalues
}

/// Each eigenvalue against the square of its wave number.
fn assert_waves(found: &[f64], waves: impl Iterator<Item = f64>) {
    for (found, wave) in found.iter().zip(waves) {
        assert!((found - wave * wave).abs() <= 1e-8 * wave * wave + 1e-14, "{found} for {}", wave * wave);
    }
}

#[test]
fn a_path_a_loop_and_a_star_have_their_closed_forms() {
    let path = [(0, 1, 0.3), (2, 1, 1.9), (2, 3, 0.8)];
    assert_waves(&eigenvalues(&Case::new(&path, &[], None), 12), (0..).map(|k| f64::from(k) * PI / 3.0));
    assert_waves(&eigenvalues(&Case::new(&path, &[0, 3], None), 12), (1..).map(|k| f64::from(k) * PI / 3.0));
    for edges in [&[(0, 0, 3.0)][..], &[(0, 1, 0.3), (2, 1, 1.9), (2, 0, 0.8)]] {
        assert_waves(&eigenvalues(&Case::new(edges, &[], None), 11), (1..).map(|k| f64::from(k / 2) * 2.0 * PI / 3.0));
    }
    for legs in [3, 5, 40] {
        // With held leaves, the modes that vanish at every vertex come legs − 1 times.
        let (edges, leaves): (Vec<_>, Vec<_>) = (1..=legs).map(|leaf| ((0, leaf, 1.0), leaf)).unzip();
        let times = |k: u32| if k.is_multiple_of(2) { legs as usize - 1 } else { 1 };
        let waves = (1..).flat_map(|k| std::iter::repeat_n(f64::from(k) * PI / 2.0, times(k)));
        assert_waves(&eigenvalues(&Case::new(&edges, &leaves, None), 45), waves);
    }
}

#[test]
fn units_and_a_large_reaction_only_scale_and_shift() {
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let [length, diffusion, storage] = [(); 3].map(|()| 10f64.powf(16.0 * rng.f64() - 8.0));
        let (unit, shift) = (diffusion / storage / (length * length), [0.0, 1.0, 1e6][rng.usize(0..3)]);
        let mut rod = Case::new(&[(0, 1, 0.4 * length), (1, 2, 0.6 * length)], &[0], None);
        (rod.operator.diffusion, rod.operator.storage, rod.operator.reaction) =
            (uniform(diffusion), uniform(storage), uniform(shift * unit * storage));
        let found: Vec<f64> = eigenvalues(&rod, 5).iter().map(|value| value / unit - shift).collect();
        assert!(
            distance(&found, &[0.5, 1.5, 2.5, 3.5, 4.5].map(|k| (k * PI).powi(2))) < 1e-6,
            "seed {seed}: {found:?}"
        );
    }
}

#[test]
fn lumps_count_and_may_be_all_the_storage() {
    // A tank of storage m at the free end of a rod gives k·tan(k) = 1/m.
    for (tank, rod_storage) in [(0.5, 1.0), (1e9, 1.0), (2.0, 0.0)] {
        let mut rod = Case::new(&[(0, 1, 1.0)], &[0], None);
        (rod.domain().lumps, rod.operator.storage) =
            (vec![Lump { vertex: 1, storage: tank, reaction: 0.0 }], uniform(rod_storage));
        if rod_storage == 0.0 {
            assert!((eigenvalues(&rod, 1)[0] - 0.5).abs() < 1e-12);
            assert_eq!(modes(rod.operator, 2, &NoFunctions).err(), Some(Error::FewerModes(1)));
            continue;
        }
        for (n, wave) in eigenvalues(&rod, 4).into_iter().map(f64::sqrt).enumerate() {
            assert!((n as f64 * PI + (1.0 / (tank * wave)).atan() - wave).abs() < 1e-8 * wave, "{tank}: {wave}");
        }
    }
}

#[test]
fn a_given_mesh_has_the_eigenvalues_and_shapes_of_its_matrices() {
    let rod = Case::new(&[(0, 1, 1.0)], &[0, 1], None).on(6);
    let found = modes(rod.operator.clone(), 5, &NoFunctions).unwrap();
    for (k, (value, shape)) in (1..).zip(found.eigenvalues.iter().zip(&found.shapes)) {
        let angle = f64::from(k) * PI / 6.0;
        assert!((value / (216.0 * (1.0 - angle.cos()) / (2.0 + angle.cos())) - 1.0).abs() < 1e-12);
        let height = (6.0 / (2.0 + angle.cos())).sqrt().copysign(shape[2]);
        assert!(distance(&shape[2..], &[1.0, 2.0, 3.0, 4.0, 5.0].map(|i| height * (i * angle).sin())) < 1e-9);
    }
    assert_eq!(modes(rod.operator, 6, &NoFunctions).err(), Some(Error::FewerModes(5)));
}
