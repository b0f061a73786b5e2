use netpde_linalg::budget::{Budget, Unobserved};
use netpde_linalg::vector::dot;
use netpde_optimise::*;

/// Its rows are its points, step after step. It is weighted if it has a target.
#[derive(Clone)]
pub struct Matrix {
    pub columns: Vec<Vec<f64>>,
    target: Vec<f64>,
    origins: Vec<f64>,
    steps: usize,
    state: Vec<f64>,
    zeros: Vec<f64>,
    magnitudes: bool,
}

impl Matrix {
    /// Its target is the response to the deviations `planted`.
    pub fn new(columns: Vec<Vec<f64>>, planted: &[f64], origins: Vec<f64>) -> Self {
        let (steps, zeros) = (planted.len() / origins.len(), vec![0.0; origins.len()]);
        let mut matrix =
            Self { target: Vec::new(), columns, origins, steps, state: Vec::new(), zeros, magnitudes: false };
        matrix.respond(planted, Terms::All);
        Self { target: matrix.state.clone(), ..matrix }
    }

    /// Steady, and without a cost of its own.
    pub fn unweighted(columns: Vec<Vec<f64>>) -> Self {
        let zeros = vec![0.0; columns.len()];
        Self { target: Vec::new(), ..Self::new(columns, &zeros, zeros.clone()) }
    }

    pub fn solve(self, cost: &Cost) -> Result<(Solution, usize), Error> {
        let observer = &mut Unobserved;
        let mut budget = Budget::new(observer, 5000, f64::INFINITY);
        let settings = Settings { tolerance: 1e-9, start: None, face_solver: None };
        Ok((Optimiser::new(self).minimise(cost, settings, &mut budget)?, budget.iterations()))
    }

    pub fn minimise(self, beta: f64, [lower, upper]: [f64; 2]) -> (Solution, usize) {
        let cost = Cost::of(vec![ControlCost { lower, upper, ..ControlCost::plain(beta) }; self.origins.len()]);
        self.solve(&cost).unwrap()
    }
}

impl Response for Matrix {
    fn steps(&self) -> usize {
        self.steps
    }
    fn origins(&self) -> &[f64] {
        &self.origins
    }
    fn level(&self, _: u32) -> f64 {
        0.0
    }
    fn is_weighted(&self) -> bool {
        !self.target.is_empty()
    }
    fn is_time_invariant(&self) -> bool {
        false
    }
    fn work(&self) -> f64 {
        1e-6
    }
    fn respond(&mut self, u: &[f64], _: Terms) {
        let row = |i: usize| self.columns.iter().zip(u).map(|(column, u)| column[i] * u).sum();
        self.state = (0..self.columns[0].len()).map(row).collect();
    }
    fn read(&self, points: &[u32], _: Terms) -> Vec<f64> {
        let steps = self.state.chunks_exact(self.state.len() / self.steps);
        steps.flat_map(|step| points.iter().map(|&point| step[point as usize])).collect()
    }
    fn transpose(&mut self, misfit: Option<Terms>, pulls: Pulls, gradient: &mut [f64]) {
        let target = |i: usize| if self.magnitudes { -self.target[i].abs() } else { self.target[i] };
        let own = |i: usize| misfit.map_or(0.0, |terms| self.state[i] - f64::from(terms == Terms::All) * target(i));
        let mut loads: Vec<f64> = (0..self.columns[0].len()).map(own).collect();
        let width = loads.len() / self.steps;
        loads.chunks_exact_mut(width).enumerate().for_each(|(k, step)| pulls.add_to(k, step));
        gradient.iter_mut().zip(&self.columns).for_each(|(gradient, column)| *gradient = dot(column, &loads));
    }
    fn least_curvature(&self) -> &[f64] {
        &self.zeros
    }
    fn use_magnitudes(&mut self, on: bool) {
        self.magnitudes = on;
    }
    fn largest_around(&self, _: &[f64]) -> Vec<f64> {
        self.zeros.clone()
    }
}

pub fn bound(point: u32, lower: f64, upper: f64) -> StateBound {
    StateBound { points: vec![point], lower, upper, first_step: 0 }
}
