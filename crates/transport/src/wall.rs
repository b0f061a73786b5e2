//! A reaction at a pipe's wall, which the transfer of mass to the wall limits (Rossman, Clark and Grayman,
//! 1994). The correlations and their rounded exponents are those that EPANET uses.

use std::f64::consts::PI;

/// The Reynolds numbers below which water counts as still, and from which its flow is turbulent.
const REGIMES: [f64; 2] = [1.0, 2300.0];

/// The wall of one pipe, and the water in it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wall {
    /// The speed of a first-order reaction, or the mass that one of order 0 takes from each unit of area and time.
    /// Below 0, it is one of growth.
    pub speed: f64,
    /// The pipe's.
    pub diameter: f64,
    /// The pipe's.
    pub length: f64,
    /// The water's kinematic viscosity.
    pub viscosity: f64,
    /// The substance's. With 0, the transfer sets no limit.
    pub diffusivity: f64,
}

impl Wall {
    /// The rate of decay that it adds at this flow, if it is of the first order.
    pub fn decay(&self, flow: f64) -> f64 {
        self.area_per_volume() * self.speed / (1.0 + self.speed.abs() / self.transfer(flow))
    }

    pub(crate) fn area_per_volume(&self) -> f64 {
        4.0 / self.diameter
    }

    /// The coefficient of mass transfer, which is a speed. It may be ∞.
    pub(crate) fn transfer(&self, flow: f64) -> f64 {
        let Self { diameter, length, viscosity, diffusivity, .. } = *self;
        if diffusivity == 0.0 {
            return f64::INFINITY;
        }
        let (reynolds, schmidt) = (4.0 * flow.abs() / (PI * diameter * viscosity), viscosity / diffusivity);
        let sherwood = if reynolds < REGIMES[0] {
            2.0
        } else if reynolds < REGIMES[1] {
            let graetz = diameter / length * reynolds * schmidt;
            3.65 + 0.0668 * graetz / (1.0 + 0.04 * graetz.powf(0.667))
        } else {
            0.0149 * reynolds.powf(0.88) * schmidt.powf(0.333)
        };
        sherwood * diffusivity / diameter
    }
}
