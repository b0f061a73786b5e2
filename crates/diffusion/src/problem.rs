//! A problem as flat arrays, and its preconditions.

use crate::edge::Edge;
use crate::field::Field;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("{0} has the wrong size or a value out of range")]
    Invalid(&'static str),
    #[error("the component of vertex {vertex} has no reaction and no control or fixed vertex")]
    Unanchored { vertex: usize },
    #[error("the exact solution needs a steady problem with constant data on each edge, and the default method")]
    NeedsMesh,
    #[error("the numbers leave the range of double precision")]
    Overflow,
}

pub(crate) fn require(holds: bool, field: &'static str) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid(field)) }
}

/// All that the factorisation depends on.
#[derive(Clone, Debug)]
pub struct Network {
    pub vertices: usize,
    pub tail: Vec<u32>,
    pub head: Vec<u32>,
    pub length: Vec<f64>,
    /// Elements on each edge. `None` asks for the continuous solution.
    pub intervals: Option<Vec<u32>>,
    pub diffusion: Field,
    pub reaction: Field,
    pub controls: Vec<u32>,
    pub fixed: Vec<u32>,
    pub time: Option<Time>,
}

#[derive(Clone, Copy, Debug)]
pub struct Time {
    pub horizon: f64,
    pub steps: usize,
}

/// All that may change without factorising again.
#[derive(Clone, Debug)]
pub struct Data {
    pub source: Field,
    pub target: Field,
    pub initial: Field,
    /// One factor a step.
    pub source_schedule: Vec<f64>,
    pub target_schedule: Vec<f64>,
    pub fixed_values: Vec<f64>,
}

impl Network {
    pub fn edges(&self) -> usize {
        self.tail.len()
    }

    /// A steady problem counts as one step.
    pub fn steps(&self) -> usize {
        self.time.map_or(1, |time| time.steps)
    }

    /// Nodes are the vertices, then the interior nodes of each edge from its tail to its head.
    pub fn nodes(&self) -> usize {
        self.vertices + self.intervals.iter().flatten().map(|&n| n as usize - 1).sum::<usize>()
    }

    /// 1/τ, or 0 without a time derivative.
    pub(crate) fn rate(&self) -> f64 {
        self.time.map_or(0.0, |time| time.steps as f64 / time.horizon)
    }

    #[inline]
    pub(crate) fn ends(&self, edge: usize) -> (usize, usize) {
        (self.tail[edge] as usize, self.head[edge] as usize)
    }

    #[inline]
    pub(crate) fn edge<'a>(&'a self, data: &'a Data, edge: usize) -> Edge<'a> {
        Edge {
            length: self.length[edge],
            intervals: self.intervals.as_ref().map_or(0, |intervals| intervals[edge] as usize),
            diffusion: self.diffusion.on(edge, 0),
            reaction: self.reaction.on(edge, 0),
            source: data.source.on(edge, 0),
            target: data.target.on(edge, 0),
        }
    }

    pub(crate) fn check(&self, data: &Data) -> Result<(), Error> {
        let (edges, steps) = (self.edges(), self.steps());
        let exist = |vertices: &[u32]| vertices.iter().all(|&v| (v as usize) < self.vertices);
        require(edges > 0 && self.head.len() == edges && exist(&self.tail) && exist(&self.head), "edges")?;
        require(self.length.len() == edges && self.length.iter().all(|l| *l > 0.0 && l.is_finite()), "length")?;
        require(self.time.is_none_or(|time| time.steps > 0 && time.horizon > 0.0), "time")?;
        require(self.diffusion.fits(edges, steps) && self.diffusion.values.iter().all(|&d| d > 0.0), "diffusion")?;
        require(self.reaction.fits(edges, steps) && self.reaction.values.iter().all(|&c| c >= 0.0), "reaction")?;
        require(data.source.fits(edges, steps) && data.source_schedule.len() == steps, "source")?;
        require(data.target.fits(edges, steps) && data.target_schedule.len() == steps, "target")?;
        require(data.initial.fits(edges, 1), "initial")?;
        require(exist(&self.fixed) && data.fixed_values.len() == self.fixed.len(), "fixed")?;
        let mut held = [&self.controls[..], &self.fixed[..]].concat();
        held.sort_unstable();
        require(exist(&self.controls) && held.windows(2).all(|pair| pair[0] != pair[1]), "controls")?;
        let Some(intervals) = &self.intervals else {
            let fields = [&self.diffusion, &self.reaction, &data.source, &data.target];
            let possible = self.time.is_none() && fields.iter().all(|field| field.constant_on_edges());
            return if possible { Ok(()) } else { Err(Error::NeedsMesh) };
        };
        let unknowns = intervals.iter().map(|&n| f64::from(n)).sum::<f64>() * steps as f64;
        require(intervals.len() == edges && !intervals.contains(&0) && unknowns < f64::from(1 << 29), "mesh")
    }
}
