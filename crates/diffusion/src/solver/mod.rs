//! A problem, to be solved and evaluated any number of times, on a mesh that is given or refined until the answer settles.

mod estimate;
mod level;
mod meshes;
mod plant;
mod reference;
mod refinement;
mod selection;

pub use estimate::Quantity;
pub use level::{Evaluation, Method};
pub use refinement::Warning;

use crate::model::{
    Data, Error, Field, FieldName, Functions, Mesh, MeshChoice, NoFunctions, Operator, Problem, Reader, Samples,
    require,
};
use crate::saddle::{Schur, spectrum};
use crate::space::choice::{Choice, Purpose, choose};
use crate::space::{Forcing, Matrices, Network, Sink, assemble, probe_count};
use meshes::Meshes;
use netpde_common::budget::{Budget, Reason};
use netpde_common::tolerance::MESH_ERROR;
use netpde_control::{self as control, Miss, Options, Selection, Solution, Surrogates};
use netpde_solvers::highs::Access;
use refinement::{Stage, Task, refine};
use std::rc::Rc;

/// The iterations of conjugate gradients on each mesh that is tried for a saddle-point method.
const SETTLING_ITERATIONS: usize = 10_000;

/// Keeps the factorisations of one operator.
pub struct Solver {
    operator: Operator,
    data: Data,
    meshes: Meshes,
    warnings: Vec<Warning>,
}

impl Solver {
    /// Checks the problem. Meshes are chosen and factorised when they are first needed.
    pub fn new(mut operator: Operator, data: Data) -> Result<Self, Error> {
        operator.check()?;
        if operator.domain.time.is_none() {
            operator.storage = Field::uniform(1.0);
        }
        data.check(&operator.domain)?;
        Ok(Self { meshes: Meshes::new(operator.domain.components()), operator, data, warnings: Vec::new() })
    }

    /// The part of the problem that never changes.
    pub fn operator(&self) -> &Operator {
        &self.operator
    }

    /// A field as it is stated.
    pub fn field(&self, name: FieldName) -> &Field {
        Problem { operator: &self.operator, data: &self.data, functions: &NoFunctions }.field(name)
    }

    /// A field as it was stated, at `shares` of the way along `edges`: step after step, and within one edge after edge.
    pub fn read_field(
        &self,
        name: FieldName,
        (edges, steps): (&[u32], &[u32]),
        shares: &[f64],
        functions: &dyn Functions,
    ) -> Result<Vec<f64>, Error> {
        let domain = &self.operator().domain;
        require(edges.iter().all(|&e| (e as usize) < domain.edges()), "edges")?;
        let (mut reader, mut values) = (Reader::new(name, self.field(name), domain, functions), Vec::new());
        for &step in steps {
            for &edge in edges {
                values.extend(reader.values(edge as usize, (step as usize).min(reader.frames() - 1), shares)?);
            }
        }
        Ok(values)
    }

    /// Replaces the data. Factorisations are kept, unless the data call for another default mesh.
    pub fn set_data(&mut self, data: Data) -> Result<(), Error> {
        data.check(&self.operator.domain)?;
        self.data = data;
        self.meshes.note_new_data();
        Ok(())
    }

    /// Factorises now what the first solve will need.
    pub fn prepare(&mut self, method: Method, functions: &dyn Functions) -> Result<(), Error> {
        let problem = Problem { operator: &self.operator, data: &self.data, functions };
        let finest = if self.meshes.choose(problem, purpose(method))?.is_some() { 2 } else { 1 };
        (1..=finest).try_for_each(|parts| self.meshes.level(problem, parts).map(|_| ()))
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
        solution.binding.iter_mut().for_each(|own| own.shadow_price *= self.operator.domain.step_length());
        let is_narrow = solution.farkas.as_ref().is_some_and(|farkas| farkas.relative_miss < MESH_ERROR);
        if is_narrow && matches!(self.operator.mesh, MeshChoice::Default) && !self.mesh()?.is_exact() {
            self.warnings.push(Warning::NarrowMiss);
        }
        if !only_settled || !is_finished(&solution) {
            return Ok((solution, settled));
        }
        let level = self.meshes.latest()?;
        let solution = level.solve(cost, method, options, budget)?;
        level.evaluate(&solution.controls, cost, true).map(|evaluation| (solution, evaluation))
    }

    /// Chooses the best `size` of the controls. The costs are those of the objective.
    pub fn select(
        &mut self,
        cost: &control::Problem,
        size: usize,
        highs: Access,
        functions: &dyn Functions,
        budget: &mut Budget,
    ) -> Result<Selection, Error> {
        self.check(cost)?;
        selection::select(
            &mut self.meshes,
            Problem { operator: &self.operator, data: &self.data, functions },
            cost,
            size,
            highs,
            budget,
        )
    }

    fn check(&self, cost: &control::Problem) -> Result<(), Error> {
        let domain = &self.operator.domain;
        cost.fault([domain.controls.len(), domain.vertices, domain.steps()])
            .map_or(Ok(()), |input| Err(Error::Invalid(input)))
    }

    /// The costs of the controls `u`, to which no bounds apply. `method` only rules the exact solution in or out.
    pub fn evaluate(
        &mut self,
        u: &[f64],
        cost: &control::Problem,
        method: Method,
        functions: &dyn Functions,
    ) -> Result<Evaluation, Error> {
        require(u.len() == self.operator.domain.controls.len() * self.operator.domain.steps(), "controls")?;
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
        let problem = Problem { operator: &self.operator, data: &self.data, functions };
        let Choice { mesh, refinement } = choose(problem, Purpose::Nodes)?;
        let mesh = if refinement.is_some() { Rc::new(mesh.split(2)) } else { mesh };
        let forcing = Forcing::new(problem, &mesh)?;
        Ok((Network::new(problem, mesh)?, forcing))
    }

    /// About the latest answer.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The mesh of the latest answer.
    pub fn mesh(&mut self) -> Result<Rc<Mesh>, Error> {
        Ok(self.meshes.latest()?.plant().network.mesh.clone())
    }

    /// A field as the latest answer has it.
    pub fn samples(&mut self, name: FieldName) -> Result<Rc<Samples>, Error> {
        let plant = self.meshes.latest()?.plant();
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
        self.meshes.latest()?.state_at_vertices(&answer.controls)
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
        let problem = Problem { operator: &self.operator, data: &self.data, functions };
        self.warnings.clear();
        let Some(refinement) = self.meshes.choose(problem, purpose)? else {
            let level = self.meshes.level(problem, 1)?;
            if level.plant().network.mesh.is_exact()
                && FieldName::ALL.iter().any(|&name| problem.field(name).has_functions())
            {
                self.warnings.push(Warning::ProbedConstant(probe_count(problem.operator.domain.edges())));
            }
            return Ok(task(level, Stage::Only)?.0);
        };
        let (answer, warning) = refine(&mut self.meshes, problem, refinement, cost, task)?;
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
