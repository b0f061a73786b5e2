//! Every tolerance that decides a status, with its reason. All are relative, so that none depends on units.
//!
//! A method's own constants, such as a pivot threshold, stay with that method. They change its speed, but not what
//! a result claims.

/// The default residual of a steady control problem. Its solves are cheap and well conditioned.
pub const STEADY_RESIDUAL: f64 = 1e-10;
/// The default residual over time, where round-off adds up over the steps.
pub const TRANSIENT_RESIDUAL: f64 = 1e-8;
/// The default residual of MINRES and GMRES on the KKT system, whose condition is far worse than the reduced Hessian's.
pub const SADDLE_RESIDUAL: f64 = 1e-7;
/// No residual below this can be told from round-off.
pub const LEAST_RESIDUAL: f64 = 1e-13;
/// The error of the controls that `optimal` allows where the minimum is unique. It is far below that of any model.
pub const CONTROL_ERROR: f64 = 1e-5;
/// A residual above this was asked for in order to save time, so the controls' error may grow in proportion.
pub const STRICT_RESIDUAL: f64 = 1e-7;

/// The share of a row's size by which it may be missed. An LP solver reaches a tenth of it.
pub const FEASIBILITY: f64 = 1e-8;
/// The round-off of a row's value over the terms that cancel in it, after thousands of steps.
pub const ROW_ROUND_OFF: f64 = 1e-11;
/// The round-off that reaches any row from the largest value of all rows.
pub const STATE_ROUND_OFF: f64 = 1e-14;
/// The duality gap over the objective's terms. Rows that are met to [`FEASIBILITY`] leave about this much.
pub const DUALITY_GAP: f64 = 1e-7;
/// The round-off of a tracking cost, over the terms of its expanded square. A perfect fit leaves no more than this.
pub const COST_ROUND_OFF: f64 = 1e-14;

/// In a Farkas certificate or along a ray, a sum that keeps less than this share of its terms counts as 0.
pub const CANCELLATION: f64 = 1e-9;
/// A Farkas certificate must miss by this share of its terms, which is well above their round-off.
pub const FARKAS_MARGIN: f64 = 1e-10;
/// Along a ray, the cost must fall by this share of its terms.
pub const RAY_DESCENT: f64 = 1e-8;

/// A set of controls must be cheaper by this share to count as better. Each is solved to about this accuracy.
pub const SELECTION_GAP: f64 = 1e-9;
/// The round-off of a set's cost, over the tracking cost without controls.
pub const SELECTION_ROUND_OFF: f64 = 1e-12;

/// The error that a default mesh may leave, which is what a plot can show.
pub const MESH_ERROR: f64 = 1e-3;

/// The default gap at which a supply plan is `optimal`. An interior point method's multipliers prove little more.
pub const MIP_GAP: f64 = 1e-6;
/// The default gap at which the descent for a supply plan ends. It converges too slowly for less.
pub const DESCENT_GAP: f64 = 1e-4;
/// The default for the paper's steepest descent, which has no bound to compare with.
pub const STEEPEST_CHANGE: f64 = 1e-6;

/// On a model that is not linear, controls are a local optimum once the next step promises less than this share of the cost.
pub const LOCAL_DECREASE: f64 = 1e-6;
