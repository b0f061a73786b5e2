//! Finding the state bounds that are violated. Few of them ever bind, so only those get a row.

use crate::cost::{Side, StateBound};
use crate::{Limit, Response};
use netpde_linalg::vector::{greater, max_abs, sorted_by};
use std::collections::BTreeSet;

/// An excess is round-off below this share of the readings of its point, or of the largest reading.
const NOISE: [f64; 2] = [1e-11, 1e-14];

#[derive(Clone, Copy)]
pub(crate) struct Violation {
    pub limit: Limit,
    /// How far the reading is past the bound.
    pub excess: f64,
    /// That of its reading.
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

    /// The points of all bounds in a row. Readings list them step after step.
    pub fn points(&self) -> Vec<u32> {
        self.bounds.iter().flat_map(|own| own.points.iter().copied()).collect()
    }

    /// Those that have no row yet.
    #[inline(never)]
    pub fn violations(&self, response: &dyn Response, readings: &[f64]) -> Vec<Violation> {
        let (mut found, width) = (Vec::new(), readings.len() / response.steps());
        let (sizes, largest) = (crate::largest_over_steps(readings, width), max_abs(readings.iter().copied()));
        let points =
            self.bounds.iter().enumerate().flat_map(|(bound, own)| own.points.iter().map(move |&point| (bound, point)));
        for (place, (bound, point)) in points.enumerate() {
            for (side, value) in self.bounds[bound].sides() {
                let value = value - response.level(point);
                let noise = NOISE[0] * greater(sizes[place], value.abs()) + NOISE[1] * largest;
                for step in self.bounds[bound].first_step..readings.len() / width {
                    let (limit, excess) =
                        (Limit { bound, point, step, side }, side.sign() * (readings[step * width + place] - value));
                    if excess > noise && !self.known.contains(&limit) {
                        found.push(Violation { limit, excess, place: step * width + place });
                    }
                }
            }
        }
        found
    }

    /// Picks up to `most` violations to get rows. Neighbours are violated together and the worst of them mends the rest,
    /// so each stretch of time has only its share. Finer steps then bring no more rows.
    #[inline(never)]
    pub fn pick(&mut self, response: &dyn Response, readings: &[f64], most: usize) -> &[Violation] {
        let (steps, first) = (response.steps(), self.given.len());
        let (stretch, share) = (steps.div_ceil(most), most.div_ceil(steps));
        let mut stretches = vec![Vec::new(); steps.div_ceil(stretch)];
        self.violations(response, readings).into_iter().for_each(|own| stretches[own.limit.step / stretch].push(own));
        let worst_first = |a: &Violation, b: &Violation| b.excess.total_cmp(&a.excess);
        for found in stretches.iter_mut().filter(|found| found.len() > share) {
            *found = sorted_by(found, worst_first);
            found.truncate(share);
        }
        let found = sorted_by(&stretches.concat(), worst_first);
        self.given.extend(found.into_iter().take(most).filter(|violation| self.known.insert(violation.limit)));
        &self.given[first..]
    }
}
