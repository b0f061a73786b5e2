//! The condensed equation: one unknown a vertex, whatever the mesh.

use crate::problem::{Error, Network};
use netpde_linalg::cholesky::{Cholesky, Link};

/// An edge end at a control or fixed vertex.
struct Boundary {
    /// Its place among the controls, then the fixed vertices.
    slot: u32,
    other: u32,
    conductance: f64,
}

pub(crate) struct VertexSystem {
    cholesky: Cholesky,
    /// Each held vertex with its row sum.
    held: Vec<(usize, f64)>,
    boundary: Vec<Boundary>,
}

impl VertexSystem {
    pub fn new(network: &Network, links: &[Link], row_sums: Vec<f64>) -> Result<Self, Error> {
        if !(links.iter().all(|link| link.conductance.is_finite()) && row_sums.iter().all(|sum| sum.is_finite())) {
            return Err(Error::Overflow);
        }
        let held: Vec<_> =
            network.controls.iter().chain(&network.fixed).map(|&v| (v as usize, row_sums[v as usize])).collect();
        let mut slots = vec![None; network.vertices];
        for (slot, &(vertex, _)) in held.iter().enumerate() {
            slots[vertex] = Some(slot as u32);
        }
        // A vertex without edges has no equation, and stays at 0.
        let (mut without_equation, mut boundary) = (vec![true; network.vertices], Vec::new());
        for link in links {
            for (vertex, other) in [(link.a, link.b), (link.b, link.a)] {
                match slots[vertex as usize] {
                    Some(slot) => boundary.push(Boundary { slot, other, conductance: link.conductance }),
                    None => without_equation[vertex as usize] = false,
                }
            }
        }
        let cholesky = Cholesky::new(links, row_sums, &without_equation)
            .map_err(|error| Error::Unanchored { vertex: error.row })?;
        Ok(Self { cholesky, held, boundary })
    }

    /// Turns the loads in `x` into values. The controls, then the fixed vertices, are at `given`, and at 0 past its end.
    /// `inflow` gets the flux that enters the network at each of them, as far as it reaches.
    pub fn solve(&mut self, x: &mut [f64], given: &[f64], inflow: &mut [f64]) {
        for (inflow, &(vertex, _)) in inflow.iter_mut().zip(&self.held) {
            *inflow = -x[vertex];
        }
        let value = |slot: usize| given.get(slot).copied().unwrap_or(0.0);
        if !given.is_empty() {
            for end in &self.boundary {
                x[end.other as usize] += end.conductance * value(end.slot as usize);
            }
        }
        self.cholesky.solve(x);
        for (slot, &(vertex, row_sum)) in self.held.iter().enumerate() {
            x[vertex] = value(slot);
            if let Some(inflow) = inflow.get_mut(slot) {
                *inflow += row_sum * x[vertex];
            }
        }
        for end in &self.boundary {
            if let Some(inflow) = inflow.get_mut(end.slot as usize) {
                *inflow += end.conductance * (value(end.slot as usize) - x[end.other as usize]);
            }
        }
    }
}
