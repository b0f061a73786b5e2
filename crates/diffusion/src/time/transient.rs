//! The parabolic problem on the whole mesh.

use super::history::History;
use super::loads::Loads;
use super::modal::Modal;
use super::stepping::{PerStep, Space, Step, Stepping};
use crate::model::Error;
use crate::space::lanes::{Layout, MassMatrix, Matrix, Padding, Rhs};
use crate::space::{CANCELLED, EdgeMatrix, Equation, Forcing, Network, Sink, VertexSystem};
use netpde_linalg::vector::dot;
use netpde_optimise::Terms;
use std::rc::Rc;

pub(crate) struct Transient {
    network: Rc<Network>,
    forcing: Rc<Forcing>,
    stepping: Stepping,
    layout: Layout,
    matrices: PerStep<Matrix>,
    storage: MassMatrix,
    /// `None` where it is the storage's, so that one product serves both.
    weight: Option<MassMatrix>,
    modal: Option<Modal>,
    least_curvature: Vec<f64>,
    loads: Loads,
    history: History,
    p: Vec<f64>,
    inflow: Vec<f64>,
}

impl Transient {
    pub fn new(network: Rc<Network>, forcing: Rc<Forcing>) -> Result<Self, Error> {
        let (layout, stepping) = (Layout::new(&network, Padding::Allowed)?, Stepping::new(&network.domain));
        Ok(Self {
            history: History::new(&layout, network.nodes(), stepping.steps),
            matrices: stepping.matrices(&network, &layout, None)?,
            storage: MassMatrix::new(&network, &layout, &network.storage),
            weight: (network.weight != network.storage).then(|| MassMatrix::new(&network, &layout, &network.weight)),
            modal: Modal::new(&network, &layout, stepping),
            least_curvature: layer_masses(&network, stepping),
            loads: Loads::new(&network, &layout, &forcing),
            p: vec![0.0; layout.len],
            inflow: vec![0.0; network.domain.controls.len() * stepping.steps],
            network,
            forcing,
            stepping,
            layout,
        })
    }

    fn sweep(&mut self, terms: Terms, keeps_adjoint: bool) -> Sweep<'_> {
        Sweep { on: self, terms, keeps_adjoint, given: Vec::new(), buffers: Default::default() }
    }

    /// The tracking cost from the differences y − target.
    fn tracking_by_differences(&self) -> f64 {
        let (Self { network, forcing, layout, .. }, mut buffer, mut sum) = (self, Vec::new(), 0.0);
        for (k, factor) in forcing.target_schedule.iter().enumerate() {
            let y = self.history.read(layout, k, &mut buffer);
            for (e, place) in layout.places.iter().enumerate() {
                let rest = forcing.shift.as_ref().map_or(0.0, |shift| shift.target_schedule[k]) * forcing.level(e);
                let gap = network.elements(e).gap_integral(
                    forcing.target.on(e, k),
                    |i| y[place.node(i)],
                    |v| factor * v + rest,
                );
                sum += network.weight.on(e, 0).0[0] * gap;
            }
        }
        0.5 * sum
    }
}

/// For each control, a low estimate of the weighted mass of the layer that it moves within one step.
fn layer_masses(network: &Network, stepping: Stepping) -> Vec<f64> {
    let domain = &network.domain;
    let mut masses = vec![None; domain.vertices];
    domain.controls.iter().for_each(|&v| masses[v as usize] = Some(0.0));
    for e in 0..domain.edges() {
        for vertex in <[usize; 2]>::from(domain.ends(e)) {
            let Some(mass) = &mut masses[vertex] else { continue };
            let EdgeMatrix { elements, diffusion, reaction } = EdgeMatrix::new(network, e, 0);
            let (diffusion, sink) =
                (diffusion.range(), reaction.range().high + stepping.rate * network.storage.on(e, 0).0[0]);
            let layer = (diffusion.low / sink).sqrt().min(elements.length);
            *mass += 0.125 * network.weight.on(e, 0).0[0] * layer * (diffusion.low / diffusion.high);
        }
    }
    domain.controls.iter().filter_map(|&v| masses[v as usize]).collect()
}

/// One pass through the steps on the whole mesh.
struct Sweep<'a> {
    on: &'a mut Transient,
    terms: Terms,
    /// Whether the adjoint state takes the state's place in the history.
    keeps_adjoint: bool,
    given: Vec<f64>,
    buffers: [Vec<f64>; 3],
}

