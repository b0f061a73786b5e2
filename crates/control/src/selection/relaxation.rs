//! The problem of a set in which some controls are still open: a convex function below both of their alternatives.

use super::candidates::Opening;
use crate::costs::{ControlCost, CostSeries};
use crate::problem::{Constraint, Problem, Term, Variable};

/// With bounds that allow 0 at every step, and a surcharge on its price.
fn with_zero(series: &CostSeries, surcharge: f64) -> CostSeries {
    CostSeries {
        lower: series.lower.map(|bound| bound.min(0.0)),
        upper: series.upper.map(|bound| bound.max(0.0)),
        price: series.price.map(|price| price + surcharge),
        nominal: series.nominal.clone(),
    }
}

impl Problem {
    /// The problem on the controls `chosen` and then `open`, and a constant to add to its cost over so many steps.
    ///
    /// A control that `adds` to the equation is absent where it is 0. One that holds a value is absent where it has the
    /// value that its probe would have anyway, which may be any at any step.
    pub fn relaxed(&self, chosen: &[usize], open: &[usize], adds: &dyn Fn(usize) -> bool, steps: usize) -> (Self, f64) {
        let mut controls: Vec<ControlCost> = chosen.iter().map(|&c| self.controls[c]).collect();
        let mut series: Vec<CostSeries> = chosen.iter().filter_map(|&c| self.series.get(c).cloned()).collect();
        let (mut hold, mut repeat, mut constant) =
            (self.hold, self.repeat, chosen.iter().map(|&c| self.fixed_cost(c)).sum::<f64>());
        for &c in open {
            let cost = self.controls[c];
            if adds(c) {
                constant -= self.sum_over(c, steps, |cost| cost.value(0.0));
                let surcharge = self.surcharge(c, steps);
                series.extend(self.series.get(c).map(|series| with_zero(series, surcharge)));
                let (lower, upper) = (cost.lower.min(0.0), cost.upper.max(0.0));
                controls.push(ControlCost { lower, upper, price: cost.price + surcharge, ..cost });
            } else {
                (hold, repeat) = (1, None);
                constant += self.least_cost(c, steps).min(0.0);
                series.extend(self.series.get(c).map(|_| CostSeries::from(ControlCost::plain(0.0))));
                controls.push(ControlCost::plain(0.0));
            }
        }
        let renumbered = |&term: &Term| match term.variable {
            Variable::State(_) => Some(term),
            Variable::Control(c) => {
                let place = chosen.iter().chain(open).position(|&acting| acting == c)?;
                Some(Term { variable: Variable::Control(place), ..term })
            }
        };
        let is_loose = |term: &Term| matches!(term.variable, Variable::Control(c) if !adds(c) && open.contains(&c));
        let constraints = if self.has_rows_on_controls() {
            let kept = self.constraints.iter().filter(|constraint| !constraint.terms.iter().any(is_loose));
            kept.map(|own| Constraint { terms: own.terms.iter().filter_map(renumbered).collect(), ..own.clone() })
                .collect()
        } else {
            self.constraints.clone()
        };
        (Self { series, hold, repeat, sensors: self.sensors.clone(), constraints, ..Self::of(controls) }, constant)
    }

    /// For each control, the least of its own cost over so many steps.
    pub fn least_costs(&self, steps: usize) -> Vec<f64> {
        (0..self.controls.len()).map(|c| self.least_cost(c, steps)).collect()
    }

    /// For each control that may be left out, what using it costs and allows.
    pub fn openings(&self, steps: usize) -> Vec<Option<Opening>> {
        let opening = |c: usize| {
            let [lower, upper] = self.range(c, steps);
            Some(Opening { cost: (*self.fixed_costs.get(c)?)?, reach: upper.max(-lower) })
        };
        (0..self.controls.len()).map(opening).collect()
    }

    pub(super) fn fixed_cost(&self, control: usize) -> f64 {
        self.fixed_costs.get(control).copied().flatten().unwrap_or(0.0)
    }

    fn least_cost(&self, control: usize, steps: usize) -> f64 {
        self.sum_over(control, steps, |cost| cost.least(0.0)) + self.fixed_cost(control)
    }

    /// The least and the greatest value of a control at any step, with 0 between them.
    fn range(&self, control: usize, steps: usize) -> [f64; 2] {
        let costs = (0..if self.series.is_empty() { 1 } else { steps }).map(|step| self.cost_at(control, step));
        costs.fold([0.0; 2], |[lower, upper], cost| [cost.lower.min(lower), cost.upper.max(upper)])
    }

    /// The price at which a control pays its fixed cost when it is at its far bound throughout, and no more otherwise.
    fn surcharge(&self, control: usize, steps: usize) -> f64 {
        let [lower, upper] = self.range(control, steps);
        if (lower == 0.0) == (upper == 0.0) { 0.0 } else { self.fixed_cost(control) / (steps as f64 * (lower + upper)) }
    }

    fn has_rows_on_controls(&self) -> bool {
        let mut terms = self.constraints.iter().flat_map(|constraint| &constraint.terms);
        terms.any(|term| matches!(term.variable, Variable::Control(_)))
    }
}
