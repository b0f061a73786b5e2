//! The optimiser on responses that are plain matrices.

mod constraints;
mod iterative;
mod rules;
mod scenarios;
mod selection;
mod stages;
mod support;
