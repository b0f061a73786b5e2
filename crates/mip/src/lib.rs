//! The mixed-integer model (22) of Kirchner, Herty, Göttlich and Klar, with buffers, maintenance, switching and inflow
//! as a decision.
//!
//! The adjoint descent gives the first plan and Clarabel the bound. Only a gap between them is branched on: by microlp
//! where the model is small, and otherwise over Clarabel's relaxations. Every plan is simulated before it counts.

mod backend;
mod branch;
mod decode;
mod formulation;
mod lp_file;
mod model;

use backend::{Care, Integer, Relaxed};
use formulation::{Formulation, Kinks};
use netpde_linalg::budget::{Budget, Status};
use netpde_supply::{Envelope, Error, Outcome, Problem, Range, adjoint_descent, bound_from_tolls};

/// microlp's simplex takes too long on more rows than this.
const MICROLP_ROWS: usize = 2500;
/// Clarabel cannot be stopped before its first iteration, which takes about this many times as long as the formulation.
const SET_UP_COST: f64 = 10.0;

/// The back ends that may be used. In WebAssembly a panic is a trap, so the caller retries without the suspect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backends {
    /// Clarabel and microlp.
    Both,
    /// Clarabel alone.
    ClarabelOnly,
    /// Only the descent runs.
    Neither,
}

fn require_linear(problem: &Problem) -> Result<(), Error> {
    if problem.objective.is_linear() { Ok(()) } else { Err(Error::Unsupported("an objective that is not linear")) }
}

/// The complete model in CPLEX LP format.
pub fn lp_file(problem: &Problem) -> Result<String, Error> {
    require_linear(problem)?;
    Ok(lp_file::write(&Formulation::new(problem, &Envelope::new(problem), Kinks::Exact).model))
}

/// `Optimal` means within the relative `gap` of a proved bound. The budget counts relaxations and back end runs.
pub fn solve(problem: &Problem, gap: f64, backends: Backends, budget: &mut Budget) -> Result<Outcome, Error> {
    require_linear(problem)?;
    let mut best = budget.aside(START_ITERATIONS, 0.3, |budget| adjoint_descent(problem, 1e-3, budget));
    if best.status == Status::Infeasible {
        return Ok(best);
    }
    budget.record(best.score.objective);
    let exhausted =
        best.is_proved(gap) || (backends != Backends::Neither && close_gap(problem, gap, backends, &mut best, budget));
    best.status = match (exhausted, best.score.is_feasible()) {
        (_, true) if best.is_proved(gap) => Status::Optimal,
        (true, false) => Status::Infeasible,
        _ => Status::Stopped,
    };
    if best.score.is_feasible() {
        best.bound = best.bound.map(|bound| bound.min(best.score.objective));
    }
    Ok(best)
}

const START_ITERATIONS: usize = 100_000;

/// Whether the search was complete, so that a problem still without a feasible plan has none.
fn close_gap(problem: &Problem, gap: f64, backends: Backends, best: &mut Outcome, budget: &mut Budget) -> bool {
    if budget.spent() {
        return false;
    }
    let (before, envelope) = (budget.seconds_left(), Envelope::new(problem));
    let pooled = Formulation::new(problem, &envelope, Kinks::Pooled);
    if budget.seconds_left() < SET_UP_COST * (before - budget.seconds_left()) {
        return false;
    }
    if !use_relaxation(&pooled, &envelope, gap, Care::Quick, best, budget) {
        return true;
    }
    if best.is_proved(gap) || budget.spent() {
        return false;
    }
    // Where holding back never pays, the relaxed kinks lose nothing.
    let exact = if problem.is_monotone() { pooled } else { Formulation::new(problem, &envelope, Kinks::Exact) };
    if !exact.model.columns.iter().any(|column| column.binary) {
        // With nothing to branch on, the gap comes from an inexact solve.
        let plain = Formulation::new(problem, &envelope, Kinks::Relaxed);
        if !use_relaxation(&plain, &envelope, gap, Care::Thorough, best, budget) {
            return true;
        }
        if best.is_proved(gap) || budget.spent() || exact.model.rows.len() > MICROLP_ROWS {
            return false;
        }
    }
    if backends == Backends::Both && exact.model.rows.len() <= MICROLP_ROWS {
        match backend::branch(&exact.model, 0.7 * budget.seconds_left()) {
            Integer::Infeasible if !best.score.is_feasible() => return true,
            Integer::Infeasible | Integer::Failed => {}
            Integer::Found { values, optimal } => {
                exact.offer(&values, best);
                // microlp's claim counts only if the best simulated plan agrees with it, from both sides.
                let claimed = exact.model.objective.at(&values);
                if optimal
                    && best.is_within(gap, claimed)
                    && claimed - best.score.objective <= 1e-7 * claimed.abs() + 1e-12
                {
                    best.raise_bound(claimed);
                }
            }
        }
        budget.record(best.score.objective);
    }
    !best.is_proved(gap) && branch::search(&exact, gap, best, budget)
}

/// Takes a bound and a plan from the relaxation. False if it shows that there is no plan.
fn use_relaxation(
    relaxed: &Formulation,
    envelope: &Envelope,
    gap: f64,
    care: Care,
    best: &mut Outcome,
    budget: &mut Budget,
) -> bool {
    let problem = relaxed.problem;
    match backend::relax(&relaxed.model, &[], gap, budget.seconds_left(), care) {
        Relaxed::Infeasible if !best.score.is_feasible() => return false,
        Relaxed::Infeasible => {}
        Relaxed::Bounded { bound, values, multipliers } => {
            // Without a row, a capacity either always binds or never does.
            let always = |(queue, &capacity): (&Range, &f64)| {
                if queue.low / problem.epsilon >= capacity { f64::INFINITY } else { 0.0 }
            };
            let mut tolls: Vec<f64> = envelope.queue.iter().zip(&problem.capacity).map(always).collect();
            relaxed.capacity_rows.iter().for_each(|&(i, row)| tolls[i] = multipliers[row]);
            bound_from_tolls(problem, &tolls).inspect(|&bound| best.raise_bound(bound));
            best.raise_bound(bound);
            relaxed.offer(&values, best);
        }
    }
    budget.record(best.score.objective);
    true
}
