//! Entry points for diffusion on metric graphs.

mod answer;
pub(crate) mod messages;
mod problem;

pub use crate::verdicts::Judgement;
pub use messages::{
    Answer, Assembled, ControlSolution, EvaluateRequest, ExactEdge, MethodChoice, Modes, PlaceRequest, Placement,
    SolveRequest,
};
pub use netpde_diffusion::interpolate;
pub use problem::{Data, Operator, Scenarios};

use crate::cost::{Costs, Sizes};
use crate::host::Lent;
use crate::verdicts::may_miss;
use crate::{Failure, Floats, Host, Indices};
use answer::Wanted;
use netpde_common::tolerance::{SADDLE_RESIDUAL, STEADY_RESIDUAL, TRANSIENT_RESIDUAL};
use netpde_control::Options;
use netpde_diffusion::{self as core, Evaluation, FieldName, Functions, Method, Solver};
use std::rc::Weak;

impl Functions for Lent<'_> {
    fn sample(&self, function: u32, edge: usize, time: f64, shares: &[f64], values: &mut [f64]) {
        self.0.sample(function, edge, time, shares, values);
    }
    fn is_abandoned(&self) -> bool {
        self.0.is_abandoned()
    }
}

/// Holds one problem, with its factorisations, between calls.
pub struct Session {
    solver: Solver,
    /// The mesh that the caller knows, with the present data.
    described: Weak<core::Mesh>,
    /// The answer whose state is still to be sent.
    unsent: Option<Evaluation>,
}

impl From<Solver> for Session {
    fn from(solver: Solver) -> Self {
        Self { solver, described: Weak::new(), unsent: None }
    }
}

impl Session {
    /// Checks the problem.
    pub fn new(operator: Operator, data: Data) -> Result<Self, Failure> {
        let operator = core::Operator::try_from(operator)?;
        let data = data.into_core(operator.domain.steps(), 0)?;
        Ok(Solver::new(operator, data)?.into())
    }

    /// `new` for several scenarios.
    pub fn over(scenarios: Scenarios) -> Result<Self, Failure> {
        Ok(Solver::over(scenarios.into_core()?)?.into())
    }

    /// Replaces the data of a scenario.
    pub fn load(&mut self, data: Data, scenario: usize) -> Result<(), Failure> {
        self.described = Weak::new();
        Ok(self.solver.set_data(scenario, data.into_core(self.solver.domain().steps(), scenario)?)?)
    }

    /// Factorises now.
    pub fn prepare(&mut self, method: MethodChoice, host: &dyn Host) -> Result<(), Failure> {
        Ok(self.solver.prepare(method.resolve().0, &Lent(host))?)
    }

    /// Sends the whole state that the call before this one left for later.
    pub fn send_state(&mut self, host: &dyn Host) -> Result<(), Failure> {
        let evaluation = self.unsent.take().ok_or(core::Error::Invalid("state"))?;
        let (mesh, domain) = (self.solver.mesh(0)?, self.solver.domain());
        host.begin((domain.vertices + mesh.interior_nodes()) * domain.steps());
        Ok(self.solver.state(&evaluation, &mut |values| host.append(values))?)
    }

    /// Finds the optimal controls.
    pub fn solve(&mut self, request: SolveRequest, host: &dyn Host) -> Result<ControlSolution, Failure> {
        request.cost.check_module()?;
        let ((method, name), SolveRequest { cost, limits, state, start, .. }) = (request.method.resolve(), request);
        let (tolerance, iterations) = match (method, self.solver.domain().time) {
            (Method::Saddle(..), _) => (SADDLE_RESIDUAL, 2000),
            (Method::Reduced, Some(_)) => (TRANSIENT_RESIDUAL, 10_000),
            (Method::Reduced, None) => (STEADY_RESIDUAL, 10_000),
        };
        let (costs, start) = (cost.into_costs(&self.sizes(), true), start.as_ref().map(|start| &start.0[..]));
        let options = Options { highs: host.highs(), start, ..Options::new(limits.tolerance.unwrap_or(tolerance)) };
        let (outcome, history) = limits.run(host, iterations, f64::INFINITY, |budget| {
            self.solver.solve(&costs.problem, method, options, &Lent(host), budget)
        });
        let (solution, evaluation) = outcome?;
        let wanted = state.map_or(Wanted::CheapState, Wanted::StateLater);
        let answer = self.answer(evaluation, &costs, wanted, may_miss(&solution, &costs.problem), host)?;
        Ok(ControlSolution::new(solution, &costs.origins, name, history, answer))
    }

