//! How times and rates become steps and parts.

use crate::problem::Job;
use netpde_supply::Schedule;

/// A time within this share of a step from a step's end counts as that end.
const NEAR: f64 = 1e-9;

/// Equal steps up to a horizon.
#[derive(Clone, Copy)]
pub struct Grid {
    /// Above 0.
    pub horizon: f64,
    /// At least 1.
    pub steps: usize,
}

impl Grid {
    /// The length of a step.
    pub fn dt(self) -> f64 {
        self.horizon / self.steps as f64
    }

    /// The integral of a rate over each step.
    pub fn amounts(self, rate: &Schedule) -> Vec<f64> {
        rate.averaged(self.horizon, self.steps).into_iter().map(|mean| mean * self.dt()).collect()
    }

    /// For how long in each step a capacity is above 0. One that never is counts as always at work, so that opening its
    /// arc has a price.
    pub fn working(self, capacity: &Schedule) -> Vec<f64> {
        let times =
            self.amounts(&Schedule(capacity.0.iter().map(|&(until, rate)| (until, (rate > 0.0).into())).collect()));
        if times.iter().any(|&time| time > 0.0) { times } else { vec![self.dt(); self.steps] }
    }

    /// The nearest number of steps. Whatever takes all of them never arrives.
    pub fn delay(self, duration: f64) -> usize {
        ((duration / self.dt() + 0.5).floor() as usize).min(self.steps)
    }

    /// The first step that ends at `time` or later.
    pub fn step_of(self, time: f64) -> usize {
        ((time * (1.0 - 1e-12) / self.dt()).ceil() as usize).saturating_sub(1).min(self.steps)
    }

    /// `None` if the whole steps between these times are too few.
    pub fn job(self, duration: f64, earliest: f64, latest: f64) -> Option<Job> {
        let [pause, first] = [duration, earliest].map(|time| (time / self.dt() - NEAR).ceil() as usize);
        let last = ((latest / self.dt() + NEAR).floor() as usize).min(self.steps).checked_sub(pause)?;
        (first <= last).then_some(Job { pause, first, last })
    }
}