impl Space for Sweep<'_> {
    fn advance(&mut self, Step { index, carry }: Step, u: &[f64]) {
        let Transient { forcing, layout, matrices, storage, loads, history, inflow, .. } = self.on;
        let load = (self.terms == Terms::All).then(|| loads.source.at(index, &mut self.buffers[0]));
        let solve_vertices = |system: &mut VertexSystem, x: &mut [f64]| {
            if self.terms == Terms::ControlsOnly {
                return system.solve(x, u, &mut []);
            }
            self.given.clear();
            self.given.extend(u.iter().chain(&forcing.fixed_values));
            system.solve_for_inflow(x, &self.given, &mut inflow[index * u.len()..][..u.len()]);
        };
        history.advance(layout, index, |previous, next| {
            let load = load.map(|(factor, load)| (factor, layout.view(load)));
            let rhs = Rhs { mass: storage, from: layout.view(previous), scale: carry, keep: 0.0, load };
            matrices.at_mut(index).advance(layout, rhs, next, solve_vertices);
        });
    }

    fn retreat(&mut self, Step { index, carry }: Step, inflow: &mut [f64]) {
        let Transient { layout, matrices, storage, weight, loads, history, p, .. } = self.on;
        let [for_target, for_state, misfit] = &mut self.buffers;
        let y = layout.view(history.read(layout, index, for_state));
        let target = (self.terms == Terms::All).then(|| loads.target.at(index, for_target));
        let rhs = if let Some(weight) = weight {
            misfit.clear();
            misfit.extend(target.iter().flat_map(|&(factor, target)| target.iter().map(move |value| -factor * value)));
            misfit.resize(2 * layout.len, 0.0);
            let (misfit, later) = misfit.split_at_mut(layout.len);
            weight.add(layout, 1.0, y, misfit);
            if carry != 0.0 {
                later.copy_from_slice(p);
            }
            Rhs {
                mass: storage,
                from: layout.view(later),
                scale: carry,
                keep: 0.0,
                load: Some((1.0, layout.view(misfit))),
            }
        } else {
            Rhs {
                mass: storage,
                from: y,
                scale: 1.0,
                keep: carry,
                load: target.map(|(factor, target)| (-factor, layout.view(target))),
            }
        };
        matrices.at_mut(index).advance(layout, rhs, p, |system, x| system.solve(x, &[], inflow));
        if self.keeps_adjoint {
            history.write(layout, index, p);
        }
    }
}

impl Equation for Transient {
    fn load(&mut self, forcing: Rc<Forcing>) {
        self.loads = Loads::new(&self.network, &self.layout, &forcing);
        self.forcing = forcing;
    }

    fn respond(&mut self, u: &[f64], terms: Terms) {
        let stepping = self.stepping;
        match self.modal.as_mut().filter(|_| terms == Terms::ControlsOnly) {
            Some(modal) => stepping.respond(&mut modal.sweep(&self.layout, &mut self.matrices.at_mut(0).system), u),
            None => stepping.respond(&mut self.sweep(terms, false), u),
        }
    }

    fn transpose(&mut self, terms: Terms, gradient: &mut [f64]) {
        let stepping = self.stepping;
        match self.modal.as_mut().filter(|_| terms == Terms::ControlsOnly) {
            Some(modal) => {
                stepping.transpose(&mut modal.sweep(&self.layout, &mut self.matrices.at_mut(0).system), gradient)
            }
            None => stepping.transpose(&mut self.sweep(terms, false), gradient),
        }
    }

    fn least_curvature(&self) -> &[f64] {
        &self.least_curvature
    }

    fn tracking(&self) -> [f64; 2] {
        let (layout, weight) = (&self.layout, self.weight.as_ref().unwrap_or(&self.storage));
        let ([mut for_state, mut for_target], mut weighted) = ([Vec::new(), Vec::new()], vec![0.0; layout.len]);
        let (mut squares, mut mixed) = (self.loads.target_energy, 0.0);
        for k in 0..self.stepping.steps {
            let (y, (factor, target)) =
                (self.history.read(layout, k, &mut for_state), self.loads.target.at(k, &mut for_target));
            weighted.fill(0.0);
            weight.add(layout, 1.0, layout.view(y), &mut weighted);
            squares += dot(y, &weighted);
            mixed += factor * dot(y, target);
        }
        let expanded = 0.5 * squares - mixed;
        let cancels = self.forcing.shift.is_some() || expanded < CANCELLED * squares;
        [if cancels { self.tracking_by_differences() } else { expanded }, 0.5 * squares]
    }

    fn inflow(&self) -> &[f64] {
        &self.inflow
    }

    fn visit_vertices(&self, visit: Sink) {
        self.history.visit_vertices(&self.layout, visit);
    }

    fn stream_state(&self, sink: Sink) -> bool {
        self.history.stream(&self.layout, self.network.nodes(), sink);
        // The tracking cost has every node in it.
        true
    }

    fn stream_adjoint(&mut self, sink: Sink) {
        let (stepping, mut gradient) = (self.stepping, vec![0.0; self.inflow.len()]);
        stepping.transpose(&mut self.sweep(Terms::All, true), &mut gradient);
        self.stream_state(sink);
    }
}

#[cfg(test)]
impl Transient {
    pub fn has_stand_in(&self) -> bool {
        self.modal.is_some()
    }

    pub fn pack_history(&mut self) {
        self.history = History::packed_if(true, &self.layout, self.network.nodes(), self.stepping.steps);
    }
}
