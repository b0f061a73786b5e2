//! What given controls cost on one model and which limits they miss, without an optimiser and its memory.

use crate::functional::{Functional, Probes};
use crate::misses::{Miss, penalty_of};
use crate::problem::{Problem, deviations};
use netpde_model::Model;

/// Costs are sums over the steps.
#[derive(Clone, Debug)]
pub struct Appraisal {
    /// The model's own tracking cost with the sensors'.
    pub tracking: f64,
    /// That of the soft rows.
    pub penalty: f64,
    /// The state at each sensor, step after step.
    pub readings: Vec<f64>,
    /// In order.
    pub misses: Vec<Miss>,
}

impl Appraisal {
    /// With its costs in another unit.
    pub fn scaled(self, factor: f64) -> Self {
        Self { tracking: factor * self.tracking, penalty: factor * self.penalty, ..self }
    }
}

/// `problem` must have no fault. With `keeps_state`, the model ends with the state of the controls `u`.
pub fn appraise(model: &mut dyn Model, problem: &Problem, u: &[f64], keeps_state: bool) -> Appraisal {
    let (u, mut exact) = (deviations(u, model.origins()), Functional::new(model));
    let exact: &mut Functional<dyn Model> = &mut exact;
    exact.adopt(problem);
    exact.keeps_state = keeps_state;
    let (missed, tracking) = (exact.missed_rows(&u), exact.tracking_cost(&u)[0]);
    let readings = exact.readings(&u, Probes::Sensors);
    if keeps_state {
        exact.replay(&u);
    }
    let (penalty, readings) = (penalty_of(&problem.constraints, &missed), exact.sensed(readings).readings);
    Appraisal { tracking: tracking.max(0.0), penalty, readings, misses: Miss::worst_of(&missed) }
}
