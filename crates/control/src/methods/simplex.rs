//! A linear program through HiGHS. One model lasts through all rounds of constraint generation, so that the dual simplex
//! method goes on from its basis.

use super::attempt::Attempt;
use super::generation::{Generation, relative_violations};
use super::scaling::Scales;
use crate::certificate::{Certificate, KktPoint};
use crate::error::Error;
use crate::optimiser::Optimiser;
use crate::problem::Problem;
use crate::rows::Row;
use crate::solution::Method;
use netpde_common::budget::Budget;
use netpde_common::tolerance::{CANCELLATION, FEASIBILITY};
use netpde_linalg::sparse::SparseRows;
use netpde_linalg::vector::{greater, max_abs, sorted_by};
use netpde_model::Plant;
use netpde_solvers::highs::{Highs, LinearProgram, Output, Termination};

/// HiGHS's own settings, for a program that is scaled already.
const OPTIONS: [(&str, f64); 4] = [
    ("simplex_scale_strategy", 0.0),
    ("primal_feasibility_tolerance", 0.1 * FEASIBILITY),
    ("dual_feasibility_tolerance", 0.1 * FEASIBILITY),
    ("small_matrix_value", 1e-12),
];
/// A basis can become singular to round-off. The same rows then start from none, with these settings in turn.
const RESTARTS: [&[(&str, f64)]; 2] = [&[], &[("simplex_scale_strategy", 2.0), ("factor_pivot_threshold", 0.5)]];
/// The first round gets at least so long, so that a solve which is out of time has more to show than its start.
const FIRST_SECONDS: f64 = 0.25;
/// HiGHS's memory has room for about so many entries.
const MOST_ENTRIES: usize = 30_000_000;
/// A round adds rows for a sixth of the unknowns. Where many controls do one job, so many for each block are enough.
const ROWS_A_BLOCK: usize = 4;
const FEWEST_BLOCKS: usize = 48;
/// A row with this share of its size as slack is dropped, but only once.
const LOOSE: f64 = 0.005;

struct Relaxation {
    program: Box<dyn LinearProgram>,
    scales: Scales,
    row_sizes: Vec<f64>,
    generation: Generation,
    entries: usize,
    /// Whether a last column lets all rows give way.
    is_elastic: bool,
}

/// A model without rows.
fn columns(highs: &dyn Highs, scales: &Scales, mut costs: Vec<f64>, is_elastic: bool) -> Box<dyn LinearProgram> {
    let [lower, upper] = [(&scales.lower, 0.0), (&scales.upper, f64::INFINITY)].map(|(bounds, of_miss)| {
        let scaled = bounds.iter().zip(&scales.sizes).map(|(bound, size)| bound / size);
        scaled.chain(is_elastic.then_some(of_miss)).collect::<Vec<_>>()
    });
    costs.extend(is_elastic.then_some(1.0));
    let mut program = highs.program(&costs, &lower, &upper, &[]);
    OPTIONS.iter().for_each(|&(name, value)| program.set_option(name, value));
    program
}

impl Relaxation {
    fn run(&mut self, budget: &mut Budget) -> Termination {
        let least = if budget.iterations() == 0 { FIRST_SECONDS } else { 1e-3 };
        self.program.run(greater(budget.seconds_left(), least))
    }

    fn unscaled(&mut self, output: Output) -> Vec<f64> {
        self.program.read(output).iter().zip(&self.scales.sizes).map(|(value, size)| value * size).collect()
    }

    fn point(&mut self) -> Option<Vec<f64>> {
        let (x, Scales { lower, upper, .. }) = (self.unscaled(Output::Values), &self.scales);
        // Scaling moves a bound by its last digit.
        let at = |x: f64, bound: f64| (x - bound).abs() <= 4.0 * f64::EPSILON * x.abs();
        let within = |((x, &lower), &upper): ((f64, &f64), &f64)| {
            if at(x, lower) {
                lower
            } else if at(x, upper) {
                upper
            } else {
                x.clamp(lower, upper)
            }
        };
        (x.len() == lower.len()).then(|| x.into_iter().zip(lower).zip(upper).map(within).collect())
    }

    /// All rows are upper limits, so HiGHS's multipliers are at most 0.
    fn factors(&mut self, output: Output) -> Vec<(Row, f64)> {
        let each = self.generation.rows.iter().zip(self.program.read(output)).filter(|entry| entry.1 < 0.0);
        each.map(|(&row, factor)| (row, -factor * self.scales.cost / self.row_sizes[row.constraint])).collect()
    }
}

