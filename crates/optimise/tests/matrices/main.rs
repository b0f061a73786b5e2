//! The optimiser on responses that are plain matrices.

mod dense;
mod iterative;
mod placement;
mod support;
