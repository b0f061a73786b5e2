//! Mehrotra's primal-dual interior point method (1992) with Gondzio's correctors (1996), for a convex quadratic program
//! with bounds on its unknowns and on rows that may be soft.
//!
//! The method sees no matrix. Its residuals come from the true functions, while its Newton systems may be those of a
//! cheaper model, so it converges to the true optimum. Unknowns, rows and the cost should be scaled to about 1.

use netpde_common::budget::Budget;
use netpde_linalg::vector::{axpy, greater, lesser, max_abs};

/// The Newton systems are regularised by this much, as if by a proximal term on the unknowns and on the multipliers.
const PROXIMAL: f64 = 1e-10;
/// The unknowns get this share of the gap on top, so that a first step cannot throw a free one out of sight.
const DAMPING: f64 = 1e-5;
/// The weight that keeps an unknown where it is, and the inverse of that for a row without limits.
const IMMOVABLE: f64 = 1e30;
/// A step goes at most this share of the way to the boundary.
const TO_BOUNDARY: f64 = 0.995;
const CORRECTORS: usize = 2;

/// The program. Its *quantities* are the unknowns followed by the rows.
pub trait Program {
    /// The rows' values at `x`.
    fn values(&mut self, x: &[f64]) -> Vec<f64>;
    /// The gradient of the objective plus the rows times their multipliers.
    fn lagrangian_gradient(&mut self, x: &[f64], multipliers: &[f64]) -> Vec<f64>;
    /// Prepares `solve` for the weights of all quantities, which are above 0. `errors` tell how far the method has come,
    /// and so how accurate the systems must be. Gives `false` on failure.
    fn factorise(&mut self, weights: &[f64], errors: Errors, budget: &mut Budget) -> bool;
    /// With the Hessian H, the rows G and the weights R and W, solves (H + R)·u + Gᵀ·y = a and G·u − y/W = b.
    fn solve(&mut self, a: &[f64], b: &[f64]) -> [Vec<f64>; 2];
}

/// One finite limit: sign·(quantity − limit) + miss = slack ≥ 0.
#[derive(Clone, Copy)]
struct Inequality {
    quantity: u32,
    sign: f64,
    limit: f64,
    /// The cost of a miss. Where it is infinite, the miss stays 0.
    penalty: f64,
    slack: f64,
    multiplier: f64,
    miss: f64,
}

impl Inequality {
    /// The multiplier of miss ≥ 0.
    fn room(&self) -> f64 {
        self.penalty - self.multiplier
    }

    fn weight(&self) -> f64 {
        1.0 / (self.slack / self.multiplier + self.miss / self.room())
    }

    /// Both complementary products after a step. The second is 0 for a hard limit.
    fn products(&self, [slack, multiplier, miss]: [f64; 3], [primal, dual]: [f64; 2]) -> [f64; 2] {
        let soft = (self.miss + primal * miss) * (self.room() - dual * multiplier);
        [
            (self.slack + primal * slack) * (self.multiplier + dual * multiplier),
            if self.miss > 0.0 { soft } else { 0.0 },
        ]
    }
}

/// A first slack, multiplier and miss whose complementary products are `gap`. They fit the `distance` from the limit if that
/// `is_bound`, or if the penalty is so light that the multiplier cannot be large.
fn centred(distance: f64, penalty: f64, is_bound: bool, gap: f64) -> [f64; 3] {
    if penalty > 2.0 && (gap == 1.0 || penalty.is_infinite()) {
        let slack = if is_bound { distance } else { greater(distance.abs(), gap.sqrt()) };
        return [slack, gap / slack, gap / (penalty - gap / slack)];
    }
    let reach = (distance * penalty / gap).abs();
    let lesser_share = 2.0 / (2.0 + reach + reach.hypot(2.0));
    let share = if distance > 0.0 { lesser_share } else { 1.0 - greater(lesser_share, 1e-9) };
    [gap / (share * penalty), share * penalty, gap / ((1.0 - share) * penalty)]
}

struct Direction {
    x: Vec<f64>,
    /// For each inequality: of its slack, its multiplier and its miss.
    changes: Vec<[f64; 3]>,
    /// The longest primal and dual step, up to 1.
    lengths: [f64; 2],
}

/// How far an iterate is from the optimum.
#[derive(Clone, Copy, Debug)]
pub struct Errors {
    /// The largest residual of a row.
    pub primal: f64,
    /// The largest entry of the Lagrangian's gradient.
    pub dual: f64,
    /// The mean complementary product.
    pub gap: f64,
}

/// The iterate, with its residuals.
pub struct InteriorPoint {
    /// Strictly within its bounds, unless they are equal.
    pub x: Vec<f64>,
    /// For each row: above 0 where its upper limit pushes, and below where its lower one does.
    pub multipliers: Vec<f64>,
    /// Of `x` and `multipliers`.
    pub errors: Errors,
    inequalities: Vec<Inequality>,
    is_fixed: Vec<bool>,
    /// A linear program takes steps of two lengths.
    is_linear: bool,
    primal_residuals: Vec<f64>,
    dual_residuals: Vec<f64>,
    weights: Vec<f64>,
}

