//! The transpose of the recorded operations. It visits only the water that flows from a dose to the adjoint source, which for one tap
//! at one step is a small part of all.

use crate::program::Program;

/// Stand in for the number of a sum: no dose reaches the slot, or only one that enters right there.
const UNREACHED: u32 = 0;
const DOSED: u32 = 1;

#[derive(Clone)]
pub(crate) struct Adjoint {
    /// Sums are numbered through all steps. This has the first number of each step, and one past the last.
    firsts: Vec<u32>,
    /// For each slot, the last sum that carries a dose into it. For each sum, the one before it into the same slot.
    latest: Vec<u32>,
    previous: Vec<u32>,
    /// A bit for each sum that has yet to be transposed.
    due: Vec<u64>,
    /// It is 0 outside `touched`.
    p: Vec<f64>,
    touched: Vec<u32>,
    /// For each slot, one more than the number of the dose that enters it, or 0.
    doses: Vec<u32>,
}

impl Adjoint {
    pub fn new(steps: &[Program], slots: usize, dosed: impl Iterator<Item = usize>) -> Self {
        let (mut latest, mut firsts) = (vec![UNREACHED; slots], Vec::with_capacity(steps.len() + 1));
        let mut doses = vec![0; slots];
        dosed.zip(1..).for_each(|(slot, number)| (latest[slot], doses[slot]) = (DOSED, number));
        let mut previous = Vec::with_capacity(2 + steps.iter().map(Program::len).sum::<usize>());
        previous.extend([UNREACHED; 2]);
        for program in steps {
            firsts.push(previous.len() as u32);
            for (target, mut terms) in (0..program.len()).map(|i| program.sum(i)) {
                let (before, number) = (latest[target as usize], previous.len() as u32);
                if terms.any(|(slot, _)| latest[slot as usize] != UNREACHED) {
                    latest[target as usize] = number;
                }
                previous.push(before);
            }
        }
        firsts.push(previous.len() as u32);
        let due = vec![0; previous.len().div_ceil(64)];
        Self { firsts, latest, previous, due, p: vec![0.0; slots], touched: Vec::new(), doses }
    }

    /// Shows each dose whose slot has a derivative, with that, and clears all.
    pub fn drain(&mut self, mut visit: impl FnMut(usize, f64)) {
        for slot in self.touched.drain(..).map(|slot| slot as usize) {
            let derivative = std::mem::take(&mut self.p[slot]);
            if self.doses[slot] > 0 && derivative != 0.0 {
                visit(self.doses[slot] as usize - 1, derivative);
            }
        }
    }

    /// Adds to the derivative by a slot's final value.
    pub fn add_source(&mut self, slot: usize, value: f64) {
        self.add(slot, value, u32::MAX);
    }

    /// Adds to the derivative by the value that a slot had before the sum `reader`.
    #[inline]
    fn add(&mut self, slot: usize, value: f64, reader: u32) {
        let mut writer = self.latest[slot];
        if writer == UNREACHED {
            return;
        }
        // Only within a loop is a slot read before it is complete.
        while writer >= reader {
            writer = self.previous[writer as usize];
        }
        if self.p[slot] == 0.0 {
            self.touched.push(slot as u32);
        }
        self.p[slot] += value;
        self.mark(writer);
    }

    #[inline]
    fn mark(&mut self, sum: u32) {
        self.due[sum as usize / 64] |= u64::from(sum > DOSED) << (sum % 64);
    }

    /// Transposes one step. Those after it must be done.
    pub fn run(&mut self, step: usize, program: &Program) {
        let (first, end) = (self.firsts[step], self.firsts[step + 1]);
        for word in (first / 64..end.div_ceil(64)).rev() {
            while let Some(bit) = self.due[word as usize].checked_ilog2().filter(|bit| 64 * word + bit >= first) {
                let number = 64 * word + bit;
                self.due[word as usize] ^= 1 << bit;
                let (target, terms) = program.sum((number - first) as usize);
                let value = self.p[target as usize];
                terms.for_each(|(slot, weight)| self.add(slot as usize, weight * value, number));
                self.mark(self.previous[number as usize]);
            }
        }
    }
}
