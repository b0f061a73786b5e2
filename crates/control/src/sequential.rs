//! A local optimum on a model that is not linear: sequential linear or quadratic programming with a trust region.
//!
//! Each round solves the problem on the model's tangent, and then searches along that step. The merit function is the cost
//! plus a multiple of the hard rows' misses, both on the true model (Nocedal and Wright, chapter 18).

use crate::costs::CostSeries;
use crate::error::Error;
use crate::methods::Options;
use crate::misses::penalty_of;
use crate::optimiser::Optimiser;
use crate::problem::{Problem, deviations};
use crate::rows::{Row, largest_over_steps};
use crate::solution::Solution;
use netpde_common::budget::{Budget, Reason, Status};
use netpde_common::tolerance::LOCAL_DECREASE;
use netpde_linalg::vector::{greater, max_abs};
use netpde_model::Plant;

/// The iterations of each tangent's solve, and the most rounds.
const ITERATIONS: usize = 10_000;
const ROUNDS: usize = 500;
/// A step is halved so often before the region shrinks.
const HALVINGS: i32 = 4;
/// A step must bring this share of what the tangent promises. One that brings the second share widens the region.
const SUFFICIENT: f64 = 0.1;
const GOOD: f64 = 0.5;
/// The search ends in a region that is this share of the controls' sizes.
const LEAST_RADIUS: f64 = 1e-9;
/// Controls that grow by this factor along tangents without a minimum have none on the true model either.
const RUNAWAY: f64 = 1e12;

/// A model whose state is not affine in the controls.
pub trait Nonlinear {
    /// Makes the plant of [`tangent`](Self::tangent) the one at the controls `u`, where it has the true state. Gives the
    /// problem on that plant, and the constant that its cost lacks.
    fn linearise(&mut self, problem: &Problem, u: &[f64]) -> Result<(Problem, f64), Error>;
    /// The optimiser of the last tangent.
    fn tangent(&mut self) -> &mut Optimiser<dyn Plant + '_>;
}

/// Where a search ended, as the true model judges it.
pub struct LocalSolution {
    /// `Local`, `Stopped`, or `Infeasible` where the rules on the controls conflict with each other.
    pub solution: Solution,
    /// With the penalties of the soft rows.
    pub cost: f64,
    /// The sum of the hard rows' misses.
    pub violation: f64,
}

impl LocalSolution {
    /// By more than the searches' tolerance.
    pub fn is_better_than(&self, other: &Self) -> bool {
        let is_below = |own: f64, other: f64| own < other - 10.0 * LOCAL_DECREASE * other.abs();
        let are_feasible = self.violation + other.violation == 0.0;
        if are_feasible { is_below(self.cost, other.cost) } else { is_below(self.violation, other.violation) }
    }
}

/// Some controls on the present tangent.
#[derive(Clone)]
struct Point {
    u: Vec<f64>,
    cost: f64,
    /// The size of the cost's terms.
    terms: f64,
    violation: f64,
    worst_miss: Option<(Row, f64)>,
}

struct Search<'a, 'b> {
    model: &'a mut dyn Nonlinear,
    problem: &'a Problem,
    options: Options<'b>,
    /// The problem on the present tangent, and its constant.
    local: (Problem, f64),
    /// For each control, its greatest magnitude so far. The trust region is `radius` times that.
    sizes: Vec<f64>,
    radius: f64,
    /// What missing a hard row by one unit counts for.
    weight: f64,
    /// The error of the first tangent without a minimum, and the size of the controls then.
    unbounded: Option<(Error, f64)>,
}