impl Optimiser<dyn Plant + '_> {
    #[inline(never)]
    pub(super) fn run_simplex(
        &mut self,
        problem: &Problem,
        start: &[f64],
        highs: &dyn Highs,
        tolerance: f64,
        budget: &mut Budget,
    ) -> Result<Attempt, Error> {
        let (rows, unknowns) = (self.exact.rows.clone(), self.exact.unknowns);
        let scales = self.scales(problem, &|_| 0.0, rows.count(), budget)?;
        let gradient = self.objective_gradient(problem, start);
        let costs: Vec<f64> =
            gradient.iter().zip(&scales.sizes).map(|(slope, size)| slope * size / scales.cost).collect();
        let program = columns(highs, &scales, costs.clone(), false);
        let mut restarts = RESTARTS.iter();
        let row_sizes = self.row_sizes(&scales);
        let mut lp =
            Relaxation { program, scales, row_sizes, generation: Generation::default(), entries: 0, is_elastic: false };
        let (mut best, mut dropped) = (Attempt::unfinished(Method::Simplex, start.to_vec(), 1.0), Vec::new());
        loop {
            let termination = lp.run(budget);
            if let Some(options) = (termination == Termination::Failed).then(|| restarts.next()).flatten() {
                let given = lp.generation.rows.clone();
                (lp.program, lp.entries) = (columns(highs, &lp.scales, costs.clone(), false), 0);
                options.iter().for_each(|&(name, value)| lp.program.set_option(name, value));
                if self.add_rows(&mut lp, &given, budget) {
                    continue;
                }
                return Ok(best);
            }
            if termination == Termination::Infeasible {
                best.certificate = Certificate::of_infeasibility(&mut self.exact, problem, lp.factors(Output::DualRay));
            }
            if matches!(termination, Termination::Infeasible | Termination::Failed) && best.certificate.is_none() {
                return Ok(self.refute(problem, lp, highs, best, budget));
            }
            let has_point = matches!(termination, Termination::Optimal | Termination::Unbounded);
            let Some(x) = has_point.then(|| lp.point()).flatten() else { return Ok(best) };
            let values = self.row_values(&x);
            let mut violations = relative_violations(&rows, &values, &lp.row_sizes, 0.1 * FEASIBILITY);
            let residual = max_abs(violations.iter().map(|found| found.1));
            if !lp.generation.rows.is_empty() {
                budget.record(residual);
            }
            let ray = if termination == Termination::Unbounded { lp.unscaled(Output::PrimalRay) } else { Vec::new() };
            if ray.len() == x.len() {
                violations.extend(self.blocking_rows(&ray, &lp.row_sizes));
            } else if residual < best.residual {
                let is_loose = |row: Row| -rows.excess(row, &values) > LOOSE * lp.row_sizes[row.constraint];
                let places = (0..)
                    .zip(&lp.generation.rows)
                    .filter(|entry| is_loose(*entry.1) && dropped.binary_search(entry.1).is_err());
                let (places, loose): (Vec<u32>, Vec<Row>) = places.unzip();
                if !violations.is_empty() && !places.is_empty() {
                    lp.program.delete_rows(&places);
                    lp.generation.remove(&places);
                    dropped = sorted_by(&[dropped, loose].concat(), Ord::cmp);
                }
            }
            let most = 8 + (x.len() / 6).min(ROWS_A_BLOCK * unknowns.blocks().max(FEWEST_BLOCKS));
            let fresh = lp.generation.by_peaks(violations, unknowns.hold, most).to_vec();
            if fresh.is_empty() {
                let certificate = if ray.len() == x.len() {
                    Certificate::of_unboundedness(&mut self.exact, problem, &x, ray)
                } else {
                    let (multipliers, yardsticks) =
                        (lp.factors(Output::Multipliers), self.yardsticks(problem, &lp.scales, &x));
                    let point = KktPoint { x: &x, multipliers, yardsticks: &yardsticks, tolerance };
                    Certificate::of_optimum(&mut self.exact, problem, point)
                };
                return Ok(Attempt { certificate, ..Attempt::unfinished(Method::Simplex, x, residual) });
            }
            (best.x, best.residual) = (x, residual);
            if !self.add_rows(&mut lp, &fresh, budget) {
                return Ok(best);
            }
        }
    }

    /// Where HiGHS gives no ray that holds, it minimises the largest miss of the same rows. That program always has an
    /// optimum, whose multipliers are a Farkas certificate if there is a miss.
    fn refute(
        &mut self,
        problem: &Problem,
        lp: Relaxation,
        highs: &dyn Highs,
        mut best: Attempt,
        budget: &mut Budget,
    ) -> Attempt {
        let (given, program) = (lp.generation.rows.clone(), columns(highs, &lp.scales, vec![0.0; best.x.len()], true));
        let mut lp = Relaxation { program, entries: 0, is_elastic: true, ..lp };
        if self.add_rows(&mut lp, &given, budget) && lp.run(budget) == Termination::Optimal {
            best.certificate = Certificate::of_infeasibility(&mut self.exact, problem, lp.factors(Output::Multipliers));
            best.x = lp.point().filter(|_| best.certificate.is_some()).unwrap_or(best.x);
        }
        best
    }

    /// The rows that a ray runs into, each with the speed at which it does.
    fn blocking_rows(&mut self, ray: &[f64], sizes: &[f64]) -> Vec<(Row, f64)> {
        let (rows, changes, mut found) = (self.exact.rows.clone(), self.row_changes(ray), Vec::new());
        rows.for_each(|row| found.push((row, row.side.sign() * changes[rows.place(row)] / sizes[row.constraint])));
        let fastest = max_abs(found.iter().map(|found| found.1));
        found.retain(|found| found.1 > 1e-3 * CANCELLATION * fastest);
        found
    }

    /// Tells whether the method may go on. One that is out of time before it began still gets its first rows.
    fn add_rows(&mut self, lp: &mut Relaxation, fresh: &[Row], budget: &mut Budget) -> bool {
        let (rows, mut matrix, mut limits) = (self.exact.rows.clone(), SparseRows::default(), Vec::new());
        for &row in fresh {
            if !budget.allows_step() || lp.entries + matrix.values.len() > MOST_ENTRIES {
                return false;
            }
            let (normal, unit) = (self.exact.normal(row.constraint, row.step), lp.row_sizes[row.constraint]);
            let factor = row.side.sign() / unit;
            let entries = normal.iter().map(|&(i, entry)| (i, factor * entry * lp.scales.sizes[i as usize]));
            matrix.push(entries.chain(lp.is_elastic.then_some((lp.scales.sizes.len() as u32, -1.0))));
            limits.push(-rows.excess(row, &lp.scales.free) / unit);
        }
        lp.entries += matrix.values.len();
        lp.program.add_rows(&matrix, &vec![f64::NEG_INFINITY; limits.len()], &limits);
        true
    }
}
