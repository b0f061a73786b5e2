//! The tracking cost and the constraints as functions of the controls, on the exact model.
//!
//! It remembers what it has computed, and nothing that it remembers came from a surrogate. `u` stands for the controls'
//! deviations at each step, and `x` for the unknowns.

use crate::problem::{Problem, Sensor, Term, Variable};
use crate::rows::{Row, Rows};
use netpde_common::budget::Budget;
use netpde_linalg::vector::axpy;
use netpde_model::{AdjointSource, Model, Parametrisation, Structure};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The most entries in the derivatives of readings that are kept.
const KEPT_ENTRIES: usize = 1 << 22;

/// The entries of a vector that are not 0, in rising order.
pub(crate) type Sparse = Rc<[(u32, f64)]>;

/// What the sensors make of some controls.
#[derive(Clone, Debug, Default)]
pub struct Sensed {
    /// The state at each sensor, step after step.
    pub readings: Vec<f64>,
    /// The sum of their costs.
    pub cost: f64,
    /// The size of the terms that make up that cost.
    pub terms: f64,
}

/// One of the two lists of probes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Probes {
    Sensors,
    Constraints,
}

pub(crate) struct Functional<M: ?Sized> {
    pub structure: Structure,
    pub unknowns: Parametrisation,
    pub sensors: Rc<[Sensor]>,
    pub sensor_probes: Rc<[u32]>,
    /// One for each sensor, or step after step if any of them changes.
    pub sensor_weights: Rc<[f64]>,
    pub rows: Rc<Rows>,
    /// Without this, readings come from a pass that keeps no state.
    pub keeps_state: bool,
    /// The controls whose state the model keeps.
    simulated: Option<Vec<f64>>,
    /// The latest controls that were observed without a state, with their readings at the sensors.
    observed: Option<[Vec<f64>; 2]>,
    /// The latest controls whose gradient was asked for, with it.
    differentiated: Option<[Vec<f64>; 2]>,
    /// For both lists of probes, the readings where all deviations are 0.
    free: [Option<Rc<Vec<f64>>>; 2],
    /// By probe and step, with the number of their entries.
    derivatives: (BTreeMap<(u32, usize), Sparse>, usize),
    model: M,
}

pub(crate) fn compress(dense: Vec<f64>) -> Vec<(u32, f64)> {
    (0..).zip(dense).filter(|entry| entry.1 != 0.0).collect()
}

impl<M: Model> Functional<M> {
    pub fn new(model: M) -> Self {
        let structure = model.structure();
        Self {
            structure,
            unknowns: Parametrisation::free(structure.controls, structure.steps),
            sensors: Rc::new([]),
            sensor_probes: Rc::new([]),
            sensor_weights: Rc::new([]),
            rows: Rows::new(Rc::new([]), &model).into(),
            keeps_state: true,
            simulated: None,
            observed: None,
            differentiated: None,
            free: [None, None],
            derivatives: Default::default(),
            model,
        }
    }
}

impl<M: Model + ?Sized> Functional<M> {
    pub fn model(&self) -> &M {
        &self.model
    }

    /// For work that leaves the kept state alone.
    pub fn model_mut(&mut self) -> &mut M {
        &mut self.model
    }

    pub fn spoil_state(&mut self) -> &mut M {
        self.simulated = None;
        &mut self.model
    }

    /// `adopt` must follow, since levels may change.
    pub fn change_data(&mut self) -> &mut M {
        (self.observed, self.differentiated, self.free) = (None, None, [None, None]);
        self.spoil_state()
    }

