//! The elements on each edge.

use super::Profile;
use netpde_linalg::vector::dot;
use std::rc::Rc;

/// How the mesh comes about.
#[derive(Clone, Debug)]
pub enum MeshChoice {
    /// The exact solution where there is one, and otherwise a mesh that is refined until the answer has settled.
    Default,
    /// The continuous solution of a steady problem with constant data on each edge.
    Exact,
    /// So many equal elements on each edge.
    Intervals(f64),
    /// Equal elements on each edge, no longer than this.
    MaxStep(f64),
    /// The mesh of an earlier result.
    Given(Rc<Mesh>),
}

/// Elements of unequal widths, as shares of the edge.
#[derive(Debug, Default, PartialEq)]
pub struct Grading {
    /// The nodes, from 0 to 1.
    pub positions: Vec<f64>,
    /// These are not the positions' differences, which lose a thin layer at the head to round-off.
    pub widths: Vec<f64>,
}

/// Nodes are the vertices, then the interior nodes of each edge from its tail to its head.
#[derive(Debug, Default, PartialEq)]
pub struct Mesh {
    /// The elements on each edge. Empty for the continuous solution.
    pub intervals: Vec<u32>,
    /// `None` for an edge with equal elements. Empty where all edges have those.
    pub gradings: Vec<Option<Rc<Grading>>>,
}

/// The mesh of one edge.
#[derive(Clone, Copy)]
pub(crate) struct Elements<'a> {
    pub length: f64,
    /// 0 for the continuous solution.
    pub count: usize,
    pub grading: Option<&'a Grading>,
}

/// Alike edges share one grading, so its address serves.
impl PartialEq for Elements<'_> {
    fn eq(&self, other: &Self) -> bool {
        let address = |elements: &Self| elements.grading.map(std::ptr::from_ref);
        (self.length, self.count, address(self)) == (other.length, other.count, address(other))
    }
}

impl Elements<'_> {
    #[inline]
    pub fn width(&self, k: usize) -> f64 {
        self.grading.map_or(self.length / self.count as f64, |grading| self.length * grading.widths[k])
    }

    /// The nodes as shares of the edge, ends included. `buffer` holds them if need be.
    pub fn shares<'a>(&'a self, buffer: &'a mut Vec<f64>) -> &'a [f64] {
        if let Some(grading) = self.grading {
            return &grading.positions;
        }
        if buffer.len() != self.count + 1 {
            *buffer = (0..=self.count).map(|i| i as f64 / self.count as f64).collect();
        }
        buffer
    }

    /// ∫ weight·v²
    pub fn square_integral(&self, weight: Profile, v: Profile) -> f64 {
        let Some(weight) = weight.constant() else { return self.gap_integral(weight, v, |_| 0.0, |v| v) };
        let square = |pair: &[f64]| (pair[0] * pair[0] + pair[0] * pair[1] + pair[1] * pair[1]) * (1.0 / 3.0);
        weight
            * self.length
            * match (v.constant(), self.grading) {
                (Some(value), _) => value * value,
                (_, Some(grading)) => {
                    v.0.windows(2).zip(&grading.widths).map(|(pair, width)| width * square(pair)).sum()
                }
                (_, None) => {
                    let (near, far) = (&v.0[..v.0.len() - 1], &v.0[1..]);
                    (2.0 * dot(far, far) + near[0] * near[0] - far[far.len() - 1].powi(2) + dot(near, far))
                        / (3 * near.len()) as f64
                }
            }
    }

    /// ∫ weight·(y − v)², where `y` gives the value at each node, and v is the samples after `change`.
    pub fn gap_integral(
        &self,
        weight: Profile,
        v: Profile,
        y: impl Fn(usize) -> f64,
        change: impl Fn(f64) -> f64,
    ) -> f64 {
        (0..self.count)
            .map(|k| self.amount(weight, k) * v.mean_square_gap(k, self.count, [y(k), y(k + 1)], &change))
            .sum()
    }

    /// ∫ density over element `k`.
    #[inline]
    pub fn amount(&self, density: Profile, k: usize) -> f64 {
        density.mean(k, self.count) * self.width(k)
    }

    /// Whether the mesh looks the same from both ends.
    pub fn is_symmetric(&self) -> bool {
        let mirrored = |widths: &[f64]| widths.iter().zip(widths.iter().rev()).all(|(a, b)| (a - b).abs() <= 1e-9 * a);
        self.grading.is_none_or(|grading| mirrored(&grading.widths))
    }
}

impl Grading {
    fn split(&self, parts: u32) -> Self {
        let count = self.widths.len() * parts as usize;
        let mut finer = Self { positions: Vec::with_capacity(count + 1), widths: Vec::with_capacity(count) };
        for (ends, width) in self.positions.windows(2).zip(&self.widths) {
            let step = (ends[1] - ends[0]) / f64::from(parts);
            finer.positions.extend((0..parts).map(|i| ends[0] + f64::from(i) * step));
            finer.widths.extend((0..parts).map(|_| width / f64::from(parts)));
        }
        finer.positions.push(1.0);
        finer
    }
}

impl Mesh {
    pub(crate) fn even(intervals: Vec<u32>) -> Self {
        Self { intervals, gradings: Vec::new() }
    }

    /// Whether it stands for the continuous solution.
    pub fn is_exact(&self) -> bool {
        self.intervals.is_empty()
    }

    /// The nodes that are not vertices.
    pub fn interior_nodes(&self) -> usize {
        self.intervals.iter().map(|&n| n as usize - 1).sum()
    }

    #[inline]
    pub(crate) fn on(&self, edge: usize, length: f64) -> Elements<'_> {
        let count = self.intervals.get(edge).map_or(0, |&n| n as usize);
        Elements { length, count, grading: self.gradings.get(edge).and_then(Option::as_deref) }
    }

    /// Each element cut into equal `parts`.
    pub(crate) fn split(&self, parts: u32) -> Self {
        let mut gradings: Vec<Option<Rc<Grading>>> = Vec::with_capacity(self.gradings.len());
        for (e, grading) in self.gradings.iter().enumerate() {
            let alike = e > 0 && self.on(e, 1.0) == self.on(e - 1, 1.0);
            gradings.push(if alike {
                gradings[e - 1].clone()
            } else {
                grading.as_ref().map(|own| Rc::new(own.split(parts)))
            });
        }
        Self { intervals: self.intervals.iter().map(|n| n * parts).collect(), gradings }
    }

    pub(crate) fn fits(&self, edges: usize) -> bool {
        let graded = |(grading, &n): (&Option<Rc<Grading>>, &u32)| {
            grading.as_ref().is_none_or(|own| own.widths.len() == n as usize && own.positions.len() == n as usize + 1)
        };
        [self.intervals.len(), self.gradings.len()].iter().all(|&len| len == 0 || len == edges)
            && !self.intervals.contains(&0)
            && self.gradings.iter().zip(&self.intervals).all(graded)
    }
}
