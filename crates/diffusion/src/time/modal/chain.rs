//! The Lanczos vectors of four edges, which one SIMD operation advances together.

use super::lanczos::ReducedEdge;
use crate::space::lanes::{Ends, by_lane, gather, scatter};
use wide::f64x4;

/// A group's two families as one chain: the odd family forward, then the even one backward.
#[derive(Clone)]
pub(super) struct Chain {
    entries: Vec<[f64x4; 2]>,
    /// The modes of the function 1.
    constant: Vec<f64x4>,
    couplings: [f64x4; 2],
    /// What the mass matrix of the end functions makes of their sum, and of their difference.
    masses: [f64x4; 2],
}

impl Chain {
    #[inline(never)]
    pub fn new(edges: &[&ReducedEdge], truncation: usize) -> Self {
        let longest =
            |family: usize| edges.iter().map(|edge| edge.families[family].counts[truncation]).max().unwrap_or(0).max(1);
        let entry = |family: usize, i: usize, part: usize| {
            // The last vector links to none.
            let is_kept = i.saturating_add(part) < longest(family);
            by_lane(edges, |edge| {
                let entries = &edge.families[family].entries;
                if is_kept && i + part < entries.len() { entries[i][part] } else { 0.0 }
            })
        };
        let odd = (0..longest(0)).map(|i| [entry(0, i, 0), entry(0, i, 1)]);
        let even = (0..longest(1)).rev().map(|i| [entry(1, i, 0), entry(1, i.wrapping_sub(1), 1)]);
        Self {
            entries: odd.chain(even).collect(),
            constant: (0..longest(0) + longest(1))
                .map(|i| {
                    by_lane(edges, |edge| edge.constant.get(i).filter(|_| i < longest(0)).map_or(0.0, |part| *part))
                })
                .collect(),
            couplings: [0, 1].map(|family| by_lane(edges, |edge| edge.families[family].coupling)),
            masses: [1.0, -1.0].map(|sign| by_lane(edges, |edge| 0.5 * (edge.mass.own[0] + sign * edge.mass.across))),
        }
    }

    pub fn modes(&self) -> usize {
        self.entries.len()
    }

    /// Multiplies by M, adds the vertices' part to `loads`, and overwrites `modes` with A⁻¹ times their part. `input`
    /// gives each mode from its position and its old value, and any `level` is added all along the edges.
    #[inline(always)]
    pub fn step(
        &self,
        [tails, heads]: &[Ends; 2],
        vertices: &[f64],
        (input, level): (impl Fn(usize, f64x4) -> f64x4, Option<f64x4>),
        modes: &mut [f64x4],
        loads: &mut [f64],
    ) {
        let raised = |end: f64x4| level.map_or(end, |level| end + level);
        let input =
            |i: usize, old: f64x4| level.map_or(input(i, old), |level| input(i, old) + level * self.constant[i]);
        let (tail, head) = (raised(gather(vertices, tails)), raised(gather(vertices, heads)));
        let (sum, difference, last) = (tail + head, tail - head, modes.len() - 1);
        let (entries, first_mode, last_mode) = (&self.entries[..=last], input(0, modes[0]), input(last, modes[last]));
        let odd = self.masses[0] * sum + self.couplings[0] * first_mode;
        let even = self.masses[1] * difference + self.couplings[1] * last_mode;
        let (mut here, at_end) = (first_mode + self.couplings[0] * sum, last_mode + self.couplings[1] * difference);
        scatter(odd + even, tails, loads);
        scatter(odd - even, heads, loads);
        let mut from_before = f64x4::ZERO;
        for i in 1..last {
            let ([diagonal, link], after) = (entries[i - 1], input(i, modes[i]));
            modes[i - 1] = from_before + diagonal * here + link * after;
            (from_before, here) = (link * here, after);
        }
        let [diagonal, link] = entries[last - 1];
        modes[last - 1] = from_before + diagonal * here + link * at_end;
        modes[last] = link * here + entries[last][0] * at_end;
    }
}
