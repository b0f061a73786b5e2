//! The mixed-integer model (22) of Kirchner, Herty, Göttlich and Klar, with buffers, maintenance, switching and inflow
//! as a decision.
//!
//! The adjoint descent gives the first plan and Clarabel the bound. A gap between them is narrowed from both sides: by a
//! search over switching and maintenance, by HiGHS around the plan in hand, and by branching. A small
//! model's branches are solved on a tableau, and others by Clarabel. Every plan is simulated before it counts, and
//! every bound is computed here.

mod backend;
mod branch;
mod decode;
mod formulation;
mod lp_file;
mod model;
mod neighbourhood;
pub mod planned;
mod proof;
mod tableau;

use backend::Care;
use branch::Tree;
use formulation::{Formulation, Kinks};
use netpde_common::budget::{Budget, Reason, Status};
use netpde_solvers::highs::Access;
use netpde_supply::{
    Conflict, Envelope, Error, Objective, Outcome, Problem, Range, Scaled, bound_from_tolls, refit_routing,
    search_patterns,
};
use proof::Relaxed;

/// On more rows than this, a branch takes too long to be of use before the searches for plans.
const SMALL_ROWS: usize = 2500;
/// Building the model takes up to this many times as long as its envelope.
const BUILDING_COST: f64 = 1000.0;
/// Clarabel cannot be stopped before its first iteration, which takes about this many times as long as the building.
const SET_UP_COST: f64 = 10.0;
/// The branches to try before any search for plans, since they settle most small problems: with a tableau and without.
const FIRST_BRANCHES: [usize; 2] = [300, 30];
/// HiGHS gets a part only where the search has this many seconds for each arc, step and cell, of which its model takes a fifth.
const SECONDS_TO_BUILD: f64 = 2e-4;
/// Annealing then has this share of the search's time.
const ANNEALING_SHARE: f64 = 0.4;
/// Up to so many arcs × steps, annealing starts again so many times, and has half as much time again.
const RESTARTED: usize = 1500;
const TRIES: usize = 3;
/// Up to so many arcs × steps, HiGHS gets the binaries of the kinks too.
const EXACT_KINKS: usize = 300;
/// With more arcs × steps than this, a search for patterns is sure to use HiGHS.
const SURELY_SEARCHED: usize = 500;

/// The back ends that may be used. In WebAssembly a panic is a trap, so the caller retries without the suspect.
#[derive(Clone, Copy)]
pub struct Backends<'a> {
    /// Without it, only the descent and its search run.
    pub has_clarabel: bool,
    /// For plans.
    pub highs: Access<'a>,
}

/// The caller must load HiGHS, and call again.
#[derive(Debug)]
pub struct NeedsHighs;

impl Backends<'_> {
    /// Asks for HiGHS before any work is done that a later request would throw away.
    pub fn check(self, problem: &Problem) -> Result<(), NeedsHighs> {
        let is_searched =
            problem.capacity.len() > SURELY_SEARCHED && problem.arcs.iter().any(|arc| arc.switching.is_some());
        if is_searched && problem.objective.is_linear() && matches!(self.highs, Access::OnRequest) {
            Err(NeedsHighs)
        } else {
            Ok(())
        }
    }
}

/// The complete model in CPLEX LP format. Where the user's units are far from those of the problem, which other solvers'
/// absolute tolerances would not bear, its variables are scaled.
pub fn lp_file(stated: &Problem) -> Result<String, Error> {
    if !stated.objective.is_linear() {
        return Err(Error::Unsupported("an objective that is not linear"));
    }
    let (scaled, mut remark) = (Scaled::new(stated)?, String::new());
    let (mut problem, mut cost) = (stated, 1.0);
    if ![stated.flow, stated.flow * stated.dt].iter().all(|unit| (1e-2..=1e3).contains(unit)) {
        (problem, cost) = (&scaled.problem, scaled.cost);
        remark = format!(
            "\\ Flows are in units of {:e}, and queues in units of {:e}.\n",
            stated.flow,
            stated.flow * stated.dt
        );
    }
    let envelope = Envelope::new(problem);
    let mut model = Formulation::new(problem, &envelope, Kinks::Exact).model;
    model.objective.constant *= cost;
    model.objective.terms.iter_mut().for_each(|term| term.1 *= cost);
    let contradicted = model.contradiction > 1e-7 * problem.flow * problem.dt.max(1.0);
    Ok(lp_file::write(
        &model,
        &format!("{}{remark}", lp_file::LEGEND),
        contradicted || envelope.conflict(problem).is_some(),
    ))
}

