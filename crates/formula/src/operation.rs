//! The instructions, and what each does to numbers.
//!
//! Times and positions carry round-off, but a person who writes `t <= 0.3` or `floor(t/0.1)` means exact decimals. So
//! the operations that jump take numbers a few units in the last place apart as equal.

use serde::Deserialize;
use tsify::Tsify;

const ROUND_OFF: f64 = 4.0 * f64::EPSILON;

/// What a formula may depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Tsify)]
pub enum Variable {
    /// The distance from the edge's tail.
    #[serde(rename = "x")]
    Along,
    /// The time.
    #[serde(rename = "t")]
    Time,
    /// The edge's length.
    #[serde(rename = "L")]
    Length,
    /// The first coordinate on the map.
    #[serde(rename = "X")]
    East,
    /// The second coordinate on the map.
    #[serde(rename = "Y")]
    North,
}

/// Functions of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Tsify)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs, reason = "each is the mathematical function of its name")]
pub enum Unary {
    Negate,
    Not,
    Abs,
    Sign,
    Floor,
    Ceil,
    Round,
    Trunc,
    Sqrt,
    Cbrt,
    Exp,
    Expm1,
    Ln,
    Log2,
    Log10,
    Log1p,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Asinh,
    Acosh,
    Atanh,
}

/// Functions of two numbers. Comparisons and logic give 1 or 0, and a remainder has the sign of the dividend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
#[allow(missing_docs, reason = "each is the mathematical function of its name")]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Min,
    Max,
    Hypot,
    Atan2,
    Less,
    AtMost,
    Equal,
    And,
    Or,
}

/// One step of a formula. Operands are the positions of earlier instructions.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub enum Instruction {
    /// A constant.
    Number(f64),
    /// The value of a variable.
    Variable(Variable),
    /// A function of one operand.
    Unary(Unary, usize),
    /// A function of two operands.
    Binary(Binary, usize, usize),
    /// The second operand where the first holds, and the third elsewhere.
    Select(usize, usize, usize),
}

impl Instruction {
    pub(crate) fn operands(&self) -> impl Iterator<Item = usize> {
        let (operands, count) = match *self {
            Self::Number(_) | Self::Variable(_) => ([0; 3], 0),
            Self::Unary(_, a) => ([a; 3], 1),
            Self::Binary(_, a, b) => ([a, b, b], 2),
            Self::Select(a, b, c) => ([a, b, c], 3),
        };
        operands.into_iter().take(count)
    }
}

/// 0 and NaN are false.
#[inline]
pub(crate) fn holds(value: f64) -> bool {
    value.abs() > 0.0
}

#[inline]
fn ties(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() < ROUND_OFF * a.abs()
}

/// The whole number that `value` is but for round-off, or else `value`.
fn snapped(value: f64) -> f64 {
    let whole = value.round_ties_even();
    if ties(value, whole) { whole } else { value }
}

impl Unary {
    pub(crate) fn apply(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Not => f64::from(!holds(a)),
            Self::Abs => a.abs(),
            Self::Sign if holds(a) => a.signum(),
            Self::Sign => a,
            Self::Floor => snapped(a).floor(),
            Self::Ceil => snapped(a).ceil(),
            Self::Round => snapped(a + 0.5).floor(),
            Self::Trunc => snapped(a).trunc(),
            Self::Sqrt => a.sqrt(),
            Self::Cbrt => a.cbrt(),
            Self::Exp => a.exp(),
            Self::Expm1 => a.exp_m1(),
            Self::Ln => a.ln(),
            Self::Log2 => a.log2(),
            Self::Log10 => a.log10(),
            Self::Log1p => a.ln_1p(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Asinh => a.asinh(),
            Self::Acosh => a.acosh(),
            Self::Atanh => a.atanh(),
        }
    }
}

impl Binary {
    pub(crate) fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Remainder if holds(a / b) && snapped(a / b).fract() == 0.0 => 0.0,
            Self::Remainder => a % b,
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
            // A NaN is passed on, so that it is reported.
            Self::Min | Self::Max if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Hypot => a.hypot(b),
            // Adding 0 turns −0 into 0, which is what a person means.
            Self::Atan2 => (a + 0.0).atan2(b + 0.0),
            Self::Less => f64::from(a < b && !ties(a, b)),
            Self::AtMost => f64::from(a < b || ties(a, b)),
            Self::Equal => f64::from(ties(a, b)),
            Self::And => f64::from(holds(a) && holds(b)),
            Self::Or => f64::from(holds(a) || holds(b)),
        }
    }
}
