//! The dual active set method of Goldfarb and Idnani (1983), for one step δ that minimises ½δᵀ·L·Lᵀ·δ + gradient·δ.
//!
//! In the unknowns Lᵀδ this is a problem of least distance. The method keeps the minimum subject to its active
//! constraints, with multipliers that are not negative, and takes in one violated constraint after another.

use super::basis::Basis;
use super::constraints::Constraints;
use super::factor::Factor;
use super::program::Constraint;
use netpde_common::budget::Budget;
use netpde_linalg::vector::{axpy, dot, greater, scale};

/// A normal with less than this share outside the active ones may depend on them, and with less than that it does.
const DEPENDENT: [f64; 2] = [1e-8, 1e-14];
/// A part of a normal along an active one is round-off below this share.
const NEGLIGIBLE: f64 = 1e-12;
/// So is an excess below this share of the largest that x could give.
const ROUND_OFF: f64 = 1e-13;

pub(super) enum Halt {
    /// As [`Constraints::refute`] gives it.
    Infeasible(Vec<(Constraint, f64)>),
    /// The budget ran out, or round-off made the method go in circles.
    Unfinished,
}

pub(super) struct Dual {
    factor: Factor,
    /// The root of each diagonal entry of L·Lᵀ.
    units: Vec<f64>,
    /// Of the active normals after L⁻¹, scaled to length 1.
    basis: Basis,
    /// The length of each of those normals before that.
    lengths: Vec<f64>,
    /// The active constraints with their multipliers.
    pub active: Vec<(Constraint, f64)>,
    /// For each constraint, the length of its normal in `units`, and the excess that round-off makes unavoidable.
    records: Vec<[f64; 2]>,
}

impl Dual {
    /// Starts with as many of the constraints `active` as are independent.
    #[inline(never)]
    pub fn new(factor: Factor, diagonal: &[f64], active: &[(Constraint, f64)], constraints: &Constraints) -> Self {
        let units = diagonal.iter().map(|entry| entry.sqrt()).collect();
        let mut dual = Self {
            factor,
            units,
            basis: Basis::default(),
            lengths: Vec::new(),
            active: Vec::new(),
            records: Vec::new(),
        };
        for &(constraint, multiplier) in active {
            let (mut normal, length) = dual.normal(constraint, constraints);
            let along = dual.basis.split(&mut normal);
            if dot(&normal, &normal).sqrt() > DEPENDENT[0] {
                dual.activate((constraint, multiplier), length, normal, along);
            }
        }
        dual
    }

    /// L⁻¹·a scaled to length 1, and its length.
    #[inline(never)]
    fn normal(&self, constraint: Constraint, constraints: &Constraints) -> (Vec<f64>, f64) {
        let mut normal = vec![0.0; self.units.len()];
        constraints.add_normal(constraint, 1.0, &mut normal);
        self.factor.solve(&mut normal);
        let length = greater(dot(&normal, &normal).sqrt(), 1e-150);
        scale(1.0 / length, &mut normal);
        (normal, length)
    }

    fn activate(&mut self, entry: (Constraint, f64), length: f64, rest: Vec<f64>, along: Vec<f64>) {
        self.basis.push(rest, along);
        self.lengths.push(length);
        self.active.push(entry);
    }

    fn release(&mut self, j: usize) {
        self.basis.remove(j);
        self.lengths.remove(j);
        self.active.remove(j);
    }

    /// Moves `x`, where the gradient is `gradient`, to the minimum subject to those active constraints that hold it.
    #[inline(never)]
    pub fn restart(&mut self, x: &mut [f64], gradient: &[f64], constraints: &Constraints) {
        loop {
            // What the multipliers leave of the gradient is small near the optimum, and so are its errors.
            let mut rest = gradient.to_vec();
            self.active.iter().for_each(|&(own, multiplier)| constraints.add_normal(own, multiplier, &mut rest));
            self.factor.solve(&mut rest);
            let mut falls = self.basis.split(&mut rest);
            let mut excess: Vec<f64> = self
                .active
                .iter()
                .zip(&self.lengths)
                .map(|(own, length)| constraints.excess(own.0, x) / length)
                .collect();
            self.basis.solve_transposed(&mut excess);
            axpy(-1.0, &excess, &mut falls);
            self.basis.solve(&mut falls);
            let left = |j: usize| self.active[j].1 * self.lengths[j] - falls[j];
            if let Some(j) = (0..falls.len()).filter(|&j| left(j) < 0.0).min_by(|&a, &b| left(a).total_cmp(&left(b))) {
                self.release(j);
                continue;
            }
            for ((own, length), fall) in self.active.iter_mut().zip(&self.lengths).zip(falls) {
                own.1 = greater(own.1 - fall / length, 0.0);
            }
            self.basis.add_to(&excess, &mut rest);
            self.factor.solve_transposed(&mut rest);
            return axpy(-1.0, &rest, x);
        }
    }

