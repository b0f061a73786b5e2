//! A good set: by a greedy choice, and then by exchanges of one control at a time.

use super::search::{Search, Tried};
use crate::error::Error;

/// The operations that it may take without a time limit: about ten seconds.
pub(super) const EFFORT: f64 = 1e10;
/// The share of that for the greedy choice.
const GREEDY_SHARE: f64 = 0.25;
/// Exchanges first try so many of the most promising newcomers, and then four times as many.
const FIRST_WINDOW: usize = 8;

impl Search<'_, '_> {
    pub fn find_good_set(&mut self) -> Result<(), Error> {
        let (count, size) = (self.ranking.len(), self.size);
        if size == 1 || size == count || self.is_proved() {
            return Ok(());
        }
        self.allow(EFFORT);
        self.expect((2 * size * count) as f64);
        let width = (GREEDY_SHARE * EFFORT / (size as f64 * self.candidates.operations(size))) as usize;
        let mut set = Vec::new();
        while set.len() < size {
            let newcomers = if set.is_empty() { self.ranking.clone() } else { self.newcomers(&set)? };
            let Some(best) = self.best_addition(&set, &newcomers[..newcomers.len().min(width.max(2))])? else { break };
            set = best.set;
        }
        self.exchange()
    }

    /// The best of the sets with one of the `newcomers` added, among those that may be of use.
    fn best_addition(&mut self, set: &[usize], newcomers: &[usize]) -> Result<Option<Tried>, Error> {
        let mut best: Option<Tried> = None;
        for &c in newcomers {
            let trial = [set, &[c]].concat();
            let to_beat = if trial.len() == self.size {
                self.threshold()
            } else {
                best.as_ref().map_or(f64::INFINITY, |own| own.cost)
            };
            if self.must_stop() || self.is_proved() {
                break;
            } else if to_beat.is_infinite() || self.cut_bound(&trial) < to_beat {
                let tried = self.try_set(&trial)?;
                best = best.filter(|best| !self.is_better(&tried, best)).or(Some(tried));
            }
        }
        Ok(best)
    }

    /// Replaces one control at a time, until no newcomer helps.
    fn exchange(&mut self) -> Result<(), Error> {
        let (mut window, mut idle) = (FIRST_WINDOW, 0);
        for place in (0..self.size).cycle() {
            if idle == self.size && window < self.ranking.len() {
                (window, idle) = (4 * window, 0);
            }
            if idle == self.size || self.must_stop() || self.is_proved() {
                break;
            }
            let before = self.best.set.clone();
            let rest = [&before[..place], &before[place + 1..]].concat();
            let newcomers = self.newcomers(&rest)?;
            self.best_addition(&rest, &newcomers[..window.min(newcomers.len())])?;
            (window, idle) = if self.best.set == before { (window, idle + 1) } else { (FIRST_WINDOW, 0) };
        }
        Ok(())
    }
}
