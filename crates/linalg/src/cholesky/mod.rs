//! Fill-reducing factorisation of a symmetric positive definite matrix, given by its off-diagonals and its *row sums*.
//!
//! A diagonal such as 2/h + c·h has already lost c to round-off when h is small. Elimination on row sums never
//! subtracts (Grassmann, Taksar and Heyman, 1985), so every pivot keeps its relative accuracy.
//!
//! Rows with few entries are peeled off that way, in minimum-degree order, which finishes trees and road networks.
//! A dense core that remains goes to faer's supernodal Cholesky, unless that loses the row sums to cancellation.

mod dense_core;
mod entries;
mod peel;
mod supernodal;

pub use entries::{Link, NotPositiveDefinite};

use dense_core::DenseCore;
use entries::Multiplier;
use peel::Peeler;
use std::cell::RefCell;
use std::rc::Rc;

/// Above this many entries in a row, dense kernels beat list updates.
const PEELED_DEGREE: usize = 12;
/// A core this small is not worth faer's set-up.
const SMALL_CORE: usize = 250;

/// A factor, for any number of solves. Its copies share its entries.
#[derive(Clone)]
pub struct Cholesky {
    /// Columns are so short that one flat loop beats a loop over each.
    multipliers: Rc<Vec<Multiplier>>,
    /// 0 at held rows, 1 in the core.
    inverse_pivots: Vec<f64>,
    core: Option<Rc<RefCell<DenseCore>>>,
}

/// Sorts the columns by their height in the elimination tree. Neighbours in the list then rarely depend on each other,
/// and the processor can overlap them.
#[inline(never)]
fn by_level(multipliers: Vec<Multiplier>, rows: usize) -> Vec<Multiplier> {
    let (mut level, mut starts) = (vec![0; rows], vec![0; rows + 1]);
    for entry in &multipliers {
        let own = level[entry.column as usize];
        level[entry.row as usize] = usize::max(level[entry.row as usize], own + 1);
        starts[own + 1] += 1;
    }
    (0..rows).for_each(|i| starts[i + 1] += starts[i]);
    let mut sorted = multipliers.clone();
    for entry in multipliers {
        let next = &mut starts[level[entry.column as usize]];
        sorted[*next] = entry;
        *next += 1;
    }
    sorted
}

impl Cholesky {
    /// Factors the matrix without its `held` rows and columns.
    pub fn new(links: &[Link], row_sums: Vec<f64>, held: &[bool]) -> Result<Self, NotPositiveDefinite> {
        let mut peeler = Peeler::new(links, row_sums, held);
        peeler.eliminate(PEELED_DEGREE)?;
        let is_large = !cfg!(small_module) && peeler.remaining() > SMALL_CORE;
        let core = if is_large { DenseCore::new(peeler.core()) } else { None };
        if core.is_none() {
            peeler.eliminate(usize::MAX)?;
        }
        let (multipliers, core) =
            (by_level(peeler.multipliers, held.len()).into(), core.map(|core| Rc::new(core.into())));
        Ok(Self { multipliers, inverse_pivots: peeler.inverse_pivots, core })
    }

    /// Overwrites the right-hand side with the solution, which is 0 at held rows.
    pub fn solve(&mut self, x: &mut [f64]) {
        assert_eq!(x.len(), self.inverse_pivots.len());
        // SAFETY: `by_level` has indexed a list of this length by every row and column.
        unsafe { substitute::<true>(&self.multipliers, x) };
        for (x, inverse) in x.iter_mut().zip(&self.inverse_pivots) {
            *x *= inverse;
        }
        if let Some(core) = self.core.as_ref().filter(|_| !cfg!(small_module)) {
            core.borrow_mut().solve(x);
        }
        // SAFETY: as above.
        unsafe { substitute::<false>(&self.multipliers, x) };
    }
}

/// One triangular solve. Checking each index would take a third of its time.
///
/// # Safety
///
/// Every row and column must be within `x`.
#[inline(never)]
unsafe fn substitute<const FORWARD: bool>(multipliers: &[Multiplier], x: &mut [f64]) {
    let mut apply = |entry: &Multiplier| {
        let (to, from) = if FORWARD { (entry.row, entry.column) } else { (entry.column, entry.row) };
        // SAFETY: the caller's promise.
        unsafe { *x.get_unchecked_mut(to as usize) += entry.value * *x.get_unchecked(from as usize) };
    };
    // Four at a time, since each round of a WebAssembly loop pays for a check of its own.
    let (fours, rest) = multipliers.as_chunks::<4>();
    if FORWARD {
        fours.iter().for_each(|[a, b, c, d]| _ = (apply(a), apply(b), apply(c), apply(d)));
        rest.iter().for_each(apply);
    } else {
        rest.iter().rev().for_each(&mut apply);
        fours.iter().rev().for_each(|[a, b, c, d]| _ = (apply(d), apply(c), apply(b), apply(a)));
    }
}
