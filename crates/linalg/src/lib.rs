//! Linear algebra and quadratic programming. Nothing here knows about meshes or supply networks.

pub mod active_set;
pub mod budget;
pub mod cg;
pub mod cholesky;
pub mod gmres;
pub mod krylov;
pub mod minres;
pub mod vector;
