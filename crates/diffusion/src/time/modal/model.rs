//! The reduced-order model at each of its accuracies, on all edges or on the controls' domain of influence.

use super::influence::Influence;
use super::lanczos::{ACCURACIES, reduce};
use super::sweep::{Levels, States, Sweep};
use super::truncation::{Member, Truncation};
use crate::model::Domain;
use crate::space::lanes::{LANES, Layout};
use crate::space::{EdgeMatrix, Forcing, Network, VertexSystem};
use crate::time::stepping::Stepping;
use netpde_model::{AdjointSource, Surrogate, weigh};
use std::rc::Rc;
use wide::f64x4;

/// The reduced-order model's own history may take 800 MB.
const MOST_ENTRIES: usize = 100_000_000;
/// Finer truncations than this one need most of the network.
const FIRST_CONFINED: usize = 2;
/// On fewer vertices, finding the controls' domain of influence costs more than it saves.
const FEWEST_CONFINED: usize = 200;

#[derive(Clone)]
pub(crate) struct Modal {
    /// In the order of the layout's lanes.
    members: Vec<Member>,
    /// For each accuracy, made when it is first used.
    whole: [Option<Truncation>; ACCURACIES.len()],
    /// The same on the controls' domain of influence, where that is narrow. They are made together.
    confined: Option<[Option<Truncation>; ACCURACIES.len()]>,
    /// The truncation in use.
    accuracy: usize,
    is_confined: bool,
    /// The cost's weight over the storage.
    weight: f64,
    vertices: usize,
    states: States,
}

impl Modal {
    /// `None` where an edge differs from its mirror image or in time, where the cost's weight is no multiple of the
    /// storage, where a step has stages, where the state is periodic, or where the mesh is coarse already.
    #[inline(never)]
    pub fn new(network: &Network, layout: &Layout, stepping: Stepping) -> Option<Self> {
        let constant =
            network.frames() == 1 && network.diffusion.constant_on_edges() && network.reaction.constant_on_edges();
        let weight = network
            .weight_over_storage()
            .filter(|_| constant && stepping.stages.len() == 1 && !network.domain.is_periodic())?;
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
        let (vertices, finest) = (layout.vertices, Truncation::new(&members, 0, layout.vertices));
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

    /// Takes the coarsest truncation whose error is at most `error`, or else the finest. It has all edges.
    pub fn allow_error(&mut self, error: f64) {
        (self.accuracy, self.is_confined) = (ACCURACIES.iter().rposition(|&own| own <= error).unwrap_or(0), false);
    }

    /// Leaves out what the controls hardly reach at the present accuracy, and tells whether that is much.
    pub fn confine(&mut self, domain: &Domain, system: &mut VertexSystem, stepping: Stepping) -> bool {
        if self.accuracy < FIRST_CONFINED || self.vertices < FEWEST_CONFINED {
            return false;
        }
        if self.confined.is_none() {
            self.confined = Some(self.confined_truncations(domain, system, stepping).unwrap_or_default());
        }
        self.is_confined = self.confined.as_ref().is_some_and(|truncations| truncations[self.accuracy].is_some());
        self.is_confined
    }

    #[inline(never)]
    fn confined_truncations(
        &mut self,
        domain: &Domain,
        system: &mut VertexSystem,
        stepping: Stepping,
    ) -> Option<[Option<Truncation>; ACCURACIES.len()]> {
        let (sizes, diagonal, coarsest) =
            (Influence::equal_sizes(domain, system), system.diagonal(), ACCURACIES.len() - 1);
        let accuracy = std::mem::replace(&mut self.accuracy, coarsest);
        let sweep = &mut self.sweep(system, AdjointSource::default());
        let influence = Influence::measure(sweep, stepping, &sizes, &diagonal, ACCURACIES[coarsest]);
        self.accuracy = accuracy;
        let influence = influence?;
        let truncation = |i: usize| influence.truncation((i, ACCURACIES[i]), &self.members, domain, system);
        let fits =
            |truncation: &Truncation| truncation.modes <= self.states.zeros && truncation.vertices <= self.vertices;
        Some(std::array::from_fn(|i| (i >= FIRST_CONFINED).then(|| truncation(i))?.filter(fits)))
    }

    /// With the truncation in use.
    fn sweep<'a>(&'a mut self, system: &'a mut VertexSystem, source: AdjointSource<'a>) -> Sweep<'a> {
        let Self { members, whole, confined, accuracy, is_confined, vertices, states, weight } = self;
        let truncations = confined.as_mut().filter(|_| *is_confined).unwrap_or(whole);
        let truncation = truncations[*accuracy].get_or_insert_with(|| Truncation::new(members, *accuracy, *vertices));
        Sweep::new(truncation, states, system, *weight, source)
    }
}

/// The model with its truncation in use, and what it borrows from the full mesh.
pub(crate) struct ReducedOrderModel<'a> {
    pub modal: &'a mut Modal,
    pub system: &'a mut VertexSystem,
    pub network: &'a Network,
    pub layout: &'a Layout,
    pub forcing: &'a Forcing,
    pub stepping: Stepping,
    pub is_local: bool,
}

impl Surrogate for ReducedOrderModel<'_> {
    fn hessian_product(&mut self, change: &[f64], probes: &[u32], weights: &[f64]) -> Vec<f64> {
        self.stepping.solve_state(&mut self.modal.sweep(self.system, AdjointSource::default()), change);
        let steps = self.modal.states.vertices.chunks_exact(self.modal.vertices);
        let values = weigh(steps.flat_map(|step| probes.iter().map(|&v| step[v as usize])).collect(), weights);
        let sweep = &mut self.modal.sweep(self.system, AdjointSource { probes, values: &values });
        self.stepping.solve_adjoint(sweep, self.network.domain.controls.len())
    }

    fn gradient_at_origin(&mut self) -> Option<Vec<f64>> {
        let Self { modal, system, network, layout, forcing, stepping, is_local } = self;
        let (levels, count) =
            (Levels::new(network, layout, forcing, *stepping).filter(|_| !*is_local)?, network.domain.controls.len());
        let zeros = vec![0.0; count * stepping.steps];
        stepping.solve_state(&mut modal.sweep(system, AdjointSource::default()).with(&levels), &zeros);
        Some(stepping.solve_adjoint(&mut modal.sweep(system, AdjointSource::default()).with(&levels), count))
    }

    fn is_local(&self) -> bool {
        self.is_local
    }
}
