//! The one description of a control problem: its parametrisation, its cost terms and its constraints.

use netpde_common::Series;
use netpde_model::Parametrisation;
use std::ops::Range;
use std::rc::Rc;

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

/// The cost ½·weight·(y − target)² at one probe.
#[derive(Clone, Debug, PartialEq)]
pub struct Sensor {
    /// As the model numbers them.
    pub probe: u32,
    /// At least 0.
    pub weight: f64,
    /// One value a step.
    pub target: Vec<f64>,
}

/// What a constraint can act on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    /// The state at this probe.
    State(u32),
    /// The control at this position.
    Control(usize),
}

/// A multiple of a variable's value at a constraint's step, or at an earlier one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Term {
    /// What is read.
    pub variable: Variable,
    /// So many steps earlier.
    pub lag: usize,
    /// Its coefficient.
    pub factor: f64,
}

/// lower ≤ Σ terms ≤ upper, with a row for each of some steps. A bound on the state has one term, and a ramp two. A total
/// has one row at the last step, with a term for each lag.
#[derive(Clone, Debug, PartialEq)]
pub struct Constraint {
    /// No lag may reach back before step 0.
    pub terms: Vec<Term>,
    /// It may be −∞.
    pub lower: Series,
    /// It may be ∞.
    pub upper: Series,
    /// Where it holds.
    pub steps: Range<usize>,
    /// The cost of missing one row by one unit. It is ∞ for a hard constraint.
    pub penalty: f64,
}

/// All that is added to a model.
#[derive(Clone, Debug)]
pub struct Problem {
    /// In the model's order.
    pub controls: Vec<ControlCost>,
    /// Controls keep their value for so many steps, counted from the first.
    pub hold: usize,
    /// Their costs add up.
    pub sensors: Rc<[Sensor]>,
    /// Beside the controls' own bounds.
    pub constraints: Rc<[Constraint]>,
}

impl Side {
    /// The factor that turns such a bound into an upper one.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Lower { -1.0 } else { 1.0 }
    }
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

impl Constraint {
    /// A hard bound on the state at one probe.
    pub fn on_state(probe: u32, [lower, upper]: [f64; 2], steps: Range<usize>) -> Self {
        let terms = vec![Term { variable: Variable::State(probe), lag: 0, factor: 1.0 }];
        Self { terms, lower: lower.into(), upper: upper.into(), steps, penalty: f64::INFINITY }
    }

    /// One of its limits at a step.
    #[inline]
    pub fn limit(&self, side: Side, step: usize) -> f64 {
        if side == Side::Lower { self.lower.at(step) } else { self.upper.at(step) }
    }

    fn is_sound(&self, [controls, probes, steps]: [usize; 3]) -> bool {
        let exists = |term: &Term| match term.variable {
            Variable::State(probe) => (probe as usize) < probes,
            Variable::Control(control) => control < controls,
        };
        self.terms.iter().all(|term| exists(term) && term.lag <= self.steps.start && term.factor.is_finite())
            && self.steps.end <= steps
            && self.lower.fits(steps)
            && self.upper.fits(steps)
            && self.steps.clone().all(|step| self.lower.at(step) <= self.upper.at(step))
            && self.penalty > 0.0
    }
}

impl Problem {
    /// The costs of the controls alone.
    pub fn of(controls: Vec<ControlCost>) -> Self {
        Self { controls, hold: 1, sensors: Rc::new([]), constraints: Rc::new([]) }
    }

    /// The input that breaks a precondition, for a model with so many controls, probes and steps.
    pub fn fault(&self, sizes @ [controls, probes, steps]: [usize; 3]) -> Option<&'static str> {
        let is_size = |value: f64| (0.0..f64::INFINITY).contains(&value);
        let is_sound = |cost: &ControlCost| is_size(cost.beta) && (cost.nominal + cost.price).is_finite();
        let reads = |s: &Sensor| (s.probe as usize) < probes && is_size(s.weight) && s.target.len() == steps;
        let checks = [
            (self.controls.len() == controls && self.controls.iter().all(is_sound), "costs"),
            (self.controls.iter().all(|cost| cost.lower <= cost.upper), "bounds"),
            (self.hold > 0, "hold"),
            (self.sensors.iter().all(reads), "sensors"),
            (self.constraints.iter().all(|constraint| constraint.is_sound(sizes)), "stateBounds"),
        ];
        checks.into_iter().find(|check| !check.0).map(|check| check.1)
    }

    /// The cost of the controls `u`, and the sum of its terms' magnitudes.
    pub fn control_cost(&self, u: &[f64]) -> [f64; 2] {
        let values = u.iter().zip(self.controls.iter().cycle()).map(|(&u, cost)| cost.value(u));
        values.fold([0.0; 2], |[sum, size], value| [sum + value, size + value.abs()])
    }

    /// Adds the gradient of that cost.
    pub fn add_gradient(&self, u: &[f64], gradient: &mut [f64]) {
        for ((gradient, &u), cost) in gradient.iter_mut().zip(u).zip(self.controls.iter().cycle()) {
            *gradient += cost.slope(0.0, u);
        }
    }

    pub(crate) fn has_soft_rows(&self) -> bool {
        self.constraints.iter().any(|constraint| constraint.penalty.is_finite())
    }

    /// The controls that `deviations` stand for.
    pub(crate) fn values_of(&self, deviations: &[f64], origins: &[f64]) -> Vec<f64> {
        let each = self.controls.iter().zip(origins).cycle();
        deviations.iter().zip(each).map(|(&deviation, (cost, &origin))| cost.control(deviation, origin)).collect()
    }

    /// The bounds on the deviations, repeated for so many blocks of steps.
    pub(crate) fn bounds(&self, origins: &[f64], blocks: usize) -> [Vec<f64>; 2] {
        let each = self.controls.iter().zip(origins);
        let (lower, upper): (Vec<f64>, Vec<f64>) =
            each.map(|(cost, origin)| (cost.lower - origin, cost.upper - origin)).unzip();
        [lower.repeat(blocks), upper.repeat(blocks)]
    }

    /// The curvature that the controls' costs give each unknown.
    pub(crate) fn curvatures(&self, unknowns: Parametrisation) -> Vec<f64> {
        unknowns.spans().zip(self.controls.iter().cycle()).map(|(span, cost)| span * cost.beta).collect()
    }

    /// Adds the gradient of the controls' costs at the unknowns `x`.
    pub(crate) fn add_slopes(&self, unknowns: Parametrisation, origins: &[f64], x: &[f64], gradient: &mut [f64]) {
        let each = unknowns.spans().zip(self.controls.iter().zip(origins).cycle());
        for ((gradient, &x), (span, (cost, &origin))) in gradient.iter_mut().zip(x).zip(each) {
            *gradient += span * cost.slope(x, origin);
        }
    }
}

/// Values of the controls, step after step, less their origins.
pub(crate) fn deviations(u: &[f64], origins: &[f64]) -> Vec<f64> {
    u.iter().zip(origins.iter().cycle()).map(|(u, origin)| u - origin).collect()
}
