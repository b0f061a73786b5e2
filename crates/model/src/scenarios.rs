//! Several plants under the same controls, as one. Its tracking cost is the expected value of theirs.
//!
//! The probes of scenario s are numbered from s × `stride`. Scenarios that differ only in their data have one Jacobian, and
//! the first of them applies it for all.

use crate::exact::{AdjointSource, Linearisation, Model, Structure, weigh};
use crate::parametrisation::Parametrisation;
use crate::plant::{Conditioning, Plant, Surrogate};
use netpde_common::budget::Budget;
use netpde_linalg::vector::axpy;
use std::cell::RefCell;

/// One of the plants.
pub struct Scenario<P> {
    /// It has the same controls and steps as the others.
    pub plant: P,
    /// From 0 to 1.
    pub probability: f64,
    /// The position of the first scenario with the same Jacobian and the same Hessian.
    pub leader: usize,
}

/// The plant of all scenarios. With one, it only passes calls on.
pub struct Scenarios<P> {
    members: Vec<Scenario<P>>,
    stride: u32,
}

/// Those among a list of probes that one scenario serves.
#[derive(Clone, Default)]
struct Part {
    /// In the whole list.
    places: Vec<usize>,
    /// In the scenario's own numbers.
    probes: Vec<u32>,
}

impl Part {
    fn pick(&self, all: &[f64], width: usize) -> Vec<f64> {
        all.chunks_exact(width).flat_map(|step| self.places.iter().map(|&place| step[place])).collect()
    }

    fn put(&self, values: &[f64], all: &mut [f64], width: usize) {
        for (all, values) in all.chunks_exact_mut(width.max(1)).zip(values.chunks_exact(self.places.len().max(1))) {
            self.places.iter().zip(values).for_each(|(&place, &value)| all[place] = value);
        }
    }
}

impl<P: Plant> Scenarios<P> {
    /// There is at least one member, and none has more than `stride` probes.
    pub fn new(members: Vec<Scenario<P>>, stride: usize) -> Self {
        Self { members, stride: stride as u32 }
    }

    /// In order.
    pub fn members(&self) -> &[Scenario<P>] {
        &self.members
    }

    /// The plants, for changes that leave their Jacobians alone.
    pub fn plants_mut(&mut self) -> impl Iterator<Item = &mut P> {
        self.members.iter_mut().map(|member| &mut member.plant)
    }

    /// Its origins are those of all.
    pub fn first(&self) -> &P {
        &self.members[0].plant
    }

    /// As `first`.
    pub fn first_mut(&mut self) -> &mut P {
        &mut self.members[0].plant
    }

    /// The small module for web pages has no code for more.
    fn is_single(&self) -> bool {
        cfg!(small_module) || self.members.len() == 1
    }

    fn locate(&self, probe: u32) -> (usize, u32) {
        if self.is_single() { (0, probe) } else { ((probe / self.stride) as usize, probe % self.stride) }
    }

    /// A part for each scenario. With `by_leaders`, those take the probes of their followers.
    fn split(&self, probes: &[u32], by_leaders: bool) -> Vec<Part> {
        let mut parts = vec![Part::default(); self.members.len()];
        for (place, (s, probe)) in probes.iter().map(|&probe| self.locate(probe)).enumerate() {
            let part = &mut parts[if by_leaders { self.members[s].leader } else { s }];
            part.places.push(place);
            part.probes.push(probe);
        }
        parts
    }

    /// Joins the readings that `read` gives for each scenario that has probes.
    fn joined(parts: &[Part], steps: usize, mut read: impl FnMut(usize, &[u32]) -> Vec<f64>) -> Vec<f64> {
        let width = parts.iter().map(|part| part.places.len()).sum();
        let mut all = vec![0.0; width * steps];
        for (s, part) in parts.iter().enumerate().filter(|(_, part)| !part.probes.is_empty()) {
            part.put(&read(s, &part.probes), &mut all, width);
        }
        all
    }

    /// The deviations `u` as a scenario counts them.
    fn shifted(&self, s: usize, u: &[f64]) -> Vec<f64> {
        let shifts = self.origins().iter().zip(self.members[s].plant.origins()).map(|(common, own)| common - own);
        u.iter().zip(shifts.cycle()).map(|(u, shift)| u + shift).collect()
    }