impl InteriorPoint {
    /// `limits` has the lower limit, the upper one and the penalty of each quantity. The first iterate is near `start`, and
    /// the nearer the smaller its `gap` is, which is at most 1.
    pub fn new(program: &mut dyn Program, start: &[f64], limits: &[[f64; 3]], is_linear: bool, gap: f64) -> Self {
        let inside = |(&x, &[lower, upper, _]): (&f64, &[f64; 3])| {
            let margin = 0.5 * lesser(upper - lower, 1.0) * gap;
            lesser(greater(x, lower + margin), upper - margin)
        };
        let x: Vec<f64> = start.iter().zip(limits).map(inside).collect();
        let is_fixed: Vec<bool> = limits[..x.len()].iter().map(|limits| limits[0] == limits[1]).collect();
        let (values, mut inequalities) = (program.values(&x), Vec::new());
        for (quantity, (value, &[lower, upper, penalty])) in x.iter().chain(&values).zip(limits).enumerate() {
            for (sign, limit) in [(1.0, lower), (-1.0, upper)] {
                if limit.is_finite() && is_fixed.get(quantity) != Some(&true) {
                    let distance = sign * (value - limit);
                    let [slack, multiplier, miss] = centred(distance, penalty, quantity < x.len(), gap);
                    inequalities.push(Inequality {
                        quantity: quantity as u32,
                        sign,
                        limit,
                        penalty,
                        slack,
                        multiplier,
                        miss,
                    });
                }
            }
        }
        let errors = Errors { primal: 0.0, dual: 0.0, gap: 0.0 };
        let [primal_residuals, dual_residuals, weights] = Default::default();
        let mut point = Self {
            x,
            multipliers: values,
            errors,
            inequalities,
            is_fixed,
            is_linear,
            primal_residuals,
            dual_residuals,
            weights,
        };
        point.measure(program);
        point
    }

    /// Shows each limit that seems to hold at the optimum: its quantity, its sign and its slack.
    pub fn visit_active(&self, visit: &mut dyn FnMut(usize, f64, f64)) {
        for limit in self.inequalities.iter().filter(|limit| limit.slack < limit.multiplier) {
            visit(limit.quantity as usize, limit.sign, limit.slack);
        }
    }

    fn measure(&mut self, program: &mut dyn Program) {
        let (n, quantities) = (self.x.len(), [&self.x[..], &program.values(&self.x)].concat());
        let mut pushes = vec![0.0; quantities.len()];
        self.primal_residuals.clear();
        for &Inequality { quantity, sign, limit, slack, multiplier, miss, .. } in &self.inequalities {
            pushes[quantity as usize] -= sign * multiplier;
            let residual = sign * (quantities[quantity as usize] - limit) + miss - slack;
            self.primal_residuals.push(if (quantity as usize) < n { 0.0 } else { residual });
        }
        self.multipliers = pushes.split_off(n);
        axpy(1.0, &program.lagrangian_gradient(&self.x, &self.multipliers), &mut pushes);
        pushes.iter_mut().zip(&self.is_fixed).filter(|entry| *entry.1).for_each(|entry| *entry.0 = 0.0);
        self.dual_residuals = pushes;
        self.errors = Errors {
            primal: max_abs(self.primal_residuals.iter().copied()),
            dual: max_abs(self.dual_residuals.iter().copied()),
            gap: self.mean_product(|_| [0.0; 3], [0.0; 2]),
        };
    }

    fn mean_product(&self, change: impl Fn(usize) -> [f64; 3], lengths: [f64; 2]) -> f64 {
        let (mut sum, mut count) = (0.0, 0.0);
        for (i, limit) in self.inequalities.iter().enumerate() {
            let [of_slack, of_miss] = limit.products(change(i), lengths);
            (sum, count) = (sum + of_slack + of_miss, count + 1.0 + f64::from(limit.miss > 0.0));
        }
        sum / greater(count, 1.0)
    }

