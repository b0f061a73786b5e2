//! The optimiser's cost and rules as they cross the boundary.

use crate::failure::Side;
use crate::verdicts::{Origin, Origins};
use crate::{Failure, Floats, Indices};
use netpde_common::Series;
use netpde_control::{self as core, Constraint, Term, Variable};
use serde::Deserialize;
use tsify::Tsify;

/// A number, or the position of a list among the cost's `tables`.
#[derive(Clone, Copy, Deserialize, Tsify)]
#[serde(untagged)]
enum Varying {
    Constant(f64),
    PerStep { table: usize },
}

#[derive(Clone, Deserialize, Tsify)]
struct Sensors {
    vertices: Indices,
    weights: Vec<Varying>,
    /// Sensor after sensor, each with all steps.
    targets: Floats,
}

/// It holds from `first_step` on, and no longer at `end_step`.
#[derive(Clone, Default, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
struct StateBound {
    vertices: Indices,
    #[tsify(optional)]
    lower: Option<Varying>,
    #[tsify(optional)]
    upper: Option<Varying>,
    first_step: usize,
    end_step: usize,
    /// Absent for a hard bound.
    #[tsify(optional)]
    penalty: Option<f64>,
    #[tsify(optional)]
    relative_to: Option<u32>,
}

/// Limits on Σ factor·control at each step, or on its sum over the steps.
#[derive(Clone, Default, Deserialize, Tsify)]
struct ControlRule {
    controls: Indices,
    factors: Floats,
    #[tsify(optional)]
    lower: Option<Varying>,
    #[tsify(optional)]
    upper: Option<Varying>,
    total: bool,
}

/// What may change without a pass over the mesh.
#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Cost {
    /// For each control in turn: beta, nominal, price, lower and upper.
    pub controls: Floats,
    hold: usize,
    #[tsify(optional)]
    repeat: Option<usize>,
    #[tsify(optional)]
    sensors: Option<Sensors>,
    #[cfg_attr(small_module, serde(deserialize_with = "counted"))]
    state_bounds: Vec<StateBound>,
    /// For each entry of `controls`, 0 or else the number from 1 of the table that replaces it.
    #[tsify(optional)]
    tabled: Option<Indices>,
    /// For each control, the most that two successive values may differ. It may be ∞.
    #[tsify(optional)]
    ramps: Option<Floats>,
    #[tsify(optional)]
    #[cfg_attr(small_module, serde(default, deserialize_with = "counted_if_given"))]
    rules: Option<Vec<ControlRule>>,
    /// Lists with one value a step.
    #[tsify(optional)]
    tables: Option<Vec<Floats>>,
    /// Whether a ramp also holds from the last step to the first.
    #[tsify(optional)]
    #[cfg_attr(small_module, serde(skip))]
    periodic: Option<bool>,
    /// Those of the scenarios after the first. They have the same costs and rules for the controls.
    #[tsify(optional)]
    #[cfg_attr(small_module, serde(skip))]
    others: Option<Vec<Cost>>,
}

/// A cost as the optimiser takes it.
pub(crate) struct Costs {
    pub problem: core::Problem,
    pub origins: Origins,
    /// That of each scenario alone, if there are several.
    pub each: Vec<(core::Problem, Origins)>,
}

/// What a cost must fit.
pub(crate) struct Sizes {
    pub steps: usize,
    pub vertices: usize,
    /// One for each scenario.
    pub probabilities: Vec<f64>,
}

/// The small module only needs to know whether there are rows, so it has no code to read them.
#[cfg(small_module)]
fn counted_if_given<'de, D: serde::Deserializer<'de>, T: Default>(from: D) -> Result<Option<Vec<T>>, D::Error> {
    let given = Option::<Vec<serde::de::IgnoredAny>>::deserialize(from)?;
    Ok(given.map(|entries| entries.iter().map(|_| T::default()).collect()))
}

#[cfg(small_module)]
fn counted<'de, D: serde::Deserializer<'de>, T: Default>(from: D) -> Result<Vec<T>, D::Error> {
    counted_if_given(from).map(Option::unwrap_or_default)
}

