//! Where each node lies in a lane vector.

use crate::element::{Mass, Moments};
use crate::model::{Error, Samples};
use crate::space::Network;
use netpde_linalg::vector::sorted_by;
use std::ops::Range;
use wide::f64x4;

pub(crate) const LANES: usize = 4;

#[derive(Clone)]
pub(crate) struct Group {
    pub edges: Vec<usize>,
    pub tail: Ends,
    pub head: Ends,
    /// Those of its first edge, which has the most.
    pub(super) intervals: usize,
    pub(super) first_row: usize,
}

impl Group {
    #[inline(always)]
    pub(super) fn rows(&self) -> Range<usize> {
        self.first_row..self.first_row + self.intervals - 1
    }
}

/// A value for each of `items`, and 0 in the lanes past them.
#[inline(always)]
pub(crate) fn by_lane<T>(items: &[T], value: impl Fn(&T) -> f64) -> f64x4 {
    f64x4::from_array(std::array::from_fn(|lane| items.get(lane).map_or(0.0, &value)))
}

/// A vertex for each lane. One check of the last serves all four.
#[derive(Clone)]
pub(crate) struct Ends {
    pub(super) vertices: [u32; LANES],
    last: u32,
}

impl Ends {
    pub fn new(vertices: [u32; LANES]) -> Self {
        Self { vertices, last: vertices.into_iter().fold(0, u32::max) }
    }
}

#[inline(always)]
pub(crate) fn gather(values: &[f64], at: &Ends) -> f64x4 {
    assert!((at.last as usize) < values.len());
    // SAFETY: no vertex is above the last.
    let value = |lane: usize| unsafe { *values.get_unchecked(at.vertices[lane] as usize) };
    [value(0), value(1), value(2), value(3)].into()
}

#[inline(always)]
pub(crate) fn scatter(added: f64x4, at: &Ends, values: &mut [f64]) {
    assert!((at.last as usize) < values.len());
    for (&i, added) in at.vertices.iter().zip(added.to_array()) {
        // SAFETY: no vertex is above the last.
        unsafe { *values.get_unchecked_mut(i as usize) += added };
    }
}

/// A lane vector in two parts, so that other vertex values can stand in without a copy of the rest.
#[derive(Clone, Copy)]
pub(crate) struct View<'a> {
    pub vertices: &'a [f64],
    pub rows: &'a [[f64; LANES]],
}

/// Where an edge's nodes are in a lane vector.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    ends: [usize; 2],
    first: usize,
    interior: usize,
    /// The interior nodes with their padding.
    rows: usize,
}

impl Place {
    /// Adds the load of `values` at the nodes of equal elements.
    #[inline(never)]
    fn add_nodal_load(&self, mass: Mass, values: &[f64], load: &mut [f64]) {
        let last = values.len() - 1;
        load[self.ends[0]] += mass.row(0, values[0], values[1]);
        load[self.ends[1]] += mass.row(1, values[last], values[last - 1]);
        for (i, three) in values.windows(3).enumerate() {
            load[self.first + i * LANES] = mass.shared_row(mass, [three[0], three[1], three[2]]);
        }
    }

    /// Adds what each element puts on each of its two nodes.
    fn add_even_load(&self, each: f64, load: &mut [f64]) {
        self.ends.iter().for_each(|&end| load[end] += each);
        (0..self.interior).for_each(|i| load[self.first + i * LANES] = 2.0 * each);
    }

    /// Of node `i` from the tail.
    #[inline(always)]
    pub fn node(&self, i: usize) -> usize {
        match i {
            0 => self.ends[0],
            _ if i > self.interior => self.ends[1],
            _ => self.first + (i - 1) * LANES,
        }
    }
}

/// Whether edges with different numbers of elements may share a group.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Padding {
    /// It fills the lanes, but only sweeps understand it.
    Allowed,
    /// Every entry of a lane vector is then an unknown of its own, or stays 0.
    None,
}

#[derive(Clone)]
pub(crate) struct Layout {
    pub groups: Vec<Group>,
    pub places: Vec<Place>,
    pub vertices: usize,
    pub len: usize,
}

