//! A small stand-in for each edge's interior, for products with the Hessian of a parabolic problem.
//!
//! With constant coefficients the interior splits into sine modes, which are A-orthogonal to the two end functions and
//! meet them only through the mass matrix. Odd modes feel y₀ + y₁, and even ones y₀ − y₁. A few Lanczos steps on each
//! family reproduce its response over the whole horizon, so a product costs the same however fine the mesh is.
//!
//! Gradients and states still come from the full mesh, so an error here could cost iterations but never accuracy.

use super::{Group, LANES, Layout, gather, scatter};
use crate::edge::Block;
use crate::problem::Network;
use crate::vertex_system::VertexSystem;
use netpde_linalg::vector::{axpy, dot, scale};
use std::f64::consts::PI;
use wide::f64x4;

/// A family is cut off where further vectors would change its response by less than this.
const ACCURACY: f64 = 1e-10;
const MOST_VECTORS: usize = 32;

/// A⁻¹M on the Lanczos vectors of one family: tridiagonal, and coupled to the ends through the first vector only.
#[derive(Default)]
struct Family {
    coupling: f64,
    /// The diagonal entry, and the one that links to the next vector.
    entries: Vec<[f64; 2]>,
}

impl Family {
    /// Each mode is an eigenvalue of A⁻¹M with its coupling. `decay` turns that into the factor of one step.
    fn new(eigenvalues: &[f64], mut vector: Vec<f64>, decay: f64) -> Self {
        let mut family = Self { coupling: dot(&vector, &vector).sqrt(), entries: Vec::new() };
        let (mut next, mut norm) = (vec![0.0; vector.len()], family.coupling);
        // The response summed over the steps is a continued fraction, and `weight` is the size of its next term.
        let (mut link, mut pivot, mut weight) = (0.0, 1.0, 1.0);
        while weight > ACCURACY && norm > 0.0 && family.entries.len() < eigenvalues.len().min(MOST_VECTORS) {
            scale(1.0 / norm, &mut vector);
            next.iter_mut()
                .zip(eigenvalues)
                .zip(&vector)
                .for_each(|((next, value), v)| *next = value * v - link * *next);
            let diagonal = dot(&next, &vector);
            axpy(-diagonal, &vector, &mut next);
            std::mem::swap(&mut vector, &mut next);
            norm = dot(&vector, &vector).sqrt();
            pivot = 1.0 - decay * diagonal - (decay * link).powi(2) / pivot;
            (link, weight) = (norm, weight * (decay * norm / pivot).powi(2));
            family.entries.push([diagonal, link]);
        }
        if let Some(last) = family.entries.last_mut() {
            last[1] = 0.0;
        }
        family
    }
}

/// Intervals, length, diffusion and reaction.
type Key = (usize, [f64; 3]);

type ReducedEdge = ([Family; 2], Block);

/// The odd and the even family, and the mass matrix of the two end functions.
fn reduce((n, [length, diffusion, reaction]): Key, network: &Network) -> ReducedEdge {
    let (h, shift, steps) = (length / n as f64, reaction + network.rate(), network.steps() as f64);
    let element = Block::element(h, diffusion, [shift / 2.0, shift / 2.0, shift / 6.0], [0.0; 3], [0.0; 3]);
    let family = |first: usize| {
        let mode = |j: usize| {
            let (sin, cos) = (0.5 * PI * j as f64 / n as f64).sin_cos();
            let mass = h * (1.0 - 2.0 / 3.0 * sin * sin);
            let eigenvalue = mass / (4.0 * diffusion / h * sin * sin + shift * mass);
            (
                eigenvalue,
                (eigenvalue * element.conductance + h / 6.0) * 2.0 * sin * cos / (0.5 * mass * n as f64).sqrt(),
            )
        };
        let (eigenvalues, couplings): (Vec<f64>, Vec<f64>) = (first..n).step_by(2).map(mode).unzip();
        Family::new(&eigenvalues, couplings, network.rate() * steps / (steps + 1.0))
    };
    ([family(1), family(2)], element.repeated(n))
}

/// A group's two families as one chain: the odd family forward, then the even one backward.
struct Chain {
    entries: Vec<[f64x4; 2]>,
    couplings: [f64x4; 2],
    mass: f64x4,
    mass_across: f64x4,
}

impl Chain {
    fn new(keys: &[Key], network: &Network) -> Self {
        let edges: Vec<_> = keys.iter().map(|&key| reduce(key, network)).collect();
        let lanes = |value: &dyn Fn(&ReducedEdge) -> f64| {
            f64x4::from_array(std::array::from_fn(|lane| edges.get(lane).map_or(0.0, value)))
        };
        let longest = |family: usize| edges.iter().map(|edge| edge.0[family].entries.len()).max().unwrap_or(0).max(1);
        let entry = |family: usize, i: usize, part: usize| {
            lanes(&|edge| edge.0[family].entries.get(i).map_or(0.0, |entry| entry[part]))
        };
        let odd = (0..longest(0)).map(|i| [entry(0, i, 0), entry(0, i, 1)]);
        let even = (0..longest(1)).rev().map(|i| [entry(1, i, 0), entry(1, i.wrapping_sub(1), 1)]);
        Self {
            entries: odd.chain(even).collect(),
            couplings: [0, 1].map(|family| lanes(&|edge| edge.0[family].coupling)),
            mass: lanes(&|edge| edge.1.mass[0]),
            mass_across: lanes(&|edge| edge.1.mass_across),
        }
    }

