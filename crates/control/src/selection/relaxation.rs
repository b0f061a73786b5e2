//! The problem of a set in which some controls are still open: a convex function below both of their alternatives.

use crate::costs::{ControlCost, CostSeries};
use crate::problem::{Constraint, Problem, Term, Variable};
use netpde_common::Series;

/// With bounds that allow 0 at every step.
fn with_zero(series: &CostSeries) -> CostSeries {
    let widened = |bounds: &Series, toward: fn(f64, f64) -> f64| match bounds {
        Series::Constant(bound) => toward(*bound, 0.0).into(),
        Series::PerStep(bounds) => Series::PerStep(bounds.iter().map(|&bound| toward(bound, 0.0)).collect()),
    };
    CostSeries { lower: widened(&series.lower, f64::min), upper: widened(&series.upper, f64::max), ..series.clone() }
}

impl Problem {
    /// The problem on the controls `chosen` and then `open`, and a constant to add to its cost over so many steps.
    ///
    /// A control that `adds` to the equation is absent where it is 0. One that holds a value is absent where it has the
    /// value that its probe would have anyway, which may be any at any step.
    pub fn relaxed(&self, chosen: &[usize], open: &[usize], adds: &dyn Fn(usize) -> bool, steps: usize) -> (Self, f64) {
        let mut controls: Vec<ControlCost> = chosen.iter().map(|&c| self.controls[c]).collect();
        let mut series: Vec<CostSeries> = chosen.iter().filter_map(|&c| self.series.get(c).cloned()).collect();
        let (mut hold, mut repeat, mut constant) = (self.hold, self.repeat, 0.0);
        for &c in open {
            let cost = self.controls[c];
            if adds(c) {
                constant -= self.sum_over(c, steps, |cost| cost.value(0.0));
                series.extend(self.series.get(c).map(with_zero));
                controls.push(ControlCost { lower: cost.lower.min(0.0), upper: cost.upper.max(0.0), ..cost });
            } else {
                (hold, repeat) = (1, None);
                constant += self.sum_over(c, steps, |cost| cost.least(0.0)).min(0.0);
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
        (Self { controls, series, hold, repeat, sensors: self.sensors.clone(), constraints }, constant)
    }

    /// For each control, the least of its own cost over so many steps.
    pub fn least_costs(&self, steps: usize) -> Vec<f64> {
        (0..self.controls.len()).map(|c| self.sum_over(c, steps, |cost| cost.least(0.0))).collect()
    }

    fn has_rows_on_controls(&self) -> bool {
        let mut terms = self.constraints.iter().flat_map(|constraint| &constraint.terms);
        terms.any(|term| matches!(term.variable, Variable::Control(_)))
    }
}
