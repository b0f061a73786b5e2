//! A small stand-in for each edge's interior, for products with the Hessian of a parabolic problem.
//!
//! A few Lanczos vectors take the place of the edge's nodes, so a product costs the same however fine the mesh is.
//! They also hold a constant, which gives an estimate of the first gradient. The gradients that a status rests on, and all
//! states, still come from the full mesh, so an error here could cost iterations but never accuracy.

mod chain;
mod grade;
mod lanczos;
mod reach;
mod sweep;

pub(super) use sweep::{Levels, Sweep};

use super::stepping::Stepping;
use crate::model::Domain;
use crate::space::lanes::{LANES, Layout};
use crate::space::{EdgeMatrix, Network, Sink, VertexSystem};
use grade::{Grade, Member};
use lanczos::{ACCURACIES, reduce};
use netpde_optimise::Pulls;
use reach::Reach;
use std::rc::Rc;
use wide::f64x4;

/// The stand-in's own history may take 800 MB.
const MOST_ENTRIES: usize = 100_000_000;
/// Finer grades than this one need most of the network.
const FIRST_CONFINED: usize = 2;
/// On fewer vertices, finding the controls' reach costs more than it saves.
const FEWEST_CONFINED: usize = 200;

/// The states, step after step.
struct States {
    vertices: Vec<f64>,
    /// A step of zeros comes first, with the room that the finest grade takes.
    modes: Vec<f64x4>,
    zeros: usize,
}

impl States {
    /// The modes before a step and after it.
    fn around(&mut self, grade: &Grade, step: usize) -> (&[f64x4], &mut [f64x4]) {
        let (before, after) = self.modes[self.zeros + step * grade.modes - grade.modes..].split_at_mut(grade.modes);
        (before, after)
    }
}

pub(super) struct Modal {
    /// In the order of the layout's lanes.
    members: Vec<Member>,
    /// For each accuracy, made when it is first used.
    whole: [Option<Grade>; ACCURACIES.len()],
    /// The same on the controls' reach, where that is narrow. They are made together.
    confined: Option<[Option<Grade>; ACCURACIES.len()]>,
    /// The grade in use.
    accuracy: usize,
    is_confined: bool,
    /// The cost's weight over the storage.
    weight: f64,
    vertices: usize,
    states: States,
}

impl Modal {
    /// `None` where an edge differs from its mirror image or in time, where the cost's weight is no multiple of the
    /// storage, where a step has stages, or where the mesh is coarse already.
    #[inline(never)]
    pub fn new(network: &Network, layout: &Layout, stepping: Stepping) -> Option<Self> {
        let constant =
            network.frames() == 1 && network.diffusion.constant_on_edges() && network.reaction.constant_on_edges();
        let weight = network.weight_over_storage().filter(|_| constant && stepping.stages.len() == 1)?;
        if !network.storage.constant_on_edges() || network.storage.values.contains(&0.0) {
            return None;
        }
        let (mut members, mut last) = (Vec::<Member>::with_capacity(layout.places.len()), None);
        for &e in layout.groups.iter().flat_map(|group| &group.edges) {
            let (edge, storage) = (EdgeMatrix::new(network, e, 0), network.storage.on(e, 0).0[0]);
            let reduced = if last.replace((edge, storage)) == Some((edge, storage)) {
                members[members.len() - 1].0.clone()
            } else {
                edge.elements.is_symmetric().then_some(())?;
                Rc::new(Some(reduce(edge, storage, stepping)).filter(|reduced| reduced.is_finite())?)
            };
            members.push((reduced, [network.domain.tail[e], network.domain.head[e]]));
        }
        let (vertices, finest) = (layout.vertices, Grade::new(&members, 0, layout.vertices));
        let zeros = finest.modes;
        let pays = zeros * LANES + vertices <= layout.len && zeros * LANES * stepping.steps <= MOST_ENTRIES;
        pays.then(|| Self {
            members,
            whole: [Some(finest), None, None, None],
            confined: None,
            accuracy: 0,
            is_confined: false,
            weight,
            vertices,
            states: States {
                vertices: vec![0.0; stepping.steps * vertices],
                modes: vec![f64x4::ZERO; (stepping.steps + 1) * zeros],
                zeros,
            },
        })
    }

    /// Takes the coarsest grade whose error is at most `error`, or else the finest. It has all edges.
    pub fn allow_error(&mut self, error: f64) {
        (self.accuracy, self.is_confined) = (ACCURACIES.iter().rposition(|&own| own <= error).unwrap_or(0), false);
    }

    /// Leaves out what the controls hardly reach at the present accuracy, and tells whether that is much.
    pub fn confine(&mut self, domain: &Domain, system: &mut VertexSystem, stepping: Stepping) -> bool {
        if self.accuracy < FIRST_CONFINED || self.vertices < FEWEST_CONFINED {
            return false;
        }
        if self.confined.is_none() {
            self.confined = Some(self.confined_grades(domain, system, stepping).unwrap_or_default());
        }
        self.is_confined = self.confined.as_ref().is_some_and(|grades| grades[self.accuracy].is_some());
        self.is_confined
    }

    #[inline(never)]
    fn confined_grades(
        &mut self,
        domain: &Domain,
        system: &mut VertexSystem,
        stepping: Stepping,
    ) -> Option<[Option<Grade>; ACCURACIES.len()]> {
        let (sizes, diagonal, coarsest) = (Reach::equal_sizes(domain, system), system.diagonal(), ACCURACIES.len() - 1);
        let accuracy = std::mem::replace(&mut self.accuracy, coarsest);
        let sweep = &mut Sweep::new(self, system, Pulls::default());
        let reach = Reach::measure(sweep, stepping, &sizes, &diagonal, ACCURACIES[coarsest]);
        self.accuracy = accuracy;
        let reach = reach?;
        let grade = |i: usize| reach.grade((i, ACCURACIES[i]), &self.members, domain, system);
        let fits = |grade: &Grade| grade.modes <= self.states.zeros && grade.vertices <= self.vertices;
        Some(std::array::from_fn(|i| (i >= FIRST_CONFINED).then(|| grade(i))?.filter(fits)))
    }

    fn in_use(&mut self) -> (&mut Grade, &mut States) {
        let Self { members, whole, confined, accuracy, is_confined, vertices, states, .. } = self;
        let grades = confined.as_mut().filter(|_| *is_confined).unwrap_or(whole);
        (grades[*accuracy].get_or_insert_with(|| Grade::new(members, *accuracy, *vertices)), states)
    }

    /// The grade must have all edges.
    pub fn visit_vertices(&self, visit: Sink) {
        self.states.vertices.chunks_exact(self.vertices).for_each(visit);
    }
}
