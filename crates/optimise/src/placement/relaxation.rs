//! The cost of a set in which some controls are still open: a convex function below both of their alternatives.

use crate::{ControlCost, Cost};

impl ControlCost {
    /// The least cost of one step, which may be −∞.
    fn least(&self) -> f64 {
        let best = if self.price == 0.0 { self.nominal } else { self.nominal - self.price / self.beta };
        let best = best.clamp(self.lower, self.upper);
        if best.is_finite() { self.value(best) } else { f64::NEG_INFINITY }
    }
}

impl Cost {
    /// The cost on the controls `chosen` and then `open`, and a constant to add for each step.
    ///
    /// A control that `adds` to the equation is absent where it is 0. One that holds a value is absent where it has the
    /// value that its point would have anyway, which may be any at any step.
    pub fn relaxed(&self, chosen: &[usize], open: &[usize], adds: impl Fn(usize) -> bool) -> (Self, f64) {
        let mut controls: Vec<ControlCost> = chosen.iter().map(|&c| self.controls[c]).collect();
        let (mut hold, mut constant) = (self.hold, 0.0);
        for &c in open {
            let own = self.controls[c];
            if adds(c) {
                constant -= own.value(0.0);
                controls.push(ControlCost { lower: own.lower.min(0.0), upper: own.upper.max(0.0), ..own });
            } else {
                (hold, constant) = (1, constant + own.least().min(0.0));
                controls.push(ControlCost::plain(0.0));
            }
        }
        (Self { controls, hold, sensors: self.sensors.clone(), state_bounds: self.state_bounds.clone() }, constant)
    }
}
