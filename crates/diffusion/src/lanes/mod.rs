//! The whole mesh, laid out for sweeps that are repeated many times.
//!
//! Edges with equal meshes are grouped by four and interleaved, so that one SIMD operation advances four tridiagonal
//! recurrences. A *lane vector* holds the vertices, then each group's rows of four. Unused lanes stay 0.

mod modal;
mod operator;

pub(crate) use modal::Modal;
pub(crate) use operator::{Operator, Rhs};

use crate::field::Field;
use crate::problem::{Error, Network};
use crate::reduced::Sink;
use std::ops::Range;
use wide::f64x4;

const LANES: usize = 4;

pub(crate) struct Group {
    edges: Vec<usize>,
    tail: [u32; LANES],
    head: [u32; LANES],
    intervals: usize,
    first_row: usize,
    /// h/6, the off-diagonal of the mass matrix.
    mass: f64x4,
}

impl Group {
    #[inline(always)]
    fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + self.intervals - 1
    }
}

#[inline(always)]
fn gather(values: &[f64], at: &[u32; LANES]) -> f64x4 {
    [values[at[0] as usize], values[at[1] as usize], values[at[2] as usize], values[at[3] as usize]].into()
}

#[inline(always)]
fn scatter(added: f64x4, at: &[u32; LANES], values: &mut [f64]) {
    for (&i, added) in at.iter().zip(added.to_array()) {
        values[i as usize] += added;
    }
}

/// A lane vector in two parts, so that other vertex values can stand in without a copy of the rest.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub vertices: &'a [f64],
    pub rows: &'a [[f64; LANES]],
}

pub(crate) struct Layout {
    groups: Vec<Group>,
    /// For each edge, where its first interior node is, and how many there are.
    places: Vec<(usize, usize)>,
    pub vertices: usize,
    pub len: usize,
}

impl Layout {
    pub fn new(network: &Network) -> Result<Self, Error> {
        let intervals = network.intervals.as_ref().ok_or(Error::NeedsMesh)?;
        let mut order: Vec<usize> = (0..network.edges()).collect();
        order.sort_by_key(|&e| intervals[e]);
        let (mut groups, mut places, mut first_row) = (Vec::new(), vec![(0, 0); order.len()], 0);
        for edges in order.chunk_by(|&a, &b| intervals[a] == intervals[b]).flat_map(|run| run.chunks(LANES)) {
            let n = intervals[edges[0]] as usize;
            let ends = |all: &[u32]| std::array::from_fn(|lane| all[edges[lane.min(edges.len() - 1)]]);
            let mass = std::array::from_fn(|lane| edges.get(lane).map_or(0.0, |&e| network.length[e] / (6 * n) as f64));
            for (lane, &e) in edges.iter().enumerate() {
                places[e] = (network.vertices + first_row * LANES + lane, n - 1);
            }
            let (tail, head) = (ends(&network.tail), ends(&network.head));
            groups.push(Group {
                edges: edges.to_vec(),
                tail,
                head,
                intervals: n,
                first_row,
                mass: f64x4::from_array(mass),
            });
            first_row += n - 1;
        }
        let len = network.vertices as f64 + first_row as f64 * LANES as f64;
        crate::problem::require(len * (network.steps() as f64) < f64::from(1 << 30), "mesh")?;
        Ok(Self { groups, places, vertices: network.vertices, len: len as usize })
    }

    pub fn view<'a>(&self, x: &'a [f64]) -> View<'a> {
        View { vertices: &x[..self.vertices], rows: x[self.vertices..].as_chunks().0 }
    }

    fn split<'a>(&self, x: &'a mut [f64]) -> (&'a mut [f64], &'a mut [[f64; LANES]]) {
        let (vertices, rows) = x.split_at_mut(self.vertices);
        (vertices, rows.as_chunks_mut().0)
    }

    /// The integrals of `field` against each hat function.
    pub fn load(&self, network: &Network, field: &Field, step: usize) -> Vec<f64> {
        let mut load = vec![0.0; self.len];
        for (e, &(first, interior)) in self.places.iter().enumerate() {
            let (profile, (tail, head), n) = (field.on(e, step), network.ends(e), interior + 1);
            let h = network.length[e] / n as f64;
            for k in 0..n {
                let [left, right, _] = profile.moments(k, n);
                load[if k == 0 { tail } else { first + (k - 1) * LANES }] += h * left;
                load[if k == interior { head } else { first + k * LANES }] += h * right;
            }
        }
        load
    }

    /// Adds `scale`·M·x to `sum`.
    pub fn add_mass(&self, scale: f64, x: View, sum: &mut [f64]) {
        let (vertices, rows) = self.split(sum);
        for group in &self.groups {
            let mass = group.mass * scale;
            let (tail, head) = (gather(x.vertices, &group.tail), gather(x.vertices, &group.head));
            let along = &x.rows[group.rows()];
            let (mut before, mut here) = (tail, along.first().map_or(head, |&row| row.into()));
            scatter(mass * (tail + tail + here), &group.tail, vertices);
            for (i, row) in rows[group.rows()].iter_mut().enumerate() {
                let after = along.get(i + 1).map_or(head, |&row| row.into());
                *row = (f64x4::from(*row) + mass * (before + here * 4.0 + after)).to_array();
                (before, here) = (here, after);
            }
            scatter(mass * (before + head + head), &group.head, vertices);
        }
    }

    /// Sends lane vectors out in node order.
    pub fn stream(&self, vectors: &[f64], sink: Sink) {
        let mut buffer = vec![0.0; self.vertices + self.places.iter().map(|place| place.1).sum::<usize>()];
        for x in vectors.chunks_exact(self.len) {
            buffer[..self.vertices].copy_from_slice(&x[..self.vertices]);
            let mut next = self.vertices;
            for &(first, interior) in &self.places {
                for (k, value) in buffer[next..next + interior].iter_mut().enumerate() {
                    *value = x[first + k * LANES];
                }
                next += interior;
            }
            sink(&buffer);
        }
    }
}
