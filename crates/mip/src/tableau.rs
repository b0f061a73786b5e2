//! The dual simplex method on a dense tableau, for the branches of a small model.
//!
//! A branch differs from the one before in a few bounds, so it takes a few pivots from that one's basis, where a back end
//! starts afresh. Every column has a finite range. So any basis is dual feasible once each column outside it sits at the
//! end that its cost favours. The multipliers are checked like any others, and round-off here can only weaken a bound.

use crate::model::Model;
use netpde_linalg::vector::{axpy, dot};
use netpde_supply::Range;

/// On a larger tableau, the first solve alone would take seconds.
const MOST_ENTRIES: usize = 1_500_000;
const FEASIBILITY: f64 = 1e-9;
const SMALLEST_PIVOT: f64 = 1e-8;
/// Entries below this are round-off, and dropping them keeps rows out of later pivots.
const NOISE: f64 = 1e-13;

/// The variables are the model's columns, and then the value of each row, which is at most 0 or is 0.
pub(crate) struct Tableau<'a> {
    model: &'a Model,
    /// How each basic variable changes with each of the others. The last line is the objective's.
    slopes: Vec<f64>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    /// For each variable, and then the objective.
    values: Vec<f64>,
    ranges: Vec<Range>,
    /// A reduced cost may have the wrong sign by this much.
    cost_tolerance: f64,
    /// Since the start, over which round-off has gathered.
    pub pivots: usize,
}

impl<'a> Tableau<'a> {
    /// With all rows in the basis. `None` for a model that is too large.
    pub fn new(model: &'a Model) -> Option<Self> {
        let (n, m) = (model.columns.len(), model.rows.len());
        if n == 0 || n.saturating_mul(m) > MOST_ENTRIES {
            return None;
        }
        let (mut slopes, mut values) = (vec![0.0; (m + 1) * n], vec![0.0; n]);
        let lines = model.rows.iter().map(|row| &row.linear).chain([&model.objective]);
        for (line, linear) in slopes.chunks_exact_mut(n).zip(lines) {
            linear.terms.iter().for_each(|&(column, coefficient)| line[column] = coefficient);
            values.push(linear.constant);
        }
        let of_row = |equality: bool| Range { low: if equality { 0.0 } else { f64::NEG_INFINITY }, high: 0.0 };
        let ranges = model.columns.iter().map(|column| column.range);
        Some(Self {
            model,
            slopes,
            basic: (n..=n + m).collect(),
            nonbasic: (0..n).collect(),
            values,
            ranges: ranges.chain(model.rows.iter().map(|row| of_row(row.equality))).collect(),
            cost_tolerance: 1e-11 * model.objective.terms.iter().fold(1e-100, |most, term| term.1.abs().max(most)),
            pivots: 0,
        })
    }

    fn line(&self, i: usize) -> &[f64] {
        &self.slopes[i * self.nonbasic.len()..][..self.nonbasic.len()]
    }

    fn costs(&self) -> &[f64] {
        self.line(self.model.rows.len())
    }

    /// The columns' values and the rows' multipliers at the optimum within `ranges`, or as soon as the objective is known
    /// to pass `cutoff`. Without a feasible point, the multipliers show that. `None` once `proceed` says to stop.
    pub fn solve(
        &mut self,
        ranges: &[Range],
        cutoff: f64,
        mut proceed: impl FnMut(usize) -> bool,
    ) -> Option<(Vec<f64>, Vec<f64>)> {
        let (n, m) = (ranges.len(), self.model.rows.len());
        self.ranges[..n].copy_from_slice(ranges);
        for k in 0..n {
            let (variable, cost) = (self.nonbasic[k], self.costs()[k]);
            let Some(&Range { low, high }) = ranges.get(variable) else { continue };
            let at_high = if cost.abs() > self.cost_tolerance { cost < 0.0 } else { self.values[variable] >= high };
            self.set(k, if at_high { high } else { low });
        }
        let (mut line, mut sign) = (m, 1.0);
        for count in 0.. {
            let Some((i, excess)) = self.leaving().filter(|_| self.values[n + m] < cutoff) else { break };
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
        let mut factors = vec![0.0; n + m + 1];
        factors[self.basic[line]] = sign;
        self.nonbasic.iter().zip(self.line(line)).for_each(|(&variable, slope)| factors[variable] = -sign * slope);
        Some((self.values[..n].to_vec(), factors[n..n + m].to_vec()))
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
        let outside = self.basic[..self.model.rows.len()].iter().enumerate().filter_map(|(i, &variable)| {
            let (value, Range { low, high }) = (self.values[variable], self.ranges[variable]);
            let excess = if value > high { value - high } else { (value - low).min(0.0) };
            let length = || 1.0 + dot(self.line(i), self.line(i));
            (excess.abs() > FEASIBILITY).then(|| (i, excess, excess * excess / length()))
        });
        outside.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(i, excess, _)| (i, excess))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::{Care, relax};
    use crate::proof::{Relaxed, judged};
    use good_lp::Expression;

    fn random_model(random: &mut fastrand::Rng) -> Model {
        let mut model = Model::default();
        let columns: Vec<_> = (0..12).map(|j| model.binary(('x', 0, j))).collect();
        let mut combination = || columns.iter().map(|x| x.clone() * f64::from(random.i8(-2..=2))).sum::<Expression>();
        (0..10).for_each(|_| model.at_most(combination(), 0.7));
        model.equal(combination(), 0.3);
        model.objective = model.linear(&combination());
        model
    }

    #[test]
    fn warm_solves_prove_what_an_interior_point_does() {
        let (mut random, mut counts) = (fastrand::Rng::with_seed(1), [0, 0]);
        for _ in 0..40 {
            let model = random_model(&mut random);
            let mut tableau = Tableau::new(&model).unwrap();
            for _ in 0..10 {
                let fixed: Vec<_> = (random.usize(5..12)..12).map(|column| (column, random.bool())).collect();
                let ranges = model.ranges(&fixed);
                let (values, multipliers) = tableau.solve(&ranges, f64::INFINITY, |pivots| pivots < 100).unwrap();
                match (judged(&model, &ranges, values, multipliers), relax(&model, &fixed, 1e-8, 9.0, Care::Thorough)) {
                    (Relaxed::Infeasible, Relaxed::Infeasible) => counts[0] += 1,
                    (Relaxed::Bounded { bound, values, .. }, Relaxed::Bounded { bound: expected, .. }) => {
                        assert!((bound - expected).abs() < 1e-6, "{bound} for {expected}");
                        assert!(model.rows.iter().all(|row| row.linear.at(&values) < 1e-8));
                        counts[1] += 1;
                    }
                    _ => panic!("only one of the two finds a feasible point"),
                }
            }
        }
        assert!(counts.iter().all(|&count| count > 50), "{counts:?}");
    }
}
