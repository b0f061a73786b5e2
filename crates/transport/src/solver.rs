//! A problem, to be solved and evaluated any number of times.

use crate::model::{Data, Error, Network};
use crate::plant::Plant;
use netpde_common::budget::Budget;
use netpde_control::{
    self as control, Appraisal, Effort, Injections, Miss, Optimiser, Options, Problem, Row, Selection, Solution,
    appraise,
};
use netpde_linalg::vector::{dot, scale};
use netpde_model::Scenarios;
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

/// One of the problems that share the doses.
pub struct Scenario {
    /// It has as many vertices and controls as the others, and the same steps.
    pub network: Network,
    /// The rest of it.
    pub data: Data,
    /// That of its costs.
    pub probability: f64,
}

/// Keeps the recorded moves of one network, or of one for each scenario.
///
/// Its costs read scenario s at the probes from s × the number of vertices on.
pub struct Solver(Optimiser<Scenarios<Plant>>);

impl Solver {
    /// Checks the problem, and records the moves.
    pub fn new(network: Network, data: &Data) -> Result<Self, Error> {
        Self::over(vec![Scenario { network, data: data.clone(), probability: 1.0 }])
    }

    /// `new` for several scenarios. Those with equal networks share one recording.
    pub fn over(scenarios: Vec<Scenario>) -> Result<Self, Error> {
        let sizes = |own: &Scenario| (own.network.vertices, own.network.controls.len(), own.network.steps);
        if scenarios.is_empty() || scenarios.iter().any(|own| sizes(own) != sizes(&scenarios[0])) {
            return Err(Error::Invalid("scenarios"));
        }
        let first_like =
            |(s, own): (usize, &Scenario)| scenarios[..s].iter().position(|other| other.network == own.network);
        let (leaders, stride): (Vec<_>, _) =
            (scenarios.iter().enumerate().map(first_like).collect(), sizes(&scenarios[0]).0);
        let mut members: Vec<netpde_model::Scenario<Plant>> = Vec::new();
        for (s, (Scenario { network, data, probability }, leader)) in scenarios.into_iter().zip(leaders).enumerate() {
            let plant = network.check().and_then(|()| data.check(&network)).and_then(|()| match leader {
                Some(leader) => Ok(members[leader].plant.clone()),
                None => Plant::new(network),
            });
            let mut plant = plant.map_err(|error| if s == 0 { error } else { Error::InScenario(s, error.into()) })?;
            plant.load(&data);
            members.push(netpde_model::Scenario { plant, probability, leader: leader.unwrap_or(s) });
        }
        Ok(Self(Optimiser::new(Scenarios::new(members, stride))))
    }

    /// That of the first scenario, without its flows.
    pub fn network(&self) -> &Network {
        &self.0.plant().first().network
    }

    /// Those of the scenarios.
    pub fn probabilities(&self) -> Vec<f64> {
        self.0.plant().members().iter().map(|member| member.probability).collect()
    }

    /// Replaces the data of a scenario.
    pub fn set_data(&mut self, scenario: usize, data: &Data) -> Result<(), Error> {
        let plant = self.0.change_data().plants_mut().nth(scenario).ok_or(Error::Invalid("scenarios"))?;
        data.check(&plant.network).map(|()| plant.load(data))
    }

    /// Checks a cost, and any doses.
    fn check(&self, cost: &Problem, u: Option<&[f64]>) -> Result<(), Error> {
        let Network { controls, vertices, steps, .. } = self.network();
        let fault = cost.fault([controls.len(), vertices * self.0.plant().members().len(), *steps]);
        let misfit = u.filter(|u| u.len() != controls.len() * steps).map(|_| "controls");
        fault.or(misfit).map_or(Ok(()), |input| Err(Error::Invalid(input)))
    }

    /// Finds the optimal doses. The shadow prices are those of the objective.
    pub fn solve(&mut self, cost: &Problem, options: Options, budget: &mut Budget) -> Result<Solution, Error> {
        self.check(cost, options.start)?;
        let mut solution = self.0.erased().minimise(cost, options, None, budget)?;
        self.0.erased().make_best_effort(cost, &mut solution, options, budget);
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
        let found = control::select(&mut Injections::new(self.0.erased(), cost, highs), size, Effort::Proof, budget)?;
        Ok(found.scaled(self.network().step_length()))
    }

    /// The rows that are violated where no dose reaches: for each constraint, the first. They are those of the last solve.
    pub fn unreached(&mut self) -> Vec<Row> {
        self.0.erased().unreached()
    }

    /// The costs of the doses `u`, to which no bounds apply.
    pub fn evaluate(&mut self, u: &[f64], cost: &Problem) -> Result<Evaluation, Error> {
        self.check(cost, Some(u))?;
        self.0.erased().adopt(cost);
        let step = self.network().step_length();
        let (penalty, sensed) = (step * self.0.erased().penalties(u), self.0.erased().sense(u));
        let (tracking, control_cost) = (step * sensed.cost, step * cost.control_cost(u)[0]);
        let rows = self.0.replay(u).members().iter().flat_map(|member| member.plant.rows());
        if !(tracking + control_cost + penalty + rows.map(|row| dot(row, row)).sum::<f64>()).is_finite() {
            return Err(control::Error::Overflow.into());
        }
        Ok(Evaluation { tracking, control_cost, penalty, readings: sensed.readings })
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

    /// For each control, the mass of such doses that came while no water passed in a scenario.
    pub fn lost(&self, scenario: usize, u: &[f64]) -> Vec<f64> {
        self.0.plant().members()[scenario].plant.lost(u)
    }

    /// What the doses `u` cost and miss, without a change to what the solver remembers.
    pub fn judge(&mut self, u: &[f64], cost: &Problem) -> Result<Appraisal, Error> {
        self.check(cost, Some(u))?;
        let step = self.network().step_length();
        Ok(appraise(self.0.spoil_state(), cost, u, false).scaled(step))
    }

    /// What doses that `evaluate` has taken lead to in one scenario, whose own `cost` this is, with its `state`.
    pub fn outcome(&mut self, scenario: usize, u: &[f64], cost: &Problem) -> Result<(Appraisal, Vec<f64>), Error> {
        let plant = self.0.spoil_state().plants_mut().nth(scenario).ok_or(Error::Invalid("scenarios"))?;
        let appraisal = appraise(plant, cost, u, true).scaled(plant.network.step_length());
        Ok((appraisal, plant.rows().flatten().copied().collect()))
    }

    /// The first scenario's concentrations at the vertices for such doses, step after step.
    pub fn state(&mut self, u: &[f64]) -> impl Iterator<Item = &[f64]> {
        self.0.replay(u).first().rows()
    }
}
