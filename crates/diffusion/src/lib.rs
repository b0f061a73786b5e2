//! Optimal control of diffusion on metric graphs, after Stoll and Winkler (2021).
//!
//! The state solves [storage·∂y/∂t] − (diffusion·y′)′ + reaction·y = source on each edge. At a vertex it is held at a
//! control or a fixed value, or else the fluxes balance with any lumped terms and any flux control. The model's own cost
//! is ½∫weight·(y − target)², and [`netpde_control`] adds the rest. [`Solver`] and [`modes`] are the ways in.
//!
//! Each layer uses only those before it: `model`, `element`, `space`, `time`, `saddle`, `solver`, `modes`.

mod element;
mod model;
mod modes;
mod saddle;
mod solver;
mod space;
mod time;

pub use element::exact_point;
pub use model::{
    Data, Domain, Error, Field, FieldName, Functions, Grading, Lines, Lump, Mesh, MeshChoice, NoFunctions, Operator,
    Rule, Samples, Time,
};
pub use modes::{Modes, modes};
pub use saddle::{Krylov, Schur};
pub use solver::{Evaluation, Method, Outcome, Quantity, Scenario, Solver, Warning};
pub use space::{Matrices, Sink, interpolate};
