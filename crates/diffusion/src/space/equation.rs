//! What the steady and the transient equation both offer.

use super::Forcing;
use netpde_optimise::{Pulls, Terms};
use std::rc::Rc;

/// Takes an array of mesh size piece by piece, in node order.
pub type Sink<'a> = &'a mut dyn FnMut(&[f64]);

/// A tracking cost below this share of the terms of its expanded square is summed again, from differences.
pub(crate) const CANCELLED: f64 = 1e-5;

/// Controls are listed step after step. Costs and gradients are sums over the steps, without the factor τ.
pub(crate) trait Equation {
    /// Takes in a new source, target and initial state.
    fn load(&mut self, forcing: Rc<Forcing>);
    /// Solves the state equation. With all terms, it keeps the state.
    fn respond(&mut self, u: &[f64], terms: Terms);
    /// The last response at some vertices, step after step.
    fn read(&self, vertices: &[u32], terms: Terms) -> Vec<f64>;
    /// Solves the adjoint equation. The gradient is its value at a flux control, and the flux that it sends into a value
    /// control.
    fn transpose(&mut self, misfit: Option<Terms>, pulls: Pulls, gradient: &mut [f64]);
    /// See [`netpde_optimise::Response::allow_error`].
    fn allow_error(&mut self, _error: f64, _is_read: bool) -> bool {
        false
    }
    /// See [`netpde_optimise::Response::estimate_gradient`].
    fn estimate_gradient(&mut self) -> Option<Vec<f64>> {
        None
    }
    /// See [`netpde_optimise::Response::quick_impulse`].
    fn quick_impulse(&mut self, _control: usize, _vertices: &[u32]) -> Option<Vec<f64>> {
        None
    }
    /// See [`netpde_optimise::Response::is_at_rest`].
    fn is_at_rest(&self) -> bool {
        false
    }
    /// See [`netpde_optimise::Response::work`].
    fn work(&self) -> f64;
    /// See [`netpde_optimise::Response::least_curvature`].
    fn least_curvature(&self) -> &[f64];
    /// ½∫weight·(y − target)² of the kept state, and the size of its terms.
    fn tracking(&self) -> [f64; 2];
    /// The flux into the network at each control, for the kept state.
    fn inflow(&self) -> &[f64];
    /// Shows the kept state at the vertices, step after step.
    fn visit_vertices(&self, visit: Sink);
    /// `false` where an edge's interior overflows although the tracking cost did not.
    fn stream_state(&self, sink: Sink) -> bool;
    /// It spoils the kept state.
    fn stream_adjoint(&mut self, pulls: Pulls, sink: Sink);
}
