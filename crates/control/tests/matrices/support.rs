use netpde_common::budget::{Budget, Unobserved};
use netpde_control::*;
use netpde_linalg::vector::dot;
use netpde_model::*;

/// Its rows are its probes, step after step. It has a tracking cost if it has a target.
#[derive(Clone)]
pub struct Matrix {
    pub columns: Vec<Vec<f64>>,
    pub is_time_invariant: bool,
    pub operations: f64,
    target: Vec<f64>,
    origins: Vec<f64>,
    steps: usize,
    state: Vec<f64>,
}

impl Matrix {
    /// Its target is the response to the deviations `planted`.
    pub fn new(columns: Vec<Vec<f64>>, planted: &[f64], origins: Vec<f64>) -> Self {
        let (steps, [target, state]) = (planted.len() / origins.len(), Default::default());
        let mut matrix = Self { target, columns, origins, steps, state, is_time_invariant: false, operations: 1e3 };
        matrix.simulate(planted);
        Self { target: matrix.state.clone(), ..matrix }
    }

    /// Steady, and without a cost of its own.
    pub fn unweighted(columns: Vec<Vec<f64>>) -> Self {
        let zeros = vec![0.0; columns.len()];
        Self { target: Vec::new(), ..Self::new(columns, &zeros, zeros.clone()) }
    }

    /// Without a cost of its own. `response(lag, probe, control)` is its impulse response.
    pub fn convolution([controls, probes, steps]: [usize; 3], response: &dyn Fn(usize, usize, usize) -> f64) -> Self {
        let entry = |i: usize, j: usize| {
            (i / probes).checked_sub(j / controls).map_or(0.0, |lag| response(lag, i % probes, j % controls))
        };
        let columns = (0..controls * steps).map(|j| (0..probes * steps).map(|i| entry(i, j)).collect()).collect();
        let matrix = Self::new(columns, &vec![0.0; controls * steps], vec![0.0; controls]);
        Self { target: Vec::new(), is_time_invariant: true, operations: 1e6, ..matrix }
    }

    pub fn solve_with(
        self,
        problem: &Problem,
        method: Option<Method>,
        surrogates: Surrogates,
    ) -> Result<(Solution, usize), Error> {
        let (observer, mut optimiser) = (&mut Unobserved, Optimiser::new(self));
        let mut budget = Budget::new(observer, 5000, f64::INFINITY);
        optimiser.erased().allow(surrogates);
        let solution =
            optimiser.erased().minimise(problem, Options { method, ..Options::new(1e-9) }, None, &mut budget)?;
        Ok((solution, budget.iterations()))
    }

    pub fn solve(self, problem: &Problem) -> Result<(Solution, usize), Error> {
        self.solve_with(problem, None, Surrogates::ALL)
    }

    pub fn minimise(self, beta: f64, [lower, upper]: [f64; 2]) -> (Solution, usize) {
        let problem = Problem::of(vec![ControlCost { lower, upper, ..ControlCost::plain(beta) }; self.origins.len()]);
        self.solve(&problem).unwrap()
    }

    /// The controls' and the sensors' cost, computed plainly.
    pub fn objective(&self, problem: &Problem, u: &[f64]) -> f64 {
        let sensed = |sensor: &Sensor| {
            let readings = self.clone().observe(u, &[sensor.probe]);
            readings
                .iter()
                .zip(&sensor.target)
                .map(|(y, target)| 0.5 * sensor.weight.at(0) * (y - target).powi(2))
                .sum::<f64>()
        };
        problem.sensors.iter().map(sensed).sum::<f64>() + problem.control_cost(u)[0]
    }

    fn transpose(&self, mut loads: Vec<f64>, source: AdjointSource) -> Vec<f64> {
        loads.resize(self.columns[0].len(), 0.0);
        let width = loads.len() / self.steps;
        loads.chunks_exact_mut(width).enumerate().for_each(|(k, step)| source.add_to(k, step));
        self.columns.iter().map(|column| dot(column, &loads)).collect()
    }

    fn misfit(&self, target: fn(f64) -> f64) -> Vec<f64> {
        self.state.iter().zip(&self.target).map(|(y, &goal)| y - target(goal)).collect()
    }
}

impl Linearisation for Matrix {
    fn structure(&self) -> Structure {
        let Self { steps, is_time_invariant, operations, .. } = *self;
        Structure {
            controls: self.origins.len(),
            steps,
            has_tracking_cost: !self.target.is_empty(),
            is_time_invariant,
            is_periodic: false,
            operations,
        }
    }
    fn product(&mut self, change: &[f64], probes: &[u32]) -> Vec<f64> {
        self.observe(change, probes)
    }
    fn transpose_product(&mut self, source: AdjointSource) -> Vec<f64> {
        self.transpose(Vec::new(), source)
    }
    fn hessian_product(&mut self, change: &[f64], probes: &[u32], weights: &[f64]) -> Vec<f64> {
        let values = weigh(self.product(change, probes), weights);
        self.transpose(self.misfit(|_| 0.0), AdjointSource { probes, values: &values })
    }
}

impl Model for Matrix {
    fn origins(&self) -> &[f64] {
        &self.origins
    }
    fn simulate(&mut self, u: &[f64]) {
        self.state = vec![0.0; self.columns[0].len()];
        self.columns.iter().zip(u).for_each(|(column, &u)| netpde_linalg::vector::axpy(u, column, &mut self.state));
    }
    fn read(&self, probes: &[u32]) -> Vec<f64> {
        let steps = self.state.chunks_exact(self.state.len() / self.steps);
        steps.flat_map(|step| probes.iter().map(|&probe| step[probe as usize])).collect()
    }
    fn tracking_cost(&self) -> [f64; 2] {
        let misfit = self.misfit(|goal| goal);
        [0.5 * dot(&misfit, &misfit), dot(&self.target, &self.target)]
    }
    fn gradient(&mut self, source: AdjointSource) -> Vec<f64> {
        self.transpose(self.misfit(|goal| goal), source)
    }
}

impl Conditioning for Matrix {
    fn gradient_terms(&mut self, u: &[f64], probes: &[u32], source: &dyn Fn(&mut [f64])) -> Vec<f64> {
        let mut values = self.observe(u, probes);
        source(&mut values);
        self.transpose(self.misfit(|goal| -goal.abs()), AdjointSource { probes, values: &values })
    }
    fn largest_around(&self, sizes: &[f64]) -> Vec<f64> {
        vec![0.0; sizes.len()]
    }
}

impl Plant for Matrix {}

/// For a steady model.
pub fn bound(probe: u32, lower: f64, upper: f64) -> Constraint {
    Constraint::on_state(probe, [lower, upper], 0..1)
}
