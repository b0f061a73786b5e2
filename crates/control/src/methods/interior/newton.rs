//! The Newton systems: by Riccati's recursion on a small state-space system, or by a sparse factorisation.

use super::aggregation::Group;
use super::derivatives::{MOST_ENTRIES, of_outputs};
use crate::methods::scaling::Scales;
use crate::optimiser::Optimiser;
use crate::problem::{Problem, Variable};
use crate::rows::largest_over_steps;
use netpde_common::budget::Budget;
use netpde_linalg::realisation::Realisation;

use netpde_linalg::vector::{axpy, max_abs};
use netpde_model::{Parametrisation, Plant, Structure};
use netpde_solvers::riccati::Riccati;
use netpde_solvers::sparse_kkt::SparseKkt;

/// The unknowns and rows together. The method keeps about 40 numbers for each.
const MOST_QUANTITIES: usize = 5_000_000;
/// The states for each input or output, whichever are fewer, that a diffusive system needs as a rule, and at most.
const STATES: [usize; 2] = [6, 16];
/// The steps of a run, as a rule.
const STEPS: f64 = 25.0;

/// A row of the Newton systems: a position in the problem's list, and a step. Steps past the last fill the last block.
#[derive(Clone, Copy)]
pub(super) enum Output {
    Constraint(u32, u32),
    Sensor(u32, u32),
    /// A soft constraint, and the position of one of its groups of steps.
    Group(u32, u32),
}

/// What 1 stands for in the scaled program.
pub(super) struct Units {
    pub controls: Vec<f64>,
    pub constraints: Vec<f64>,
    /// A sensor's cost has the curvature 1 in its scaled reading, where its weight is greatest.
    pub sensors: Vec<f64>,
    pub cost: f64,
}

impl Units {
    pub fn new(problem: &Problem, scales: &Scales, row_sizes: &[f64], cost: f64) -> Self {
        Self {
            controls: largest_over_steps(&scales.sizes, problem.controls.len()),
            constraints: row_sizes.to_vec(),
            sensors: problem
                .sensors
                .iter()
                .map(|sensor| (cost / max_abs(sensor.weight.values().iter().copied())).sqrt())
                .collect(),
            cost,
        }
    }

    fn of(&self, output: Output) -> f64 {
        match output {
            Output::Constraint(j, _) | Output::Group(j, _) => self.constraints[j as usize],
            Output::Sensor(s, _) => self.sensors[s as usize],
        }
    }
}

pub(super) enum Newton {
    /// With the order in use and its recursion.
    Stages(Realisation, Parametrisation, Option<(usize, Box<Riccati>)>),
    Sparse(Box<SparseKkt>),
}

impl Newton {
    pub fn stage_operations(structure: Structure, unknowns: Parametrisation, outputs: usize) -> f64 {
        let (inputs, few) = (structure.controls, structure.controls.min(outputs));
        let recursion = Riccati::cost(unknowns.blocks(), [inputs, STATES[0] * few + 10, outputs * unknowns.hold])[0];
        let vectors = 300.0 * (unknowns.unknowns() + outputs * structure.steps) as f64;
        few as f64 * structure.operations
            + Realisation::operations([structure.steps, outputs, inputs])
            + STEPS * (recursion + vectors)
    }

    /// `None` if it would take too much memory, or the budget runs out first.
    pub fn new(
        optimiser: &mut Optimiser<dyn Plant + '_>,
        outputs: &[Output],
        units: &Units,
        by_stages: bool,
        groups: &[Group],
        budget: &mut Budget,
    ) -> Option<Self> {
        let unknowns = optimiser.exact.unknowns;
        (unknowns.unknowns() + outputs.len() <= MOST_QUANTITIES).then_some(())?;
        if by_stages {
            let first = &outputs[..outputs.len() / (unknowns.blocks() * unknowns.hold)];
            return Some(Self::Stages(realise(optimiser, first, units, budget)?, unknowns, None));
        }
        let singles = outputs.partition_point(|output| !matches!(output, Output::Group(..)));
        let mut rows = of_outputs(optimiser, &outputs[..singles], budget)?;
        for group in groups {
            (rows.values.len() <= MOST_ENTRIES).then_some(())?;
            rows.push(group.derivative.as_ref()?.iter().copied());
        }
        let columns = units.controls.repeat(unknowns.blocks());
        rows.scale(outputs.iter().map(|&output| 1.0 / units.of(output)), &columns);
        SparseKkt::new(rows, unknowns.unknowns(), MOST_ENTRIES).map(|system| Self::Sparse(system.into()))
    }

