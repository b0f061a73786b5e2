//! The block of the continuous problem with constant data.
//!
//! On the unit interval, with z² = reaction·length²/diffusion, the state is y₀·φ(1 − s) + y₁·φ(s) + a·w(s), where
//! φ = sinh(zs)/sinh(z), the bubble is w = (1 − φ(s) − φ(1 − s))/z², and a = source·length²/diffusion.

use super::block::Block;

/// The positive half of the 8-point Gauss–Legendre rule on [−1, 1].
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
];

/// z/sinh(z), and integrals over the unit interval.
#[derive(Default)]
struct Integrals {
    transfer: f64,
    hat: f64,
    hat_squared: f64,
    hat_across: f64,
    bubble: f64,
    bubble_hat: f64,
    bubble_squared: f64,
}

pub(crate) fn exact_block([length, diffusion, reaction, source, target]: [f64; 5], weight: f64) -> Block {
    let z = length * (reaction / diffusion).sqrt();
    let unit = if z < 1.0 { by_quadrature(z) } else { in_closed_form(z) };
    let (lift, weighted) = (source * length * length / diffusion, weight * length);
    Block {
        conductance: diffusion / length * unit.transfer,
        leak: [reaction * length * unit.hat; 2],
        load: [source * length * unit.hat; 2],
        mass: [weighted * unit.hat_squared; 2],
        mass_across: weighted * unit.hat_across,
        pull: [weighted * (target * unit.hat - lift * unit.bubble_hat); 2],
        offset: weighted * lift * (0.5 * lift * unit.bubble_squared - target * unit.bubble),
    }
}

/// The continuous state and adjoint state at `x` along an edge, from their values at its ends. `constants` are its
/// length, diffusion, reaction, source and target.
pub fn exact_point(constants: [f64; 5], weight: f64, y: [f64; 2], p: [f64; 2], x: f64) -> (f64, f64) {
    let [length, diffusion, reaction, source, target] = constants;
    let part = |length| exact_block([length, diffusion, reaction, source, target], weight);
    if x <= length * f64::EPSILON * f64::EPSILON {
        (y[0], p[0])
    } else if x >= length {
        (y[1], p[1])
    } else {
        part(x).between(part(length - x), y, p)
    }
}

/// Written in e⁻ᶻ, which cannot overflow.
fn in_closed_form(z: f64) -> Integrals {
    let decay = (-z).exp();
    let (csch, coth) = (2.0 * decay / (1.0 - decay * decay), (1.0 + decay * decay) / (1.0 - decay * decay));
    let hat = (1.0 - decay) / (1.0 + decay) / z;
    let (hat_squared, hat_across) = (0.5 * (coth / z - csch * csch), 0.5 * csch * (coth - 1.0 / z));
    let (bubble, bubble_hat) = ((1.0 - 2.0 * hat) / (z * z), (hat - hat_squared - hat_across) / (z * z));
    let bubble_squared = (bubble - 2.0 * bubble_hat) / (z * z);
    Integrals { transfer: z * csch, hat, hat_squared, hat_across, bubble, bubble_hat, bubble_squared }
}

/// The closed forms cancel as z → 0, where the integrands are nearly polynomials.
fn by_quadrature(z: f64) -> Integrals {
    let transfer = 1.0 / sinhc(z);
    let cosh_half = sinhc(z) / sinhc(0.5 * z);
    let mut sums = Integrals { transfer, ..Default::default() };
    for (node, weight) in GAUSS {
        let (s, r) = (0.5 + 0.5 * node, 0.5 - 0.5 * node);
        let (right, left) = (s * sinhc(z * s) * transfer, r * sinhc(z * r) * transfer);
        let bubble = 0.5 * s * r * sinhc(0.5 * z * s) * sinhc(0.5 * z * r) / cosh_half;
        sums.hat += 0.5 * weight * (left + right);
        sums.hat_squared += 0.5 * weight * (left * left + right * right);
        sums.hat_across += weight * left * right;
        sums.bubble += weight * bubble;
        sums.bubble_hat += 0.5 * weight * bubble * (left + right);
        sums.bubble_squared += weight * bubble * bubble;
    }
    sums
}

/// sinh(x)/x for |x| ≤ 1.
fn sinhc(x: f64) -> f64 {
    (1..=8).rev().fold(1.0, |sum, k| 1.0 + sum * (x * x * (1.0 / f64::from(2 * k * (2 * k + 1)))))
}
