//! A problem on one mesh: choosing that mesh, condensing each edge to its ends, and recovering its interior.

mod assembly;
pub(crate) mod choice;
mod edge;
mod equation;
mod flux;
pub(crate) mod lanes;
mod network;
mod recovery;
mod sampling;
mod steady;
mod uniform;
mod vertex_system;

pub use assembly::Matrices;
pub(crate) use assembly::assemble;
pub(crate) use edge::EdgeMatrix;
pub use equation::Sink;
pub(crate) use equation::{CANCELLED, Equation};
pub(crate) use flux::stream_flux;
pub(crate) use network::{Forcing, Network, Shift};
pub use recovery::interpolate;
pub(crate) use sampling::probe_count;
pub(crate) use steady::Steady;
pub(crate) use vertex_system::VertexSystem;
