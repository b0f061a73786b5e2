//! A quantity that may change from step to step.

/// One value for each step.
#[derive(Clone, Debug, PartialEq)]
pub enum Series {
    /// The same at every step.
    Constant(f64),
    /// From the first step on.
    PerStep(Box<[f64]>),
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