/// Goes on from the descent's outcome `best`, for a scaled problem. `Optimal` means within the relative `gap` of a proved
/// bound. An objective that is not linear gets only a feasible plan from the model, and the search improves on that.
pub fn solve(
    problem: &Problem,
    mut best: Outcome,
    gap: f64,
    backends: Backends,
    budget: &mut Budget,
) -> Result<Outcome, NeedsHighs> {
    if best.status == Status::Infeasible {
        return Ok(best);
    }
    budget.record(best.score.objective);
    let infeasible = if best.is_proved(gap) {
        false
    } else if problem.objective.is_linear() {
        close_gap(problem, gap, backends, &mut best, budget)?
    } else {
        let infeasible = !best.score.feasible && find_feasible(problem, backends, &mut best, budget)?;
        if !infeasible {
            search_patterns(problem, gap, (1.0, 1.0), &mut best, budget);
        }
        infeasible
    };
    // No proof is to be had for an objective that is not linear, so its search ends by converging.
    let converged = !problem.objective.is_linear() && best.score.feasible && !budget.spent();
    best.status = match (best.is_proved(gap), converged) {
        (true, _) => Status::Optimal,
        (_, true) => Status::Local,
        _ => Status::Stopped,
    };
    if let Some((arc, step)) = best.first_overflow(problem).filter(|_| infeasible) {
        (best.status, best.conflict) = (Status::Infeasible, Some(Conflict::Buffers { arc, step }));
    }
    best.reason = budget.exhausted().or(best.reason).or(Some(Reason::Time));
    best.cap_bound();
    Ok(best)
}

/// Whether it was proved that there is no plan.
fn find_feasible(
    problem: &Problem,
    backends: Backends,
    best: &mut Outcome,
    budget: &mut Budget,
) -> Result<bool, NeedsHighs> {
    let mut solve_for = |linear: Problem, share: f64, budget: &mut Budget| {
        let (mut found, iterations) =
            (Outcome::new(best.plan.clone(), best.plan.score(&linear)), budget.iterations_left());
        let infeasible =
            budget.aside(iterations, share, |budget| close_gap(&linear, 1e-4, backends, &mut found, budget));
        best.offer(&found.plan, found.plan.score(problem));
        infeasible
    };
    let mut any_plan = Problem { objective: Objective::nothing(problem.arcs.len()), ..problem.clone() };
    any_plan.arcs.iter_mut().filter_map(|arc| arc.switching.as_mut()).for_each(|rules| rules.running_cost = 0.0);
    if solve_for(any_plan, 0.7, budget)? {
        return Ok(true);
    }
    // Descent hardly moves where buffers leave no room, so the model also gets a try at the part that it can take.
    let Objective { inventory, squared_inventory, .. } = problem.objective;
    let slope = inventory + 2.0 * squared_inventory * problem.steps as f64;
    let linear =
        Objective { inventory: slope, squared_inventory: 0.0, tracking: Vec::new(), ..problem.objective.clone() };
    solve_for(Problem { objective: linear, ..problem.clone() }, (2.0 / budget.seconds_left()).clamp(0.0, 0.5), budget)?;
    refit_routing(problem, best, budget);
    Ok(false)
}

/// The relaxation with the seconds that one of its iterations may take, if it can be built and solved in time.
fn relaxation<'a>(problem: &'a Problem, budget: &mut Budget) -> Option<(Formulation<'a>, Envelope, f64)> {
    let (at_first, envelope) = (budget.seconds_left(), Envelope::new(problem));
    let before = budget.seconds_left();
    // A pause of the machine must not pass for the cost of a small model.
    let timed = |seconds: f64, most: f64| seconds.min(most * problem.capacity.len() as f64 * problem.cells as f64);
    if before < BUILDING_COST * timed(at_first - before, 1e-7) {
        return None;
    }
    let pooled = Formulation::new(problem, &envelope, Kinks::Pooled);
    let building = timed(before - budget.seconds_left(), 1e-4);
    // The factor is a band as wide as the shorter side of the table of arcs and steps.
    let iteration = building * (1.0 + (problem.arcs.len().min(problem.steps) as f64).powi(2) / 2000.0);
    (budget.seconds_left() > SET_UP_COST * building + 3.0 * iteration).then_some((pooled, envelope, iteration))
}

