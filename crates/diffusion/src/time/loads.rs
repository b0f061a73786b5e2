//! The right-hand sides of the steps, as lane vectors.

use super::{PerStep, Stepping};
use crate::model::Samples;
use crate::space::lanes::Layout;
use crate::space::{Forcing, Network};
use netpde_linalg::vector::axpy;

/// A sum of load vectors, each with a factor for every step.
pub(super) struct Load(Vec<(Vec<f64>, PerStep<Vec<f64>>)>);

impl Load {
    /// The load of step `k`, as a factor and a vector. Most steps have one term, which needs no pass over `buffer`.
    pub fn at<'a>(&'a self, k: usize, buffer: &'a mut Vec<f64>) -> (f64, &'a [f64]) {
        let mut terms =
            self.0.iter().map(|(factors, vectors)| (factors.get(k).copied().unwrap_or(0.0), &vectors.at(k)[..]));
        let first = terms.next().expect("a load has a term");
        let mut others = terms.filter(|term| term.0 != 0.0).peekable();
        if others.peek().is_none() {
            return first;
        }
        buffer.clear();
        buffer.extend(first.1.iter().map(|value| first.0 * value));
        others.for_each(|(factor, vector)| axpy(factor, vector, buffer));
        (1.0, buffer)
    }
}

pub(super) struct Loads {
    /// It includes the initial state's share in the first step.
    pub source: Load,
    /// Weighted as in the cost.
    pub target: Load,
    /// ∫weight·target² summed over the steps, without what a shift adds.
    pub target_energy: f64,
}

impl Loads {
    pub fn new(network: &Network, layout: &Layout, forcing: &Forcing) -> Self {
        let (stepping, edges, unit) = (Stepping::new(&network.domain), network.domain.edges(), &Samples::uniform(1.0));
        let vectors = |field: &Samples, density: &Samples| {
            PerStep((0..field.frames).map(|step| layout.load(network, field, step, density)).collect())
        };
        let mut source = vec![(forcing.source_schedule.clone(), vectors(&forcing.source, unit))];
        if forcing.initial.values.iter().any(|&value| value != 0.0) {
            source.push((vec![stepping.rate], vectors(&forcing.initial, &network.storage)));
        }
        let mut target = vec![(forcing.target_schedule.clone(), vectors(&forcing.target, &network.weight))];
        if let Some(shift) = &forcing.shift {
            source.push((vec![-1.0; stepping.steps], vectors(&network.reaction, &shift.level)));
            target.push((shift.target_schedule.clone(), vectors(&shift.level, &network.weight)));
        }
        let on_edge =
            |e, step| network.weight.on(e, 0).0[0] * network.elements(e).square_integral(forcing.target.on(e, step));
        let energies: PerStep<f64> =
            PerStep((0..forcing.target.frames).map(|step| (0..edges).map(|e| on_edge(e, step)).sum()).collect());
        let target_energy = forcing.target_schedule.iter().enumerate().map(|(k, s)| s * s * energies.at(k)).sum();
        Self { source: Load(source), target: Load(target), target_energy }
    }
}