    fn steps(&self) -> usize {
        self.first().structure().steps
    }

    /// For each scenario, the factor of its tracking cost. With `by_leaders`, those take their followers' too.
    fn tracking_shares(&self, by_leaders: bool) -> Vec<f64> {
        let mut shares = vec![0.0; self.members.len()];
        for (s, member) in self.members.iter().enumerate().filter(|own| own.1.plant.structure().has_tracking_cost) {
            shares[if by_leaders { member.leader } else { s }] += member.probability;
        }
        shares
    }

    /// Adds the expected value of what `term` makes of each tracking cost.
    fn add_expected(&mut self, by_leaders: bool, sum: &mut [f64], mut term: impl FnMut(&mut P) -> Vec<f64>) {
        let shares = self.tracking_shares(by_leaders);
        for (plant, share) in self.plants_mut().zip(shares).filter(|own| own.1 > 0.0) {
            axpy(share, &term(plant), sum);
        }
    }
}

impl<P: Plant> Linearisation for Scenarios<P> {
    fn structure(&self) -> Structure {
        if self.is_single() {
            return self.first().structure();
        }
        let each = || self.members.iter().map(|member| member.plant.structure());
        Structure {
            has_tracking_cost: self.tracking_shares(false).iter().any(|&share| share > 0.0),
            is_time_invariant: each().all(|own| own.is_time_invariant),
            operations: each().map(|own| own.operations).sum(),
            ..self.first().structure()
        }
    }

    fn product(&mut self, change: &[f64], probes: &[u32]) -> Vec<f64> {
        if self.is_single() {
            return self.first_mut().product(change, probes);
        }
        Self::joined(&self.split(probes, true), self.steps(), |s, probes| self.members[s].plant.product(change, probes))
    }

    fn transpose_product(&mut self, source: AdjointSource) -> Vec<f64> {
        if self.is_single() {
            return self.first_mut().transpose_product(source);
        }
        let (parts, mut sum) = (self.split(source.probes, true), vec![0.0; self.origins().len() * self.steps()]);
        for (plant, part) in self.plants_mut().zip(&parts).filter(|own| !own.1.probes.is_empty()) {
            let values = part.pick(source.values, source.probes.len());
            if values.iter().any(|&value| value != 0.0) {
                axpy(1.0, &plant.transpose_product(AdjointSource { probes: &part.probes, values: &values }), &mut sum);
            }
        }
        sum
    }

    fn hessian_product(&mut self, change: &[f64], probes: &[u32], weights: &[f64]) -> Vec<f64> {
        if self.is_single() {
            return self.first_mut().hessian_product(change, probes, weights);
        }
        let values = weigh(self.product(change, probes), weights);
        let mut sum = self.transpose_product(AdjointSource { probes, values: &values });
        self.add_expected(true, &mut sum, |plant| plant.hessian_product(change, &[], &[]));
        sum
    }

    fn row(&mut self, probe: u32, step: usize, unknowns: Parametrisation) -> Vec<(u32, f64)> {
        let (s, probe) = self.locate(probe);
        let leader = self.members[s].leader;
        self.members[leader].plant.row(probe, step, unknowns)
    }
}

impl<P: Plant> Model for Scenarios<P> {
    fn origins(&self) -> &[f64] {
        self.first().origins()
    }

    fn level(&self, probe: u32) -> f64 {
        let (s, probe) = self.locate(probe);
        self.members[s].plant.level(probe)
    }

    fn is_at_rest(&self) -> bool {
        self.members.iter().all(|member| member.plant.is_at_rest() && member.plant.origins() == self.origins())
    }

    fn simulate(&mut self, u: &[f64]) {
        if self.is_single() {
            return self.first_mut().simulate(u);
        }
        for s in 0..self.members.len() {
            let own = self.shifted(s, u);
            self.members[s].plant.simulate(&own);
        }
    }

    fn read(&self, probes: &[u32]) -> Vec<f64> {
        if self.is_single() {
            return self.first().read(probes);
        }
        Self::joined(&self.split(probes, false), self.steps(), |s, probes| self.members[s].plant.read(probes))
    }

    fn observe(&mut self, u: &[f64], probes: &[u32]) -> Vec<f64> {
        if self.is_single() {
            return self.first_mut().observe(u, probes);
        }
        Self::joined(&self.split(probes, false), self.steps(), |s, probes| {
            let own = self.shifted(s, u);
            self.members[s].plant.observe(&own, probes)
        })
    }

