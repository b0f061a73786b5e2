//! Causal convolutions of real series by the fast Fourier transform.
//!
//! Twisting entry j by exp(iπj/2n) turns a cyclic convolution of length n into a product modulo xⁿ − i. What would wrap
//! around then lands in the imaginary part, so a real series needs no padding (Crandall and Fagin, 1994). Spectra are
//! only multiplied, so they stay in bit-reversed order. The FFT crates would add more code than all of this crate has.

use std::f64::consts::PI;
use wide::f64x2;

/// Complex numbers, with their real and imaginary parts apart.
#[derive(Clone)]
pub struct Spectrum([Vec<f64>; 2]);

/// The transform for series of one length.
pub struct Fourier {
    twist: Spectrum,
    /// The roots of the stage with blocks of 2h entries start at h.
    roots: Spectrum,
}

impl Spectrum {
    fn on_circle(len: usize, angle: impl Fn(usize) -> f64) -> Self {
        let (sines, cosines) = (0..len).map(|j| angle(j).sin_cos()).unzip();
        Self([cosines, sines])
    }

    /// Adds the spectrum of the convolution of `kernel` with `series`, or of the transposed map.
    pub fn add_product(&mut self, kernel: &Self, series: &Self, transposed: bool) {
        let ([re, im], [a, b], [x, y]) = (&mut self.0, &kernel.0, &series.0);
        let sign = if transposed { -1.0 } else { 1.0 };
        for (((re, im), (a, b)), (x, y)) in re.iter_mut().zip(im).zip(a.iter().zip(b)).zip(x.iter().zip(y)) {
            *re += a * x - sign * b * y;
            *im += a * y + sign * b * x;
        }
    }
}

impl Fourier {
    /// For series with up to so many entries.
    pub fn new(len: usize) -> Self {
        let n = len.next_power_of_two().max(2);
        let root = |j: usize| -PI * (j as f64 / f64::from(1 << j.max(1).ilog2()) - 1.0);
        Self { twist: Spectrum::on_circle(n, |j| 0.5 * PI * j as f64 / n as f64), roots: Spectrum::on_circle(n, root) }
    }

    /// The spectrum of a series of zeros.
    pub fn zero(&self) -> Spectrum {
        Spectrum([(); 2].map(|()| vec![0.0; self.twist.0[0].len()]))
    }

    /// The spectrum of a series.
    pub fn forward<'a>(&self, series: impl Iterator<Item = &'a f64>) -> Spectrum {
        let (mut spectrum, [cosines, sines]) = (self.zero(), &self.twist.0);
        let [re, im] = &mut spectrum.0;
        for (((re, im), (cosine, sine)), value) in re.iter_mut().zip(im).zip(cosines.iter().zip(sines)).zip(series) {
            (*re, *im) = (cosine * value, sine * value);
        }
        for stage in (1..cosines.len().ilog2()).rev() {
            self.stage(&mut spectrum, 1 << stage, |[a, b, x, y], [c, s]| {
                let (re, im) = (a - x, b - y);
                [a + x, b + y, re * c - im * s, re * s + im * c]
            });
        }
        join_neighbours(&mut spectrum);
        spectrum
    }

    /// Writes the series that has this spectrum.
    pub fn inverse<'a>(&self, mut spectrum: Spectrum, series: impl Iterator<Item = &'a mut f64>) {
        let [cosines, sines] = &self.twist.0;
        join_neighbours(&mut spectrum);
        for stage in 1..cosines.len().ilog2() {
            self.stage(&mut spectrum, 1 << stage, |[a, b, x, y], [c, s]| {
                let (re, im) = (x * c + y * s, y * c - x * s);
                [a + re, b + im, a - re, b - im]
            });
        }
        let ([re, im], share) = (&spectrum.0, 1.0 / cosines.len() as f64);
        for (((re, im), (cosine, sine)), value) in re.iter().zip(im).zip(cosines.iter().zip(sines)).zip(series) {
            *value = share * (re * cosine + im * sine);
        }
    }

    /// Applies `butterfly` to the entries that lie `half` apart, two at a time, with their root.
    #[inline(always)]
    fn stage(&self, spectrum: &mut Spectrum, half: usize, butterfly: impl Fn([f64x2; 4], [f64x2; 2]) -> [f64x2; 4]) {
        let [cosines, sines] = self.roots.0.each_ref().map(|part| part[half..2 * half].as_chunks::<2>().0);
        let [re, im] = spectrum.0.each_mut().map(|part| part.as_chunks_mut::<2>().0);
        for (re, im) in re.chunks_exact_mut(half).zip(im.chunks_exact_mut(half)) {
            let ((a, x), (b, y)) = (re.split_at_mut(half / 2), im.split_at_mut(half / 2));
            for (((a, b), (x, y)), (c, s)) in
                a.iter_mut().zip(b).zip(x.iter_mut().zip(y)).zip(cosines.iter().zip(sines))
            {
                let [p, q, r, t] =
                    butterfly([(*a).into(), (*b).into(), (*x).into(), (*y).into()], [(*c).into(), (*s).into()]);
                (*a, *b, *x, *y) = (p.to_array(), q.to_array(), r.to_array(), t.to_array());
            }
        }
    }
}

/// The stage whose root is 1.
fn join_neighbours(spectrum: &mut Spectrum) {
    for part in &mut spectrum.0 {
        part.as_chunks_mut::<2>().0.iter_mut().for_each(|pair| *pair = [pair[0] + pair[1], pair[0] - pair[1]]);
    }
}