struct Tables(Vec<Series>);

impl Tables {
    fn series(&self, given: Varying) -> Series {
        match given {
            Varying::Constant(value) => value.into(),
            // An empty list fits no problem, so the optimiser refuses it.
            Varying::PerStep { table } => self.0.get(table).cloned().unwrap_or_else(|| Vec::new().into()),
        }
    }

    fn limits(&self, lower: Option<Varying>, upper: Option<Varying>) -> [Series; 2] {
        [(lower, f64::NEG_INFINITY), (upper, f64::INFINITY)]
            .map(|(given, open)| self.series(given.unwrap_or(Varying::Constant(open))))
    }

    fn of_control(&self, cost: core::ControlCost, tabled: &[u32; 5]) -> core::CostSeries {
        let [nominal, price, lower, upper] = [(cost.nominal, 1), (cost.price, 2), (cost.lower, 3), (cost.upper, 4)]
            .map(|(value, term)| {
                self.series(
                    (tabled[term] as usize)
                        .checked_sub(1)
                        .map_or(Varying::Constant(value), |table| Varying::PerStep { table }),
                )
            });
        core::CostSeries { nominal, price, lower, upper }
    }
}

impl StateBound {
    fn at(&self, vertex: u32, tables: &Tables) -> Constraint {
        let term = |probe, factor| Term { variable: Variable::State(probe), lag: 0, factor };
        let terms = [Some(term(vertex, 1.0)), self.relative_to.map(|other| term(other, -1.0))];
        let ([lower, upper], penalty) = (tables.limits(self.lower, self.upper), self.penalty.unwrap_or(f64::INFINITY));
        Constraint {
            terms: terms.into_iter().flatten().collect(),
            lower,
            upper,
            steps: self.first_step..self.end_step,
            penalty,
        }
    }
}

impl ControlRule {
    fn constraint(&self, tables: &Tables, steps: usize) -> Constraint {
        let (lags, [lower, upper]) = (if self.total { steps } else { 1 }, tables.limits(self.lower, self.upper));
        let term =
            |lag| move |(&c, &factor): (&u32, &f64)| Term { variable: Variable::Control(c as usize), lag, factor };
        let terms = (0..lags).flat_map(|lag| self.controls.0.iter().zip(&self.factors.0).map(term(lag))).collect();
        Constraint { terms, lower, upper, steps: lags - 1..steps, penalty: f64::INFINITY }
    }
}

/// A ramp has a row at each step where its control may change.
fn ramp(control: usize, most: f64, hold: usize, steps: std::ops::Range<usize>, all_steps: usize) -> Constraint {
    let term = |lag, factor| Term { variable: Variable::Control(control), lag, factor };
    let limit = |sign: f64| match hold {
        1 => Series::Constant(sign * most),
        _ => Series::PerStep(
            (0..all_steps).map(|k| sign * if k.is_multiple_of(hold) { most } else { f64::INFINITY }).collect(),
        ),
    };
    Constraint {
        terms: vec![term(0, 1.0), term(1, -1.0)],
        lower: limit(-1.0),
        upper: limit(1.0),
        steps,
        penalty: f64::INFINITY,
    }
}

/// The row at the last step for the change from there to the first.
fn wrapped_ramp(control: usize, most: f64, steps: usize) -> Constraint {
    let mut constraint = ramp(control, most, 1, steps - 1..steps, steps);
    (constraint.terms[0].lag, constraint.terms[1].lag) = (steps - 1, 0);
    constraint
}

impl Cost {
    /// The small module for web pages has no code for rows. It can only compute the state of a problem that has some.
    pub fn check_module(&self) -> Result<(), Failure> {
        let has_rows = !self.state_bounds.is_empty() || self.ramps.is_some() || self.rules.is_some();
        if cfg!(small_module) && has_rows { Err(Failure::NeedsCore) } else { Ok(()) }
    }

