//! A problem, to be solved and evaluated any number of times, on a mesh that is given or refined until the answer settles.

mod estimate;
mod level;
mod meshes;
mod plant;
mod reference;
mod refinement;
mod selection;

pub use estimate::Quantity;
pub use level::{Evaluation, Method, Outcome};
pub use refinement::Warning;

use crate::model::{
    Data, Domain, Error, Field, FieldName, Functions, Mesh, NoFunctions, Operator, Problem, Reader, Samples, require,
};
use crate::saddle::{Schur, spectrum};
use crate::space::choice::{Choice, Purpose, choose};
use crate::space::{Forcing, Matrices, Network, Sink, assemble, probe_count};
use meshes::Meshes;
use netpde_common::budget::{Budget, Reason};
use netpde_common::tolerance::MESH_ERROR;
use netpde_control::{self as control, Appraisal, Miss, Options, Selection, Solution, Surrogates, appraise};
use netpde_solvers::highs::Access;
use refinement::{Stage, Task, refine};
use std::rc::Rc;

/// The iterations of conjugate gradients on each mesh that is tried for a saddle-point method.
const SETTLING_ITERATIONS: usize = 10_000;

/// One of the problems that share the controls.
pub struct Scenario {
    /// It has as many vertices, the same kinds of controls and the same steps as the others.
    pub operator: Operator,
    /// The rest of it.
    pub data: Data,
    /// The factor of its tracking cost.
    pub probability: f64,
}

impl Scenario {
    fn problem<'a>(&'a self, functions: &'a dyn Functions) -> Problem<'a> {
        Problem { operator: &self.operator, data: &self.data, functions }
    }

    /// A field as it is stated.
    pub fn field(&self, name: FieldName) -> &Field {
        self.problem(&NoFunctions).field(name)
    }

    fn check(&mut self) -> Result<(), Error> {
        self.operator.check()?;
        if self.operator.domain.time.is_none() {
            self.operator.storage = Field::uniform(1.0);
        }
        self.data.check(&self.operator.domain)
    }
}

/// Keeps the factorisations of one operator, or of one for each scenario.
///
/// Its costs read scenario s at the probes from s × the number of vertices on. Unless a method takes a scenario, it speaks
/// of the first.
pub struct Solver {
    meshes: Meshes,
    warnings: Vec<Warning>,
}

impl Solver {
    /// Checks the problem. Meshes are chosen and factorised when they are first needed.
    pub fn new(operator: Operator, data: Data) -> Result<Self, Error> {
        Self::over(vec![Scenario { operator, data, probability: 1.0 }])
    }

    /// `new` for several scenarios.
    pub fn over(mut scenarios: Vec<Scenario>) -> Result<Self, Error> {
        scenarios.iter_mut().enumerate().try_for_each(|(s, own)| own.check().map_err(Error::within(s)))?;
        let fits = |[a, b]: [&Domain; 2]| (a.vertices, &a.injects, a.time) == (b.vertices, &b.injects, b.time);
        let agree =
            cfg!(small_module) || scenarios.windows(2).all(|pair| fits([0, 1].map(|i| &*pair[i].operator.domain)));
        require(agree && !scenarios.is_empty(), "scenarios")?;
        Ok(Self { meshes: Meshes::new(scenarios), warnings: Vec::new() })
    }

    /// As they are stated.
    pub fn scenarios(&self) -> &[Scenario] {
        &self.meshes.scenarios
    }

    /// The graph, its vertex conditions and the time steps.
    pub fn domain(&self) -> &Rc<Domain> {
        &self.scenarios()[0].operator.domain
    }

    /// A field as it was stated, at `shares` of the way along `edges`: step after step, and within one edge after edge.
    pub fn read_field(
        &self,
        name: FieldName,
        (edges, steps): (&[u32], &[u32]),
        shares: &[f64],
        functions: &dyn Functions,
    ) -> Result<Vec<f64>, Error> {
        let domain = self.domain();
        require(edges.iter().all(|&e| (e as usize) < domain.edges()), "edges")?;
        let (mut reader, mut values) =
            (Reader::new(name, self.scenarios()[0].field(name), domain, functions), Vec::new());
        for &step in steps {
            for &edge in edges {
                values.extend(reader.values(edge as usize, (step as usize).min(reader.frames() - 1), shares)?);
            }
        }
        Ok(values)
    }

    /// Replaces the data of a scenario. Factorisations are kept, unless the data call for another default mesh.
    pub fn set_data(&mut self, scenario: usize, data: Data) -> Result<(), Error> {
        let own = self.meshes.scenarios.get_mut(scenario).ok_or(Error::Invalid("scenarios"))?;
        data.check(&own.operator.domain).map_err(Error::within(scenario))?;
        own.data = data;
        self.meshes.note_new_data();
        Ok(())
    }

    /// Factorises now what the first solve will need.
    pub fn prepare(&mut self, method: Method, functions: &dyn Functions) -> Result<(), Error> {
        let finest = if self.meshes.choose(purpose(method), functions)?.is_some() { 2 } else { 1 };
        (1..=finest).try_for_each(|parts| self.meshes.level(parts, functions).map(|_| ()))
    }

