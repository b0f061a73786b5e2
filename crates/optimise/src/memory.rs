//! A response, with what is worth remembering about it from one solve to the next.

use crate::cost::{Cost, deviations};
use crate::gauge::largest_over_steps;
use crate::hold::Hold;
use crate::observed::{Observed, Sensed};
use crate::response::{Pulls, Response};
use netpde_linalg::budget::Budget;
use netpde_linalg::vector::{dot, greater};
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// Up to this many unknowns, repeated solves get a dense Hessian.
const DENSE_CONTROLS: usize = 256;
/// The most entries in the rows that are kept.
const KEPT_ROW_ENTRIES: usize = 1 << 24;
/// A control counts as no smaller than this share of the move that the terms of its gradient would call for.
const SHARE_OF_TERMS: f64 = 1e-3;
/// Nor than this share of the largest control around it.
const SHARE_OF_LARGEST: f64 = 1e-10;

/// Minimises costs over one response, any number of times. Its methods take controls, and its parts work on `hold`'s
/// unknowns.
pub struct Optimiser<R: ?Sized> {
    pub(crate) hold: Hold,
    /// The tracking cost's gradient where all deviations are 0, which new costs of the controls leave alone.
    at_zero: Option<Vec<f64>>,
    /// The Hessian's product with an impulse at every control in the first block.
    impulse: Vec<f64>,
    dense_hessian: Option<Rc<Vec<f64>>>,
    /// Hessian products so far. The dense Hessian is formed once they have cost as much as it does.
    products: usize,
    /// The derivative of the reading at a point and a step by the controls at each step.
    rows: BTreeMap<(u32, usize), Vec<f64>>,
    pub(crate) observed: Observed<R>,
}

impl<R: Response> Optimiser<R> {
    /// Does no work yet.
    pub fn new(response: R) -> Self {
        Self {
            hold: Hold { controls: response.origins().len(), steps: response.steps(), length: 1 },
            observed: Observed::new(response),
            at_zero: None,
            impulse: Vec::new(),
            dense_hessian: None,
            products: 0,
            rows: BTreeMap::new(),
        }
    }
}

impl<R: Response + ?Sized> Optimiser<R> {
    /// Its states are those of the last call of [`respond`](Self::respond) only until the next other call.
    pub fn response(&self) -> &R {
        self.observed.response()
    }

    /// For work that spoils the kept states.
    pub fn spoil_states(&mut self) -> &mut R {
        self.observed.spoil_states()
    }

    /// For a change of sources, targets, origins or levels. The Hessian must stay as it is.
    pub fn change_data(&mut self) -> &mut R {
        self.at_zero = None;
        self.observed.change_data()
    }

    /// Takes the sensors and the hold of `cost`, for the calls that follow.
    pub fn adopt(&mut self, cost: &Cost) {
        let (hold, (new_gradient, new_hessian)) =
            (Hold { length: cost.hold.min(self.hold.steps), ..self.hold }, self.observed.set_sensors(&cost.sensors));
        self.at_zero.take_if(|_| new_gradient || hold != self.hold);
        if new_hessian || hold != self.hold {
            (self.hold, self.impulse, self.dense_hessian, self.products) = (hold, Vec::new(), None, 0);
        }
    }

    /// Lets convolutions give the sensors' readings where that pays over a whole solve, and tells whether they do.
    pub fn speed_up(&mut self) -> bool {
        self.observed.speed_up();
        self.convolves()
    }

    /// Whether the tracking cost and its gradient need no states.
    pub fn convolves(&self) -> bool {
        self.observed.has_kernel()
    }

    /// The response, with the states of the controls `u`.
    pub fn respond(&mut self, u: &[f64]) -> &R {
        self.observed.respond(&deviations(u, self.response().origins()))
    }

    /// What the sensors make of the controls `u`.
    pub fn sense(&mut self, u: &[f64]) -> Sensed {
        self.observed.sense(&deviations(u, self.response().origins()))
    }

    /// The gradient of the tracking cost at the controls `u`, sensors included.
    pub fn tracking_gradient(&mut self, u: &[f64]) -> Vec<f64> {
        self.observed.gradient(&deviations(u, self.response().origins()))
    }

    /// Gives `work` the response with the states of the controls `u`, which it may spoil, and the sensors' pulls.
    pub fn with_pulls<T>(&mut self, u: &[f64], work: impl FnOnce(&mut R, Pulls) -> T) -> T {
        let (values, points) =
            (self.observed.pulls(&deviations(u, self.response().origins())), self.observed.points.clone());
        self.respond(u);
        work(self.spoil_states(), Pulls { points: &points, values: &values })
    }

    /// For each control, a size below which its value is round-off of the terms that make up its gradient near `u`.
    pub fn least_sizes(&mut self, cost: &Cost, u: &[f64]) -> Vec<f64> {
        let x = self.hold.firsts(&deviations(u, self.response().origins()));
        self.floors(cost, &x)
    }

