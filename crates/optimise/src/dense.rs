//! The dense method: the problem on some or all of the controls, as a program for [`netpde_linalg::qp`].

use crate::cost::{Cost, Side};
use crate::hold::Hold;
use crate::kernel::Kernel;
use crate::state_bounds::{Violation, Watch};
use crate::{Conflict, Error, Limit, MOST_DENSE, Optimiser, Pulls, Response, Solution, Terms};
use netpde_linalg::budget::{Budget, Status};
use netpde_linalg::qp::{Constraint, Model, Outcome, Program, Row, Verdict};
use netpde_linalg::vector::{dot, greater, lesser, median_above_zero, sorted_by};
use std::rc::Rc;

/// Along a ray, a reading counts as unchanged below this share of its terms.
const UNCHANGED: f64 = 1e-10;
/// The round-off of a row's limit, over its terms.
const NOISE: f64 = 1e-12;

/// The tracking cost on all unknowns, and their scales.
pub(crate) struct Quadratic {
    pub hessian: Rc<Vec<f64>>,
    /// The gradient where all deviations are 0, and the size of its terms.
    pub gradient: Vec<f64>,
    terms: Vec<f64>,
    /// The points of all state bounds, and their readings where all deviations are 0.
    points: Vec<u32>,
    free: Vec<f64>,
    /// A faster way to those readings.
    kernel: Option<Kernel>,
    /// For each unknown, the move that would shift the bounded states by about what they need.
    shifts: Vec<f64>,
}

/// A problem in which only some controls act. The others keep a deviation of 0.
pub(crate) struct Part<'a> {
    optimiser: &'a mut Optimiser<dyn Response>,
    whole: &'a Quadratic,
    /// With the costs of the acting controls alone.
    cost: &'a Cost,
    hold: Hold,
    origins: Vec<f64>,
    /// The place of each of its unknowns among all.
    places: Vec<usize>,
    watch: Watch<'a>,
}

impl Optimiser<dyn Response> {
    /// `None` if the budget runs out first.
    pub(crate) fn quadratic(&mut self, cost: &Cost, budget: &mut Budget) -> Result<Option<Quadratic>, Error> {
        let n = self.hold.unknowns();
        if n > MOST_DENSE {
            return Err(Error::TooLarge(n));
        }
        let Some(hessian) = self.dense_hessian(budget) else { return Ok(None) };
        let zeros = vec![0.0; n];
        let (terms, gradient) = (self.gradient_terms(&zeros), self.gradient_at(&zeros));
        if !(dot(&terms, &terms) + hessian.iter().sum::<f64>()).is_finite() {
            return Err(Error::Overflow);
        }
        let points = Watch::new(&cost.state_bounds).points();
        let free = if points.is_empty() || self.response().is_at_rest() {
            vec![0.0; points.len() * self.hold.steps]
        } else {
            self.observed.respond(&self.hold.spread(&zeros)).read(&points, Terms::All)
        };
        let (shifts, kernel) = (self.shifts(cost, &points, &free), Kernel::new(self.spoil_states(), &points));
        Ok(Some(Quadratic { hessian, gradient, terms, points, free, kernel, shifts }))
    }

    fn shifts(&mut self, cost: &Cost, points: &[u32], free: &[f64]) -> Vec<f64> {
        if points.is_empty() {
            return vec![f64::INFINITY; self.hold.unknowns()];
        }
        let bounded = cost.state_bounds.iter().flat_map(|own| own.points.iter().map(move |&point| (own, point)));
        let mut gaps = Vec::new();
        for ((own, point), reading) in bounded.zip(&free[free.len() - points.len()..]) {
            gaps.extend(own.sides().map(|(_, value)| (value - self.response().level(point) - reading).abs()));
        }
        let gap = median_above_zero(gaps).unwrap_or(1.0);
        let effects = self.observed.pull_back(Pulls { points, values: &vec![1.0; free.len()] });
        let effects = crate::largest_over_steps(&self.hold.gather(effects), self.hold.controls);
        effects.iter().map(|effect| gap / effect).collect::<Vec<_>>().repeat(self.hold.blocks())
    }

    pub(crate) fn solve_densely(
        &mut self,
        cost: &Cost,
        start: &[f64],
        tolerance: f64,
        budget: &mut Budget,
    ) -> Result<Solution, Error> {
        let Some(whole) = self.quadratic(cost, budget)? else {
            return Ok(self.solution(cost, start, Status::Stopped, 1.0, budget));
        };
        let all: Vec<usize> = (0..cost.controls.len()).collect();
        let mut part = Part::new(self, &whole, cost, &all);
        let Outcome { mut x, verdict, residual } = part.minimise(start, tolerance, budget);
        let (status, binding, conflict) = match verdict {
            Verdict::Optimal(multipliers) => (Status::Optimal, part.limits(&multipliers), None),
            Verdict::Infeasible(proof, miss) => {
                part.move_to_bounds(&proof, &mut x);
                (Status::Infeasible, Vec::new(), Some(part.conflict(&proof, miss)))
            }
            Verdict::Unbounded(ray) => return Err(part.blame(&ray, &all)),
            Verdict::Open if residual.is_finite() => (Status::Stopped, Vec::new(), None),
            Verdict::Open => return Err(Error::Overflow),
        };
        Ok(Solution { binding, conflict, ..self.solution(cost, &x, status, residual, budget) })
    }
}

