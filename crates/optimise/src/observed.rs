//! A response with its sensors: the whole tracking cost, as a function of the controls' deviations at each step.

use crate::cost::Sensor;
use crate::kernel::Kernel;
use crate::response::{Pulls, Response, Terms};
use netpde_linalg::vector::axpy;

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

pub(crate) struct Observed<R: ?Sized> {
    sensors: Vec<Sensor>,
    pub points: Vec<u32>,
    /// The deviations whose states the response keeps.
    responded: Option<Vec<f64>>,
    /// The latest deviations whose gradient was asked for, with it.
    latest: Option<(Vec<f64>, Vec<f64>)>,
    kernel: Option<Kernel>,
    /// For the kernel, the readings where all deviations are 0.
    free: Option<Vec<f64>>,
    response: R,
}

impl<R: Response> Observed<R> {
    pub fn new(response: R) -> Self {
        Self {
            response,
            sensors: Vec::new(),
            points: Vec::new(),
            responded: None,
            latest: None,
            kernel: None,
            free: None,
        }
    }
}

impl<R: Response + ?Sized> Observed<R> {
    pub fn response(&self) -> &R {
        &self.response
    }

    pub fn spoil_states(&mut self) -> &mut R {
        self.responded = None;
        &mut self.response
    }

    pub fn change_data(&mut self) -> &mut R {
        (self.latest, self.free) = (None, None);
        self.spoil_states()
    }

    /// Tells whether the gradient changes, and whether the Hessian does.
    pub fn set_sensors(&mut self, sensors: &[Sensor]) -> (bool, bool) {
        if self.sensors == sensors {
            return (false, false);
        }
        let points: Vec<u32> = sensors.iter().map(|sensor| sensor.point).collect();
        let same_hessian =
            points == self.points && sensors.iter().zip(&self.sensors).all(|(a, b)| a.weight == b.weight);
        if points != self.points {
            (self.kernel, self.free) = (None, None);
        }
        (self.sensors, self.points, self.latest) = (sensors.to_vec(), points, None);
        (true, !same_hessian)
    }

    /// Lets convolutions take the response's place, where they can and are faster.
    pub fn speed_up(&mut self) {
        if self.kernel.is_none() && !self.response.is_weighted() {
            self.kernel = Kernel::new(&mut self.response, &self.points);
            self.responded.take_if(|_| self.kernel.is_some());
        }
    }

    pub fn has_kernel(&self) -> bool {
        self.kernel.is_some()
    }

    pub fn is_costless(&self) -> bool {
        !self.response.is_weighted() && self.sensors.iter().all(|sensor| sensor.weight == 0.0)
    }

    /// Makes the response keep the states of these deviations.
    pub fn respond(&mut self, u: &[f64]) -> &R {
        if self.responded.as_deref() != Some(u) {
            self.response.respond(u, Terms::All);
            self.responded = Some(u.to_vec());
        }
        &self.response
    }

    /// The derivative of pulls·readings by the controls.
    pub fn pull_back(&mut self, pulls: Pulls) -> Vec<f64> {
        self.transpose(None, pulls)
    }

    fn transpose(&mut self, misfit: Option<Terms>, pulls: Pulls) -> Vec<f64> {
        let mut gradient = vec![0.0; self.response.origins().len() * self.response.steps()];
        self.response.transpose(misfit, pulls, &mut gradient);
        gradient
    }

    fn free(&mut self, controls: usize) -> &[f64] {
        let free = self.free.take().unwrap_or_else(|| {
            if self.response.is_at_rest() {
                return vec![0.0; self.points.len() * self.response.steps()];
            }
            self.respond(&vec![0.0; controls]);
            self.response.read(&self.points, Terms::All)
        });
        self.free.insert(free)
    }

    fn readings(&mut self, u: &[f64]) -> Vec<f64> {
        let Some(mut readings) = self.kernel.as_ref().map(|kernel| kernel.apply(u, false)) else {
            self.respond(u);
            return self.response.read(&self.points, Terms::All);
        };
        axpy(1.0, self.free(u.len()), &mut readings);
        readings
    }

