//! Transport through its public interface.

mod boosters;
mod parcels;
mod reactions;
mod support;
mod tanks;
