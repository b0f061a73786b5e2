//! The condensed equation: one unknown a vertex, whatever the mesh.

use crate::model::{Domain, Error};
use netpde_linalg::cholesky::{Cholesky, Link};

/// A flux this many times smaller than its terms is computed again.
const CANCELLATION: f64 = 1e4;

/// An edge end at a value control or fixed vertex.
#[derive(Clone)]
struct Boundary {
    /// Its place among the controls, then the fixed vertices.
    slot: u32,
    other: u32,
    conductance: f64,
}

#[derive(Clone)]
pub(crate) struct VertexSystem {
    cholesky: Cholesky,
    /// The slot of each held vertex, with that vertex and its row sum.
    held: Vec<(usize, usize, f64)>,
    /// The slot of each flux control, with its vertex.
    injected: Vec<(usize, usize)>,
    boundary: Vec<Boundary>,
    /// For each slot, the sum of its conductances.
    strengths: Vec<f64>,
    links: Vec<Link>,
    row_sums: Vec<f64>,
    residual: Vec<f64>,
}

#[inline(never)]
fn all_finite(links: &[Link], row_sums: &[f64]) -> bool {
    links.iter().all(|link| link.conductance.is_finite()) && row_sums.iter().all(|sum| sum.is_finite())
}

/// The edge ends at held vertices, and the vertices without an equation. One without edges has none, and stays at 0.
#[inline(never)]
fn split_off_boundary(links: &[Link], slots: &[Option<u32>]) -> (Vec<Boundary>, Vec<bool>) {
    let (mut without_equation, mut boundary) = (vec![true; slots.len()], Vec::new());
    for link in links {
        for (vertex, other) in [(link.a, link.b), (link.b, link.a)] {
            match slots[vertex as usize] {
                Some(slot) => boundary.push(Boundary { slot, other, conductance: link.conductance }),
                None => without_equation[vertex as usize] = false,
            }
        }
    }
    (boundary, without_equation)
}

impl VertexSystem {
    pub fn new(domain: &Domain, links: Vec<Link>, row_sums: Vec<f64>) -> Result<Self, Error> {
        Self::holding([&domain.controls, &domain.fixed], &domain.injects, links, row_sums)
    }

    #[inline(never)]
    fn holding(
        [controls, fixed]: [&[u32]; 2],
        injects: &[bool],
        links: Vec<Link>,
        row_sums: Vec<f64>,
    ) -> Result<Self, Error> {
        if !all_finite(&links, &row_sums) {
            return Err(Error::Overflow);
        }
        let (mut held, mut injected, mut slots) = (Vec::new(), Vec::new(), vec![None; row_sums.len()]);
        for (slot, vertex) in controls.iter().chain(fixed).map(|&v| v as usize).enumerate() {
            if injects.get(slot) == Some(&true) {
                injected.push((slot, vertex));
            } else {
                held.push((slot, vertex, row_sums[vertex]));
                slots[vertex] = Some(slot as u32);
            }
        }
        let (boundary, without_equation) = split_off_boundary(&links, &slots);
        let cholesky = Cholesky::new(&links, row_sums.clone(), &without_equation)
            .map_err(|error| Error::Unanchored { vertex: error.row })?;
        let mut strengths = vec![0.0; held.len() + injected.len()];
        boundary.iter().for_each(|end| strengths[end.slot as usize] += end.conductance.abs());
        Ok(Self { cholesky, held, injected, boundary, strengths, links, row_sums, residual: Vec::new() })
    }

    /// The equation on some of the vertices, each at its entry of `places`. All others are at place 0, and are held at 0.
    pub fn part(&self, domain: &Domain, places: &[u32], vertices: usize) -> Result<Self, Error> {
        let place = |v: u32| places[v as usize];
        let mut row_sums = vec![0.0; vertices];
        places.iter().zip(&self.row_sums).for_each(|(&place, &sum)| row_sums[place as usize] = sum);
        let moved = self.links.iter().map(|&Link { a, b, conductance }| Link { a: place(a), b: place(b), conductance });
        let controls: Vec<u32> = domain.controls.iter().map(|&v| place(v)).collect();
        Self::holding([&controls, &[0]], &domain.injects, moved.filter(|link| link.a != link.b).collect(), row_sums)
    }

    /// The entries of the matrix on its diagonal, or more where a conductance is negative.
    pub fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = self.row_sums.clone();
        for link in &self.links {
            [link.a, link.b].iter().for_each(|&v| diagonal[v as usize] += link.conductance.abs());
        }
        diagonal
    }

    /// `solve`, with fluxes that keep their digits across a very conductive edge.
    ///
    /// There the two values agree to round-off, so their difference says nothing. The correction that the residual
    /// calls for is too small to add to the values, but its flux is exactly what theirs lacks.
    pub fn solve_for_inflow(&mut self, x: &mut [f64], given: &[f64], inflow: &mut [f64]) {
        let mut residual = std::mem::take(&mut self.residual);
        residual.clear();
        residual.extend_from_slice(x);
        self.solve(x, given, inflow);
        let mut terms = inflow.iter().zip(given).zip(&self.strengths);
        if terms.any(|((inflow, value), strength)| strength * value.abs() > CANCELLATION * inflow.abs()) {
            self.injected.iter().for_each(|&(slot, vertex)| residual[vertex] += given[slot]);
            residual.iter_mut().zip(&self.row_sums).zip(&*x).for_each(|((residual, sum), x)| *residual -= sum * x);
            for &Link { a, b, conductance } in &self.links {
                let flow = conductance * (x[a as usize] - x[b as usize]);
                residual[a as usize] -= flow;
                residual[b as usize] += flow;
            }
            self.solve(&mut residual, &[], inflow);
        }
        self.injected.iter().for_each(|&(slot, _)| inflow[slot] = given[slot]);
        self.residual = residual;
    }

    /// Turns the loads in `x` into values. The controls, then the fixed vertices, are at `given`, and at 0 past its end.
    /// `inflow` gets the flux that enters the network at each held vertex, as far as it reaches. At a flux control it gets
    /// minus the value, which makes it the transpose of `given` there too.
    pub fn solve(&mut self, x: &mut [f64], given: &[f64], inflow: &mut [f64]) {
        for &(slot, vertex, _) in &self.held {
            if let Some(inflow) = inflow.get_mut(slot) {
                *inflow = -x[vertex];
            }
        }
        let value = |slot: usize| given.get(slot).copied().unwrap_or(0.0);
        if !given.is_empty() {
            for end in &self.boundary {
                x[end.other as usize] += end.conductance * value(end.slot as usize);
            }
            self.injected.iter().for_each(|&(slot, vertex)| x[vertex] += value(slot));
        }
        self.cholesky.solve(x);
        for &(slot, vertex) in &self.injected {
            if let Some(inflow) = inflow.get_mut(slot) {
                *inflow = -x[vertex];
            }
        }
        for &(slot, vertex, row_sum) in &self.held {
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
