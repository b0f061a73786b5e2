//! Linear and quadratic programming. Nothing here knows a PDE, and callers check whatever a method claims.

pub mod box_barrier;
pub mod box_cg;
pub mod dense_qp;
pub mod highs;
pub mod interior_point;
pub mod riccati;
pub mod sparse_kkt;
pub mod tableau;
