//! The mathematics of each layer, seen through the solver.

mod default_mesh;
mod saddle;
mod space;
mod support;
mod time;
