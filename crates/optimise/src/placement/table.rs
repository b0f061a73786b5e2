//! Controls that only add to the equation. Each set of them is a part of one dense problem.

use super::{Assessment, Candidates};
use crate::dense::{Part, Quadratic};
use crate::{Cost, Error, MOST_DENSE, Optimiser, Response, largest_over_steps};
use netpde_linalg::budget::Budget;
use netpde_linalg::qp::{Outcome, Verdict};

/// The residual of each solve. The error of a cost is about its square.
const TOLERANCE: f64 = 1e-9;
/// The round-off of a cost, over the tracking cost without controls.
const NOISE: f64 = 1e-12;

/// The candidates of a model whose controls all have an origin of 0, where they are absent.
pub struct Table<'a> {
    optimiser: &'a mut Optimiser<dyn Response>,
    whole: Quadratic,
    cost: &'a Cost,
    /// `cost` without its sensors, which `whole` has taken in.
    bare: Cost,
    /// The tracking cost without controls.
    idle: f64,
}

impl<'a> Table<'a> {
    /// `idle` is the tracking cost without controls. `None` where the table is too large, or the budget runs out.
    pub fn new(
        optimiser: &'a mut Optimiser<dyn Response>,
        cost: &'a Cost,
        idle: f64,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Error> {
        optimiser.adopt(cost);
        if optimiser.hold.unknowns() > MOST_DENSE {
            return Ok(None);
        }
        optimiser.speed_up();
        let bare = Cost { sensors: Vec::new(), ..cost.clone() };
        Ok(optimiser.quadratic(cost, budget)?.map(|whole| Self { optimiser, whole, cost, bare, idle }))
    }
}

impl Candidates for Table<'_> {
    fn count(&self) -> usize {
        self.cost.controls.len()
    }

    fn assess(&mut self, chosen: &[usize], open: &[usize], budget: &mut Budget) -> Result<Assessment, Error> {
        let ((cost, constant), acting) = (self.bare.relaxed(chosen, open, |_| true), [chosen, open].concat());
        let constant = self.idle + constant * self.optimiser.hold.steps as f64;
        let mut part = Part::new(self.optimiser, &self.whole, &cost, &acting);
        let Outcome { x, verdict, .. } = part.minimise(&vec![0.0; part.unknowns()], TOLERANCE, budget);
        match verdict {
            Verdict::Optimal(_) => {
                Ok(Assessment::solved(constant + part.value(&x), largest_over_steps(&x, acting.len())))
            }
            Verdict::Infeasible(..) => Ok(Assessment::infeasible()),
            Verdict::Unbounded(ray) => Err(part.blame(&ray, &acting)),
            Verdict::Open => Ok(Assessment::unknown()),
        }
    }

    fn work(&self, controls: usize) -> f64 {
        let n = (controls * self.optimiser.hold.blocks()) as f64;
        let is_boxed = self.cost.controls.iter().any(|own| own.lower.is_finite() || own.upper.is_finite());
        let algebra = 1e-5 + 2e-6 * n + 2e-8 * n * n + n.powi(3) * if is_boxed { 1.5e-9 } else { 2e-10 };
        if self.cost.state_bounds.is_empty() { algebra } else { 4.0 * algebra + 8.0 * self.optimiser.response().work() }
    }

    fn noise(&self) -> f64 {
        NOISE * self.idle
    }

    fn lower_quadratic(&self) -> Option<(f64, [Vec<f64>; 3])> {
        let (hold, n) = (self.optimiser.hold, self.count());
        (hold.blocks() == 1).then(|| {
            let (mut hessian, mut gradient, zeros) =
                (self.whole.hessian.to_vec(), self.whole.gradient.clone(), vec![0.0; n]);
            hessian.iter_mut().step_by(n + 1).zip(hold.curvatures(self.cost)).for_each(|(entry, own)| *entry += own);
            hold.add_slopes(self.cost, &zeros, &zeros, &mut gradient);
            let constants = self.cost.controls.iter().map(|own| hold.steps as f64 * own.value(0.0)).collect();
            (self.idle, [hessian, gradient, constants])
        })
    }
}
