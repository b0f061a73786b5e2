//! How far an answer is from its limit on ever finer meshes, judged by the answer on a coarser one.
//!
//! Errors fall with h², but the estimate assumes only that they fall with h. With elements q times as narrow, the finer
//! answer is then off by the difference over q − 1.

use super::level::{Evaluation, Level};
use netpde_control::{self as control, largest_over_steps};
use netpde_linalg::vector::greater;
use netpde_model::{Conditioning, Model};

/// A value that differs this much between two meshes may be no more than round-off.
const SUSPECT: f64 = 0.02;
/// The errors that count as round-off: relative to a control's least size, to the largest control of its component, and
/// to the terms of a flux or to an offset.
const OF_LEAST_SIZE: f64 = 1e-8;
const OF_LARGEST: f64 = 1e-15;
const OF_TERMS: f64 = 1e-13;

/// A part of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// The sum of the costs.
    Objective,
    /// The values of the control at this position.
    Control(usize),
    /// The flux at the control at this position.
    Flux(usize),
}

/// The quantity that differs most between the two answers, and by what share of its own size. `fine` is from `level`.
pub(super) fn largest_difference(
    coarse: &Evaluation,
    fine: &Evaluation,
    level: &mut Level,
    cost: &control::Problem,
) -> (f64, Quantity) {
    let count = level.plant().origins().len();
    let gaps_and_sizes = |coarse: &[f64], fine: &[f64]| {
        let gaps: Vec<f64> = coarse.iter().zip(fine).map(|(a, b)| a - b).collect();
        [largest_over_steps(&gaps, count), largest_over_steps(fine, count)]
    };
    let (controls, fluxes) =
        (gaps_and_sizes(&coarse.controls, &fine.controls), gaps_and_sizes(&coarse.inflow, &fine.inflow));

    let largest = |[control_noise, flux_noise]: [Vec<f64>; 2]| {
        let relative = |gap: f64, size: f64, noise: f64| if gap <= noise { 0.0 } else { gap / size };
        let gap = (coarse.objective() - fine.objective()).abs();
        let mut all = vec![(relative(gap, fine.objective().abs(), fine.noise), Quantity::Objective)];
        all.extend(
            (0..count).map(|c| (relative(controls[0][c], controls[1][c], control_noise[c]), Quantity::Control(c))),
        );
        all.extend((0..count).map(|c| (relative(fluxes[0][c], fluxes[1][c], flux_noise[c]), Quantity::Flux(c))));
        all.into_iter().fold((0.0, Quantity::Objective), |most, own| if own.0 > most.0 { own } else { most })
    };
    let plain = largest([vec![0.0; count], vec![0.0; count]]);
    if plain.0 < SUSPECT { plain } else { largest(round_off(fine, level, cost)) }
}

/// For each control, the error in its values and in its flux that no mesh can remove.
fn round_off(at: &Evaluation, level: &mut Level, cost: &control::Problem) -> [Vec<f64>; 2] {
    let least_sizes = level.optimiser.erased().least_sizes(cost, &at.controls);
    let (all, count) = (level.optimiser.spoil_state(), least_sizes.len());
    let plant = all.first();
    let largest = plant.largest_around(&largest_over_steps(&at.controls, count));
    let noise = |c: usize| {
        greater(OF_LEAST_SIZE * least_sizes[c], OF_LARGEST * largest[c]) + OF_LARGEST * plant.origins()[c].abs()
    };
    let controls: Vec<f64> = (0..count).map(noise).collect();
    // Equal errors at all controls would drive no flux, so each gets another share. The sign is that of the data's flux.
    let uneven = |c: usize| -(0.5 + (0.618_034 * c as f64).fract()) * controls[c] / OF_TERMS;
    let fluxes = if plant.only_injects() {
        (0..count).map(uneven).collect()
    } else {
        let errors = (0..count).map(uneven).collect::<Vec<_>>().repeat(plant.network.domain.steps());
        largest_over_steps(&all.plants_mut().map(|plant| plant.flux_terms(&errors)).collect::<Vec<_>>().concat(), count)
    };
    [controls, fluxes.iter().map(|flux| OF_TERMS * flux.abs()).collect()]
}
