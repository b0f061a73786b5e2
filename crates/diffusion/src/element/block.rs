//! A stretch of edge seen from its two ends. Joining two stretches eliminates the node between them, exactly, from
//! both the state equation and the tracking cost.

use super::{Mass, Real, Stiffness};
use netpde_linalg::vector::greater;
use wide::f64x2;

/// With end values y, the flux into the stretch at end i is conductance·(yᵢ − yⱼ) + leakᵢ·yᵢ − loadᵢ, and the cost is
/// ½·(mass₀·y₀² + mass₁·y₁²) + mass_across·y₀·y₁ − pull·y + offset + ½‖target‖².
///
/// `leak` is the row sum. Keeping it apart from the conductance keeps the reaction on fine meshes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Block<T = f64> {
    pub conductance: T,
    pub leak: [T; 2],
    pub load: [T; 2],
    pub mass: [T; 2],
    pub mass_across: T,
    pub pull: [T; 2],
    pub offset: T,
}

impl<T: Real> Block<T> {
    /// One element, with the mass matrix of the cost's weight, and the loads of the source and of the weighted target.
    #[inline(always)]
    pub fn element(stiffness: Stiffness<T>, weight: Mass<T>, load: [T; 2], pull: [T; 2]) -> Self {
        let (Stiffness { conductance, leak }, Mass { own, across }) = (stiffness, weight);
        Self { conductance, leak, load, mass: own, mass_across: across, pull, offset: T::from(0.0) }
    }

    /// The shared node's value is `left`·y₀ + `right`·y₁ + `lift`.
    #[inline(always)]
    pub fn join(self, next: Self) -> Self {
        let (leak, load) = (self.leak[1] + next.leak[0], self.load[1] + next.load[0]);
        let inverse = T::from(1.0) / (self.conductance + next.conductance + leak);
        let (left, right, lift) = (self.conductance * inverse, next.conductance * inverse, load * inverse);
        let (mass, pull) = (self.mass[1] + next.mass[0], self.pull[1] + next.pull[0]);
        let (to_left, to_right) = (self.mass_across + left * mass, next.mass_across + right * mass);
        let unmet = pull - mass * lift;
        Self {
            conductance: left * next.conductance,
            leak: [self.leak[0] + left * leak, next.leak[1] + right * leak],
            load: [self.load[0] + left * load, next.load[1] + right * load],
            mass: [
                self.mass[0] + left * (self.mass_across + to_left),
                next.mass[1] + right * (next.mass_across + to_right),
            ],
            mass_across: right * to_left + left * next.mass_across,
            pull: [
                self.pull[0] - self.mass_across * lift + left * unmet,
                next.pull[1] - next.mass_across * lift + right * unmet,
            ],
            offset: self.offset + next.offset - T::from(0.5) * lift * (pull + unmet),
        }
    }
}

impl Block {
    /// `count` copies in a row, by doubling.
    #[inline(never)]
    pub fn repeated(self, count: usize) -> Self {
        (0..count.ilog2()).rev().fold(self, |block, bit| {
            let doubled = block.join(block);
            if count >> bit & 1 == 1 { doubled.join(self) } else { doubled }
        })
    }

    pub fn mirrored(self) -> Self {
        let swap = |[a, b]: [f64; 2]| [b, a];
        Self { leak: swap(self.leak), load: swap(self.load), mass: swap(self.mass), pull: swap(self.pull), ..self }
    }

    /// The cost for the end values `y`, without ½‖target‖².
    pub fn cost(self, y: [f64; 2]) -> f64 {
        let own = |end: usize| y[end] * (0.5 * self.mass[end] * y[end] - self.pull[end]);
        own(0) + own(1) + self.mass_across * y[0] * y[1] + self.offset
    }

    /// The cost's curvature at each end when the other end is free to follow.
    pub fn least_curvature(self) -> [f64; 2] {
        let least = |own: f64, other: f64| greater(0.0, own - self.mass_across * (self.mass_across / other));
        [least(self.mass[0], self.mass[1]), least(self.mass[1], self.mass[0])]
    }

    /// The state and the adjoint state at the node shared with `next`, from their values at the outer ends.
    pub fn between(self, next: Self, y: [f64; 2], p: [f64; 2]) -> (f64, f64) {
        let pivot = self.conductance + next.conductance + self.leak[1] + next.leak[0];
        let value =
            |ends: [f64; 2], load: f64| (self.conductance * ends[0] + next.conductance * ends[1] + load) / pivot;
        let state = value(y, self.load[1] + next.load[0]);
        let misfit = self.mass_across * y[0] + (self.mass[1] + next.mass[0]) * state + next.mass_across * y[1];
        (state, value(p, misfit - self.pull[1] - next.pull[0]))
    }
}

impl Block<f64x2> {
    #[inline(always)]
    pub fn lane(self, lane: usize) -> Block {
        let pick = |value: f64x2| value.to_array()[lane];
        Block {
            conductance: pick(self.conductance),
            leak: self.leak.map(pick),
            load: self.load.map(pick),
            mass: self.mass.map(pick),
            mass_across: pick(self.mass_across),
            pull: self.pull.map(pick),
            offset: pick(self.offset),
        }
    }
}
