//! The eigenvalues of a symmetric tridiagonal matrix, by the QL method with Wilkinson's shift.
//!
//! Lanczos's method mostly needs only the last entry of each eigenvector, which takes n² operations here and n³ in a
//! dense solver.

const MOST_SWEEPS: usize = 100;

/// `links[i]` joins the rows i and i + 1. The eigenvalues come in falling order, each with its eigenvector's entries
/// from row `first_row` on.
pub(crate) fn eigenpairs(diagonal: &[f64], links: &[f64], first_row: usize) -> Vec<(f64, Vec<f64>)> {
    let n = diagonal.len();
    let (mut values, mut links) = (diagonal.to_vec(), [&links[..n - 1], &[0.0]].concat());
    let mut vectors: Vec<Vec<f64>> = (0..n).map(|i| (first_row..n).map(|row| f64::from(row == i)).collect()).collect();
    for top in 0..n {
        for _ in 0..MOST_SWEEPS {
            let splits = |i: &usize| links[*i].abs() <= f64::EPSILON * (values[*i].abs() + values[i + 1].abs());
            let end = (top..n - 1).find(splits).unwrap_or(n - 1);
            if end == top {
                break;
            }
            sweep(&mut values[top..=end], &mut links[top..=end], &mut vectors[top..=end]);
        }
    }
    let mut pairs: Vec<_> = values.into_iter().zip(vectors).collect();
    pairs.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    pairs
}

/// Chases the bulge of one shifted step from the last row of a block to its first.
fn sweep(values: &mut [f64], links: &mut [f64], vectors: &mut [Vec<f64>]) {
    let last = values.len() - 1;
    let gap = (values[1] - values[0]) / (2.0 * links[0]);
    let shift = values[0] - links[0] / (gap + gap.hypot(1.0).copysign(gap));
    let (mut pivot, mut cosine, mut sine, mut moved) = (values[last] - shift, 1.0, 1.0, 0.0);
    for i in (0..last).rev() {
        let (bulge, link) = (sine * links[i], cosine * links[i]);
        let length = bulge.hypot(pivot);
        (cosine, sine) = if length > 0.0 { (pivot / length, bulge / length) } else { (1.0, 0.0) };
        let lower = values[i + 1] - moved;
        let turned = (values[i] - lower) * sine + 2.0 * cosine * link;
        moved = sine * turned;
        (links[i + 1], values[i + 1], pivot) = (length, lower + moved, cosine * turned - link);
        let (before, after) = vectors.split_at_mut(i + 1);
        for (a, b) in before[i].iter_mut().zip(&mut after[0]) {
            (*a, *b) = (cosine * *a - sine * *b, sine * *a + cosine * *b);
        }
    }
    (values[0], links[0], links[last]) = (values[0] - moved, pivot, 0.0);
}
