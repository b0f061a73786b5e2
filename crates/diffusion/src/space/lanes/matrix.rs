//! A matrix on the whole mesh with its factors: tridiagonal along each edge, and a vertex system for the rest.

use super::mass::{Amounts, MassMatrix};
use super::{Group, LANES, Layout, View, by_lane, gather, scatter};
use crate::element::{Mass, Stiffness};
use crate::model::{Error, Profile, Samples};
use crate::space::{EdgeMatrix, Network, VertexSystem};
use netpde_linalg::cholesky::Link;
use wide::f64x4;

/// Couplings below this are dropped before they become denormal, which is slow.
const NEGLIGIBLE: f64 = 1e-100;

/// An interior node's value is `inverse`·(its reduced load) + `to_tail`·y(tail) + `to_next`·y(next node).
#[derive(Clone, Copy, Default)]
struct Factor {
    inverse: f64x4,
    to_tail: f64x4,
    to_next: f64x4,
}

/// An element's conductance, and the row sum of the node after it.
#[derive(Clone, Copy, Default)]
struct Entry {
    conductance: f64x4,
    row_sum: f64x4,
}

/// One group's numbers. Consecutive groups with the same coefficients share them, so they stay in cache.
#[derive(Clone, Default)]
struct Chain {
    entries: Vec<Entry>,
    factors: Vec<Factor>,
    tail_sum: f64x4,
    /// What remains between and at the two ends once the interior is eliminated.
    conductance: f64x4,
    leaks: [f64x4; 2],
}

/// A right-hand side for [`Matrix::advance`].
pub(crate) struct Rhs<'a> {
    /// It acts on `scale`·`from` + `keep`·(the old contents of the output).
    pub mass: &'a MassMatrix,
    pub from: View<'a>,
    pub scale: f64,
    pub keep: f64,
    /// A factor and a lane vector to add.
    pub load: Option<(f64, View<'a>)>,
}

/// The terms of a matrix.
#[derive(Clone, Copy)]
pub(crate) struct Blend<'a> {
    /// The step whose stiffness it has, if any. The mass is then that step's storage, and the lumps count.
    pub stiffness: Option<usize>,
    /// A factor, and the density of a mass matrix.
    pub mass: (f64, &'a Samples),
    /// Added to the diagonal.
    pub diagonal: Option<View<'a>>,
}

#[derive(Clone)]
pub(crate) struct Matrix {
    chains: Vec<Chain>,
    chain_of: Vec<u32>,
    /// Added to the diagonal at the vertices.
    vertex_shift: Vec<f64>,
    pub system: VertexSystem,
    sums: Vec<f64>,
}

impl Chain {
    /// Each edge comes with the density of its mass matrix.
    #[inline(never)]
    fn new(group: &Group, edges: &[(EdgeMatrix, Profile)], blend: Blend) -> Self {
        let element = |(edge, density): &(EdgeMatrix, Profile), k: usize| {
            let stiffness = blend.stiffness.map_or(Stiffness::default(), |_| edge.stiffness(k));
            stiffness.plus(Mass::new(blend.mass.0 * edge.elements.amount(*density, k)))
        };
        let (used, count) = (by_lane(edges, |_| 1.0), group.intervals);
        let mut chain =
            Self { entries: Vec::with_capacity(count), factors: Vec::with_capacity(count - 1), ..Self::default() };
        for k in 0..count {
            let lanes: [Option<Stiffness>; LANES] = std::array::from_fn(|lane| {
                edges.get(lane).filter(|edge| k < edge.0.elements.count).map(|edge| element(edge, k))
            });
            let part = |part: fn(Stiffness) -> f64| by_lane(&lanes, |lane| lane.map_or(0.0, part));
            let (conductance, left, right) =
                (part(|own| own.conductance), part(|own| own.leak[0]), part(|own| own.leak[1]));
            if let Some(previous) = chain.entries.last_mut() {
                let real = part(|_| 1.0);
                let padding = used - real;
                let added =
                    left + blend.diagonal.map_or(f64x4::ZERO, |shift| shift.rows[group.first_row + k - 1].into());
                previous.row_sum += added;
                let leak = chain.leaks[1] + added;
                let inverse = real / (chain.conductance + conductance + leak + (f64x4::ONE - used));
                let to_tail =
                    (chain.conductance * inverse).to_array().map(|x| if x.abs() < NEGLIGIBLE { 0.0 } else { x });
                let factor = Factor { inverse, to_tail: to_tail.into(), to_next: conductance * inverse + padding };
                chain.conductance = factor.to_tail * conductance + padding * chain.conductance;
                chain.leaks = [chain.leaks[0] + factor.to_tail * leak, right + factor.to_next * leak];
                chain.factors.push(factor);
            } else {
                (chain.tail_sum, chain.conductance, chain.leaks) = (left, conductance, [left, right]);
            }
            chain.entries.push(Entry { conductance, row_sum: right });
        }
        chain
    }
}

