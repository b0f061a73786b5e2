//! The problem as the interior point method sees it: scaled, and on some of its rows.

use super::aggregation::Group;
use super::newton::{Newton, Output, Units};
use crate::methods::scaling::Scales;
use crate::optimiser::Optimiser;
use crate::problem::{Problem, Side};
use crate::rows::Row;
use netpde_common::budget::Budget;
use netpde_common::tolerance::FEASIBILITY;
use netpde_linalg::sparse::SparseRows;
use netpde_linalg::vector::{axpy, dot, greater, lesser, max_abs};
use netpde_model::{Plant, Structure};
use netpde_solvers::interior_point::{Errors, InteriorPoint, Program};

/// Rows on the state give way by this much, so that one which no control moves has an interior even at its limit. A rule
/// on the controls does not, since as an equation it has no size to measure a miss by.
const WIDENING: f64 = 1e-3 * FEASIBILITY;
/// An unknown that a bound holds is put on it from this distance.
const SNAP: f64 = 0.1 * FEASIBILITY;
/// The iterations for a Newton system with the model's own tracking cost.
const MOST_ITERATIONS: usize = 300;
/// A state-space system follows the gap between these errors, and goes below them only where it must.
const MODEL_ERRORS: [f64; 2] = [3e-3, 2e-5];

pub(super) struct Scaled<'a, 'b> {
    pub optimiser: &'a mut Optimiser<dyn Plant + 'b>,
    problem: &'a Problem,
    units: &'a Units,
    outputs: &'a [Output],
    newton: Newton,
    /// The curvature of each unknown that the factor has.
    curvatures: Vec<f64>,
    /// The part of that which stands in for the tracking cost's Hessian. Empty where the sensors are all of that.
    substitutes: Vec<f64>,
    /// Whether the objective is the sum of the hard rows' misses.
    is_elastic: bool,
    errors: Errors,
    /// The relative error that a state-space system may have.
    model_error: f64,
}

impl<'a, 'b> Scaled<'a, 'b> {
    /// `diagonal` has that of the whole Hessian for each control.
    pub fn new(
        optimiser: &'a mut Optimiser<dyn Plant + 'b>,
        problem: &'a Problem,
        units: &'a Units,
        outputs: &'a [Output],
        newton: Newton,
        diagonal: &[f64],
        is_elastic: bool,
    ) -> Self {
        let unknowns = optimiser.exact.unknowns;
        let scaled = |(curvature, unit): (f64, &f64)| f64::from(!is_elastic) * curvature * unit * unit / units.cost;
        let mut curvatures: Vec<f64> =
            problem.curvatures(unknowns).into_iter().zip(units.controls.iter().cycle()).map(scaled).collect();
        let tracked = diagonal
            .iter()
            .zip(&problem.controls)
            .map(|(whole, cost)| greater(whole - unknowns.span(0) * cost.beta, 0.0));
        let blocks = if optimiser.exact.structure.has_tracking_cost && !is_elastic { unknowns.blocks() } else { 0 };
        let substitutes = tracked.zip(&units.controls).map(scaled).collect::<Vec<_>>().repeat(blocks);
        axpy(1.0, &substitutes, &mut curvatures);
        Self {
            optimiser,
            problem,
            units,
            outputs,
            newton,
            curvatures,
            substitutes,
            is_elastic,
            errors: Errors { primal: 1.0, dual: 1.0, gap: 1.0 },
            model_error: 1.0,
        }
    }

    /// The scaled rows of the outputs, where they are at hand and serve better than the model.
    fn matrix(&self) -> Option<&SparseRows> {
        let Newton::Sparse(system) = &self.newton else { return None };
        let Structure { operations, steps, .. } = self.optimiser.exact.structure;
        let is_cheaper = system.rows().values.len() < operations as usize + 4 * steps * self.problem.constraints.len();
        (is_cheaper || matches!(self.outputs.last(), Some(Output::Group(..)))).then(|| system.rows())
    }

