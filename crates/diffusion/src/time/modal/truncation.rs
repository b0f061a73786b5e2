//! The reduced-order model at one accuracy, on all edges or on those that the controls influence.

use super::chain::Chain;
use super::lanczos::ReducedEdge;
use crate::space::VertexSystem;
use crate::space::lanes::{Ends, LANES};
use std::rc::Rc;
use wide::f64x4;

/// An edge's reduced-order model, which edges that are alike share, with its two vertices.
pub(super) type Member = (Rc<ReducedEdge>, [u32; 2]);

#[derive(Clone)]
pub(super) struct Truncation {
    chains: Vec<Chain>,
    /// The tails and the heads of four edges, with their chain.
    groups: Vec<([Ends; 2], usize)>,
    /// The modes and the vertices of one step.
    pub modes: usize,
    pub vertices: usize,
    /// Without one, the vertices are those of the full mesh.
    pub system: Option<VertexSystem>,
}

impl Truncation {
    #[inline(never)]
    pub fn new(members: &[Member], accuracy: usize, vertices: usize) -> Self {
        let mut truncation = Self { chains: Vec::new(), groups: Vec::new(), modes: 0, vertices, system: None };
        let mut last: &[Member] = &[];
        for group in members.chunks(LANES) {
            if group.len() != last.len() || group.iter().zip(last).any(|(a, b)| !Rc::ptr_eq(&a.0, &b.0)) {
                truncation
                    .chains
                    .push(Chain::new(&group.iter().map(|member| &*member.0).collect::<Vec<_>>(), accuracy));
                last = group;
            }
            let ends = |end: usize| Ends::new(std::array::from_fn(|lane| group[lane.min(group.len() - 1)].1[end]));
            let chain = truncation.chains.len() - 1;
            truncation.groups.push(([ends(0), ends(1)], chain));
            truncation.modes += truncation.chains[chain].modes();
        }
        truncation
    }

    /// Takes one step on all chains. Each mode of `output` starts from `blend` of the same mode in `input` and its old value.
    #[inline(never)]
    pub fn step(
        &self,
        weighted: &[f64],
        (mut input, blend): (&[f64x4], impl Fn(f64x4, f64x4) -> f64x4),
        level: impl Fn(usize) -> Option<f64x4>,
        mut output: &mut [f64x4],
        loads: &mut [f64],
    ) {
        loads.fill(0.0);
        for (g, (ends, chain)) in self.groups.iter().enumerate() {
            let chain = &self.chains[*chain];
            let (from, own);
            ((from, input), (own, output)) = (input.split_at(chain.modes()), output.split_at_mut(chain.modes()));
            chain.step(ends, weighted, (|i, old| blend(from[i], old), level(g)), own, loads);
        }
    }
}
