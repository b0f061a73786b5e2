//! The sparse map from the unknowns to the controls at each step.

use netpde_linalg::vector::axpy;
use std::borrow::Cow;

/// There is one unknown for each control and each block of steps in which it is held, within the first period. They go
/// block after block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parametrisation {
    /// Their number.
    pub controls: usize,
    /// Their number.
    pub steps: usize,
    /// The steps of each block but the last.
    pub hold: usize,
    /// The controls repeat after so many steps. It is a multiple of `hold`, or all steps.
    pub period: usize,
}

impl Parametrisation {
    /// With an unknown for each control and step.
    pub fn free(controls: usize, steps: usize) -> Self {
        Self { controls, steps, hold: 1, period: steps }
    }

    /// Whether an unknown acts in more than one period.
    pub fn repeats(self) -> bool {
        self.period < self.steps
    }

    fn is_free(self) -> bool {
        self.hold == 1 && !self.repeats()
    }

    /// Whether a step is the first that its unknowns act in.
    #[inline]
    pub fn is_first(self, step: usize) -> bool {
        step < self.period && step.is_multiple_of(self.hold)
    }

    /// Their number.
    pub fn blocks(self) -> usize {
        self.period.div_ceil(self.hold)
    }

    /// Their number.
    pub fn unknowns(self) -> usize {
        self.controls * self.blocks()
    }

    /// The unknown that a control has at a step.
    #[inline]
    pub fn unknown(self, control: usize, step: usize) -> usize {
        let within = if step < self.period { step } else { step % self.period };
        within / self.hold * self.controls + control
    }

    /// The number of steps in a block, over all periods.
    #[inline]
    pub fn span(self, block: usize) -> f64 {
        let among = |steps: usize| self.hold.min(steps.saturating_sub(block * self.hold));
        (self.steps / self.period * among(self.period) + among(self.steps % self.period)) as f64
    }

    /// The number of steps of each unknown.
    pub fn spans(self) -> impl Iterator<Item = f64> {
        (0..self.blocks()).flat_map(move |block| std::iter::repeat_n(self.span(block), self.controls))
    }

    /// The controls at each step.
    pub fn spread(self, x: &[f64]) -> Cow<'_, [f64]> {
        if self.is_free() {
            return x.into();
        }
        let mut u = Vec::with_capacity(self.controls * self.steps);
        (0..self.steps).for_each(|k| u.extend_from_slice(&x[self.unknown(0, k)..][..self.controls]));
        u.into()
    }

    /// The transpose of `spread`.
    pub fn gather(self, by_step: Vec<f64>) -> Vec<f64> {
        if self.is_free() {
            return by_step;
        }
        let mut sums = vec![0.0; self.unknowns()];
        for (k, step) in by_step.chunks_exact(self.controls.max(1)).enumerate() {
            axpy(1.0, step, &mut sums[self.unknown(0, k)..]);
        }
        sums
    }

    /// The unknowns of controls that are held: their values at the first step of each block.
    pub fn firsts(self, by_step: &[f64]) -> Vec<f64> {
        by_step.chunks_exact(self.controls.max(1)).step_by(self.hold).take(self.blocks()).flatten().copied().collect()
    }

    /// The transpose of `firsts`, which `gather` undoes.
    pub fn at_firsts(self, x: &[f64]) -> Vec<f64> {
        let (mut by_step, width) = (vec![0.0; self.controls * self.steps], self.controls.max(1));
        let firsts = by_step.chunks_exact_mut(width).step_by(self.hold);
        firsts.zip(x.chunks_exact(width)).for_each(|(step, block)| step.copy_from_slice(block));
        by_step
    }
}
