//! The interior of an edge whose elements are all alike, without a division or a chain of dependent steps for each node.
//!
//! At its nodes, yₖ₊₁ − 2yₖ + yₖ₋₁ = a·yₖ − b. With a = 2·cosh θ − 2, the solution from an end is
//!
//! ```text
//! yₖ = y₀ + cₖ·(a·y₀ − b) + sₖ·slope,    cₖ = (cosh kθ − 1)/a,    sₖ = sinh kθ / sinh θ
//! ```
//!
//! Every fourth node obeys an equation of the same form, so four neighbours march inward at once, from both ends.

use crate::element::Block;
use wide::f64x4;

/// Marching multiplies round-off by exp(nθ/2), so it serves only up to this nθ.
const STEEPEST: f64 = 8.0;
/// With fewer elements, the set-up is not worth it. With more, round-off gathers.
const COUNTS: std::ops::RangeInclusive<usize> = 12..=1 << 14;

/// cₖ and sₖ.
#[derive(Clone, Copy)]
struct Shape {
    c: f64,
    s: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Uniform {
    a: f64,
    /// The conductance of an element.
    conductance: f64,
    /// For k = 0 to 4.
    first: [Shape; 5],
    whole: Shape,
}

impl Uniform {
    /// `None` where `count` such elements are too steep, too few or too many.
    #[inline]
    pub fn new(element: &Block, count: usize) -> Option<Self> {
        let a = 2.0 * element.leak[0] / element.conductance;
        if !(COUNTS.contains(&count) && a >= 0.0 && a * (count * count) as f64 <= STEEPEST * STEEPEST) {
            return None;
        }
        // The addition theorems, in which every term is positive.
        let add = |p: Shape, q: Shape| Shape {
            c: p.c + q.c + a * p.c * q.c + (1.0 + 0.25 * a) * p.s * q.s,
            s: p.s * (1.0 + a * q.c) + q.s * (1.0 + a * p.c),
        };
        let one = Shape { c: 0.5, s: 1.0 };
        let two = add(one, one);
        let whole = (0..count.ilog2()).rev().fold(one, |shape, bit| {
            let doubled = add(shape, shape);
            if count >> bit & 1 == 1 { add(doubled, one) } else { doubled }
        });
        let first = [Shape { c: 0.0, s: 0.0 }, one, two, add(two, one), add(two, two)];
        Some(Self { a, conductance: element.conductance, first, whole })
    }

    /// The state at the interior nodes, where each element puts `load` on each of its two nodes.
    #[inline(never)]
    pub fn fill(&self, ends: [f64; 2], load: f64, interior: &mut [f64]) {
        let Self { a, first, whole, .. } = self;
        let (b, stride) = (2.0 * load / self.conductance, 2.0 * first[4].c);
        let bend = ends.map(|y| a * y - b);
        let slope = [0, 1].map(|end| (ends[1 - end] - ends[end] - whole.c * bend[end]) / whole.s);
        // The rise from an end at the nodes k, and its growth since the nodes k − 4.
        let start = |end: usize, nodes: [usize; 4]| {
            let at = |k: usize, side: f64| first[k].c * bend[end] + side * first[k].s * slope[end];
            let rise = f64x4::from(nodes.map(|k| at(k, 1.0)));
            (rise, rise - f64x4::from(nodes.map(|k| at(4 - k, -1.0))))
        };
        let ((mut from_tail, mut at_tail), (mut from_head, mut at_head)) =
            (start(0, [1, 2, 3, 4]), start(1, [4, 3, 2, 1]));
        let (curve, pushes, len) =
            (f64x4::from(stride * a), bend.map(|bend| f64x4::from(stride * bend)), interior.len());
        for i in 0..len.div_ceil(8) {
            interior[4 * i..][..4].copy_from_slice(&(from_tail + ends[0]).to_array());
            interior[len - 4 * i - 4..][..4].copy_from_slice(&(from_head + ends[1]).to_array());
            (at_tail, at_head) = ((at_tail + pushes[0]) + curve * from_tail, (at_head + pushes[1]) + curve * from_head);
            (from_tail, from_head) = (from_tail + at_tail, from_head + at_head);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::element::{Mass, Stiffness};

    #[test]
    fn marching_gives_the_discrete_solution() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let (count, scale) = (random.usize(12..3000), 10f64.powi(random.i32(-9..9)));
            let theta = STEEPEST * 0.99 * (0.01 + 0.99 * random.f64()) / count as f64;
            let a = (2.0 * (0.5 * theta).sinh()).powi(2);
            let stiffness = Stiffness { conductance: scale, leak: [0.5 * a * scale; 2] };
            let uniform = Uniform::new(&Block::element(stiffness, Mass::new(1.0), [0.0; 2], [0.0; 2]), count).unwrap();
            // With the load of this level, the rest is a sum of hyperbolic sines.
            let [level, tail, head] = [(); 3].map(|()| 2.0 * random.f64() - 1.0);
            let mut interior = vec![f64::NAN; count - 1];
            uniform.fill([tail, head], 0.5 * a * scale * level, &mut interior);
            let wave = |k: usize| (k as f64 * theta).sinh() / (count as f64 * theta).sinh();
            for (k, value) in (1..).zip(interior) {
                let expected = level + (tail - level) * wave(count - k) + (head - level) * wave(k);
                assert!((value - expected).abs() < 1e-11, "node {k} of {count}: {value} for {expected}");
            }
        }
    }
}
