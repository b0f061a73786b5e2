//! A problem, to be solved and evaluated any number of times.

use crate::model::{Data, Error, Network};
use crate::plants::{Plants, Scenario};
use crate::selection::OneByOne;
use netpde_common::budget::Budget;
use netpde_control::{
    self as control, Appraisal, Effort, Injections, Miss, Options, Problem, Row, Selection, Solution, appraise,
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
}

/// Keeps the recorded moves of one network, or of one for each scenario.
///
/// Its costs read scenario s at the probes from s × the number of vertices on. Their prices are those of a gram.
pub struct Solver(Plants);

impl Solver {
    /// Checks the problem, and records the moves.
    pub fn new(network: Network, data: &Data) -> Result<Self, Error> {
        Self::over(vec![Scenario { network, data: data.clone(), probability: 1.0 }])
    }

    /// `new` for several scenarios.
    pub fn over(scenarios: Vec<Scenario>) -> Result<Self, Error> {
        Plants::new(scenarios).map(Self)
    }

    /// That of the first scenario, perhaps without its flows.
    pub fn network(&self) -> &Network {
        self.0.network()
    }

    /// Those of the scenarios.
    pub fn probabilities(&self) -> Vec<f64> {
        self.0.members().iter().map(|member| member.probability).collect()
    }

    /// Replaces the data of a scenario.
    pub fn set_data(&mut self, scenario: usize, data: Data) -> Result<(), Error> {
        self.0.set_data(scenario, data)
    }

    /// Checks a cost, and any doses.
    fn check(&self, cost: &Problem, u: Option<&[f64]>) -> Result<(), Error> {
        let Network { controls, vertices, steps, .. } = self.network();
        let fault = cost.fault([controls.len(), vertices * self.0.members().len(), *steps]);
        let misfit = u.filter(|u| u.len() != controls.len() * steps).map(|_| "controls");
        fault.or(misfit).map_or(Ok(()), |input| Err(Error::Invalid(input)))
    }

    /// A recording of nonlinear kinetics has the right values, but no derivatives.
    fn check_kinetics(&self) -> Result<(), Error> {
        let are_affine = self.0.members().iter().all(|member| member.plant.network.kinetics.is_affine());
        are_affine.then_some(()).ok_or(Error::Invalid("kinetics"))
    }

    /// The linear problem, where there is one.
    fn linear(&mut self, cost: &Problem) -> Result<Option<Problem>, Error> {
        self.check_kinetics()?;
        if !self.0.is_linear {
            return Ok(None);
        }
        let zeros = vec![0.0; cost.controls.len() * self.network().steps];
        self.0.record_at(&zeros)?;
        Ok(Some(self.0.priced(cost, &zeros).0))
    }

    /// Finds the optimal doses. The shadow prices are those of the objective.
    pub fn solve(&mut self, cost: &Problem, options: Options, budget: &mut Budget) -> Result<Solution, Error> {
        self.check(cost, options.start)?;
        let mut solution = match self.linear(cost)? {
            Some(cost) => {
                let mut solution = self.0.optimiser.erased().minimise(&cost, options, None, budget)?;
                self.0.optimiser.erased().make_best_effort(&cost, &mut solution, options, budget);
                solution
            }
            None => self.0.minimise_locally(cost, options, budget)?.solution,
        };
        solution.binding.iter_mut().for_each(|own| own.shadow_price *= self.network().step_length());
        Ok(solution)
    }

    /// Chooses the best `size` of the controls, or those that pay for their fixed costs. The costs are those of the objective.
    pub fn select(
        &mut self,
        cost: &Problem,
        size: Option<usize>,
        highs: Access,
        budget: &mut Budget,
    ) -> Result<Selection, Error> {
        self.check(cost, None)?;
        let found = match self.linear(cost)? {
            Some(cost) => control::select(
                &mut Injections::new(self.0.optimiser.erased(), &cost, highs),
                size,
                Effort::Proof,
                budget,
            ),
            None => control::select(&mut OneByOne { all: &self.0, problem: cost, highs }, size, Effort::Proof, budget),
        };
        Ok(found?.scaled(self.network().step_length()))
    }

    /// The rows that are violated where no dose reaches: for each constraint, the first. They are those of the last
    /// solve, and known only for a linear problem.
    pub fn unreached(&mut self) -> Vec<Row> {
        if self.0.is_linear { self.0.optimiser.erased().unreached() } else { Vec::new() }
    }

