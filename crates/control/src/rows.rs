//! The rows of the constraints, as functions of the readings and the controls.
//!
//! Their *values* are listed step after step, with one for each constraint. Like readings, they are deviations.

use crate::problem::{Constraint, Side, Variable};
use netpde_common::tolerance::{ROW_ROUND_OFF, STATE_ROUND_OFF};
use netpde_linalg::vector::{greater, max_abs};
use netpde_model::Model;
use std::rc::Rc;

/// Where the model changes in time, the derivative of one reading visits about this share of it.
pub(crate) const SHARE_OF_ROW: f64 = 0.02;

/// One limit of one constraint at one step. As an inequality, it is sign·(value − limit) ≤ 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    /// Its place in [`Problem::constraints`](crate::Problem::constraints).
    pub constraint: usize,
    /// Counted from 0.
    pub step: usize,
    /// Which of its two limits.
    pub side: Side,
}

/// The largest magnitude of each of `count` quantities that are listed step after step.
pub fn largest_over_steps(values: &[f64], count: usize) -> Vec<f64> {
    let mut sizes = vec![0.0; count];
    for step in values.chunks_exact(count.max(1)) {
        sizes.iter_mut().zip(step).for_each(|(size, value)| *size = greater(*size, value.abs()));
    }
    sizes
}

pub(crate) struct Rows {
    pub constraints: Rc<[Constraint]>,
    /// Those of all terms on the state, in order.
    pub probes: Vec<u32>,
    /// For each constraint, the sum that a value of 0 stands for.
    offsets: Vec<f64>,
    controls: usize,
    steps: usize,
    /// Whether the values are the readings.
    are_readings: bool,
}

impl Rows {
    pub fn new(constraints: Rc<[Constraint]>, model: &(impl Model + ?Sized)) -> Self {
        let (mut probes, mut offsets, mut are_readings) = (Vec::new(), vec![0.0; constraints.len()], true);
        for (constraint, offset) in constraints.iter().zip(&mut offsets) {
            are_readings &= constraint.terms.len() == 1;
            for term in &constraint.terms {
                are_readings &= term.lag == 0 && term.factor == 1.0 && matches!(term.variable, Variable::State(_));
                *offset += match term.variable {
                    Variable::State(probe) => {
                        probes.push(probe);
                        term.factor * model.level(probe)
                    }
                    Variable::Control(control) => term.factor * model.origins()[control],
                };
            }
        }
        let structure = model.structure();
        Self { constraints, probes, offsets, controls: structure.controls, steps: structure.steps, are_readings }
    }

    /// The number of constraints.
    pub fn count(&self) -> usize {
        self.constraints.len()
    }

    /// That of a row's value.
    #[inline]
    pub fn place(&self, row: Row) -> usize {
        row.step * self.count() + row.constraint
    }

    /// As a deviation.
    #[inline]
    pub fn limit(&self, row: Row) -> f64 {
        self.constraints[row.constraint].limit(row.side, row.step) - self.offsets[row.constraint]
    }

    /// How far a row's value is past its limit.
    #[inline]
    pub fn excess(&self, row: Row, values: &[f64]) -> f64 {
        row.side.sign() * (values[self.place(row)] - self.limit(row))
    }

    /// Shows each row that has a finite limit, constraint after constraint.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(Row)) {
        for (constraint, side) in (0..self.count()).flat_map(|j| [(j, Side::Lower), (j, Side::Upper)]) {
            let rows = self.constraints[constraint].steps.clone().map(|step| Row { constraint, step, side });
            rows.filter(|&row| self.limit(row).is_finite()).for_each(&mut visit);
        }
    }

    /// Shows each term at each step: the place of its value, its factor, and its place among the readings (0) or else
    /// among the controls (1).
    fn for_each_term(&self, visit: &mut dyn FnMut(usize, f64, usize, usize)) {
        let mut probed = 0;
        for (j, constraint) in self.constraints.iter().enumerate() {
            for term in &constraint.terms {
                let (list, width, position) = match term.variable {
                    Variable::State(_) => (0, self.probes.len(), probed),
                    Variable::Control(control) => (1, self.controls, control),
                };
                probed += 1 - list;
                for step in constraint.steps.clone() {
                    visit(step * self.count() + j, term.factor, list, (step - term.lag) * width + position);
                }
            }
        }
    }

    /// From the readings at `probes` and the deviations `u`.
    pub fn values(&self, readings: Vec<f64>, u: &[f64]) -> Vec<f64> {
        if self.are_readings {
            return readings;
        }
        let mut values = vec![0.0; self.steps * self.count()];
        self.for_each_term(&mut |place, factor, list, i| values[place] += factor * [&readings, u][list][i]);
        values
    }

    /// The transpose of `values`: an adjoint source at `probes`, and a gradient by the controls or nothing. With
    /// `are_magnitudes`, all factors count as positive.
    pub fn transpose(&self, weights: Vec<f64>, are_magnitudes: bool) -> [Vec<f64>; 2] {
        if self.are_readings {
            return [weights, Vec::new()];
        }
        let mut lists = [self.probes.len(), self.controls].map(|width| vec![0.0; self.steps * width]);
        self.for_each_term(&mut |place, factor, list, i| {
            lists[list][i] += weights[place] * if are_magnitudes { factor.abs() } else { factor };
        });
        lists
    }

    /// For each value, the sum of the magnitudes of its terms on the controls.
    pub fn control_terms(&self, u: &[f64]) -> Vec<f64> {
        let mut terms = vec![0.0; self.steps * self.count()];
        self.for_each_term(&mut |place, factor, list, i| {
            terms[place] += if list == 1 { (factor * u[i]).abs() } else { 0.0 }
        });
        terms
    }

    /// For each constraint, the round-off of its values. A state shares that of the largest one, but rules on the
    /// controls have units of their own.
    pub fn noise(&self, values: &[f64]) -> Vec<f64> {
        let sizes = largest_over_steps(values, self.count());
        let each = || sizes.iter().zip(self.constraints.iter().map(|constraint| f64::from(constraint.reads_state())));
        let largest = max_abs(each().map(|(size, on_state)| on_state * size));
        each().map(|(size, on_state)| ROW_ROUND_OFF * size + STATE_ROUND_OFF * largest * on_state).collect()
    }

    /// The rows that are violated by more than round-off, each with its excess. One whose value is NaN counts too.
    #[inline(never)]
    pub fn violations(&self, values: &[f64]) -> Vec<(Row, f64)> {
        let (noise, mut found) = (self.noise(values), Vec::new());
        self.for_each(|row| {
            let excess = self.excess(row, values);
            if excess > noise[row.constraint] || excess.is_nan() {
                found.push((row, excess));
            }
        });
        found
    }
}
