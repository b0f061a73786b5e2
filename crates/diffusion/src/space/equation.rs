//! What the steady and the transient equation both offer.

use super::Forcing;
use netpde_common::budget::Budget;
use netpde_model::{AdjointSource, Surrogate};
use std::rc::Rc;

/// Takes an array of mesh size piece by piece, in node order.
pub type Sink<'a> = &'a mut dyn FnMut(&[f64]);

/// A tracking cost below this share of the terms of its expanded square is summed again, from differences.
pub(crate) const CANCELLED: f64 = 1e-5;

/// Controls are listed step after step. Costs and gradients are sums over the steps, without the factor τ. Methods without
/// a comment are those of [`netpde_model`], with vertices for probes.
pub(crate) trait Equation {
    /// Takes in a new source, target and initial state.
    fn load(&mut self, forcing: Rc<Forcing>);
    /// A copy that shares its factors, for other data.
    fn duplicate(&self) -> Option<Box<dyn Equation>> {
        None
    }
    fn simulate(&mut self, u: &[f64]);
    fn read(&self, vertices: &[u32]) -> Vec<f64>;
    fn observe(&mut self, u: &[f64], vertices: &[u32]) -> Vec<f64>;
    fn product(&mut self, change: &[f64], vertices: &[u32]) -> Vec<f64>;
    /// The adjoint state's value at a Neumann control, and the flux that it sends into a Dirichlet control.
    fn transpose_product(&mut self, source: AdjointSource) -> Vec<f64>;
    fn gradient(&mut self, source: AdjointSource) -> Vec<f64>;
    fn hessian_product(&mut self, change: &[f64], vertices: &[u32], weights: &[f64]) -> Vec<f64>;
    fn reduced_order_model(&mut self, _error: f64, _is_probed: bool) -> Option<Box<dyn Surrogate + '_>> {
        None
    }
    fn quick_impulse_responses(&mut self, _vertices: &[u32], _budget: &mut Budget) -> Option<Vec<f64>> {
        None
    }
    fn is_at_rest(&self) -> bool {
        false
    }
    /// About those of one solve.
    fn operations(&self) -> f64;
    /// For each control.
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
    fn stream_adjoint(&mut self, source: AdjointSource, sink: Sink);
}
