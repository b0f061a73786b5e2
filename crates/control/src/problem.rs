//! The one description of a control problem: its parametrisation, its cost terms and its constraints.

use crate::costs::{ControlCost, CostSeries};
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

/// The cost ½·weight·(y − target)² at one probe.
#[derive(Clone, Debug, PartialEq)]
pub struct Sensor {
    /// As the model numbers them.
    pub probe: u32,
    /// At least 0.
    pub weight: Series,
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
    /// Empty, or one for each control. It then replaces all of that control's cost but beta.
    pub series: Vec<CostSeries>,
    /// Controls keep their value for so many steps, counted from the first.
    pub hold: usize,
    /// Controls repeat after so many steps, which is a multiple of `hold`.
    pub repeat: Option<usize>,
    /// Their costs add up.
    pub sensors: Rc<[Sensor]>,
    /// Beside the controls' own bounds.
    pub constraints: Rc<[Constraint]>,
    /// Empty, or for each control what using it costs once, if it may be left out. Only a selection reads them.
    pub fixed_costs: Vec<Option<f64>>,
}

impl Side {
    /// The factor that turns such a bound into an upper one.
    pub(crate) fn sign(self) -> f64 {
        if self == Self::Lower { -1.0 } else { 1.0 }
    }
}

impl Constraint {
    /// A hard bound on the state at one probe.
    pub fn on_state(probe: u32, [lower, upper]: [f64; 2], steps: Range<usize>) -> Self {
        let terms = vec![Term { variable: Variable::State(probe), lag: 0, factor: 1.0 }];
        Self { terms, lower: lower.into(), upper: upper.into(), steps, penalty: f64::INFINITY }
    }

    /// Whether a term reads the state. If not, it is a rule on the controls alone.
    pub fn reads_state(&self) -> bool {
        self.terms.iter().any(|term| matches!(term.variable, Variable::State(_)))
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
        let (series, fixed_costs) = Default::default();
        Self { controls, series, hold: 1, repeat: None, sensors: Rc::new([]), constraints: Rc::new([]), fixed_costs }
    }

    /// Its unknowns on a model with so many steps.
    pub fn unknowns(&self, steps: usize) -> Parametrisation {
        let period = self.repeat.map_or(steps, |repeat| repeat.min(steps));
        Parametrisation { controls: self.controls.len(), steps, hold: self.hold.clamp(1, steps), period }
    }

    /// The input that breaks a precondition, for a model with so many controls, probes and steps.
    pub fn fault(&self, sizes @ [controls, probes, steps]: [usize; 3]) -> Option<&'static str> {
        let is_size = |value: f64| (0.0..f64::INFINITY).contains(&value);
        let is_sound = |cost: ControlCost| is_size(cost.beta) && (cost.nominal + cost.price).is_finite();
        let weighs = |weight: &Series| weight.fits(steps) && weight.values().iter().copied().all(is_size);
        let reads = |s: &Sensor| (s.probe as usize) < probes && weighs(&s.weight) && s.target.len() == steps;
        let distinct_steps = if self.series.is_empty() { 1 } else { steps };
        // Each check relies on those before it.
        let checks: [(&dyn Fn() -> bool, _); 7] = [
            (&|| self.hold > 0, "hold"),
            (&|| self.repeat.is_none_or(|repeat| repeat > 0 && repeat.is_multiple_of(self.hold)), "repeat"),
            (&|| [0, controls].contains(&self.series.len()) && self.series.iter().all(|s| s.fits(steps)), "series"),
            (&|| self.controls.len() == controls && self.step_costs(distinct_steps).all(is_sound), "costs"),
            (&|| self.unknown_costs(self.unknowns(steps)).iter().all(|cost| cost.lower <= cost.upper), "bounds"),
            (&|| self.sensors.iter().all(reads), "sensors"),
            (
                &|| self.constraints.iter().all(|constraint| !cfg!(small_module) && constraint.is_sound(sizes)),
                "stateBounds",
            ),
        ];
        checks.into_iter().find(|check| !check.0()).map(|check| check.1)
    }

    /// Whether a constraint may be missed at a cost.
    pub fn has_soft_rows(&self) -> bool {
        self.constraints.iter().any(|constraint| constraint.penalty.is_finite())
    }
}

/// Values of the controls, step after step, less their origins.
pub(crate) fn deviations(u: &[f64], origins: &[f64]) -> Vec<f64> {
    u.iter().zip(origins.iter().cycle()).map(|(u, origin)| u - origin).collect()
}
