//! A bound on all sets: by trying them, and skipping those that a cut, a sieve or a relaxation rules out.

use super::heuristic::EFFORT;
use super::search::{Search, ways};
use super::sieve::Sieve;
use crate::error::Error;

/// Without a time limit, the operations of a search that is not sure to finish within [`EFFORT`].
const BRIEF_EFFORT: f64 = 2.5e8;
/// A relaxation is solved where the sets that it may rule out would cost this many times as much.
const WORTHWHILE: f64 = 4.0;

impl Search<'_, '_> {
    pub fn prove(&mut self) -> Result<(), Error> {
        let (count, size) = (self.ranking.len(), self.size);
        if self.budget.spent() || (self.is_proved() && size > 1) {
            return Ok(());
        }
        if size == 1 {
            self.expect(count as f64);
        }
        // Single controls are all tried, however long that takes.
        let is_within_reach = size == 1 || ways(count, size) * self.candidates.operations(size) <= EFFORT;
        self.allow(if is_within_reach { f64::INFINITY } else { BRIEF_EFFORT });
        let is_affordable = Sieve::operations(count, size, ways) <= EFFORT;
        let quadratic = is_affordable.then(|| self.candidates.lower_quadratic(self.budget)).flatten();
        let was_sifted = quadratic.is_some();
        let mut left_over = match quadratic {
            Some(quadratic) => self.sift(quadratic)?,
            None => None,
        };
        if left_over.is_none() {
            let others = self.ranking.iter().filter(|c| !self.best.set.contains(c));
            let order: Vec<usize> = self.best.set.iter().chain(others).copied().collect();
            if !is_within_reach && !self.budget.spent() {
                if self.candidates.operations(count) <= EFFORT {
                    let bound = self.assess(&[], &order)?.bound;
                    self.add_cut();
                    self.bound = self.bound.max(bound);
                }
                self.allow(BRIEF_EFFORT * if was_sifted { 0.1 } else { 1.0 });
            }
            left_over = Some(self.branch(&mut Vec::new(), &order, self.bound)?);
        }
        self.bound = self.bound.max(left_over.unwrap_or(self.bound).min(self.doubt));
        Ok(())
    }

    /// Solves the sets that pass the sieve. `None` if they are too many.
    fn sift(&mut self, (idle, quadratic): (f64, [Vec<f64>; 3])) -> Result<Option<f64>, Error> {
        let mut outcome = Ok(());
        let finished = Sieve::new(quadratic, self.size).run(idle, self.threshold(), &mut |set| {
            if let Some(set) = set {
                outcome = self.try_unless_cut(set);
            }
            (outcome.is_ok() && !self.must_stop()).then(|| self.threshold())
        });
        outcome.map(|()| finished.then_some(f64::INFINITY))
    }

    /// Tries the sets that complete `chosen` from `open`, which cost at least `bound`. Gives a bound on those left over.
    fn branch(&mut self, chosen: &mut Vec<usize>, open: &[usize], mut bound: f64) -> Result<f64, Error> {
        let missing = self.size - chosen.len();
        if missing == 0 || missing == open.len() {
            self.try_unless_cut(&[&chosen[..], &open[..missing]].concat())?;
            return Ok(f64::INFINITY);
        }
        let mut left_over = f64::INFINITY;
        for first in 0..=open.len() - missing {
            let open = &open[first..];
            if self.must_stop() {
                return Ok(left_over.min(bound));
            }
            let at_stake = ways(open.len(), missing) * self.candidates.operations(self.size);
            let relaxation = self.candidates.operations(chosen.len() + open.len());
            if self.size > 1 && at_stake > WORTHWHILE * relaxation && relaxation <= EFFORT {
                bound = bound.max(self.assess(chosen, open)?.bound);
            }
            if bound >= self.interest() {
                break;
            }
            chosen.push(open[0]);
            left_over = left_over.min(self.branch(chosen, &open[1..], bound)?);
            chosen.pop();
        }
        Ok(left_over)
    }
}
