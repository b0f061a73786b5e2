//! One projected step with momentum, junction by junction.

use super::simplex::{SmallSimplex, project};
use crate::problem::{Junction, Problem};
use netpde_linalg::vector::greater;
use wide::f64x2;

/// Where next to nothing arrives, the shares still turn toward the cheapest arc, as if this share of its flow did.
const LEAST_FLOW: f64 = 1e-3;

pub(super) struct Move<'a> {
    pub problem: &'a Problem,
    pub arriving: &'a [f64],
    pub prices: &'a [f64],
    pub size: &'a [f64],
    pub worth: &'a [f64],
    pub previous: &'a [f64],
    pub length: f64,
    pub momentum: f64,
    pub shares: &'a mut [f64],
    pub ahead: &'a mut [f64],
    /// The cost's first-order change along the move of `ahead`, and that move's squared length, both over Δt.
    pub sums: [f64; 2],
}

impl Move<'_> {
    pub fn take(&mut self, junction: &Junction) {
        let done = match *junction.leaving {
            [a, b] => self.in_pairs(junction, [a, b]),
            [a, b, c] => self.in_pairs(junction, [a, b, c]),
            [a, b, c, d] => self.in_pairs(junction, [a, b, c, d]),
            _ => 0,
        };
        (done..self.problem.steps).for_each(|j| self.at_step(junction, j));
    }

    #[inline(never)]
    fn at_step(&mut self, Junction { vertex, leaving }: &Junction, j: usize) {
        let (n, arriving) = (self.problem.arcs.len(), self.arriving[j * self.problem.vertices + vertex]);
        let (shares, ahead) = (&mut self.shares[j * n..][..n], &mut self.ahead[j * n..][..n]);
        let (prices, previous) = (&self.prices[(j + 1) * n..][..n], &self.previous[j * n..][..n]);
        let stiffness = greater(arriving, LEAST_FLOW * self.size[leaving[0]]) * self.worth[j];
        let (reach, base) = (self.length / stiffness, prices[leaving[0]]);
        for &e in leaving {
            shares[e] = ahead[e] - reach * self.size[e] * (prices[e] - base);
        }
        project(shares, leaving, self.size);
        for &e in leaving {
            let next = shares[e] + self.momentum * (shares[e] - previous[e]);
            let moved = next - std::mem::replace(&mut ahead[e], next);
            self.sums[0] += arriving * moved * (prices[e] - base);
            self.sums[1] += arriving.abs() * stiffness * moved * moved / self.size[e];
        }
    }

    /// `at_step` for two steps at a time, in SIMD lanes. Returns how many steps that covers.
    #[inline(never)]
    fn in_pairs<const N: usize>(&mut self, junction: &Junction, leaving: [usize; N]) -> usize {
        let (n, vertices, size) = (self.problem.arcs.len(), self.problem.vertices, leaving.map(|e| self.size[e]));
        let (simplex, per_size, mut sums) = (SmallSimplex::new(size), size.map(f64::recip), [f64x2::ZERO; 2]);
        let (len, covered) = (self.problem.steps * n, self.problem.steps / 2 * 2);
        for j in (0..covered).step_by(2) {
            let (shares, ahead) = (&mut self.shares[..len], &mut self.ahead[..len]);
            let (prices, previous) = (&self.prices[n..][..len], &self.previous[..len]);
            let [mut prices_now, mut from, mut before] = [[f64x2::ZERO; N]; 3];
            for (i, e) in leaving.into_iter().enumerate() {
                let [first, second] = [j * n + e, j * n + n + e];
                prices_now[i] = [prices[first], prices[second]].into();
                from[i] = [ahead[first], ahead[second]].into();
                before[i] = [previous[first], previous[second]].into();
            }
            let at = j * vertices + junction.vertex;
            let arriving = f64x2::from([self.arriving[at], self.arriving[at + vertices]]);
            let stiffness =
                arriving.fast_max((LEAST_FLOW * size[0]).into()) * f64x2::from([self.worth[j], self.worth[j + 1]]);
            let (reach, prices, previous) = (self.length / stiffness, prices_now, before);
            let Some(found) =
                simplex.project(std::array::from_fn(|i| from[i] - reach * size[i] * (prices[i] - prices[0])))
            else {
                (j..j + 2).for_each(|j| self.at_step(junction, j));
                continue;
            };
            let (mut along, mut squared) = (f64x2::ZERO, f64x2::ZERO);
            for (i, e) in leaving.into_iter().enumerate() {
                let next = found[i] + (found[i] - previous[i]) * self.momentum;
                let moved = next - from[i];
                [shares[j * n + e], shares[j * n + n + e]] = found[i].to_array();
                [ahead[j * n + e], ahead[j * n + n + e]] = next.to_array();
                (along, squared) = (along + moved * (prices[i] - prices[0]), squared + moved * moved * per_size[i]);
            }
            sums = [sums[0] + arriving * along, sums[1] + arriving.abs() * stiffness * squared];
        }
        self.sums = [0, 1].map(|i| self.sums[i] + sums[i].reduce_add());
        covered
    }
}
