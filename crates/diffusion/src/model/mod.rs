//! A problem as it is stated, before any mesh, and its preconditions.
//!
//! It has two parts. The [`Operator`] is all that a factorisation depends on, and the [`Data`] are the rest.

mod domain;
mod error;
mod field;
mod field_name;
mod lines;
mod mesh;
mod samples;

pub use domain::{Domain, Lump, Time};
pub use error::Error;
pub(crate) use error::require;
pub use field::{Field, Functions, NoFunctions, Rule};
pub(crate) use field::{Form, Reader};
pub use field_name::FieldName;
pub use lines::Lines;
pub(crate) use mesh::Elements;
pub use mesh::{Grading, Mesh, MeshChoice};
pub use samples::Samples;
pub(crate) use samples::{Profile, between};

use std::rc::Rc;

/// All that a factorisation depends on.
#[derive(Clone, Debug)]
pub struct Operator {
    /// The graph, its vertex conditions and the time steps.
    pub domain: Rc<Domain>,
    /// Above 0.
    pub diffusion: Field,
    /// At least 0.
    pub reaction: Field,
    /// The factor of ∂y/∂t, at least 0. Each element takes its mean.
    pub storage: Field,
    /// The factor of the squared misfit, at least 0. Each element takes its mean.
    pub weight: Field,
    /// The elements on each edge.
    pub mesh: MeshChoice,
    /// The most mesh nodes × steps.
    pub most_unknowns: f64,
}

/// All that may change without factorising again.
#[derive(Clone, Debug)]
pub struct Data {
    /// The right-hand side.
    pub source: Field,
    /// The desired state.
    pub target: Field,
    /// The state at time 0.
    pub initial: Field,
    /// The source's factor at each step.
    pub source_schedule: Vec<f64>,
    /// The target's factor at each step.
    pub target_schedule: Vec<f64>,
    /// The state at each fixed vertex: once, or step after step.
    pub fixed_values: Vec<f64>,
    /// What enters at each lump. The source's schedule applies.
    pub lumped_sources: Vec<f64>,
    /// What enters at some vertices besides, with one value a step. The schedule applies to it too.
    pub lumped_series: Vec<(u32, Vec<f64>)>,
    /// The state that the reaction draws to: its term is reaction·(y − rest).
    pub rest: f64,
}

impl Operator {
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.domain.check()?;
        self.diffusion.check(FieldName::Diffusion, &self.domain)?;
        self.reaction.check(FieldName::Reaction, &self.domain)?;
        self.storage.check(FieldName::Storage, &self.domain)?;
        self.weight.check(FieldName::Weight, &self.domain)
    }
}

impl Data {
    /// All 0.
    pub fn zero(domain: &Domain) -> Self {
        let ([source, target, initial], factors) = ([0.0; 3].map(Field::uniform), vec![1.0; domain.steps()]);
        Self {
            source,
            target,
            initial,
            source_schedule: factors.clone(),
            target_schedule: factors,
            fixed_values: vec![0.0; domain.fixed.len()],
            lumped_sources: vec![0.0; domain.lumps.len()],
            lumped_series: Vec::new(),
            rest: 0.0,
        }
    }

    pub(crate) fn check(&self, domain: &Domain) -> Result<(), Error> {
        self.source.check(FieldName::Source, domain)?;
        self.target.check(FieldName::Target, domain)?;
        self.initial.check(FieldName::Initial, domain)?;
        require(self.source_schedule.len() == domain.steps(), "sourceSchedule")?;
        require(self.target_schedule.len() == domain.steps(), "targetSchedule")?;
        require(self.lumped_sources.len() == domain.lumps.len(), "lumped")?;
        let fits =
            |(vertex, values): &(u32, Vec<f64>)| (*vertex as usize) < domain.vertices && values.len() == domain.steps();
        require(self.lumped_series.iter().all(|series| domain.time.is_some() && fits(series)), "lumped")?;
        require([1, domain.steps()].map(|steps| steps * domain.fixed.len()).contains(&self.fixed_values.len()), "fixed")
    }
}

/// A whole problem, with the caller's functions that its fields name.
#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub operator: &'a Operator,
    pub data: &'a Data,
    pub functions: &'a dyn Functions,
}

impl<'a> Problem<'a> {
    pub fn field(self, name: FieldName) -> &'a Field {
        match name {
            FieldName::Diffusion => &self.operator.diffusion,
            FieldName::Reaction => &self.operator.reaction,
            FieldName::Storage => &self.operator.storage,
            FieldName::Weight => &self.operator.weight,
            FieldName::Source => &self.data.source,
            FieldName::Target => &self.data.target,
            FieldName::Initial => &self.data.initial,
        }
    }

    pub fn reader(self, name: FieldName) -> Reader<'a> {
        Reader::new(name, self.field(name), &self.operator.domain, self.functions)
    }
}