    /// The rows that an output stands for.
    fn members<'g>(
        &self,
        output: Output,
        side: Side,
        groups: &'g [Group],
    ) -> impl Iterator<Item = Row> + Clone + use<'g> {
        let (constraint, steps) = match output {
            Output::Group(j, group) => (j as usize, &groups[group as usize].steps[..]),
            _ => (0, &[][..]),
        };
        steps.iter().map(move |&step| Row { constraint, step, side }).chain(self.row(output, side))
    }

    fn times_units(&self, x: &[f64], factor: f64) -> Vec<f64> {
        x.iter().zip(self.units.controls.iter().cycle()).map(|(x, unit)| factor * x * unit).collect()
    }

    pub fn scale(&self, x: &[f64]) -> Vec<f64> {
        x.iter().zip(self.units.controls.iter().cycle()).map(|(x, unit)| x / unit).collect()
    }

    pub fn unscale(&self, point: &InteriorPoint, Scales { lower, upper, .. }: &Scales) -> Vec<f64> {
        let mut x = self.times_units(&point.x, 1.0);
        // Where a rule holds controls at 0, what is left of them would be all of its size.
        if self.problem.constraints.iter().any(|constraint| !constraint.reads_state()) {
            x.iter_mut().zip(&point.x).filter(|(_, scaled)| scaled.abs() < WIDENING).for_each(|(x, _)| *x = 0.0);
        }
        x.iter_mut().zip(lower).zip(upper).for_each(|((x, &lower), &upper)| *x = x.clamp(lower, upper));
        point.visit_active(&mut |i, sign, slack| {
            if i < x.len() && slack < SNAP {
                x[i] = if sign > 0.0 { lower[i] } else { upper[i] };
            }
        });
        x
    }

    /// The constraint and the step of an output, if a row holds there.
    fn row(&self, output: Output, side: Side) -> Option<Row> {
        let Output::Constraint(j, step) = output else { return None };
        let (constraint, step) = (j as usize, step as usize);
        self.problem.constraints[constraint].steps.contains(&step).then_some(Row { constraint, step, side })
    }

    /// Those of all quantities.
    pub fn limits(&self, scales: &Scales, groups: &[Group]) -> Vec<[f64; 3]> {
        let (rows, unbounded) = (&self.optimiser.exact.rows, [f64::NEG_INFINITY, f64::INFINITY, f64::INFINITY]);
        let bounds = self.scale(&scales.lower).into_iter().zip(self.scale(&scales.upper));
        let of_output = |&output: &Output| {
            let members = |side| self.members(output, side, groups);
            let (j, count) = (members(Side::Lower).next()?.constraint, members(Side::Lower).count() as f64);
            let (unit, constraint) = (self.units.constraints[j], &self.problem.constraints[j]);
            let weight = if let Output::Group(_, group) = output { groups[group as usize].weight } else { 1.0 };
            let penalty = match (self.is_elastic, constraint.penalty.is_finite()) {
                (true, true) => return None,
                (true, false) => 1.0,
                (false, _) => weight * count * constraint.penalty * unit / self.units.cost,
            };
            let widening = if constraint.reads_state() { WIDENING } else { 0.0 };
            let room = |row: Row| rows.limit(row) - scales.free[rows.place(row)];
            let limit = |side: Side| members(side).map(room).sum::<f64>() / (count * unit) + side.sign() * widening;
            Some([limit(Side::Lower), limit(Side::Upper), penalty])
        };
        let of_rows = self.outputs.iter().map(|output| of_output(output).unwrap_or(unbounded));
        bounds.map(|(lower, upper)| [lower, upper, f64::INFINITY]).chain(of_rows).collect()
    }

    /// The rows' multipliers, in the problem's units.
    pub fn factors(&self, point: &InteriorPoint, groups: &[Group]) -> Vec<(Row, f64)> {
        let factors = |(&output, &multiplier): (&Output, &f64)| {
            let members = self.members(output, if multiplier > 0.0 { Side::Upper } else { Side::Lower }, groups);
            let share = multiplier.abs() * self.units.cost / members.clone().count() as f64;
            members.map(move |row| {
                (
                    row,
                    (share / self.units.constraints[row.constraint])
                        .min(self.problem.constraints[row.constraint].penalty),
                )
            })
        };
        self.outputs.iter().zip(&point.multipliers).flat_map(factors).filter(|entry| entry.1 > 0.0).collect()
    }

    /// The product with what the factor lacks of the Hessian.
    fn lacking(&mut self, change: &[f64]) -> Vec<f64> {
        let product = self.optimiser.hessian(&self.times_units(change, 1.0));
        let mut product = self.times_units(&product, 1.0 / self.units.cost);
        product.iter_mut().zip(change).zip(&self.substitutes).for_each(|((sum, x), curvature)| *sum -= curvature * x);
        product
    }
}

impl Program for Scaled<'_, '_> {
    fn values(&mut self, x: &[f64]) -> Vec<f64> {
        if let Some(matrix) = self.matrix() {
            return matrix.times(x);
        }
        let (changes, rows) = (self.optimiser.row_changes(&self.times_units(x, 1.0)), &self.optimiser.exact.rows);
        let value = |row: Row| changes[rows.place(row)] / self.units.constraints[row.constraint];
        self.outputs.iter().map(|&output| self.row(output, Side::Lower).map_or(0.0, value)).collect()
    }

