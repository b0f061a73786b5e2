//! The water in a tank, by its mixing model.

use crate::kinetics::Change;
use crate::loops::Equations;
use crate::model::{Mixing, Slug, Tank};
use crate::parcels::{End, Parcels};

pub(crate) struct TankWater {
    pub volume: f64,
    /// All its water, from the oldest on, or that of the mixing zone.
    main: Parcels,
    second_zone: Parcels,
}

/// The volumes of one step, and the tank's places in a row.
#[derive(Clone, Copy)]
pub(crate) struct Exchange {
    pub inflow: f64,
    pub outflow: f64,
    pub own: usize,
    pub inner: usize,
}

fn per(volume: f64) -> f64 {
    if volume > 0.0 { 1.0 / volume } else { 0.0 }
}

impl TankWater {
    pub fn new(tank: &Tank, unit: u32) -> Self {
        let Tank { volume, vertex, ref contents, .. } = *tank;
        let zone = |volume: f64, slug: Option<&Slug>| {
            let whole = slug.map(|&slug| Slug { share: 1.0, ..slug });
            let mut parcels = Parcels::new(volume, whole.as_slice(), vertex, unit);
            if volume == 0.0 {
                parcels.replace(0.0, vertex);
            }
            parcels
        };
        let (main, second_zone) = match tank.mixing {
            Mixing::TwoCompartments(most) => {
                (zone(volume.min(most), contents.first()), zone((volume - most).max(0.0), contents.last()))
            }
            Mixing::Fifo | Mixing::Lifo => (Parcels::new(volume, contents, vertex, unit), zone(0.0, None)),
            Mixing::Complete => (zone(volume, None), zone(0.0, None)),
        };
        Self { volume, main, second_zone }
    }

    pub fn react(&mut self, change: &Change, y: &[f64]) {
        self.main.react(change, y);
        self.second_zone.react(change, y);
    }

    /// Empty where it mixes completely.
    pub fn contents(&self, tank: &Tank, y: &[f64]) -> Vec<Slug> {
        let whole = self.main.volume() + self.second_zone.volume();
        let zones = [&self.main, &self.second_zone].into_iter().filter(|_| tank.mixing != Mixing::Complete);
        zones.flat_map(|zone| zone.slugs(whole, y)).collect()
    }

    /// Writes its equations for one step. Gives the factor that turns the mass that arrives into a term of its inlet.
    pub fn exchange(&mut self, tank: &Tank, exchange: Exchange, equations: &mut Equations) -> f64 {
        let held = self.volume;
        self.volume = (held + (exchange.inflow - exchange.outflow)).max(0.0).min(tank.capacity.max(held));
        match tank.mixing {
            Mixing::Complete => self.mix(held, f64::INFINITY, exchange, equations),
            Mixing::TwoCompartments(most) => self.mix(held, most, exchange, equations),
            Mixing::Fifo | Mixing::Lifo => {
                self.stack(held, tank.mixing == Mixing::Fifo, exchange, equations);
                per(exchange.inflow)
            }
        }
    }

    /// The mixing zone holds at `most` so much. The second zone takes what is more, and gives it back.
    fn mix(&mut self, held: f64, most: f64, exchange: Exchange, Equations { first, terms, .. }: &mut Equations) -> f64 {
        let Exchange { inflow, outflow, own, inner } = exchange;
        let (mixed, stored) = (held.min(most), (held - most).max(0.0));
        let (returned, passed) = ((outflow - inflow).clamp(0.0, stored), (mixed + inflow - outflow - most).max(0.0));
        let factor = per(mixed + inflow + returned);
        let kept = if factor > 0.0 { mixed * factor } else { 1.0 };
        self.main.at_end(End::First, kept, |slot, weight| terms[own].push((slot, weight)));
        self.main.replace(self.volume.min(most), *first + own as u32);
        if returned > 0.0 {
            self.second_zone.at_end(End::First, returned * factor, |slot, weight| terms[own].push((slot, weight)));
        }
        if inner != own {
            let share = passed * per(stored + passed);
            self.second_zone.at_end(End::First, 1.0 - share, |slot, weight| terms[inner].push((slot, weight)));
            terms[inner].push((*first + own as u32, share));
            self.second_zone.replace((self.volume - most).max(0.0), *first + inner as u32);
        }
        factor
    }

    /// The tank shows the water that leaves it, or else the water that would leave next.
    fn stack(&mut self, held: f64, is_fifo: bool, exchange: Exchange, equations: &mut Equations) {
        let (Exchange { inflow, outflow, own, inner }, first) = (exchange, equations.first);
        let (before, terms) = (first + own as u32 - equations.terms.len() as u32, &mut equations.terms[own]);
        let (outlet, spilled) = (if is_fifo { End::First } else { End::Second }, held + inflow - outflow - self.volume);
        if inflow > 0.0 {
            self.main.push(End::Second, inflow, first + inner as u32);
        }
        // A tank that runs dry within the step gives what it has.
        let taken = (outflow + if is_fifo { spilled.max(0.0) } else { 0.0 }).min(held + inflow);
        self.main.take(outlet, taken, |slot, mass| terms.push((slot, mass / taken)));
        if terms.is_empty() && !self.main.at_end(outlet, 1.0, |slot, weight| terms.push((slot, weight))) {
            terms.push((before, 1.0));
        }
        if !is_fifo && spilled > 0.0 {
            self.main.take(End::First, spilled, |_, _| ());
        }
    }
}
