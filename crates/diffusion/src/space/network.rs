//! A problem with its fields sampled on one mesh.

use super::sampling::sample;
use crate::model::{Domain, Elements, Error, FieldName, Mesh, Problem, Samples};
use std::rc::Rc;

/// The operator on a mesh.
#[derive(Clone, PartialEq)]
pub(crate) struct Network {
    pub domain: Rc<Domain>,
    pub mesh: Rc<Mesh>,
    pub diffusion: Rc<Samples>,
    pub reaction: Rc<Samples>,
    pub storage: Rc<Samples>,
    pub weight: Rc<Samples>,
}

/// The data on a mesh.
#[derive(Clone)]
pub(crate) struct Forcing {
    pub source: Rc<Samples>,
    pub target: Rc<Samples>,
    pub initial: Rc<Samples>,
    pub source_schedule: Vec<f64>,
    pub target_schedule: Vec<f64>,
    /// Once, or step after step.
    pub fixed_values: Vec<f64>,
    pub fixed_count: usize,
    pub lumped_sources: Vec<f64>,
    pub lumped_series: Vec<(u32, Vec<f64>)>,
    pub rest: f64,
    /// Set where the unknown is the state's deviation from a reference level.
    pub shift: Option<Shift>,
}

/// What a reference level r leaves to add: the source gets −reaction·r, and the target r times a factor.
#[derive(Clone)]
pub(crate) struct Shift {
    /// Constant on each edge.
    pub level: Samples,
    pub lumped_levels: Vec<f64>,
    /// The target's factor at each step.
    pub target_schedule: Vec<f64>,
}

impl Shift {
    /// Whether it adds to the target at some step.
    pub fn moves_target(&self) -> bool {
        self.target_schedule.iter().any(|&factor| factor != 0.0)
    }
}

impl Network {
    pub fn new(problem: Problem, mesh: Rc<Mesh>) -> Result<Self, Error> {
        Ok(Self {
            diffusion: sample(problem, FieldName::Diffusion, &mesh)?,
            reaction: sample(problem, FieldName::Reaction, &mesh)?,
            storage: sample(problem, FieldName::Storage, &mesh)?,
            weight: sample(problem, FieldName::Weight, &mesh)?,
            domain: problem.operator.domain.clone(),
            mesh,
        })
    }

    pub fn nodes(&self) -> usize {
        self.domain.vertices + self.mesh.interior_nodes()
    }

    #[inline]
    pub fn elements(&self, edge: usize) -> Elements<'_> {
        self.mesh.on(edge, self.domain.length[edge])
    }

    /// The factor that turns the storage's mass matrix into the weight's at every step, if there is one above 0.
    pub fn weight_over_storage(&self) -> Option<f64> {
        let ratio = match (&self.weight.values[..], &self.storage.values[..]) {
            ([weight], [storage]) => weight / storage,
            _ => f64::from(self.weight == self.storage && self.storage.frames == 1),
        };
        (ratio > 0.0 && ratio.is_finite() && !self.domain.stores_at_vertices()).then_some(ratio)
    }

    /// The steps at which the equation's coefficients may differ: all, or the first alone.
    pub fn frames(&self) -> usize {
        self.diffusion.frames.max(self.reaction.frames).max(self.storage.frames)
    }
}

impl Forcing {
    pub fn new(problem: Problem, mesh: &Mesh) -> Result<Self, Error> {
        Ok(Self {
            source: sample(problem, FieldName::Source, mesh)?,
            target: sample(problem, FieldName::Target, mesh)?,
            initial: sample(problem, FieldName::Initial, mesh)?,
            source_schedule: problem.data.source_schedule.clone(),
            target_schedule: problem.data.target_schedule.clone(),
            fixed_values: problem.data.fixed_values.clone(),
            lumped_sources: problem.data.lumped_sources.clone(),
            fixed_count: problem.operator.domain.fixed.len(),
            lumped_series: problem.data.lumped_series.clone(),
            rest: problem.data.rest,
            shift: None,
        })
    }

    /// The state at each fixed vertex.
    pub fn fixed_at(&self, step: usize) -> &[f64] {
        let first = if self.fixed_values.len() > self.fixed_count { step * self.fixed_count } else { 0 };
        &self.fixed_values[first..][..self.fixed_count]
    }

    /// The reference level on an edge.
    #[inline]
    pub fn level(&self, edge: usize) -> f64 {
        self.shift.as_ref().map_or(0.0, |shift| shift.level.on(edge, 0).0[0])
    }

    /// That level above the rest. The reaction times this leaves the edge.
    #[inline]
    pub fn sink(&self, edge: usize) -> f64 {
        self.level(edge) - self.rest
    }

    /// The same at a lump.
    pub fn lumped_sink(&self, lump: usize) -> f64 {
        self.shift.as_ref().map_or(0.0, |shift| shift.lumped_levels[lump]) - self.rest
    }
}
