//! What a search knows: its best sets, its cuts, its bound and its effort.

use super::candidates::{Assessment, Candidates, Cut, Opening};
use crate::error::Error;
use netpde_common::budget::Budget;
use netpde_common::tolerance::SELECTION_GAP;
use netpde_linalg::vector::sorted_by;
use std::collections::BTreeMap;

/// The iterations of each solve.
const ITERATIONS: usize = 10_000;
/// The caller hears of the gap after this many operations, and of each better set.
const REPORT_EVERY: f64 = 5e7;
const ALTERNATIVES: usize = 10;
/// So many cuts are kept, and the outcomes of so many sets.
const KEPT_CUTS: usize = 64;
const KEPT_SETS: usize = 100_000;
/// Those of looking up one control in one cut.
const CUT_OPERATIONS: usize = 8;

/// A set that was tried. Of two, the better has the smaller shortfall, or else the lower cost.
#[derive(Clone)]
pub(super) struct Tried {
    /// In rising order.
    pub set: Vec<usize>,
    pub shortfall: f64,
    pub cost: f64,
    pub bound: f64,
}

pub(super) struct Search<'a, 'b> {
    pub candidates: &'a mut dyn Candidates,
    pub budget: &'a mut Budget<'b>,
    /// That of a set, or the greatest.
    pub size: usize,
    /// Given where a set may have any size.
    pub openings: Option<Vec<Option<Opening>>>,
    /// All controls, the most promising first.
    pub ranking: Vec<usize>,
    pub best: Tried,
    pub alternatives: Vec<(Vec<usize>, f64)>,
    /// No set costs less.
    pub bound: f64,
    /// The least bound of the sets whose solve did not finish.
    pub doubt: f64,
    cuts: Vec<Cut>,
    tried: BTreeMap<Vec<usize>, Tried>,
    /// The set that was assessed last.
    latest: Vec<usize>,
    /// Operations: spent, spent at the last report, and allowed.
    spent: f64,
    reported: f64,
    allowed: f64,
}

/// The number of ways to choose.
pub(super) fn ways(among: usize, size: usize) -> f64 {
    (0..size.min(among - size)).fold(1.0, |ways, i| ways * (among - i) as f64 / (i + 1) as f64)
}

impl<'a, 'b> Search<'a, 'b> {
    /// Tries the most promising set.
    pub fn new(
        candidates: &'a mut dyn Candidates,
        size: Option<usize>,
        budget: &'a mut Budget<'b>,
    ) -> Result<Self, Error> {
        let (openings, size) = (size.is_none().then(|| candidates.openings()), size.unwrap_or(candidates.count()));
        let mut search = Self {
            openings,
            ranking: (0..candidates.count()).collect(),
            candidates,
            budget,
            size,
            best: Tried { set: Vec::new(), shortfall: f64::INFINITY, cost: f64::INFINITY, bound: f64::NEG_INFINITY },
            alternatives: Vec::new(),
            bound: f64::NEG_INFINITY,
            doubt: f64::INFINITY,
            cuts: Vec::new(),
            tried: BTreeMap::new(),
            latest: Vec::new(),
            spent: 0.0,
            reported: 0.0,
            allowed: f64::INFINITY,
        };
        search.bound = search.least_sum(&search.candidates.least_costs());
        search.ranking = search.newcomers(&[])?;
        let promising = search.ranking[..size].to_vec();
        search.try_set(&promising)?;
        Ok(search)
    }

    /// Whether a set could be the answer.
    fn is_admissible(&self, set: &[usize]) -> bool {
        let Some(openings) = &self.openings else { return set.len() == self.size };
        set.iter().filter(|&&c| openings[c].is_none()).count() == openings.iter().filter(|own| own.is_none()).count()
    }

    /// The least sum of an admissible set's terms.
    fn least_sum(&self, terms: &[f64]) -> f64 {
        match &self.openings {
            None => sorted_by(terms, f64::total_cmp)[..self.size].iter().sum(),
            Some(all) => {
                terms.iter().zip(all).map(|(&term, own)| if own.is_some() { term.min(0.0) } else { term }).sum()
            }
        }
    }

    pub fn is_proved(&self) -> bool {
        self.bound >= self.threshold()
    }

    /// A set must cost less than this to be better than the best.
    pub fn threshold(&self) -> f64 {
        self.below(self.best.cost)
    }

    /// A set must cost less than this to be worth a solve. One who chooses a single control is owed the true ranking.
    pub fn interest(&self) -> f64 {
        let last = self.alternatives.get(ALTERNATIVES - 1).map_or(f64::INFINITY, |set| set.1);
        self.below(if self.size == 1 { last } else { self.best.cost })
    }

    fn below(&self, cost: f64) -> f64 {
        if cost.is_finite() { cost - SELECTION_GAP * cost.abs() - self.candidates.noise() } else { f64::INFINITY }
    }

    pub fn is_better(&self, set: &Tried, other: &Tried) -> bool {
        set.cost < self.below(other.cost) || (other.cost.is_infinite() && set.shortfall < other.shortfall)
    }

    /// Gives the next phase so many operations, unless the caller has set the time.
    pub fn allow(&mut self, operations: f64) {
        self.allowed = if self.budget.seconds_left().is_finite() { f64::INFINITY } else { self.spent + operations };
    }

    pub fn must_stop(&mut self) -> bool {
        self.spent > self.allowed || self.budget.spent()
    }

