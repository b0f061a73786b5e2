//! Entry points for diffusion on metric graphs.

pub(crate) mod messages;
mod problem;

pub use messages::{
    Answer, Assembled, ControlSolution, EvaluateRequest, ExactEdge, MethodChoice, Modes, PlaceRequest, Placement,
    SolveRequest,
};
pub use netpde_diffusion::interpolate;
pub use problem::{Data, Operator};

use crate::host::Lent;
use crate::verdicts::may_miss;
use crate::{Failure, Floats, Host, Indices};
use messages::{Discretisation, Postponed, Streamed};
use netpde_common::tolerance::{SADDLE_RESIDUAL, STEADY_RESIDUAL, TRANSIENT_RESIDUAL};
use netpde_control::{Options, Problem};
use netpde_diffusion::{self as core, Evaluation, FieldName, Functions, Method, Solver};
use std::rc::{Rc, Weak};

impl Functions for Lent<'_> {
    fn sample(&self, function: u32, edge: usize, time: f64, shares: &[f64], values: &mut [f64]) {
        self.0.sample(function, edge, time, shares, values);
    }
    fn is_abandoned(&self) -> bool {
        self.0.is_abandoned()
    }
}

/// What an answer comes with.
#[derive(Clone, Copy)]
enum Wanted {
    Gradient,
    Stream(Streamed),
    /// The state, unless that is still to be computed.
    CheapState,
    /// The same, of which most or all is left for a later call.
    StateLater(Postponed),
}

/// Holds one problem, with its factorisations, between calls.
pub struct Session {
    solver: Solver,
    /// The mesh that the caller knows, with the present data.
    described: Weak<core::Mesh>,
    /// The answer whose state is still to be sent.
    unsent: Option<Evaluation>,
}

impl Session {
    /// Checks the problem.
    pub fn new(operator: Operator, data: Data) -> Result<Self, Failure> {
        let operator = core::Operator::try_from(operator)?;
        let data = data.into_core(operator.domain.steps())?;
        Ok(Self { solver: Solver::new(operator, data)?, described: Weak::new(), unsent: None })
    }

    /// Replaces the data.
    pub fn load(&mut self, data: Data) -> Result<(), Failure> {
        self.described = Weak::new();
        Ok(self.solver.set_data(data.into_core(self.solver.operator().domain.steps())?)?)
    }

    /// Factorises now.
    pub fn prepare(&mut self, method: MethodChoice, host: &dyn Host) -> Result<(), Failure> {
        Ok(self.solver.prepare(method.resolve().0, &Lent(host))?)
    }

    /// Sends the whole state that the call before this one left for later.
    pub fn send_state(&mut self, host: &dyn Host) -> Result<(), Failure> {
        let evaluation = self.unsent.take().ok_or(core::Error::Invalid("state"))?;
        let (mesh, domain) = (self.solver.mesh()?, &self.solver.operator().domain);
        host.begin((domain.vertices + mesh.interior_nodes()) * domain.steps());
        Ok(self.solver.state(&evaluation, &mut |values| host.append(values))?)
    }

    /// Finds the optimal controls.
    pub fn solve(&mut self, request: SolveRequest, host: &dyn Host) -> Result<ControlSolution, Failure> {
        request.cost.check_module()?;
        let ((method, name), SolveRequest { cost, limits, state, .. }) = (request.method.resolve(), request);
        let (tolerance, iterations) = match (method, self.solver.operator().domain.time) {
            (Method::Saddle(..), _) => (SADDLE_RESIDUAL, 2000),
            (Method::Reduced, Some(_)) => (TRANSIENT_RESIDUAL, 10_000),
            (Method::Reduced, None) => (STEADY_RESIDUAL, 10_000),
        };
        let (cost, origins) = cost.into_problem(self.steps(), true);
        let options = Options { highs: host.highs(), ..Options::new(limits.tolerance.unwrap_or(tolerance)) };
        let (outcome, history) = limits.run(host, iterations, f64::INFINITY, |budget| {
            self.solver.solve(&cost, method, options, &Lent(host), budget)
        });
        let (solution, evaluation) = outcome?;
        let wanted = state.map_or(Wanted::CheapState, Wanted::StateLater);
        let misses = may_miss(&solution, &cost).then(|| self.solver.misses(&evaluation)).transpose()?;
        let answer = Answer {
            misses: misses.map(|found| origins.misses(found)),
            ..self.answer(evaluation, &cost, wanted, host)?
        };
        Ok(ControlSolution::new(solution, &origins, name, history, answer))
    }

