//! The optimality system (4.2) on the whole mesh, and its parabolic form from section 5.3 divided by τ.
//!
//! Unknowns are the controls, the states and the adjoint states, each step after step; held vertices stay 0.
//! Products run edge by edge and step by step, so no matrix and no Kronecker product is formed.

mod equation;
mod preconditioner;
mod spectrum;
mod system;

pub use preconditioner::Schur;
pub(crate) use spectrum::spectrum;
pub use system::Krylov;
pub(crate) use system::Saddle;
