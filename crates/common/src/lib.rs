//! What all methods share: their budget, how they end, and the tolerances that decide a status.

pub mod budget;
mod series;
pub mod tolerance;

pub use series::Series;

/// The values that a variable can take.
#[derive(Clone, Copy, Debug, Default)]
pub struct Range {
    /// The least.
    pub low: f64,
    /// The greatest.
    pub high: f64,
}