    /// `least_sizes` at the unknowns `x`.
    pub(crate) fn floors(&mut self, cost: &Cost, x: &[f64]) -> Vec<f64> {
        let (count, curvature, origins) =
            (self.hold.controls, self.impulse_with(cost), self.response().origins().to_vec());
        let terms = largest_over_steps(&self.gradient_terms(x), count);
        let largest = self.response().largest_around(&largest_over_steps(x, count));
        let floor = |c: usize| {
            let own = &cost.controls[c];
            let draw = if own.nominal == 0.0 { 0.0 } else { own.beta * (own.nominal - origins[c]).abs() };
            let by_terms = if terms[c] > 0.0 { (terms[c] + draw) / curvature[c] } else { 0.0 };
            greater(SHARE_OF_TERMS * by_terms, SHARE_OF_LARGEST * largest[c])
        };
        (0..count).map(floor).collect()
    }

    pub(crate) fn gradient_terms(&mut self, x: &[f64]) -> Vec<f64> {
        self.hold.gather(self.observed.gradient_terms(&self.hold.spread(x)))
    }

    pub(crate) fn gradient_at(&mut self, x: &[f64]) -> Vec<f64> {
        let is_zero = x.iter().all(|&deviation| deviation == 0.0);
        if let Some(gradient) = self.at_zero.as_ref().filter(|_| is_zero) {
            return gradient.clone();
        }
        let gradient = self.hold.gather(self.observed.gradient(&self.hold.spread(x)));
        if is_zero {
            self.at_zero = Some(gradient.clone());
        }
        gradient
    }

    /// Nearly `gradient_at`, where `x` is 0 and that is not known yet. It serves only to find a start.
    pub(crate) fn estimate_gradient_at(&mut self, x: &[f64]) -> Option<Vec<f64>> {
        let is_due = self.at_zero.is_none() && x.iter().all(|&deviation| deviation == 0.0);
        Some(self.hold.gather(is_due.then(|| self.observed.estimate_gradient())??))
    }

    /// See [`Response::allow_error`].
    pub(crate) fn allow_error(&mut self, error: f64) -> bool {
        self.dense_hessian.is_none() && self.observed.allow_error(error)
    }

    pub(crate) fn hessian(&mut self, x: &[f64]) -> Vec<f64> {
        if let Some(hessian) = &self.dense_hessian {
            return hessian.chunks_exact(x.len()).map(|row| dot(row, x)).collect();
        }
        self.products += 1;
        self.hold.gather(self.observed.hessian(&self.hold.spread(x)))
    }

    /// The Hessian's product with 1 at the entries `on`.
    fn columns(&mut self, on: Range<usize>) -> Vec<f64> {
        self.hessian(&(0..self.hold.unknowns()).map(|i| f64::from(on.contains(&i))).collect::<Vec<_>>())
    }

    /// The impulse response of the whole cost's Hessian. Its first block stands in for the Hessian's diagonal.
    pub(crate) fn impulse_with(&mut self, cost: &Cost) -> Vec<f64> {
        if self.impulse.is_empty() && self.hold.controls > 0 {
            // It only scales and preconditions.
            self.observed.allow_error(1e-3);
            self.impulse = self.columns(0..self.hold.controls);
            self.observed.allow_error(0.0);
        }
        let mut impulse = self.impulse.clone();
        for (entry, own) in impulse.iter_mut().zip(&cost.controls) {
            *entry = entry.abs() + self.hold.length as f64 * own.beta;
        }
        impulse
    }

    /// The tracking cost's Hessian. `None` if the budget runs out first.
    pub(crate) fn dense_hessian(&mut self, budget: &mut Budget) -> Option<Rc<Vec<f64>>> {
        if self.dense_hessian.is_none() {
            let (n, mut entries) = (self.hold.unknowns(), Vec::with_capacity(self.hold.unknowns().pow(2)));
            for i in 0..n {
                entries.extend((!budget.spent()).then(|| self.columns(i..i + 1))?);
                (0..i).for_each(|j| entries[i * n + j] = entries[j * n + i]);
            }
            self.dense_hessian = Some(entries.into());
        }
        self.dense_hessian.clone()
    }

    pub(crate) fn form_hessian_if_due(&mut self, budget: &mut Budget) {
        if (1..=self.products.min(DENSE_CONTROLS)).contains(&self.hold.unknowns()) {
            self.dense_hessian(budget);
        }
    }

    /// The derivative of the reading at a point and a step by the unknowns.
    #[inline(never)]
    pub(crate) fn row(&mut self, point: u32, step: usize) -> Vec<f64> {
        let Hold { controls, steps, .. } = self.hold;
        // In a time-invariant model, the row of the last step holds those of all others.
        let known = if self.response().is_time_invariant() { steps - 1 } else { step };
        if self.rows.len() * controls * steps > KEPT_ROW_ENTRIES {
            self.rows.clear();
        }
        let row = self.rows.entry((point, known)).or_insert_with(|| {
            let values: Vec<f64> = (0..steps).map(|k| f64::from(k == known)).collect();
            self.observed.pull_back(Pulls { points: &[point], values: &values })
        });
        let mut shifted = row[(known - step) * controls..].to_vec();
        shifted.resize(row.len(), 0.0);
        self.hold.gather(shifted)
    }
}
