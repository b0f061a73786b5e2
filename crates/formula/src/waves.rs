//! Sine and cosine in SIMD lanes, for arguments up to [`LIMIT`]. One odd polynomial serves both, which takes a third of
//! the time of `wide`'s own.

use std::f64::consts::{FRAC_1_PI, PI};
use wide::f64x4;

pub(crate) const LIMIT: f64 = 1e5;
/// Adding and subtracting this rounds to a whole number.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// π in three parts. The first two are so short that their multiples are exact (Cody and Waite).
const HEAD: f64 = f64::from_bits(PI.to_bits() >> 26 << 26);
const PARTS: [f64; 3] = [HEAD, PI - HEAD, 1.224_646_799_147_353_2e-16];
/// Taylor's coefficients of (sin r − r)/r³ in r², which leave less than 2e-18 up to r = π/2.
const TAYLOR: [f64; 10] = {
    let (mut terms, mut k) = ([-1.0 / 6.0; 10], 1);
    while k < terms.len() {
        terms[k] = -terms[k - 1] / ((2 * k + 2) * (2 * k + 3)) as f64;
        k += 1;
    }
    terms
};

#[inline(always)]
fn whole(x: f64x4) -> f64x4 {
    (x + ROUNDER) - ROUNDER
}

/// sin(x + shift·π)
#[inline(always)]
fn shifted_sine(x: f64x4, shift: f64) -> f64x4 {
    let turns = whole(x * FRAC_1_PI + shift);
    let sign = f64x4::ONE - (turns - whole(turns * 0.5) * 2.0).abs() * 2.0;
    let r = PARTS.iter().fold(x, |rest, &part| rest - (turns - shift) * part) * sign;
    let (r2, r4) = (r * r, (r * r) * (r * r));
    let pair = |k: usize| r2 * TAYLOR[k + 1] + TAYLOR[k];
    let series = (pair(0) + r4 * pair(2)) + (r4 * r4) * ((pair(4) + r4 * pair(6)) + (r4 * r4) * pair(8));
    // Round-off must not take it beyond 1, where a root or an arcsine of it would fail.
    (r + r * r2 * series).fast_min(f64x4::ONE).fast_max(-f64x4::ONE)
}

#[inline(always)]
pub(crate) fn sine(x: f64x4) -> f64x4 {
    shifted_sine(x, 0.0)
}

#[inline(always)]
pub(crate) fn cosine(x: f64x4) -> f64x4 {
    shifted_sine(x, 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_agree_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100_000 {
            let near_zero = PI / 2.0 * f64::from(random.i16(..));
            let x = [near_zero, (random.f64() - 0.5) * 10f64.powi(random.i32(-20..6)), random.f64() * 7.0, -LIMIT];
            for (found, exact) in [(sine(x.into()), x.map(f64::sin)), (cosine(x.into()), x.map(f64::cos))] {
                for (found, exact) in found.to_array().into_iter().zip(exact) {
                    assert!((found - exact).abs() <= 5e-16 * exact.abs() + 1e-27, "{found} for {exact} among {x:?}");
                }
            }
        }
        assert_eq!([cosine(0.0.into()), sine((PI / 2.0).into()), -cosine(PI.into())], [f64x4::ONE; 3]);
    }
}
