//! What a minimisation gives, and which of the two methods runs.
//!
//! Conjugate gradients need few products with the Hessian, but a strictly convex cost and no state bound that binds.
//! The dense method takes any problem, at one product for each unknown.

use crate::cost::{Cost, Side, deviations};
use crate::state_bounds::Watch;
use crate::{Error, FaceSolver, MOST_DENSE, Optimiser, Response, Terms};
use netpde_linalg::budget::{Budget, Status};

/// Up to this many unknowns, the dense method is cheap enough to run wherever it may be needed.
const FEW: usize = 300;
/// Measuring the error of the controls gives up after this many iterations.
const PROBE_ITERATIONS: usize = 10_000;

/// How to minimise.
pub struct Settings<'a> {
    /// The residual to reach.
    pub tolerance: f64,
    /// Controls to start from.
    pub start: Option<&'a [f64]>,
    /// Without one, conjugate gradients run.
    pub face_solver: Option<&'a mut dyn FaceSolver>,
}

/// One state bound, at one point and step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Limit {
    /// Its place in [`Cost::state_bounds`].
    pub bound: usize,
    /// One of that entry's points.
    pub point: u32,
    /// Counted from 0.
    pub step: usize,
    /// Which of its two bounds.
    pub side: Side,
}

/// Bounds that cannot all hold.
#[derive(Clone, Debug)]
pub struct Conflict {
    /// Those on the state.
    pub limits: Vec<Limit>,
    /// Those on the controls.
    pub controls: Vec<(usize, Side)>,
    /// Whatever the controls do, one of the limits is missed by at least this much.
    pub miss: f64,
    /// That miss over the size of the states there.
    pub relative_miss: f64,
}

/// Where a minimisation ended.
#[derive(Clone, Debug)]
pub struct Solution {
    /// Never `Local`.
    pub status: Status,
    /// Step after step, and always within their bounds.
    pub controls: Vec<f64>,
    /// The relative error in the optimality conditions.
    pub residual: f64,
    /// Whether it was round-off that stopped it, and not the budget.
    pub stalled: bool,
    /// The state bounds that bind, each with what the cost would fall by for each unit that it gave way.
    pub binding: Vec<(Limit, f64)>,
    /// Set where the status is `Infeasible`.
    pub conflict: Option<Conflict>,
}

impl<R: Response + 'static> Optimiser<R> {
    /// Minimises the tracking cost plus `cost`, which must have passed its check.
    pub fn minimise(&mut self, cost: &Cost, settings: Settings, budget: &mut Budget) -> Result<Solution, Error> {
        // All models share one copy of the methods, which keeps the WebAssembly small.
        (self as &mut Optimiser<dyn Response>).choose_method(cost, settings, budget)
    }
}

impl Optimiser<dyn Response> {
    fn choose_method(&mut self, cost: &Cost, settings: Settings, budget: &mut Budget) -> Result<Solution, Error> {
        self.adopt(cost);
        self.speed_up();
        let (n, tolerance, origins) = (self.hold.unknowns(), settings.tolerance, self.response().origins());
        let start = settings.start.map_or_else(|| vec![0.0; n], |start| self.hold.firsts(&deviations(start, origins)));
        let least = self.response().least_curvature();
        let is_definite = least.iter().zip(&cost.controls).all(|(least, own)| least + own.beta > 0.0);
        let is_well_posed = least.iter().all(|&least| least > 0.0) || settings.face_solver.is_some();
        let is_curved = is_definite || self.impulse_with(cost)[..cost.controls.len()].iter().all(|&entry| entry > 0.0);
        if is_curved && (n > FEW || (is_definite && cost.state_bounds.is_empty())) {
            // Where the dense method can take over, iterations get about what that would cost.
            let may_hand_over = !is_well_posed && n <= MOST_DENSE;
            let (most, probes) = if may_hand_over { (50 + n, 50 + n) } else { (usize::MAX, PROBE_ITERATIONS) };
            let outcome = budget.capped(most, |budget| self.iterate(cost, &start, settings, probes, budget));
            let is_final = match &outcome {
                Ok(solution) if solution.status == Status::Optimal => self.keeps_state_bounds(cost, &solution.controls),
                _ => budget.spent() || (!may_hand_over && cost.state_bounds.is_empty()),
            };
            if is_final {
                return outcome;
            }
        }
        self.solve_densely(cost, &start, tolerance, budget)
    }

    fn keeps_state_bounds(&mut self, cost: &Cost, u: &[f64]) -> bool {
        if cost.state_bounds.is_empty() {
            return true;
        }
        let (watch, response) = (Watch::new(&cost.state_bounds), self.respond(u));
        watch.violations(response, &response.read(&watch.points(), Terms::All)).is_empty()
    }

    /// The solution with the unknowns `x`, before anything is said of state bounds.
    pub(crate) fn solution(
        &self,
        cost: &Cost,
        x: &[f64],
        status: Status,
        residual: f64,
        budget: &mut Budget,
    ) -> Solution {
        let controls = cost.values_of(&self.hold.spread(x), self.response().origins());
        let stalled = status == Status::Stopped && !budget.spent();
        Solution { status, controls, residual, stalled, binding: Vec::new(), conflict: None }
    }
}
