//! Interval arithmetic: all values that an operation can take on a stretch, and how it behaves there.
//!
//! A narrow bump or a fast wave arises only where the argument of a nonlinear function runs through much of that
//! function's own scale. Such a stretch is *steep*. A jump or a kink arises only where an operation *switches* branch.

use crate::operation::{Binary, Unary};
use netpde_linalg::vector::{greater, lesser};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// The closed range from `low` to `high`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Interval {
    /// The least value.
    pub low: f64,
    /// The greatest value.
    pub high: f64,
}

const EVERYTHING: Interval = Interval { low: f64::NEG_INFINITY, high: f64::INFINITY };
/// Beyond this argument, an exponential has run its course.
const SATURATED: f64 = 45.0;

impl Interval {
    /// The least interval that holds both numbers. A NaN could be anything.
    pub fn spanning(a: f64, b: f64) -> Self {
        if a.is_nan() || b.is_nan() { EVERYTHING } else { Self { low: lesser(a, b), high: greater(a, b) } }
    }

    /// The least interval that holds both intervals.
    pub fn hull(self, other: Self) -> Self {
        Self { low: lesser(self.low, other.low), high: greater(self.high, other.high) }
    }

    /// The distance between its ends.
    pub fn width(self) -> f64 {
        self.high - self.low
    }

    /// Its greatest magnitude.
    pub fn magnitude(self) -> f64 {
        greater(-self.low, self.high)
    }

    pub(crate) fn is_point(self) -> bool {
        self.low == self.high
    }

    fn abs(self) -> Self {
        Self { low: greater(greater(self.low, -self.high), 0.0), high: self.magnitude() }
    }

    fn within(self, low: f64, high: f64) -> Self {
        Self { low: self.low.clamp(low, high), high: self.high.clamp(low, high) }
    }

    fn map(self, monotone: impl Fn(f64) -> f64) -> Self {
        Self::spanning(monotone(self.low), monotone(self.high))
    }

    /// For an operation that is monotone in each operand.
    fn corners(self, other: Self, operation: Binary) -> Self {
        let with = |b: f64| self.map(|a| operation.apply(a, b));
        if other.is_point() { with(other.low) } else { with(other.low).hull(with(other.high)) }
    }

    /// Whether it holds `phase` plus a whole number of periods.
    fn meets(self, phase: f64, period: f64) -> bool {
        ((self.high - phase) / period).floor() >= ((self.low - phase) / period).ceil()
    }

    /// As a condition: 0, 1, or either.
    pub(crate) fn truth(self) -> Self {
        self.abs().map(|size| f64::from(size > 0.0))
    }

    /// As the argument of a function that turns within about 1 of 0, and ever more slowly further out.
    fn outruns_unit_scale(self) -> bool {
        self.abs().low < SATURATED && self.width() > 2.0 + 0.5 * self.abs().low
    }

    /// As the argument of a function whose scale is the distance from 0.
    fn outruns_own_size(self) -> bool {
        self.magnitude() > 4.0 * self.abs().low
    }
}

/// The values of an instruction on a stretch.
#[derive(Clone, Copy, Default)]
pub(crate) struct Enclosure {
    pub values: Interval,
    pub steep: bool,
    pub switches: bool,
}

impl Enclosure {
    pub fn smooth(values: Interval) -> Self {
        Self::steep_if(values, false)
    }

    fn steep_if(values: Interval, steep: bool) -> Self {
        Self { values, steep, switches: false }
    }

    fn switching_if(values: Interval, switches: bool) -> Self {
        Self { values, steep: false, switches }
    }

    /// For a function that is constant between its jumps.
    fn steps(values: Interval) -> Self {
        Self::switching_if(values, !values.is_point())
    }