    /// Chooses among the controls.
    pub fn place(&mut self, request: PlaceRequest, host: &dyn Host) -> Result<Placement, Failure> {
        request.run(&self.sizes(), host, |cost, size, highs, budget| {
            Ok(self.solver.select(cost, size, highs, &Lent(host), budget)?)
        })
    }

    /// The costs of given controls.
    pub fn evaluate(&mut self, request: EvaluateRequest, host: &dyn Host) -> Result<Answer, Failure> {
        let EvaluateRequest { cost, method, controls, stream, judge } = request;
        if stream.is_none() || judge == Some(true) {
            cost.check_module()?;
        }
        let costs = cost.into_costs(&self.sizes(), false);
        let evaluation = self.solver.evaluate(&controls.0, &costs.problem, method.resolve().0, &Lent(host))?;
        self.answer(evaluation, &costs, stream.map_or(Wanted::Gradient, Wanted::Stream), judge == Some(true), host)
    }

    /// What given controls miss on a given mesh. It needs no memory for their state.
    pub fn judge(&mut self, request: EvaluateRequest, host: &dyn Host) -> Result<Judgement, Failure> {
        let Costs { problem, origins, .. } = request.cost.into_costs(&self.sizes(), false);
        Ok(origins.judgement(self.solver.judge(&request.controls.0, &problem, &Lent(host))?))
    }

    /// The target without its schedule, at `shares` of the way along `edges`, step after step.
    pub fn target(&self, edges: &[u32], steps: &[u32], shares: &[f64], host: &dyn Host) -> Result<Vec<f64>, Failure> {
        Ok(self.solver.read_field(FieldName::Target, (edges, steps), shares, &Lent(host))?)
    }

    /// The finite element matrices.
    pub fn assemble(&mut self, host: &dyn Host) -> Result<Assembled, Failure> {
        let core::Matrices { stiffness, mass, source, target } = self.solver.assemble(&Lent(host))?;
        let narrow = |indices: Vec<usize>| Indices(indices.into_iter().map(|i| i as u32).collect());
        let ((row_offsets, columns, mass), stiffness) = (mass.disassemble(), stiffness.disassemble().2);
        let [stiffness, mass, source, target] = [stiffness, mass, source, target].map(Floats);
        Ok(Assembled { row_offsets: narrow(row_offsets), columns: narrow(columns), stiffness, mass, source, target })
    }

    /// Only the host binary calls this, so its dense algebra stays out of WebAssembly.
    pub fn spectrum(&mut self, request: SolveRequest, host: &dyn Host) -> Result<Vec<f64>, Failure> {
        Ok(self.solver.spectrum(
            &request.cost.into_costs(&self.sizes(), true).problem,
            request.method.schur(),
            &Lent(host),
        )?)
    }

    fn sizes(&self) -> Sizes {
        let (domain, probabilities) =
            (self.solver.domain(), self.solver.scenarios().iter().map(|own| own.probability).collect());
        Sizes { steps: domain.steps(), vertices: domain.vertices, probabilities }
    }
}

/// The `count` slowest modes of an operator.
pub fn modes(operator: Operator, count: usize, host: &dyn Host) -> Result<Modes, Failure> {
    let core::Modes { eigenvalues, shapes, mesh, doubt } = core::modes(operator.try_into()?, count, &Lent(host))?;
    host.begin(shapes.iter().map(Vec::len).sum());
    shapes.iter().for_each(|shape| host.append(shape));
    Ok(Modes { eigenvalues: Floats(eigenvalues), mesh: (&*mesh).into(), doubt })
}

/// The exact state or adjoint state at a distance `x` from the tail of an edge.
pub fn exact_point(edge: &ExactEdge, x: f64) -> f64 {
    let (state, adjoint) = core::exact_point(
        edge.constants.into(),
        edge.weight,
        edge.state.into(),
        edge.adjoint.unwrap_or_default().into(),
        x,
    );
    if edge.adjoint.is_some() { adjoint } else { state }
}