    /// Switches surrogates on or off.
    pub fn allow(&mut self, surrogates: Surrogates) {
        self.meshes.allow(surrogates);
    }

    /// Finds the optimal controls. Only the solves on the meshes after the first of a default mesh enter the history.
    pub fn solve(
        &mut self,
        cost: &control::Problem,
        method: Method,
        options: Options,
        functions: &dyn Functions,
        budget: &mut Budget,
    ) -> Result<(Solution, Evaluation), Error> {
        self.check(cost)?;
        require(options.start.is_none_or(|start| self.fits(start)), "start")?;
        let (mut last, is_saddle) = (None, matches!(method, Method::Saddle(..)));
        let settled = self.settle(cost, purpose(method), functions, &mut |level, stage| {
            let options =
                if let Stage::Finer(start) = stage { Options { start: Some(start), ..options } } else { options };
            // The saddle-point methods run once, on the mesh that conjugate gradients have settled on.
            let is_aside = matches!(stage, Stage::Base) || (is_saddle && !matches!(stage, Stage::Only));
            let mut solution = if is_aside {
                let iterations = budget.iterations_left().max(if is_saddle { SETTLING_ITERATIONS } else { 0 });
                let options = Options { needs_proof: false, ..options };
                budget.aside(iterations, 1.0, |budget| level.solve(cost, Method::Reduced, options, budget))?
            } else {
                level.solve(cost, method, options, budget)?
            };
            let mut may_go_on = is_finished(&solution);
            if is_aside {
                let reason = budget.exhausted().filter(|&reason| reason != Reason::Iterations);
                may_go_on = reason.is_none() && (may_go_on || matches!(stage, Stage::Base));
                solution = reason.map_or(solution.clone(), |reason| solution.stopped(reason));
            }
            let evaluation = level.evaluate(&solution.controls, cost, !is_aside || !may_go_on)?;
            last = Some((solution, is_aside));
            Ok((evaluation, may_go_on))
        })?;
        let (mut solution, only_settled) = last.ok_or(Error::Invalid("mesh"))?;
        solution.binding.iter_mut().for_each(|own| own.shadow_price *= self.domain().step_length());
        let is_narrow = solution.farkas.as_ref().is_some_and(|farkas| farkas.relative_miss < MESH_ERROR);
        if is_narrow && self.meshes.choose(purpose(method), functions)?.is_some() {
            self.warnings.push(Warning::NarrowMiss);
        }
        let level = self.meshes.latest()?;
        if only_settled && is_finished(&solution) {
            solution = level.solve(cost, method, options, budget)?;
        } else if !level.optimiser.erased().make_best_effort(cost, &mut solution, options, budget) {
            return Ok((solution, settled));
        }
        level.evaluate(&solution.controls, cost, true).map(|evaluation| (solution, evaluation))
    }

    /// Chooses the best `size` of the controls, or those that pay for their fixed costs. The costs are those of the objective.
    pub fn select(
        &mut self,
        cost: &control::Problem,
        size: Option<usize>,
        highs: Access,
        functions: &dyn Functions,
        budget: &mut Budget,
    ) -> Result<Selection, Error> {
        self.check(cost)?;
        selection::select(&mut self.meshes, functions, cost, size, highs, budget)
    }

    fn check(&self, cost: &control::Problem) -> Result<(), Error> {
        let domain = self.domain();
        cost.fault([domain.controls.len(), domain.vertices * self.scenarios().len(), domain.steps()])
            .map_or(Ok(()), |input| Err(Error::Invalid(input)))
    }

    fn fits(&self, u: &[f64]) -> bool {
        u.len() == self.domain().controls.len() * self.domain().steps()
    }

    /// What the controls `u` cost and miss on the given mesh, by passes that keep no state.
    pub fn judge(&mut self, u: &[f64], cost: &control::Problem, functions: &dyn Functions) -> Result<Appraisal, Error> {
        require(self.fits(u), "controls")?;
        self.check(cost)?;
        self.meshes.choose(Purpose::Reduced, functions)?;
        let step = self.domain().step_length();
        Ok(appraise(self.meshes.level(1, functions)?.optimiser.spoil_state(), cost, u, false).scaled(step))
    }

    /// The latest answer in one scenario alone, whose own `cost` this is.
    pub fn outcome(&mut self, scenario: usize, answer: &Evaluation, cost: &control::Problem) -> Result<Outcome, Error> {
        let all = self.meshes.latest()?.optimiser.spoil_state();
        let plant = all.plants_mut().nth(scenario).ok_or(Error::Invalid("scenarios"))?;
        let appraisal = appraise(plant, cost, &answer.controls, true).scaled(plant.network.domain.step_length());
        Ok(Outcome { appraisal, inflow: plant.equation.inflow().to_vec(), state: plant.state_at_vertices()? })
    }

    /// The costs of the controls `u`, to which no bounds apply. `method` only rules the exact solution in or out.
    pub fn evaluate(
        &mut self,
        u: &[f64],
        cost: &control::Problem,
        method: Method,
        functions: &dyn Functions,
    ) -> Result<Evaluation, Error> {
        require(self.fits(u), "controls")?;
        self.check(cost)?;
        self.settle(cost, purpose(method), functions, &mut |level, _| Ok((level.simulate(u, cost)?, true)))
    }

