//! A matrix on the whole mesh with its factors: tridiagonal along each edge, and a vertex system for the rest.

use super::{Group, LANES, Layout, View, gather, scatter};
use crate::problem::{Error, Network};
use crate::vertex_system::VertexSystem;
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

/// One group's numbers. Consecutive groups with the same constant coefficients share them, so they stay in cache.
#[derive(Default)]
struct Chain {
    entries: Vec<Entry>,
    factors: Vec<Factor>,
    tail_sum: f64x4,
    /// What remains between and at the two ends once the interior is eliminated.
    conductance: f64x4,
    leaks: [f64x4; 2],
}

/// A right-hand side for [`Operator::advance`].
pub(crate) struct Rhs<'a> {
    /// The mass matrix acts on `scale`·`from` + `keep`·(the old contents of the output).
    pub from: View<'a>,
    pub scale: f64,
    pub keep: f64,
    /// A factor and a lane vector to add.
    pub load: Option<(f64, View<'a>)>,
}

pub(crate) struct Operator {
    chains: Vec<Chain>,
    chain_of: Vec<u32>,
    /// Added to the diagonal at the vertices.
    vertex_shift: Vec<f64>,
    pub system: VertexSystem,
    sums: Vec<f64>,
}

impl Chain {
    /// `element` gives, for a lane and an element, the conductance and the two row sums.
    fn new(group: &Group, shift: Option<View>, element: impl Fn(usize, usize) -> [f64; 3]) -> Self {
        let used = f64x4::from_array(std::array::from_fn(|lane| f64::from(lane < group.edges.len())));
        let mut chain = Self::default();
        for k in 0..group.intervals {
            let lanes: [[f64; 3]; LANES] =
                std::array::from_fn(|lane| group.edges.get(lane).map_or([0.0; 3], |&e| element(e, k)));
            let [conductance, left, right] = [0, 1, 2].map(|part| f64x4::from(lanes.map(|lane| lane[part])));
            if let Some(previous) = chain.entries.last_mut() {
                let added = left + shift.map_or(f64x4::ZERO, |shift| shift.rows[group.first_row + k - 1].into());
                previous.row_sum += added;
                let leak = chain.leaks[1] + added;
                let inverse = used / (chain.conductance + conductance + leak + (f64x4::ONE - used));
                let to_tail =
                    (chain.conductance * inverse).to_array().map(|x| if x.abs() < NEGLIGIBLE { 0.0 } else { x });
                let factor = Factor { inverse, to_tail: to_tail.into(), to_next: conductance * inverse };
                chain.conductance = factor.to_tail * conductance;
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

impl Operator {
    /// `stiffness`·K + `mass`·M + diag(`shift`), with the coefficients of `step`.
    pub fn new(
        network: &Network,
        layout: &Layout,
        step: usize,
        [stiffness, mass]: [f64; 2],
        shift: Option<View>,
    ) -> Result<Self, Error> {
        let vertex_shift = shift.map_or(Vec::new(), |shift| shift.vertices.to_vec());
        let mut row_sums = vertex_shift.clone();
        row_sums.resize(network.vertices, 0.0);
        let (mut chains, mut chain_of, mut links, mut last_key) = (Vec::new(), Vec::new(), Vec::new(), None);
        for group in &layout.groups {
            let n = group.intervals;
            let fields = |e: usize| (network.diffusion.on(e, step), network.reaction.on(e, step));
            let constants = |&e: &usize| Some((n, network.length[e], fields(e).0.constant()?, fields(e).1.constant()?));
            let key = group.edges.iter().map(constants).collect::<Option<Vec<_>>>().filter(|_| shift.is_none());
            if key.is_none() || key != last_key {
                chains.push(Chain::new(group, shift, |e, k| {
                    let (h, diffusion, reaction) =
                        (network.length[e] / n as f64, fields(e).0.moments(k, n), fields(e).1.moments(k, n));
                    let conductance =
                        stiffness * ((diffusion[0] + diffusion[1]) / h - h * reaction[2]) - mass * h / 6.0;
                    [
                        conductance,
                        h * (stiffness * reaction[0] + 0.5 * mass),
                        h * (stiffness * reaction[1] + 0.5 * mass),
                    ]
                }));
                last_key = key;
            }
            chain_of.push(chains.len() as u32 - 1);
            let chain = &chains[chains.len() - 1];
            scatter(chain.leaks[0], &group.tail, &mut row_sums);
            scatter(chain.leaks[1], &group.head, &mut row_sums);
            let link = |lane: usize| Link {
                a: group.tail[lane],
                b: group.head[lane],
                conductance: chain.conductance.to_array()[lane],
            };
            links.extend((0..group.edges.len()).map(link));
        }
        let system = VertexSystem::new(network, &links, row_sums)?;
        Ok(Self { chains, chain_of, vertex_shift, system, sums: vec![0.0; network.vertices] })
    }

    /// Overwrites `product` with A·x.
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

    /// Like `solve`, but forms the right-hand side on the way. `given` and `inflow` are those of the vertex system.
    pub fn advance(&mut self, layout: &Layout, rhs: Rhs, given: &[f64], inflow: &mut [f64], x: &mut [f64]) {
        match (rhs.keep != 0.0, rhs.load.is_some()) {
            (false, false) => self.eliminate::<false, false>(layout, &rhs, x),
            (false, true) => self.eliminate::<false, true>(layout, &rhs, x),
            (true, false) => self.eliminate::<true, false>(layout, &rhs, x),
            (true, true) => self.eliminate::<true, true>(layout, &rhs, x),
        }
        self.system.solve(&mut x[..layout.vertices], given, inflow);
        self.substitute(layout, x);
    }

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
        let sum = |from: [f64; LANES], old: [f64; LANES]| {
            if KEEP { f64x4::from(from) + f64x4::from(old) * keep } else { from.into() }
        };
        for (group, &chain) in layout.groups.iter().zip(&self.chain_of) {
            let (mass, count) = (group.mass * rhs.scale, group.intervals - 1);
            let (tail, head) = (gather(&self.sums, &group.tail), gather(&self.sums, &group.head));
            let (rows, from, load) = (&mut rows[group.rows()], &rhs.from.rows[group.rows()], &load.rows[group.rows()]);
            let factors = &self.chains[chain as usize].factors[..count];
            let (mut before, mut here) = (tail, if count > 0 { sum(from[0], rows[0]) } else { head });
            let (mut at_tail, mut carried) = (mass * (tail + tail + here), f64x4::ZERO);
            for i in 0..count {
                let after = if i + 1 < count { sum(from[i + 1], rows[i + 1]) } else { head };
                let weighted = mass * (before + here * 4.0 + after);
                let total = if LOAD { weighted + f64x4::from(load[i]) * load_factor } else { weighted };
                factors[i].eliminate(total, &mut rows[i], &mut at_tail, &mut carried);
                (before, here) = (here, after);
            }
            scatter(at_tail, &group.tail, vertices);
            scatter(carried + mass * (before + head + head), &group.head, vertices);
        }
    }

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

impl Factor {
    #[inline(always)]
    fn eliminate(&self, load: f64x4, row: &mut [f64; LANES], at_tail: &mut f64x4, carried: &mut f64x4) {
        let reduced = load + *carried;
        *row = reduced.to_array();
        *at_tail += self.to_tail * reduced;
        *carried = self.to_next * reduced;
    }
}
