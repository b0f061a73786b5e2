//! The costs on offer, as a weighted sum.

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

impl Objective {
    /// The objective 0, on so many arcs.
    pub fn nothing(arcs: usize) -> Self {
        Self { uniform: vec![0.0; arcs], harmonic: vec![0.0; arcs], ..Self::default() }
    }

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
}
