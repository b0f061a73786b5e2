//! From a method's last attempt to the solution.

use super::attempt::Attempt;
use crate::certificate::{Certificate, Finding};
use crate::costs::ControlCost;
use crate::error::Error;
use crate::optimiser::Optimiser;
use crate::problem::{Problem, Side};
use crate::rows::{Row, largest_over_steps};
use crate::solution::{Binding, Farkas, Method, Solution};
use netpde_common::budget::{Budget, Reason, Status};
use netpde_common::tolerance::FEASIBILITY;
use netpde_linalg::vector::{greater, sorted_by};
use netpde_model::Plant;

/// Two rows are one if an irregular change of the controls moves them alike to this share.
const ALIKE: f64 = 1e-11;
/// An interior point leaves each row some slack and some multiplier. A row binds if its slack is the smaller share, and is
/// at most this.
const MOST_SLACK: f64 = 1e-5;

impl Optimiser<dyn Plant + '_> {
    #[inline(never)]
    pub(super) fn report(
        &mut self,
        problem: &Problem,
        attempt: Attempt,
        budget: &mut Budget,
    ) -> Result<Solution, Error> {
        let (Attempt { method, mut x, residual, certificate, .. }, unknowns) = (attempt, self.exact.unknowns);
        let (mut reason, mut binding, mut twins, mut farkas, mut worst_miss) = Default::default();
        let status = match certificate.map(Certificate::finding) {
            Some(Finding::Optimal(multipliers)) => {
                (binding, twins) = self.shadow_prices(&x, multipliers, method);
                Status::Optimal
            }
            Some(Finding::Infeasible(..)) if cfg!(small_module) => return Err(Error::NeedsFullModule),
            Some(Finding::Infeasible(rows, sides, miss)) => {
                // At the bounds that the proof rests on, the controls do the most for its rows.
                let bounds = problem.bounds(unknowns, self.origins());
                let moved = sides.iter().enumerate().filter(|_| method != Method::InteriorPoint);
                moved.for_each(|(i, side)| x[i] = side.map_or(x[i], |side| bounds[side as usize][i]));
                farkas = Some(self.farkas(problem, &rows, &sides, miss));
                Status::Infeasible
            }
            Some(Finding::Unbounded(ray)) => {
                return Err(blame(&problem.unknown_costs(unknowns), unknowns.controls, &ray));
            }
            None if residual.is_finite() => {
                reason = Some(budget.exhausted().unwrap_or(Reason::RoundOff));
                worst_miss = self.worst_miss(&x);
                Status::Stopped
            }
            None => return Err(Error::Overflow),
        };
        let controls = problem.values_of(unknowns, self.origins(), &x);
        Ok(Solution { status, reason, method, controls, residual, binding, twins, farkas, worst_miss })
    }

    /// Among the hard rows that are missed by more than a certificate would allow.
    fn worst_miss(&mut self, x: &[f64]) -> Option<(Row, f64)> {
        (!cfg!(small_module)).then_some(())?;
        let (rows, values) = (self.exact.rows.clone(), self.exact.row_values(&self.exact.unknowns.spread(x)));
        let sizes = largest_over_steps(&values, rows.count());
        let counts = |&(row, excess): &(Row, f64)| {
            rows.constraints[row.constraint].penalty.is_infinite() && excess > FEASIBILITY * sizes[row.constraint]
        };
        rows.violations(&values).into_iter().filter(counts).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Of two attempts without a certificate, the one that misses its rows by less, or else costs less.
    pub(super) fn better_of(&mut self, problem: &Problem, earlier: Option<Attempt>, later: Attempt) -> Attempt {
        let Some(earlier) = earlier else { return later };
        let [before, after] = [&earlier, &later].map(|attempt| {
            let (miss, u) = (self.worst_miss(&attempt.x), self.exact.unknowns.spread(&attempt.x));
            let spent = problem.control_cost(&problem.values_of(self.exact.unknowns, self.origins(), &attempt.x))[0];
            let cost = self.exact.tracking_cost(&u)[0] + spent + self.exact.penalties(&u);
            (miss.map_or(0.0, |miss| miss.1), cost)
        });
        if after <= before { later } else { earlier }
    }

    fn farkas(&mut self, problem: &Problem, factors: &[(Row, f64)], sides: &[Option<Side>], miss: f64) -> Farkas {
        let (rows, free, unknowns) = (self.exact.rows.clone(), self.exact.free_values(), self.exact.unknowns);
        let count = unknowns.controls;
        let size = |&(row, _): &(Row, f64)| greater(rows.limit(row).abs(), free[rows.place(row)].abs());
        let total = |term: &dyn Fn(&(Row, f64)) -> f64| factors.iter().map(term).sum::<f64>();
        let first_use = |(c, side): (usize, Side)| {
            let block = sides[c..].iter().step_by(count).position(|used| *used == Some(side))?;
            // Of the steps that share an unknown, the one with the tightest bound counts.
            let steps = (0..unknowns.steps).filter(|&k| unknowns.unknown(0, k) == block * count);
            let room = |k: &usize| {
                if side == Side::Lower { -problem.cost_at(c, *k).lower } else { problem.cost_at(c, *k).upper }
            };
            Some((c, side, steps.min_by(|a, b| room(a).total_cmp(&room(b)))?))
        };
        Farkas {
            rows: sorted_by(factors, |a, b| a.0.cmp(&b.0)),
            controls: (0..count).flat_map(|c| [(c, Side::Lower), (c, Side::Upper)]).filter_map(first_use).collect(),
            miss,
            has_least_miss: false,
            relative_miss: miss * total(&|entry| entry.1) / total(&|entry| entry.1 * size(entry)),
        }
    }

    /// The rows that bind, and the constraints that bind as one. Only the sum of such twins' multipliers is determined.
    #[inline(never)]
    fn shadow_prices(
        &mut self,
        x: &[f64],
        multipliers: Vec<(Row, f64)>,
        method: Method,
    ) -> (Vec<Binding>, Vec<Vec<usize>>) {
        if multipliers.is_empty() || cfg!(small_module) {
            return Default::default();
        }
        let (rows, values) = (self.exact.rows.clone(), self.exact.row_values(&self.exact.unknowns.spread(x)));
        let sizes = largest_over_steps(&values, rows.count());
        let slack = |row: Row| -rows.excess(row, &values) / greater(sizes[row.constraint], f64::MIN_POSITIVE);
        let worth = |&(row, multiplier): &(Row, f64)| multiplier * sizes[row.constraint];
        let mut binding = sorted_by(&multipliers, |a, b| a.0.cmp(&b.0));
        if method == Method::InteriorPoint {
            let most = binding.iter().map(worth).fold(0.0, greater);
            binding.retain(|entry| slack(entry.0) <= MOST_SLACK && slack(entry.0) * most <= worth(entry));
        }
        let (given, mut tight) = (binding.len(), binding.clone());
        rows.for_each(|row| {
            if slack(row).abs() <= FEASIBILITY && binding.binary_search_by(|entry| entry.0.cmp(&row)).is_err() {
                tight.push((row, 0.0));
            }
        });
        // The rows of a basis are independent.
        if tight.len() == given && method != Method::InteriorPoint {
            return (
                binding.into_iter().map(|(row, shadow_price)| Binding { row, shadow_price, twins: 1 }).collect(),
                Vec::new(),
            );
        }
        let irregular = |(i, x): (usize, &f64)| x * (0.5 + (0.618_034 * (i * i % 9973) as f64).fract());
        let sizes = largest_over_steps(x, self.exact.unknowns.controls).repeat(self.exact.unknowns.blocks());
        let changes = self.row_changes(&sizes.iter().enumerate().map(irregular).collect::<Vec<_>>());
        let print = |i: usize| tight[i].0.side.sign() * changes[rows.place(tight[i].0)];
        let order = sorted_by(&(0..tight.len()).collect::<Vec<_>>(), |&a, &b| print(a).total_cmp(&print(b)));
        let (mut shared, mut twins) = (Vec::new(), Vec::new());
        // A share must not pass a row's penalty, and a row that is missed keeps all of its own.
        let place = |i: usize| (tight[i].0.step, rows.constraints[tight[i].0.constraint].penalty);
        let are_twins = |&a: &usize, &b: &usize| {
            let are_kept = slack(tight[a].0).min(slack(tight[b].0)) >= -MOST_SLACK;
            (print(a) - print(b)).abs() < ALIKE * print(a).abs()
                && place(a) == place(b)
                && (are_kept || place(a).1.is_infinite())
        };
        for group in order.chunk_by(are_twins).filter(|group| group.iter().any(|&i| i < given)) {
            let share = group.iter().map(|&i| tight[i].1).sum::<f64>() / group.len() as f64;
            shared.extend(group.iter().map(|&i| Binding { row: tight[i].0, shadow_price: share, twins: group.len() }));
            let members = sorted_by(&group.iter().map(|&i| tight[i].0.constraint).collect::<Vec<_>>(), Ord::cmp);
            if members.len() > 1 && share > 0.0 && !twins.contains(&members) {
                twins.push(members);
            }
        }
        (sorted_by(&shared, |a, b| a.row.cmp(&b.row)), twins)
    }
}

/// The error for a cost that falls along `ray`.
fn blame(costs: &[ControlCost], count: usize, ray: &[f64]) -> Error {
    let gain = |i: &usize| -costs[i % costs.len()].price * ray[*i];
    let i = (0..ray.len()).max_by(|a, b| gain(a).total_cmp(&gain(b))).unwrap_or(0);
    Error::Unbounded { control: i % count, side: if ray[i] < 0.0 { Side::Lower } else { Side::Upper } }
}