    pub fn unary(operation: Unary, a: Interval) -> Self {
        let image = |a: Interval| a.map(|a| operation.apply(a));
        let wave = |crest: f64| {
            let Interval { low, high } = image(a).within(-1.0, 1.0);
            let low = if a.meets(crest + PI, TAU) { -1.0 } else { low };
            Self::steep_if(Interval { low, high: if a.meets(crest, TAU) { 1.0 } else { high } }, a.width() > 2.0)
        };
        match operation {
            Unary::Negate | Unary::Cbrt => Self::smooth(image(a)),
            Unary::Not => Self::steps(image(a.truth())),
            Unary::Abs => Self::switching_if(a.abs(), a.low < 0.0 && a.high > 0.0),
            Unary::Sign | Unary::Floor | Unary::Ceil | Unary::Round | Unary::Trunc => Self::steps(image(a)),
            Unary::Sqrt => Self::smooth(image(a.within(0.0, f64::INFINITY))),
            Unary::Acosh => Self::smooth(image(a.within(1.0, f64::INFINITY))),
            Unary::Asin | Unary::Acos | Unary::Atanh => Self::smooth(image(a.within(-1.0, 1.0))),
            Unary::Exp => Self::steep_if(image(a), a.low < SATURATED && a.width() > 2.0 + 0.5 * a.abs().low),
            Unary::Expm1 | Unary::Sinh | Unary::Tanh => Self::steep_if(image(a), a.outruns_unit_scale()),
            Unary::Cosh => Self::steep_if(image(a.abs()), a.outruns_unit_scale()),
            Unary::Atan | Unary::Asinh => Self::steep_if(image(a), a.width() > 2.0 + 2.0 * a.abs().low),
            Unary::Ln | Unary::Log2 | Unary::Log10 => {
                Self::steep_if(image(a.within(0.0, f64::INFINITY)), a.outruns_own_size())
            }
            Unary::Log1p => Self::steep_if(image(a.within(-1.0, f64::INFINITY)), a.map(|a| a + 1.0).outruns_own_size()),
            Unary::Sin => wave(FRAC_PI_2),
            Unary::Cos => wave(0.0),
            Unary::Tan if a.meets(FRAC_PI_2, PI) => Self::steep_if(EVERYTHING, true),
            Unary::Tan => Self::smooth(image(a)),
        }
    }

    pub fn binary(operation: Binary, a: Interval, b: Interval) -> Self {
        let zero = Interval::default();
        match operation {
            Binary::Multiply if a == zero || b == zero => Self::smooth(zero),
            Binary::Add | Binary::Subtract | Binary::Multiply => Self::smooth(a.corners(b, operation)),
            Binary::Divide if b.abs().low == 0.0 => Self::steep_if(EVERYTHING, true),
            Binary::Divide => Self::steep_if(a.corners(b, operation), b.outruns_own_size()),
            Binary::Remainder => {
                let whole = Self::unary(Unary::Trunc, Self::binary(Binary::Divide, a, b).values).values;
                let rest = a.corners(whole.corners(b, Binary::Multiply), Binary::Subtract);
                Self::switching_if(rest.within(-b.magnitude(), b.magnitude()), !whole.is_point())
            }
            Binary::Power => Self::power(a, b),
            Binary::Min | Binary::Max => Self::switching_if(a.corners(b, operation), a.low < b.high && b.low < a.high),
            Binary::Hypot => Self::smooth(a.abs().corners(b.abs(), operation)),
            Binary::Atan2 if a.abs().low == 0.0 && b.low <= 0.0 && (a.low < 0.0 || b.high >= 0.0) => {
                Self::switching_if(Interval { low: -PI, high: PI }, true)
            }
            Binary::Atan2 => {
                let angles = a.corners(b, operation);
                Self::steep_if(angles, angles.width() > 1.0)
            }
            Binary::Less | Binary::AtMost => Self::steps(a.corners(b, operation)),
            Binary::Equal => {
                let possible = Binary::AtMost.apply(a.low, b.high) * Binary::AtMost.apply(b.low, a.high);
                Self::steps(Interval { low: a.corners(b, operation).low, high: possible })
            }
            Binary::And | Binary::Or => Self::steps(a.truth().corners(b.truth(), operation)),
        }
    }

    fn power(base: Interval, exponent: Interval) -> Self {
        let whole = exponent.is_point() && exponent.low.fract() == 0.0;
        if base.low < 0.0 && !exponent.is_point() && exponent.meets(0.0, 1.0) {
            return Self::steep_if(EVERYTHING, true);
        }
        let odd = whole && exponent.low % 2.0 != 0.0;
        let size = if whole { base.abs() } else { base.within(0.0, f64::INFINITY) };
        let values = match (odd, exponent.low < 0.0 && size.low == 0.0) {
            (true, true) => EVERYTHING,
            (true, false) => base.corners(exponent, Binary::Power),
            (false, _) => size.corners(exponent, Binary::Power),
        };
        // A low power is as tame as its base. A high one is the exponential of exponent·ln(base).
        let steep = if exponent.is_point() && exponent.low.abs() <= 8.0 {
            exponent.low < 0.0 && size.outruns_own_size()
        } else {
            size.map(f64::ln).corners(exponent, Binary::Multiply).outruns_unit_scale()
        };
        Self::steep_if(values, steep)
    }
}