impl<'a> Part<'a> {
    #[inline(never)]
    pub fn new(
        optimiser: &'a mut Optimiser<dyn Response>,
        whole: &'a Quadratic,
        cost: &'a Cost,
        acting: &[usize],
    ) -> Self {
        let all = optimiser.hold;
        Self {
            hold: Hold { controls: acting.len(), ..all },
            origins: acting.iter().map(|&c| optimiser.response().origins()[c]).collect(),
            places: (0..all.blocks()).flat_map(|block| acting.iter().map(move |c| block * all.controls + c)).collect(),
            watch: Watch::new(&cost.state_bounds),
            optimiser,
            whole,
            cost,
        }
    }

    pub fn unknowns(&self) -> usize {
        self.places.len()
    }

    #[inline(never)]
    fn pick(&self, all: &[f64]) -> Vec<f64> {
        self.places.iter().map(|&i| all[i]).collect()
    }

    /// The deviations of all controls at each step.
    #[inline(never)]
    fn by_step(&self, x: &[f64]) -> Vec<f64> {
        let mut all = vec![0.0; self.whole.gradient.len()];
        self.places.iter().zip(x).for_each(|(&i, &x)| all[i] = x);
        self.optimiser.hold.spread(&all).into_owned()
    }

    fn hessian_row(&self, i: usize) -> impl Iterator<Item = f64> {
        let row = &self.whole.hessian[i * self.whole.gradient.len()..];
        self.places.iter().map(move |&j| row[j])
    }

    /// The tracking cost's gradient, from the dense Hessian.
    #[inline(never)]
    fn tabled_gradient(&self, x: &[f64]) -> Vec<f64> {
        let entry = |&i: &usize| self.hessian_row(i).zip(x).map(|(h, x)| h * x).sum::<f64>() + self.whole.gradient[i];
        self.places.iter().map(entry).collect()
    }

    /// The whole cost at `x`, less the tracking cost where all deviations are 0.
    #[inline(never)]
    pub fn value(&self, x: &[f64]) -> f64 {
        let tracking = 0.5 * (dot(&self.tabled_gradient(x), x) + dot(&self.pick(&self.whole.gradient), x));
        tracking + self.cost.value(&self.cost.values_of(&self.hold.spread(x), &self.origins))[0]
    }

    pub fn minimise(&mut self, start: &[f64], tolerance: f64, budget: &mut Budget) -> Outcome {
        let (n, sure_curvature) = (self.unknowns(), self.hold.curvatures(self.cost));
        let mut hessian: Vec<f64> = self.places.iter().flat_map(|&i| self.hessian_row(i)).collect();
        hessian.iter_mut().step_by(n + 1).zip(&sure_curvature).for_each(|(entry, own)| *entry += own);
        let ([lower, upper], blurring_terms) =
            (self.cost.bounds(&self.origins, self.hold.blocks()), self.pick(&self.whole.terms));
        let own_terms = self
            .cost
            .controls
            .iter()
            .zip(&self.origins)
            .map(|(own, origin)| own.price.abs() + own.beta * (origin - own.nominal).abs());
        let terms: Vec<f64> = own_terms
            .cycle()
            .zip(self.hold.spans())
            .zip(&blurring_terms)
            .map(|((own, span), tracking)| span * own + tracking)
            .collect();
        let size = |i: usize| {
            let (shift, curvature) = (self.whole.shifts[self.places[i]], hessian[i * (n + 1)]);
            let to_bound =
                [lower[i], upper[i]].map(f64::abs).into_iter().filter(|gap| gap.is_finite()).fold(0.0, greater);
            let guesses = [lesser(upper[i] - lower[i], shift), terms[i] / curvature, to_bound];
            guesses.into_iter().find(|&size| size > 0.0 && size < 1e100)
        };
        // An unknown that nothing holds gets the size at which it costs what the others do.
        let usual_cost = median_above_zero((0..n).filter_map(|i| Some(terms[i] * size(i)?)).collect()).unwrap_or(1.0);
        let size = |i: usize| size(i).unwrap_or(if terms[i] > 0.0 { usual_cost / terms[i] } else { 1.0 });
        let program = Program {
            sizes: &(0..n).map(size).collect::<Vec<_>>(),
            hessian: &hessian,
            sure_curvature: &sure_curvature,
            terms: &terms,
            blurring_terms: &blurring_terms,
            lower: &lower,
            upper: &upper,
            period: self.hold.controls.max(1),
            tolerance,
        };
        program.minimise(start, self, budget)
    }