    pub fn adopt(&mut self, problem: &Problem) {
        let unknowns = problem.unknowns(self.structure.steps);
        if unknowns != self.unknowns {
            (self.unknowns, self.derivatives) = (unknowns, Default::default());
        }
        if self.sensors != problem.sensors {
            let probes = problem.sensors.iter().map(|sensor| sensor.probe).collect();
            if probes != self.sensor_probes {
                (self.sensor_probes, self.observed, self.free[0]) = (probes, None, None);
            }
            let steps = problem.sensors.iter().map(|sensor| sensor.weight.values().len()).max().unwrap_or(0);
            let weights_at = |step| problem.sensors.iter().map(move |sensor| sensor.weight.at(step));
            self.sensor_weights = (0..steps).flat_map(weights_at).collect();
            (self.sensors, self.differentiated) = (problem.sensors.clone(), None);
        }
        if self.rows.count() + problem.constraints.len() > 0 {
            let rows = Rows::new(problem.constraints.clone(), &self.model);
            self.free[1].take_if(|_| rows.probes != self.rows.probes);
            self.rows = rows.into();
        }
    }

    pub fn is_costless(&self) -> bool {
        !self.structure.has_tracking_cost && self.sensor_weights.iter().all(|&weight| weight == 0.0)
    }

    pub fn probes(&self, list: Probes) -> &[u32] {
        if list == Probes::Sensors { &self.sensor_probes } else { &self.rows.probes }
    }

    /// Makes the model keep the state of these controls.
    pub fn replay(&mut self, u: &[f64]) -> &M {
        if self.simulated.as_deref() != Some(u) {
            self.model.simulate(u);
            self.simulated = Some(u.to_vec());
        }
        &self.model
    }

    pub fn readings(&mut self, u: &[f64], list: Probes) -> Vec<f64> {
        if self.probes(list).is_empty() {
            return Vec::new();
        }
        if self.keeps_state || self.simulated.as_deref() == Some(u) {
            self.replay(u);
            return self.model.read(self.probes(list));
        }
        if let Some([_, readings]) = self.observed.as_ref().filter(|known| list == Probes::Sensors && known[0] == u) {
            return readings.clone();
        }
        let probes = self.probes(list).to_vec();
        let readings = self.spoil_state().observe(u, &probes);
        if list == Probes::Sensors {
            self.observed = Some([u.to_vec(), readings.clone()]);
        }
        readings
    }

    pub fn free_readings(&mut self, list: Probes) -> Rc<Vec<f64>> {
        if let Some(free) = &self.free[list as usize] {
            return free.clone();
        }
        let Structure { controls, steps, .. } = self.structure;
        let free = match self.model.is_at_rest() {
            true => vec![0.0; self.probes(list).len() * steps],
            false => self.readings(&vec![0.0; controls * steps], list),
        };
        self.free[list as usize].insert(free.into()).clone()
    }

    /// Replaces each reading at a sensor by what `change` makes of it, its target as a reading, and its weight.
    pub fn map_sensed(&self, mut readings: Vec<f64>, mut change: impl FnMut(f64, f64, f64) -> f64) -> Vec<f64> {
        for (s, sensor) in self.sensors.iter().enumerate() {
            let level = self.model.level(sensor.probe);
            for (k, reading) in readings[s..].iter_mut().step_by(self.sensors.len()).enumerate() {
                *reading = change(*reading, sensor.target[k] - level, sensor.weight.at(k));
            }
        }
        readings
    }

    pub fn sensed(&self, readings: Vec<f64>) -> Sensed {
        let (mut cost, mut terms) = (0.0, 0.0);
        let mut readings = self.map_sensed(readings, |reading, target, weight| {
            cost += 0.5 * weight * (reading - target).powi(2);
            terms += 0.5 * weight * (reading * reading + target * target);
            reading
        });
        let levels: Vec<f64> = self.sensor_probes.iter().map(|&probe| self.model.level(probe)).collect();
        readings.iter_mut().zip(levels.iter().cycle()).for_each(|(reading, level)| *reading += level);
        Sensed { readings, cost, terms }
    }

    /// The derivative of the sensors' cost by their readings.
    pub fn misfit(&self, readings: Vec<f64>) -> Vec<f64> {
        self.map_sensed(readings, |reading, target, weight| weight * (reading - target))
    }