    /// The largest entry of `x` in the units of the metric.
    fn reach(&self, x: &[f64]) -> f64 {
        x.iter().zip(&self.units).fold(0.0, |most, (x, unit)| greater(most, (x * unit).abs()))
    }

    /// Keeps the inactive constraints that `x` violates, each with its distance.
    #[inline(never)]
    fn keep_violated(&self, suspects: &mut Vec<(Constraint, f64)>, x: &[f64], constraints: &Constraints) {
        let (mut is_active, least) = (vec![false; self.records.len()], ROUND_OFF * self.reach(x));
        self.active.iter().for_each(|own| is_active[constraints.place(own.0)] = true);
        suspects.retain_mut(|(constraint, distance)| {
            let place = constraints.place(*constraint);
            let [length, noise] = self.records[place];
            *distance = if is_active[place] { 0.0 } else { (constraints.excess(*constraint, x) - noise) / length };
            *distance > least
        });
    }

    /// Takes in violated constraints until none is left.
    #[inline(never)]
    pub fn enforce(&mut self, x: &mut [f64], constraints: &Constraints, budget: &mut Budget) -> Result<(), Halt> {
        for constraint in constraints.all().skip(self.records.len()) {
            self.records.push(match constraint {
                Constraint::Lower(i) | Constraint::Upper(i) => [1.0 / self.units[i], 0.0],
                Constraint::Row(r) => {
                    let row = &constraints.rows[r];
                    let square: f64 = row.normal.iter().zip(&self.units).map(|(a, unit)| (a / unit).powi(2)).sum();
                    [greater(square.sqrt(), 1e-150), row.noise]
                }
            });
        }
        // Measuring all rows costs more than taking one in, so those that were violated are worked off first.
        let mut suspects: Vec<(Constraint, f64)> = Vec::new();
        for _ in 0..100 + 20 * self.records.len() {
            self.keep_violated(&mut suspects, x, constraints);
            if suspects.is_empty() {
                suspects.extend(constraints.all().map(|constraint| (constraint, 0.0)));
                self.keep_violated(&mut suspects, x, constraints);
            }
            let Some(&(constraint, _)) = suspects.iter().min_by(|a, b| b.1.total_cmp(&a.1)) else { return Ok(()) };
            if budget.spent() {
                break;
            }
            self.take_in(constraint, x, constraints)?;
        }
        Err(Halt::Unfinished)
    }

    #[inline(never)]
    fn take_in(&mut self, constraint: Constraint, x: &mut [f64], constraints: &Constraints) -> Result<(), Halt> {
        let ((normal, length), mut multiplier) = (self.normal(constraint, constraints), 0.0);
        loop {
            let mut rest = normal.clone();
            let along = self.basis.split(&mut rest);
            let (mut falls, outside, excess) =
                (along.clone(), dot(&rest, &rest).sqrt(), constraints.excess(constraint, x));
            self.basis.solve(&mut falls);
            let least = NEGLIGIBLE * falls.iter().fold(1.0, |most, fall| greater(most, fall.abs()));
            let room = |j: usize| self.active[j].1 * self.lengths[j] / falls[j];
            let blocking = (0..falls.len()).filter(|&j| falls[j] > least).min_by(|&a, &b| room(a).total_cmp(&room(b)));
            if blocking.is_none() && outside < DEPENDENT[0] {
                let others = (0..falls.len()).filter(|&j| falls[j] < -least);
                let factors = others.map(|j| (self.active[j].0, -falls[j] / self.lengths[j]));
                if let Some(proof) =
                    constraints.refute(&factors.chain([(constraint, 1.0 / length)]).collect::<Vec<_>>())
                {
                    return Err(Halt::Infeasible(proof));
                }
                if outside < DEPENDENT[1] {
                    // No proof and no way on: the excess may be round-off. The caller's check decides.
                    self.records[constraints.place(constraint)][1] += 2.0 * excess.abs();
                    return Ok(());
                }
            }
            let whole = if outside < DEPENDENT[1] { f64::INFINITY } else { excess / length / (outside * outside) };
            let blocked = blocking.filter(|&j| room(j) < whole);
            let step = blocked.map_or(greater(whole, 0.0), room);
            if !step.is_finite() {
                return Err(Halt::Unfinished);
            }
            for ((own, length), fall) in self.active.iter_mut().zip(&self.lengths).zip(&falls) {
                own.1 = greater(own.1 - step * fall / length, 0.0);
            }
            multiplier += step / length;
            if whole.is_finite() {
                let mut direction = rest.clone();
                self.factor.solve_transposed(&mut direction);
                axpy(-step, &direction, x);
            }
            match blocked {
                Some(j) => self.release(j),
                None => {
                    self.activate((constraint, multiplier), length, rest, along);
                    return Ok(());
                }
            }
        }
    }
}
