//! What a PDE offers to the methods of optimal control.
//!
//! A [`Model`] and its [`Linearisation`] are exact. Whatever is cheaper and inexact is a [`Surrogate`], which only a
//! [`Plant`] can hand out. Code that is given a `dyn Model`, as a certificate is, therefore has no way to reach one.
//!
//! Controls and readings are listed step after step, and costs are sums over the steps. Controls cross these traits as
//! their deviation from [`Model::origins`], and readings as theirs from [`Model::level`], so that a small signal on a
//! large offset keeps its digits. A *probe* is a place where the state can be read.

mod borrowed;
pub mod checks;
mod exact;
mod parametrisation;
mod plant;
mod scenarios;

pub use exact::{AdjointSource, Linearisation, Model, Structure, weigh};
pub use parametrisation::Parametrisation;
pub use plant::{Conditioning, Plant, Surrogate};
pub use scenarios::{Scenario, Scenarios};