impl Layout {
    #[inline(never)]
    pub fn new(network: &Network, padding: Padding) -> Result<Self, Error> {
        let (domain, intervals) = (&*network.domain, &network.mesh.intervals);
        if network.mesh.is_exact() {
            return Err(Error::NeedsMesh);
        }
        let order = sorted_by(&(0..domain.edges()).collect::<Vec<_>>(), |&a, &b| intervals[b].cmp(&intervals[a]));
        let (mut groups, mut places, mut first_row) = (Vec::new(), vec![Place::default(); order.len()], 0);
        let runs = order.chunk_by(|&a, &b| padding == Padding::Allowed || intervals[a] == intervals[b]);
        for edges in runs.flat_map(|run| run.chunks(LANES)) {
            let n = intervals[edges[0]] as usize;
            let ends = |all: &[u32]| Ends::new(std::array::from_fn(|lane| all[edges[lane.min(edges.len() - 1)]]));
            for (lane, &e) in edges.iter().enumerate() {
                let first = domain.vertices + first_row * LANES + lane;
                places[e] =
                    Place { ends: domain.ends(e).into(), first, interior: intervals[e] as usize - 1, rows: n - 1 };
            }
            groups.push(Group {
                edges: edges.to_vec(),
                tail: ends(&domain.tail),
                head: ends(&domain.head),
                intervals: n,
                first_row,
            });
            first_row += n - 1;
        }
        let len = domain.vertices + first_row * LANES;
        crate::model::require(len as f64 * (domain.steps() as f64) < f64::from(1 << 30), "mesh")?;
        Ok(Self { groups, places, vertices: domain.vertices, len })
    }

    pub fn view<'a>(&self, x: &'a [f64]) -> View<'a> {
        View { vertices: &x[..self.vertices], rows: x[self.vertices..].as_chunks().0 }
    }

    pub(super) fn split<'a>(&self, x: &'a mut [f64]) -> (&'a mut [f64], &'a mut [[f64; LANES]]) {
        let (vertices, rows) = x.split_at_mut(self.vertices);
        (vertices, rows.as_chunks_mut().0)
    }

    /// The integrals of `density`·`field` against each hat function. Each element takes the density's mean.
    #[inline(never)]
    pub fn load(&self, network: &Network, field: &Samples, step: usize, density: &Samples) -> Vec<f64> {
        let mut load = vec![0.0; self.len];
        for (e, place) in self.places.iter().enumerate() {
            let (profile, elements, density) = (field.on(e, step), network.elements(e), density.on(e, step));
            if let (Some(density), None) = (density.constant(), elements.grading) {
                let mass = Mass::new(density * elements.width(0));
                if let Some(value) = profile.constant() {
                    place.add_even_load(mass.row(0, value, value), &mut load);
                    continue;
                } else if profile.0.len() == elements.count + 1 {
                    place.add_nodal_load(mass, profile.0, &mut load);
                    continue;
                }
            }
            let mut carried = 0.0;
            for k in
                0..if profile.constant() == Some(0.0) || density.constant() == Some(0.0) { 0 } else { elements.count }
            {
                let [left, right] = Moments::of(profile, k, elements.count).load(elements.amount(density, k));
                load[place.node(k)] += carried + left;
                carried = right;
            }
            load[place.ends[1]] += carried;
        }
        load
    }

    /// Copies a lane vector to node order.
    #[inline(never)]
    pub fn pack(&self, x: &[f64], nodes: &mut [f64]) {
        let (vertices, mut rest) = nodes.split_at_mut(self.vertices);
        vertices.copy_from_slice(&x[..self.vertices]);
        for place in self.places.iter().filter(|place| place.interior > 0) {
            let (first, lane) = ((place.first - self.vertices) / LANES, (place.first - self.vertices) % LANES);
            let interior;
            (interior, rest) = rest.split_at_mut(place.interior);
            interior.iter_mut().zip(&self.view(x).rows[first..]).for_each(|(value, row)| *value = row[lane]);
        }
    }

    /// The reverse of `pack`.
    pub fn unpack(&self, nodes: &[f64], x: &mut [f64]) {
        x[..self.vertices].copy_from_slice(&nodes[..self.vertices]);
        let mut next = self.vertices;
        for place in &self.places {
            for (k, value) in nodes[next..next + place.interior].iter().enumerate() {
                x[place.first + k * LANES] = *value;
            }
            (place.interior..place.rows).for_each(|k| x[place.first + k * LANES] = nodes[place.ends[1]]);
            next += place.interior;
        }
    }
}