    fn tracking_cost(&self) -> [f64; 2] {
        let mut sum = [0.0; 2];
        self.members.iter().for_each(|member| axpy(member.probability, &member.plant.tracking_cost(), &mut sum));
        sum
    }

    fn gradient(&mut self, source: AdjointSource) -> Vec<f64> {
        if self.is_single() {
            return self.first_mut().gradient(source);
        }
        let mut sum = self.transpose_product(source);
        self.add_expected(false, &mut sum, |plant| plant.gradient(AdjointSource::default()));
        sum
    }
}

impl<P: Plant> Conditioning for Scenarios<P> {
    fn least_curvature(&self, control: usize) -> f64 {
        self.members.iter().map(|member| member.probability * member.plant.least_curvature(control)).sum()
    }

    fn gradient_terms(&mut self, u: &[f64], probes: &[u32], source: &dyn Fn(&mut [f64])) -> Vec<f64> {
        if self.is_single() {
            return self.first_mut().gradient_terms(u, probes, source);
        }
        // `source` needs the readings of all scenarios at once, so each first gives only its tracking cost's terms.
        let (readings, mut sum) = (RefCell::new(vec![0.0; probes.len() * self.steps()]), vec![0.0; u.len()]);
        for (s, part) in self.split(probes, false).iter().enumerate() {
            let own: Vec<f64> =
                self.shifted(s, &vec![0.0; u.len()]).iter().zip(u).map(|(shift, u)| u + shift.abs()).collect();
            let Scenario { plant, probability, .. } = &mut self.members[s];
            let terms = plant.gradient_terms(&own, &part.probes, &|values| {
                part.put(values, &mut readings.borrow_mut(), probes.len());
                values.fill(0.0);
            });
            sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum += *probability * term.abs());
        }
        let mut values = readings.into_inner();
        source(&mut values);
        let sensed = self.transpose_product(AdjointSource { probes, values: &values });
        sum.iter().zip(sensed).map(|(sum, term)| sum + term.abs()).collect()
    }

    fn largest_around(&self, sizes: &[f64]) -> Vec<f64> {
        self.first().largest_around(sizes)
    }
}

/// Reduced-order models of the tracking costs alone, each with its factor.
struct Expected<'a>(Vec<(Box<dyn Surrogate + 'a>, f64)>);

impl Surrogate for Expected<'_> {
    fn hessian_product(&mut self, change: &[f64], _: &[u32], _: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; change.len()];
        self.0.iter_mut().for_each(|(model, share)| axpy(*share, &model.hessian_product(change, &[], &[]), &mut sum));
        sum
    }

    fn gradient_at_origin(&mut self) -> Option<Vec<f64>> {
        None
    }

    fn is_local(&self) -> bool {
        self.0.iter().all(|own| own.0.is_local())
    }
}

impl<P: Plant> Plant for Scenarios<P> {
    fn reduced_order_model(&mut self, error: f64, is_probed: bool) -> Option<Box<dyn Surrogate + '_>> {
        if self.is_single() {
            return self.first_mut().reduced_order_model(error, is_probed);
        }
        let shares = (!is_probed).then(|| self.tracking_shares(true))?;
        let tracked = self.plants_mut().zip(shares).filter(|own| own.1 > 0.0);
        let models = tracked.map(|(plant, share)| Some((plant.reduced_order_model(error, false)?, share)));
        Some(Box::new(Expected(models.collect::<Option<_>>()?)))
    }

    fn quick_impulse_responses(&mut self, probes: &[u32], budget: &mut Budget) -> Option<Vec<f64>> {
        if self.is_single() {
            return self.first_mut().quick_impulse_responses(probes, budget);
        }
        let (parts, size) = (self.split(probes, true), self.origins().len() * self.steps());
        let mut all = vec![0.0; probes.len() * size];
        for (plant, part) in self.plants_mut().zip(&parts).filter(|own| !own.1.probes.is_empty()) {
            let responses = plant.quick_impulse_responses(&part.probes, budget)?;
            for (&place, response) in part.places.iter().zip(responses.chunks_exact(size)) {
                all[place * size..][..size].copy_from_slice(response);
            }
        }
        Some(all)
    }
}
