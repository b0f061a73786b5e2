//! Streams the state or the adjoint state of a steady problem, without holding an array of mesh size.

use super::Edge;
use crate::field::Profile;
use crate::problem::{Data, Network};
use crate::reduced::Sink;
use wide::f64x2;

/// Values handed over at a time: few enough to stay in cache until they are copied out.
const CHUNK: usize = 4096;
/// Longer shapes would not stay in cache.
const LONGEST_SHAPE: usize = 1 << 18;

/// Edges alike in mesh, length, diffusion and reaction share their three basic solutions.
#[derive(Default)]
struct Shapes {
    key: Option<(usize, [f64; 3])>,
    tail: Vec<f64>,
    head: Vec<f64>,
    bubble: Vec<f64>,
}

fn shape_key(edge: &Edge) -> Option<(usize, [f64; 3])> {
    edge.source.constant()?;
    Some((edge.intervals, [edge.length, edge.diffusion.constant()?, edge.reaction.constant()?]))
}

impl Shapes {
    fn of(edge: &Edge, scratch: &mut Vec<f64x2>) -> Self {
        let mut solve = |ends: [f64; 2], source: f64| {
            let mut values = vec![0.0; edge.intervals - 1];
            Edge { source: Profile(&[source]), ..*edge }.state(ends, &mut values, scratch);
            values
        };
        let (head, bubble) = (solve([0.0, 1.0], 0.0), solve([0.0, 0.0], 1.0));
        Self { key: shape_key(edge), tail: head.iter().rev().copied().collect(), head, bubble }
    }

    fn combine(&self, [at_tail, at_head]: [f64; 2], source: f64, interior: &mut [f64]) {
        for (((y, tail), head), bubble) in interior.iter_mut().zip(&self.tail).zip(&self.head).zip(&self.bubble) {
            *y = at_tail * tail + at_head * head + source * bubble;
        }
    }
}

/// Sends the vertex values, then each edge's interior as `fill` writes it.
fn stream(network: &Network, vertices: &[f64], sink: Sink, mut fill: impl FnMut(usize, &mut [f64])) {
    sink(vertices);
    let Some(intervals) = &network.intervals else { return };
    let (mut buffer, mut used) = (vec![0.0; CHUNK.min(network.nodes())], 0);
    for (edge, &n) in intervals.iter().enumerate() {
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

pub(crate) fn stream_state(network: &Network, data: &Data, y: &[f64], sink: Sink) {
    let (mut shapes, mut scratch) = (Shapes::default(), Vec::new());
    stream(network, y, sink, |e, interior| {
        let (edge, (a, b)) = (network.edge(data, e), network.ends(e));
        let key = shape_key(&edge).filter(|_| edge.intervals <= LONGEST_SHAPE);
        let next_is_alike = || e + 1 < network.edges() && shape_key(&network.edge(data, e + 1)) == key;
        if key.is_some() && key != shapes.key && next_is_alike() {
            shapes = Shapes::of(&edge, &mut scratch);
        }
        if key.is_some() && key == shapes.key {
            shapes.combine([y[a], y[b]], edge.source.0[0], interior);
        } else {
            edge.state([y[a], y[b]], interior, &mut scratch);
        }
    });
}

pub(crate) fn stream_adjoint(network: &Network, data: &Data, y: &[f64], p: &[f64], sink: Sink) {
    let (mut along, mut scratch) = (Vec::new(), Vec::new());
    stream(network, p, sink, |e, interior| {
        let (edge, (a, b)) = (network.edge(data, e), network.ends(e));
        along.resize(edge.intervals + 1, 0.0);
        (along[0], along[edge.intervals]) = (y[a], y[b]);
        edge.state([y[a], y[b]], &mut along[1..edge.intervals], &mut scratch);
        edge.adjoint(&along, [p[a], p[b]], interior, &mut scratch);
    });
}
