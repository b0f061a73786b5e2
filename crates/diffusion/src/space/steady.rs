//! The elliptic problem, condensed exactly to the vertices:
//! minimise ½·yᵀM̂y − pullᵀy + constant subject to K̂y = load at the free vertices.

use super::edge::{Edge, repeats_previous};
use super::recovery::{stream_adjoint, stream_state};
use super::{CANCELLED, Equation, Forcing, Network, Sink, VertexSystem};
use crate::element::{Block, exact_block};
use crate::model::{Domain, Elements, Error, Profile};
use netpde_linalg::cholesky::Link;
use netpde_linalg::vector::{axpy, dot, scale};
use netpde_model::{AdjointSource, weigh};
use std::rc::Rc;

/// With fewer edges for each vertex, the processor cannot foresee where one vertex's edges end.
const LONG_ROWS: usize = 8;

#[derive(Clone, Default)]
struct Condensed {
    mass_across: Vec<f64>,
    mass: Vec<f64>,
    load: Vec<f64>,
    pull: Vec<f64>,
    offset: f64,
    target_energy: f64,
}

#[derive(Clone)]
pub(crate) struct Steady {
    network: Rc<Network>,
    forcing: Rc<Forcing>,
    condensed: Condensed,
    system: VertexSystem,
    least_curvature: Vec<f64>,
    y: Vec<f64>,
    p: Vec<f64>,
    inflow: Vec<f64>,
}

/// The edge that was condensed last. The next may be alike.
#[derive(Default)]
struct Latest<'a> {
    key: Option<(Elements<'a>, [f64; 5], Profile<'a>)>,
    block: Block,
    energy: f64,
    scratch: Vec<f64>,
}

impl<'a> Latest<'a> {
    #[inline(never)]
    fn condense(&mut self, network: &'a Network, forcing: &'a Forcing, e: usize) {
        let edge = Edge::new(network, forcing, e);
        let key = edge.constants().map(|constants| (edge.matrix.elements, constants, edge.weight));
        if key.is_none() || key != self.key {
            (self.key, self.block) = (key, edge.condense(&mut self.scratch));
            self.energy = edge.matrix.elements.square_integral(edge.weight, edge.target);
        }
    }
}

impl Condensed {
    #[inline(never)]
    fn new(network: &Network, forcing: &Forcing, mut visit: impl FnMut(usize, usize, &Block)) -> Self {
        let domain = &*network.domain;
        let zeros = || vec![0.0; domain.vertices];
        let mass_across = Vec::with_capacity(domain.edges());
        let mut sums = Self { mass_across, mass: zeros(), load: zeros(), pull: zeros(), ..Default::default() };
        let (repeats_previous, mut latest) = (repeats_previous(network, forcing), Latest::default());
        for e in 0..domain.edges() {
            if !repeats_previous(e) {
                latest.condense(network, forcing, e);
            }
            let Latest { block, energy, .. } = &latest;
            let (a, b) = domain.ends(e);
            for (end, vertex) in [a, b].into_iter().enumerate() {
                sums.mass[vertex] += block.mass[end];
                sums.load[vertex] += block.load[end];
                sums.pull[vertex] += block.pull[end];
            }
            sums.mass_across.push(block.mass_across);
            sums.offset += block.offset;
            sums.target_energy += energy;
            visit(a, b, block);
        }
        for (i, lump) in domain.lumps.iter().enumerate() {
            sums.load[lump.vertex as usize] += forcing.lumped_sources[i] - lump.reaction * forcing.lumped_sink(i);
        }
        sums
    }

