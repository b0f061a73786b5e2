//! Linear algebra. Nothing here knows about meshes, supply networks or optimisation.

pub mod cg;
pub mod cholesky;
pub mod dense;
pub mod fft;
pub mod gmres;
pub mod krylov;
pub mod lanczos;
pub mod minres;
pub mod realisation;
pub mod sparse;
pub mod state_space;
mod tridiagonal;
pub mod vector;
