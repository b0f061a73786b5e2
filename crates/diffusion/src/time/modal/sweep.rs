//! One pass through the steps on the reduced-order model, forward or backward.

use super::truncation::Truncation;
use crate::space::lanes::{Group, Layout, by_lane};
use crate::space::{Forcing, Network, VertexSystem};
use crate::time::stepping::{Space, Step, Stepping};
use netpde_model::AdjointSource;
use wide::f64x4;

/// The states, step after step.
#[derive(Clone)]
pub(super) struct States {
    pub vertices: Vec<f64>,
    /// A step of zeros comes first, with the room that the finest truncation takes.
    pub modes: Vec<f64x4>,
    pub zeros: usize,
}

impl States {
    /// The modes before a step and after it.
    pub fn around(&mut self, truncation: &Truncation, step: usize) -> (&[f64x4], &mut [f64x4]) {
        let (before, after) =
            self.modes[self.zeros + step * truncation.modes - truncation.modes..].split_at_mut(truncation.modes);
        (before, after)
    }
}

/// Data that are constant on each edge, group by group.
pub(super) struct Levels<'a> {
    forcing: &'a Forcing,
    rate: f64,
    /// The source over the storage, the initial state and the target.
    groups: Vec<[f64x4; 3]>,
}

impl<'a> Levels<'a> {
    /// `None` for any other data.
    pub fn new(network: &Network, layout: &Layout, forcing: &'a Forcing, stepping: Stepping) -> Option<Self> {
        let fields = [&forcing.source, &forcing.initial, &forcing.target];
        let has_lumps = !forcing.lumped_series.is_empty() || forcing.lumped_sources.iter().any(|&source| source != 0.0);
        let is_plain = forcing.shift.is_none() && forcing.rest == 0.0 && !has_lumps;
        (is_plain && fields.iter().all(|field| field.frames == 1 && field.constant_on_edges())).then(|| {
            let levels = |group: &Group| {
                let [_, initial, target] = fields.map(|field| by_lane(&group.edges, |&e| field.on(e, 0).0[0]));
                [
                    by_lane(&group.edges, |&e| forcing.source.on(e, 0).0[0] / network.storage.on(e, 0).0[0]),
                    initial,
                    target,
                ]
            };
            Self { forcing, rate: stepping.rate, groups: layout.groups.iter().map(levels).collect() }
        })
    }
}

/// Storage and weight are one matrix here.
pub(super) struct Sweep<'a> {
    truncation: &'a mut Truncation,
    states: &'a mut States,
    /// That of the full mesh, which has the same end functions.
    system: &'a mut VertexSystem,
    weight: f64,
    source: AdjointSource<'a>,
    /// Without them, the controls act alone.
    data: Option<&'a Levels<'a>>,
    /// The latest state or adjoint state.
    pub(super) vertices: Vec<f64>,
    /// Those of the latest adjoint state.
    modes: Vec<f64x4>,
    /// The vertex values that the mass matrix is about to act on.
    weighted: Vec<f64>,
}

impl<'a> Sweep<'a> {
    pub fn new(
        truncation: &'a mut Truncation,
        states: &'a mut States,
        system: &'a mut VertexSystem,
        weight: f64,
        source: AdjointSource<'a>,
    ) -> Self {
        let (vertices, modes) = (vec![0.0; truncation.vertices], vec![f64x4::ZERO; truncation.modes]);
        Self { truncation, states, system, weight, source, data: None, weighted: vertices.clone(), vertices, modes }
    }

    /// The truncation must have all edges.
    pub fn with(self, data: &'a Levels) -> Self {
        Self { data: Some(data), ..self }
    }

    fn solve(&mut self, given: &[f64], inflow: &mut [f64]) {
        self.truncation.system.as_mut().unwrap_or(self.system).solve(&mut self.vertices, given, inflow);
    }
}

impl Space for Sweep<'_> {
    fn forward_step(&mut self, Step { index, carry }: Step, u: &[f64]) {
        let (previous, next) = self.states.around(self.truncation, index);
        self.weighted.iter_mut().zip(&self.vertices).for_each(|(weighted, y)| *weighted = carry * y);
        let input = (previous, move |y, _| y * carry);
        if let Some(Levels { forcing, rate, groups }) = self.data {
            let [source, initial] = [forcing.source_schedule[index], rate - carry];
            let level = |g: usize| Some(groups[g][0] * source + groups[g][1] * initial);
            self.truncation.step(&self.weighted, input, level, next, &mut self.vertices);
            self.solve(&[u, forcing.fixed_at(index)].concat(), &mut []);
        } else {
            self.truncation.step(&self.weighted, input, |_| None, next, &mut self.vertices);
            self.solve(u, &mut []);
        }
        self.states.vertices[index * self.vertices.len()..][..self.vertices.len()].copy_from_slice(&self.vertices);
    }

    fn adjoint_step(&mut self, Step { index, carry }: Step, inflow: &mut [f64]) {
        let (weight, state) = (self.weight, &self.states.vertices[index * self.vertices.len()..]);
        let terms = self.weighted.iter_mut().zip(state).zip(&self.vertices);
        terms.for_each(|((sum, y), p)| *sum = weight * y + carry * p);
        let input = (&*self.states.around(self.truncation, index).1, move |y, p| y * weight + p * carry);
        if let Some(Levels { forcing, groups, .. }) = self.data {
            let level = |g: usize| Some(groups[g][2] * (-weight * forcing.target_schedule[index]));
            self.truncation.step(&self.weighted, input, level, &mut self.modes, &mut self.vertices);
        } else {
            self.truncation.step(&self.weighted, input, |_| None, &mut self.modes, &mut self.vertices);
        }
        self.source.add_to(index, &mut self.vertices);
        self.solve(&[], inflow);
    }
}
