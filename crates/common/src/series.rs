//! A quantity that may change from step to step.

use std::rc::Rc;

/// One value for each step. Its copies share their values.
#[derive(Clone, Debug, PartialEq)]
pub enum Series {
    /// The same at every step.
    Constant(f64),
    /// From the first step on.
    PerStep(Rc<[f64]>),
}

impl Series {
    /// The value at a step, counted from 0.
    #[inline]
    pub fn at(&self, step: usize) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::PerStep(values) => values[step],
        }
    }

    /// Its values, of which a constant has one.
    pub fn values(&self) -> &[f64] {
        match self {
            Self::Constant(value) => std::slice::from_ref(value),
            Self::PerStep(values) => values,
        }
    }

    /// With each value changed.
    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(change(*value)),
            Self::PerStep(values) => Self::PerStep(values.iter().map(|&value| change(value)).collect()),
        }
    }

    /// Whether it has a value for each of so many steps, and no others.
    pub fn fits(&self, steps: usize) -> bool {
        !matches!(self, Self::PerStep(values) if values.len() != steps)
    }
}

impl From<f64> for Series {
    fn from(value: f64) -> Self {
        Self::Constant(value)
    }
}

impl From<Vec<f64>> for Series {
    fn from(values: Vec<f64>) -> Self {
        Self::PerStep(values.into())
    }
}
