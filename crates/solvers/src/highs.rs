//! HiGHS, which is a WebAssembly module of its own. The host loads it on first use, and lends it through these traits.

use netpde_linalg::sparse::SparseRows;

/// Whether a solve can reach HiGHS.
#[derive(Clone, Copy, Default)]
pub enum Access<'a> {
    /// It is loaded.
    Loaded(&'a dyn Highs),
    /// A method that wants it must ask the host to load it, and to call again.
    OnRequest,
    /// Other methods must do.
    #[default]
    Absent,
}

/// The loaded library.
pub trait Highs {
    /// A model that minimises, with these columns and no rows. The columns `integers` take whole values.
    fn program(&self, costs: &[f64], lower: &[f64], upper: &[f64], integers: &[u32]) -> Box<dyn LinearProgram>;
}

/// How a run ended, in HiGHS's own judgement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Termination {
    /// Within its tolerances.
    Optimal,
    /// No point keeps the rows.
    Infeasible,
    /// The objective falls without end, if any point keeps the rows.
    Unbounded,
    /// A limit came first. Another run goes on from there.
    Limit,
    /// It gave up, or ran out of memory.
    Failed,
}

/// What a run leaves behind.
#[derive(Clone, Copy)]
pub enum Output {
    /// The columns' values. Empty if it has none.
    Values,
    /// For each row, the objective's derivative by the limit that holds it.
    Multipliers,
    /// A Farkas certificate, with the signs of the multipliers.
    DualRay,
    /// A direction in which the objective falls without end.
    PrimalRay,
}

/// A model that persists, so that each run starts from the basis of the one before.
pub trait LinearProgram {
    /// Sets one of HiGHS's options, by its name there.
    fn set_option(&mut self, name: &str, value: f64);
    /// Appends rows.
    fn add_rows(&mut self, rows: &SparseRows, lower: &[f64], upper: &[f64]);
    /// Removes rows, given in rising order. The later ones move up.
    fn delete_rows(&mut self, rows: &[u32]);
    /// Offers a solution, for a mixed-integer search to start from.
    fn set_start(&mut self, values: &[f64]);
    /// Solves for at most so long, or until the caller wants no more.
    fn run(&mut self, seconds: f64) -> Termination;
    /// Reads a result of the last run.
    fn read(&mut self, output: Output) -> Vec<f64>;
}