/// The first tangent is taken at `start`, which need not keep any rule. `problem` must have no fault.
pub fn minimise_sequentially(
    model: &mut dyn Nonlinear,
    problem: &Problem,
    start: &[f64],
    options: Options,
    budget: &mut Budget,
) -> Result<LocalSolution, Error> {
    let (local, sizes) = (model.linearise(problem, start)?, largest_over_steps(start, problem.controls.len()));
    let search =
        &mut Search { model, problem, options, local, sizes, radius: f64::INFINITY, weight: 0.0, unbounded: None };
    let mut solution = search.step_from(start, budget)?;
    let mut here = search.visit(solution.controls.clone())?;
    let has_state = |row: &(Row, f64)| problem.constraints[row.0.constraint].reads_state();
    if search.radius.is_infinite() && solution.farkas.as_ref().is_some_and(|own| !own.rows.iter().any(has_state)) {
        return Ok(LocalSolution { solution, cost: here.cost, violation: here.violation });
    }
    let (mut best_feasible, mut reason, mut residual) = (None::<Point>, Some(Reason::Iterations), 1.0);
    for _ in 0..ROUNDS {
        if here.violation == 0.0 && best_feasible.as_ref().is_none_or(|best| here.cost <= best.cost) {
            best_feasible = Some(here.clone());
        }
        budget.record(residual);
        if budget.spent() {
            reason = budget.exhausted();
            break;
        }
        solution = search.step_from(&here.u, budget)?;
        let promised = search.judge(solution.controls.clone());
        if solution.status == Status::Stopped {
            reason = budget.exhausted().or(solution.reason);
        }
        residual = search.weigh(&here, &promised, &solution);
        if residual <= LOCAL_DECREASE || search.radius < LEAST_RADIUS {
            reason.take_if(|_| solution.status != Status::Stopped);
            break;
        }
        here = search.move_towards(here, &promised)?;
    }
    let Point { u, cost, violation, worst_miss, .. } = best_feasible.unwrap_or(here);
    let solution = Solution { controls: u, residual: residual.max(0.0), worst_miss, farkas: None, ..solution };
    let solution = match reason.or(worst_miss.map(|_| Reason::RoundOff)) {
        Some(reason) => solution.stopped(reason),
        None => Solution { status: Status::Local, reason: None, ..solution },
    };
    Ok(LocalSolution { solution, cost, violation })
}

impl Search<'_, '_> {
    /// The controls `u` on the present tangent.
    fn judge(&mut self, u: Vec<f64>) -> Point {
        let ((problem, constant), tangent) = (&self.local, self.model.tangent());
        tangent.adopt(problem);
        let deviations = deviations(&u, tangent.origins());
        let (missed, [tracking, _]) =
            (tangent.exact.missed_rows(&deviations), tangent.exact.tracking_cost(&deviations));
        let (others, own) =
            (tracking + penalty_of(&problem.constraints, &missed), problem.control_cost(&u)[0] + constant);
        let hard = || missed.iter().filter(|miss| problem.constraints[miss.row.constraint].penalty.is_infinite());
        let worst_miss = hard().max_by(|a, b| a.excess.total_cmp(&b.excess)).map(|miss| (miss.row, miss.excess));
        let violation = hard().fold(0.0, |sum, miss| sum + miss.excess);
        Point { u, cost: others + own, terms: others + own.abs(), violation, worst_miss }
    }

    /// The controls `u` on the true model, whose tangent there becomes the present one.
    fn visit(&mut self, u: Vec<f64>) -> Result<Point, Error> {
        self.local = self.model.linearise(self.problem, &u)?;
        let point = self.judge(u);
        (point.cost + point.violation).is_finite().then_some(point).ok_or(Error::Overflow)
    }

    /// The problem on the present tangent, within the trust region around `u`.
    fn within_region(&self, u: &[f64]) -> Problem {
        let (problem, count) = (&self.local.0, self.sizes.len());
        if self.radius.is_infinite() {
            return problem.clone();
        }
        let unknowns = problem.unknowns(u.len() / count.max(1));
        let (centres, [lower, upper]) = (unknowns.firsts(u), problem.bounds(unknowns, &[0.0]));
        let narrowed = |c: usize| {
            // A control that has only been 0 has no size yet.
            let reach = if self.sizes[c] > 0.0 { self.radius * self.sizes[c] } else { f64::INFINITY };
            let [lower, upper] = [-reach, reach].map(|by| {
                let bound = |i: usize| (centres[i] + by).clamp(lower[i], upper[i]);
                (0..unknowns.steps).map(|step| bound(unknowns.unknown(c, step))).collect::<Vec<_>>().into()
            });
            CostSeries { lower, upper, ..problem.series_of(c) }
        };
        Problem { series: (0..count).map(narrowed).collect(), ..problem.clone() }
    }

