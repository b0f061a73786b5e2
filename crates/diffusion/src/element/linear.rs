//! The matrices of one linear element.

use crate::model::Profile;
use std::ops::{Add, Div, Mul, Sub};
use wide::{f64x2, f64x4};

pub(crate) trait Real:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
}
impl Real for f64 {}
impl Real for f64x2 {}
impl Real for f64x4 {}

/// The means of v·φ₀, v·φ₁ and v·φ₀·φ₁ over the element, for a field v.
#[derive(Clone, Copy)]
pub(crate) struct Moments<T = f64>(pub [T; 3]);

impl<T: Real> Moments<T> {
    /// Of the linear field with these end values.
    #[inline(always)]
    pub fn linear(near: T, far: T) -> Self {
        let (sum, sixth) = (near + far, T::from(1.0 / 6.0));
        Self([(sum + near) * sixth, (sum + far) * sixth, sum * T::from(1.0 / 12.0)])
    }

    /// ∫ v·φᵢ
    #[inline(always)]
    pub fn load(self, width: T) -> [T; 2] {
        [width * self.0[0], width * self.0[1]]
    }
}

impl Moments {
    /// On element `k` of `n`.
    #[inline(always)]
    pub fn of(profile: Profile, k: usize, n: usize) -> Self {
        match *profile.0 {
            [value] => Self::linear(value, value),
            _ if profile.0.len() == n + 1 => Self::linear(profile.0[k], profile.0[k + 1]),
            [a, b] => {
                let at = |i: usize| crate::model::between(a, b, i as f64 / n as f64);
                Self::linear(at(k), at(k + 1))
            }
            _ => Self(profile.unaligned_moments(k, n)),
        }
    }
}

/// A symmetric 2×2 matrix by its row sums, which keep the reaction however short the element is.
#[derive(Clone, Copy, Default)]
pub(crate) struct Stiffness<T = f64> {
    /// Minus the entry off the diagonal.
    pub conductance: T,
    pub leak: [T; 2],
}

impl<T: Real> Stiffness<T> {
    /// ∫ diffusion·φᵢ′·φⱼ′ + reaction·φᵢ·φⱼ. The inverse width is passed in, since equal elements share it.
    #[inline(always)]
    pub fn new(width: T, per_width: T, diffusion: Moments<T>, reaction: Moments<T>) -> Self {
        Self {
            conductance: (diffusion.0[0] + diffusion.0[1]) * per_width - width * reaction.0[2],
            leak: reaction.load(width),
        }
    }

    /// The sum with a mass matrix.
    #[inline(always)]
    pub fn plus(self, mass: Mass<T>) -> Self {
        let leak = [self.leak[0] + mass.own[0] + mass.across, self.leak[1] + mass.own[1] + mass.across];
        Self { conductance: self.conductance - mass.across, leak }
    }
}

/// ∫ density·φᵢ·φⱼ, where the density is the storage or the cost's weight.
#[derive(Clone, Copy)]
pub(crate) struct Mass<T = f64> {
    pub own: [T; 2],
    pub across: T,
}

impl<T: Real> Mass<T> {
    /// `amount` is the element's width times its mean density.
    #[inline(always)]
    pub fn new(amount: T) -> Self {
        Self { own: [amount * T::from(1.0 / 3.0); 2], across: amount * T::from(1.0 / 6.0) }
    }

    /// Row `end` times the values at that end and at the other.
    #[inline(always)]
    pub fn row(self, end: usize, own: T, other: T) -> T {
        self.own[end] * own + self.across * other
    }

    /// The row of the node between this element and the `next`.
    #[inline(always)]
    pub fn shared_row(self, next: Self, [before, here, after]: [T; 3]) -> T {
        self.across * before + (self.own[1] + next.own[0]) * here + next.across * after
    }
}

/// At any node, a mass matrix's diagonal entry over its row sum.
pub(crate) fn diagonal_share() -> f64 {
    let mass = Mass::new(1.0);
    mass.own[0] / mass.row(0, 1.0, 1.0)
}

/// The same at a vertex, once the diagonal entries of its interior neighbours are eliminated.
pub(crate) fn eliminated_share() -> f64 {
    let mass = Mass::new(1.0);
    (mass.own[0] - mass.across * mass.across / (mass.own[0] + mass.own[1])) / mass.row(0, 1.0, 1.0)
}
