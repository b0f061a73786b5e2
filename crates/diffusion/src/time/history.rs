//! The state at every step.

use crate::space::Sink;
use crate::space::lanes::Layout;

/// Above this many entries, half-empty lanes waste more memory than packing them costs time.
const PACKED_ABOVE: usize = 1 << 22;

#[derive(Clone)]
pub(super) struct History {
    /// A step of zeros, then each step: as lane vectors, or in node order if `open` has any. It is empty until the
    /// first step is taken, since some solves take none.
    steps: Vec<f64>,
    count: usize,
    width: usize,
    /// The lane vectors of the two latest steps of a packed history.
    open: Option<[Vec<f64>; 2]>,
}

impl History {
    pub fn new(layout: &Layout, nodes: usize, steps: usize) -> Self {
        Self::packed_if(2 * nodes < layout.len && layout.len * steps > PACKED_ABOVE, layout, nodes, steps)
    }

    pub fn packed_if(packed: bool, layout: &Layout, nodes: usize, steps: usize) -> Self {
        let width = if packed { nodes } else { layout.len };
        Self { steps: Vec::new(), count: steps, width, open: packed.then(|| [(); 2].map(|()| vec![0.0; layout.len])) }
    }

    /// Lets `compute` write step `k` from the one before it. Steps must come in order.
    pub fn advance(&mut self, layout: &Layout, k: usize, compute: impl FnOnce(&[f64], &mut [f64])) {
        // Cleared just before it is written, a step goes to memory only once.
        self.steps.reserve_exact(self.width * (self.count + 1) - self.steps.len());
        self.steps.resize(self.steps.len().max((k + 2) * self.width), 0.0);
        let (previous, next) = self.steps[k * self.width..][..2 * self.width].split_at_mut(self.width);
        let Some(open) = &mut self.open else { return compute(previous, next) };
        open.swap(0, 1);
        let [previous, lanes] = open;
        if k == 0 {
            previous.fill(0.0);
        }
        compute(previous, lanes);
        layout.pack(lanes, next);
    }

    /// Step `k` as a lane vector, in `buffer` if need be.
    pub fn read<'a>(&'a self, layout: &Layout, k: usize, buffer: &'a mut Vec<f64>) -> &'a [f64] {
        let step = &self.steps[(k + 1) * self.width..][..self.width];
        if self.open.is_none() {
            return step;
        }
        buffer.resize(layout.len, 0.0);
        layout.unpack(step, buffer);
        buffer
    }

    pub fn write(&mut self, layout: &Layout, k: usize, lanes: &[f64]) {
        let step = &mut self.steps[(k + 1) * self.width..][..self.width];
        if self.open.is_some() { layout.pack(lanes, step) } else { step.copy_from_slice(lanes) }
    }

    pub fn visit_vertices(&self, layout: &Layout, visit: Sink) {
        self.steps.chunks_exact(self.width).skip(1).for_each(|step| visit(&step[..layout.vertices]));
    }

    pub fn stream(&self, layout: &Layout, nodes: usize, sink: Sink) {
        if self.open.is_some() {
            return sink(&self.steps[self.width..]);
        }
        // Short steps go out many at a time.
        let together = (4096 / nodes).max(1);
        let mut buffer = vec![0.0; together * nodes];
        for steps in self.steps[self.width..].chunks(together * self.width) {
            steps
                .chunks_exact(self.width)
                .zip(buffer.chunks_exact_mut(nodes))
                .for_each(|(step, out)| layout.pack(step, out));
            sink(&buffer[..steps.len() / self.width * nodes]);
        }
    }
}
