//! Orders the equations of one step.
//!
//! Water that crosses a pipe within a step makes one slot depend on another of the same step. Tarjan's search for strongly
//! connected components gives the order of the flow. A component with more than one slot is a loop, as through a pump,
//! and is solved by Gaussian elimination.

use crate::program::{Program, Term};

/// A loop that gives back all but this share of what enters it holds no water, and is left open.
const CLOSED: f64 = 1e-13;
const UNSEEN: u32 = u32::MAX;
const DONE: u32 = u32::MAX - 1;

/// The equations slot = Σ terms, for the slots from `first` on. It keeps its buffers from step to step.
#[derive(Default)]
pub(crate) struct Equations {
    pub first: u32,
    pub terms: Vec<Vec<Term>>,
    /// For each, the lowest place on `stack` that it is known to reach.
    low: Vec<u32>,
    stack: Vec<u32>,
    /// The path of the search: an equation, its place on `stack`, and the next of its terms.
    path: Vec<(u32, u32, usize)>,
}

impl Equations {
    /// Starts a step with so many slots.
    pub fn reset(&mut self, first: u32, count: usize) {
        self.first = first;
        self.terms.resize(count, Vec::new());
        self.terms.iter_mut().for_each(Vec::clear);
    }

    /// Replaces `program` by operations that solve the equations.
    pub fn solve(&mut self, program: &mut Program) {
        program.clear();
        self.low.clear();
        self.low.resize(self.terms.len(), UNSEEN);
        for root in 0..self.terms.len() as u32 {
            if self.low[root as usize] == UNSEEN {
                self.enter(root);
            }
            while let Some(&(own, place, next)) = self.path.last() {
                let terms = &self.terms[own as usize];
                let pending = |term: &Term| term.0 >= self.first && self.low[(term.0 - self.first) as usize] != DONE;
                let Some(i) = (next..terms.len()).find(|&i| pending(&terms[i])) else {
                    self.path.pop();
                    if self.low[own as usize] == place {
                        self.finish(place as usize, program);
                    }
                    continue;
                };
                // A term that leads deeper is looked at again on the way back.
                let (other, top) = (terms[i].0 - self.first, self.path.len() - 1);
                if self.low[other as usize] == UNSEEN {
                    self.path[top].2 = i;
                    self.enter(other);
                } else {
                    self.path[top].2 = i + 1;
                    self.low[own as usize] = self.low[own as usize].min(self.low[other as usize]);
                }
            }
        }
    }

    fn enter(&mut self, own: u32) {
        self.low[own as usize] = self.stack.len() as u32;
        self.path.push((own, self.stack.len() as u32, 0));
        self.stack.push(own);
    }

    /// Solves the component that lies on the stack from `place` on.
    fn finish(&mut self, place: usize, program: &mut Program) {
        let (own, first) = (self.stack[place], self.first);
        let terms = &self.terms[own as usize];
        if place + 1 == self.stack.len() && terms.iter().all(|term| term.0 != first + own) {
            program.add(first + own, terms.iter().copied());
        } else {
            // The search went upstream, so the reverse nearly follows the flow, and leaves little fill.
            let members: Vec<u32> = self.stack[place..].iter().rev().copied().collect();
            members.iter().zip(0..).for_each(|(&member, i)| self.low[member as usize] = i);
            self.eliminate(&members, program);
        }
        for member in self.stack.drain(place..) {
            self.low[member as usize] = DONE;
        }
    }

    /// `low` has each member's place among them.
    fn eliminate(&self, members: &[u32], program: &mut Program) {
        let slot = |i: u32| self.first + members[i as usize];
        let member = |slot: u32| slot.checked_sub(self.first).map(|own| self.low[own as usize]).filter(|&i| i != DONE);
        // For each member, its terms in the later ones once the earlier ones are eliminated.
        let mut later: Vec<Vec<Term>> = Vec::new();
        for i in 0..members.len() as u32 {
            let (mut known, mut inner) = (Vec::new(), Vec::new());
            for &(other, weight) in &self.terms[members[i as usize] as usize] {
                match member(other) {
                    Some(j) => accumulate(&mut inner, j, weight),
                    None => known.push((other, weight)),
                }
            }
            while let Some((j, weight)) = inner.pop_if(|term| term.0 < i) {
                known.push((slot(j), weight));
                later[j as usize].iter().for_each(|&(k, share)| accumulate(&mut inner, k, weight * share));
            }
            let returned =
                inner.pop_if(|term| term.0 == i).map(|term| term.1).filter(|share| (1.0 - share).abs() > CLOSED);
            let gain = returned.map(|share| share / (1.0 - share));
            program.add(slot(i), known.into_iter());
            program.add(slot(i), gain.map(|gain| (slot(i), gain)).into_iter());
            inner.iter_mut().for_each(|term| term.1 *= 1.0 + gain.unwrap_or(0.0));
            later.push(inner);
        }
        for (i, terms) in later.iter().enumerate().rev() {
            program.add(slot(i as u32), terms.iter().map(|&(j, weight)| (slot(j), weight)));
        }
    }
}

/// `terms` are in falling order.
fn accumulate(terms: &mut Vec<Term>, member: u32, weight: f64) {
    match terms.binary_search_by(|term| member.cmp(&term.0)) {
        Ok(i) => terms[i].1 += weight,
        Err(i) => terms.insert(i, (member, weight)),
    }
}
