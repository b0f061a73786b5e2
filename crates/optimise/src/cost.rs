//! What is to be minimised beside a model's own tracking cost, and within which bounds.

use crate::Error;

/// Which of two bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// The least value.
    Lower,
    /// The greatest value.
    Upper,
}

/// The cost ½·beta·(u − nominal)² + price·u of one control, and its bounds, at every step.
#[derive(Clone, Copy, Debug)]
pub struct ControlCost {
    /// At least 0.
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

/// The cost ½·weight·(y − target)² at one point.
#[derive(Clone, Debug, PartialEq)]
pub struct Sensor {
    /// As the model numbers them.
    pub point: u32,
    /// At least 0.
    pub weight: f64,
    /// One value a step.
    pub target: Vec<f64>,
}

/// Bounds on the state at some points.
#[derive(Clone, Debug)]
pub struct StateBound {
    /// As the model numbers them.
    pub points: Vec<u32>,
    /// It may be −∞.
    pub lower: f64,
    /// It may be ∞.
    pub upper: f64,
    /// They hold from this step on.
    pub first_step: usize,
}

/// All that the optimiser adds to a model.
#[derive(Clone, Debug)]
pub struct Cost {
    /// In the model's order.
    pub controls: Vec<ControlCost>,
    /// Controls keep their value for so many steps, counted from the first.
    pub hold: usize,
    /// Their costs add up.
    pub sensors: Vec<Sensor>,
    /// All of them must hold.
    pub state_bounds: Vec<StateBound>,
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

impl Cost {
    /// The costs of the controls alone.
    pub fn of(controls: Vec<ControlCost>) -> Self {
        Self { controls, hold: 1, sensors: Vec::new(), state_bounds: Vec::new() }
    }

    /// Checks the preconditions, for a model with so many controls, points and steps.
    pub fn check(&self, controls: usize, points: usize, steps: usize) -> Result<(), Error> {
        let require = |holds: bool, input| if holds { Ok(()) } else { Err(Error::Invalid(input)) };
        let (is_size, exists) = (|value: f64| (0.0..f64::INFINITY).contains(&value), |&p: &u32| (p as usize) < points);
        let is_sound = |own: &ControlCost| is_size(own.beta) && (own.nominal + own.price).is_finite();
        require(self.controls.len() == controls && self.controls.iter().all(is_sound), "costs")?;
        require(self.controls.iter().all(|own| own.lower <= own.upper), "bounds")?;
        require(self.hold > 0, "hold")?;
        let reads = |own: &Sensor| exists(&own.point) && is_size(own.weight) && own.target.len() == steps;
        require(self.sensors.iter().all(reads), "sensors")?;
        require(
            self.state_bounds.iter().all(|own| own.lower <= own.upper && own.points.iter().all(exists)),
            "stateBounds",
        )
    }

    /// The cost of the controls `u`, and the sum of its terms' magnitudes.
    pub fn value(&self, u: &[f64]) -> [f64; 2] {
        let values = u.iter().zip(self.controls.iter().cycle()).map(|(&u, own)| own.value(u));
        values.fold([0.0; 2], |[sum, size], value| [sum + value, size + value.abs()])
    }

    /// Adds the gradient of that cost.
    pub fn add_gradient(&self, u: &[f64], gradient: &mut [f64]) {
        for ((gradient, &u), own) in gradient.iter_mut().zip(u).zip(self.controls.iter().cycle()) {
            *gradient += own.slope(0.0, u);
        }
    }

    /// The controls that `deviations` stand for.
    pub(crate) fn values_of(&self, deviations: &[f64], origins: &[f64]) -> Vec<f64> {
        let each = self.controls.iter().zip(origins).cycle();
        deviations.iter().zip(each).map(|(&deviation, (own, &origin))| own.control(deviation, origin)).collect()
    }

    /// The bounds on the deviations, repeated for so many blocks of steps.
    pub(crate) fn bounds(&self, origins: &[f64], blocks: usize) -> [Vec<f64>; 2] {
        let each = || self.controls.iter().zip(origins);
        let (lower, upper): (Vec<f64>, Vec<f64>) =
            each().map(|(own, origin)| (own.lower - origin, own.upper - origin)).unzip();
        [lower.repeat(blocks), upper.repeat(blocks)]
    }
}

/// Values of the controls, step after step, less their origins.
pub(crate) fn deviations(u: &[f64], origins: &[f64]) -> Vec<f64> {
    u.iter().zip(origins.iter().cycle()).map(|(u, origin)| u - origin).collect()
}
