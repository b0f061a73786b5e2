//! The controls' own costs and bounds: at each step, and for each unknown.

use crate::problem::Problem;
use netpde_common::Series;
use netpde_linalg::vector::{greater, lesser};
use netpde_model::Parametrisation;
use std::borrow::Cow;

/// The cost ½·beta·(u − nominal)² + price·u of one control, and its bounds, at one step.
#[derive(Clone, Copy, Debug)]
pub struct ControlCost {
    /// The Tikhonov weight, at least 0.
    pub beta: f64,
    /// The value that beta draws it to.
    pub nominal: f64,
    /// Of one unit.
    pub price: f64,
    /// It may be −∞.
    pub lower: f64,
    /// It may be ∞.
    pub upper: f64,
}

/// The terms of a [`ControlCost`] that may change from step to step.
#[derive(Clone, Debug)]
pub struct CostSeries {
    /// The value that beta draws it to.
    pub nominal: Series,
    /// Of one unit.
    pub price: Series,
    /// It may be −∞.
    pub lower: Series,
    /// It may be ∞.
    pub upper: Series,
}

impl ControlCost {
    /// ½·beta·u², without bounds.
    pub fn plain(beta: f64) -> Self {
        Self { beta, nominal: 0.0, price: 0.0, lower: f64::NEG_INFINITY, upper: f64::INFINITY }
    }

    pub(crate) fn value(&self, u: f64) -> f64 {
        0.5 * self.beta * (u - self.nominal).powi(2) + self.price * u
    }

    /// The derivative at `origin` + `deviation`.
    #[inline]
    pub(crate) fn slope(&self, deviation: f64, origin: f64) -> f64 {
        self.beta * deviation + (self.beta * (origin - self.nominal) + self.price)
    }

    /// The least of its cost plus slope·u within its bounds, which may be −∞.
    pub(crate) fn least(&self, slope: f64) -> f64 {
        let price = self.price + slope;
        let best = if price == 0.0 { self.nominal } else { self.nominal - price / self.beta };
        let best = best.clamp(self.lower, self.upper);
        if best.is_finite() { self.value(best) + slope * best } else { f64::NEG_INFINITY }
    }

    /// The value that `deviation` stands for. One that rests at a bound gets that bound exactly.
    fn control(&self, deviation: f64, origin: f64) -> f64 {
        if deviation <= self.lower - origin {
            self.lower
        } else if deviation >= self.upper - origin {
            self.upper
        } else {
            (origin + deviation).clamp(self.lower, self.upper)
        }
    }
}

impl CostSeries {
    pub(crate) fn fits(&self, steps: usize) -> bool {
        [&self.nominal, &self.price, &self.lower, &self.upper].iter().all(|series| series.fits(steps))
    }
}

impl From<ControlCost> for CostSeries {
    fn from(ControlCost { nominal, price, lower, upper, .. }: ControlCost) -> Self {
        Self { nominal: nominal.into(), price: price.into(), lower: lower.into(), upper: upper.into() }
    }
}

impl Problem {
    /// That of a control at a step.
    #[inline]
    pub fn cost_at(&self, control: usize, step: usize) -> ControlCost {
        let constant = self.controls[control];
        let Some(series) = self.series.get(control) else { return constant };
        let [nominal, price, lower, upper] =
            [&series.nominal, &series.price, &series.lower, &series.upper].map(|series| series.at(step));
        ControlCost { beta: constant.beta, nominal, price, lower, upper }
    }

    /// Those of a control at all steps.
    pub fn series_of(&self, control: usize) -> CostSeries {
        self.series.get(control).cloned().unwrap_or_else(|| self.controls[control].into())
    }

    /// Those of all controls, step after step.
    pub(crate) fn step_costs(&self, steps: usize) -> impl Iterator<Item = ControlCost> {
        (0..steps).flat_map(move |step| (0..self.controls.len()).map(move |control| self.cost_at(control, step)))
    }

