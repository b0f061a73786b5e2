//! Convolutions against their sums, and eigenvalues against a diagonal pencil.

use fastrand::Rng;
use netpde_linalg::fft::Fourier;
use netpde_linalg::lanczos::{Pencil, greatest_pairs};
use netpde_linalg::vector::dot;

#[test]
fn a_product_of_spectra_is_the_causal_convolution_or_its_transpose() {
    let rng = &mut Rng::with_seed(0);
    for len in [1, 2, 3, 4, 7, 8, 100, 256] {
        let [kernel, series] = [(); 2].map(|()| (0..len).map(|_| rng.f64() - 0.5).collect::<Vec<_>>());
        let fourier = Fourier::new(len);
        for transposed in [false, true] {
            let (mut product, mut result) = (fourier.zero(), vec![0.0; len]);
            product.add_product(&fourier.forward(kernel.iter()), &fourier.forward(series.iter()), transposed);
            fourier.inverse(product, result.iter_mut());
            for (k, value) in result.iter().enumerate() {
                let sum = if transposed {
                    dot(&kernel[..len - k], &series[k..])
                } else {
                    (0..=k).map(|j| kernel[j] * series[k - j]).sum()
                };
                assert!((value - sum).abs() < 1e-13, "length {len}, entry {k}");
            }
        }
    }
}

/// A and M.
struct Diagonal(Vec<[f64; 2]>);

impl Pencil for Diagonal {
    fn size(&self) -> usize {
        self.0.len()
    }
    fn weigh(&mut self, x: &[f64], y: &mut [f64]) {
        (0..x.len()).for_each(|i| y[i] = self.0[i][1] * x[i]);
    }
    fn solve(&mut self, x: &[f64], y: &mut [f64]) {
        (0..x.len()).for_each(|i| y[i] = x[i] / self.0[i][0]);
    }
}

#[test]
fn the_greatest_eigenvalues_come_with_their_multiplicities() {
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let (size, count, distinct) = (rng.usize(1..300), rng.usize(1..30), rng.u32(1..200));
        let entry = |_| {
            let mass = if rng.u8(0..5) == 0 { 0.0 } else { 0.1 + rng.f64() };
            [f64::from(rng.u32(1..=distinct)).powi(2) * if mass > 0.0 { mass } else { 1.0 }, mass]
        };
        let pencil = &mut Diagonal((0..size).map(entry).collect());
        let mut expected: Vec<f64> = pencil.0.iter().map(|[a, m]| m / a).filter(|&value| value > 0.0).collect();
        expected.sort_by(|a, b| b.total_cmp(a));
        expected.truncate(count);
        let pairs = greatest_pairs(pencil, count, 400).unwrap();
        assert_eq!(pairs.len(), expected.len(), "seed {seed}");
        for (i, (value, vector)) in pairs.iter().enumerate() {
            let mut weighted = vec![0.0; size];
            pencil.weigh(vector, &mut weighted);
            assert!((value / expected[i] - 1.0).abs() < 1e-9, "seed {seed}");
            assert!(
                pairs.iter().enumerate().all(|(j, other)| (dot(&other.1, &weighted) - f64::from(i == j)).abs() < 1e-9),
                "seed {seed}"
            );
        }
    }
}
