//! Candidates that only add to the equation, so that all sets are parts of one model.

use super::candidates::{Assessment, Candidates, Cut, Opening};
use super::subset::{Quadratic, Subset, scatter};
use super::table::{Table, all_probes};
use crate::costs::ControlCost;
use crate::error::Error;
use crate::methods::{FEW, Options};
use crate::optimiser::{Optimiser, Surrogates};
use crate::problem::{Problem, Side};
use crate::rows::{Row, largest_over_steps};
use crate::solution::{Method, Solution};
use netpde_common::budget::{Budget, Reason, Status};
use netpde_common::tolerance::{CANCELLATION, SELECTION_GAP, SELECTION_ROUND_OFF};
use netpde_linalg::vector::{axpy, dot, greater};
use netpde_model::Plant;
use netpde_solvers::highs::Access;
use std::rc::Rc;

/// The Hessian of all candidates takes 134 MB at so many unknowns.
const MOST_DENSE: usize = 4096;
/// Stands for a missing bound where the reach of a control is measured.
const FAR: f64 = 1e30;

/// The solution of the set that was assessed last, as far as a cut needs it.
#[derive(Default)]
struct Latest {
    acting: Vec<usize>,
    controls: Vec<f64>,
    /// The multipliers, or the factors of a Farkas certificate.
    factors: Vec<(Row, f64)>,
    is_infeasible: bool,
}

/// The candidates of a model whose controls all have an origin of 0, where they are absent.
pub struct Injections<'a, 'b> {
    whole: &'a mut Optimiser<dyn Plant + 'b>,
    problem: &'a Problem,
    highs: Access<'a>,
    /// The tracking cost without controls.
    idle: f64,
    table: Option<Table>,
    quadratic: Option<Quadratic>,
    latest: Latest,
}

impl<'a, 'b> Injections<'a, 'b> {
    /// Solves the state equation once.
    pub fn new(whole: &'a mut Optimiser<dyn Plant + 'b>, problem: &'a Problem, highs: Access<'a>) -> Self {
        whole.adopt(problem);
        let structure = whole.exact.structure;
        let idle = whole.exact.tracking_cost(&vec![0.0; structure.controls * structure.steps])[0];
        Self { whole, problem, highs, idle, table: None, quadratic: None, latest: Latest::default() }
    }

    /// About the operations of one set, where a product with the model takes `product` for each control.
    fn set_operations(&self, controls: usize, product: f64, has_quadratic: bool) -> f64 {
        let (n, structure) = ((controls * self.whole.exact.unknowns.blocks()) as f64, self.whole.exact.structure);
        let is_boxed =
            self.problem.step_costs(1).take(100).any(|cost| cost.lower.is_finite() || cost.upper.is_finite());
        let (few, has_rows) = (n.min(FEW as f64), !self.problem.constraints.is_empty());
        let dense = 1e4 + 2e3 * few + 20.0 * few * few + few.powi(3) * if is_boxed { 1.5 } else { 0.2 };
        // The methods for many unknowns grow with about their square.
        let algebra = dense * greater(n / FEW as f64, 1.0).powi(2) * if has_rows { 2.0 } else { 1.0 };
        let tracked = if has_quadratic || self.whole.exact.is_costless() { 0.0 } else { 8.0 + 2.0 * few };
        let vectors = 20.0 * (structure.steps * self.problem.constraints.len()) as f64;
        algebra + product * tracked + if has_rows { 12.0 * (product + vectors) } else { 0.0 }
    }

    /// Tabulates the Hessian. `None` if the budget runs out.
    fn quadratic(&mut self, budget: &mut Budget) -> Option<Quadratic> {
        let (zeros, surrogates) = (vec![0.0; self.whole.exact.unknowns.unknowns()], self.whole.surrogates);
        self.whole.allow(Surrogates::NONE);
        let hessian = self.whole.dense_hessian(budget);
        let (terms, gradient) = (self.whole.gradient_terms(&zeros), self.whole.gradient_at(&zeros));
        self.whole.allow(surrogates);
        Some(Quadratic { hessian: Rc::unwrap_or_clone(hessian?), gradient, terms, idle: self.idle })
    }

    fn tabulate(&mut self, with_quadratic: bool, budget: &mut Budget) {
        if with_quadratic {
            self.quadratic = self.quadratic(budget);
        }
        if self.table.is_none() && with_quadratic == self.quadratic.is_some() {
            let probes = all_probes(&self.whole.exact, !with_quadratic);
            self.table = Table::new(&mut self.whole.exact, probes, budget);
        }
        self.quadratic.take_if(|_| self.table.is_none());
    }
}

