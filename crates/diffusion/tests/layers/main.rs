//! The mathematics of each layer, seen through the solver.

mod default_mesh;
mod modes;
mod saddle;
mod space;
mod support;
mod time;
