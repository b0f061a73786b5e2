//! Sums that keep what rounding drops, and so have twice the digits.

use std::ops::{Add, AddAssign, Neg, Sub};

/// A number as the sum of two.
#[derive(Clone, Copy, Debug, Default)]
pub struct Exact {
    rounded: f64,
    rest: f64,
}

impl Exact {
    /// The nearest ordinary number.
    pub fn value(self) -> f64 {
        self.rounded + self.rest
    }
}

impl From<f64> for Exact {
    fn from(rounded: f64) -> Self {
        Self { rounded, rest: 0.0 }
    }
}

impl<Term: Into<Exact>> Add<Term> for Exact {
    type Output = Self;

    /// Knuth's two-sum.
    fn add(self, term: Term) -> Self {
        let term = term.into();
        let rounded = self.rounded + term.rounded;
        let taken = rounded - self.rounded;
        let dropped = (self.rounded - (rounded - taken)) + (term.rounded - taken);
        Self { rounded, rest: self.rest + term.rest + dropped }
    }
}

impl<Term: Into<Exact>> AddAssign<Term> for Exact {
    fn add_assign(&mut self, term: Term) {
        *self = *self + term;
    }
}

impl Neg for Exact {
    type Output = Self;

    fn neg(self) -> Self {
        Self { rounded: -self.rounded, rest: -self.rest }
    }
}

impl<Term: Into<Exact>> Sub<Term> for Exact {
    type Output = Self;

    fn sub(self, term: Term) -> Self {
        self.add(term.into().neg())
    }
}
