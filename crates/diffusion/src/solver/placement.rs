//! Choosing among the controls: the candidates as the search sees them, and the mesh that they are compared on.

use super::estimate::PROMISE;
use super::level::{Level, Method};
use super::meshes::Meshes;
use super::plant::Plant;
use crate::model::{Domain, Error, Problem};
use crate::space::Network;
use crate::space::choice::Purpose;
use netpde_linalg::budget::{Budget, Status};
use netpde_optimise::{self as optimise, Assessment, Candidates, Cost, Effort, Optimiser, Placement, Response, Table};

/// The residual of each solve. The error of a cost is about its square.
const TOLERANCE: f64 = 1e-8;
/// The elements of a default mesh are split into at most so many.
const MOST_PARTS: u32 = 32;

/// Solves each set on a factorisation of its own. A value control needs that, since it changes the matrix.
struct Refactorised<'a> {
    all: &'a Plant,
    cost: &'a Cost,
    /// The largest round-off of a cost so far.
    noise: f64,
}

impl Refactorised<'_> {
    fn solve(&mut self, chosen: &[usize], open: &[usize], budget: &mut Budget) -> Result<Assessment, Error> {
        let (Plant { network, forcing, components, reference, .. }, acting) = (self.all, [chosen, open].concat());
        let (cost, constant) = self.cost.relaxed(chosen, open, |c| network.domain.injects[c]);
        let (controls, injects) =
            acting.iter().map(|&c| (network.domain.controls[c], network.domain.injects[c])).unzip();
        let network = Network {
            domain: Domain { controls, injects, ..Domain::clone(&network.domain) }.into(),
            ..Network::clone(network)
        };
        let (step, steps) = (network.domain.step_length(), network.domain.steps() as f64);
        let mut level = Level {
            optimiser: Optimiser::new(Plant::new(network, forcing.clone(), components.clone(), reference.clone())?),
        };
        let solution = level.solve(&cost, Method::Reduced, TOLERANCE, None, budget)?;
        let evaluation = level.evaluate(&solution.controls, &cost)?;
        self.noise = self.noise.max(if open.is_empty() { evaluation.noise / step } else { 0.0 });
        let value = (evaluation.tracking + evaluation.control_cost) / step + constant * steps;
        let solved = Assessment::solved(value, optimise::largest_over_steps(&evaluation.inflow, acting.len()));
        Ok(match solution.status {
            Status::Optimal => solved,
            Status::Infeasible => Assessment::infeasible(),
            _ if cost.state_bounds.is_empty() => Assessment { bound: f64::NEG_INFINITY, ..solved },
            _ => Assessment::unknown(),
        })
    }
}

impl Candidates for Refactorised<'_> {
    fn count(&self) -> usize {
        self.cost.controls.len()
    }

    fn assess(&mut self, chosen: &[usize], open: &[usize], budget: &mut Budget) -> Result<Assessment, optimise::Error> {
        self.solve(chosen, open, budget).or_else(|error| match error {
            Error::Unanchored { .. } => Ok(Assessment::infeasible()),
            Error::Optimiser(optimise::Error::Unbounded { control, side }) => {
                Err(optimise::Error::Unbounded { control: [chosen, open].concat()[control], side })
            }
            Error::Optimiser(error) => Err(error),
            _ => Err(optimise::Error::Overflow),
        })
    }

    fn work(&self, controls: usize) -> f64 {
        let (network, unknowns) = (&self.all.network, controls * self.all.steps().div_ceil(self.cost.hold));
        let factorising = 2e-5 + 1.5e-7 * network.domain.edges() as f64 + 1e-8 * network.nodes() as f64;
        factorising + self.all.work() * (20 + 3 * unknowns.min(100)) as f64
    }

    fn noise(&self) -> f64 {
        self.noise
    }
}

fn place_on(
    level: &mut Level,
    cost: &Cost,
    size: usize,
    effort: Effort,
    budget: &mut Budget,
) -> Result<Placement, Error> {
    if level.plant().only_injects() {
        let step = level.plant().network.domain.step_length();
        let idle = level.simulate(&vec![0.0; cost.controls.len() * level.plant().steps()], cost)?.tracking / step;
        if let Some(mut table) = Table::new(&mut level.optimiser, cost, idle, budget)? {
            return Ok(optimise::place(&mut table, size, effort, budget)?);
        }
    }
    Ok(optimise::place(&mut Refactorised { all: level.plant(), cost, noise: 0.0 }, size, effort, budget)?)
}

/// On a default mesh, the sets are compared where the cost of a good one has settled.
pub(super) fn place(
    meshes: &mut Meshes,
    problem: Problem,
    cost: &Cost,
    size: usize,
    budget: &mut Budget,
) -> Result<Placement, Error> {
    let mut parts = 1;
    if let Some(refinement) = meshes.choose(problem, Purpose::Reduced)? {
        let base = meshes.level(problem, 1)?;
        let good = budget.aside(usize::MAX, 0.3, |budget| place_on(base, cost, size, Effort::Heuristic, budget))?;
        let mut coarse = good.cost;
        while 2 * parts <= refinement.most_parts.min(MOST_PARTS) {
            parts *= 2;
            let mut candidates = Refactorised { all: meshes.level(problem, parts)?.plant(), cost, noise: 0.0 };
            let fine = budget.aside(usize::MAX, 0.3, |budget| candidates.assess(&good.chosen, &[], budget))?.cost;
            if fine.is_infinite() || (fine - coarse).abs() <= PROMISE * fine.abs() + candidates.noise {
                break;
            }
            coarse = fine;
        }
    }
    let (found, step) = (
        place_on(meshes.level(problem, parts)?, cost, size, Effort::Proof, budget)?,
        problem.operator.domain.step_length(),
    );
    Ok(Placement { cost: step * found.cost, bound: step * found.bound, ..found })
}