impl Matrix {
    #[inline(never)]
    pub fn new(network: &Network, layout: &Layout, blend: Blend) -> Result<Self, Error> {
        let vertex_shift = blend.diagonal.map_or(Vec::new(), |shift| shift.vertices.to_vec());
        let mut row_sums = vertex_shift.clone();
        row_sums.resize(layout.vertices, 0.0);
        let (mut chains, mut chain_of, mut links, mut last) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let (step, (factor, density)) = (blend.stiffness.unwrap_or(0), blend.mass);
        for lump in network.domain.lumps.iter().filter(|_| blend.stiffness.is_some()) {
            row_sums[lump.vertex as usize] += lump.reaction + factor * lump.storage;
        }
        for group in &layout.groups {
            let edge = |&e: &usize| (EdgeMatrix::new(network, e, step), density.on(e, step));
            let edges: Vec<_> = group.edges.iter().map(edge).collect();
            if blend.diagonal.is_some() || edges != last {
                chains.push(Chain::new(group, &edges, blend));
                last = edges;
            }
            chain_of.push(chains.len() as u32 - 1);
            let chain = &chains[chains.len() - 1];
            scatter(chain.leaks[0], &group.tail, &mut row_sums);
            scatter(chain.leaks[1], &group.head, &mut row_sums);
            let link = |lane: usize| Link {
                a: group.tail.vertices[lane],
                b: group.head.vertices[lane],
                conductance: chain.conductance.to_array()[lane],
            };
            links.extend((0..group.edges.len()).map(link));
        }
        let system = VertexSystem::new(&network.domain, links, row_sums)?;
        Ok(Self { chains, chain_of, vertex_shift, system, sums: vec![0.0; layout.vertices] })
    }

    /// Overwrites `product` with A·x. There must be no padding and no lumps.
    pub fn apply(&self, layout: &Layout, x: View, product: &mut [f64]) {
        let (vertices, rows) = layout.split(product);
        vertices.fill(0.0);
        for ((product, shift), x) in vertices.iter_mut().zip(&self.vertex_shift).zip(x.vertices) {
            *product = shift * x;
        }
        for (group, &chain) in layout.groups.iter().zip(&self.chain_of) {
            let Chain { entries, tail_sum, .. } = &self.chains[chain as usize];
            let (tail, head) = (gather(x.vertices, &group.tail), gather(x.vertices, &group.head));
            let along = &x.rows[group.rows()];
            let mut here = along.first().map_or(head, |&row| row.into());
            let mut flux = entries[0].conductance * (tail - here);
            scatter(flux + *tail_sum * tail, &group.tail, vertices);
            for (i, (row, pair)) in rows[group.rows()].iter_mut().zip(entries.windows(2)).enumerate() {
                let after = along.get(i + 1).map_or(head, |&row| row.into());
                let onward = pair[1].conductance * (here - after);
                *row = (onward - flux + pair[0].row_sum * here).to_array();
                (flux, here) = (onward, after);
            }
            scatter(entries[along.len()].row_sum * head - flux, &group.head, vertices);
        }
    }

    /// Writes A⁻¹·`rhs` to `x`, with all held vertices at 0.
    pub fn solve(&mut self, layout: &Layout, rhs: View, x: &mut [f64]) {
        let (vertices, rows) = layout.split(x);
        vertices.copy_from_slice(rhs.vertices);
        for (group, &chain) in layout.groups.iter().zip(&self.chain_of) {
            let (mut at_tail, mut carried) = (f64x4::ZERO, f64x4::ZERO);
            let factors = &self.chains[chain as usize].factors;
            for ((row, &load), factor) in rows[group.rows()].iter_mut().zip(&rhs.rows[group.rows()]).zip(factors) {
                factor.eliminate(load.into(), row, &mut at_tail, &mut carried);
            }
            scatter(at_tail, &group.tail, vertices);
            scatter(carried, &group.head, vertices);
        }
        self.system.solve(vertices, &[], &mut []);
        self.substitute(layout, x);
    }

    /// Like `solve`, but forms the right-hand side on the way, and leaves the vertices' loads to `solve_vertices`.
    pub fn advance(
        &mut self,
        layout: &Layout,
        rhs: Rhs,
        x: &mut [f64],
        solve_vertices: impl FnOnce(&mut VertexSystem, &mut [f64]),
    ) {
        match (rhs.keep != 0.0, rhs.load.is_some()) {
            (false, false) => self.eliminate::<false, false>(layout, &rhs, x),
            (false, true) => self.eliminate::<false, true>(layout, &rhs, x),
            (true, false) => self.eliminate::<true, false>(layout, &rhs, x),
            (true, true) => self.eliminate::<true, true>(layout, &rhs, x),
        }
        solve_vertices(&mut self.system, &mut x[..layout.vertices]);
        self.substitute(layout, x);
    }