    /// The costs of the doses `u`, to which no bounds apply.
    pub fn evaluate(&mut self, u: &[f64], cost: &Problem) -> Result<Evaluation, Error> {
        self.check(cost, Some(u))?;
        self.0.record_at(u)?;
        let ((priced, constant), step) = (self.0.priced(cost, u), self.network().step_length());
        let optimiser = self.0.optimiser.erased();
        optimiser.adopt(cost);
        let (penalty, sensed) = (step * optimiser.penalties(u), optimiser.sense(u));
        let (tracking, control_cost) = (step * sensed.cost, step * (priced.control_cost(u)[0] + constant));
        let rows = self.0.optimiser.replay(u).members().iter().flat_map(|member| member.plant.rows());
        if !(tracking + control_cost + penalty + rows.map(|row| dot(row, row)).sum::<f64>()).is_finite() {
            return Err(control::Error::Overflow.into());
        }
        Ok(Evaluation { tracking, control_cost, penalty, readings: sensed.readings })
    }

    /// The objective's gradient at doses that `evaluate` has taken. A set-point that just meets the water counts as raising it.
    pub fn gradient(&mut self, u: &[f64], cost: &Problem) -> Result<Vec<f64>, Error> {
        self.check_kinetics()?;
        let mut gradient = self.0.optimiser.erased().tracking_gradient(u);
        self.0.priced(cost, u).0.add_gradient(u, &mut gradient);
        self.0.optimiser.erased().add_penalty_gradient(u, &mut gradient);
        scale(self.network().step_length(), &mut gradient);
        Ok(gradient)
    }

    /// The limits of the constraints that such doses miss.
    pub fn misses(&mut self, u: &[f64]) -> Vec<Miss> {
        self.0.optimiser.erased().misses(u)
    }

    /// For each control, the mass of such doses that came while no water passed in a scenario.
    pub fn lost(&self, scenario: usize, u: &[f64]) -> Vec<f64> {
        self.0.members()[scenario].plant.lost(u)
    }

    /// The mass flow of each of such doses in a scenario.
    pub fn mass_flows(&mut self, scenario: usize, u: &[f64]) -> Vec<f64> {
        match self.network().controls.iter().all(|own| own.dosing == crate::Dosing::Mass) {
            true => u.to_vec(),
            false => self
                .0
                .optimiser
                .spoil_state()
                .plants_mut()
                .nth(scenario)
                .map_or_else(Vec::new, |plant| plant.mass_flows(u)),
        }
    }

    /// The cost of the doses `u` in a scenario where they have these mass flows.
    pub fn control_cost(&self, u: &[f64], mass_flows: &[f64], cost: &Problem) -> f64 {
        let (count, each) = (cost.controls.len(), mass_flows.iter().zip(u).enumerate());
        let more: f64 = each.map(|(i, (flow, u))| cost.cost_at(i % count, i / count).price * (flow - u)).sum();
        self.network().step_length() * (cost.control_cost(u)[0] + more)
    }

    /// What the doses `u` cost and miss, without a change to what the solver remembers of a linear problem.
    pub fn judge(&mut self, u: &[f64], cost: &Problem) -> Result<Appraisal, Error> {
        self.check(cost, Some(u))?;
        self.0.record_at(u)?;
        let step = self.network().step_length();
        Ok(appraise(self.0.optimiser.spoil_state(), cost, u, false).scaled(step))
    }

    /// What doses that `evaluate` has taken lead to in one scenario, whose own `cost` this is, with its `state`.
    pub fn outcome(&mut self, scenario: usize, u: &[f64], cost: &Problem) -> Result<(Appraisal, Vec<f64>), Error> {
        let plant = self.0.optimiser.spoil_state().plants_mut().nth(scenario).ok_or(Error::Invalid("scenarios"))?;
        let appraisal = appraise(plant, cost, u, true).scaled(plant.network.step_length());
        Ok((appraisal, plant.rows().flatten().copied().collect()))
    }

    /// The first scenario's concentrations at the vertices for such doses, step after step.
    pub fn state(&mut self, u: &[f64]) -> impl Iterator<Item = &[f64]> {
        self.0.optimiser.replay(u).first().rows()
    }
}
