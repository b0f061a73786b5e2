//! Weighted sums of the costs on offer.

use crate::forward::Trajectory;
use netpde_linalg::vector::dot;

/// `factor`·½·Δt·Σⱼ (Σ outflow of `arcs` − demand)², over the steps 1 to `steps`.
#[derive(Clone, Debug)]
pub struct Tracking {
    /// The term's weight in the sum.
    pub factor: f64,
    /// The arcs whose outflow is to meet the demand.
    pub arcs: Vec<usize>,
    /// For the steps 0 to `steps`.
    pub demand: Vec<f64>,
}

/// All factors are at least 0.
#[derive(Clone, Debug, Default)]
pub struct Objective {
    /// The factor of the parts in the network, summed over time.
    pub inventory: f64,
    /// The paper's cost (24).
    pub squared_inventory: f64,
    /// For each arc, the factor of its throughput with the weight Δt.
    pub uniform: Vec<f64>,
    /// The same with the weight 1/(j + 1).
    pub harmonic: Vec<f64>,
    /// The demands to meet.
    pub tracking: Vec<Tracking>,
}

impl Tracking {
    fn miss(&self, j: usize, outflow: &[f64]) -> f64 {
        self.arcs.iter().map(|&e| outflow[e]).sum::<f64>() - self.demand[j]
    }
}

impl Objective {
    pub(crate) fn fits(&self, arcs: usize, steps: usize) -> bool {
        let mut factors =
            [&self.inventory, &self.squared_inventory].into_iter().chain(&self.uniform).chain(&self.harmonic);
        let tracks = |term: &Tracking| {
            term.factor >= 0.0 && term.demand.len() == steps + 1 && term.arcs.iter().all(|&e| e < arcs)
        };
        self.uniform.len() == arcs
            && self.harmonic.len() == arcs
            && factors.all(|&x| x >= 0.0)
            && self.tracking.iter().all(tracks)
    }

    /// Whether the mixed-integer model can take it.
    pub fn is_linear(&self) -> bool {
        self.squared_inventory == 0.0 && self.tracking.is_empty()
    }

    /// Whether it is throughput alone.
    pub(crate) fn rewards_haste(&self) -> bool {
        self.is_linear() && self.inventory == 0.0
    }

    /// What a unit of outflow from `arc` at step `j` ≥ 1 earns.
    pub fn reward(&self, arc: usize, j: usize, dt: f64) -> f64 {
        self.uniform[arc] * dt + self.harmonic[arc] / (j + 1) as f64
    }

    /// The arcs whose outflow earns something.
    pub(crate) fn rewarded(&self) -> Vec<usize> {
        (0..self.uniform.len()).filter(|&e| self.uniform[e] + self.harmonic[e] > 0.0).collect()
    }

    pub(crate) fn counts_inventory(&self) -> bool {
        self.inventory + self.squared_inventory > 0.0
    }

    pub(crate) fn value(&self, trajectory: &Trajectory, dt: f64) -> f64 {
        let (inventory, rewarded) = (trajectory.inventory, self.rewarded());
        let mut sum = (self.inventory + self.squared_inventory * inventory) * inventory;
        for (j, outflow) in trajectory.outflow.chunks_exact(self.uniform.len()).enumerate().skip(1) {
            sum -= rewarded.iter().map(|&e| self.reward(e, j, dt) * outflow[e]).sum::<f64>();
            sum += self.tracking.iter().map(|term| 0.5 * dt * term.factor * term.miss(j, outflow).powi(2)).sum::<f64>();
        }
        sum
    }

    /// The objective's derivative by the inventory.
    pub(crate) fn inventory_slope(&self, trajectory: &Trajectory) -> f64 {
        self.inventory + 2.0 * self.squared_inventory * trajectory.inventory
    }

    /// Adds the derivative of throughput and tracking by the outflows of step `j`.
    #[inline]
    pub(crate) fn add_outflow_slopes(
        &self,
        rewarded: &[usize],
        j: usize,
        dt: f64,
        outflow: &[f64],
        slopes: &mut [f64],
    ) {
        for &e in rewarded {
            slopes[e] -= self.reward(e, j, dt);
        }
        for term in &self.tracking {
            let slope = dt * term.factor * term.miss(j, outflow);
            term.arcs.iter().for_each(|&e| slopes[e] += slope);
        }
    }
}

/// The parts counted at one step: the queues, and the trapezoid rule over each arc's cells.
/// `cells` holds the flow out of each cell but the last.
pub(crate) fn inventory_at(cell_length: &[f64], queue: &[f64], release: &[f64], cells: &[f64], outflow: &[f64]) -> f64 {
    let inner: f64 = cells.chunks_exact(queue.len()).map(|cell| dot(cell_length, cell)).sum();
    queue.iter().sum::<f64>() + 0.5 * (dot(cell_length, release) + dot(cell_length, outflow)) + inner
}
