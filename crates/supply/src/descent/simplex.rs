//! Projection of a vertex's shares onto the simplex (Michelot, 1986).

use wide::f64x2;

/// Minimises Σ (xₑ − sharesₑ)²/weightₑ over the entries `leaving`, subject to x ≥ 0 and Σ x = 1.
#[inline]
pub(super) fn project(shares: &mut [f64], leaving: &[usize], weight: &[f64]) {
    if let [a, b] = *leaving {
        let first = (shares[a] * weight[b] + (1.0 - shares[b]) * weight[a]) / (weight[a] + weight[b]);
        shares[a] = if first.is_nan() { 0.5 } else { first.clamp(0.0, 1.0) };
        shares[b] = 1.0 - shares[a];
        return;
    }
    let (mut level, mut count) = (f64::NEG_INFINITY, usize::MAX);
    loop {
        let (mut sum, mut weights, mut kept) = (-1.0, 0.0, 0);
        for &e in leaving.iter().filter(|&&e| shares[e] > level * weight[e]) {
            (sum, weights, kept) = (sum + shares[e], weights + weight[e], kept + 1);
        }
        if kept >= count || kept == 0 {
            break;
        }
        (level, count) = (sum / weights, kept);
    }
    let (mut sum, mut favoured, mut most) = (0.0, leaving[0], f64::NEG_INFINITY);
    for &e in leaving {
        if shares[e] > most {
            (favoured, most) = (e, shares[e]);
        }
        let share = shares[e] - level * weight[e];
        shares[e] = if share > 0.0 { share } else { 0.0 };
        sum += shares[e];
    }
    // A very long step loses the 1 to round-off. The arc that it favours most then gets all.
    if !(1.0 - 1e-12..=1.0 + 1e-12).contains(&sum) {
        let usable = sum > 0.0 && sum.is_finite();
        leaving.iter().for_each(|&e| shares[e] = if usable { shares[e] / sum } else { f64::from(e == favoured) });
    }
}

/// `project` for a few arcs, without a branch. The level that it subtracts is the greatest that any subset of them gives.
pub(super) struct SmallSimplex<const N: usize> {
    weight: [f64; N],
    /// For each subset, 1 over its weight.
    per_weight: [f64; 16],
}

impl<const N: usize> SmallSimplex<N> {
    pub fn new(weight: [f64; N]) -> Self {
        let of = |subset: usize| (0..N).filter(|i| subset >> i & 1 == 1).map(|i| weight[i]).sum::<f64>();
        Self { weight, per_weight: std::array::from_fn(|subset| 1.0 / of(subset)) }
    }

    /// Projects a point in each lane. `None` where round-off has lost the sum of one.
    #[inline(always)]
    pub fn project(&self, point: [f64x2; N]) -> Option<[f64x2; N]> {
        let (mut sums, mut level) = ([-f64x2::ONE; 16], f64x2::from(f64::NEG_INFINITY));
        for i in 0..N {
            for subset in 1 << i..2 << i {
                sums[subset] = sums[subset - (1 << i)] + point[i];
                level = level.fast_max(sums[subset] * self.per_weight[subset]);
            }
        }
        let shares: [f64x2; N] = std::array::from_fn(|i| (point[i] - level * self.weight[i]).fast_max(f64x2::ZERO));
        let excess = shares.iter().fold(-f64x2::ONE, |sum, &share| sum + share);
        (excess.abs().reduce_add() <= 1e-12).then_some(shares)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// At the projection, (point − share)/weight is one level on the arcs in use, and at most that on the others.
    fn assert_projects<const N: usize>(random: &mut fastrand::Rng) {
        let weight: [f64; N] = std::array::from_fn(|_| 10f64.powf(4.0 * random.f64() - 2.0));
        let point: [f64; N] = std::array::from_fn(|_| 3.0 * random.f64() - 1.0);
        let in_lanes = SmallSimplex::new(weight).project(point.map(f64x2::from)).unwrap();
        let mut general = point;
        project(&mut general, &std::array::from_fn::<_, N, _>(|i| i), &weight);
        for shares in [in_lanes.map(|share| share.to_array()[1]), general] {
            assert!((shares.iter().sum::<f64>() - 1.0).abs() < 1e-11 && shares.iter().all(|&share| share >= 0.0));
            let levels: [f64; N] = std::array::from_fn(|i| (point[i] - shares[i]) / weight[i]);
            let highest = levels.into_iter().fold(f64::NEG_INFINITY, f64::max);
            assert!((0..N).all(|i| shares[i] == 0.0 || levels[i] > highest - 1e-9), "{shares:?} for {point:?}");
        }
    }

    #[test]
    fn both_projections_meet_the_conditions_of_the_optimum() {
        let random = &mut fastrand::Rng::with_seed(2);
        for _ in 0..500 {
            assert_projects::<2>(random);
            assert_projects::<3>(random);
            assert_projects::<4>(random);
        }
    }
}
