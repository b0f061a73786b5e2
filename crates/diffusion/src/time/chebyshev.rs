//! The response to an impulse of flux over n steps, from about √n solves.
//!
//! A solve multiplies the state by T = A⁻¹·S/τ, whose eigenvalues lie from 0 to 1. There, the coefficients of xⁿ in the
//! Chebyshev polynomials Cⱼ(2x − 1) fall like exp(−j²/n) (Newman and Rivlin, 1976). So the readings of the first few
//! Cⱼ(2T − 1)·v hold those of all powers, and 4x·Cⱼ = Cⱼ₋₁ + 2Cⱼ + Cⱼ₊₁ takes a step on them alone.

use super::stepping::Stepping;
use super::transient::Transient;
use crate::space::lanes::Rhs;
use netpde_linalg::vector::axpy;

/// Coefficients below exp(−DEPTH) are dropped.
const DEPTH: f64 = 37.0;

/// `None` where stepping is as fast.
pub(super) fn impulse_response(on: &mut Transient, control: usize, vertices: &[u32]) -> Option<Vec<f64>> {
    let (stepping, solves) = (on.stepping, on.stepping.steps * on.stepping.stages.len());
    let degree = (DEPTH * solves as f64).sqrt() as usize + 2;
    if 3 * degree > 2 * solves || degree * vertices.len() > on.layout.len {
        return None;
    }
    let mut readings = vec![0.0; stepping.steps * vertices.len()];
    for (i, moments) in moments(on, control, vertices, degree).iter().enumerate() {
        step_through(stepping, moments, readings[i..].iter_mut().step_by(vertices.len()));
    }
    Some(readings)
}

/// For each vertex, its readings of Cⱼ(2T − 1)·v up to `degree`. v is what one solve makes of the impulse.
fn moments(on: &mut Transient, control: usize, vertices: &[u32], degree: usize) -> Vec<Vec<f64>> {
    let Transient { layout, matrices, storage, stepping, .. } = on;
    let [mut before, mut now, mut next] = [(); 3].map(|()| vec![0.0; layout.len]);
    let mut moments = vec![Vec::with_capacity(degree + 1); vertices.len()];
    for j in 0..=degree {
        let impulse: Vec<f64> = (0..=control).filter(|_| j == 0).map(|c| f64::from(c == control)).collect();
        let factor = if j == 1 { 1.0 } else { 2.0 };
        let rhs = Rhs {
            mass: storage.at(0),
            from: layout.view(&now),
            scale: 2.0 * factor * stepping.rate,
            keep: 0.0,
            load: None,
        };
        matrices.at_mut(0).advance(layout, rhs, &mut next, |system, x| system.solve(x, &impulse, &mut []));
        for ((before, next), now) in before.iter_mut().zip(&next).zip(&now) {
            *before = next - factor * now - *before;
        }
        std::mem::swap(&mut before, &mut now);
        moments.iter_mut().zip(vertices).for_each(|(own, &v)| own.push(now[v as usize]));
    }
    moments
}

/// Takes the steps on the moments of one reading.
fn step_through<'a>(stepping: Stepping, impulse: &[f64], readings: impl Iterator<Item = &'a mut f64>) {
    // The entry past the last stays 0.
    let [mut state, mut stage, mut next] = [(); 3].map(|()| vec![0.0; impulse.len() + 1]);
    for (k, reading) in readings.enumerate() {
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