    #[inline(never)]
    fn apply_mass(&self, domain: &Domain, y: &[f64], product: &mut [f64]) {
        for ((product, mass), y) in product.iter_mut().zip(&self.mass).zip(y) {
            *product = mass * y;
        }
        let edges = domain.tail.iter().zip(&domain.head).zip(&self.mass_across);
        if domain.edges() < LONG_ROWS * domain.vertices {
            return edges.for_each(|((&a, &b), across)| {
                product[a as usize] += across * y[b as usize];
                product[b as usize] += across * y[a as usize];
            });
        }
        // Files often list a vertex's edges in a row. Their sum stays in a register, not in a chain of stores and loads.
        let (mut tail, mut sum) = (0, 0.0);
        for ((&a, &b), across) in edges {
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
    #[inline(never)]
    pub fn new(network: Rc<Network>, forcing: Rc<Forcing>) -> Result<Self, Error> {
        let domain = &*network.domain;
        let (mut links, mut row_sums) = (Vec::with_capacity(domain.edges()), vec![0.0; domain.vertices]);
        let (mut slots, mut least_curvature) = (vec![u32::MAX; domain.vertices], vec![0.0; domain.controls.len()]);
        let holding = domain.controls.iter().zip(0..).filter(|&(_, slot)| !domain.injects[slot as usize]);
        holding.for_each(|(&v, slot)| slots[v as usize] = slot);
        let condensed = Condensed::new(&network, &forcing, |a, b, block| {
            links.push(Link { a: a as u32, b: b as u32, conductance: block.conductance });
            for (end, vertex) in [a, b].into_iter().enumerate() {
                row_sums[vertex] += block.leak[end];
                if let Some(least) = least_curvature.get_mut(slots[vertex] as usize) {
                    *least += 0.5 * block.least_curvature()[end];
                }
            }
        });
        domain.lumps.iter().for_each(|lump| row_sums[lump.vertex as usize] += lump.reaction);
        let system = VertexSystem::new(domain, links, row_sums)?;
        let (y, inflow) = (vec![0.0; domain.vertices], vec![0.0; domain.controls.len()]);
        Ok(Self { network, forcing, condensed, system, least_curvature, p: y.clone(), y, inflow })
    }

    /// Adds `source` to the loads in `p`, and gives the gradient.
    fn solve_adjoint(&mut self, source: AdjointSource) -> Vec<f64> {
        let mut gradient = vec![0.0; self.inflow.len()];
        source.add_to(0, &mut self.p);
        self.system.solve(&mut self.p, &[], &mut gradient);
        scale(-1.0, &mut gradient);
        gradient
    }

    /// The tracking cost from the differences y − target, which takes a pass over the mesh.
    fn tracking_by_differences(&self) -> f64 {
        let (mut y, mut scratch) = (Vec::new(), Vec::new());
        let on_edge = |e: usize| {
            let (edge, (a, b)) = (Edge::new(&self.network, &self.forcing, e), self.network.domain.ends(e));
            let (elements, ends) = (edge.matrix.elements, [self.y[a], self.y[b]]);
            if let (0, Some([length, diffusion, reaction, source, target])) = (elements.count, edge.constants()) {
                let of_misfit =
                    exact_block([length, diffusion, reaction, source - reaction * target, 0.0], edge.weight.0[0]);
                return of_misfit.cost(ends.map(|y| y - target));
            }
            edge.nodal_state(ends, &mut y, &mut scratch);
            0.5 * elements.gap_integral(edge.weight, edge.target, |i| y[i], |target| target)
        };
        (0..self.network.domain.edges()).map(on_edge).sum()
    }
}

impl Equation for Steady {
    fn load(&mut self, forcing: Rc<Forcing>) {
        self.condensed = Condensed::new(&self.network, &forcing, |_, _, _| ());
        self.forcing = forcing;
    }

    #[cfg(not(small_module))]
    fn duplicate(&self) -> Option<Box<dyn Equation>> {
        Some(Box::new(self.clone()))
    }

    fn simulate(&mut self, u: &[f64]) {
        self.y.copy_from_slice(&self.condensed.load);
        self.system.solve_for_inflow(&mut self.y, &[u, &self.forcing.fixed_values].concat(), &mut self.inflow);
    }

    fn read(&self, vertices: &[u32]) -> Vec<f64> {
        vertices.iter().map(|&v| self.y[v as usize]).collect()
    }

    fn observe(&mut self, u: &[f64], vertices: &[u32]) -> Vec<f64> {
        self.simulate(u);
        self.read(vertices)
    }

    fn product(&mut self, change: &[f64], vertices: &[u32]) -> Vec<f64> {
        self.y.fill(0.0);
        self.system.solve(&mut self.y, change, &mut []);
        self.read(vertices)
    }

    fn transpose_product(&mut self, source: AdjointSource) -> Vec<f64> {
        self.p.fill(0.0);
        self.solve_adjoint(source)
    }

    fn gradient(&mut self, source: AdjointSource) -> Vec<f64> {
        self.condensed.apply_mass(&self.network.domain, &self.y, &mut self.p);
        axpy(-1.0, &self.condensed.pull, &mut self.p);
        self.solve_adjoint(source)
    }

    fn hessian_product(&mut self, change: &[f64], vertices: &[u32], weights: &[f64]) -> Vec<f64> {
        let values = weigh(self.product(change, vertices), weights);
        self.condensed.apply_mass(&self.network.domain, &self.y, &mut self.p);
        self.solve_adjoint(AdjointSource { probes: vertices, values: &values })
    }

    fn operations(&self) -> f64 {
        500.0 + 4.0 * (self.y.len() + self.network.domain.edges()) as f64
    }

    fn least_curvature(&self) -> &[f64] {
        &self.least_curvature
    }

    fn tracking(&self) -> [f64; 2] {
        let (Condensed { pull, offset, target_energy, .. }, mut weighted) = (&self.condensed, vec![0.0; self.y.len()]);
        self.condensed.apply_mass(&self.network.domain, &self.y, &mut weighted);
        let squares = 0.5 * (dot(&self.y, &weighted) + target_energy);
        let (expanded, size) = (squares - dot(&self.y, pull) + offset, squares + offset.abs());
        [if expanded < CANCELLED * size { self.tracking_by_differences() } else { expanded }, size]
    }

    fn inflow(&self) -> &[f64] {
        &self.inflow
    }

    fn visit_vertices(&self, visit: Sink) {
        visit(&self.y);
    }

    fn stream_state(&self, sink: Sink) -> bool {
        stream_state(&self.network, &self.forcing, &self.y, sink)
    }

    fn stream_adjoint(&mut self, source: AdjointSource, sink: Sink) {
        self.gradient(source);
        stream_adjoint(&self.network, &self.forcing, &self.y, &self.p, sink);
    }
}
