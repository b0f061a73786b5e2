//! The tracking cost as a function of the controls alone.

use crate::problem::{Data, Network};

/// Takes an array of mesh size piece by piece, in node order.
pub type Sink<'a> = &'a mut dyn FnMut(&[f64]);

#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub network: &'a Network,
    pub data: &'a Data,
}

/// Controls are listed step after step. Costs and gradients are sums over the steps, without the factor τ.
pub(crate) trait Reduced {
    /// Takes in a new source, target and initial state.
    fn load(&mut self, problem: Problem);
    /// Solves the state and the adjoint equation, and keeps the state.
    fn gradient(&mut self, problem: Problem, u: &[f64], gradient: &mut [f64]);
    /// The same with all data at 0. It spoils the kept state.
    fn hessian(&mut self, problem: Problem, u: &[f64], product: &mut [f64]);
    /// ½‖y − target‖² of the kept state.
    fn tracking(&self, problem: Problem) -> f64;
    /// The flux into the network at each control, for the kept state.
    fn inflow(&self) -> &[f64];
    /// ‖target‖².
    fn target_energy(&self) -> f64;
    fn stream_state(&self, problem: Problem, sink: Sink);
    /// It spoils the kept state.
    fn stream_adjoint(&mut self, problem: Problem, sink: Sink);
}
