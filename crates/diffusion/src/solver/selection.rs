//! Choosing among the controls: the candidates as the search sees them, and the mesh that they are compared on.

use super::level::{Discretised, Level, Method};
use super::meshes::Meshes;
use super::plant::Plant;
use crate::model::{Domain, Error, Functions, NoFunctions};
use crate::space::Network;
use crate::space::choice::Purpose;
use netpde_common::budget::{Budget, Status};
use netpde_common::tolerance::{MESH_ERROR, TRANSIENT_RESIDUAL};
use netpde_control::{self as control, Assessment, Candidates, Effort, Injections, Opening, Options, Selection};
use netpde_model::{Linearisation, Scenario, Scenarios};
use netpde_solvers::highs::Access;

/// The elements of a default mesh are split into at most so many.
const MOST_PARTS: u32 = 32;

/// Solves each set on a factorisation of its own. A Dirichlet control needs that, since it changes the matrix.
struct Refactorised<'a> {
    all: &'a Scenarios<Plant>,
    cost: &'a control::Problem,
    highs: Access<'a>,
    /// The largest round-off of a cost so far.
    noise: f64,
}

impl Refactorised<'_> {
    fn solve(&mut self, chosen: &[usize], open: &[usize], budget: &mut Budget) -> Result<Assessment, Error> {
        let (domain, acting) = (&self.all.first().network.domain, [chosen, open].concat());
        let (cost, constant) = self.cost.relaxed(chosen, open, &|c| domain.injects[c], domain.steps());
        let with_acting = |Scenario { plant, probability, .. }: &Scenario<Plant>| {
            let domain = &*plant.network.domain;
            let (controls, injects) = acting.iter().map(|&c| (domain.controls[c], domain.injects[c])).unzip();
            Discretised {
                network: Network {
                    domain: Domain { controls, injects, ..domain.clone() }.into(),
                    ..Network::clone(&plant.network)
                },
                forcing: plant.forcing.clone(),
                components: plant.components.clone(),
                reference: plant.reference.clone(),
                probability: *probability,
            }
        };
        let (step, mut level) =
            (domain.step_length(), Level::new(self.all.members().iter().map(with_acting).collect(), &NoFunctions)?);
        // The error of a cost is about the square of the residual.
        let options = Options { highs: self.highs, ..Options::new(TRANSIENT_RESIDUAL) };
        let solution = level.solve(&cost, Method::Reduced, options, budget)?;
        let evaluation = level.evaluate(&solution.controls, &cost, true)?;
        self.noise = self.noise.max(if open.is_empty() { evaluation.noise / step } else { 0.0 });
        let value = evaluation.objective() / step + constant;
        let solved = Assessment::solved(value, control::largest_over_steps(&evaluation.inflow, acting.len()));
        Ok(match solution.status {
            Status::Optimal => solved,
            Status::Infeasible => Assessment::infeasible(),
            _ if solution.worst_miss.is_none() => Assessment { bound: f64::NEG_INFINITY, ..solved },
            _ => Assessment::unknown(),
        })
    }
}

impl Candidates for Refactorised<'_> {
    fn count(&self) -> usize {
        self.cost.controls.len()
    }

    fn assess(&mut self, chosen: &[usize], open: &[usize], budget: &mut Budget) -> Result<Assessment, control::Error> {
        self.solve(chosen, open, budget).or_else(|error| match error {
            Error::Unanchored { .. } => Ok(Assessment::infeasible()),
            Error::InScenario(_, own) if matches!(*own, Error::Unanchored { .. }) => Ok(Assessment::infeasible()),
            Error::Optimiser(control::Error::Unbounded { control, side }) => {
                Err(control::Error::Unbounded { control: [chosen, open].concat()[control], side })
            }
            Error::Optimiser(error) => Err(error),
            _ => Err(control::Error::Overflow),
        })
    }

    fn operations(&self, controls: usize) -> f64 {
        let (network, unknowns) =
            (&self.all.first().network, controls * self.cost.unknowns(self.all.structure().steps).blocks());
        let factorising = 2e4 + 150.0 * network.domain.edges() as f64 + 10.0 * network.nodes() as f64;
        factorising * self.all.members().len() as f64
            + self.all.structure().operations * (20 + 3 * unknowns.min(100)) as f64
    }

    fn least_costs(&self) -> Vec<f64> {
        self.cost.least_costs(self.all.structure().steps)
    }

    fn openings(&self) -> Vec<Option<Opening>> {
        self.cost.openings(self.all.structure().steps)
    }

    fn noise(&self) -> f64 {
        self.noise
    }
}