/// The sum of the misses that are left if each control goes as far as it can for each row alone.
fn shortfall(optimiser: &mut Optimiser<dyn Plant + '_>, problem: &Problem) -> f64 {
    let (exact, mut sum) = (&mut optimiser.exact, 0.0);
    let (rows, free) = (exact.rows.clone(), exact.free_values());
    for side in [Side::Lower, Side::Upper] {
        let helpful = |cost: ControlCost| if side == Side::Lower { cost.upper.min(FAR) } else { cost.lower.max(-FAR) };
        let mut values = exact.row_changes(&problem.step_costs(exact.structure.steps).map(helpful).collect::<Vec<_>>());
        axpy(1.0, &free, &mut values);
        let counts = |row: Row| {
            let bound = &rows.constraints[row.constraint];
            row.side == side && bound.reads_state() && bound.penalty.is_infinite()
        };
        rows.for_each(|row| sum += if counts(row) { greater(rows.excess(row, &values), 0.0) } else { 0.0 });
    }
    sum
}

impl Candidates for Injections<'_, '_> {
    fn count(&self) -> usize {
        self.problem.controls.len()
    }

    fn assess(&mut self, chosen: &[usize], open: &[usize], budget: &mut Budget) -> Result<Assessment, Error> {
        let ((mut problem, constant), acting) =
            (self.problem.relaxed(chosen, open, &|_| true, self.whole.exact.structure.steps), [chosen, open].concat());
        if self.quadratic.is_some() {
            problem.sensors = Rc::new([]);
        }
        let (unknowns, surrogates) = (self.whole.exact.unknowns, self.whole.surrogates);
        let mut optimiser =
            Optimiser::new(Subset::new(&mut self.whole.exact, self.table.as_ref(), self.quadratic.as_ref(), &acting));
        let optimiser = optimiser.erased();
        optimiser.surrogates = surrogates;
        let is_few = acting.len() * unknowns.blocks() <= FEW && self.table.is_some() && !problem.has_soft_rows();
        let method = is_few.then_some(Method::ActiveSet);
        let options = Options { highs: self.highs, method, needs_controls: false, ..Options::new(SELECTION_GAP) };
        self.latest = Latest::default();
        let mut outcome = optimiser.minimise(&problem, options, None, budget);
        if let Some(stalled) = outcome.as_ref().ok().filter(|found| is_few && found.reason == Some(Reason::RoundOff)) {
            let options = Options { method: Some(Method::InteriorPoint), start: Some(&stalled.controls), ..options };
            outcome = optimiser.minimise(&problem, options, None, budget).or(outcome);
        }
        let Solution { status, controls, binding, farkas, worst_miss, .. } = outcome.map_err(|error| match error {
            Error::Unbounded { control, side } => Error::Unbounded { control: acting[control], side },
            other => other,
        })?;
        let assessment = if status == Status::Infeasible {
            Assessment { shortfall: shortfall(optimiser, &problem), ..Assessment::infeasible() }
        } else if worst_miss.is_some() {
            Assessment::unknown()
        } else {
            let others = optimiser.exact.penalties(&controls) + constant;
            let cost = optimiser.exact.tracking_cost(&controls)[0] + problem.control_cost(&controls)[0] + others;
            let bound = if status == Status::Optimal { cost } else { f64::NEG_INFINITY };
            Assessment { bound, ..Assessment::solved(cost, largest_over_steps(&controls, acting.len())) }
        };
        let multipliers = binding.iter().map(|binding| (binding.row, binding.shadow_price)).collect();
        let (is_infeasible, factors) = (farkas.is_some(), farkas.map_or(multipliers, |farkas| farkas.rows));
        self.latest = Latest { acting, controls, factors, is_infeasible };
        Ok(assessment)
    }

    fn operations(&self, controls: usize) -> f64 {
        let structure = self.whole.exact.structure;
        let product = self.table.as_ref().map(|table| controls as f64 * table.product_operations(structure));
        self.set_operations(controls, product.unwrap_or(structure.operations), self.quadratic.is_some())
    }

    fn noise(&self) -> f64 {
        SELECTION_ROUND_OFF * self.idle
    }

    fn least_costs(&self) -> Vec<f64> {
        self.problem.least_costs(self.whole.exact.structure.steps)
    }

    fn openings(&self) -> Vec<Option<Opening>> {
        self.problem.openings(self.whole.exact.structure.steps)
    }

