//! Entry points for transport. Its requests and replies are those of diffusion over time.

mod problem;

pub use problem::{FlowNetwork, FlowScenarios, Substance};

use crate::cost::{Costs, Sizes};
use crate::diffusion::messages::{ControlWarning, Discretisation, MethodName};
use crate::diffusion::{Answer, ControlSolution, EvaluateRequest, PlaceRequest, Placement, SolveRequest};
use crate::verdicts::{Conflict, Judgement, may_miss};
use crate::{Failure, Floats, Host};
use netpde_common::tolerance::TRANSIENT_RESIDUAL;
use netpde_control::Options;
use netpde_transport::{self as core, Solver};
use problem::Contents;
use serde::Serialize;
use tsify::Tsify;

/// The water's way up to the end of some step.
#[derive(Serialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Trace {
    /// For each step and pipe, the mass flow towards its head: at its tail, and at its head.
    fluxes: Floats,
    contents: Contents,
    tank_volumes: Floats,
    tank_contents: Contents,
}

/// Follows the doses `u` through so many of the steps.
pub fn trace(network: FlowNetwork, substance: Substance, u: &[f64], steps: usize) -> Result<Trace, Failure> {
    let found = core::trace(network.into(), substance.into(), u, steps)?;
    Ok(Trace {
        fluxes: Floats(found.fluxes.into_flattened()),
        contents: found.contents.into(),
        tank_volumes: Floats(found.tank_volumes),
        tank_contents: found.tank_contents.into(),
    })
}

/// Holds one network or several scenarios, with the recorded moves of their water, between calls.
pub struct Session(Solver);

impl Session {
    /// Checks the problem, and records the moves.
    pub fn new(scenarios: FlowScenarios) -> Result<Self, Failure> {
        let convert = |(network, substance, probability): (FlowNetwork, Substance, f64)| core::Scenario {
            network: network.into(),
            data: substance.into(),
            probability,
        };
        Ok(Self(Solver::over(scenarios.0.into_iter().map(convert).collect())?))
    }

    /// Replaces the start and the sources of a scenario.
    pub fn load(&mut self, substance: Substance, scenario: usize) -> Result<(), Failure> {
        Ok(self.0.set_data(scenario, substance.into())?)
    }

    /// Finds the optimal doses.
    pub fn solve(&mut self, request: SolveRequest, host: &dyn Host) -> Result<ControlSolution, Failure> {
        let (costs, limits) = (request.cost.into_costs(&self.sizes(), true), request.limits);
        let (Costs { problem, origins, .. }, start) = (&costs, request.start.as_ref().map(|start| &start.0[..]));
        let options =
            Options { highs: host.highs(), start, ..Options::new(limits.tolerance.unwrap_or(TRANSIENT_RESIDUAL)) };
        let (outcome, history) =
            limits.run(host, 10_000, f64::INFINITY, |budget| self.0.solve(problem, options, budget));
        let solution = outcome?;
        let unreached = solution.farkas.iter().flat_map(|_| self.0.unreached()).map(|row| origins.limit(row)).collect();
        let answer = self.answer(&solution.controls, &costs, may_miss(&solution, problem), host)?;
        let mut reply = ControlSolution::new(solution, origins, MethodName::Cg, history, answer);
        reply.conflict = reply.conflict.map(|conflict| Conflict { unreached, ..conflict });
        Ok(reply)
    }

    /// Chooses among the controls.
    pub fn place(&mut self, request: PlaceRequest, host: &dyn Host) -> Result<Placement, Failure> {
        request.run(&self.sizes(), host, |cost, size, highs, budget| Ok(self.0.select(cost, size, highs, budget)?))
    }

    /// The costs of given doses, with their state or else their gradient.
    pub fn evaluate(&mut self, request: EvaluateRequest, host: &dyn Host) -> Result<Answer, Failure> {
        let (u, costs) = (&request.controls.0, request.cost.into_costs(&self.sizes(), false));
        if request.stream.is_some() {
            return self.answer(u, &costs, request.judge == Some(true), host);
        }
        let answer = self.costs(u, &costs)?;
        Ok(Answer { gradient: Some(Floats(self.0.gradient(u, &costs.problem)?)), ..answer })
    }

    /// What given doses miss.
    pub fn judge(&mut self, request: EvaluateRequest) -> Result<Judgement, Failure> {
        let Costs { problem, origins, .. } = request.cost.into_costs(&self.sizes(), false);
        Ok(origins.judgement(self.0.judge(&request.controls.0, &problem)?))
    }

    fn sizes(&self) -> Sizes {
        let &core::Network { steps, vertices, .. } = self.0.network();
        Sizes { steps, vertices, probabilities: self.0.probabilities() }
    }

    fn discretisation(&self) -> Discretisation {
        let &core::Network { vertices, horizon, steps, .. } = self.0.network();
        let time = netpde_diffusion::Time { horizon, steps, second_order: false, periodic: false };
        let times = Some(Floats((0..steps).map(|k| time.end_of(k)).collect()));
        Discretisation { mesh: Default::default(), nodes: vertices, times, sampled: Vec::new() }
    }

    /// For each control, the most that is lost in one of these scenarios.
    fn losses(&self, scenarios: std::ops::Range<usize>, u: &[f64]) -> Vec<ControlWarning> {
        let lost: Vec<f64> = scenarios.flat_map(|s| self.0.lost(s, u)).collect();
        let most = netpde_control::largest_over_steps(&lost, self.0.network().controls.len()).into_iter().enumerate();
        most.filter(|own| own.1 > 0.0).map(|(control, mass)| ControlWarning::LostDose { control, mass }).collect()
    }

    fn costs(&mut self, u: &[f64], costs: &Costs) -> Result<Answer, Failure> {
        let core::Evaluation { tracking, control_cost, penalty, readings } = self.0.evaluate(u, &costs.problem)?;
        Ok(Answer {
            tracking,
            control_cost,
            penalty,
            flux: Floats(self.0.mass_flows(0, u)),
            readings: (!readings.is_empty()).then_some(Floats(readings)),
            warnings: self.losses(0..costs.each.len().max(1), u),
            ..Answer::default()
        })
    }

    /// With the state. If the doses `may_miss` limits, the reply lists those.
    fn answer(&mut self, u: &[f64], costs: &Costs, may_miss: bool, host: &dyn Host) -> Result<Answer, Failure> {
        let mut answer = self.costs(u, costs)?;
        for (s, (cost, origins)) in costs.each.iter().enumerate() {
            let (appraisal, state) = self.0.outcome(s, u, cost)?;
            let flows = self.0.mass_flows(s, u);
            let control_cost = self.0.control_cost(u, &flows, cost);
            let own = Answer::within_scenario(appraisal, origins, control_cost, flows, self.discretisation());
            answer
                .scenarios
                .get_or_insert_default()
                .push((Answer { warnings: self.losses(s..s + 1, u), ..own }, Floats(state)));
        }
        if costs.each.is_empty() {
            answer.misses = may_miss.then(|| costs.origins.misses(self.0.misses(u)));
            answer.discretisation = Some(self.discretisation());
            host.begin(self.0.network().vertices * self.0.network().steps);
            self.0.state(u).for_each(|row| host.append(row));
        }
        Ok(answer)
    }
}
