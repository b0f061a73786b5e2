//! A small stand-in for each edge's interior, for products with the Hessian of a parabolic problem.
//!
//! A few Lanczos vectors take the place of the edge's nodes, so a product costs the same however fine the mesh is.
//! They also hold a constant, which gives an estimate of the first gradient. The gradients that a status rests on, and all
//! states, still come from the full mesh, so an error here could cost iterations but never accuracy.

use super::lanczos::{ACCURACIES, ReducedEdge, reduce};
use super::stepping::{Space, Step, Stepping};
use crate::space::lanes::{Group, LANES, Layout, by_lane, gather, scatter};
use crate::space::{EdgeMatrix, Forcing, Network, Sink, VertexSystem};
use netpde_optimise::Pulls;
use wide::f64x4;

/// The stand-in's own history may take 800 MB.
const MOST_ENTRIES: usize = 100_000_000;

/// A group's two families as one chain: the odd family forward, then the even one backward.
struct Chain {
    entries: Vec<[f64x4; 2]>,
    /// The modes of the function 1.
    constant: Vec<f64x4>,
    couplings: [f64x4; 2],
    /// What the mass matrix of the end functions makes of their sum, and of their difference.
    masses: [f64x4; 2],
}

impl Chain {
    #[inline(never)]
    fn new(edges: &[ReducedEdge], grade: usize) -> Self {
        let longest =
            |family: usize| edges.iter().map(|edge| edge.families[family].counts[grade]).max().unwrap_or(0).max(1);
        let entry = |family: usize, i: usize, part: usize| {
            // The last vector links to none.
            let is_kept = i.saturating_add(part) < longest(family);
            by_lane(edges, |edge| {
                let entries = &edge.families[family].entries;
                if is_kept && i + part < entries.len() { entries[i][part] } else { 0.0 }
            })
        };
        let odd = (0..longest(0)).map(|i| [entry(0, i, 0), entry(0, i, 1)]);
        let even = (0..longest(1)).rev().map(|i| [entry(1, i, 0), entry(1, i.wrapping_sub(1), 1)]);
        Self {
            entries: odd.chain(even).collect(),
            constant: (0..longest(0) + longest(1))
                .map(|i| {
                    by_lane(edges, |edge| edge.constant.get(i).filter(|_| i < longest(0)).map_or(0.0, |part| *part))
                })
                .collect(),
            couplings: [0, 1].map(|family| by_lane(edges, |edge| edge.families[family].coupling)),
            masses: [1.0, -1.0].map(|sign| by_lane(edges, |edge| 0.5 * (edge.mass.own[0] + sign * edge.mass.across))),
        }
    }

    /// Multiplies by M, adds the vertices' part to `loads`, and overwrites `modes` with A⁻¹ times their part. `input`
    /// gives each mode from its position and its old value, and any `level` is added all along the edges.
    #[inline(always)]
    fn step(
        &self,
        group: &Group,
        vertices: &[f64],
        (input, level): (impl Fn(usize, f64x4) -> f64x4, Option<f64x4>),
        modes: &mut [f64x4],
        loads: &mut [f64],
    ) {
        let raised = |end: f64x4| level.map_or(end, |level| end + level);
        let input =
            |i: usize, old: f64x4| level.map_or(input(i, old), |level| input(i, old) + level * self.constant[i]);
        let (tail, head) = (raised(gather(vertices, &group.tail)), raised(gather(vertices, &group.head)));
        let (sum, difference, last) = (tail + head, tail - head, modes.len() - 1);
        let (entries, first_mode, last_mode) = (&self.entries[..=last], input(0, modes[0]), input(last, modes[last]));
        let odd = self.masses[0] * sum + self.couplings[0] * first_mode;
        let even = self.masses[1] * difference + self.couplings[1] * last_mode;
        let (mut here, at_end) = (first_mode + self.couplings[0] * sum, last_mode + self.couplings[1] * difference);
        scatter(odd + even, &group.tail, loads);
        scatter(odd - even, &group.head, loads);
        let mut from_before = f64x4::ZERO;
        for i in 1..last {
            let ([diagonal, link], after) = (entries[i - 1], input(i, modes[i]));
            modes[i - 1] = from_before + diagonal * here + link * after;
            (from_before, here) = (link * here, after);
        }
        let [diagonal, link] = entries[last - 1];
        modes[last - 1] = from_before + diagonal * here + link * at_end;
        modes[last] = link * here + entries[last][0] * at_end;
    }
}

