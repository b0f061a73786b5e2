//! The entry points, written once for WebAssembly and for the host binary.
//!
//! Each request and reply is declared here alone. The build turns these declarations into TypeScript's, so a slip on
//! either side is a compile error. Long lists cross as flat arrays.

mod arrays;
#[cfg(feature = "diffusion")]
mod cost;
#[cfg(feature = "diffusion")]
pub mod diffusion;
mod failure;
mod host;
#[cfg(feature = "mip")]
pub mod planning;
mod schedules;
pub mod supply;
#[cfg(feature = "diffusion")]
pub mod transport;
#[cfg(feature = "diffusion")]
mod verdicts;

pub use arrays::{Floats, Indices};
pub use failure::Failure;
pub use host::{Host, Limits, Status};
pub use netpde_linalg::sparse::SparseRows;
pub use netpde_solvers::highs;
