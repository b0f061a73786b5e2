//! What is proved, from the data and the potentials alone.

use crate::neighbours::Neighbours;
use crate::state::{Ending, InfeasibleCut, Solver};
use crate::tree::ANCHOR;
use crate::{Arc, Exact, Network};

/// A shortfall below this share of the amounts around it is round-off in the data, as in 0.1 + 0.2 > 0.3.
const DATA_ROUND_OFF: f64 = 1e-12;
const REFINEMENTS: usize = 6;

impl InfeasibleCut {
    pub(crate) fn check(network: &Network, nodes: Vec<usize>, outward: bool) -> Option<Self> {
        let (mut inside, mut amount, mut size) = (vec![false; network.supply.len()], Exact::default(), 0.0);
        for &node in &nodes {
            inside[node] = true;
            amount += if outward { network.supply[node] } else { -network.supply[node] };
            size += network.supply[node].abs();
        }
        let crosses = |arc: &Arc| inside[arc.tail as usize] == outward && inside[arc.head as usize] != outward;
        let arcs: Vec<usize> = (0..network.arcs.len()).filter(|&arc| crosses(&network.arcs[arc])).collect();
        let excess = arcs.iter().fold(amount, |rest, &arc| rest - network.arcs[arc].capacity).value();
        (excess > DATA_ROUND_OFF * size).then_some(Self { amount: amount.value(), excess, arcs, nodes })
    }
}

/// A flow within its limits, and how much cheaper another can be.
pub struct Proof {
    /// For each arc.
    pub flows: Vec<f64>,
    /// Of these flows.
    pub cost: f64,
    /// No flow costs less.
    pub bound: f64,
}

impl Solver {
    /// For each node.
    pub fn potentials(&self) -> Vec<f64> {
        let base = |node: usize| self.base.get(node).copied().unwrap_or_default();
        self.tree.labels.iter().enumerate().map(|(node, label)| (base(node) + label.potential).value()).collect()
    }

    /// What one more unit of the arc's capacity saves at the present potentials.
    pub fn price(&self, arc: usize) -> f64 {
        let Arc { tail, head, cost, .. } = self.network.arcs[arc];
        let [from, to] = [tail, head].map(|node| node as usize);
        let cost = if self.base.is_empty() { cost } else { (self.base[to] - self.base[from] + cost).value() };
        let [from, to] = [from, to].map(|node| self.tree.labels[node].potential);
        let price = from - to - cost;
        if price > 1e-12 * (from.abs() + cost.abs()) { price } else { 0.0 }
    }

    /// No flow costs less than Σ supply·π + Σ min(0, reduced cost)·capacity, for any potentials π. This is that sum,
    /// less its round-off, for the capacities that `capacity` gives.
    pub fn bound(&self, potentials: &[f64], capacity: impl Fn(usize, &Arc) -> f64) -> f64 {
        let (mut sum, mut size) = (Exact::default(), 0.0);
        for (supply, potential) in self.network.supply.iter().zip(potentials).filter(|own| *own.0 != 0.0) {
            sum += supply * potential;
            size += (supply * potential).abs();
        }
        for (e, arc) in self.network.arcs.iter().enumerate() {
            let rise = potentials[arc.head as usize] - potentials[arc.tail as usize];
            let reduced = arc.cost + rise - f64::EPSILON * rise.abs();
            if reduced < 0.0 {
                let term = reduced * capacity(e, arc).min(self.reach);
                (sum, size) = (sum + term, size - term);
            }
        }
        let bound = sum.value() - 2.0 * f64::EPSILON * size;
        if bound.is_nan() { f64::NEG_INFINITY } else { bound }
    }

    /// The tree's potentials with twice the digits, which leave its arcs no reduced cost.
    fn exact_potentials(&self) -> Vec<Exact> {
        let mut potentials = vec![Exact::default(); self.tree.nodes.len()];
        for index in self.tree.preorder() {
            let node = &self.tree.nodes[index];
            potentials[index] = if node.arc == ANCHOR {
                self.base.get(index).copied().unwrap_or_default() + self.tree.labels[index].potential
            } else {
                let arc = &self.network.arcs[node.arc as usize];
                potentials[node.parent as usize] + if arc.tail as usize == index { arc.cost } else { -arc.cost }
            };
        }
        potentials
    }

    /// Solves until the cost is within a share `tolerance` of its bound, or no closer can be had.
    ///
    /// Where costs differ by many orders, the potentials lose the small ones. The reduced costs then become the costs,
    /// and the pivots go on: the cheapest flows are the same, and the new potentials are small.
    pub fn prove(&mut self, tolerance: f64, proceed: &mut dyn FnMut() -> bool) -> Result<Proof, Ending> {
        let mut refinements = 0..REFINEMENTS;
        loop {
            self.settle(proceed)?;
            let (flows, potentials, arcs) = (self.flows(), self.exact_potentials(), &self.network.arcs);
            let reduce = |arc: &Arc| (potentials[arc.head as usize] - potentials[arc.tail as usize] + arc.cost).value();
            let (mut cost, mut size, mut gap, mut least) = (Exact::default(), 0.0, 0.0, 0.0);
            for (arc, &flow) in arcs.iter().zip(&flows) {
                let (reduced, most) = (reduce(arc), arc.capacity.min(self.reach));
                gap += if reduced < 0.0 { -reduced * (most - flow).max(0.0) } else { reduced * flow };
                least += arc.cost.min(0.0) * most;
                (cost, size) = (cost + arc.cost * flow, size + (arc.cost * flow).abs());
            }
            let proof = Proof { flows, cost: cost.value(), bound: (cost.value() - gap).max(least) };
            let allowed = tolerance * proof.cost.abs() + 1e-14 * size;
            if proof.cost - proof.bound <= allowed || refinements.next().is_none() {
                return Ok(proof);
            }
            let costs: Vec<f64> = arcs.iter().map(reduce).collect();
            self.recentre(potentials, &costs, 0.1 * allowed / (self.reach * costs.len() as f64));
        }
    }

    /// Makes the reduced `costs` the costs, and puts each arc at the limit that its cost favours by more than `noise`.
    fn recentre(&mut self, potentials: Vec<Exact>, costs: &[f64], noise: f64) {
        for ((arc, full), cost) in self.network.arcs.iter_mut().zip(&mut self.full).zip(costs) {
            if cost.abs() > noise && *full != (*cost < 0.0) {
                (*full, arc.capacity) = (*cost < 0.0, arc.capacity.min(2.0 * self.reach));
            }
        }
        self.neighbours = Neighbours::new(&self.network, costs);
        self.tree.labels.iter_mut().for_each(|label| label.potential = 0.0);
        self.base = potentials;
        self.refresh_flows();
    }

    /// Solves until flows that are computed afresh are within their limits too.
    fn settle(&mut self, proceed: &mut dyn FnMut() -> bool) -> Result<(), Ending> {
        for round in 0..20 {
            if round > 0 {
                self.refresh_flows();
            }
            let work = self.work;
            match self.solve(proceed) {
                Ending::Solved if round > 0 && self.work == work => break,
                Ending::Solved => {}
                ending => return Err(ending),
            }
        }
        Ok(())
    }
}