    fn lagrangian_gradient(&mut self, x: &[f64], multipliers: &[f64]) -> Vec<f64> {
        let rows = self.optimiser.exact.rows.clone();
        let mut gradient = vec![0.0; x.len()];
        if rows.count() > 0 && self.matrix().is_none() {
            let mut weights = vec![0.0; rows.count() * self.optimiser.exact.structure.steps];
            for (row, multiplier) in self
                .outputs
                .iter()
                .zip(multipliers)
                .filter_map(|(&output, y)| Some((self.row(output, Side::Lower)?, y)))
            {
                weights[rows.place(row)] = multiplier / self.units.constraints[row.constraint];
            }
            gradient = self.optimiser.transpose_rows(weights);
        }
        if !self.is_elastic {
            let slopes = self.optimiser.objective_gradient(self.problem, &self.times_units(x, 1.0));
            axpy(1.0 / self.units.cost, &slopes, &mut gradient);
        }
        let mut gradient = self.times_units(&gradient, 1.0);
        self.matrix().inspect(|matrix| matrix.add_transpose_product(multipliers, &mut gradient));
        gradient
    }

    fn factorise(&mut self, weights: &[f64], errors: Errors, budget: &mut Budget) -> bool {
        let ([mut inputs, mut outputs], steps) = (
            <[&[f64]; 2]>::from(weights.split_at(self.curvatures.len())).map(<[f64]>::to_vec),
            self.optimiser.exact.structure.steps,
        );
        axpy(1.0, &self.curvatures, &mut inputs);
        let mut has_sensors = false;
        for (weight, &output) in outputs.iter_mut().zip(self.outputs) {
            if let Output::Sensor(s, step) = output
                && (step as usize) < steps
            {
                let (given, unit) =
                    (self.problem.sensors[s as usize].weight.at(step as usize), self.units.sensors[s as usize]);
                (*weight, has_sensors) = (if given > 0.0 { given * unit * unit / self.units.cost } else { 0.0 }, true);
            }
        }
        // A step leaves residuals in proportion to the model's error. They must stay below the gap, or else keep falling.
        let (residual, before) = (greater(errors.primal, errors.dual), greater(self.errors.primal, self.errors.dual));
        let lags = residual > errors.gap && residual > 0.5 * before && errors.gap < self.errors.gap.min(1e-3);
        let [coarsest, finest] = MODEL_ERRORS;
        self.model_error =
            lesser(self.model_error * if lags { 0.1 } else { 1.0 }, (0.2 * errors.gap).clamp(finest, coarsest));
        self.errors = errors;
        // A sensor's weight is at its full size from the first step on.
        self.newton.factorise(&inputs, &outputs, self.model_error * if has_sensors { 0.01 } else { 1.0 }, budget)
    }

    /// Conjugate gradients with a constraint preconditioner (Keller, Gould and Wathen, 2000) add the tracking cost.
    fn solve(&mut self, a: &[f64], b: &[f64]) -> [Vec<f64>; 2] {
        let [mut u, mut y] = self.newton.solve(a, b);
        if self.substitutes.is_empty() {
            return [u, y];
        }
        let mut residual: Vec<f64> = self.lacking(&u).iter().map(|entry| -entry).collect();
        let (zeros, goal) = (vec![0.0; b.len()], greater(1e-2 * self.errors.gap, 1e-13).min(1e-3));
        // The direction, its product with the factor's matrix, and its multipliers.
        let (mut direction, mut energy) = ([vec![0.0; a.len()], vec![0.0; a.len()], zeros.clone()], 1.0);
        for _ in 0..MOST_ITERATIONS {
            if max_abs(residual.iter().copied()) <= goal {
                break;
            }
            let [z, of_rows] = self.newton.solve(&residual, &zeros);
            let previous = std::mem::replace(&mut energy, dot(&residual, &z));
            for (part, fresh) in direction.iter_mut().zip([&z, &residual, &of_rows]) {
                part.iter_mut().zip(fresh).for_each(|(part, fresh)| *part = fresh + energy / previous * *part);
            }
            let mut product = self.lacking(&direction[0]);
            axpy(1.0, &direction[1], &mut product);
            let step = energy / dot(&direction[0], &product);
            if !(step > 0.0 && step.is_finite()) {
                break;
            }
            axpy(step, &direction[0], &mut u);
            axpy(step, &direction[2], &mut y);
            axpy(-step, &product, &mut residual);
        }
        [u, y]
    }
}