    /// Replaces each reading by what `change` makes of it, its target as a reading, and its sensor.
    fn map_readings(&self, readings: &mut [f64], mut change: impl FnMut(f64, f64, &Sensor) -> f64) {
        for (s, sensor) in self.sensors.iter().enumerate() {
            let level = self.response.level(sensor.point);
            for (reading, target) in readings[s..].iter_mut().step_by(self.sensors.len()).zip(&sensor.target) {
                *reading = change(*reading, target - level, sensor);
            }
        }
    }

    pub fn sense(&mut self, u: &[f64]) -> Sensed {
        let (mut readings, mut cost, mut terms) = (self.readings(u), 0.0, 0.0);
        self.map_readings(&mut readings, |reading, target, sensor| {
            cost += 0.5 * sensor.weight * (reading - target).powi(2);
            terms += 0.5 * sensor.weight * (reading * reading + target * target);
            reading + self.response.level(sensor.point)
        });
        Sensed { readings, cost, terms }
    }

    /// The derivative of the sensors' cost by their readings.
    pub fn pulls(&mut self, u: &[f64]) -> Vec<f64> {
        let mut pulls = self.readings(u);
        self.map_readings(&mut pulls, |reading, target, sensor| sensor.weight * (reading - target));
        pulls
    }

    /// Completes a gradient or a product, from the sensors' pulls after a response with these `terms`.
    fn finish(&mut self, terms: Terms, values: &[f64]) -> Vec<f64> {
        if let Some(kernel) = &self.kernel {
            return kernel.apply(values, true);
        }
        let points = std::mem::take(&mut self.points);
        let gradient = self.transpose(self.response.is_weighted().then_some(terms), Pulls { points: &points, values });
        self.points = points;
        gradient
    }

    pub fn gradient(&mut self, u: &[f64]) -> Vec<f64> {
        if self.is_costless() {
            return vec![0.0; u.len()];
        }
        if let Some((_, gradient)) = self.latest.as_ref().filter(|(latest, _)| latest == u) {
            return gradient.clone();
        }
        let pulls = self.pulls(u);
        let gradient = self.finish(Terms::All, &pulls);
        self.latest = Some((u.to_vec(), gradient.clone()));
        gradient
    }

    pub fn estimate_gradient(&mut self) -> Option<Vec<f64>> {
        self.sensors.is_empty().then(|| self.response.estimate_gradient())?
    }

    pub fn allow_error(&mut self, error: f64) -> bool {
        self.response.allow_error(error, !self.sensors.is_empty())
    }

    pub fn hessian(&mut self, u: &[f64]) -> Vec<f64> {
        if self.is_costless() {
            return vec![0.0; u.len()];
        }
        let mut pulls = self.kernel.as_ref().map(|kernel| kernel.apply(u, false)).unwrap_or_else(|| {
            self.spoil_states().respond(u, Terms::ControlsOnly);
            self.response.read(&self.points, Terms::ControlsOnly)
        });
        self.map_readings(&mut pulls, |reading, _, sensor| sensor.weight * reading);
        self.finish(Terms::ControlsOnly, &pulls)
    }

    /// The gradient at the magnitudes of `u`, if no term of it cancelled another.
    pub fn gradient_terms(&mut self, u: &[f64]) -> Vec<f64> {
        if self.is_costless() {
            return vec![0.0; u.len()];
        }
        let u: Vec<f64> = u.iter().map(|u| u.abs()).collect();
        let mut pulls = if let Some(mut readings) = self.kernel.as_ref().map(|kernel| kernel.apply(&u, false)) {
            readings.iter_mut().zip(self.free(u.len())).for_each(|(reading, free)| *reading += free.abs());
            readings
        } else {
            self.spoil_states().use_magnitudes(true);
            self.response.respond(&u, Terms::All);
            self.response.read(&self.points, Terms::All)
        };
        self.map_readings(&mut pulls, |reading, target, sensor| sensor.weight * (reading.abs() + target.abs()));
        let terms = self.finish(Terms::All, &pulls);
        if self.kernel.is_none() {
            self.response.use_magnitudes(false);
        }
        terms.iter().map(|term| term.abs()).collect()
    }
}
