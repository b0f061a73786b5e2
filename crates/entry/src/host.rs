//! What a caller provides while an entry point runs.

use netpde_common::budget::{self, Budget, Observer};
use netpde_solvers::highs::Access;
use serde::{Deserialize, Serialize};
use tsify::Tsify;

/// The caller's side of a running entry point.
pub trait Host {
    /// Seconds since the call began.
    fn seconds(&self) -> f64;
    /// Hears of each iteration. `false` stops the solve.
    fn proceed(&self, iteration: usize, value: f64) -> bool;
    /// Asked between iterations. `false` stops the solve.
    fn is_wanted(&self) -> bool {
        true
    }
    /// The same where there is no answer to stop with yet. `true` ends the call without one.
    fn is_abandoned(&self) -> bool {
        false
    }
    /// The way to HiGHS.
    fn highs(&self) -> Access<'_> {
        Access::Absent
    }
    /// Writes the values of the caller's function with this number, at `shares` of the way along `edge`.
    fn sample(&self, function: u32, edge: usize, time: f64, shares: &[f64], values: &mut [f64]);
    /// Starts the one array that is too large to be held twice, and so is no part of the reply.
    fn begin(&self, len: usize);
    /// Continues that array.
    fn append(&self, values: &[f64]);
}

/// Lends a host to the numerical crates.
pub(crate) struct Lent<'a>(pub &'a dyn Host);

impl Observer for Lent<'_> {
    fn seconds(&mut self) -> f64 {
        self.0.seconds()
    }
    fn proceed(&mut self, iteration: usize, value: f64) -> bool {
        self.0.proceed(iteration, value)
    }
    fn is_wanted(&mut self) -> bool {
        self.0.is_wanted()
    }
}

/// When an iterative method ends. Each method has its own defaults.
#[derive(Clone, Copy, Default, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Limits {
    #[tsify(optional)]
    pub(crate) tolerance: Option<f64>,
    #[tsify(optional)]
    pub(crate) max_iterations: Option<f64>,
    /// In seconds.
    #[tsify(optional)]
    pub(crate) time_limit: Option<f64>,
}

impl Limits {
    /// Runs `method` within these limits or else the default ones, and gives its history too.
    pub(crate) fn run<T>(
        self,
        host: &dyn Host,
        iterations: usize,
        seconds: f64,
        method: impl FnOnce(&mut Budget) -> T,
    ) -> (T, Vec<f64>) {
        let (iterations, observer) = (self.max_iterations.map_or(iterations, |most| most as usize), &mut Lent(host));
        let mut budget = Budget::new(observer, iterations, self.time_limit.unwrap_or(seconds));
        (method(&mut budget), budget.history)
    }
}

/// How a solve ended.
#[derive(Clone, Copy, Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub enum Status {
    /// Proved to be the best.
    Optimal,
    /// Converged, without a proof.
    Local,
    /// A limit came first.
    Stopped,
    /// Proved to have no solution.
    Infeasible,
}

/// Why a solve has the status `stopped`.
#[derive(Clone, Copy, Serialize, Tsify)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Reason {
    Time,
    Iterations,
    Interrupted,
    RoundOff,
}

impl From<budget::Reason> for Reason {
    fn from(reason: budget::Reason) -> Self {
        match reason {
            budget::Reason::Time => Self::Time,
            budget::Reason::Iterations => Self::Iterations,
            budget::Reason::Interrupted => Self::Interrupted,
            budget::Reason::RoundOff => Self::RoundOff,
        }
    }
}

impl From<budget::Status> for Status {
    fn from(status: budget::Status) -> Self {
        match status {
            budget::Status::Optimal => Self::Optimal,
            budget::Status::Local => Self::Local,
            budget::Status::Stopped => Self::Stopped,
            budget::Status::Infeasible => Self::Infeasible,
        }
    }
}
