//! What a minimisation gives.

use crate::problem::Side;
use crate::rows::Row;
use netpde_common::budget::{Reason, Status};

/// What found the controls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Conjugate gradients, or the caller's face solver, within a primal-dual active set method.
    Krylov,
    /// The dual active set method on dense matrices.
    ActiveSet,
    /// The dual simplex method of HiGHS.
    Simplex,
    /// An interior point method, through the time stages or on sparse rows.
    InteriorPoint,
}

/// A Farkas certificate: limits that cannot all hold.
#[derive(Clone, Debug)]
pub struct Farkas {
    /// Those of the constraints, in order, each with its factor in the proof.
    pub rows: Vec<(Row, f64)>,
    /// Those on the controls, each with the first step at which it takes part.
    pub controls: Vec<(usize, Side, usize)>,
    /// Whatever the controls do, one of the rows is missed by at least this much.
    pub miss: f64,
    /// That miss over the size of the values there.
    pub relative_miss: f64,
    /// Whether the solution's controls are those that miss the rows by the least sum.
    pub has_least_miss: bool,
}

/// A row that the optimum just keeps.
#[derive(Clone, Copy, Debug)]
pub struct Binding {
    /// Which one.
    pub row: Row,
    /// What the cost would fall by for each unit that it gave way.
    pub shadow_price: f64,
    /// The number of rows that bind as one, itself among them. Each has an equal share of their joint shadow price.
    pub twins: usize,
}

/// Where a minimisation ended.
#[derive(Clone, Debug)]
pub struct Solution {
    /// `Local` only where no proof was asked for.
    pub status: Status,
    /// Set where the status is `Stopped`.
    pub reason: Option<Reason>,
    /// The one that the controls come from.
    pub method: Method,
    /// Step after step, and always within their bounds.
    pub controls: Vec<f64>,
    /// The relative error in the optimality conditions.
    pub residual: f64,
    /// In order.
    pub binding: Vec<Binding>,
    /// The groups of constraints whose rows bind as one at some step.
    pub twins: Vec<Vec<usize>>,
    /// Set where the status is `Infeasible`.
    pub farkas: Option<Farkas>,
    /// The hard row that a stopped answer misses most, with its excess.
    pub worst_miss: Option<(Row, f64)>,
}

impl Solution {
    /// The same controls without any claim, for a caller that had more to do.
    pub fn stopped(self, reason: Reason) -> Self {
        Self {
            status: Status::Stopped,
            reason: Some(reason),
            binding: Vec::new(),
            twins: Vec::new(),
            farkas: None,
            ..self
        }
    }
}
