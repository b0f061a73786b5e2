//! Elements that are narrow where the state has a layer, and grow away from it.
//!
//! Beside an end of an edge, or a jump in its data, the state changes within λ = √(diffusion/(reaction + storage/τ)).
//! A linear element of width h gets that layer's flux wrong by (h/λ)²/24. Over time the layer spreads, and looks the same
//! at every scale, so the elements grow geometrically. Beyond its reach they may double.

use crate::model::Grading;
use netpde_linalg::vector::{greater, lesser};

/// The first element of a layer, over λ.
pub(super) const FIRST: f64 = 0.06;
/// How much wider each element of a layer is than the one before it, at the least.
const GROWTH: f64 = 0.07;
/// The growth beyond that, for each reach that an element is wide.
const FADING: f64 = 0.4;
/// No element is narrower than this share of its edge.
const NARROWEST: f64 = 1e-30;

/// A part of an edge, in shares of its length.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub start: f64,
    pub end: f64,
    /// The widest element that the data allow.
    pub widest: f64,
    /// λ
    pub layer: f64,
    /// How far a layer spreads within the horizon.
    pub reach: f64,
}

impl Stretch {
    fn next(&self, width: f64, coarseness: f64) -> f64 {
        width * (1.0 + (FADING * width / self.reach).clamp(GROWTH * coarseness, 1.0))
    }

    /// The first element's width at one end, given the width that `arrives` there. That becomes what leaves the other end.
    fn pass(&self, arrives: &mut f64, coarseness: f64) -> f64 {
        let first = greater(greater(FIRST * coarseness * self.layer, *arrives), NARROWEST);
        let (mut width, mut covered) = (first, 0.0);
        while width < self.widest && covered < self.end - self.start {
            (width, covered) = (self.next(width, coarseness), covered + width);
        }
        *arrives = lesser(width, self.next(self.widest, coarseness));
        first
    }

    /// Lays elements from both ends, the narrower first, and shrinks all alike to fit.
    fn fill(&self, mut widths: [f64; 2], coarseness: f64, grading: &mut Grading) {
        let span = self.end - self.start;
        if lesser(widths[0], widths[1]) >= self.widest && self.widest == span {
            grading.positions.push(self.start);
            return grading.widths.push(span);
        }
        let (mut covered, mut fronts) = (0.0, [Vec::new(), Vec::new()]);
        while covered < span && lesser(widths[0], widths[1]) < self.widest {
            let narrower = lesser(widths[0], widths[1]) * (1.0 + 1e-9);
            for (front, width) in fronts.iter_mut().zip(&mut widths).filter(|(_, width)| **width <= narrower) {
                front.push(*width);
                (covered, *width) = (covered + *width, self.next(*width, coarseness));
            }
        }
        let middle = ((span - covered) / self.widest * (1.0 - 1e-9)).ceil().max(0.0);
        let shrink = span / (covered + middle * self.widest);
        let [near, far] = fronts;
        let mut position = self.start;
        for width in
            near.into_iter().chain(std::iter::repeat_n(self.widest, middle as usize)).chain(far.into_iter().rev())
        {
            grading.positions.push(lesser(position, self.end));
            grading.widths.push(shrink * width);
            position += shrink * width;
        }
    }
}

/// `stretches` cover the edge in order. `has_layers` is for its tail and its head.
pub(super) fn grade(stretches: &[Stretch], has_layers: [bool; 2], coarseness: f64) -> Grading {
    let [mut from_tail, mut from_head] = has_layers.map(|layer| if layer { 0.0 } else { f64::INFINITY });
    let at_ends: Vec<f64> = stretches.iter().rev().map(|stretch| stretch.pass(&mut from_head, coarseness)).collect();
    let mut grading = Grading::default();
    grading.positions.reserve(stretches.len() + 1);
    grading.widths.reserve(stretches.len());
    for (stretch, &at_end) in stretches.iter().zip(at_ends.iter().rev()) {
        stretch.fill([stretch.pass(&mut from_tail, coarseness), at_end], coarseness, &mut grading);
    }
    grading.positions.push(1.0);
    grading
}

/// The fewest equal elements no wider than `width` whose number is a multiple of `pieces`.
pub(super) fn even_count(width: f64, pieces: usize) -> f64 {
    ((1.0 - 1e-9) / (width * pieces as f64)).ceil() * pieces as f64
}
