//! The factor against planted solutions.

use netpde_linalg::cholesky::{Cholesky, Link, NotPositiveDefinite};

fn random_links(rng: &mut fastrand::Rng, n: u32, count: usize) -> Vec<Link> {
    let tree = (1..n).map(|a| (a, a / 2));
    let extra: Vec<_> = (0..count).map(|_| (rng.u32(..n), rng.u32(..n))).collect();
    tree.chain(extra).map(|(a, b)| Link { a, b, conductance: 0.1 + rng.f64() }).collect()
}

#[test]
fn recovers_a_known_solution_on_sparse_and_dense_patterns() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (n, count) in [(1, 2), (40, 0), (300, 200), (120, 3000), (600, 9000)] {
        let links = random_links(&mut rng, n, count);
        let sums: Vec<f64> = (0..n).map(|_| rng.f64()).collect();
        let held: Vec<bool> = (0..n).map(|i| i % 9 == 5).collect();
        let expected: Vec<f64> = held.iter().map(|&held| if held { 0.0 } else { rng.f64() - 0.5 }).collect();
        let mut x: Vec<f64> = sums.iter().zip(&expected).map(|(sum, x)| sum * x).collect();
        for link in &links {
            let flow = link.conductance * (expected[link.a as usize] - expected[link.b as usize]);
            x[link.a as usize] += flow;
            x[link.b as usize] -= flow;
        }
        Cholesky::new(&links, sums, &held).unwrap().solve(&mut x);
        assert!(x.iter().zip(&expected).all(|(x, y)| (x - y).abs() < 1e-12), "{n} rows");
    }
}

#[test]
fn keeps_row_sums_far_below_round_off_of_the_diagonal() {
    for count in [100, 6000] {
        let links = random_links(&mut fastrand::Rng::with_seed(2), 400, count);
        let mut x = vec![1e-18; 400];
        Cholesky::new(&links, x.clone(), &[false; 400]).unwrap().solve(&mut x);
        assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-12));
    }
}

#[test]
fn names_the_row_of_a_singular_matrix() {
    let links = [Link { a: 0, b: 1, conductance: 1.0 }];
    let outcome = Cholesky::new(&links, vec![1.0, 0.0, 0.0], &[false; 3]);
    assert_eq!(outcome.err(), Some(NotPositiveDefinite { row: 2 }));
}

/// Conductances rise smoothly away from one grounded face of a cube, so no single pivot cancels by much.
#[test]
fn a_constant_state_survives_any_contrast_in_a_dense_core() {
    let side = 12u32;
    for decades in 0..=24 {
        let level = |i: u32| 10f64.powf(f64::from(decades) * (f64::from(i / (side * side)) / f64::from(side) - 1.0));
        let onward = |a: u32| [1, side, side * side].into_iter().filter(move |step| a / step % side + 1 < side);
        let links: Vec<Link> = (0..side.pow(3))
            .flat_map(|a| onward(a).map(move |step| Link { a, b: a + step, conductance: level(a) }))
            .collect();
        let mut x: Vec<f64> = (0..side.pow(3)).map(|i| if i < side * side { level(i) } else { 0.0 }).collect();
        Cholesky::new(&links, x.clone(), &vec![false; x.len()]).unwrap().solve(&mut x);
        assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-10), "{decades} decades");
    }
}