    /// Multiplies by M, adds the vertices' part to `loads`, and overwrites `modes` with A⁻¹ times their part.
    #[inline(always)]
    fn step(&self, group: &Group, vertices: &[f64], modes: &mut [f64x4], loads: &mut [f64]) {
        let (tail, head, last) = (gather(vertices, &group.tail), gather(vertices, &group.head), modes.len() - 1);
        let (odd, even) = (self.couplings[0] * modes[0], self.couplings[1] * modes[last]);
        scatter(self.mass * tail + self.mass_across * head + odd + even, &group.tail, loads);
        scatter(self.mass * head + self.mass_across * tail + odd - even, &group.head, loads);
        modes[last] += self.couplings[1] * (tail - head);
        let (mut from_before, mut here) = (f64x4::ZERO, modes[0] + self.couplings[0] * (tail + head));
        for (i, [diagonal, link]) in self.entries[..last].iter().enumerate() {
            let after = modes[i + 1];
            modes[i] = from_before + *diagonal * here + *link * after;
            (from_before, here) = (*link * here, after);
        }
        modes[last] = from_before + self.entries[last][0] * here;
    }
}

pub(crate) struct Modal {
    chains: Vec<Chain>,
    chain_of: Vec<u32>,
    /// The modes of one step.
    len: usize,
    /// The states, step after step.
    vertices: Vec<f64>,
    modes: Vec<f64x4>,
}

impl Modal {
    /// `None` where the coefficients vary along an edge or in time, or where the mesh is coarse already.
    pub fn new(network: &Network, layout: &Layout) -> Option<Self> {
        if [&network.diffusion, &network.reaction].iter().any(|field| field.frames() > 1 || !field.constant_on_edges())
        {
            return None;
        }
        let (mut chains, mut chain_of, mut last_keys, mut len) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for group in &layout.groups {
            let key = |&e: &usize| {
                (group.intervals, [network.length[e], network.diffusion.on(e, 0).0[0], network.reaction.on(e, 0).0[0]])
            };
            let keys: Vec<Key> = group.edges.iter().map(key).collect();
            if keys != last_keys {
                chains.push(Chain::new(&keys, network));
                last_keys = keys;
            }
            chain_of.push(chains.len() as u32 - 1);
            len += chains[chains.len() - 1].entries.len();
        }
        let steps = network.steps();
        let finite =
            chains.iter().flat_map(|chain| chain.entries.iter().flatten()).all(|entry| entry.reduce_add().is_finite());
        (finite && len * LANES + layout.vertices <= layout.len).then(|| Self {
            chains,
            chain_of,
            len,
            vertices: vec![0.0; steps * layout.vertices],
            modes: vec![f64x4::ZERO; steps * len],
        })
    }

    /// `system` is that of the full mesh, since the end functions are the same.
    pub fn hessian(
        &mut self,
        network: &Network,
        layout: &Layout,
        system: &mut VertexSystem,
        u: &[f64],
        product: &mut [f64],
    ) {
        let (count, rate, n) = (network.controls.len(), network.rate(), layout.vertices);
        let (mut weighted, mut loads, mut modes) = (vec![0.0; n], vec![0.0; n], vec![f64x4::ZERO; self.len]);
        let step = |vertices: &[f64], mut modes: &mut [f64x4], loads: &mut [f64]| {
            loads.fill(0.0);
            for (group, &chain) in layout.groups.iter().zip(&self.chain_of) {
                let chain = &self.chains[chain as usize];
                let (own, rest) = modes.split_at_mut(chain.entries.len());
                chain.step(group, vertices, own, loads);
                modes = rest;
            }
        };
        for k in 0..network.steps() {
            step(&weighted, &mut modes, &mut loads);
            system.solve(&mut loads, &u[k * count..][..count], &mut []);
            for ((kept, weighted), y) in self.vertices[k * n..].iter_mut().zip(&mut weighted).zip(&loads) {
                (*kept, *weighted) = (*y, rate * y);
            }
            for (kept, y) in self.modes[k * self.len..].iter_mut().zip(&mut modes) {
                (*kept, *y) = (*y, *y * rate);
            }
        }
        for k in (0..network.steps()).rev() {
            let keep = if k + 1 < network.steps() { rate } else { 0.0 };
            weighted.iter_mut().zip(&self.vertices[k * n..]).zip(&loads).for_each(|((sum, y), p)| *sum = y + keep * p);
            modes.iter_mut().zip(&self.modes[k * self.len..]).for_each(|(p, y)| *p = *y + *p * keep);
            step(&weighted, &mut modes, &mut loads);
            system.solve(&mut loads, &[], &mut product[k * count..][..count]);
        }
        scale(-1.0, product);
    }
}
