//! The water in one pipe or tank, as parcels that remember where they came from.

use crate::kinetics::{Change, RateLaw};
use crate::model::Slug;
use std::collections::VecDeque;

/// A parcel counts as gone once no more than this share of the step's flow is left of it.
const SLIVER: f64 = 1e-12;
/// The products of the steps' decay stay within this factor of 1, and so does each step's.
const RANGE: f64 = 1e100;
/// Where each parcel reacts on its own, neighbours are mixed up to this share of all the water. That bounds the work.
const FINEST: f64 = 5e-4;

/// Its concentration is survival·(gain·slot + offset) + drift, with the two values that all parcels share.
#[derive(Clone, Copy)]
struct Parcel {
    volume: f64,
    /// The value that it had when it entered.
    slot: u32,
    gain: f64,
    offset: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum End {
    First,
    Second,
}

/// From the first end to the second.
pub(crate) struct Parcels {
    parcels: VecDeque<Parcel>,
    /// The product of the factors by which all its water has decayed.
    survival: f64,
    /// What water would hold by now that was clean at the start.
    drift: f64,
    /// A slot that holds 1.
    unit: u32,
}

impl Parcels {
    /// The water of `slugs`, or without any that of `slot`.
    pub fn new(volume: f64, slugs: &[Slug], slot: u32, unit: u32) -> Self {
        let known =
            |slug: &Slug| Parcel { volume: slug.share * volume, slot: unit, gain: slug.concentration, offset: 0.0 };
        let plain = slugs.is_empty().then_some(Parcel { volume, slot, gain: 1.0, offset: 0.0 });
        let parcels = slugs.iter().map(known).chain(plain).filter(|parcel| parcel.volume > 0.0).collect();
        Self { parcels, survival: 1.0, drift: 0.0, unit }
    }

    pub fn volume(&self) -> f64 {
        self.parcels.iter().map(|parcel| parcel.volume).sum()
    }

    /// Shows the terms of a parcel's concentration, times `weight`.
    #[inline]
    fn show(&self, parcel: Parcel, weight: f64, mut term: impl FnMut(u32, f64)) {
        term(parcel.slot, weight * (parcel.gain * self.survival));
        let constant = parcel.offset * self.survival + self.drift;
        if constant != 0.0 {
            term(self.unit, weight * constant);
        }
    }

    fn concentration(&self, parcel: Parcel, y: &[f64]) -> f64 {
        let mut sum = 0.0;
        self.show(parcel, 1.0, |slot, weight| sum += weight * y[slot as usize]);
        sum
    }

    /// Its water as shares of `whole`, where the slots have the values `y`.
    pub fn slugs(&self, whole: f64, y: &[f64]) -> Vec<Slug> {
        let mut slugs = Vec::<Slug>::new();
        for &parcel in self.parcels.iter().filter(|parcel| parcel.volume > 0.0) {
            let (share, concentration) = (parcel.volume / whole, self.concentration(parcel, y));
            match slugs.last_mut().filter(|last| last.concentration == concentration) {
                Some(last) => last.share += share,
                None => slugs.push(Slug { share, concentration }),
            }
        }
        slugs
    }

    /// Only a nonlinear change reads the slots' values `y`.
    #[inline]
    pub fn react(&mut self, change: &Change, y: &[f64]) {
        match *change {
            Change::Affine { factor, offset } => {
                let factor = factor.clamp(1.0 / RANGE, RANGE);
                (self.survival, self.drift) = (factor * self.survival, factor * self.drift + offset);
                if !(1.0 / RANGE..=RANGE).contains(&self.survival) {
                    for parcel in &mut self.parcels {
                        (parcel.gain, parcel.offset) = (parcel.gain * self.survival, parcel.offset * self.survival);
                    }
                    self.survival = 1.0;
                }
            }
            Change::Nonlinear(law) => self.react_each(law, y),
        }
    }

    /// The parcels forget where they came from.
    fn react_each(&mut self, law: RateLaw, y: &[f64]) {
        let (finest, mut kept) = (FINEST * self.volume(), 0usize);
        for i in 0..self.parcels.len() {
            let (volume, gain) = (self.parcels[i].volume, law.after_step(self.concentration(self.parcels[i], y)));
            match kept.checked_sub(1).map(|last| &mut self.parcels[last]) {
                Some(last) if last.volume + volume < finest || last.gain == gain => {
                    last.volume += volume;
                    last.gain += (gain - last.gain) * volume / last.volume.max(f64::MIN_POSITIVE);
                }
                _ => (self.parcels[kept], kept) = (Parcel { volume, slot: self.unit, gain, offset: 0.0 }, kept + 1),
            }
        }
        self.parcels.truncate(kept);
    }

    /// Shows the terms of the concentration at one end times `weight`, and tells whether there is a parcel.
    pub fn at_end(&self, end: End, weight: f64, term: impl FnMut(u32, f64)) -> bool {
        let parcel = if end == End::First { self.parcels.front() } else { self.parcels.back() };
        parcel.map(|&parcel| self.show(parcel, weight, term)).is_some()
    }

    /// Lets `volume` of the water in `slot` in.
    #[inline]
    pub fn push(&mut self, end: End, volume: f64, slot: u32) {
        let gain = 1.0 / self.survival;
        let parcel = Parcel { volume, slot, gain, offset: -self.drift * gain };
        if end == End::First { self.parcels.push_front(parcel) } else { self.parcels.push_back(parcel) }
    }

    /// Leaves only `volume` of the water in `slot`. Even without volume, it keeps its concentration.
    pub fn replace(&mut self, volume: f64, slot: u32) {
        self.parcels.clear();
        (self.survival, self.drift) = (1.0, 0.0);
        self.push(End::First, volume, slot);
    }

    /// Lets `volume` out, or all that there is. `leaves` gets the terms of its mass.
    #[inline]
    pub fn take(&mut self, end: End, volume: f64, mut leaves: impl FnMut(u32, f64)) {
        let (mut left, sliver) = (volume, SLIVER * volume);
        while left > sliver {
            let Some(next) = (if end == End::First { self.parcels.front_mut() } else { self.parcels.back_mut() })
            else {
                break;
            };
            let taken = if next.volume < left + sliver { next.volume } else { left };
            (next.volume, left) = (next.volume - taken, left - taken);
            let parcel = *next;
            self.show(parcel, taken, &mut leaves);
            if parcel.volume == 0.0 {
                if end == End::First {
                    self.parcels.pop_front()
                } else {
                    self.parcels.pop_back()
                };
            }
        }
    }

    /// Lets `volume` of the water in `slot` in at the first end, or below 0 at the second. `leaves` gets the terms of the
    /// mass that this pushes out. In a short pipe, some is the new water.
    #[inline]
    pub fn shift(&mut self, volume: f64, slot: u32, leaves: impl FnMut(u32, f64)) {
        let (inlet, outlet) = if volume > 0.0 { (End::First, End::Second) } else { (End::Second, End::First) };
        self.push(inlet, volume.abs(), slot);
        self.take(outlet, volume.abs(), leaves);
    }
}
