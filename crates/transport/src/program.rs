//! The recorded operations of one step. Each adds a weighted sum of slots to one slot.

/// A slot, and its factor in a sum.
pub(crate) type Term = (u32, f64);

#[derive(Clone, Default)]
pub(crate) struct Program {
    /// The slot that each sum goes to, and where its terms end.
    sums: Vec<(u32, u32)>,
    slots: Vec<u32>,
    weights: Vec<f64>,
}

impl Program {
    pub fn clear(&mut self) {
        self.sums.clear();
        self.slots.clear();
        self.weights.clear();
    }

    pub fn terms(&self) -> usize {
        self.slots.len()
    }

    pub fn reads(&self, slot: u32) -> bool {
        self.slots.contains(&slot)
    }

    #[inline]
    pub fn add(&mut self, target: u32, terms: impl Iterator<Item = Term>) {
        let first = self.slots.len();
        for (slot, weight) in terms {
            self.slots.push(slot);
            self.weights.push(weight);
        }
        if self.slots.len() > first {
            self.sums.push((target, self.slots.len() as u32));
        }
    }

    /// The number of its sums.
    pub fn len(&self) -> usize {
        self.sums.len()
    }

    /// The target and the terms of one sum.
    #[inline]
    pub fn sum(&self, i: usize) -> (u32, impl Iterator<Item = Term>) {
        let (start, (target, end)) = (i.checked_sub(1).map_or(0, |before| self.sums[before].1), self.sums[i]);
        let range = start as usize..end as usize;
        (target, self.slots[range.clone()].iter().copied().zip(self.weights[range].iter().copied()))
    }

    pub fn run(&self, y: &mut [f64]) {
        for (target, terms) in (0..self.len()).map(|i| self.sum(i)) {
            y[target as usize] += terms.map(|(slot, weight)| weight * y[slot as usize]).sum::<f64>();
        }
    }
}
