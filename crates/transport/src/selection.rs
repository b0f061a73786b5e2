//! Choosing among boosters where set-points keep the sets from being parts of one linear model.

use crate::model::{Data, Error, Network};
use crate::plants::{Plants, Scenario};
use netpde_common::budget::{Budget, Status};
use netpde_common::tolerance::TRANSIENT_RESIDUAL;
use netpde_control::{self as control, Assessment, Candidates, LocalSolution, Opening, Options, Problem};
use netpde_model::Linearisation;
use netpde_solvers::highs::Access;

/// A set takes about so many tangents, and each about so many times the operations of a simulation.
const TANGENTS: f64 = 20.0;
const SIMULATIONS: f64 = 100.0;

/// Solves each set on its own, and so has no bound on any.
pub(crate) struct OneByOne<'a> {
    pub all: &'a Plants,
    pub problem: &'a Problem,
    pub highs: Access<'a>,
}

impl OneByOne<'_> {
    fn solve(&self, chosen: &[usize], budget: &mut Budget) -> Result<Assessment, Error> {
        let with_chosen = |own: &netpde_model::Scenario<crate::plant::Plant>| {
            let controls = chosen.iter().map(|&c| own.plant.network.controls[c]).collect();
            let network = Network { controls, ..Network::clone(&own.plant.network) };
            Scenario { network, data: Data::clone(&own.plant.data), probability: own.probability }
        };
        let mut plants = Plants::new(self.all.members().iter().map(with_chosen).collect())?;
        let (problem, fixed_costs) = self.problem.relaxed(chosen, &[], &|_| true, plants.network().steps);
        let options = Options { highs: self.highs, needs_controls: false, ..Options::new(TRANSIENT_RESIDUAL) };
        let LocalSolution { solution, cost, violation } = plants.minimise_locally(&problem, options, budget)?;
        Ok(match solution.status {
            Status::Infeasible => Assessment { shortfall: violation, ..Assessment::infeasible() },
            _ if violation > 0.0 => Assessment { shortfall: violation, ..Assessment::unknown() },
            _ => Assessment { bound: f64::NEG_INFINITY, ..Assessment::solved(cost + fixed_costs, Vec::new()) },
        })
    }
}

impl Candidates for OneByOne<'_> {
    fn count(&self) -> usize {
        self.problem.controls.len()
    }

    fn assess(&mut self, chosen: &[usize], open: &[usize], budget: &mut Budget) -> Result<Assessment, control::Error> {
        if !open.is_empty() {
            return Ok(Assessment::unknown());
        }
        self.solve(chosen, budget).map_err(|error| match error {
            Error::Optimiser(control::Error::Unbounded { control, side }) => {
                control::Error::Unbounded { control: chosen[control], side }
            }
            Error::Optimiser(error) => error,
            _ => control::Error::Invalid("flows"),
        })
    }

    fn operations(&self, controls: usize) -> f64 {
        let structure = self.all.optimiser.plant().structure();
        let unknowns = (controls * self.problem.unknowns(structure.steps).blocks()) as f64;
        TANGENTS * (SIMULATIONS + unknowns) * structure.operations
    }

    fn noise(&self) -> f64 {
        0.0
    }

    fn least_costs(&self) -> Vec<f64> {
        vec![f64::NEG_INFINITY; self.count()]
    }

    fn openings(&self) -> Vec<Option<Opening>> {
        self.problem.openings(self.all.network().steps)
    }
}
