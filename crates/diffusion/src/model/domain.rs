//! Where and when a problem lives.

use super::{Error, require};

/// The graph, its vertex conditions and the time steps.
#[derive(Clone, Debug, PartialEq)]
pub struct Domain {
    /// How many there are. One without edges stays at 0.
    pub vertices: usize,
    /// Each edge's first vertex.
    pub tail: Vec<u32>,
    /// Each edge's second vertex.
    pub head: Vec<u32>,
    /// Each edge's length.
    pub length: Vec<f64>,
    /// The vertices where something is chosen.
    pub controls: Vec<u32>,
    /// For each control, whether it is a flux that enters there, and not the value.
    pub injects: Vec<bool>,
    /// The vertices with terms of their own. Each has an edge, and may be listed twice.
    pub lumps: Vec<Lump>,
    /// The vertices whose values are given.
    pub fixed: Vec<u32>,
    /// `None` for a steady problem.
    pub time: Option<Time>,
}

/// The operator's terms at one vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lump {
    /// Where they act.
    pub vertex: u32,
    /// At least 0.
    pub storage: f64,
    /// At least 0.
    pub reaction: f64,
}

/// Equal steps from 0 to the horizon.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time {
    /// The end time.
    pub horizon: f64,
    /// How many steps lead there.
    pub steps: usize,
    /// Whether each is of second order, and not one of backward Euler.
    pub second_order: bool,
    /// Whether the state at time 0 is that at the horizon, and not the initial one.
    pub periodic: bool,
}

impl Time {
    /// The end of step `k`, counted from 0. It is the short decimal that a person means where only round-off differs.
    pub fn end_of(self, k: usize) -> f64 {
        if k + 1 == self.steps {
            return self.horizon;
        }
        let time = self.horizon * (k + 1) as f64 / self.steps as f64;
        let decimals = 11 - time.log10().floor() as i32;
        // Powers of ten are exact up to here, so that the quotient is the double nearest to the decimal.
        if !(0..=22).contains(&decimals) {
            return time;
        }
        let power = (0..decimals).fold(1.0, |power, _| 10.0 * power);
        let decimal = (time * power).round() / power;
        if (decimal - time).abs() <= 2.0 * f64::EPSILON * time { decimal } else { time }
    }
}

impl Domain {
    /// How many there are.
    pub fn edges(&self) -> usize {
        self.tail.len()
    }

    /// A steady problem counts as one step.
    pub fn steps(&self) -> usize {
        self.time.map_or(1, |time| time.steps)
    }

    /// The end of each step. A steady problem has the one time 0.
    pub fn times(&self) -> Vec<f64> {
        self.time.map_or(vec![0.0], |time| (0..time.steps).map(|k| time.end_of(k)).collect())
    }

    /// The times at which each step takes its equation's coefficients and source.
    pub(crate) fn equation_times(&self) -> Vec<f64> {
        let Some(time) = self.time.filter(|time| time.second_order) else { return self.times() };
        (0..time.steps).map(|k| Time { steps: 2 * time.steps, ..time }.end_of(2 * k)).collect()
    }

    /// τ, or 1 for a steady problem.
    pub(crate) fn step_length(&self) -> f64 {
        self.time.map_or(1.0, |time| time.horizon / time.steps as f64)
    }

    /// The small module for web pages has no code for it.
    pub(crate) fn is_periodic(&self) -> bool {
        !cfg!(small_module) && self.time.is_some_and(|time| time.periodic)
    }

    pub(crate) fn stores_at_vertices(&self) -> bool {
        self.lumps.iter().any(|lump| lump.storage > 0.0)
    }

    /// 1/τ, or 0 without a time derivative.
    pub(crate) fn rate(&self) -> f64 {
        self.time.map_or(0.0, |time| time.steps as f64 / time.horizon)
    }

    #[inline]
    pub(crate) fn ends(&self, edge: usize) -> (usize, usize) {
        (self.tail[edge] as usize, self.head[edge] as usize)
    }

    /// For each vertex, the lowest vertex of its component.
    #[inline(never)]
    pub(crate) fn components(&self) -> Vec<u32> {
        let mut parent: Vec<u32> = (0..self.vertices as u32).collect();
        for (&a, &b) in self.tail.iter().zip(&self.head) {
            // Rem's algorithm: climb from both ends at once, and splice on the way.
            let (mut a, mut b) = (a as usize, b as usize);
            while parent[a] != parent[b] {
                if parent[a] < parent[b] {
                    (a, b) = (b, a);
                }
                let lower = parent[b];
                a = std::mem::replace(&mut parent[a], lower) as usize;
            }
        }
        (0..parent.len()).for_each(|v| parent[v] = parent[parent[v] as usize]);
        parent
    }

    #[inline(never)]
    pub(crate) fn check(&self) -> Result<(), Error> {
        let edges = self.edges();
        let exist = |vertices: &[u32]| vertices.iter().all(|&v| (v as usize) < self.vertices);
        require(edges > 0 && self.head.len() == edges && exist(&self.tail) && exist(&self.head), "edges")?;
        require(self.length.len() == edges && self.length.iter().all(|l| *l > 0.0 && l.is_finite()), "length")?;
        require(self.time.is_none_or(|time| time.steps > 0 && time.horizon > 0.0), "time")?;
        require(exist(&self.fixed), "fixed")?;
        let is_sound = |lump: &Lump| exist(&[lump.vertex]) && lump.storage >= 0.0 && lump.reaction >= 0.0;
        require(self.lumps.iter().all(is_sound), "lumped")?;
        require(self.injects.len() == self.controls.len(), "controls")?;
        let mut is_held = vec![false; self.vertices];
        let is_new = |&v: &u32| !std::mem::replace(&mut is_held[v as usize], true);
        require(exist(&self.controls) && self.controls.iter().chain(&self.fixed).all(is_new), "controls")
    }
}
