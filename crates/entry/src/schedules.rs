//! Schedules and inflows, as both supply models get them.

use crate::{Floats, Indices};
use netpde_supply::{Error, Schedule};
use serde::Deserialize;
use tsify::Tsify;

/// All schedules of a problem, piece after piece. A constant is one piece without end.
#[derive(Clone, Deserialize, Tsify)]
pub(crate) struct Schedules {
    /// Where each schedule starts, and the count of pieces last.
    offsets: Indices,
    until: Floats,
    values: Floats,
}

/// Its rates are positions among the schedules.
#[derive(Clone, Deserialize, Tsify)]
pub(crate) struct Inflow {
    pub vertex: usize,
    pub lower: usize,
    #[tsify(optional)]
    pub upper: Option<usize>,
    #[tsify(optional)]
    pub total: Option<f64>,
}

impl Schedules {
    pub fn get(&self, index: usize) -> Result<Schedule, Error> {
        let pieces = || {
            let range = *self.offsets.0.get(index)? as usize..*self.offsets.0.get(index + 1)? as usize;
            Some(
                self.until
                    .0
                    .get(range.clone())?
                    .iter()
                    .copied()
                    .zip(self.values.0.get(range)?.iter().copied())
                    .collect(),
            )
        };
        pieces().map(Schedule).ok_or(Error::Invalid("schedules"))
    }
}