    /// A state-space system may have the relative `error`.
    pub fn factorise(&mut self, inputs: &[f64], outputs: &[f64], error: f64, budget: &mut Budget) -> bool {
        match self {
            Self::Sparse(system) => system.factorise(inputs, outputs),
            Self::Stages(realisation, unknowns, in_use) => {
                let order = realisation.order(error).max(1);
                if in_use.as_ref().is_none_or(|known| known.0 < order) {
                    *in_use = None;
                    let system = realisation.system(order).lifted(unknowns.hold);
                    *in_use = Some((order, Riccati::new(system, unknowns.blocks()).into()));
                }
                let proceed = &mut || budget.iterations() == 0 || !budget.spent();
                in_use.as_mut().is_some_and(|known| known.1.factorise(inputs, outputs, proceed))
            }
        }
    }

    pub fn solve(&self, a: &[f64], b: &[f64]) -> [Vec<f64>; 2] {
        match self {
            Self::Sparse(system) => system.solve(a, b),
            Self::Stages(_, _, in_use) => in_use.as_ref().map(|known| known.1.solve(a, b)).unwrap_or_default(),
        }
    }
}

/// The scaled system from the controls to the `outputs` of one step.
fn realise(
    optimiser: &mut Optimiser<dyn Plant + '_>,
    outputs: &[Output],
    units: &Units,
    budget: &mut Budget,
) -> Option<Realisation> {
    let (Structure { controls, steps, .. }, unknowns) = (optimiser.exact.structure, optimiser.exact.unknowns);
    let most = STATES[1] * controls.min(outputs.len()) + 20;
    let kept = Riccati::cost(unknowns.blocks(), [controls, most / 2, outputs.len() * unknowns.hold])[1];
    (kept + (outputs.len() * controls) as f64 * steps as f64 <= 2.0 * MOST_ENTRIES as f64).then_some(())?;
    let terms = |&output: &Output| match output {
        Output::Constraint(j, _) | Output::Group(j, _) => {
            optimiser.exact.rows.constraints[j as usize].terms.iter().map(|term| (term.variable, term.factor)).collect()
        }
        Output::Sensor(s, _) => vec![(Variable::State(optimiser.exact.sensor_probes[s as usize]), 1.0)],
    };
    let terms: Vec<Vec<(Variable, f64)>> = outputs.iter().map(terms).collect();
    let probe = |term: &(Variable, f64)| if let Variable::State(probe) = term.0 { Some(probe) } else { None };
    let probes: Vec<u32> = terms.iter().flatten().filter_map(probe).collect();
    let mut known = optimiser.impulse_responses(&probes, budget)?.into_iter();
    let mut responses = vec![vec![0.0; controls * steps]; outputs.len()];
    for ((response, terms), &output) in responses.iter_mut().zip(&terms).zip(outputs) {
        for &(variable, factor) in terms {
            match variable {
                Variable::State(_) => axpy(factor, &known.next()?, response),
                Variable::Control(c) => response[c * steps] += factor,
            }
        }
        for (series, unit) in response.chunks_exact_mut(steps).zip(&units.controls) {
            series.iter_mut().for_each(|entry| *entry *= unit / units.of(output));
        }
    }
    max_abs(responses.iter().flatten().copied()).is_finite().then_some(())?;
    Some(Realisation::new([steps, outputs.len(), controls], &|k, i, j| responses[i][j * steps + k], most))
}
