//! The preconditioner for conjugate gradients on the controls.
//!
//! One product with the Hessian, for an impulse at every control in the first step, shows how each control couples to
//! its own later steps. Read as an autocovariance, that gives a causal whitening filter F by Levinson's recursion, and
//! F·Fᵀ approximates the inverse Hessian. With one step, this is the Hessian lumped to its row sums.

const ORDER: usize = 12;

pub(crate) struct TimeFilter {
    controls: usize,
    /// Tap after tap, each with one weight a control. The first tap is 1 and is left out.
    taps: Vec<f64>,
    inverse_variance: Vec<f64>,
}

impl TimeFilter {
    /// `response` lists the controls step after step, and its first step is positive.
    pub fn new(response: &[f64], controls: usize) -> Self {
        let order = (response.len() / controls.max(1)).saturating_sub(1).min(ORDER);
        let (mut taps, mut inverse_variance) = (vec![0.0; order * controls], Vec::with_capacity(controls));
        for c in 0..controls {
            let covariance = |lag: usize| response[lag * controls + c];
            let (mut filter, mut variance) = ([0.0; ORDER + 1], covariance(0));
            filter[0] = 1.0;
            for m in 1..=order {
                let reflection = -(0..m).map(|j| filter[j] * covariance(m - j)).sum::<f64>() / variance;
                if reflection.abs() >= 0.999 {
                    break;
                }
                let old = filter;
                (1..=m).for_each(|j| filter[j] += reflection * old[m - j]);
                variance *= 1.0 - reflection * reflection;
            }
            (0..order).for_each(|lag| taps[lag * controls + c] = filter[lag + 1]);
            inverse_variance.push(1.0 / variance);
        }
        Self { controls, taps, inverse_variance }
    }

    pub fn apply(&self, x: &[f64], y: &mut [f64]) {
        let n = self.controls;
        y.copy_from_slice(x);
        for (k, now) in y.chunks_exact_mut(n).enumerate() {
            add_taps(now, &self.taps, x.chunks_exact(n).skip(k + 1));
            now.iter_mut().zip(&self.inverse_variance).for_each(|(y, inverse)| *y *= inverse);
        }
        for k in (1..x.len() / n).rev() {
            let (earlier, now) = y.split_at_mut(k * n);
            add_taps(&mut now[..n], &self.taps, earlier.chunks_exact(n).rev());
        }
    }
}

fn add_taps<'a>(sum: &mut [f64], taps: &[f64], steps: impl Iterator<Item = &'a [f64]>) {
    for (tap, step) in taps.chunks_exact(sum.len()).zip(steps) {
        for ((sum, weight), x) in sum.iter_mut().zip(tap).zip(step) {
            *sum += weight * x;
        }
    }
}