    /// Chooses among the controls.
    pub fn place(&mut self, request: PlaceRequest, host: &dyn Host) -> Result<Placement, Failure> {
        request.run(self.steps(), host, |cost, size, highs, budget| {
            Ok(self.solver.select(cost, size, highs, &Lent(host), budget)?)
        })
    }

    /// The costs of given controls.
    pub fn evaluate(&mut self, request: EvaluateRequest, host: &dyn Host) -> Result<Answer, Failure> {
        let EvaluateRequest { cost, method, controls, stream, judge } = request;
        if stream.is_none() || judge == Some(true) {
            cost.check_module()?;
        }
        let (cost, origins) = cost.into_problem(self.steps(), false);
        let evaluation = self.solver.evaluate(&controls.0, &cost, method.resolve().0, &Lent(host))?;
        let misses = (judge == Some(true)).then(|| self.solver.misses(&evaluation)).transpose()?;
        let answer = self.answer(evaluation, &cost, stream.map_or(Wanted::Gradient, Wanted::Stream), host)?;
        Ok(Answer { misses: misses.map(|found| origins.misses(found)), ..answer })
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
            &request.cost.into_problem(self.steps(), true).0,
            request.method.schur(),
            &Lent(host),
        )?)
    }

    fn steps(&self) -> usize {
        self.solver.operator().domain.steps()
    }

    fn answer(
        &mut self,
        evaluation: Evaluation,
        cost: &Problem,
        wanted: Wanted,
        host: &dyn Host,
    ) -> Result<Answer, Failure> {
        let deferred = matches!(wanted, Wanted::CheapState | Wanted::StateLater(_)) && !evaluation.has_state;
        let (mut discretisation, mut gradient) = (None, None);
        if matches!(wanted, Wanted::Gradient) {
            gradient = Some(Floats(self.solver.gradient(&evaluation, cost)?));
        } else {
            let (mesh, domain) = (self.solver.mesh()?, self.solver.operator().domain.clone());
            let (nodes, sink) = (domain.vertices + mesh.interior_nodes(), &mut |values: &[f64]| host.append(values));
            let sent = match wanted {
                Wanted::StateLater(Postponed::Vertices) => domain.vertices,
                Wanted::StateLater(Postponed::Later) => 0,
                _ => nodes,
            };
            host.begin(if deferred { 0 } else { sent * domain.steps() });
            match wanted {
                Wanted::Stream(Streamed::Adjoint) => self.solver.adjoint(&evaluation, sink)?,
                _ if deferred => {}
                Wanted::StateLater(Postponed::Later) => {}
                Wanted::StateLater(Postponed::Vertices) => host.append(&self.solver.state_at_vertices(&evaluation)?),
                _ => self.solver.state(&evaluation, sink)?,
            }
            self.unsent = matches!(wanted, Wanted::StateLater(_)).then(|| evaluation.clone());
            if !self.described.ptr_eq(&Rc::downgrade(&mesh)) {
                let mut sampled = Vec::new();
                for (name, key) in FieldName::ALL.into_iter().zip(problem::FIELD_NAMES) {
                    let field = self.solver.field(name);
                    if field.has_functions() || (mesh.is_exact() && !field.rules.is_empty()) {
                        sampled.push((key, (&*self.solver.samples(name)?).into()));
                    }
                }
                let times = domain.time.map(|_| Floats(domain.times()));
                discretisation = Some(Discretisation { mesh: (&*mesh).into(), nodes, times, sampled });
                self.described = Rc::downgrade(&mesh);
            }
        }
        let Evaluation { tracking, control_cost, penalty, inflow, readings, .. } = evaluation;
        let (readings, warnings) = (
            (!readings.is_empty()).then_some(Floats(readings)),
            self.solver.warnings().iter().map(Into::into).collect(),
        );
        Ok(Answer {
            tracking,
            control_cost,
            penalty,
            misses: None,
            flux: Floats(inflow),
            readings,
            gradient,
            deferred,
            warnings,
            discretisation,
        })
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
