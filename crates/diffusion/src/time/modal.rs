//! A small stand-in for each edge's interior, for products with the Hessian of a parabolic problem.
//!
//! A few Lanczos vectors take the place of the edge's nodes, so a product costs the same however fine the mesh is.
//! Gradients and states still come from the full mesh, so an error here could cost iterations but never accuracy.

use super::lanczos::{ReducedEdge, reduce};
use super::stepping::{Space, Step, Stepping};
use crate::space::lanes::{Group, LANES, Layout, by_lane, gather, scatter};
use crate::space::{EdgeMatrix, Network, Sink, VertexSystem};
use netpde_optimise::Pulls;
use wide::f64x4;

/// The stand-in's own history may take 800 MB.
const MOST_ENTRIES: usize = 100_000_000;

/// A group's two families as one chain: the odd family forward, then the even one backward.
struct Chain {
    entries: Vec<[f64x4; 2]>,
    couplings: [f64x4; 2],
    mass: f64x4,
    mass_across: f64x4,
}

impl Chain {
    fn new(edges: &[ReducedEdge]) -> Self {
        let longest =
            |family: usize| edges.iter().map(|edge| edge.families[family].entries.len()).max().unwrap_or(0).max(1);
        let entry = |family: usize, i: usize, part: usize| {
            by_lane(edges, |edge| edge.families[family].entries.get(i).map_or(0.0, |entry| entry[part]))
        };
        let odd = (0..longest(0)).map(|i| [entry(0, i, 0), entry(0, i, 1)]);
        let even = (0..longest(1)).rev().map(|i| [entry(1, i, 0), entry(1, i.wrapping_sub(1), 1)]);
        Self {
            entries: odd.chain(even).collect(),
            couplings: [0, 1].map(|family| by_lane(edges, |edge| edge.families[family].coupling)),
            mass: by_lane(edges, |edge| edge.mass.own[0]),
            mass_across: by_lane(edges, |edge| edge.mass.across),
        }
    }

    /// Multiplies by M, adds the vertices' part to `loads`, and overwrites `modes` with A⁻¹ times their part. `input`
    /// gives each mode from its position and its old value.
    #[inline(always)]
    fn step(
        &self,
        group: &Group,
        vertices: &[f64],
        input: impl Fn(usize, f64x4) -> f64x4,
        modes: &mut [f64x4],
        loads: &mut [f64],
    ) {
        let (tail, head, last) = (gather(vertices, &group.tail), gather(vertices, &group.head), modes.len() - 1);
        let (first_mode, last_mode) = (input(0, modes[0]), input(last, modes[last]));
        let (odd, even) = (self.couplings[0] * first_mode, self.couplings[1] * last_mode);
        scatter(self.mass * tail + self.mass_across * head + odd + even, &group.tail, loads);
        scatter(self.mass * head + self.mass_across * tail + odd - even, &group.head, loads);
        let (mut from_before, mut here) = (f64x4::ZERO, first_mode + self.couplings[0] * (tail + head));
        for (i, [diagonal, link]) in self.entries[..last - 1].iter().enumerate() {
            let after = input(i + 1, modes[i + 1]);
            modes[i] = from_before + *diagonal * here + *link * after;
            (from_before, here) = (*link * here, after);
        }
        let ([diagonal, link], after) = (self.entries[last - 1], last_mode + self.couplings[1] * (tail - head));
        modes[last - 1] = from_before + diagonal * here + link * after;
        modes[last] = link * here + self.entries[last][0] * after;
    }
}

pub(super) struct Modal {
    chains: Vec<Chain>,
    chain_of: Vec<u32>,
    /// The modes of one step.
    len: usize,
    /// The cost's weight over the storage.
    weight: f64,
    /// The states, step after step. A step of zeros comes before the modes.
    vertices: Vec<f64>,
    modes: Vec<f64x4>,
}

