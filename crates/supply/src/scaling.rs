//! The same problem in units that make its step, its typical flow and its typical cost 1.
//!
//! Every method sees only that problem. Its numbers are rounded to 38 bits, which removes the round-off of the user's
//! units too. So the same problem in other units gives the same numbers, and with them the same plan.

use crate::plan::Plan;
use crate::problem::{Arc, Error, Problem, Source, Switching};
use crate::terms::{Objective, Tracking};

/// A problem in its own units.
pub struct Scaled {
    /// What the methods work on.
    pub problem: Problem,
    /// The user's cost for a cost of 1.
    pub cost: f64,
}

fn rounded(value: f64) -> f64 {
    f64::from_bits((value.to_bits() + (1 << 13)) & !((1 << 14) - 1))
}

impl Scaled {
    /// `Overflow` where the problem's numbers are too far apart for any units.
    pub fn new(stated: &Problem) -> Result<Self, Error> {
        let (Problem { dt, flow, objective, .. }, steps) = (stated, stated.steps as f64);
        let (parts, held) = (flow * dt, flow * dt * dt);
        let largest = |factors: &[f64]| factors.iter().copied().fold(0.0, f64::max);
        let running =
            stated.arcs.iter().filter_map(|arc| arc.switching).map(|rules| rules.running_cost * dt).fold(0.0, f64::max);
        let terms = (largest(&objective.uniform) * parts + objective.inventory * held) * steps
            + largest(&objective.harmonic) * flow
            + objective.squared_inventory * (held * steps).powi(2)
            + objective.tracking.iter().map(|term| term.factor * parts * flow * steps).sum::<f64>();
        let cost = [terms, running * steps].into_iter().find(|&cost| cost > 0.0).unwrap_or(1.0);
        // A capacity may stand for "no limit", and must stay finite.
        let flows = |values: &[f64]| values.iter().map(|value| rounded((value / flow).min(1e200))).collect();
        let costs = |factors: &[f64], unit: f64| factors.iter().map(|factor| rounded(factor * unit / cost)).collect();
        let arc = |arc: &Arc| Arc {
            length: rounded(arc.length / dt),
            velocity: rounded(arc.length / dt) / rounded(arc.length / arc.velocity / dt),
            buffer: rounded(arc.buffer / parts),
            switching: arc
                .switching
                .map(|rules| Switching { running_cost: rounded(rules.running_cost * dt / cost), ..rules }),
            ..*arc
        };
        let source = |source: &Source| Source {
            vertex: source.vertex,
            lower: flows(&source.lower),
            upper: flows(&source.upper),
            total: source.total.map(|total| rounded(total / parts)),
        };
        let term = |term: &Tracking| Tracking {
            factor: rounded(term.factor * parts * flow / cost),
            arcs: term.arcs.clone(),
            demand: flows(&term.demand),
        };
        let problem = Problem {
            arcs: stated.arcs.iter().map(arc).collect(),
            capacity: flows(&stated.capacity),
            sources: stated.sources.iter().map(source).collect(),
            objective: Objective {
                inventory: rounded(objective.inventory * held / cost),
                squared_inventory: rounded(objective.squared_inventory * held / cost * held),
                uniform: costs(&objective.uniform, parts),
                harmonic: costs(&objective.harmonic, *flow),
                tracking: objective.tracking.iter().map(term).collect(),
            },
            epsilon: rounded(stated.epsilon / dt),
            dt: 1.0,
            flow: 1.0,
            ..*stated
        };
        if cost.is_normal() && problem.check().is_ok() { Ok(Self { problem, cost }) } else { Err(Error::Overflow) }
    }
}

/// Carries a plan from one problem over to the same in other units. Only its inflows have a unit.
pub fn convert_plan(plan: &mut Plan, from: &Problem, to: &Problem) {
    for (rates, source) in plan.inflow.iter_mut().zip(&to.sources) {
        let limits = source.lower.iter().zip(&source.upper);
        rates
            .iter_mut()
            .zip(limits)
            .for_each(|(rate, (&lower, &upper))| *rate = (*rate / from.flow * to.flow).clamp(lower, upper));
    }
}