    fn expect(&mut self, sets: f64, size: usize, budget: &mut Budget) -> f64 {
        let (structure, n) = (self.whole.exact.structure, self.whole.exact.unknowns.unknowns());
        let [with_quadratic, without] = [true, false].map(|with_quadratic| {
            let [table, product] = Table::operations(structure, all_probes(&self.whole.exact, !with_quadratic).len());
            let applies = if with_quadratic {
                n <= MOST_DENSE && !self.whole.exact.is_costless()
            } else {
                !structure.has_tracking_cost
            };
            let setting_up = table + f64::from(with_quadratic) * n as f64 * (2.0 * structure.operations + n as f64);
            let total = setting_up + sets * self.set_operations(size, size as f64 * product, with_quadratic);
            if applies { [total, setting_up] } else { [f64::INFINITY; 2] }
        });
        let [total, setting_up] = if with_quadratic[0] < without[0] { with_quadratic } else { without };
        if self.table.is_some() || total >= sets * self.operations(size) {
            return 0.0;
        }
        self.tabulate(with_quadratic[0] < without[0], budget);
        setting_up
    }

    /// By convexity, the tracking cost lies above its tangent, and the rest of the Lagrangian is a sum over the controls.
    fn cut(&mut self) -> Option<(Cut, f64)> {
        let (Latest { acting, controls, factors, is_infeasible }, exact) = (&self.latest, &mut self.whole.exact);
        let (u, unknowns, rows) = (scatter(controls, acting, exact.structure), exact.unknowns, exact.rows.clone());
        let free = exact.free_values();
        // Before any set, the rows that are violated without controls show what is needed.
        let needs = if acting.is_empty() { rows.violations(&free) } else { Vec::new() };
        let is_hard = |entry: &(Row, f64)| rows.constraints[entry.0.constraint].penalty.is_infinite();
        let needs: Vec<(Row, f64)> = needs.into_iter().filter(is_hard).collect();
        let (factors, is_feasibility_cut) = if needs.is_empty() { (factors, *is_infeasible) } else { (&needs, true) };
        let [mut slopes, mut sizes] = if factors.is_empty() { Default::default() } else { exact.combine(factors) };
        [&mut slopes, &mut sizes].into_iter().for_each(|list| list.resize(unknowns.unknowns(), 0.0));
        let mut constant: f64 = factors.iter().map(|&(row, factor)| factor * rows.excess(row, &free)).sum();
        let size = |&(row, factor): &(Row, f64)| factor * (rows.limit(row).abs() + free[rows.place(row)].abs());
        if is_feasibility_cut {
            constant -= 10.0 * CANCELLATION * factors.iter().map(size).sum::<f64>();
        } else {
            let gradient = exact.gradient(&u);
            constant += exact.tracking_cost(&u)[0] - dot(&gradient, &u);
            axpy(1.0, &unknowns.gather(gradient), &mut slopes);
        }
        let [mut terms, mut pulls] = [(); 2].map(|()| vec![0.0; unknowns.controls]);
        let costs = self.problem.unknown_costs(unknowns);
        for (i, (span, &cost)) in unknowns.spans().zip(costs.iter().cycle()).enumerate() {
            let (c, slope) = (i % unknowns.controls, slopes[i] / span);

            let cost = if is_feasibility_cut { ControlCost { beta: 0.0, price: 0.0, ..cost } } else { cost };
            let cancels = (slope + cost.price).abs() <= CANCELLATION * sizes[i] / span;
            terms[c] += span * cost.least(if cancels { -cost.price } else { slope });
            let reduced = cost.slope(0.0, 0.0) + slope;
            let is_free = if reduced < 0.0 { cost.upper > 0.0 } else { cost.lower < 0.0 };
            pulls[c] -= f64::from(is_free) * span * reduced * reduced;
        }
        if !is_feasibility_cut {
            terms.iter_mut().enumerate().for_each(|(c, term)| *term += self.problem.fixed_cost(c));
        }
        let promises = if terms.iter().all(|term| term.is_finite()) { terms.clone() } else { pulls };
        let operations = 4.0 * exact.structure.operations + 30.0 * u.len() as f64;
        Some((Cut { constant, terms, is_feasibility_cut, promises }, operations))
    }

    fn lower_quadratic(&mut self, budget: &mut Budget) -> Option<(f64, [Vec<f64>; 3])> {
        let (unknowns, n) = (self.whole.exact.unknowns, self.count());
        (unknowns.blocks() == 1 && n <= MOST_DENSE).then_some(())?;
        let own = if self.quadratic.is_none() { self.quadratic(budget) } else { None };
        let Quadratic { hessian, gradient, .. } = self.quadratic.as_ref().or(own.as_ref())?;
        let (mut hessian, mut gradient, zeros) = (hessian.clone(), gradient.clone(), vec![0.0; n]);
        hessian.iter_mut().step_by(n + 1).zip(self.problem.curvatures(unknowns)).for_each(|(entry, own)| *entry += own);
        self.problem.add_slopes(unknowns, &zeros, &zeros, &mut gradient);
        let constant =
            |c| self.problem.sum_over(c, unknowns.steps, |cost| cost.value(0.0)) + self.problem.fixed_cost(c);
        let constants = (0..n).map(constant).collect();
        Some((self.idle, [hessian, gradient, constants]))
    }
}