impl Modal {
    /// `None` where an edge differs from its mirror image or in time, where the cost's weight is no multiple of the
    /// storage, where a step has stages, or where the mesh is coarse already.
    pub fn new(network: &Network, layout: &Layout, stepping: Stepping) -> Option<Self> {
        let constant =
            network.frames() == 1 && network.diffusion.constant_on_edges() && network.reaction.constant_on_edges();
        let weight = network.weight_over_storage().filter(|_| constant && stepping.stages.len() == 1)?;
        if !network.storage.constant_on_edges() || network.storage.values.contains(&0.0) {
            return None;
        }
        let (mut chains, mut chain_of, mut last, mut len) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for group in &layout.groups {
            let edges: Vec<_> =
                group.edges.iter().map(|&e| (EdgeMatrix::new(network, e, 0), network.storage.on(e, 0).0[0])).collect();
            if edges != last {
                let mut reduced: Vec<ReducedEdge> = Vec::new();
                for (lane, &(edge, storage)) in edges.iter().enumerate() {
                    edge.elements.is_symmetric().then_some(())?;
                    let alike = lane > 0 && edges[lane - 1] == edges[lane];
                    reduced.push(if alike { reduced[lane - 1].clone() } else { reduce(edge, storage, stepping) });
                }
                chains.push(Chain::new(&reduced));
                last = edges;
            }
            chain_of.push(chains.len() as u32 - 1);
            len += chains[chains.len() - 1].entries.len();
        }
        let finite =
            chains.iter().flat_map(|chain| chain.entries.iter().flatten()).all(|entry| entry.reduce_add().is_finite());
        let pays = len * LANES + layout.vertices <= layout.len && len * LANES * stepping.steps <= MOST_ENTRIES;
        (finite && pays).then(|| Self {
            chains,
            chain_of,
            len,
            weight,
            vertices: vec![0.0; stepping.steps * layout.vertices],
            modes: vec![f64x4::ZERO; (stepping.steps + 1) * len],
        })
    }

    /// `system` is that of the full mesh, since the end functions are the same.
    pub fn sweep<'a>(&'a mut self, layout: &'a Layout, system: &'a mut VertexSystem, pulls: Pulls<'a>) -> Sweep<'a> {
        let (vertices, modes) = (vec![0.0; layout.vertices], vec![f64x4::ZERO; self.len]);
        Sweep { on: self, layout, system, pulls, weighted: vertices.clone(), vertices, modes }
    }

    pub fn visit_vertices(&self, layout: &Layout, visit: Sink) {
        self.vertices.chunks_exact(layout.vertices).for_each(visit);
    }
}

/// One pass through the steps. Storage and weight are one matrix here.
pub(super) struct Sweep<'a> {
    on: &'a mut Modal,
    layout: &'a Layout,
    system: &'a mut VertexSystem,
    pulls: Pulls<'a>,
    /// The latest state or adjoint state.
    vertices: Vec<f64>,
    /// Those of the latest adjoint state.
    modes: Vec<f64x4>,
    /// The vertex values that the mass matrix is about to act on.
    weighted: Vec<f64>,
}

/// Takes one step on all chains. Each mode of `output` starts from `blend` of the same mode in `input` and its old value.
#[inline(always)]
fn step_chains<'a>(
    chains: impl Iterator<Item = (&'a Group, &'a Chain)>,
    weighted: &[f64],
    (mut input, blend): (&[f64x4], impl Fn(f64x4, f64x4) -> f64x4),
    mut output: &mut [f64x4],
    loads: &mut [f64],
) {
    loads.fill(0.0);
    for (group, chain) in chains {
        let (from, own);
        ((from, input), (own, output)) =
            (input.split_at(chain.entries.len()), output.split_at_mut(chain.entries.len()));
        chain.step(group, weighted, |i, old| blend(from[i], old), own, loads);
    }
}

impl Space for Sweep<'_> {
    fn advance(&mut self, Step { index, carry }: Step, u: &[f64]) {
        let Modal { chains, chain_of, len, vertices, modes, .. } = self.on;
        let chains = self.layout.groups.iter().zip(chain_of.iter().map(|&chain| &chains[chain as usize]));
        let (previous, next) = modes[index * *len..].split_at_mut(*len);
        self.weighted.iter_mut().zip(&self.vertices).for_each(|(weighted, y)| *weighted = carry * y);
        step_chains(chains, &self.weighted, (previous, |y, _| y * carry), next, &mut self.vertices);
        self.system.solve(&mut self.vertices, u, &mut []);
        vertices[index * self.vertices.len()..][..self.vertices.len()].copy_from_slice(&self.vertices);
    }

    fn retreat(&mut self, Step { index, carry }: Step, inflow: &mut [f64]) {
        let Modal { chains, chain_of, len, weight, vertices, modes } = &*self.on;
        let chains = self.layout.groups.iter().zip(chain_of.iter().map(|&chain| &chains[chain as usize]));
        let (vertices, modes) = (&vertices[index * self.vertices.len()..], &modes[(index + 1) * len..]);
        self.weighted
            .iter_mut()
            .zip(vertices)
            .zip(&self.vertices)
            .for_each(|((sum, y), p)| *sum = weight * y + carry * p);
        step_chains(
            chains,
            &self.weighted,
            (modes, |y, p| y * *weight + p * carry),
            &mut self.modes,
            &mut self.vertices,
        );
        self.pulls.add_to(index, &mut self.vertices);
        self.system.solve(&mut self.vertices, &[], inflow);
    }
}
