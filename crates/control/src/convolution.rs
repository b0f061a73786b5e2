//! The map from a few controls to a few probes of a time-invariant model, as convolutions with impulse responses.

use netpde_linalg::fft::{Fourier, Spectrum};
use netpde_model::Structure;
use std::rc::Rc;

/// The spectra may have this many entries in all.
const MOST_ENTRIES: f64 = (1 << 23) as f64;
/// Each impulse response takes a solve, and more than this many cost more than the iterations would.
const MOST_SOLVES: usize = 64;
/// The operations for each step of one transform, and of one product of spectra.
const OPERATIONS: [f64; 2] = [30.0, 3.0];

/// One probe's readings after each control in turn was 1 in the first step alone, control after control.
pub(crate) type ImpulseResponse = Rc<[f64]>;

pub(crate) struct Convolution {
    fourier: Fourier,
    /// Probe after probe, each with all controls.
    spectra: Vec<Spectrum>,
    controls: usize,
    probes: usize,
    /// A cyclic convolution is a causal one over two periods, of which one is kept.
    periods: usize,
}

fn periods(structure: Structure) -> usize {
    1 + usize::from(structure.is_periodic && !cfg!(small_module))
}

impl Convolution {
    /// Those of one product.
    pub fn operations(structure @ Structure { controls, steps, .. }: Structure, probes: usize) -> f64 {
        (periods(structure) * steps) as f64
            * (OPERATIONS[0] * (controls + probes) as f64 + OPERATIONS[1] * controls as f64 * probes as f64)
    }

    /// Whether it applies, and is much faster than the model.
    pub fn pays(structure @ Structure { controls, steps, .. }: Structure, probes: usize) -> bool {
        let entries = controls as f64 * probes as f64 * steps as f64;
        (structure.is_time_invariant && steps > 1 && entries > 0.0 && entries <= MOST_ENTRIES)
            && controls.min(probes) <= MOST_SOLVES
            && 3.0 * Self::operations(structure, probes) < structure.operations
    }

    pub fn new(responses: &[ImpulseResponse], structure @ Structure { controls, steps, .. }: Structure) -> Self {
        let fourier = Fourier::new(periods(structure) * steps);
        let series = responses.iter().flat_map(|response| response.chunks_exact(steps));
        let spectra = series.map(|series| fourier.forward(series.iter().step_by(1))).collect();
        Self { fourier, spectra, controls, probes: responses.len(), periods: periods(structure) }
    }

    /// The readings for the controls `input`, or else the transposed map. Both go step after step.
    pub fn apply(&self, input: &[f64], transposed: bool) -> Vec<f64> {
        if self.periods == 1 || cfg!(small_module) {
            return self.apply_causally(input, transposed);
        }
        let mut first = self.apply_causally(&input.repeat(2), transposed);
        let second = first.split_off(first.len() / 2);
        if transposed { first } else { second }
    }

    fn apply_causally(&self, input: &[f64], transposed: bool) -> Vec<f64> {
        let (inputs, outputs) = if transposed { (self.probes, self.controls) } else { (self.controls, self.probes) };
        let series: Vec<Spectrum> =
            (0..inputs).map(|i| self.fourier.forward(input[i..].iter().step_by(inputs))).collect();
        let mut output = vec![0.0; input.len() / inputs * outputs];
        for o in 0..outputs {
            let mut sum = self.fourier.zero();
            for (i, series) in series.iter().enumerate() {
                let (control, probe) = if transposed { (o, i) } else { (i, o) };
                sum.add_product(&self.spectra[probe * self.controls + control], series, transposed);
            }
            self.fourier.inverse(sum, output[o..].iter_mut().step_by(outputs));
        }
        output
    }
}
