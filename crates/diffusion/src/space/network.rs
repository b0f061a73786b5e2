//! A problem with its fields sampled on one mesh.

use super::sampling::sample;
use crate::model::{Domain, Elements, Error, FieldName, Mesh, Problem, Samples};
use std::rc::Rc;

/// The operator on a mesh.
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
    pub fixed_values: Vec<f64>,
    /// Set where the unknown is the state's deviation from a reference level.
    pub shift: Option<Shift>,
}

/// What a reference level r leaves to add: the source gets −reaction·r, and the target r times a factor.
#[derive(Clone)]
pub(crate) struct Shift {
    /// Constant on each edge.
    pub level: Samples,
    /// The target's factor at each step.
    pub target_schedule: Vec<f64>,
}

impl Network {
    pub fn new(problem: Problem, mesh: Rc<Mesh>) -> Result<Self, Error> {
        let operator = problem.operator;
        Ok(Self {
            diffusion: sample(problem, FieldName::Diffusion, &mesh)?,
            reaction: sample(problem, FieldName::Reaction, &mesh)?,
            domain: operator.domain.clone(),
            storage: operator.storage.clone(),
            weight: operator.weight.clone(),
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

    /// The steps at which the coefficients may differ: all, or the first alone.
    pub fn frames(&self) -> usize {
        self.diffusion.frames.max(self.reaction.frames)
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
            shift: None,
        })
    }

    /// The reference level on an edge.
    #[inline]
    pub fn level(&self, edge: usize) -> f64 {
        self.shift.as_ref().map_or(0.0, |shift| shift.level.on(edge, 0).0[0])
    }
}
