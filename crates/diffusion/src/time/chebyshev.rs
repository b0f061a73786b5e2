//! The response to an impulse of flux over n steps, from about √n solves.
//!
//! A solve multiplies the state by T = A⁻¹·S/τ, whose eigenvalues lie from 0 to 1. There, the coefficients of xⁿ in the
//! Chebyshev polynomials Cⱼ(2x − 1) fall like exp(−j²/n) (Newman and Rivlin, 1976). So the readings of the first few
//! Cⱼ(2T − 1)·v hold those of all powers, and 4x·Cⱼ = Cⱼ₋₁ + 2Cⱼ + Cⱼ₊₁ takes a step on them alone.

use super::stepping::Stepping;
use super::transient::Transient;
use crate::space::lanes::Rhs;
use netpde_common::budget::Budget;
use netpde_linalg::vector::axpy;

/// Coefficients below exp(−DEPTH) are dropped.
const DEPTH: f64 = 37.0;

/// By probe, then by control, then by step. The equation is symmetric, so the impulses enter at whichever vertices are
/// fewer. `None` where stepping is as fast, or the budget runs out.
pub(super) fn impulse_responses(
    on: &mut Transient,
    controls: &[u32],
    probes: &[u32],
    budget: &mut Budget,
) -> Option<Vec<f64>> {
    let (stepping, solves) = (on.stepping, on.stepping.steps * on.stepping.stages.len());
    let (degree, is_forward) = ((DEPTH * solves as f64).sqrt() as usize + 2, controls.len() <= probes.len());
    let (entries, exits) = if is_forward { (controls, probes) } else { (probes, controls) };
    if 3 * degree > 2 * solves || degree * exits.len() > on.layout.len {
        return None;
    }
    let mut readings = vec![0.0; stepping.steps * controls.len() * probes.len()];
    for (i, &entry) in entries.iter().enumerate() {
        (!budget.spent()).then_some(())?;
        for (j, moments) in moments(on, entry, exits, degree).iter().enumerate() {
            let pair = if is_forward { j * controls.len() + i } else { i * controls.len() + j };
            step_through(stepping, moments, &mut readings[pair * stepping.steps..][..stepping.steps]);
        }
    }
    Some(readings)
}

/// For each vertex, its readings of Cⱼ(2T − 1)·v up to `degree`. v is what one solve makes of an impulse at `entry`.
fn moments(on: &mut Transient, entry: u32, vertices: &[u32], degree: usize) -> Vec<Vec<f64>> {
    let Transient { layout, matrices, storage, stepping, .. } = on;
    let [mut before, mut now, mut next] = [(); 3].map(|()| vec![0.0; layout.len]);
    let mut moments = vec![Vec::with_capacity(degree + 1); vertices.len()];
    for j in 0..=degree {
        let factor = if j == 1 { 1.0 } else { 2.0 };
        let rhs = Rhs {
            mass: storage.at(0),
            from: layout.view(&now),
            scale: 2.0 * factor * stepping.rate,
            keep: 0.0,
            load: None,
        };
        matrices.at_mut(0).advance(layout, rhs, &mut next, |system, x| {
            x[entry as usize] += f64::from(j == 0);
            system.solve(x, &[], &mut []);
        });
        for ((before, next), now) in before.iter_mut().zip(&next).zip(&now) {
            *before = next - factor * now - *before;
        }
        std::mem::swap(&mut before, &mut now);
        moments.iter_mut().zip(vertices).for_each(|(own, &v)| own.push(now[v as usize]));
    }
    moments
}

/// Takes the steps on the moments of one reading.
fn step_through(stepping: Stepping, impulse: &[f64], readings: &mut [f64]) {
    // The entry past the last stays 0.
    let [mut state, mut stage, mut next] = [(); 3].map(|()| vec![0.0; impulse.len() + 1]);
    for (k, reading) in readings.iter_mut().enumerate() {
        std::mem::swap(&mut stage, &mut state);
        state.fill(0.0);
        for share in stepping.stages.iter().map(|own| own.share) {
            multiply(&stage, &mut next);
            if k == 0 {
                axpy(1.0, impulse, &mut next);
            }
            std::mem::swap(&mut stage, &mut next);
            axpy(share, &stage, &mut state);
        }
        *reading = state[0];
    }
}

/// The moments of T·v from those of v. A function that is called often gets WebAssembly's fast code sooner.
#[inline(never)]
fn multiply(moments: &[f64], product: &mut [f64]) {
    product[0] = 0.5 * (moments[0] + moments[1]);
    for (((product, below), here), above) in product[1..].iter_mut().zip(moments).zip(&moments[1..]).zip(&moments[2..])
    {
        *product = 0.5 * here + 0.25 * (below + above);
    }
}
