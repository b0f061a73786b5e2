//! The whole mesh, laid out for sweeps that are repeated many times.
//!
//! Edges are grouped by four and interleaved, so that one SIMD operation advances four tridiagonal recurrences. A *lane
//! vector* holds the vertices, then each group's rows of four. Unused lanes stay 0. An edge with fewer elements than its
//! group is padded with elements of no width, whose nodes repeat the value at its head.

mod layout;
mod mass;
mod matrix;

pub(crate) use layout::{Ends, Group, LANES, Layout, Padding, View, by_lane, gather, scatter};
pub(crate) use mass::MassMatrix;
pub(crate) use matrix::{Blend, Matrix, Rhs};