    /// The cost of each unknown for one of its steps, up to a constant that is at least 0: the mean of its prices and of
    /// its nominal values, within its tightest bounds. The list repeats, since without series one block stands for all.
    pub(crate) fn unknown_costs(&self, unknowns: Parametrisation) -> Cow<'_, [ControlCost]> {
        if self.series.is_empty() {
            return Cow::Borrowed(&self.controls);
        }
        let (mut means, mut counts) = (Vec::<ControlCost>::new(), vec![0.0; unknowns.blocks()]);
        for step in 0..unknowns.steps {
            let first = unknowns.unknown(0, step);
            let count = &mut counts[first / unknowns.controls];
            *count += 1.0;
            for control in 0..unknowns.controls {
                let cost = self.cost_at(control, step);
                let Some(mean) = means.get_mut(first + control) else {
                    means.push(cost);
                    continue;
                };
                // A running mean keeps equal values exactly.
                mean.nominal += (cost.nominal - mean.nominal) / *count;
                mean.price += (cost.price - mean.price) / *count;
                (mean.lower, mean.upper) = (greater(mean.lower, cost.lower), lesser(mean.upper, cost.upper));
            }
        }
        Cow::Owned(means)
    }

    /// Each value of `u` with its cost.
    fn priced<'a>(&'a self, u: &'a [f64]) -> impl Iterator<Item = (f64, ControlCost)> {
        u.iter().copied().zip(self.step_costs(u.len() / self.controls.len().max(1)))
    }

    /// The cost of the controls `u`, and the sum of its terms' magnitudes.
    pub fn control_cost(&self, u: &[f64]) -> [f64; 2] {
        let values = self.priced(u).map(|(u, cost)| cost.value(u));
        values.fold([0.0; 2], |[sum, size], value| [sum + value, size + value.abs()])
    }

    /// Adds the gradient of that cost.
    pub fn add_gradient(&self, u: &[f64], gradient: &mut [f64]) {
        gradient.iter_mut().zip(self.priced(u)).for_each(|(gradient, (u, cost))| *gradient += cost.slope(0.0, u));
    }

    /// The sum over so many steps of what `term` makes of a control's cost.
    pub(crate) fn sum_over(&self, control: usize, steps: usize, term: fn(&ControlCost) -> f64) -> f64 {
        if self.series.is_empty() {
            return steps as f64 * term(&self.controls[control]);
        }
        (0..steps).map(|step| term(&self.cost_at(control, step))).sum()
    }

    /// The controls at each step that the unknowns `x` stand for.
    pub(crate) fn values_of(&self, unknowns: Parametrisation, origins: &[f64], x: &[f64]) -> Vec<f64> {
        let costs = self.unknown_costs(unknowns);
        let each = x.iter().zip(costs.iter().cycle()).zip(origins.iter().cycle());
        let values: Vec<f64> = each.map(|((&deviation, cost), &origin)| cost.control(deviation, origin)).collect();
        unknowns.spread(&values).into_owned()
    }

    /// The bounds on the unknowns.
    pub(crate) fn bounds(&self, unknowns: Parametrisation, origins: &[f64]) -> [Vec<f64>; 2] {
        let costs = self.unknown_costs(unknowns);
        let each = costs.iter().zip(origins.iter().cycle());
        let (lower, upper): (Vec<f64>, Vec<f64>) =
            each.map(|(cost, origin)| (cost.lower - origin, cost.upper - origin)).unzip();
        [lower, upper].map(|bounds| bounds.repeat(unknowns.unknowns() / costs.len().max(1)))
    }

    /// The curvature that the controls' costs give each unknown.
    pub(crate) fn curvatures(&self, unknowns: Parametrisation) -> Vec<f64> {
        unknowns.spans().zip(self.controls.iter().cycle()).map(|(span, cost)| span * cost.beta).collect()
    }

    /// Adds the gradient of the controls' costs at the unknowns `x`.
    pub(crate) fn add_slopes(&self, unknowns: Parametrisation, origins: &[f64], x: &[f64], gradient: &mut [f64]) {
        let costs = self.unknown_costs(unknowns);
        let each = unknowns.spans().zip(costs.iter().cycle().zip(origins.iter().cycle()));
        for ((gradient, &x), (span, (cost, &origin))) in gradient.iter_mut().zip(x).zip(each) {
            *gradient += span * cost.slope(x, origin);
        }
    }
}
