//! The greedy choice, the exchanges, and the search through all sets.

use super::sieve::Sieve;
use super::{Assessment, Candidates};
use crate::Error;
use netpde_linalg::budget::Budget;
use netpde_linalg::vector::sorted_by;

/// A set must be better by this share to count as better.
const GAP: f64 = 1e-9;
/// The seconds of a search that is sure to finish in them, and of one that is not.
const SECONDS: [f64; 2] = [10.0, 0.25];
/// A relaxation is solved where the sets that it may rule out would cost this many times as much.
const WORTHWHILE: f64 = 4.0;
/// The iterations of each solve.
const ITERATIONS: usize = 10_000;
/// The caller hears of the gap after this many seconds, and of each better set.
const REPORT_EVERY: f64 = 0.05;

pub(super) struct Search<'a, 'b> {
    candidates: &'a mut dyn Candidates,
    budget: &'a mut Budget<'b>,
    size: usize,
    /// All controls, from the most used in the relaxation to the least.
    ranking: Vec<usize>,
    pub root_bound: f64,
    pub best: Vec<usize>,
    pub best_cost: f64,
    /// The least bound of the sets whose solve did not finish.
    doubt: f64,
    /// Estimated seconds: spent, spent at the last report, and allowed.
    spent: f64,
    reported: f64,
    allowed: f64,
}