    /// A state bound as a reading, and the reading there where all deviations are 0.
    fn bound_and_free(&self, Violation { limit, place, .. }: Violation) -> [f64; 2] {
        let own = &self.cost.state_bounds[limit.bound];
        let value = [own.lower, own.upper][limit.side as usize] - self.optimiser.response().level(limit.point);
        [value, self.whole.free[place]]
    }

    /// The state bounds among some constraints, in their order.
    #[inline(never)]
    fn limits(&self, factors: &[(Constraint, f64)]) -> Vec<(Limit, f64)> {
        let limit = |&(constraint, factor): &(Constraint, f64)| match constraint {
            Constraint::Row(r) => Some((self.watch.given[r].limit, factor)),
            _ => None,
        };
        sorted_by(&factors.iter().filter_map(limit).collect::<Vec<_>>(), |a, b| a.0.cmp(&b.0))
    }

    #[inline(never)]
    fn conflict(&self, proof: &[(Constraint, f64)], miss: f64) -> Conflict {
        let (mut sides, mut size) = (vec![[false; 2]; self.hold.controls], 0.0);
        for &(constraint, _) in proof {
            match constraint {
                Constraint::Lower(i) => sides[i % self.hold.controls][0] = true,
                Constraint::Upper(i) => sides[i % self.hold.controls][1] = true,
                Constraint::Row(r) => {
                    size = self.bound_and_free(self.watch.given[r]).map(f64::abs).into_iter().fold(size, greater)
                }
            }
        }
        let all = (0..sides.len()).flat_map(|c| [(c, Side::Lower), (c, Side::Upper)]);
        let controls = all.filter(|&(c, side)| sides[c][side as usize]).collect();
        let limits = self.limits(proof).into_iter().map(|own| own.0).collect();
        Conflict { limits, controls, miss, relative_miss: miss / size }
    }

    /// Puts each control that a proof of infeasibility rests on at its bound, where it does the most for the limits.
    fn move_to_bounds(&self, proof: &[(Constraint, f64)], x: &mut [f64]) {
        let [lower, upper] = self.cost.bounds(&self.origins, self.hold.blocks());
        for &(constraint, _) in proof {
            match constraint {
                Constraint::Lower(i) => x[i] = lower[i],
                Constraint::Upper(i) => x[i] = upper[i],
                Constraint::Row(_) => {}
            }
        }
    }

    /// The error for a cost that falls along `ray`.
    pub fn blame(&self, ray: &[f64], acting: &[usize]) -> Error {
        let gain = |i: &usize| -self.cost.controls[i % acting.len()].price * ray[*i];
        let i = (0..ray.len()).max_by(|a, b| gain(a).total_cmp(&gain(b))).unwrap_or(0);
        Error::Unbounded {
            control: acting[i % acting.len()],
            side: if ray[i] < 0.0 { Side::Lower } else { Side::Upper },
        }
    }
}

impl Model for Part<'_> {
    /// The whole problem gets its gradient from the model. Its parts are many, and are only compared.
    fn gradient(&mut self, x: &[f64]) -> Vec<f64> {
        let is_whole = self.hold == self.optimiser.hold && self.places.is_sorted();
        let mut gradient = if is_whole { self.optimiser.gradient_at(x) } else { self.tabled_gradient(x) };
        self.hold.add_slopes(self.cost, &self.origins, x, &mut gradient);
        gradient
    }

    fn violated(&mut self, x: &[f64]) -> Vec<Row> {
        if self.cost.state_bounds.is_empty() {
            return Vec::new();
        }
        let u = self.by_step(x);
        let readings = match &self.whole.kernel {
            Some(kernel) => {
                kernel.apply(&u, false).iter().zip(&self.whole.free).map(|(moved, free)| moved + free).collect()
            }
            None => self.optimiser.observed.respond(&u).read(&self.whole.points, Terms::All),
        };
        let picked = self.watch.pick(self.optimiser.response(), &readings, 8 + x.len() / 3).to_vec();
        let row = |violation: Violation| {
            let (Limit { point, step, side, .. }, [value, free]) = (violation.limit, self.bound_and_free(violation));
            let whole = self.optimiser.row(point, step);
            let normal = self.places.iter().map(|&i| side.sign() * whole[i]).collect();
            Row { normal, limit: side.sign() * (value - free), noise: NOISE * (value.abs() + free.abs()) }
        };
        picked.into_iter().map(row).collect()
    }

    fn is_open(&mut self, direction: &[f64]) -> bool {
        let u = self.by_step(direction);
        let magnitudes: Vec<f64> = u.iter().map(|u| u.abs()).collect();
        self.cost.state_bounds.iter().all(|own| {
            let [changes, terms] = [&u, &magnitudes].map(|u| {
                let response = self.optimiser.spoil_states();
                response.respond(u, Terms::ControlsOnly);
                response.read(&own.points, Terms::ControlsOnly)
            });
            let mut counted = changes.iter().zip(terms).skip(own.first_step * own.points.len());
            counted.all(|(change, terms)| own.sides().all(|(side, _)| side.sign() * change <= UNCHANGED * terms.abs()))
        })
    }
}
