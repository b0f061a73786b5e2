//! The parabolic problem: the time steps, and the two spaces that they advance.

mod chebyshev;
mod equation;
mod history;
mod loads;
mod modal;
mod periodic;
mod stepping;
mod sweep;
mod transient;

pub(crate) use stepping::{PerStep, Step, Stepping};
pub(crate) use transient::Transient;

#[cfg(test)]
mod tests;