    /// The tracking cost with the sensors', and the size of its terms.
    pub fn tracking_cost(&mut self, u: &[f64]) -> [f64; 2] {
        let readings = self.readings(u, Probes::Sensors);
        let [cost, terms] = if self.structure.has_tracking_cost { self.replay(u).tracking_cost() } else { [0.0; 2] };
        let sensed = self.sensed(readings);
        [cost + sensed.cost, terms + sensed.terms]
    }

    /// That of `tracking_cost`, by the controls at each step.
    pub fn gradient(&mut self, u: &[f64]) -> Vec<f64> {
        if self.is_costless() {
            return vec![0.0; u.len()];
        }
        if let Some([_, gradient]) = self.differentiated.as_ref().filter(|known| known[0] == u) {
            return gradient.clone();
        }
        if self.structure.has_tracking_cost {
            self.replay(u);
        }
        let readings = self.readings(u, Probes::Sensors);
        let values = self.misfit(readings);
        let gradient = self.model.gradient(AdjointSource { probes: &self.sensor_probes, values: &values });
        self.differentiated = Some([u.to_vec(), gradient.clone()]);
        gradient
    }

    pub fn hessian_product(&mut self, change: &[f64]) -> Vec<f64> {
        if self.is_costless() {
            return vec![0.0; change.len()];
        }
        self.simulated = None;
        self.model.hessian_product(change, &self.sensor_probes, &self.sensor_weights)
    }

    pub fn row_values(&mut self, u: &[f64]) -> Vec<f64> {
        let readings = self.readings(u, Probes::Constraints);
        self.rows.values(readings, u)
    }

    /// `row_values` where all deviations are 0.
    pub fn free_values(&mut self) -> Vec<f64> {
        let free = self.free_readings(Probes::Constraints).to_vec();
        self.rows.values(free, &vec![0.0; self.structure.controls * self.structure.steps])
    }

    /// What a change of the controls does to `row_values`.
    pub fn row_changes(&mut self, change: &[f64]) -> Vec<f64> {
        let rows = self.rows.clone();
        let readings =
            if rows.probes.is_empty() { Vec::new() } else { self.spoil_state().product(change, &rows.probes) };
        rows.values(readings, change)
    }

    /// The derivative of one reading by the unknowns.
    #[inline(never)]
    pub fn derivative(&mut self, probe: u32, step: usize) -> Sparse {
        let (unknowns, is_shifted) = (self.unknowns, self.structure.is_time_invariant && self.structure.steps > 1);
        // In a time-invariant model, the derivative at the last step holds those at all others.
        let (known, by) = if is_shifted {
            (unknowns.steps - 1, Parametrisation::free(unknowns.controls, unknowns.steps))
        } else {
            (step, unknowns)
        };
        if self.derivatives.1 > KEPT_ENTRIES {
            self.derivatives = Default::default();
        }
        let (kept, entries) = &mut self.derivatives;
        let derivative = kept.entry((probe, known)).or_insert_with(|| {
            let derivative = self.model.row(probe, known, by);
            *entries += derivative.len() + 4;
            derivative.into()
        });
        if !is_shifted {
            return derivative.clone();
        }
        let (mut by_step, shift) = (vec![0.0; unknowns.controls * unknowns.steps], (known - step) * unknowns.controls);
        let (earlier, later) = derivative.split_at(derivative.partition_point(|entry| (entry.0 as usize) < shift));
        later.iter().for_each(|&(i, entry)| by_step[i as usize - shift] = entry);
        if self.structure.is_periodic {
            earlier.iter().for_each(|&(i, entry)| by_step[(step + 1) * unknowns.controls + i as usize] = entry);
        }
        compress(unknowns.gather(by_step)).into()
    }