/// The chains at one accuracy.
#[derive(Default)]
struct Grade {
    chains: Vec<Chain>,
    /// The modes of one step.
    len: usize,
}

pub(super) struct Modal {
    grades: [Grade; ACCURACIES.len()],
    /// The one in use.
    grade: usize,
    chain_of: Vec<u32>,
    /// The cost's weight over the storage.
    weight: f64,
    /// The states, step after step. A step of zeros comes before the modes, with the room that the finest grade takes.
    vertices: Vec<f64>,
    modes: Vec<f64x4>,
}

impl Modal {
    /// `None` where an edge differs from its mirror image or in time, where the cost's weight is no multiple of the
    /// storage, where a step has stages, or where the mesh is coarse already.
    #[inline(never)]
    pub fn new(network: &Network, layout: &Layout, stepping: Stepping) -> Option<Self> {
        let constant =
            network.frames() == 1 && network.diffusion.constant_on_edges() && network.reaction.constant_on_edges();
        let weight = network.weight_over_storage().filter(|_| constant && stepping.stages.len() == 1)?;
        if !network.storage.constant_on_edges() || network.storage.values.contains(&0.0) {
            return None;
        }
        let (mut grades, mut chain_of, mut last) = (ACCURACIES.map(|_| Grade::default()), Vec::new(), Vec::new());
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
                grades.iter_mut().enumerate().for_each(|(i, grade)| grade.chains.push(Chain::new(&reduced, i)));
                last = edges;
            }
            let latest = grades[0].chains.len() - 1;
            chain_of.push(latest as u32);
            grades.iter_mut().for_each(|grade| grade.len += grade.chains[latest].entries.len());
        }
        let (chains, len) = (&grades[0].chains, grades[0].len);
        let finite =
            chains.iter().flat_map(|chain| chain.entries.iter().flatten()).all(|entry| entry.reduce_add().is_finite());
        let pays = len * LANES + layout.vertices <= layout.len && len * LANES * stepping.steps <= MOST_ENTRIES;
        (finite && pays).then(|| Self {
            grades,
            grade: 0,
            chain_of,
            weight,
            vertices: vec![0.0; stepping.steps * layout.vertices],
            modes: vec![f64x4::ZERO; (stepping.steps + 1) * len],
        })
    }

    /// Takes the coarsest grade whose error is at most `error`, or else the finest.
    pub fn allow_error(&mut self, error: f64) {
        self.grade = ACCURACIES.iter().rposition(|&own| own <= error).unwrap_or(0);
    }

    /// Where the modes after so many steps start.
    fn place(&self, steps: usize) -> usize {
        self.grades[0].len + steps * self.grades[self.grade].len - self.grades[self.grade].len
    }

    /// `system` is that of the full mesh, since the end functions are the same.
    pub fn sweep<'a>(&'a mut self, layout: &'a Layout, system: &'a mut VertexSystem, pulls: Pulls<'a>) -> Sweep<'a> {
        let (vertices, modes) = (vec![0.0; layout.vertices], vec![f64x4::ZERO; self.grades[self.grade].len]);
        Sweep { on: self, layout, system, pulls, data: None, weighted: vertices.clone(), vertices, modes }
    }

    pub fn visit_vertices(&self, layout: &Layout, visit: Sink) {
        self.vertices.chunks_exact(layout.vertices).for_each(visit);
    }
}

/// Data that are constant on each edge, group by group.
pub(super) struct Levels<'a> {
    forcing: &'a Forcing,
    rate: f64,
    /// The source over the storage, the initial state and the target.
    groups: Vec<[f64x4; 3]>,
}

impl<'a> Levels<'a> {
    /// `None` for any other data.
    pub fn new(network: &Network, layout: &Layout, forcing: &'a Forcing, stepping: Stepping) -> Option<Self> {
        let fields = [&forcing.source, &forcing.initial, &forcing.target];
        let is_plain =
            forcing.shift.is_none() && forcing.rest == 0.0 && forcing.lumped_sources.iter().all(|&own| own == 0.0);
        (is_plain && fields.iter().all(|field| field.frames == 1 && field.constant_on_edges())).then(|| {
            let levels = |group: &Group| {
                let [_, initial, target] = fields.map(|field| by_lane(&group.edges, |&e| field.on(e, 0).0[0]));
                [
                    by_lane(&group.edges, |&e| forcing.source.on(e, 0).0[0] / network.storage.on(e, 0).0[0]),
                    initial,
                    target,
                ]
            };
            Self { forcing, rate: stepping.rate, groups: layout.groups.iter().map(levels).collect() }
        })
    }
}

