//! One projected step with momentum, junction by junction.

use super::simplex::{SmallSimplex, project};
use crate::problem::{Junction, Problem};
use netpde_linalg::vector::greater;
use std::ops::Range;
use wide::f64x2;

/// Where next to nothing arrives, the shares still turn toward the cheapest arc, as if this share of its flow did.
const LEAST_FLOW: f64 = 1e-3;
/// A junction's values lie a whole row apart from step to step. So all junctions work through one block of rows, of about
/// this many values, while it is in the cache.
const BLOCK_VALUES: usize = 1 << 13;
const LEAST_PAIRS: usize = 4;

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
    pub fn take(&mut self, junctions: &[Junction]) {
        let (all, block) = (self.problem.steps, 2 * (BLOCK_VALUES / (2 * self.problem.arcs.len())).max(LEAST_PAIRS));
        for first in (0..all).step_by(block) {
            junctions.iter().for_each(|junction| self.at_junction(junction, first..all.min(first + block)));
        }
    }

    fn at_junction(&mut self, junction: &Junction, steps: Range<usize>) {
        let paired = steps.start..steps.end - steps.len() % 2;
        let mut rest = paired.end..steps.end;
        match *junction.leaving {
            [a, b] => self.in_pairs(junction, [a, b], paired),
            [a, b, c] => self.in_pairs(junction, [a, b, c], paired),
            [a, b, c, d] => self.in_pairs(junction, [a, b, c, d], paired),
            _ => rest = steps,
        }
        rest.for_each(|j| self.at_step(junction, j));
    }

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

    /// `at_step` for two steps at a time, in SIMD lanes.
    fn in_pairs<const N: usize>(&mut self, junction: &Junction, leaving: [usize; N], steps: Range<usize>) {
        let (n, vertices, size) = (self.problem.arcs.len(), self.problem.vertices, leaving.map(|e| self.size[e]));
        let (simplex, per_size, mut sums) = (SmallSimplex::new(size), size.map(f64::recip), [f64x2::ZERO; 2]);
        let len = self.problem.steps * n;
        for j in steps.step_by(2) {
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
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Arc, Objective, Plan};

    #[test]
    fn blocks_and_lanes_move_each_share_as_single_steps_do() {
        // Junctions of two to five arcs, over several blocks and an odd rest.
        let leaving = (0..4).flat_map(|from| std::iter::repeat_n(from, from + 2));
        let arc =
            |from| Arc { from, to: 4, length: 1.0, velocity: 1.0, buffer: f64::INFINITY, pause: 0, switching: None };
        let (arcs, steps) = (leaving.map(arc).collect::<Vec<_>>(), BLOCK_VALUES / 4 + 1);
        let (n, mut random) = (arcs.len(), fastrand::Rng::with_seed(3));
        let mut values = |count: usize| (0..count).map(|_| 0.1 + random.f64()).collect::<Vec<_>>();
        let problem = &Problem {
            sources: Vec::new(),
            capacity: values(n * (steps + 1)),
            dt: 0.5,
            flow: 1.0,
            epsilon: 1.0,
            cells: 1,
            vertices: 5,
            arcs,
            steps,
            objective: Objective::default(),
        };
        let [arriving, prices, size, worth, previous] = &[5 * steps, n * (steps + 1), n, steps, n * steps].map(values);
        let moved = |how: fn(&mut Move, &[Junction])| {
            let (shares, ahead) = (&mut vec![0.0; n * steps], &mut Plan::even(problem).shares);
            let (length, momentum, sums) = (0.3, 0.5, [0.0; 2]);
            let mut step =
                Move { problem, arriving, prices, size, worth, previous, length, momentum, shares, ahead, sums };
            how(&mut step, &problem.choices());
            [&step.sums, &*step.shares, step.ahead].concat()
        };
        let singly = moved(|step, junctions| {
            junctions.iter().for_each(|own| (0..step.problem.steps).for_each(|j| step.at_step(own, j)));
        });
        for (found, expected) in moved(|step, junctions| step.take(junctions)).into_iter().zip(singly) {
            assert!((found - expected).abs() < 1e-11 * (1.0 + expected.abs()), "{found} for {expected}");
        }
    }
}
