//! A problem, to be solved and evaluated any number of times.

use crate::model::{Data, Error, Network};
use crate::plant::Plant;
use netpde_linalg::budget::{Budget, Status};
use netpde_linalg::vector::{dot, scale};
use netpde_optimise::{
    self as optimise, Cost, Effort, Limit, MOST_DENSE, Optimiser, Placement, Response, Settings, Side, Solution, Table,
    Terms,
};

/// The costs of some doses.
#[derive(Clone, Debug)]
pub struct Evaluation {
    /// The cost of missing the sensors' targets.
    pub tracking: f64,
    /// The cost of the doses.
    pub control_cost: f64,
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
        &self.0.response().network
    }

    /// Replaces the data.
    pub fn set_data(&mut self, data: &Data) -> Result<(), Error> {
        data.check(self.network())?;
        self.0.change_data().load(data);
        Ok(())
    }

    fn adopt(&mut self, cost: &Cost) -> Result<(), Error> {
        cost.check(self.network().controls.len(), self.network().vertices, self.network().steps)?;
        self.0.adopt(cost);
        Ok(())
    }

    /// Finds the optimal doses. The multipliers are those of the objective.
    pub fn solve(&mut self, cost: &Cost, tolerance: f64, budget: &mut Budget) -> Result<Solution, Error> {
        self.adopt(cost)?;
        let mut solution = self.0.minimise(cost, Settings { tolerance, start: None, face_solver: None }, budget)?;
        solution.binding.iter_mut().for_each(|own| own.1 *= self.network().step_length());
        Ok(solution)
    }

    /// Chooses the best `size` of the controls. The costs are those of the objective.
    pub fn place(&mut self, cost: &Cost, size: usize, budget: &mut Budget) -> Result<Placement, Error> {
        let (step, steps, count) = (self.network().step_length(), self.network().steps, cost.controls.len());
        let idle = self.evaluate(&vec![0.0; count * steps], cost)?.tracking / step;
        let unknowns = count * steps.div_ceil(cost.hold);
        if unknowns > MOST_DENSE {
            return Err(optimise::Error::TooLarge(unknowns).into());
        }
        let found = match Table::new(&mut self.0, cost, idle, budget)? {
            Some(mut table) => optimise::place(&mut table, size, Effort::Proof, budget)?,
            None => Placement {
                status: Status::Stopped,
                chosen: (0..size.min(count)).collect(),
                cost: f64::INFINITY,
                bound: f64::NEG_INFINITY,
            },
        };
        Ok(Placement { cost: step * found.cost, bound: step * found.bound, ..found })
    }

    /// The state bounds that are broken where no dose reaches: for each bound and vertex, the first such step.
    pub fn unreached(&mut self, cost: &Cost) -> Vec<Limit> {
        let (doses, mut found) = (self.0.response().doses.len(), Vec::new());
        for (bound, own) in cost.state_bounds.iter().enumerate() {
            let plant = self.0.spoil_states();
            let [reach, free] = [(1.0, Terms::ControlsOnly), (0.0, Terms::All)].map(|(dose, terms)| {
                plant.respond(&vec![dose; doses], terms);
                plant.read(&own.points, terms)
            });
            for (i, &point) in own.points.iter().enumerate() {
                let broken = |step: usize| {
                    let (at, slack) = (step * own.points.len() + i, 1e-9 * free[step * own.points.len() + i].abs());
                    let side = if free[at] < own.lower - slack {
                        Some(Side::Lower)
                    } else {
                        (free[at] > own.upper + slack).then_some(Side::Upper)
                    };
                    side.filter(|_| reach[at] == 0.0).map(|side| Limit { bound, point, step, side })
                };
                found.extend((own.first_step..plant.steps()).find_map(broken));
            }
        }
        found
    }

    /// The costs of the doses `u`, to which no bounds apply.
    pub fn evaluate(&mut self, u: &[f64], cost: &Cost) -> Result<Evaluation, Error> {
        self.adopt(cost)?;
        let (step, plant, mut lost) = (self.network().step_length(), self.0.response(), vec![0.0; cost.controls.len()]);
        if u.len() != plant.doses.len() {
            return Err(Error::Invalid("controls"));
        }
        for (i, (_, u)) in plant.doses.iter().zip(u).enumerate().filter(|(_, (dose, _))| dose.1 == 0.0) {
            lost[i % cost.controls.len()] += step * u.abs();
        }
        let sensed = self.0.sense(u);
        let (tracking, control_cost) = (step * sensed.cost, step * cost.value(u)[0]);
        if !(tracking + control_cost + self.0.respond(u).rows().map(|row| dot(row, row)).sum::<f64>()).is_finite() {
            return Err(optimise::Error::Overflow.into());
        }
        Ok(Evaluation { tracking, control_cost, readings: sensed.readings, lost })
    }

    /// The objective's gradient at doses that `evaluate` has taken.
    pub fn gradient(&mut self, u: &[f64], cost: &Cost) -> Vec<f64> {
        let mut gradient = self.0.tracking_gradient(u);
        cost.add_gradient(u, &mut gradient);
        scale(self.network().step_length(), &mut gradient);
        gradient
    }

    /// The concentrations at the vertices for such doses, step after step.
    pub fn state(&mut self, u: &[f64]) -> impl Iterator<Item = &[f64]> {
        self.0.respond(u).rows()
    }
}
