//! Dirichlet control of diffusion on metric graphs (Stoll and Winkler, 2021).
//!
//! Minimise ½‖y − target‖² + ½β|u|² subject to [∂y/∂t] − (diffusion·y′)′ + reaction·y = source on each edge, with
//! y = u at the control vertices and Kirchhoff's condition at the free ones. [`Solver`] is the way in.

mod assembly;
mod edge;
mod field;
mod lanes;
mod problem;
mod reduced;
mod saddle;
mod solver;
mod steady;
mod time_filter;
mod transient;
mod vertex_system;

pub use assembly::{Matrices, assemble};
pub use field::Field;
pub use problem::{Data, Error, Network, Time};
pub use reduced::Sink;
pub use saddle::{Krylov, Schur, spectrum};
pub use solver::{Cost, Evaluation, Method, Solution, Solver};
pub use steady::exact_point;
