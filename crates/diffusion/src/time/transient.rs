//! The parabolic problem on the whole mesh.

use super::history::History;
use super::loads::Loads;
use super::modal::Modal;
use super::periodic::Preconditioner;
use super::stepping::{PerStep, Stepping};
use crate::model::{Error, Functions};
use crate::space::lanes::{Layout, MassMatrix, Matrix, Padding};
use crate::space::{EdgeMatrix, Forcing, Network};
use netpde_linalg::vector::lesser;
use std::rc::Rc;

/// The cost's mass matrix.
#[derive(Clone)]
pub(super) enum Weight {
    /// A multiple of the storage's, so that one product serves both.
    Storage(f64),
    Own(PerStep<MassMatrix>),
}

#[derive(Clone)]
pub(crate) struct Transient {
    pub(super) network: Rc<Network>,
    pub(super) forcing: Rc<Forcing>,
    pub(super) stepping: Stepping,
    pub(super) layout: Layout,
    pub(super) matrices: PerStep<Matrix>,
    pub(super) storage: PerStep<MassMatrix>,
    pub(super) weight: Weight,
    pub(super) modal: Option<Modal>,
    /// Set where the state is periodic.
    pub(super) periodic: Option<Preconditioner>,
    pub(super) least_curvature: Vec<f64>,
    pub(super) loads: Loads,
    pub(super) history: History,
    pub(super) inflow: Vec<f64>,
}

impl Weight {
    /// Adds W·y at one step to `sum`.
    pub fn add(&self, storage: &PerStep<MassMatrix>, layout: &Layout, step: usize, y: &[f64], sum: &mut [f64]) {
        match self {
            Self::Storage(factor) => storage.at(step).add(layout, *factor, layout.view(y), sum),
            Self::Own(matrices) => matrices.at(step).add(layout, 1.0, layout.view(y), sum),
        }
    }
}

impl Transient {
    #[inline(never)]
    pub fn new(network: Rc<Network>, forcing: Rc<Forcing>, caller: &dyn Functions) -> Result<Self, Error> {
        let (layout, stepping) = (Layout::new(&network, Padding::Allowed)?, Stepping::new(&network.domain));
        let own_weight =
            || (0..network.weight.frames).map(|step| MassMatrix::new(&network, &layout, &network.weight, step));
        Ok(Self {
            history: History::new(&layout, network.nodes(), stepping.steps),
            matrices: stepping.matrices(&network, &layout, None, caller)?,
            storage: PerStep(
                (0..network.storage.frames).map(|step| MassMatrix::of_storage(&network, &layout, step)).collect(),
            ),
            weight: network
                .weight_over_storage()
                .map_or_else(|| Weight::Own(PerStep(own_weight().collect())), Weight::Storage),
            modal: Modal::new(&network, &layout, stepping),
            periodic: network.domain.is_periodic().then(|| Preconditioner::new(&network, &layout)).transpose()?,
            least_curvature: layer_masses(&network, stepping),
            loads: Loads::new(&network, &layout, &forcing),
            inflow: vec![0.0; network.domain.controls.len() * stepping.steps],
            network,
            forcing,
            stepping,
            layout,
        })
    }
}

/// For each value control, a low estimate of the weighted mass of the layer that it moves within one step.
#[inline(never)]
fn layer_masses(network: &Network, stepping: Stepping) -> Vec<f64> {
    let domain = &network.domain;
    let mut masses = vec![None; domain.vertices];
    domain.controls.iter().zip(&domain.injects).filter(|own| !own.1).for_each(|(&v, _)| masses[v as usize] = Some(0.0));
    for e in 0..domain.edges() {
        for vertex in <[usize; 2]>::from(domain.ends(e)) {
            let Some(mass) = &mut masses[vertex] else { continue };
            let EdgeMatrix { elements, diffusion, reaction } = EdgeMatrix::new(network, e, 0);
            let (diffusion, sink) =
                (diffusion.range(), reaction.range().high + stepping.rate * network.storage.on(e, 0).range().high);
            let layer = (diffusion.low / sink).sqrt().min(elements.length);
            let weight =
                (0..network.weight.frames).map(|k| network.weight.on(e, k).range().low).fold(f64::INFINITY, lesser);
            *mass += 0.125 * weight * layer * (diffusion.low / diffusion.high);
        }
    }
    domain.controls.iter().map(|&v| masses[v as usize].unwrap_or(0.0)).collect()
}

#[cfg(test)]
impl Transient {
    pub fn pack_history(&mut self) {
        self.history = History::packed_if(true, &self.layout, self.network.nodes(), self.stepping.steps);
    }
}
