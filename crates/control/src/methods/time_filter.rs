//! The preconditioner for conjugate gradients on the controls.
//!
//! One product with the Hessian, for an impulse at every control in the first step, shows how each control couples to
//! its own later steps. Read as an autocovariance, that gives a causal whitening filter F by Levinson's recursion, and
//! F·Fᵀ approximates the inverse Hessian. With one step, this is the Hessian lumped to its row sums.
//!
//! With G = F·Fᵀ and the unknowns A at their bounds, the inverse on the others is G − G·A·(Aᵀ·G·A)⁻¹·Aᵀ·G. Without that
//! second term, each step at which a control meets or leaves a bound would cost iterations. Aᵀ·G·A is banded.
//! A barrier that only adds the weight w to an unknown's curvature adds 1/w to that matrix's diagonal.

use netpde_linalg::vector::dot;

const ORDER: usize = 12;
/// The weights of a few controls are repeated to at least this length, so that the loops over them are long.
const RUN: usize = 256;
/// The diagonal of the banded matrix is raised by this share, which keeps the preconditioner definite.
const MARGIN: f64 = 1e-11;

pub(super) struct TimeFilter {
    controls: usize,
    /// Each with one weight a control, for some steps. The first tap is 1 and is left out.
    taps: Vec<Vec<f64>>,
    inverse_variance: Vec<f64>,
    /// The factor of Aᵀ·G·A, control after control.
    held: Vec<Held>,
}

/// An unknown at its bound, with its row of a banded Cholesky factor. The diagonal entry is last, and inverted.
struct Held {
    place: usize,
    softness: f64,
    row: [f64; ORDER + 1],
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
        let repeats = RUN.min(response.len()).div_ceil(controls.max(1));
        let taps = taps.chunks_exact(controls.max(1)).map(|tap| tap.repeat(repeats)).collect();
        Self { controls, taps, inverse_variance: inverse_variance.repeat(repeats), held: Vec::new() }
    }

    /// Makes `apply` the inverse on the `free` unknowns alone, as far as round-off lets it.
    pub fn restrict(&mut self, free: &[bool]) {
        self.stiffen(&free.iter().map(|&free| if free { 0.0 } else { f64::INFINITY }).collect::<Vec<_>>());
    }

    /// Makes `apply` the inverse with these weights added to the diagonal.
    pub fn stiffen(&mut self, weights: &[f64]) {
        let (count, mut held) = (self.controls, Vec::<Held>::new());
        for c in (0..count).filter(|_| !self.taps.is_empty()) {
            let mut filter = [0.0; 2 * ORDER + 1];
            filter[0] = 1.0;
            self.taps.iter().zip(&mut filter[1..]).for_each(|(tap, weight)| *weight = tap[c]);
            let entry = |step: usize, lag: usize| {
                self.inverse_variance[c] * dot(&filter[..=step.min(ORDER)], &filter[lag..][..=step.min(ORDER)])
            };
            let (first, later): (_, [f64; ORDER + 1]) = (held.len(), std::array::from_fn(|lag| entry(ORDER, lag)));
            for place in (c..weights.len()).step_by(count).filter(|&i| weights[i] > 0.0) {
                let mut row = [0.0; ORDER + 1];
                let near = &held[first.max(held.len().saturating_sub(ORDER))..];
                for (other, j) in near.iter().zip(ORDER - near.len()..) {
                    let (step, lag) = (other.place / count, (place - other.place) / count);
                    let own = if lag > ORDER {
                        0.0
                    } else if step >= ORDER {
                        later[lag]
                    } else {
                        entry(step, lag)
                    };
                    row[j] = (own - dot(&row[..j], &other.row[ORDER - j..ORDER])) * other.row[ORDER];
                }
                let softness = 1.0 / weights[place];
                let diagonal = entry(place / count, 0) + softness;
                row[ORDER] =
                    1.0 / (diagonal * (1.0 + MARGIN) - dot(&row[..ORDER], &row[..ORDER])).max(MARGIN * diagonal).sqrt();
                held.push(Held { place, softness, row });
            }
        }
        self.held = held;
    }

    pub fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.filter(x, y);
        if self.held.is_empty() {
            return;
        }
        // The first entries stand before the first unknown, and stay 0.
        let (mut forces, mut rest) = (vec![0.0; ORDER + self.held.len()], x.to_vec());
        for (i, Held { place, row, .. }) in self.held.iter().enumerate() {
            forces[ORDER + i] = (y[*place] - dot(&row[..ORDER], &forces[i..i + ORDER])) * row[ORDER];
        }
        for (i, Held { place, row, .. }) in self.held.iter().enumerate().rev() {
            let force = forces[ORDER + i] * row[ORDER];
            forces[i..i + ORDER].iter_mut().zip(row).for_each(|(earlier, entry)| *earlier -= force * entry);
            (forces[ORDER + i], rest[*place]) = (force, rest[*place] - force);
        }
        self.filter(&rest, y);
        // The same values, without the cancellation.
        self.held.iter().zip(&forces[ORDER..]).for_each(|(own, force)| y[own.place] = own.softness * force);
    }

    /// y = G·x
    fn filter(&self, x: &[f64], y: &mut [f64]) {
        let lags = || (1..).map(|lag| lag * self.controls).zip(&self.taps);
        y.copy_from_slice(x);
        lags().for_each(|(shift, tap)| add_tap(y, tap, &x[shift..]));
        for run in y.chunks_mut(self.inverse_variance.len()) {
            run.iter_mut().zip(&self.inverse_variance).for_each(|(y, inverse)| *y *= inverse);
        }
        let whitened = if self.taps.is_empty() { Vec::new() } else { y.to_vec() };
        lags().for_each(|(shift, tap)| add_tap(&mut y[shift..], tap, &whitened));
    }
}

fn add_tap(sum: &mut [f64], tap: &[f64], x: &[f64]) {
    for (sum, x) in sum.chunks_mut(tap.len()).zip(x.chunks(tap.len())) {
        sum.iter_mut().zip(tap).zip(x).for_each(|((sum, weight), x)| *sum += weight * x);
    }
}
