//! The one place that knows the element. It is linear, with the hat functions φ₀ and φ₁.
//!
//! Its three matrices stay apart: the [`Stiffness`] of diffusion and reaction, the [`Mass`] of storage, and the [`Mass`]
//! of the cost's weight. All functions work on SIMD lanes as well as on numbers.

mod block;
mod exact;
mod linear;

pub(crate) use block::Block;
pub(crate) use exact::exact_block;
pub use exact::exact_point;
pub(crate) use linear::{Mass, Moments, Real, Stiffness, diagonal_share, eliminated_share};

#[cfg(test)]
mod tests;
