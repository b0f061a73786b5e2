//! Finding the state bounds that are violated. Few of them ever bind, so only those get a row.

use crate::cost::{Side, StateBound};
use crate::{Limit, Response, Terms};
use netpde_linalg::vector::{greater, max_abs};
use std::collections::BTreeSet;

/// An excess is round-off below this share of the readings of its point, or of the largest reading.
const NOISE: [f64; 2] = [1e-11, 1e-14];

#[derive(Clone, Copy)]
pub(crate) struct Violation {
    pub limit: Limit,
    /// How far the reading is past the bound.
    pub excess: f64,
    /// That of its point among the bound's points.
    pub place: usize,
}

pub(crate) struct Watch<'a> {
    bounds: &'a [StateBound],
    /// Those that have a row, in the order of the rows.
    pub given: Vec<Violation>,
    known: BTreeSet<Limit>,
}

impl Side {
    /// The factor of the reading in the row of such a bound.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Lower { -1.0 } else { 1.0 }
    }
}

impl StateBound {
    /// The bounds that are finite.
    pub(crate) fn sides(&self) -> impl Iterator<Item = (Side, f64)> {
        [(Side::Lower, self.lower), (Side::Upper, self.upper)].into_iter().filter(|side| side.1.is_finite())
    }
}

impl<'a> Watch<'a> {
    pub fn new(bounds: &'a [StateBound]) -> Self {
        Self { bounds, given: Vec::new(), known: BTreeSet::new() }
    }

    /// Those of the kept states, unless they have a row.
    pub fn violations(&self, response: &dyn Response) -> Vec<Violation> {
        let mut found = Vec::new();
        for (bound, own) in self.bounds.iter().enumerate() {
            let (readings, width) = (response.read(&own.points, Terms::All), own.points.len());
            let (sizes, largest) = (crate::largest_over_steps(&readings, width), max_abs(readings.iter().copied()));
            for ((i, &point), (side, value)) in
                own.points.iter().enumerate().flat_map(|p| own.sides().map(move |s| (p, s)))
            {
                let value = value - response.level(point);
                let noise = NOISE[0] * greater(sizes[i], value.abs()) + NOISE[1] * largest;
                for step in own.first_step..response.steps() {
                    let (limit, excess) =
                        (Limit { bound, point, step, side }, side.sign() * (readings[step * width + i] - value));
                    if excess > noise && !self.known.contains(&limit) {
                        found.push(Violation { limit, excess, place: i });
                    }
                }
            }
        }
        found
    }

    /// Picks up to about `most` violations of the kept states to get rows. Neighbours are violated together and the
    /// worst of them mends the rest, so each step has only its share.
    pub fn pick(&mut self, response: &dyn Response, most: usize) -> &[Violation] {
        let (mut found, first) = (self.violations(response), self.given.len());
        found.sort_unstable_by(|a, b| b.excess.total_cmp(&a.excess));
        let mut left = vec![most.div_ceil(response.steps()); response.steps()];
        for violation in found {
            if left[violation.limit.step] > 0 && self.given.len() < first + most && self.known.insert(violation.limit) {
                left[violation.limit.step] -= 1;
                self.given.push(violation);
            }
        }
        &self.given[first..]
    }
}