    /// The readings of a time-invariant model after each control in turn was 1 in the first step alone: by probe, then by
    /// control, then by step. It takes a solve for each probe or for each control. `None` if the budget runs out first.
    pub fn impulse_responses(&mut self, probes: &[u32], budget: &mut Budget) -> Option<Vec<f64>> {
        let Structure { controls, steps, .. } = self.structure;
        let (mut all, is_forward) = (vec![0.0; probes.len() * controls * steps], controls < probes.len());
        for solve in 0..controls.min(probes.len()) {
            (!budget.spent()).then_some(())?;
            if is_forward {
                let impulse: Vec<f64> = (0..controls * steps).map(|i| f64::from(i == solve)).collect();
                for (i, reading) in self.spoil_state().product(&impulse, probes).into_iter().enumerate() {
                    all[(i % probes.len() * controls + solve) * steps + i / probes.len()] = reading;
                }
            } else {
                let values: Vec<f64> = (0..steps).map(|k| f64::from(k == steps - 1)).collect();
                let source = AdjointSource { probes: &probes[solve..=solve], values: &values };
                for (i, entry) in self.model.transpose_product(source).into_iter().enumerate() {
                    all[(solve * controls + i % controls) * steps + steps - 1 - i / controls] = entry;
                }
            }
        }
        Some(all)
    }

    /// The derivative of a constraint's value at a step by the unknowns.
    pub fn normal(&mut self, constraint: usize, step: usize) -> Sparse {
        let rows = self.rows.clone();
        let terms = &rows.constraints[constraint].terms;
        if let [Term { variable: Variable::State(probe), lag, factor: 1.0 }] = terms[..] {
            return self.derivative(probe, step - lag);
        }
        let mut normal = vec![0.0; self.unknowns.unknowns()];
        for &Term { variable, lag, factor } in terms {
            match variable {
                Variable::State(probe) => self
                    .derivative(probe, step - lag)
                    .iter()
                    .for_each(|&(i, entry)| normal[i as usize] += factor * entry),
                Variable::Control(control) => normal[self.unknowns.unknown(control, step - lag)] += factor,
            }
        }
        compress(normal).into()
    }

    /// The derivative of weights·values by the unknowns.
    pub fn transpose_rows(&mut self, weights: Vec<f64>, are_magnitudes: bool) -> Vec<f64> {
        self.unknowns.gather(self.transpose_by_step(weights, are_magnitudes))
    }

    /// The same by the controls at each step.
    pub fn transpose_by_step(&mut self, weights: Vec<f64>, are_magnitudes: bool) -> Vec<f64> {
        let [values, direct] = self.rows.transpose(weights, are_magnitudes);
        let mut gradient = self.model.transpose_product(AdjointSource { probes: &self.rows.probes, values: &values });
        axpy(1.0, &direct, &mut gradient);
        gradient
    }

    /// Σ factor·sign·normal over some rows, and the size of its terms.
    #[inline(never)]
    pub fn combine(&mut self, factors: &[(Row, f64)]) -> [Vec<f64>; 2] {
        let (n, steps) = (self.unknowns.unknowns(), self.structure.steps);
        let is_known = |row: Row| match self.rows.constraints[row.constraint].terms[..] {
            [Term { variable: Variable::State(probe), lag: 0, .. }] => {
                let step = if self.structure.is_time_invariant { steps - 1 } else { row.step };
                self.derivatives.0.contains_key(&(probe, step))
            }
            _ => false,
        };
        let is_cheap = ((factors.len() * self.structure.controls * steps) as f64) < self.structure.operations;
        if (is_cheap || steps == 1) && factors.iter().all(|entry| is_known(entry.0)) {
            let [mut sum, mut terms] = [(); 2].map(|()| vec![0.0; n]);
            for &(row, factor) in factors {
                for &(i, entry) in self.normal(row.constraint, row.step).iter() {
                    sum[i as usize] += row.side.sign() * factor * entry;
                    terms[i as usize] += (factor * entry).abs();
                }
            }
            return [sum, terms];
        }
        let [sum, terms] = [false, true].map(|are_magnitudes| {
            let mut weights = vec![0.0; steps * self.rows.count()];
            for &(row, factor) in factors {
                weights[self.rows.place(row)] += if are_magnitudes { factor } else { row.side.sign() * factor };
            }
            self.transpose_rows(weights, are_magnitudes)
        });
        [sum, terms.iter().map(|terms| terms.abs()).collect()]
    }
}
