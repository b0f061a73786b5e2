//! The right-hand sides of the steps, as lane vectors.

use super::{PerStep, Stepping};
use crate::model::Samples;
use crate::space::lanes::Layout;
use crate::space::{Forcing, Network};
use netpde_linalg::vector::{axpy, scale};

/// A sum of load vectors, each with a factor for every step.
#[derive(Clone)]
pub(super) struct Load {
    terms: Vec<(Vec<f64>, PerStep<Vec<f64>>)>,
    /// Loads at single vertices, with one value a step.
    points: Vec<(u32, Vec<f64>)>,
}

impl Load {
    /// The load of step `k`, as a factor and a vector. Most steps have one term, which needs no pass over `buffer`.
    pub fn at<'a>(&'a self, k: usize, buffer: &'a mut Vec<f64>) -> (f64, &'a [f64]) {
        let mut terms = self.terms.iter().map(|(factors, vectors)| (factors[k], &vectors.at(k)[..]));
        let first = terms.next().expect("a load has a term");
        let mut others = terms.filter(|term| term.0 != 0.0).peekable();
        if others.peek().is_none() && self.points.is_empty() {
            return first;
        }
        buffer.clear();
        buffer.extend(first.1.iter().map(|value| first.0 * value));
        others.for_each(|(factor, vector)| axpy(factor, vector, buffer));
        self.points.iter().for_each(|(vertex, values)| buffer[*vertex as usize] += values[k]);
        (1.0, buffer)
    }
}

#[derive(Clone)]
pub(super) struct Loads {
    source: Load,
    /// The source of the very first solve with the initial state's share, unless that state is 0.
    first: Option<Vec<f64>>,
    /// Weighted as in the cost.
    pub target: Load,
    /// ∫weight·target² summed over the steps, without what a shift adds.
    pub target_energy: f64,
}

impl Loads {
    #[inline(never)]
    pub fn new(network: &Network, layout: &Layout, forcing: &Forcing) -> Self {
        let (stepping, edges, unit) = (Stepping::new(&network.domain), network.domain.edges(), &Samples::uniform(1.0));
        let (lumps, weight) = (&network.domain.lumps, &network.weight);
        let vectors = |field: &Samples, density: &Samples, at_lump: &dyn Fn(usize) -> f64| {
            let load = |step| {
                let mut load = layout.load(network, field, step, density);
                lumps.iter().enumerate().for_each(|(i, lump)| load[lump.vertex as usize] += at_lump(i));
                load
            };
            PerStep((0..field.frames.max(density.frames)).map(load).collect())
        };
        let mut source =
            vec![(forcing.source_schedule.clone(), vectors(&forcing.source, unit, &|i| forcing.lumped_sources[i]))];
        if (0..edges).any(|e| forcing.sink(e) != 0.0) {
            let sinks = unit.map(edges, |e, _| forcing.sink(e));
            let at_lump = |i: usize| lumps[i].reaction * forcing.lumped_sink(i);
            source.push((vec![-1.0; stepping.steps], vectors(&network.reaction, &sinks, &at_lump)));
        }
        let scheduled = |values: &[f64]| {
            values.iter().zip(&forcing.source_schedule).map(|(value, factor)| value * factor).collect()
        };
        let points = forcing.lumped_series.iter().map(|(vertex, values)| (*vertex, scheduled(values))).collect();
        let source = Load { terms: source, points };
        let first = (!forcing.initial.is_zero() && !network.domain.is_periodic()).then(|| {
            let (mut first, mut buffer) = (stored_at_start(network, layout, &forcing.initial), Vec::new());
            let (factor, load) = source.at(0, &mut buffer);
            scale(stepping.rate, &mut first);
            axpy(factor, load, &mut first);
            first
        });
        let mut target = vec![(forcing.target_schedule.clone(), vectors(&forcing.target, weight, &|_| 0.0))];
        if let Some(shift) = forcing.shift.as_ref().filter(|shift| shift.moves_target()) {
            target.push((shift.target_schedule.clone(), vectors(&shift.level, weight, &|_| 0.0)));
        }
        let on_edge = |e, step| network.elements(e).square_integral(weight.on(e, step), forcing.target.on(e, step));
        let frames = 0..forcing.target.frames.max(weight.frames);
        let energies: PerStep<f64> = PerStep(frames.map(|step| (0..edges).map(|e| on_edge(e, step)).sum()).collect());
        let target_energy = forcing.target_schedule.iter().enumerate().map(|(k, s)| s * s * energies.at(k)).sum();
        Self { source, first, target: Load { terms: target, points: Vec::new() }, target_energy }
    }

    /// The load of one stage of a step.
    pub fn source<'a>(&'a self, step: usize, stage: usize, buffer: &'a mut Vec<f64>) -> (f64, &'a [f64]) {
        self.first
            .as_deref()
            .filter(|_| step + stage == 0)
            .map_or_else(|| self.source.at(step, buffer), |first| (1.0, first))
    }

    pub fn has_no_source(&self) -> bool {
        let mut vectors = self.source.terms.iter().flat_map(|term| &term.1.0);
        self.first.is_none()
            && self.source.points.is_empty()
            && vectors.all(|vector| vector.iter().all(|&value| value == 0.0))
    }
}

/// S times the initial state. A lump starts at the mean of the edge ends that meet there.
fn stored_at_start(network: &Network, layout: &Layout, initial: &Samples) -> Vec<f64> {
    let (domain, mut stored) = (&network.domain, layout.load(network, initial, 0, &network.storage));
    if domain.stores_at_vertices() {
        let mut sums = vec![[0.0; 2]; domain.vertices];
        for e in 0..domain.edges() {
            let ((tail, head), values) = (domain.ends(e), initial.on(e, 0).0);
            for (v, value) in [(tail, values[0]), (head, values[values.len() - 1])] {
                sums[v] = [sums[v][0] + value, sums[v][1] + 1.0];
            }
        }
        for lump in &domain.lumps {
            let [sum, ends] = sums[lump.vertex as usize];
            stored[lump.vertex as usize] += lump.storage * (sum / ends.max(1.0));
        }
    }
    stored
}
