//! The elliptic problem, condensed exactly to the vertices:
//! minimise ½·yᵀM̂y − pullᵀy + constant subject to K̂y = load at the free vertices.

use crate::edge::{Block, exact_block, stream_adjoint, stream_state};
use crate::problem::Error;
use crate::reduced::{Problem, Reduced, Sink};
use crate::vertex_system::VertexSystem;
use netpde_linalg::cholesky::Link;
use netpde_linalg::vector::{axpy, dot, scale};

#[derive(Default)]
struct Condensed {
    mass_across: Vec<f64>,
    mass: Vec<f64>,
    load: Vec<f64>,
    pull: Vec<f64>,
    offset: f64,
    target_energy: f64,
}

pub(crate) struct Steady {
    condensed: Condensed,
    system: VertexSystem,
    y: Vec<f64>,
    p: Vec<f64>,
    inflow: Vec<f64>,
}

impl Condensed {
    fn new(Problem { network, data }: Problem, mut visit: impl FnMut(usize, usize, &Block)) -> Self {
        let zeros = || vec![0.0; network.vertices];
        let mass_across = Vec::with_capacity(network.edges());
        let mut sums = Self { mass_across, mass: zeros(), load: zeros(), pull: zeros(), ..Default::default() };
        let (mut last_key, mut block) = (None, Block::default());
        for e in 0..network.edges() {
            let (edge, (a, b)) = (network.edge(data, e), network.ends(e));
            let key = edge.constants().map(|constants| (edge.intervals, constants));
            if key.is_none() || key != last_key {
                (last_key, block) = (key, edge.condense());
            }
            for (end, vertex) in [a, b].into_iter().enumerate() {
                sums.mass[vertex] += block.mass[end];
                sums.load[vertex] += block.load[end];
                sums.pull[vertex] += block.pull[end];
            }
            sums.mass_across.push(block.mass_across);
            sums.offset += block.offset;
            sums.target_energy += edge.length * edge.target.mean_square();
            visit(a, b, &block);
        }
        sums
    }

    fn apply_mass(&self, Problem { network, .. }: Problem, y: &[f64], product: &mut [f64]) {
        for ((product, mass), y) in product.iter_mut().zip(&self.mass).zip(y) {
            *product = mass * y;
        }
        // Files often list a vertex's edges in a row. Their sum stays in a register, not in a chain of stores and loads.
        let (mut tail, mut sum) = (0, 0.0);
        for ((&a, &b), across) in network.tail.iter().zip(&network.head).zip(&self.mass_across) {
            if a != tail {
                product[tail as usize] += sum;
                (tail, sum) = (a, 0.0);
            }
            sum += across * y[b as usize];
            product[b as usize] += across * y[a as usize];
        }
        product[tail as usize] += sum;
    }
}

impl Steady {
    pub fn new(problem: Problem) -> Result<Self, Error> {
        let network = problem.network;
        let (mut links, mut row_sums) = (Vec::with_capacity(network.edges()), vec![0.0; network.vertices]);
        let condensed = Condensed::new(problem, |a, b, block| {
            links.push(Link { a: a as u32, b: b as u32, conductance: block.conductance });
            row_sums[a] += block.leak[0];
            row_sums[b] += block.leak[1];
        });
        let system = VertexSystem::new(network, &links, row_sums)?;
        let y = vec![0.0; network.vertices];
        Ok(Self { condensed, system, p: y.clone(), y, inflow: vec![0.0; network.controls.len()] })
    }

    /// Solves for the adjoint state from the load in `p`. The gradient is the flux that it sends into the controls.
    fn solve_adjoint(&mut self, gradient: &mut [f64]) {
        self.system.solve(&mut self.p, &[], gradient);
        scale(-1.0, gradient);
    }
}

/// The continuous state and adjoint state at `x` along an edge with constant data, from their values at its ends.
pub fn exact_point(
    [length, diffusion, reaction, source, target]: [f64; 5],
    y: [f64; 2],
    p: [f64; 2],
    x: f64,
) -> (f64, f64) {
    let part = |length| exact_block(length, diffusion, reaction, source, target);
    if x <= length * f64::EPSILON {
        (y[0], p[0])
    } else if x >= length {
        (y[1], p[1])
    } else {
        part(x).between(part(length - x), y, p)
    }
}

impl Reduced for Steady {
    fn load(&mut self, problem: Problem) {
        self.condensed = Condensed::new(problem, |_, _, _| ());
    }

    fn gradient(&mut self, problem: Problem, u: &[f64], gradient: &mut [f64]) {
        self.y.copy_from_slice(&self.condensed.load);
        self.system.solve(&mut self.y, &[u, &problem.data.fixed_values].concat(), &mut self.inflow);
        self.condensed.apply_mass(problem, &self.y, &mut self.p);
        axpy(-1.0, &self.condensed.pull, &mut self.p);
        self.solve_adjoint(gradient);
    }

    fn hessian(&mut self, problem: Problem, u: &[f64], product: &mut [f64]) {
        self.y.fill(0.0);
        self.system.solve(&mut self.y, u, &mut []);
        self.condensed.apply_mass(problem, &self.y, &mut self.p);
        self.solve_adjoint(product);
    }

    fn tracking(&self, problem: Problem) -> f64 {
        let mut weighted = vec![0.0; self.y.len()];
        self.condensed.apply_mass(problem, &self.y, &mut weighted);
        axpy(-2.0, &self.condensed.pull, &mut weighted);
        0.5 * (dot(&self.y, &weighted) + self.condensed.target_energy) + self.condensed.offset
    }

    fn inflow(&self) -> &[f64] {
        &self.inflow
    }

    fn target_energy(&self) -> f64 {
        self.condensed.target_energy
    }

    fn stream_state(&self, problem: Problem, sink: Sink) {
        stream_state(problem.network, problem.data, &self.y, sink);
    }

    fn stream_adjoint(&mut self, problem: Problem, sink: Sink) {
        stream_adjoint(problem.network, problem.data, &self.y, &self.p, sink);
    }
}
