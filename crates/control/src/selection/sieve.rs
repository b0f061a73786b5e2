//! Goes through all sets of a quadratic without bounds, at a few operations each.
//!
//! A set costs the sum of its constants less ½·gᵀH⁻¹g. Sets that start alike share the first columns of that Cholesky
//! factor, so each level keeps the Schur complement that its start leaves on the later controls.

/// The Hessian's diagonal is lowered by this share, which covers the round-off of the factor.
const MARGIN: f64 = 1e-12;
/// The operations for one entry of a Schur complement, and for one row.
const OPERATIONS: [f64; 2] = [2.0, 30.0];

/// Gets each set that may cost less than the threshold, and `None` now and then. Gives the new threshold, or stops.
type Visit<'a> = &'a mut dyn FnMut(Option<&[usize]>) -> Option<f64>;

#[derive(Clone)]
struct Level {
    /// Only the entries right of the diagonal count.
    hessian: Vec<f64>,
    diagonal: Vec<f64>,
    gradient: Vec<f64>,
}

pub(super) struct Sieve {
    levels: Vec<Level>,
    constants: Vec<f64>,
    size: usize,
    set: Vec<usize>,
    threshold: f64,
}

impl Sieve {
    pub fn operations(count: usize, size: usize, ways: fn(usize, usize) -> f64) -> f64 {
        if size < 2 || size * count * count > 1 << 25 {
            return f64::INFINITY;
        }
        let level = |j: usize| OPERATIONS[0] * ways(count, (j + 2).min(count)) + OPERATIONS[1] * ways(count, j + 1);
        (0..size - 1).map(level).sum::<f64>() + OPERATIONS[0] * ways(count, size)
    }

    pub fn new([hessian, gradient, constants]: [Vec<f64>; 3], size: usize) -> Self {
        let diagonal = hessian.iter().step_by(gradient.len() + 1).map(|entry| entry * (1.0 - MARGIN)).collect();
        Self {
            levels: vec![Level { hessian, diagonal, gradient }; size - 1],
            constants,
            size,
            set: Vec::new(),
            threshold: 0.0,
        }
    }

    /// `idle` is the cost without controls. Tells whether it went through all sets.
    pub fn run(&mut self, idle: f64, threshold: f64, visit: Visit) -> bool {
        self.threshold = threshold;
        self.descend(0, idle, visit).is_some()
    }

    /// `cost` is that of the set so far, or −∞ once a pivot was not positive.
    fn descend(&mut self, first: usize, cost: f64, visit: Visit) -> Option<()> {
        let (n, depth) = (self.constants.len(), self.set.len());
        for i in first..=n - (self.size - depth) {
            let (pivot, slope) = (self.levels[depth].diagonal[i], self.levels[depth].gradient[i]);
            let (inverse, cost) = if pivot > 0.0 {
                (1.0 / pivot, cost + self.constants[i] - 0.5 * slope * slope / pivot)
            } else {
                (0.0, f64::NEG_INFINITY)
            };
            self.set.push(i);
            if depth + 2 == self.size {
                self.finish(i, inverse, cost, visit)?;
            } else {
                if depth < 2 {
                    self.threshold = visit(None)?;
                }
                self.eliminate(depth, i, inverse);
                self.descend(i + 1, cost, visit)?;
            }
            self.set.pop();
        }
        Some(())
    }

    /// Writes the next level: what control `i` leaves on the later ones.
    fn eliminate(&mut self, depth: usize, i: usize, inverse: f64) {
        let (n, (before, after)) = (self.constants.len(), self.levels.split_at_mut(depth + 1));
        let (from, to) = (&before[depth], &mut after[0]);
        let row = &from.hessian[i * n..][..n];
        for j in i + 1..n {
            let (factor, later) = (row[j] * inverse, j * n + j + 1..(j + 1) * n);
            (to.diagonal[j], to.gradient[j]) =
                (from.diagonal[j] - factor * row[j], from.gradient[j] - factor * from.gradient[i]);
            for ((to, from), entry) in to.hessian[later.clone()].iter_mut().zip(&from.hessian[later]).zip(&row[j + 1..])
            {
                *to = from - factor * entry;
            }
        }
    }

    /// Tries each later control as the last one after `i`.
    fn finish(&mut self, i: usize, inverse: f64, cost: f64, visit: Visit) -> Option<()> {
        let (n, level) = (self.constants.len(), &self.levels[self.size - 2]);
        let (row, slope) = (&level.hessian[i * n..][i + 1..n], level.gradient[i]);
        let later = level.diagonal[i + 1..].iter().zip(&level.gradient[i + 1..]).zip(&self.constants[i + 1..]);
        let passes = |threshold: f64, (entry, ((diagonal, gradient), constant)): (&f64, ((&f64, &f64), &f64))| {
            let (pivot, slope) = (diagonal - entry * inverse * entry, gradient - entry * inverse * slope);
            !((pivot > 0.0) & (slope * slope <= 2.0 * pivot * (cost + constant - threshold)))
        };
        // Few sets pass, and a count without branches runs in SIMD lanes.
        if row.iter().zip(later.clone()).map(|own| u64::from(passes(self.threshold, own))).sum::<u64>() == 0 {
            return Some(());
        }
        for (j, own) in row.iter().zip(later).enumerate() {
            if passes(self.threshold, own) {
                self.threshold = visit(Some(&[&self.set[..], &[i + 1 + j]].concat()))?;
            }
        }
        Some(())
    }
}
