//! The parabolic problem by backward Euler. With A = K + M/τ,
//!
//! ```text
//! A·yₖ = M·yₖ₋₁/τ + sourceₖ          A·pₖ = M·(yₖ + pₖ₊₁/τ) − targetₖ
//! ```
//!
//! and the gradient at step k is the flux that pₖ sends into the controls.

use crate::field::Field;
use crate::lanes::{Layout, Modal, Operator, Rhs};
use crate::problem::{Error, Network};
use crate::reduced::{Problem, Reduced, Sink};
use netpde_linalg::vector::{axpy, dot, scale};

/// Something that all steps share, or one for each step.
pub(crate) struct PerStep<T>(pub Vec<T>);

impl<T> PerStep<T> {
    pub fn at(&self, step: usize) -> &T {
        &self.0[step.min(self.0.len() - 1)]
    }

    pub fn at_mut(&mut self, step: usize) -> &mut T {
        let last = self.0.len() - 1;
        &mut self.0[step.min(last)]
    }
}

/// The matrices A of the steps.
pub(crate) fn step_operators(
    network: &Network,
    layout: &Layout,
    shift: Option<&[f64]>,
) -> Result<PerStep<Operator>, Error> {
    let operator =
        |step| Operator::new(network, layout, step, [1.0, network.rate()], shift.map(|shift| layout.view(shift)));
    let frames = network.diffusion.frames().max(network.reaction.frames());
    (0..frames).map(operator).collect::<Result<_, _>>().map(PerStep)
}

struct Loads {
    /// The first step's source with the initial state's share.
    first: Vec<f64>,
    source: PerStep<Vec<f64>>,
    target: PerStep<Vec<f64>>,
    target_energy: f64,
}

impl Loads {
    fn new(Problem { network, data }: Problem, layout: &Layout) -> Self {
        let loads =
            |field: &Field| PerStep((0..field.frames()).map(|step| layout.load(network, field, step)).collect());
        let (source, mut first) = (loads(&data.source), layout.load(network, &data.initial, 0));
        scale(network.rate(), &mut first);
        axpy(data.source_schedule[0], source.at(0), &mut first);
        let energy =
            |step| (0..network.edges()).map(|e| network.length[e] * data.target.on(e, step).mean_square()).sum();
        let energies: PerStep<f64> = PerStep((0..data.target.frames()).map(energy).collect());
        let target_energy = data.target_schedule.iter().enumerate().map(|(k, s)| s * s * energies.at(k)).sum();
        Self { first, source, target: loads(&data.target), target_energy }
    }
}

pub(crate) struct Transient {
    layout: Layout,
    operators: PerStep<Operator>,
    modal: Option<Modal>,
    loads: Loads,
    /// A step of zeros, then the state at each step.
    history: Vec<f64>,
    p: Vec<f64>,
    inflow: Vec<f64>,
}

impl Transient {
    pub fn new(problem: Problem) -> Result<Self, Error> {
        let network = problem.network;
        let layout = Layout::new(network)?;
        Ok(Self {
            history: vec![0.0; layout.len * (network.steps() + 1)],
            operators: step_operators(network, &layout, None)?,
            modal: Modal::new(network, &layout),
            loads: Loads::new(problem, &layout),
            p: vec![0.0; layout.len],
            inflow: vec![0.0; network.controls.len() * network.steps()],
            layout,
        })
    }

    fn forward(&mut self, Problem { network, data }: Problem, u: &[f64], with_data: bool) {
        let (layout, count, mut given) = (&self.layout, network.controls.len(), Vec::new());
        for k in 0..network.steps() {
            given.clear();
            given.extend(&u[k * count..][..count]);
            given.extend(data.fixed_values.iter().filter(|_| with_data));
            let (factor, load) =
                if k == 0 { (1.0, &self.loads.first) } else { (data.source_schedule[k], self.loads.source.at(k)) };
            let (previous, next) = self.history[k * layout.len..][..2 * layout.len].split_at_mut(layout.len);
            let load = with_data.then(|| (factor, layout.view(load)));
            let rhs = Rhs { from: layout.view(previous), scale: network.rate(), keep: 0.0, load };
            self.operators.at_mut(k).advance(layout, rhs, &given, &mut self.inflow[k * count..][..count], next);
        }
    }

    /// With `store`, the adjoint state takes the state's place in the history.
    fn backward(&mut self, Problem { network, data }: Problem, gradient: &mut [f64], with_data: bool, store: bool) {
        let (layout, count) = (&self.layout, network.controls.len());
        for k in (0..network.steps()).rev() {
            let y = &mut self.history[(k + 1) * layout.len..][..layout.len];
            let load = with_data.then(|| (-data.target_schedule[k], layout.view(self.loads.target.at(k))));
            let keep = if k + 1 < network.steps() { network.rate() } else { 0.0 };
            let rhs = Rhs { from: layout.view(y), scale: 1.0, keep, load };
            self.operators.at_mut(k).advance(layout, rhs, &[], &mut gradient[k * count..][..count], &mut self.p);
            if store {
                y.copy_from_slice(&self.p);
            }
        }
        scale(-1.0, gradient);
    }

    fn steps(&self) -> &[f64] {
        &self.history[self.layout.len..]
    }
}

impl Reduced for Transient {
    fn load(&mut self, problem: Problem) {
        self.loads = Loads::new(problem, &self.layout);
    }

    fn gradient(&mut self, problem: Problem, u: &[f64], gradient: &mut [f64]) {
        self.forward(problem, u, true);
        self.backward(problem, gradient, true, false);
    }

    fn hessian(&mut self, problem: Problem, u: &[f64], product: &mut [f64]) {
        if let Some(modal) = &mut self.modal {
            return modal.hessian(problem.network, &self.layout, &mut self.operators.at_mut(0).system, u, product);
        }
        self.forward(problem, u, false);
        self.backward(problem, product, false, false);
    }

    fn tracking(&self, problem: Problem) -> f64 {
        let (mut weighted, mut sum) = (vec![0.0; self.layout.len], self.loads.target_energy);
        for (k, y) in self.steps().chunks_exact(self.layout.len).enumerate() {
            for (weighted, target) in weighted.iter_mut().zip(self.loads.target.at(k)) {
                *weighted = -2.0 * problem.data.target_schedule[k] * target;
            }
            self.layout.add_mass(1.0, self.layout.view(y), &mut weighted);
            sum += dot(y, &weighted);
        }
        0.5 * sum
    }

    fn inflow(&self) -> &[f64] {
        &self.inflow
    }

    fn target_energy(&self) -> f64 {
        self.loads.target_energy
    }

    fn stream_state(&self, _: Problem, sink: Sink) {
        self.layout.stream(self.steps(), sink);
    }

    fn stream_adjoint(&mut self, problem: Problem, sink: Sink) {
        self.backward(problem, &mut vec![0.0; self.inflow.len()], true, true);
        self.layout.stream(self.steps(), sink);
    }
}
