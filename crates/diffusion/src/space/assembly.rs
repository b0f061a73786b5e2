//! The finite element matrices of section 4.1 on the whole mesh, in node order, for users' own solvers.

use super::edge::Edge;
use super::{Forcing, Network};
use nalgebra_sparse::{CooMatrix, CsrMatrix};

/// Lumped terms count, but no vertex is held. Data that vary in time are taken at the first step, without their schedule.
pub struct Matrices {
    /// ∫ diffusion·φᵢ′·φⱼ′ + reaction·φᵢ·φⱼ
    pub stiffness: CsrMatrix<f64>,
    /// ∫ weight·φᵢ·φⱼ
    pub mass: CsrMatrix<f64>,
    /// ∫ source·φᵢ
    pub source: Vec<f64>,
    /// ∫ weight·target·φᵢ
    pub target: Vec<f64>,
}

pub(crate) fn assemble(network: &Network, forcing: &Forcing) -> Matrices {
    let size = network.nodes();
    let (mut stiffness, mut mass) = (CooMatrix::new(size, size), CooMatrix::new(size, size));
    let (mut source, mut target) = (vec![0.0; size], vec![0.0; size]);
    let mut first_interior = network.domain.vertices;
    for e in 0..network.domain.edges() {
        let (edge, (tail, head)) = (Edge::new(network, forcing, e), network.domain.ends(e));
        for k in 0..edge.matrix.elements.count {
            let element = edge.element(k);
            let left = if k == 0 { tail } else { first_interior + k - 1 };
            let right = if k + 1 == edge.matrix.elements.count { head } else { first_interior + k };
            for (end, (row, other)) in [(left, right), (right, left)].into_iter().enumerate() {
                stiffness.push(row, row, element.conductance + element.leak[end]);
                stiffness.push(row, other, -element.conductance);
                mass.push(row, row, element.mass[end]);
                mass.push(row, other, element.mass_across);
                source[row] += element.load[end];
                target[row] += element.pull[end];
            }
        }
        first_interior += edge.matrix.elements.count - 1;
    }
    for (i, lump) in network.domain.lumps.iter().enumerate() {
        let vertex = lump.vertex as usize;
        stiffness.push(vertex, vertex, lump.reaction);
        source[vertex] += forcing.lumped_sources[i] - lump.reaction * forcing.lumped_sink(i);
    }
    Matrices { stiffness: (&stiffness).into(), mass: (&mass).into(), source, target }
}
