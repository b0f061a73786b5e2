//! Projection of a vertex's shares onto the simplex (Michelot, 1986).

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