    /// The matrices on the given mesh, or on the first default mesh that a result can have.
    pub fn assemble(&mut self, functions: &dyn Functions) -> Result<Matrices, Error> {
        let (network, forcing) = self.with_nodes(functions)?;
        Ok(assemble(&network, &forcing))
    }

    /// The eigenvalues of the preconditioned optimality system, in rising order. They need dense matrices.
    pub fn spectrum(
        &mut self,
        cost: &control::Problem,
        schur: Option<Schur>,
        functions: &dyn Functions,
    ) -> Result<Vec<f64>, Error> {
        spectrum(&self.with_nodes(functions)?.0, level::betas(cost), schur)
    }

    fn with_nodes(&mut self, functions: &dyn Functions) -> Result<(Network, Forcing), Error> {
        let problem = self.scenarios()[0].problem(functions);
        let Choice { mesh, refinement } = choose(problem, Purpose::Nodes, 1)?;
        let mesh = if refinement.is_some() { Rc::new(mesh.split(2)) } else { mesh };
        let forcing = Forcing::new(problem, &mesh)?;
        Ok((Network::new(problem, mesh)?, forcing))
    }

    /// About the latest answer.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The mesh of the latest answer.
    pub fn mesh(&mut self, scenario: usize) -> Result<Rc<Mesh>, Error> {
        Ok(self.meshes.latest()?.scenarios()[scenario].plant.network.mesh.clone())
    }

    /// A field as the latest answer has it.
    pub fn samples(&mut self, scenario: usize, name: FieldName) -> Result<Rc<Samples>, Error> {
        let plant = &self.meshes.latest()?.scenarios()[scenario].plant;
        Ok(Rc::clone(match name {
            FieldName::Diffusion => &plant.network.diffusion,
            FieldName::Reaction => &plant.network.reaction,
            FieldName::Storage => &plant.network.storage,
            FieldName::Weight => &plant.network.weight,
            FieldName::Source => &plant.forcing.source,
            FieldName::Target => &plant.forcing.target,
            FieldName::Initial => &plant.forcing.initial,
        }))
    }

    /// The gradient of the latest answer's objective.
    pub fn gradient(&mut self, answer: &Evaluation, cost: &control::Problem) -> Result<Vec<f64>, Error> {
        Ok(self.meshes.latest()?.gradient(&answer.controls, cost))
    }

    /// The limits of the constraints that the latest answer misses.
    pub fn misses(&mut self, answer: &Evaluation) -> Result<Vec<Miss>, Error> {
        Ok(self.meshes.latest()?.optimiser.erased().misses(&answer.controls))
    }

    /// The state of the latest answer at every node, step after step.
    pub fn state(&mut self, answer: &Evaluation, sink: Sink) -> Result<(), Error> {
        self.meshes.latest()?.state(&answer.controls, sink)
    }

    /// The same at the vertices alone, which takes no pass over the mesh.
    pub fn state_at_vertices(&mut self, answer: &Evaluation) -> Result<Vec<f64>, Error> {
        self.meshes.latest()?.optimiser.replay(&answer.controls).first().state_at_vertices()
    }

    /// The flux of the latest answer at the nodes of each edge from its tail to its head, step after step.
    pub fn flux(&mut self, answer: &Evaluation, sink: Sink) -> Result<(), Error> {
        self.meshes.latest().map(|level| level.optimiser.replay(&answer.controls).first().stream_flux(sink))
    }

    /// The adjoint state p of (3.8b), in the order of the state.
    pub fn adjoint(&mut self, answer: &Evaluation, sink: Sink) -> Result<(), Error> {
        self.meshes.latest()?.adjoint(&answer.controls, sink)
    }

    /// Runs `task` on the given mesh, or on ever finer ones until its answer keeps the promise.
    fn settle(
        &mut self,
        cost: &control::Problem,
        purpose: Purpose,
        functions: &dyn Functions,
        task: Task,
    ) -> Result<Evaluation, Error> {
        self.warnings.clear();
        let refinement = self.meshes.choose(purpose, functions)?;
        let has_functions = |own: &Scenario| FieldName::ALL.iter().any(|&name| own.field(name).has_functions());
        if self.meshes.exact_scenarios().any(has_functions) {
            self.warnings.push(Warning::ProbedConstant(probe_count(self.domain().edges())));
        }
        let Some(refinement) = refinement else { return Ok(task(self.meshes.level(1, functions)?, Stage::Only)?.0) };
        let (answer, warning) = refine(&mut self.meshes, functions, refinement, cost, task)?;
        self.warnings.extend(warning);
        Ok(answer)
    }
}

fn is_finished(solution: &Solution) -> bool {
    solution.reason.is_none_or(|reason| reason == Reason::RoundOff)
}

fn purpose(method: Method) -> Purpose {
    if matches!(method, Method::Reduced) { Purpose::Reduced } else { Purpose::Nodes }
}