    #[inline(never)]
    fn eliminate<const KEEP: bool, const LOAD: bool>(&mut self, layout: &Layout, rhs: &Rhs, x: &mut [f64]) {
        let (vertices, rows) = layout.split(x);
        let (load_factor, load) = rhs.load.unwrap_or((0.0, rhs.from));
        let keep = rhs.keep / rhs.scale;
        for (((x, sum), from), load) in
            vertices.iter_mut().zip(&mut self.sums).zip(rhs.from.vertices).zip(load.vertices)
        {
            *sum = if KEEP { from + keep * *x } else { *from };
            *x = if LOAD { load_factor * load } else { 0.0 };
        }
        rhs.mass.at_vertices.iter().for_each(|&(v, mass)| vertices[v] += rhs.scale * mass * self.sums[v]);
        for ((group, &chain), amounts) in layout.groups.iter().zip(&self.chain_of).zip(&rhs.mass.groups) {
            let pass = Pass::<KEEP, LOAD> {
                factors: &self.chains[chain as usize].factors,
                ends: [gather(&self.sums, &group.tail), gather(&self.sums, &group.head)],
                from: &rhs.from.rows[group.rows()],
                keep,
                load: (load_factor, &load.rows[group.rows()]),
            };
            let [at_tail, at_head] = match amounts {
                Amounts::Equal(amount) => {
                    let mass = Mass::new(*amount * rhs.scale);
                    pass.run(|_| mass, &mut rows[group.rows()])
                }
                Amounts::ByElement(amounts) => pass.run(|k| Mass::new(amounts[k] * rhs.scale), &mut rows[group.rows()]),
            };
            scatter(at_tail, &group.tail, vertices);
            scatter(at_head, &group.head, vertices);
        }
    }

    #[inline(never)]
    fn substitute(&self, layout: &Layout, x: &mut [f64]) {
        let (vertices, rows) = layout.split(x);
        for (group, &chain) in layout.groups.iter().zip(&self.chain_of).rev() {
            let (tail, mut value) = (gather(vertices, &group.tail), gather(vertices, &group.head));
            for (row, factor) in rows[group.rows()].iter_mut().zip(&self.chains[chain as usize].factors).rev() {
                value = (f64x4::from(*row) * factor.inverse + factor.to_tail * tail) + factor.to_next * value;
                *row = value.to_array();
            }
        }
    }
}

/// One group's share of a right-hand side.
struct Pass<'a, const KEEP: bool, const LOAD: bool> {
    factors: &'a [Factor],
    ends: [f64x4; 2],
    from: &'a [[f64; LANES]],
    keep: f64,
    load: (f64, &'a [[f64; LANES]]),
}

impl<const KEEP: bool, const LOAD: bool> Pass<'_, KEEP, LOAD> {
    /// Forms and eliminates the rows, and returns the loads that are left at the two ends.
    #[inline(always)]
    fn run(&self, mass: impl Fn(usize) -> Mass<f64x4>, rows: &mut [[f64; LANES]]) -> [f64x4; 2] {
        let (count, [tail, head]) = (rows.len(), self.ends);
        let (factors, from, load) = (&self.factors[..count], &self.from[..count], &self.load.1[..count]);
        let sum = |from: [f64; LANES], old: [f64; LANES]| {
            if KEEP { f64x4::from(from) + f64x4::from(old) * self.keep } else { from.into() }
        };
        let (mut before, mut here, mut element) = (tail, if count > 0 { sum(from[0], rows[0]) } else { head }, mass(0));
        let (mut at_tail, mut carried) = (element.row(0, tail, here), f64x4::ZERO);
        let mut take = |i: usize, after: f64x4, row: &mut [f64; LANES]| {
            let next = mass(i + 1);
            let weighted = element.shared_row(next, [before, here, after]);
            let total = if LOAD { weighted + f64x4::from(load[i]) * self.load.0 } else { weighted };
            factors[i].eliminate(total, row, &mut at_tail, &mut carried);
            (before, here, element) = (here, after, next);
        };
        for i in 1..count {
            take(i - 1, sum(from[i], rows[i]), &mut rows[i - 1]);
        }
        if count > 0 {
            take(count - 1, head, &mut rows[count - 1]);
        }
        [at_tail, carried + element.row(1, head, before)]
    }
}

impl Factor {
    #[inline(always)]
    fn eliminate(&self, load: f64x4, row: &mut [f64; LANES], at_tail: &mut f64x4, carried: &mut f64x4) {
        let reduced = load + *carried;
        *row = reduced.to_array();
        *at_tail += self.to_tail * reduced;
        *carried = self.to_next * reduced;
    }
}
