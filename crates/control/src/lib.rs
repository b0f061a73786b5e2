//! Optimal control of any linear model. Nothing here knows a PDE.
//!
//! A [`Problem`] adds sensors, the controls' costs and constraints to a model's own tracking cost. The [`Optimiser`]
//! picks a method for it. Methods may use surrogates, but only a certificate on the exact model sets a status other than
//! `Stopped`. [`select`] chooses among the controls, and [`minimise_sequentially`] solves on one tangent after another
//! of a model that is not linear. Controls are listed step after step, and costs are sums over the steps.

mod appraisal;
mod certificate;
mod convolution;
mod costs;
mod error;
mod functional;
mod methods;
mod misses;
mod optimiser;
mod problem;
mod rows;
mod scenarios;
mod selection;
mod sequential;
mod solution;

pub use appraisal::{Appraisal, appraise};
pub use costs::{ControlCost, CostSeries};
pub use error::Error;
pub use functional::Sensed;
pub use methods::{FaceSolver, Options};
pub use misses::Miss;
pub use optimiser::{Optimiser, Surrogates};
pub use problem::{Constraint, Problem, Sensor, Side, Term, Variable};
pub use rows::{Row, largest_over_steps};
pub use selection::{Assessment, Candidates, Cut, Effort, Injections, Opening, Selection, select};
pub use sequential::{LocalSolution, Nonlinear, minimise_sequentially};
pub use solution::{Binding, Farkas, Method, Solution};
