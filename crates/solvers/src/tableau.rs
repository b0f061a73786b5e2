//! The dual simplex method on a dense tableau, for the branches of a small linear program.
//!
//! A branch differs from the one before in a few bounds, so it takes a few pivots from that one's basis, where a back end
//! starts afresh. Every column has a limit on the side that its cost favours. So the basis is dual feasible once each column
//! outside it sits there. Callers check the multipliers, so round-off here can only weaken a bound.

use netpde_common::Range;
use netpde_linalg::vector::{axpy, dot};

const FEASIBILITY: f64 = 1e-9;
const SMALLEST_PIVOT: f64 = 1e-8;
/// Entries below this are round-off, and dropping them keeps rows out of later pivots.
const NOISE: f64 = 1e-13;

/// The variables are the columns, the objective, and then the value of each row, which is at most 0 or is 0.
pub struct Tableau {
    /// How each basic variable changes with each of the others. The first line is the objective's.
    slopes: Vec<f64>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    /// For each variable.
    values: Vec<f64>,
    ranges: Vec<Range>,
    /// A reduced cost may have the wrong sign by this much.
    cost_tolerance: f64,
    /// Since the start, over which round-off has gathered.
    pub pivots: usize,
    /// So many of the lines furthest outside their range are measured for each pivot. By default, all.
    pub lines_compared: usize,
}

impl Tableau {
    /// Minimises Σ cost·column + `constant`, with no rows yet.
    pub fn new(costs: Vec<f64>, constant: f64) -> Self {
        let n = costs.len();
        let mut values = vec![0.0; n + 1];
        values[n] = constant;
        Self {
            cost_tolerance: 1e-11 * costs.iter().fold(1e-100, |most, cost| cost.abs().max(most)),
            slopes: costs,
            basic: vec![n],
            nonbasic: (0..n).collect(),
            values,
            ranges: vec![Range { low: f64::NEG_INFINITY, high: f64::INFINITY }; n + 1],
            pivots: 0,
            lines_compared: usize::MAX,
        }
    }

    /// Asks that Σ coefficient·column + `constant` is at most 0, or is 0. Rows are numbered from 0 as they are added.
    pub fn add_row(&mut self, terms: impl IntoIterator<Item = (usize, f64)>, constant: f64, equality: bool) {
        let (n, mut value) = (self.nonbasic.len(), constant);
        let mut coefficients = vec![0.0; n];
        for (column, coefficient) in terms {
            coefficients[column] += coefficient;
            value += coefficient * self.values[column];
        }
        let of = |variable: usize| coefficients.get(variable).copied().unwrap_or(0.0);
        let mut line: Vec<f64> = self.nonbasic.iter().map(|&variable| of(variable)).collect();
        for (i, &variable) in self.basic.iter().enumerate().filter(|own| of(*own.1) != 0.0) {
            axpy(of(variable), self.line(i), &mut line);
        }
        self.slopes.extend(line);
        self.basic.push(self.values.len());
        self.values.push(value);
        self.ranges.push(Range { low: if equality { 0.0 } else { f64::NEG_INFINITY }, high: 0.0 });
    }

    /// Takes out the inequalities that do not bind, and returns their numbers.
    pub fn drop_slack_rows(&mut self) -> Vec<usize> {
        let (n, mut dropped) = (self.nonbasic.len(), Vec::new());
        for i in (1..self.basic.len()).rev() {
            let variable = self.basic[i];
            if variable > n && self.ranges[variable].low < 0.0 && self.values[variable] < -FEASIBILITY {
                let last = self.slopes.len() - n;
                self.slopes.copy_within(last.., i * n);
                self.slopes.truncate(last);
                dropped.push(self.basic.swap_remove(i) - n - 1);
            }
        }
        dropped
    }

    /// How many numbers a pivot goes through.
    pub fn entries(&self) -> usize {
        self.slopes.len()
    }

    fn line(&self, i: usize) -> &[f64] {
        &self.slopes[i * self.nonbasic.len()..][..self.nonbasic.len()]
    }

    fn costs(&self) -> &[f64] {
        self.line(0)
    }