/// The number of ways to choose.
fn ways(among: usize, size: usize) -> f64 {
    (0..size.min(among - size)).fold(1.0, |ways, i| ways * (among - i) as f64 / (i + 1) as f64)
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(candidates: &'a mut dyn Candidates, size: usize, budget: &'a mut Budget<'b>) -> Result<Self, Error> {
        let all: Vec<usize> = (0..candidates.count()).collect();
        let mut search = Self {
            candidates,
            budget,
            size,
            ranking: all.clone(),
            root_bound: f64::NEG_INFINITY,
            best: Vec::new(),
            best_cost: f64::INFINITY,
            doubt: f64::INFINITY,
            spent: 0.0,
            reported: 0.0,
            allowed: f64::INFINITY,
        };
        let Assessment { bound, uses, .. } = search.assess(&[], &all)?;
        let used = |c: usize| uses.get(c).copied().unwrap_or(0.0);
        search.ranking = sorted_by(&search.ranking, |&a, &b| used(b).total_cmp(&used(a)).then(a.cmp(&b)));
        (search.root_bound, search.best) = (bound, search.ranking[..size].to_vec());
        Ok(search)
    }

    /// Whether nothing above `bound` can be better than the best set.
    pub fn rules_out(&self, bound: f64) -> bool {
        bound >= self.threshold()
    }

    fn threshold(&self) -> f64 {
        let margin = GAP * self.best_cost.abs() + self.candidates.noise();
        if self.best_cost.is_finite() { self.best_cost - margin } else { f64::INFINITY }
    }

    /// Gives the next phase so many seconds, unless the caller has set the time.
    fn allow(&mut self, seconds: f64) {
        self.allowed = if self.budget.seconds_left().is_finite() { f64::INFINITY } else { self.spent + seconds };
    }

    fn must_stop(&mut self) -> bool {
        self.spent > self.allowed || self.budget.spent()
    }

    fn report(&mut self) {
        let gap = (self.best_cost - self.root_bound) / self.best_cost.abs();
        self.budget.record(if gap < 1.0 { gap.max(0.0) } else { 1.0 });
        self.reported = self.spent;
    }

    /// A cost without end is an error only for a set that could be the answer.
    fn assess(&mut self, chosen: &[usize], open: &[usize]) -> Result<Assessment, Error> {
        self.spent += self.candidates.work(chosen.len() + open.len());
        if self.spent > self.reported + REPORT_EVERY {
            self.report();
        }
        match self.budget.aside(ITERATIONS, 1.0, |budget| self.candidates.assess(chosen, open, budget)) {
            Err(Error::Unbounded { .. } | Error::TooLarge(_)) if chosen.len() < self.size => Ok(Assessment::unknown()),
            outcome => outcome,
        }
    }

    /// Tells whether the full `set` is the best so far.
    fn try_set(&mut self, set: &[usize]) -> Result<bool, Error> {
        let Assessment { bound, cost, .. } = self.assess(set, &[])?;
        if bound < cost {
            self.doubt = self.doubt.min(bound);
        }
        let is_better = !self.rules_out(cost);
        if is_better {
            (self.best, self.best_cost) = (set.to_vec(), cost);
            self.report();
        }
        Ok(is_better)
    }

    pub fn find_good_set(&mut self) -> Result<(), Error> {
        self.allow(SECONDS[0]);
        self.try_set(&self.best.clone())?;
        // The ranking decides among sets that are still too small to be feasible.
        let (mut set, mut rest) = (Vec::new(), self.ranking.clone());
        while set.len() < self.size && !self.rules_out(self.root_bound) {
            let mut pick = (0, f64::INFINITY);
            for (i, &c) in rest.iter().enumerate() {
                if self.must_stop() {
                    break;
                }
                let cost = self.assess(&[&set[..], &[c]].concat(), &[])?.cost;
                pick = if cost < pick.1 { (i, cost) } else { pick };
            }
            set.push(rest.remove(pick.0));
        }
        if set.len() == self.size {
            self.try_set(&set)?;
        }
        self.exchange()
    }

    /// Swaps one control at a time, until no swap helps.
    fn exchange(&mut self) -> Result<(), Error> {
        let (swaps, mut idle) = (self.size * self.ranking.len(), 0);
        for swap in (0..swaps).cycle() {
            if idle == swaps || self.must_stop() || self.rules_out(self.root_bound) {
                break;
            }
            let (mut set, newcomer) = (self.best.clone(), self.ranking[swap / self.size]);
            let is_new = !set.contains(&newcomer);
            set[swap % self.size] = newcomer;
            idle = if is_new && self.try_set(&set)? { 0 } else { idle + 1 };
        }
        Ok(())
    }

    /// A bound on all sets that were not tried.
    pub fn try_all(&mut self) -> Result<f64, Error> {
        if self.rules_out(self.root_bound) {
            return Ok(self.root_bound);
        }
        let sets = ways(self.ranking.len(), self.size);
        self.allow(if sets * self.candidates.work(self.size) <= SECONDS[0] { f64::INFINITY } else { SECONDS[1] });
        self.doubt = f64::INFINITY;
        let is_affordable = Sieve::work(self.ranking.len(), self.size, ways) <= SECONDS[0];
        let bound = match self.candidates.lower_quadratic().filter(|_| is_affordable) {
            Some(quadratic) => self.sift(quadratic)?,
            None => None,
        };
        let bound = match bound {
            Some(bound) => bound,
            None => {
                self.allowed = self.allowed.max(self.spent + 0.5 * SECONDS[1]);
                let others = self.ranking.iter().filter(|c| !self.best.contains(c));
                let order: Vec<usize> = self.best.iter().chain(others).copied().collect();
                self.branch(&mut Vec::new(), &order, self.root_bound)?
            }
        };
        Ok(bound.min(self.doubt).max(self.root_bound))
    }

    /// Solves the sets that pass the sieve. `None` if they are too many.
    fn sift(&mut self, (idle, quadratic): (f64, [Vec<f64>; 3])) -> Result<Option<f64>, Error> {
        let mut outcome = Ok(());
        let finished = Sieve::new(quadratic, self.size).run(idle, self.threshold(), &mut |set| {
            if let Some(set) = set {
                outcome = self.try_set(set).map(|_| ());
            }
            (outcome.is_ok() && !self.must_stop()).then(|| self.threshold())
        });
        outcome.map(|()| finished.then_some(f64::INFINITY))
    }

    /// Tries the sets that complete `chosen` from `open`, which cost at least `bound`. Gives a bound on those left over.
    fn branch(&mut self, chosen: &mut Vec<usize>, open: &[usize], mut bound: f64) -> Result<f64, Error> {
        let missing = self.size - chosen.len();
        if missing == 0 || missing == open.len() {
            self.try_set(&[&chosen[..], &open[..missing]].concat())?;
            return Ok(f64::INFINITY);
        }
        let mut left_over = f64::INFINITY;
        for first in 0..=open.len() - missing {
            let open = &open[first..];
            if self.must_stop() {
                return Ok(left_over.min(bound));
            }
            let at_stake = ways(open.len(), missing) * self.candidates.work(self.size);
            if at_stake > WORTHWHILE * self.candidates.work(chosen.len() + open.len()) {
                bound = bound.max(self.assess(chosen, open)?.bound);
            }
            if self.rules_out(bound) {
                break;
            }
            chosen.push(open[0]);
            left_over = left_over.min(self.branch(chosen, &open[1..], bound)?);
            chosen.pop();
        }
        Ok(left_over)
    }
}