/// One problem of choice.
struct Choice<'a> {
    functions: &'a dyn Functions,
    cost: &'a control::Problem,
    size: Option<usize>,
    highs: Access<'a>,
}

impl Choice<'_> {
    fn on(&self, level: &mut Level, effort: Effort, budget: &mut Budget) -> Result<Selection, Error> {
        let Self { cost, size, highs, .. } = *self;
        if !level.plant().only_injects() {
            return Ok(control::select(
                &mut Refactorised { all: level.optimiser.plant(), cost, highs, noise: 0.0 },
                size,
                effort,
                budget,
            )?);
        }
        // This moves the reference to the state without controls.
        level.simulate(&vec![0.0; cost.controls.len() * level.plant().structure().steps], cost)?;
        Ok(control::select(&mut Injections::new(level.optimiser.erased(), cost, highs), size, effort, budget)?)
    }

    /// The parts at which the cost of a set has settled, which was `found` on the base mesh.
    fn settle(&self, meshes: &mut Meshes, found: &Selection, most: u32, budget: &mut Budget) -> Result<u32, Error> {
        let (mut parts, mut coarse) = (1, found.cost);
        while 2 * parts <= most && !budget.spent() {
            parts *= 2;
            let all = meshes.level(parts, self.functions)?.optimiser.plant();
            let mut candidates = Refactorised { all, cost: self.cost, highs: self.highs, noise: 0.0 };
            let fine = budget.aside(usize::MAX, 0.3, |budget| candidates.assess(&found.chosen, &[], budget))?.cost;
            if fine.is_infinite() || (fine - coarse).abs() <= MESH_ERROR * fine.abs() + candidates.noise {
                break;
            }
            coarse = fine;
        }
        Ok(parts)
    }
}

/// On a default mesh, the sets are compared where the cost of a good one has settled.
pub(super) fn select(
    meshes: &mut Meshes,
    functions: &dyn Functions,
    cost: &control::Problem,
    size: Option<usize>,
    highs: Access,
    budget: &mut Budget,
) -> Result<Selection, Error> {
    let (choice, step, mut parts) =
        (Choice { functions, cost, size, highs }, meshes.scenarios[0].operator.domain.step_length(), 1);
    if let Some(refinement) = meshes.choose(Purpose::Reduced, functions)? {
        let base = meshes.level(1, functions)?;
        let mut good = budget.aside(usize::MAX, 1.0, |budget| choice.on(base, Effort::Guess, budget))?;
        if good.cost.is_infinite() {
            good = budget.aside(usize::MAX, 0.3, |budget| choice.on(base, Effort::Heuristic, budget))?;
        }
        parts = choice.settle(meshes, &good, refinement.most_parts.min(MOST_PARTS), budget)?;
        if let Some(reason) = budget.exhausted() {
            let status =
                if good.cost.is_finite() && !budget.is_interrupted() { Status::Local } else { Status::Stopped };
            return Ok(Selection { status, reason: Some(reason), bound: f64::NEG_INFINITY, ..good }.scaled(step));
        }
    }
    Ok(choice.on(meshes.level(parts, functions)?, Effort::Proof, budget)?.scaled(step))
}
