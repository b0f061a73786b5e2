//! Streams the state or the adjoint state of a steady problem, without holding an array of mesh size.

use super::edge::{Edge, repeats_previous};
use super::{Forcing, Network, Sink};
use crate::model::{Elements, Profile, between};
use netpde_linalg::vector::dot;
use wide::{f64x2, f64x8};

/// Values handed over at a time: few enough to stay in cache until they are copied out.
const CHUNK: usize = 4096;
/// Longer shapes would not stay in cache.
const LONGEST_SHAPE: usize = 1 << 18;

/// Edges alike in mesh, length, diffusion and reaction share their three basic solutions.
#[derive(Default)]
struct Shapes<'a> {
    key: Option<(Elements<'a>, [f64; 2])>,
    tail: Vec<f64>,
    head: Vec<f64>,
    bubble: Vec<f64>,
    /// The root of the sum of all their squares.
    size: f64,
}

#[inline(never)]
fn shape_key<'a>(edge: &Edge<'a>) -> Option<(Elements<'a>, [f64; 2])> {
    edge.source.constant()?;
    Some((edge.matrix.elements, [edge.matrix.diffusion.constant()?, edge.matrix.reaction.constant()?]))
}

impl<'a> Shapes<'a> {
    #[inline(never)]
    fn of(edge: &Edge<'a>, scratch: &mut Vec<f64x2>) -> Self {
        let mut solve = |ends: [f64; 2], source: f64| {
            let mut values = vec![0.0; edge.matrix.elements.count - 1];
            Edge { source: Profile(&[source]), level: 0.0, ..*edge }.state(ends, &mut values, scratch);
            values
        };
        let (head, bubble) = (solve([0.0, 1.0], 0.0), solve([0.0, 0.0], 1.0));
        let even = edge.matrix.elements.grading.is_none();
        let tail = if even { head.iter().rev().copied().collect() } else { solve([1.0, 0.0], 0.0) };
        let size = [&tail, &head, &bubble].iter().map(|shape| dot(shape, shape)).sum::<f64>().sqrt();
        Self { key: shape_key(edge), tail, head, bubble, size }
    }

    #[inline(never)]
    fn combine(&self, [at_tail, at_head]: [f64; 2], source: f64, interior: &mut [f64]) {
        let count = interior.len();
        let [tail, head, bubble] = [&self.tail, &self.head, &self.bubble].map(|shape| &shape[..count]);
        let eight = |tail: &[f64; 8], head: &[f64; 8], bubble: &[f64; 8]| {
            (f64x8::from(*tail) * at_tail + f64x8::from(*head) * at_head + f64x8::from(*bubble) * source).to_array()
        };
        // Eight at a time, since each round of a WebAssembly loop pays for a check of its own. The last eight may overlap.
        if let (Some(y), Some(t), Some(h), Some(b)) =
            (interior.last_chunk_mut(), tail.last_chunk(), head.last_chunk(), bubble.last_chunk())
        {
            *y = eight(t, h, b);
            let shapes = tail.as_chunks().0.iter().zip(head.as_chunks().0).zip(bubble.as_chunks().0);
            interior.as_chunks_mut().0.iter_mut().zip(shapes).for_each(|(y, ((t, h), b))| *y = eight(t, h, b));
        } else {
            (0..count).for_each(|i| interior[i] = at_tail * tail[i] + at_head * head[i] + source * bubble[i]);
        }
    }
}

/// Sends the vertex values, then each edge's interior as `fill` writes it.
#[inline(never)]
fn stream(network: &Network, vertices: &[f64], sink: Sink, fill: &mut dyn FnMut(usize, &mut [f64])) {
    sink(vertices);
    let (mut buffer, mut used) = (vec![0.0; CHUNK.min(network.nodes())], 0);
    for (edge, &n) in network.mesh.intervals.iter().enumerate() {
        let count = n as usize - 1;
        if used + count > buffer.len() {
            sink(&buffer[..used]);
            buffer.resize(buffer.len().max(count), 0.0);
            used = 0;
        }
        fill(edge, &mut buffer[used..used + count]);
        used += count;
    }
    sink(&buffer[..used]);
}

struct States<'a> {
    network: &'a Network,
    forcing: &'a Forcing,
    shapes: Shapes<'a>,
    scratch: Vec<f64x2>,
    /// It overflows if any value does.
    size: f64,
}

impl States<'_> {
    /// Gives the edge's source if the shapes serve it, and otherwise writes its state.
    #[inline(never)]
    fn shape_or_solve(&mut self, e: usize, ends: [f64; 2], interior: &mut [f64]) -> Option<f64> {
        let (network, forcing) = (self.network, self.forcing);
        let edge = Edge::new(network, forcing, e);
        let key = shape_key(&edge).filter(|_| edge.matrix.elements.count <= LONGEST_SHAPE);
        let next_is_alike = || e + 1 < network.domain.edges() && shape_key(&Edge::new(network, forcing, e + 1)) == key;
        if key.is_some() && key != self.shapes.key && next_is_alike() {
            self.shapes = Shapes::of(&edge, &mut self.scratch);
        }
        if key.is_some() && key == self.shapes.key {
            return Some(edge.source.0[0] - edge.matrix.reaction.0[0] * edge.level);
        }
        edge.state(ends, interior, &mut self.scratch);
        self.size += dot(interior, interior);
        None
    }
}

/// `false` if a value overflows.
pub(crate) fn stream_state(network: &Network, forcing: &Forcing, y: &[f64], sink: Sink) -> bool {
    let mut states = States { network, forcing, shapes: Shapes::default(), scratch: Vec::new(), size: dot(y, y) };
    // The source of the edge before, if it was combined from the shapes.
    let (repeats_previous, mut shaped) = (repeats_previous(network, forcing), None);
    stream(network, y, sink, &mut |e, interior| {
        let ends = <[usize; 2]>::from(network.domain.ends(e)).map(|v| y[v]);
        if shaped.is_none() || !repeats_previous(e) {
            shaped = states.shape_or_solve(e, ends, interior);
        }
        if let Some(source) = shaped {
            states.shapes.combine(ends, source, interior);
            states.size += (source * states.shapes.size).abs();
        }
    });
    states.size.is_finite()
}

pub(crate) fn stream_adjoint(network: &Network, forcing: &Forcing, y: &[f64], p: &[f64], sink: Sink) {
    let (mut along, mut scratch) = (Vec::new(), Vec::new());
    stream(network, p, sink, &mut |e, interior| {
        let (edge, (a, b)) = (Edge::new(network, forcing, e), network.domain.ends(e));
        edge.nodal_state([y[a], y[b]], &mut along, &mut scratch);
        edge.adjoint(&along, [p[a], p[b]], interior, &mut scratch);
    });
}

/// The finite element function with the nodal `values` of one edge, at a share of the way along it. `positions` are the
/// nodes' shares, and are empty where the elements are equal.
pub fn interpolate(positions: &[f64], values: &[f64], share: f64) -> f64 {
    if positions.len() != values.len() || positions.len() < 2 {
        return Profile(values).at(share);
    }
    if share >= 1.0 {
        return values[values.len() - 1];
    }
    let i = positions[1..positions.len() - 1].partition_point(|&position| position < share);
    between(values[i], values[i + 1], (share - positions[i]) / (positions[i + 1] - positions[i]))
}
