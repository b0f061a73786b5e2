//! The water in one pipe, as parcels that remember where they came from.

use crate::model::Slug;
use std::collections::VecDeque;

/// A parcel counts as gone once no more than this share of the step's flow is left of it.
const SLIVER: f64 = 1e-12;
/// The products of the steps' decay stay within this factor of 1, and so does each step's.
const RANGE: f64 = 1e100;

#[derive(Clone, Copy)]
struct Parcel {
    volume: f64,
    /// The value that it had when it entered.
    slot: u32,
    /// One over the pipe's `survival` at that time.
    gain: f64,
}

/// From the pipe's first end to its second.
pub(crate) struct Parcels {
    parcels: VecDeque<Parcel>,
    /// The product of the factors by which all its water has decayed.
    survival: f64,
}

impl Parcels {
    pub fn new(volume: f64, slot: u32) -> Self {
        Self {
            parcels: (volume > 0.0).then_some(Parcel { volume, slot, gain: 1.0 }).into_iter().collect(),
            survival: 1.0,
        }
    }

    /// The water of `slugs`, as multiples of a slot that holds 1.
    pub fn filled(volume: f64, slugs: &[Slug], unit: u32) -> Self {
        let parcel = |slug: &Slug| Parcel { volume: slug.share * volume, slot: unit, gain: slug.concentration };
        Self { parcels: slugs.iter().map(parcel).filter(|parcel| parcel.volume > 0.0).collect(), survival: 1.0 }
    }

    /// The reverse of `filled`, where the slots have the values `y`.
    pub fn slugs(&self, y: &[f64]) -> Vec<Slug> {
        let (whole, mut slugs) = (self.parcels.iter().map(|parcel| parcel.volume).sum::<f64>(), Vec::<Slug>::new());
        for parcel in &self.parcels {
            let (share, concentration) = (parcel.volume / whole, parcel.gain * self.survival * y[parcel.slot as usize]);
            match slugs.last_mut().filter(|last| last.concentration == concentration) {
                Some(last) => last.share += share,
                None => slugs.push(Slug { share, concentration }),
            }
        }
        slugs
    }

    pub fn decay(&mut self, factor: f64) {
        self.survival *= factor.clamp(1.0 / RANGE, RANGE);
        if !(1.0 / RANGE..=RANGE).contains(&self.survival) {
            self.parcels.iter_mut().for_each(|parcel| parcel.gain *= self.survival);
            self.survival = 1.0;
        }
    }

    /// The slot of the water at one end, and the share of it that is left.
    pub fn at_end(&self, end: usize) -> Option<(u32, f64)> {
        let parcel = if end == 0 { self.parcels.front() } else { self.parcels.back() }?;
        Some((parcel.slot, parcel.gain * self.survival))
    }

    /// Lets `volume` of the water in `slot` in at the first end, or below 0 at the second. `leaves` gets each part of what
    /// that pushes out: its slot, and its volume times the share that is left. In a short pipe, some is the new water.
    #[inline]
    pub fn shift(&mut self, volume: f64, slot: u32, mut leaves: impl FnMut(u32, f64)) {
        let (parcel, is_forward) = (Parcel { volume: volume.abs(), slot, gain: 1.0 / self.survival }, volume > 0.0);
        if is_forward {
            self.parcels.push_front(parcel)
        } else {
            self.parcels.push_back(parcel)
        };
        let (mut left, sliver) = (parcel.volume, SLIVER * parcel.volume);
        while left > sliver {
            let Some(next) = (if is_forward { self.parcels.back_mut() } else { self.parcels.front_mut() }) else {
                break;
            };
            let taken = if next.volume < left + sliver { next.volume } else { left };
            leaves(next.slot, taken * (next.gain * self.survival));
            (next.volume, left) = (next.volume - taken, left - taken);
            if next.volume == 0.0 {
                if is_forward {
                    self.parcels.pop_back()
                } else {
                    self.parcels.pop_front()
                };
            }
        }
    }
}