    /// The columns' values and the rows' multipliers at the optimum within `ranges`, or as soon as the objective is known
    /// to pass `cutoff`. Without a feasible point, the multipliers show that. `None` once `proceed` says to stop.
    pub fn solve(
        &mut self,
        ranges: &[Range],
        cutoff: f64,
        mut proceed: impl FnMut(usize) -> bool,
    ) -> Option<(Vec<f64>, Vec<f64>)> {
        let n = ranges.len();
        self.ranges[..n].copy_from_slice(ranges);
        for k in 0..n {
            let (variable, cost) = (self.nonbasic[k], self.costs()[k]);
            let Some(&Range { low, high }) = ranges.get(variable) else { continue };
            let at_high = if cost.abs() > self.cost_tolerance { cost < 0.0 } else { self.values[variable] >= high };
            self.set(k, if at_high && high.is_finite() { high } else { low });
        }
        let (mut line, mut sign) = (0, 1.0);
        for count in 0.. {
            let Some((i, excess)) = self.leaving().filter(|_| self.values[n] < cutoff) else { break };
            let Some(k) = self.entering(i, excess.signum()) else {
                (line, sign) = (i, excess.signum());
                break;
            };
            if !proceed(count) {
                return None;
            }
            self.set(k, self.values[self.nonbasic[k]] - excess / self.line(i)[k]);
            let Range { low, high } = self.ranges[self.basic[i]];
            self.values[self.basic[i]] = if excess > 0.0 { high } else { low };
            self.pivot(i, k);
        }
        // The line says basic − Σ slope·nonbasic = constant, which is a combination of the rows.
        let mut factors = vec![0.0; self.values.len()];
        factors[self.basic[line]] = sign;
        self.nonbasic.iter().zip(self.line(line)).for_each(|(&variable, slope)| factors[variable] = -sign * slope);
        Some((self.values[..n].to_vec(), factors.split_off(n + 1)))
    }

    fn set(&mut self, k: usize, value: f64) {
        let change = value - std::mem::replace(&mut self.values[self.nonbasic[k]], value);
        if change != 0.0 {
            let slopes = self.slopes[k..].iter().step_by(self.nonbasic.len());
            self.basic.iter().zip(slopes).for_each(|(&variable, slope)| self.values[variable] += slope * change);
        }
    }

    /// The line whose variable is furthest from its range, measured against the line's length, and by how much.
    fn leaving(&self) -> Option<(usize, f64)> {
        let excess = |(i, &variable): (usize, &usize)| {
            let (value, Range { low, high }) = (self.values[variable], self.ranges[variable]);
            let excess = if value > high { value - high } else { (value - low).min(0.0) };
            (excess.abs() > FEASIBILITY).then_some((i, excess))
        };
        let mut outside: Vec<_> = self.basic.iter().enumerate().filter_map(excess).collect();
        outside.sort_unstable_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let (mut best, mut chosen) = (0.0, None);
        for (i, excess) in outside.into_iter().take(self.lines_compared) {
            let merit = excess * excess / (1.0 + dot(self.line(i), self.line(i)));
            if merit >= best {
                (best, chosen) = (merit, Some((i, excess)));
            }
        }
        chosen
    }

    /// Harris's ratio test: the largest pivot among the columns that bring line `i` back at nearly the least cost.
    fn entering(&self, i: usize, sign: f64) -> Option<usize> {
        let candidates = || {
            self.line(i).iter().zip(self.costs()).enumerate().filter_map(|(k, (slope, cost))| {
                let (variable, rises) = (self.nonbasic[k], slope * sign < 0.0);
                let (value, Range { low, high }) = (self.values[variable], self.ranges[variable]);
                let usable = slope.abs() > SMALLEST_PIVOT && if rises { value < high } else { value > low };
                usable.then(|| (k, slope.abs(), if rises { *cost } else { -cost }.max(0.0)))
            })
        };
        let reach = candidates().map(|(_, slope, cost)| (cost + self.cost_tolerance) / slope).reduce(f64::min)?;
        let near = candidates().filter(|&(_, slope, cost)| cost / slope <= reach);
        near.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(k, ..)| k)
    }

    fn pivot(&mut self, i: usize, k: usize) {
        let (n, inverse) = (self.nonbasic.len(), 1.0 / self.line(i)[k]);
        let mut solved: Vec<f64> =
            self.line(i).iter().map(|slope| if slope.abs() > NOISE { -slope * inverse } else { 0.0 }).collect();
        solved[k] = inverse;
        let filled: Vec<(usize, f64)> = solved.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
        for line in self.slopes.chunks_exact_mut(n) {
            let factor = std::mem::take(&mut line[k]);
            if factor.abs() <= NOISE {
                continue;
            }
            if 4 * filled.len() < n {
                filled.iter().for_each(|&(column, slope)| line[column] += factor * slope);
            } else {
                axpy(factor, &solved, line);
            }
        }
        self.slopes[i * n..][..n].copy_from_slice(&solved);
        std::mem::swap(&mut self.basic[i], &mut self.nonbasic[k]);
        self.pivots += 1;
    }
}
