//! A small reduced-order model for each edge's interior, for products with the Hessian of a parabolic problem.
//!
//! A few Lanczos vectors take the place of the edge's nodes, so a product costs the same however fine the mesh is.
//! They also hold a constant, which gives an estimate of the first gradient. The gradients that a status rests on, and all
//! states, still come from the full mesh, so an error here could cost iterations but never accuracy.

mod chain;
mod influence;
mod lanczos;
mod model;
mod sweep;
mod truncation;

pub(super) use model::{Modal, ReducedOrderModel};