    /// The optimum of the present tangent, or else its least miss.
    fn step_from(&mut self, u: &[f64], budget: &mut Budget) -> Result<Solution, Error> {
        let (problem, options) = (self.within_region(u), Options { start: Some(u), ..self.options });
        let tangent = self.model.tangent();
        let outcome = budget.aside(ITERATIONS, 1.0, |budget| {
            let mut solution = tangent.minimise(&problem, options, None, budget)?;
            tangent.make_best_effort(&problem, &mut solution, options, budget);
            Ok(solution)
        });
        let size = max_abs(self.sizes.iter().copied());
        match outcome {
            Err(error @ Error::Unbounded { .. }) if self.radius.is_infinite() => {
                (self.radius, self.unbounded) = (1.0, Some((error, size)));
                self.step_from(u, budget)
            }
            outcome => self.unbounded.take_if(|first| size > RUNAWAY * first.1).map_or(outcome, |first| Err(first.0)),
        }
    }

    fn merit(&self, point: &Point) -> f64 {
        if self.weight.is_infinite() { point.violation } else { point.cost + self.weight * point.violation }
    }

    /// Sets the weight so that the step is one of descent, and gives the relative decrease that it promises. While the
    /// tangent is infeasible too, only the misses count.
    fn weigh(&mut self, here: &Point, promised: &Point, solution: &Solution) -> f64 {
        if here.violation > 0.0 && promised.violation > 0.0 {
            self.weight = f64::INFINITY;
            return 1.0 - promised.violation / here.violation;
        }
        let is_hard = |row: Row| self.problem.constraints[row.constraint].penalty.is_infinite();
        let prices = solution.binding.iter().filter(|own| is_hard(own.row)).map(|own| own.shadow_price);
        let known = if self.weight.is_finite() { self.weight } else { 0.0 };
        self.weight = greater(known, 2.0 * max_abs(prices));
        let terms = greater(here.terms, promised.terms).max(f64::MIN_POSITIVE);
        if here.violation > 0.0 {
            let needed = 2.0 * greater(promised.cost - here.cost, LOCAL_DECREASE * terms) / here.violation;
            self.weight = greater(self.weight, needed);
            return ((self.merit(here) - self.merit(promised)) / terms).max(2.0 * LOCAL_DECREASE);
        }
        (self.merit(here) - self.merit(promised)) / terms
    }

    /// Backtracks along the step, and fits the trust region to what worked.
    fn move_towards(&mut self, here: Point, promised: &Point) -> Result<Point, Error> {
        let (count, decrease) = (self.sizes.len(), self.merit(&here) - self.merit(promised));
        let step: Vec<f64> = promised.u.iter().zip(&here.u).map(|(to, from)| to - from).collect();
        for u in [&here.u, &promised.u] {
            self.sizes.iter_mut().zip(largest_over_steps(u, count)).for_each(|(size, own)| *size = greater(*size, own));
        }
        let shares = largest_over_steps(&step, count).into_iter().zip(&self.sizes);
        let length = max_abs(shares.filter(|own| *own.1 > 0.0).map(|(step, size)| step / size));
        for share in (0..=HALVINGS).map(|halvings| 0.5f64.powi(halvings)) {
            let between = here.u.iter().zip(&step).map(|(from, step)| from + share * step);
            let there = self.visit(if share == 1.0 { promised.u.clone() } else { between.collect() })?;
            let ratio = (self.merit(&here) - self.merit(&there)) / (share * decrease);
            if ratio >= SUFFICIENT {
                let is_good = ratio >= GOOD;
                self.radius = if is_good && share == 1.0 {
                    greater(self.radius, 2.0 * length)
                } else {
                    share * length * if is_good { 1.0 } else { 0.5 }
                };
                return Ok(there);
            }
        }
        self.radius = length * 0.5f64.powi(HALVINGS + 2);
        self.visit(here.u)
    }
}