    pub fn expect(&mut self, sets: f64) {
        self.spent += self.candidates.expect(sets, self.size, self.budget);
    }

    fn report(&mut self) {
        let gap = (self.best.cost - self.bound) / self.best.cost.abs();
        self.budget.record(if gap < 1.0 { gap.max(0.0) } else { 1.0 });
        self.reported = self.spent;
    }

    /// A cost without end is an error only for a set that could be the answer.
    pub fn assess(&mut self, chosen: &[usize], open: &[usize]) -> Result<Assessment, Error> {
        self.spent += self.candidates.operations(chosen.len() + open.len());
        if self.spent > self.reported + REPORT_EVERY {
            self.report();
        }
        self.latest = [chosen, open].concat();
        match self.budget.aside(ITERATIONS, 1.0, |budget| self.candidates.assess(chosen, open, budget)) {
            Err(Error::Unbounded { .. } | Error::TooLarge(_)) if !(open.is_empty() && self.is_admissible(chosen)) => {
                Ok(Assessment::unknown())
            }
            outcome => outcome,
        }
    }

    /// Solves for a set of any size, unless that was done before.
    pub fn try_set(&mut self, set: &[usize]) -> Result<Tried, Error> {
        let set = sorted_by(set, Ord::cmp);
        if let Some(tried) = self.tried.get(&set) {
            return Ok(tried.clone());
        }
        let Assessment { bound, cost, shortfall, .. } = self.assess(&set, &[])?;
        let tried = Tried { set, shortfall, cost, bound };
        if self.is_admissible(&tried.set) {
            self.take_note(&tried);
        }
        if self.tried.len() < KEPT_SETS {
            self.tried.insert(tried.set.clone(), tried.clone());
        }
        Ok(tried)
    }

    /// Solves for a full set, unless the cuts show that it is of no interest.
    pub fn try_unless_cut(&mut self, set: &[usize]) -> Result<(), Error> {
        self.spent += (CUT_OPERATIONS * (1 + self.cuts.len()) * set.len()) as f64;
        if self.cut_bound(set) < self.interest() { self.try_set(set).map(|_| ()) } else { Ok(()) }
    }

    fn take_note(&mut self, tried: &Tried) {
        if tried.bound < tried.cost {
            self.doubt = self.doubt.min(tried.bound);
        }
        let is_best = self.is_better(tried, &self.best);
        if tried.cost.is_finite() && self.alternatives.iter().all(|known| known.0 != tried.set) {
            let place =
                if is_best { 0 } else { self.alternatives.partition_point(|known| known.1 <= tried.cost).max(1) };
            self.alternatives.insert(place, (tried.set.clone(), tried.cost));
            self.alternatives.truncate(ALTERNATIVES);
        }
        if is_best {
            self.best = tried.clone();
            self.report();
        }
    }

    /// What the cuts say of one set.
    pub fn cut_bound(&self, set: &[usize]) -> f64 {
        let bound = |cut: &Cut| cut.bound(set.iter().map(|&c| cut.terms[c]).sum());
        self.cuts.iter().map(bound).fold(f64::NEG_INFINITY, f64::max)
    }

    /// What the cuts say of the sets that add any of `open` to `chosen`: for each of those, without it and with it.
    pub fn cut_bounds(&mut self, chosen: &[usize], open: &[usize]) -> Vec<[f64; 2]> {
        self.spent += (CUT_OPERATIONS * self.cuts.len() * (chosen.len() + open.len())) as f64;
        let mut bounds = vec![[f64::NEG_INFINITY; 2]; open.len()];
        for cut @ Cut { terms, .. } in &self.cuts {
            let least: f64 = chosen.iter().map(|&c| terms[c]).chain(open.iter().map(|&c| terms[c].min(0.0))).sum();
            for ([without, with], &c) in bounds.iter_mut().zip(open) {
                *without = without.max(cut.bound(least - terms[c].min(0.0)));
                *with = with.max(cut.bound(least + terms[c].max(0.0)));
            }
        }
        bounds
    }

    /// `try_unless_cut`, and keeps the cut of a set that it solves for.
    pub fn try_and_cut(&mut self, set: &[usize]) -> Result<(), Error> {
        let known = self.tried.len();
        self.try_unless_cut(set)?;
        if self.tried.len() > known {
            self.add_cut();
        }
        Ok(())
    }

    /// Keeps the cut of the set that was assessed last, and gives its promises.
    pub fn add_cut(&mut self) -> Option<Vec<f64>> {
        let (mut cut, operations) = self.candidates.cut()?;
        self.spent += operations;
        self.bound = self.bound.max(cut.bound(self.least_sum(&cut.terms)));
        let promises = std::mem::take(&mut cut.promises);
        self.cuts.insert(0, cut);
        self.cuts.truncate(KEPT_CUTS);
        Some(promises)
    }

    /// The controls outside `set`, from the one that promises most for it.
    pub fn newcomers(&mut self, set: &[usize]) -> Result<Vec<usize>, Error> {
        let (set, has_cuts) = (sorted_by(set, Ord::cmp), !self.cuts.is_empty());
        if self.latest != set && has_cuts {
            self.assess(&set, &[])?;
        }
        let others: Vec<usize> = self.ranking.iter().copied().filter(|c| !set.contains(c)).collect();
        let promises = if has_cuts || self.latest.is_empty() { self.add_cut() } else { None };
        Ok(promises.map_or(others.clone(), |promises| sorted_by(&others, |&a, &b| promises[a].total_cmp(&promises[b]))))
    }
}
