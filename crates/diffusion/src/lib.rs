//! Dirichlet control of diffusion on metric graphs (Stoll and Winkler, 2021).
//!
//! Minimise ½∫weight·(y − target)² + ½β|u|² subject to [storage·∂y/∂t] − (diffusion·y′)′ + reaction·y = source on each
//! edge, with y = u at the control vertices and Kirchhoff's condition at the free ones. [`Solver`] is the way in.
//!
//! Each layer uses only those before it: `model`, `element`, `space`, `time`, `saddle`, `solver`.

mod element;
mod model;
mod saddle;
mod solver;
mod space;
mod time;

pub use element::exact_point;
pub use model::{
    Data, Domain, Error, Field, FieldName, Functions, Grading, Lines, Mesh, MeshChoice, NoFunctions, Operator, Rule,
    Samples, Time,
};
pub use saddle::{Krylov, Schur};
pub use solver::{Evaluation, Method, Quantity, Solver, Warning};
pub use space::{Matrices, Sink, interpolate};
