//! The map from a few controls to a few points of a time-invariant model, as convolutions with impulse responses.

use crate::{Response, Terms};
use netpde_linalg::fft::{Fourier, Spectrum};

/// The spectra may have this many entries in all.
const MOST_ENTRIES: usize = 1 << 23;
/// With more controls, the impulse responses cost more than the iterations would.
const MOST_CONTROLS: usize = 64;
/// The seconds for each step of one transform, and of one product of spectra.
const WORK: [f64; 2] = [3e-8, 3e-9];

pub(crate) struct Kernel {
    fourier: Fourier,
    /// Control after control, each with all points.
    spectra: Vec<Spectrum>,
    controls: usize,
    points: usize,
}

impl Kernel {
    /// `None` where it does not apply, or would not be much faster than the model.
    pub fn new(response: &mut (impl Response + ?Sized), at: &[u32]) -> Option<Self> {
        let (controls, points, steps) = (response.origins().len(), at.len(), response.steps());
        let (pairs, ends) = (controls as f64 * points as f64, (controls + points) as f64);
        let applies = response.is_time_invariant() && steps > 1 && pairs > 0.0;
        let pays = 3.0 * steps as f64 * (WORK[0] * ends + WORK[1] * pairs) < response.work();
        (applies && pays && controls <= MOST_CONTROLS && pairs * steps as f64 <= MOST_ENTRIES as f64).then(|| {
            let (fourier, mut spectra) = (Fourier::new(steps), Vec::new());
            for control in 0..controls {
                let readings = response.quick_impulse(control, at).unwrap_or_else(|| {
                    let impulse: Vec<f64> = (0..controls * steps).map(|i| f64::from(i == control)).collect();
                    response.respond(&impulse, Terms::ControlsOnly);
                    response.read(at, Terms::ControlsOnly)
                });
                spectra.extend((0..points).map(|s| fourier.forward(readings[s..].iter().step_by(points))));
            }
            Self { fourier, spectra, controls, points }
        })
    }

    /// The readings for the controls `input`, or else the transposed map. Both go step after step.
    pub fn apply(&self, input: &[f64], transposed: bool) -> Vec<f64> {
        let (inputs, outputs) = if transposed { (self.points, self.controls) } else { (self.controls, self.points) };
        let series: Vec<Spectrum> =
            (0..inputs).map(|i| self.fourier.forward(input[i..].iter().step_by(inputs))).collect();
        let mut output = vec![0.0; input.len() / inputs * outputs];
        for o in 0..outputs {
            let mut sum = self.fourier.zero();
            for (i, series) in series.iter().enumerate() {
                let (control, point) = if transposed { (o, i) } else { (i, o) };
                sum.add_product(&self.spectra[control * self.points + point], series, transposed);
            }
            self.fourier.inverse(sum, output[o..].iter_mut().step_by(outputs));
        }
        output
    }
}