    /// Newton's direction, in which each complementary product changes by its entry of `aims`.
    fn direction(&self, program: &mut dyn Program, aims: &[[f64; 2]]) -> Direction {
        let (n, mut rhs) = (self.x.len(), vec![0.0; self.weights.len()]);
        let mut changes: Vec<[f64; 3]> = Vec::with_capacity(aims.len());
        for ((limit, [slack, miss]), residual) in self.inequalities.iter().zip(aims).zip(&self.primal_residuals) {
            let (shift, weight) = (slack / limit.multiplier - miss / limit.room() - residual, limit.weight());
            rhs[limit.quantity as usize] += limit.sign * weight * shift;
            changes.push([shift, weight, 0.0]);
        }
        axpy(-1.0, &self.dual_residuals, &mut rhs);
        rhs[n..].iter_mut().zip(&self.weights[n..]).for_each(|(b, weight)| *b /= weight);
        let [mut x, y] = program.solve(&rhs[..n], &rhs[n..]);
        x.iter_mut().zip(&self.is_fixed).filter(|entry| *entry.1).for_each(|entry| *entry.0 = 0.0);
        rhs[..n].copy_from_slice(&x);
        rhs[n..].iter_mut().zip(y).zip(&self.weights[n..]).for_each(|((b, y), weight)| *b += y / weight);
        let mut shrinking = [TO_BOUNDARY; 2];
        for ((limit, change), aim) in self.inequalities.iter().zip(&mut changes).zip(aims) {
            let moved = limit.sign * rhs[limit.quantity as usize];
            let multiplier = change[1] * (change[0] - moved);
            let slack = if (limit.quantity as usize) < n {
                moved
            } else {
                (aim[0] - limit.slack * multiplier) / limit.multiplier
            };
            let miss = (aim[1] + limit.miss * multiplier) / limit.room();
            *change = [slack, multiplier, miss];
            shrinking[0] = greater(shrinking[0], -slack / limit.slack);
            shrinking[1] = greater(shrinking[1], -multiplier / limit.multiplier);
            if limit.miss > 0.0 {
                shrinking =
                    [greater(shrinking[0], -miss / limit.miss), greater(shrinking[1], multiplier / limit.room())];
            }
        }
        let shrinking = if self.is_linear { shrinking } else { [greater(shrinking[0], shrinking[1]); 2] };
        Direction { x, changes, lengths: shrinking.map(|share| TO_BOUNDARY / share) }
    }

    /// Takes one step, and tells whether it could.
    pub fn step(&mut self, program: &mut dyn Program, budget: &mut Budget) -> bool {
        let n = self.x.len();
        self.weights = vec![1.0 / IMMOVABLE; n + self.multipliers.len()];
        self.inequalities.iter().for_each(|limit| self.weights[limit.quantity as usize] += limit.weight());
        let regularised = |(i, &weight): (usize, &f64)| match self.is_fixed.get(i) {
            Some(true) => IMMOVABLE,
            Some(false) => weight + PROXIMAL + DAMPING * lesser(self.errors.gap, 1.0),
            None => 1.0 / (1.0 / weight + PROXIMAL),
        };
        let regularised: Vec<f64> = self.weights.iter().enumerate().map(regularised).collect();
        if !program.factorise(&regularised, self.errors, budget) {
            return false;
        }
        let products = |limit: &Inequality| limit.products([0.0; 3], [0.0; 2]);
        let mut aims: Vec<[f64; 2]> = self.inequalities.iter().map(|limit| products(limit).map(|own| -own)).collect();
        let mut best = self.direction(program, &aims);
        if !aims.is_empty() {
            let centring = (self.mean_product(|i| best.changes[i], best.lengths) / self.errors.gap).powi(3);
            let centre = centring.clamp(1e-3, 1.0) * self.errors.gap;
            for (aim, [slack, multiplier, miss]) in aims.iter_mut().zip(&best.changes) {
                *aim = [aim[0] + centre - slack * multiplier, aim[1] + centre + miss * multiplier];
            }
            best = self.direction(program, &aims);
            best = self.recentre(program, best, aims, centre);
        }
        let Direction { x, changes, lengths: [primal, dual] } = best;
        if !max_abs(x.iter().chain(changes.as_flattened()).copied()).is_finite() {
            return false;
        }
        axpy(primal, &x, &mut self.x);
        for (limit, [slack, multiplier, miss]) in self.inequalities.iter_mut().zip(changes) {
            limit.slack += primal * slack;
            limit.multiplier += dual * multiplier;
            limit.miss += primal * miss;
        }
        self.measure(program);
        true
    }

    /// Gondzio's correctors: the products that a longer step would take far from `centre` are drawn back to it.
    fn recentre(
        &self,
        program: &mut dyn Program,
        mut best: Direction,
        mut aims: Vec<[f64; 2]>,
        centre: f64,
    ) -> Direction {
        for _ in 0..CORRECTORS {
            if lesser(best.lengths[0], best.lengths[1]) > 0.9 {
                break;
            }
            let longer = best.lengths.map(|length| lesser(1.0, 1.3 * length + 0.2));
            for ((aim, limit), &change) in aims.iter_mut().zip(&self.inequalities).zip(&best.changes) {
                for (aim, product) in aim.iter_mut().zip(limit.products(change, longer)) {
                    *aim += greater(lesser(greater(product, 0.1 * centre), 10.0 * centre) - product, -10.0 * centre);
                }
            }
            let trial = self.direction(program, &aims);
            if trial.lengths[0] + trial.lengths[1] < 1.01 * (best.lengths[0] + best.lengths[1]) {
                break;
            }
            best = trial;
        }
        best
    }
}
