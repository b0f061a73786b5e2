//! A problem, to be solved and evaluated any number of times.

use crate::model::{Data, Error, Network};
use crate::plant::Plant;
use netpde_common::budget::Budget;
use netpde_control::{
    self as control, Effort, Injections, Miss, Optimiser, Options, Problem, Row, Selection, Solution,
};
use netpde_linalg::vector::{dot, scale};
use netpde_solvers::highs::Access;

/// The costs of some doses.
#[derive(Clone, Debug)]
pub struct Evaluation {
    /// The cost of missing the sensors' targets.
    pub tracking: f64,
    /// The cost of the doses.
    pub control_cost: f64,
    /// The cost of missing the soft state bounds.
    pub penalty: f64,
    /// The concentration at each sensor, step after step.
    pub readings: Vec<f64>,
    /// For each control, the mass that it dosed while no water passed.
    pub lost: Vec<f64>,
}

/// Keeps the recorded moves of one network.
pub struct Solver(Optimiser<Plant>);

impl Solver {
    /// Checks the problem, and records the moves.
    pub fn new(network: Network, data: &Data) -> Result<Self, Error> {
        network.check()?;
        let mut solver = Self(Optimiser::new(Plant::new(network)?));
        solver.set_data(data).map(|()| solver)
    }

    /// As it was given, but without its flows.
    pub fn network(&self) -> &Network {
        &self.0.plant().network
    }

    /// Replaces the data.
    pub fn set_data(&mut self, data: &Data) -> Result<(), Error> {
        data.check(self.network())?;
        self.0.change_data().load(data);
        Ok(())
    }

    fn adopt(&mut self, cost: &Problem) -> Result<(), Error> {
        let Network { controls, vertices, steps, .. } = self.network();
        cost.fault([controls.len(), *vertices, *steps]).map_or(Ok(()), |input| Err(Error::Invalid(input)))?;
        self.0.erased().adopt(cost);
        Ok(())
    }

    /// Finds the optimal doses. The shadow prices are those of the objective.
    pub fn solve(&mut self, cost: &Problem, options: Options, budget: &mut Budget) -> Result<Solution, Error> {
        self.adopt(cost)?;
        let mut solution = self.0.erased().minimise(cost, options, None, budget)?;
        solution.binding.iter_mut().for_each(|own| own.shadow_price *= self.network().step_length());
        Ok(solution)
    }

    /// Chooses the best `size` of the controls. The costs are those of the objective.
    pub fn select(
        &mut self,
        cost: &Problem,
        size: usize,
        highs: Access,
        budget: &mut Budget,
    ) -> Result<Selection, Error> {
        self.adopt(cost)?;
        let found = control::select(&mut Injections::new(self.0.erased(), cost, highs), size, Effort::Proof, budget)?;
        Ok(found.scaled(self.network().step_length()))
    }

    /// The rows that are violated where no dose reaches: for each constraint, the first. They are those of the last solve.
    pub fn unreached(&mut self) -> Vec<Row> {
        self.0.erased().unreached()
    }

    /// The costs of the doses `u`, to which no bounds apply.
    pub fn evaluate(&mut self, u: &[f64], cost: &Problem) -> Result<Evaluation, Error> {
        self.adopt(cost)?;
        let (step, plant, mut lost) = (self.network().step_length(), self.0.plant(), vec![0.0; cost.controls.len()]);
        if u.len() != plant.doses.len() {
            return Err(Error::Invalid("controls"));
        }
        for (i, (_, u)) in plant.doses.iter().zip(u).enumerate().filter(|(_, (dose, _))| dose.1 == 0.0) {
            lost[i % cost.controls.len()] += step * u.abs();
        }
        let (penalty, sensed) = (step * self.0.erased().penalties(u), self.0.erased().sense(u));
        let (tracking, control_cost) = (step * sensed.cost, step * cost.control_cost(u)[0]);
        if !(tracking + control_cost + penalty + self.0.replay(u).rows().map(|row| dot(row, row)).sum::<f64>())
            .is_finite()
        {
            return Err(control::Error::Overflow.into());
        }
        Ok(Evaluation { tracking, control_cost, penalty, readings: sensed.readings, lost })
    }

    /// The objective's gradient at doses that `evaluate` has taken.
    pub fn gradient(&mut self, u: &[f64], cost: &Problem) -> Vec<f64> {
        let mut gradient = self.0.erased().tracking_gradient(u);
        cost.add_gradient(u, &mut gradient);
        self.0.erased().add_penalty_gradient(u, &mut gradient);
        scale(self.network().step_length(), &mut gradient);
        gradient
    }

    /// The limits of the constraints that such doses miss.
    pub fn misses(&mut self, u: &[f64]) -> Vec<Miss> {
        self.0.erased().misses(u)
    }

    /// The concentrations at the vertices for such doses, step after step.
    pub fn state(&mut self, u: &[f64]) -> impl Iterator<Item = &[f64]> {
        self.0.replay(u).rows()
    }
}
