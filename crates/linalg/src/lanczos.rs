//! The greatest eigenvalues of A⁻¹·M with their multiplicities, for a definite A and a semidefinite M.
//!
//! One run of Lanczos's method sees each eigenspace only once. So the pairs that have converged are locked, and new runs
//! start orthogonal to them, until one finds nothing that belongs among the greatest.

use crate::tridiagonal::eigenpairs;
use crate::vector::{axpy, dot, scale};
use fastrand::Rng;

/// A pair has converged when its residual is this share of its eigenvalue.
const TOLERANCE: f64 = 1e-8;
/// A vector that keeps less than this share of its length lies in the span of the others.
const SPANNED: f64 = 1e-13;

/// The two matrices, known by their action.
pub trait Pencil {
    /// The length of a vector.
    fn size(&self) -> usize;
    /// y = M·x
    fn weigh(&mut self, x: &[f64], y: &mut [f64]);
    /// y = A⁻¹·x
    fn solve(&mut self, x: &[f64], y: &mut [f64]);
}

/// An eigenvalue of A⁻¹·M, and its vector with xᵀ·M·x = 1.
pub type Pair = (f64, Vec<f64>);

struct Search<'a> {
    pencil: &'a mut dyn Pencil,
    /// In falling order.
    locked: Vec<Pair>,
    /// M times the vector that was last made a unit vector.
    weighted: Vec<f64>,
}

/// In falling order, and fewer than `count` only if there are no more. `None` if a run of `longest` steps found none.
pub fn greatest_pairs(pencil: &mut dyn Pencil, count: usize, longest: usize) -> Option<Vec<Pair>> {
    let (size, mut rng) = (pencil.size(), Rng::with_seed(1));
    let mut search = Search { pencil, locked: Vec::new(), weighted: vec![0.0; size] };
    loop {
        let found = search.run((0..size).map(|_| rng.f64() - 0.5).collect(), count, longest)?;
        if found.is_empty() {
            return Some(search.locked);
        }
        search.locked.extend(found);
        search.locked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        search.locked.truncate(count);
    }
}

impl Search<'_> {
    /// Makes `x` a unit vector that is orthogonal to the locked ones and to `basis`. Gives its part along the last of
    /// the basis, and the length that was left, which is 0 if they span it.
    fn orthonormalise(&mut self, x: &mut [f64], basis: &[Vec<f64>]) -> (f64, f64) {
        self.pencil.weigh(x, &mut self.weighted);
        let (whole, mut along) = (dot(x, &self.weighted).sqrt(), 0.0);
        let mut length = whole;
        // The recurrence first. After it, one pass over all vectors is mostly enough (Daniel and others, 1976).
        for pass in 0..5 {
            let skipped = if pass == 0 { self.locked.len() + basis.len().saturating_sub(2) } else { 0 };
            let mut part = 0.0;
            for other in self.locked.iter().map(|pair| &pair.1).chain(basis).skip(skipped) {
                part = dot(other, &self.weighted);
                axpy(-part, other, x);
            }
            self.pencil.weigh(x, &mut self.weighted);
            let before = std::mem::replace(&mut length, dot(x, &self.weighted).max(0.0).sqrt());
            along += part;
            if pass > 0 && length > 0.7 * before {
                break;
            }
        }
        if length > SPANNED * whole {
            scale(1.0 / length, x);
            scale(1.0 / length, &mut self.weighted);
            (along, length)
        } else {
            (along, 0.0)
        }
    }

    /// A⁻¹·M times the vector that was last made a unit vector.
    fn image(&mut self) -> Vec<f64> {
        let mut image = vec![0.0; self.weighted.len()];
        self.pencil.solve(&self.weighted, &mut image);
        image
    }

    /// The converged pairs of one run that belong among the `count` greatest.
    fn run(&mut self, mut next: Vec<f64>, count: usize, longest: usize) -> Option<Vec<Pair>> {
        // Only an image has the values that A prescribes where M sees nothing.
        for is_image in [false, true] {
            if self.orthonormalise(&mut next, &[]).1 == 0.0 {
                return Some(Vec::new());
            }
            next = if is_image { next } else { self.image() };
        }
        let (mut basis, mut diagonal, mut links, mut next_look) = (Vec::new(), Vec::new(), Vec::new(), 4);
        loop {
            basis.push(std::mem::replace(&mut next, self.image()));
            let (along, link) = self.orthonormalise(&mut next, &basis);
            diagonal.push(along);
            links.push(link);
            let (steps, is_last) = (basis.len(), link == 0.0 || basis.len() >= longest);
            if steps < next_look && !is_last {
                continue;
            }
            next_look = steps + 4 + steps / 16;
            let ritz = eigenpairs(&diagonal, &links, steps - 1);
            let outranks = |pair: &Pair, value: f64| pair.0 >= value * (1.0 - TOLERANCE);
            let rank = |i: usize| i + self.locked.iter().take_while(|pair| outranks(pair, ritz[i].0)).count();
            let wanted = (0..steps).take_while(|&i| ritz[i].0 > 0.0 && rank(i) < count).count();
            let residual = |i: usize| (link * ritz[i].1[0] / ritz[i].0).abs();
            let converged = (0..steps).take_while(|&i| residual(i) <= TOLERANCE).count();
            // A run that finds nothing only has to show where its greatest eigenvalue lies.
            let room = self.locked.last().map_or(0.0, |least| least.0 / ritz[0].0 - 1.0);
            if wanted == 0 && (converged > 0 || residual(0) <= (0.01 * room).min(1e-3)) {
                return Some(Vec::new());
            }
            if (wanted > 0 && converged >= wanted) || is_last {
                return (converged > 0).then(|| self.ritz_pairs(&basis, &diagonal, &links, converged.min(wanted)));
            }
        }
    }

    fn ritz_pairs(&mut self, basis: &[Vec<f64>], diagonal: &[f64], links: &[f64], count: usize) -> Vec<Pair> {
        let combine = |(value, parts): Pair| {
            let mut vector = vec![0.0; self.weighted.len()];
            parts.iter().zip(basis).for_each(|(&part, other)| axpy(part, other, &mut vector));
            (value, vector)
        };
        eigenpairs(diagonal, links, 0).into_iter().take(count).map(combine).collect()
    }
}