/// Whether it was proved that there is no plan.
fn close_gap(
    problem: &Problem,
    gap: f64,
    backends: Backends,
    best: &mut Outcome,
    budget: &mut Budget,
) -> Result<bool, NeedsHighs> {
    let usable = backends.has_clarabel && !budget.spent();
    let Some((pooled, envelope, iteration)) = usable.then(|| relaxation(problem, budget)).flatten() else {
        search_plans(problem, gap, (1.0, 1.0), backends.highs, best, budget);
        return Ok(false);
    };
    let reserve = (SET_UP_COST + 1.0) * iteration;
    let has_time = |best: &Outcome, budget: &mut Budget| {
        !best.is_proved(gap) && !budget.spent() && budget.seconds_left() > reserve
    };
    let unswitched = pooled.model.objective.terms.iter().filter(|term| !pooled.model.columns[term.0].binary);
    best.resolution += 1e-10
        * unswitched
            .map(|&(column, cost)| (cost * pooled.model.columns[column].range.high).abs())
            .sum::<f64>()
            .min(1.0);
    let has_patterns = problem.arcs.iter().any(|arc| arc.may_be_down());
    let seconds = (budget.seconds_left() - 2.0 * iteration) * if has_patterns { 0.6 } else { 1.0 };
    if !use_relaxation(&pooled, &envelope, (gap, seconds, Care::Quick), best, budget) {
        return Ok(true);
    }
    if !has_time(best, budget) {
        if !best.is_proved(gap) {
            search_plans(problem, gap, (1.0, 1.0), backends.highs, best, budget);
        }
        return Ok(false);
    }
    // Where holding back never pays, the relaxed kinks lose nothing.
    let exact = if problem.is_monotone() { pooled } else { Formulation::new(problem, &envelope, Kinks::Exact) };
    let is_small = exact.model.rows.len() <= SMALL_ROWS;
    if !exact.model.columns.iter().any(|column| column.binary) {
        // With nothing to branch on, the gap comes from an inexact solve.
        let (plain, seconds) = (Formulation::new(problem, &envelope, Kinks::Relaxed), budget.seconds_left() - reserve);
        if !use_relaxation(&plain, &envelope, (gap, seconds, Care::Thorough), best, budget) {
            return Ok(true);
        }
        if !is_small {
            best.reason = (budget.seconds_left() > reserve).then_some(Reason::RoundOff);
            return Ok(false);
        }
    }
    let mut tree = Tree::new(&exact);
    let first = if tree.is_quick() { FIRST_BRANCHES[0] } else { FIRST_BRANCHES[1] * usize::from(is_small) };
    tree.grow(first, gap, reserve, best, budget);
    let is_open = |tree: &Tree, best: &Outcome, budget: &mut Budget| !tree.is_infeasible() && has_time(best, budget);
    if is_open(&tree, best, budget) {
        if is_small && matches!(backends.highs, Access::OnRequest) {
            return Err(NeedsHighs);
        }
        refit_routing(problem, best, budget);
        search_plans(problem, gap, if is_small { (0.1, 0.4) } else { (1.0, 0.95) }, backends.highs, best, budget);
    }
    tree.grow(usize::MAX, gap, reserve, best, budget);
    best.reason = has_time(best, budget).then_some(Reason::RoundOff);
    Ok(tree.is_infeasible())
}

/// Improves `best` within a `share` of the time that is left: by annealing with this `effort`, and then by HiGHS.
fn search_plans(
    problem: &Problem,
    gap: f64,
    (effort, share): (f64, f64),
    highs: Access,
    best: &mut Outcome,
    budget: &mut Budget,
) {
    let (seconds, rest) = (budget.seconds_left(), (1.0 - share) * budget.seconds_left());
    let has_time = share * seconds > SECONDS_TO_BUILD * (problem.capacity.len() * problem.cells) as f64;
    let (Access::Loaded(highs), true) = (highs, has_time) else {
        return search_patterns(problem, gap, (effort, share), best, budget);
    };
    // Windows keep a plan in its basin, so a small model first gets several tries at finding a better one.
    let tries = if problem.capacity.len() <= RESTARTED { TRIES } else { 1 };
    for attempt in 0..tries {
        let own = if tries > 1 { 1.5 } else { 1.0 } * ANNEALING_SHARE * share * seconds / tries as f64;
        let share = (own / budget.seconds_left()).clamp(0.0, 1.0);
        search_patterns(problem, gap, (effort * (1.0 + 0.01 * attempt as f64), share), best, budget);
    }
    if best.is_proved(gap) || budget.spent() {
        return;
    }
    let is_small = problem.capacity.len() <= EXACT_KINKS;
    let formulation =
        Formulation::new(problem, &Envelope::new(problem), if is_small { Kinks::Exact } else { Kinks::Relaxed });
    budget.reserving(rest, |budget| formulation.search_windows(highs, gap, best, budget));
}

/// Takes a bound and a plan from the relaxation. False if it shows that there is no plan.
fn use_relaxation(
    relaxed: &Formulation,
    envelope: &Envelope,
    (gap, seconds, care): (f64, f64, Care),
    best: &mut Outcome,
    budget: &mut Budget,
) -> bool {
    let problem = relaxed.problem;
    match backend::relax(&relaxed.model, &[], gap, seconds, care) {
        Relaxed::Infeasible if !best.score.feasible => return false,
        Relaxed::Infeasible => {}
        Relaxed::Bounded { bound, values, multipliers, .. } => {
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