/// One pass through the steps. Storage and weight are one matrix here.
pub(super) struct Sweep<'a> {
    on: &'a mut Modal,
    layout: &'a Layout,
    system: &'a mut VertexSystem,
    pulls: Pulls<'a>,
    /// Without them, the controls act alone.
    data: Option<&'a Levels<'a>>,
    /// The latest state or adjoint state.
    vertices: Vec<f64>,
    /// Those of the latest adjoint state.
    modes: Vec<f64x4>,
    /// The vertex values that the mass matrix is about to act on.
    weighted: Vec<f64>,
}

impl<'a> Sweep<'a> {
    pub fn with(self, data: &'a Levels) -> Self {
        Self { data: Some(data), ..self }
    }
}

/// Takes one step on all chains. Each mode of `output` starts from `blend` of the same mode in `input` and its old value.
#[inline(never)]
fn step_chains<'a>(
    chains: impl Iterator<Item = (&'a Group, &'a Chain)>,
    weighted: &[f64],
    (mut input, blend): (&[f64x4], impl Fn(f64x4, f64x4) -> f64x4),
    level: impl Fn(usize) -> Option<f64x4>,
    mut output: &mut [f64x4],
    loads: &mut [f64],
) {
    loads.fill(0.0);
    for (g, (group, chain)) in chains.enumerate() {
        let (from, own);
        ((from, input), (own, output)) =
            (input.split_at(chain.entries.len()), output.split_at_mut(chain.entries.len()));
        chain.step(group, weighted, (|i, old| blend(from[i], old), level(g)), own, loads);
    }
}

impl Space for Sweep<'_> {
    fn advance(&mut self, Step { index, carry }: Step, u: &[f64]) {
        let place = self.on.place(index);
        let Modal { grades, grade, chain_of, vertices, modes, .. } = self.on;
        let Grade { chains, len } = &grades[*grade];
        let chains = self.layout.groups.iter().zip(chain_of.iter().map(|&chain| &chains[chain as usize]));
        let (previous, next) = modes[place..].split_at_mut(*len);
        self.weighted.iter_mut().zip(&self.vertices).for_each(|(weighted, y)| *weighted = carry * y);
        let input = (&*previous, move |y, _| y * carry);
        if let Some(Levels { forcing, rate, groups }) = self.data {
            let [source, initial] = [forcing.source_schedule[index], rate - carry];
            let level = |g: usize| Some(groups[g][0] * source + groups[g][1] * initial);
            step_chains(chains, &self.weighted, input, level, next, &mut self.vertices);
            self.system.solve(&mut self.vertices, &[u, &forcing.fixed_values].concat(), &mut []);
        } else {
            step_chains(chains, &self.weighted, input, |_| None, next, &mut self.vertices);
            self.system.solve(&mut self.vertices, u, &mut []);
        }
        vertices[index * self.vertices.len()..][..self.vertices.len()].copy_from_slice(&self.vertices);
    }

    fn retreat(&mut self, Step { index, carry }: Step, inflow: &mut [f64]) {
        let Modal { grades, grade, chain_of, weight, vertices, modes } = &*self.on;
        let chains = &grades[*grade].chains;
        let chains = self.layout.groups.iter().zip(chain_of.iter().map(|&chain| &chains[chain as usize]));
        let (vertices, modes) = (&vertices[index * self.vertices.len()..], &modes[self.on.place(index + 1)..]);
        self.weighted
            .iter_mut()
            .zip(vertices)
            .zip(&self.vertices)
            .for_each(|((sum, y), p)| *sum = weight * y + carry * p);
        let weight = *weight;
        let input = (modes, move |y, p| y * weight + p * carry);
        if let Some(Levels { forcing, groups, .. }) = self.data {
            let level = |g: usize| Some(groups[g][2] * (-weight * forcing.target_schedule[index]));
            step_chains(chains, &self.weighted, input, level, &mut self.modes, &mut self.vertices);
        } else {
            step_chains(chains, &self.weighted, input, |_| None, &mut self.modes, &mut self.vertices);
        }
        self.pulls.add_to(index, &mut self.vertices);
        self.system.solve(&mut self.vertices, &[], inflow);
    }
}