    /// Unless the controls `are_solved_for`, they need not keep `hold` and `repeat`, so a ramp holds at every step.
    pub fn into_costs(mut self, sizes: &Sizes, are_solved_for: bool) -> Costs {
        let Some(others) =
            self.others.take().filter(|others| !cfg!(small_module) && others.len() + 1 == sizes.probabilities.len())
        else {
            let (problem, origins) = self.into_problem(sizes.steps, are_solved_for);
            return Costs { problem, origins, each: Vec::new() };
        };
        let each: Vec<_> =
            [self].into_iter().chain(others).map(|own| own.into_problem(sizes.steps, are_solved_for)).collect();
        let weighted: Vec<_> = each.iter().map(|own| &own.0).zip(sizes.probabilities.iter().copied()).collect();
        let (problem, places) = core::Problem::over_scenarios(&weighted, sizes.vertices);
        let origins = Origins(places.into_iter().map(|(s, j)| each[s].1.0[j].within(s)).collect());
        Costs { problem, origins, each }
    }

    /// Each vertex of a state bound becomes a constraint, and so does each rule and ramp.
    fn into_problem(self, steps: usize, are_solved_for: bool) -> (core::Problem, Origins) {
        let Self { controls, hold, repeat, sensors, state_bounds, tabled, ramps, rules, tables, periodic, .. } = self;
        let (state_bounds, ramps, rules) =
            if cfg!(small_module) { Default::default() } else { (state_bounds, ramps, rules) };
        let tables = Tables(tables.into_iter().flatten().map(|table| table.0.into()).collect());
        let control =
            |&[beta, nominal, price, lower, upper]: &[f64; 5]| core::ControlCost { beta, nominal, price, lower, upper };
        let (mut read, mut rows) = (Vec::new(), Vec::new());
        if let Some(Sensors { vertices, weights, targets }) = sensors {
            for ((&probe, &weight), target) in vertices.0.iter().zip(&weights).zip(targets.0.chunks(steps.max(1))) {
                read.push(core::Sensor { probe, weight: tables.series(weight), target: target.into() });
            }
        }
        for (index, bound) in state_bounds.iter().enumerate() {
            rows.extend(bound.vertices.0.iter().map(|&v| (bound.at(v, &tables), Origin::state_bound(index, v))));
        }
        for (index, rule) in rules.iter().flatten().enumerate() {
            rows.push((rule.constraint(&tables, steps), Origin::constraint(index)));
        }
        // After the step into the second period, the rows of a ramp only repeat.
        let end = repeat.filter(|_| are_solved_for).map_or(steps, |repeat| steps.min(repeat + 1));
        for (c, &most) in ramps.iter().flat_map(|ramps| ramps.0.iter().enumerate()).filter(|ramp| ramp.1.is_finite()) {
            rows.push((ramp(c, most, if are_solved_for { hold } else { 1 }, 1..end, steps), Origin::ramp(c, false)));
            rows.extend(
                (periodic == Some(true) && steps > 1).then(|| (wrapped_ramp(c, most, steps), Origin::ramp(c, true))),
            );
        }
        let (constraints, origins): (Vec<_>, _) = rows.into_iter().unzip();
        let controls: Vec<_> = controls.0.as_chunks().0.iter().map(control).collect();
        let series = controls
            .iter()
            .zip(tabled.unwrap_or_default().0.as_chunks().0)
            .map(|(&cost, tabled)| tables.of_control(cost, tabled))
            .collect();
        (
            core::Problem {
                series,
                hold,
                repeat,
                sensors: read.into(),
                constraints: constraints.into(),
                ..core::Problem::of(controls)
            },
            Origins(origins),
        )
    }
}

impl From<core::Error> for Failure {
    fn from(error: core::Error) -> Self {
        match error {
            core::Error::Unbounded { control, side } => Self::Unbounded { control, side: side.into() },
            core::Error::TooLarge(count) => Self::NoRoom { count },
            core::Error::NeedsHighs => Self::NeedsHighs,
            core::Error::NeedsFullModule => Self::NeedsCore,
            core::Error::Overflow => Self::Overflow,
            core::Error::Invalid(_) => Self::invalid(error),
        }
    }
}

impl From<core::Side> for Side {
    fn from(side: core::Side) -> Self {
        if side == core::Side::Lower { Self::Lower } else { Self::Upper }
    }
}
