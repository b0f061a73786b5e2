//! Sets of any size, where each control has a fixed cost: a local search, and then branch and bound.
//!
//! A node is bounded by its convex relaxation and by the Benders cuts, which also decide the controls for which one choice
//! is too dear.

use super::candidates::Opening;
use super::heuristic::EFFORT;
use super::search::Search;
use crate::error::Error;

/// The share of the effort for the local search.
const LOCAL_SHARE: f64 = 0.1;
/// A relaxation uses a control that reaches this share of its range.
const USED: f64 = 1e-6;

/// The controls that are chosen, those that are still open, and a bound on their sets.
type Node = (Vec<usize>, Vec<usize>, f64);

impl Search<'_, '_> {
    fn opening(&self, control: usize) -> Option<Opening> {
        self.openings.as_ref()?[control]
    }

    /// The controls that every set has, and the others.
    fn required_and_optional(&self) -> (Vec<usize>, Vec<usize>) {
        self.ranking.iter().partition(|&&c| self.opening(c).is_none())
    }

    /// Solves the relaxation, and tries the set that it uses. Gives its bound, and the share of each open control's range.
    fn relax(&mut self, chosen: &[usize], open: &[usize]) -> Result<(f64, Vec<f64>), Error> {
        let relaxed = self.assess(chosen, open)?;
        self.add_cut();
        let share = |(i, &c): (usize, &usize)| Some(relaxed.uses.get(chosen.len() + i)? / self.opening(c)?.reach);
        let shares: Vec<f64> =
            open.iter().enumerate().map(|own| share(own).map_or(0.0, |share| share.min(1.0))).collect();
        if relaxed.bound < self.threshold() && relaxed.cost.is_finite() {
            let used = open.iter().zip(&shares).filter(|own| *own.1 > USED).map(|own| own.0);
            self.try_and_cut(&chosen.iter().chain(used).copied().collect::<Vec<_>>())?;
        }
        Ok((relaxed.bound, shares))
    }

    /// Opens or closes one control at a time, and exchanges two where that no longer helps.
    pub fn open_and_close(&mut self) -> Result<(), Error> {
        let (required, optional) = self.required_and_optional();
        self.allow(LOCAL_SHARE * EFFORT);
        self.expect((optional.len() * optional.len()) as f64);
        if !self.must_stop() {
            self.bound = self.bound.max(self.relax(&required, &optional)?.0);
        }
        loop {
            let before = self.best.set.clone();
            let (inside, outside): (Vec<usize>, Vec<usize>) = optional.iter().rev().partition(|c| before.contains(c));
            let singles = inside.iter().chain(outside.iter().rev()).map(|&c| vec![c]);
            let pairs = inside.iter().flat_map(|&c| outside.iter().rev().map(move |&other| vec![c, other]));
            for flipped in singles.chain(pairs) {
                if self.must_stop() || self.is_proved() || (flipped.len() > 1 && self.best.set != before) {
                    break;
                }
                let kept = self.best.set.iter().filter(|c| !flipped.contains(c));
                let set: Vec<usize> =
                    kept.chain(flipped.iter().filter(|c| !self.best.set.contains(c))).copied().collect();
                self.try_and_cut(&set)?;
            }
            if self.best.set == before {
                return Ok(());
            }
        }
    }

    pub fn prove_among_all_sizes(&mut self) -> Result<(), Error> {
        let (required, optional) = self.required_and_optional();
        self.allow(EFFORT);
        let mut nodes = vec![(required, optional, self.bound)];
        while let Some((chosen, open, bound)) = nodes.pop_if(|_| !self.must_stop()) {
            self.expand(chosen, &open, bound, &mut nodes)?;
        }
        self.bound = self.bound.max(nodes.iter().map(|node| node.2).fold(self.doubt, f64::min));
        Ok(())
    }

    /// Adds the nodes that may hold a better set.
    fn expand(
        &mut self,
        mut chosen: Vec<usize>,
        open: &[usize],
        bound: f64,
        nodes: &mut Vec<Node>,
    ) -> Result<(), Error> {
        let mut undecided = Vec::new();
        for (&c, bounds) in open.iter().zip(self.cut_bounds(&chosen, open)) {
            match bounds.map(|own| own.max(bound) < self.threshold()) {
                [false, false] => return Ok(()),
                [false, true] => chosen.push(c),
                [true, false] => {}
                [true, true] => undecided.push(c),
            }
        }
        if undecided.is_empty() {
            return self.try_and_cut(&chosen);
        }
        let (relaxed, shares) = self.relax(&chosen, &undecided)?;
        // The control whose fixed cost the relaxation has paid least of.
        let unpaid = |i: &usize| {
            let cost = self.opening(undecided[*i]).map_or(0.0, |opening| opening.cost);
            if shares[*i] > USED { cost * (1.0 + USED - shares[*i]) } else { -1.0 }
        };
        let place = (0..undecided.len()).max_by(|a, b| unpaid(a).total_cmp(&unpaid(b))).unwrap_or(0);
        let (with, bound) = ([&chosen[..], &[undecided.remove(place)]].concat(), bound.max(relaxed));
        if bound < self.threshold() {
            nodes.extend([(chosen, undecided.clone(), bound), (with, undecided, bound)]);
        }
        Ok(())
    }
}
