//! Linear algebra and quadratic programming. Nothing here knows about meshes or supply networks.

pub mod active_set;
pub mod budget;
pub mod cg;
pub mod cholesky;
pub mod fft;
pub mod gmres;
pub mod interior;
pub mod krylov;
pub mod lanczos;
pub mod minres;
pub mod qp;
pub mod tableau;
mod tridiagonal;
pub mod vector;
