//! A reference level for each component, so that a small signal on a large offset keeps its digits.
//!
//! With y = r + z, the deviation z solves the same equation with the source − reaction·r, and r comes off the target,
//! the initial state and the held values. That helps only where the whole state is near r, and harms where it is not. So
//! the level starts at the rest, and then follows a state that was computed already.

use crate::model::{Domain, Lump, Samples};
use crate::space::{Equation, Forcing, Network, Shift, Sink};
use netpde_linalg::vector::greater;
use std::rc::Rc;

/// A state whose spread is below this share of its size is a signal on an offset.
const SIGNAL: f64 = 1e-2;

/// The level at each vertex. Empty where all are 0.
#[derive(Clone)]
pub(super) struct Reference(Vec<f64>);

/// The entry of greatest magnitude, or 1 if all are 0.
fn peak(schedule: &[f64]) -> f64 {
    let peak = schedule.iter().fold(0.0, |peak: f64, &factor| if factor.abs() > peak.abs() { factor } else { peak });
    if peak == 0.0 { 1.0 } else { peak }
}

/// Makes the range at each component's root take in its `values`.
#[inline(never)]
fn widen(ranges: &mut [[f64; 2]], components: &[u32], values: &[f64]) {
    for (&root, &value) in components.iter().zip(values) {
        let [low, high] = &mut ranges[root as usize];
        if value < *low {
            *low = value;
        }
        if value > *high {
            *high = value;
        }
    }
}

impl Reference {
    pub fn at_rest(rest: f64, vertices: usize) -> Self {
        Self(vec![rest; if rest == 0.0 { 0 } else { vertices }])
    }

    pub fn at(&self, vertex: u32) -> f64 {
        self.0.get(vertex as usize).copied().unwrap_or(0.0)
    }

    /// The reference that suits the kept state of `equation`, unless this one does.
    pub fn better(&self, domain: &Domain, components: &[u32], rest: f64, equation: &dyn Equation) -> Option<Self> {
        let mut ranges = vec![[f64::INFINITY, f64::NEG_INFINITY]; domain.vertices];
        equation.visit_vertices(&mut |values| widen(&mut ranges, components, values));
        // A component without a control has no flux and no unknown to lose.
        let mut changed = None;
        for root in domain.controls.iter().map(|&v| components[v as usize]) {
            let (now, [low, high]) = (self.at(root), ranges[root as usize]);
            let (middle, spread) = (0.5 * (low + high), high - low);
            let is_offset = spread < SIGNAL * (now - rest + middle).abs();
            let suits =
                if is_offset { middle.abs() <= greater(spread / SIGNAL, 1e-13 * now.abs()) } else { now == rest };
            if !suits {
                let levels: &mut Vec<f64> =
                    changed.get_or_insert_with(|| (0..domain.vertices as u32).map(|v| self.at(v)).collect());
                levels[root as usize] = if is_offset { now + middle } else { rest };
            }
        }
        let levels = changed?;
        let any = components.iter().any(|&root| levels[root as usize] != 0.0);
        Some(Self(components.iter().filter(|_| any).map(|&root| levels[root as usize]).collect()))
    }

    /// The data of the deviation.
    pub fn subtracted_from(&self, domain: &Domain, forcing: &Rc<Forcing>) -> Rc<Forcing> {
        if self.0.is_empty() {
            return forcing.clone();
        }
        // sₖ·target − r = (sₖ/s)·(s·target − r) + (sₖ/s − 1)·r, where both brackets are small if sₖ·target is near r.
        let (edges, level, peak) = (domain.edges(), |e: usize| self.at(domain.tail[e]), peak(&forcing.target_schedule));
        let schedule = |less: f64| forcing.target_schedule.iter().map(|factor| (factor - less) / peak).collect();
        Rc::new(Forcing {
            target: forcing.target.map(edges, |e, value| peak * value - level(e)).into(),
            target_schedule: schedule(0.0),
            initial: forcing.initial.map(edges, |e, value| value - level(e)).into(),
            fixed_values: forcing
                .fixed_values
                .iter()
                .zip(domain.fixed.iter().cycle())
                .map(|(value, &v)| value - self.at(v))
                .collect(),
            shift: Some(Shift {
                level: Samples::uniform(0.0).map(edges, |e, _| level(e)),
                lumped_levels: domain.lumps.iter().map(|lump| self.at(lump.vertex)).collect(),
                target_schedule: schedule(peak),
            }),
            ..Forcing::clone(forcing)
        })
    }

    /// Passes a deviation in node order on to `sink`, with the levels added.
    pub fn add_back(&self, network: &Network, sink: Sink, stream: impl FnOnce(Sink) -> bool) -> bool {
        if self.0.is_empty() {
            return stream(sink);
        }
        let edges = network.mesh.intervals.iter().zip(&network.domain.tail);
        let interior = edges.flat_map(|(&n, &v)| std::iter::repeat_n(self.at(v), n as usize - 1));
        let (mut levels, mut buffer) = (self.0.iter().copied().chain(interior).cycle(), Vec::new());
        stream(&mut |values| {
            for chunk in values.chunks(4096) {
                buffer.clear();
                buffer.extend(chunk.iter().zip(&mut levels).map(|(value, level)| value + level));
                sink(&buffer);
            }
        })
    }
}

/// Data with which no term of a state, a flux or a gradient cancels another.
pub(super) fn magnitudes(network: &Network, forcing: &Forcing) -> Forcing {
    let (edges, peak) = (network.domain.edges(), peak(&forcing.source_schedule));
    let sink = |e: usize| network.reaction.on(e, 0).constant().unwrap_or(0.0) * forcing.sink(e);
    let at_lump =
        |(i, lump): (usize, &Lump)| (peak * forcing.lumped_sources[i] - lump.reaction * forcing.lumped_sink(i)).abs();
    let sizes = |values: &[f64], unit: f64| values.iter().map(|value| (value / unit).abs()).collect();
    Forcing {
        source: forcing.source.map(edges, |e, value| (peak * value - sink(e)).abs()).into(),
        target: forcing.target.map(edges, |_, value| -value.abs()).into(),
        initial: forcing.initial.map(edges, |_, value| value.abs()).into(),
        source_schedule: sizes(&forcing.source_schedule, peak),
        target_schedule: sizes(&forcing.target_schedule, 1.0),
        fixed_values: sizes(&forcing.fixed_values, 1.0),
        lumped_sources: network.domain.lumps.iter().enumerate().map(at_lump).collect(),
        fixed_count: forcing.fixed_count,
        lumped_series: forcing.lumped_series.iter().map(|(v, values)| (*v, sizes(values, peak.recip()))).collect(),
        rest: 0.0,
        shift: None,
    }
}
