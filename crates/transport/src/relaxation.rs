//! A proof that no set-points keep the bounds.
//!
//! Whatever a set-point does, a paced booster can do with a dose of its own in each step. That problem is linear, and has
//! every true state among its own. So its Farkas certificate holds for the set-points too.

use crate::model::{Booster, Dosing, Error, Network};
use crate::plant::Plant;
use crate::plants::Plants;
use crate::recording::Recording;
use netpde_common::budget::Budget;
use netpde_control::{
    self as control, Constraint, ControlCost, CostSeries, Farkas, Optimiser, Options, Problem, Term, Variable,
};
use netpde_model::{Model, Scenario, Scenarios};

const ITERATIONS: usize = 10_000;

/// The certificate of the first scenario that has one.
pub(crate) fn disprove(
    plants: &Plants,
    problem: &Problem,
    options: Options,
    budget: &mut Budget,
) -> Result<Option<Farkas>, Error> {
    for (s, member) in plants.members().iter().enumerate() {
        if budget.spent() {
            break;
        }
        let (plant, relaxed) = relax(&member.plant, problem, s)?;
        let alone = Scenarios::new(vec![Scenario { plant, probability: 1.0, leader: 0 }], plants.network().vertices);
        let options = Options { start: None, needs_controls: false, ..options };
        match budget
            .aside(ITERATIONS, 1.0, |budget| Optimiser::new(alone).erased().minimise(&relaxed, options, None, budget))
        {
            Ok(control::Solution { farkas: Some(mut farkas), .. }) => {
                // That a set-point cannot lower the water is none of the user's bounds.
                farkas.controls.retain(|&(c, side, _)| {
                    plants
                        .network()
                        .controls
                        .get(c)
                        .is_some_and(|own| own.dosing != Dosing::SetPoint || side == control::Side::Upper)
                });
                return Ok(Some(Farkas { has_least_miss: true, ..farkas }));
            }
            Ok(_) | Err(control::Error::TooLarge(_)) => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(None)
}

/// It has the hard bounds on the state of scenario `s` in their places, and a control for each given set-point too.
fn relax(Plant { network, data, .. }: &Plant, problem: &Problem, s: usize) -> Result<(Plant, Problem), Error> {
    let given = network.set_points.iter().map(|own| Booster { vertex: own.0, dosing: Dosing::SetPoint });
    let controls: Vec<Booster> = network.controls.iter().copied().chain(given).collect();
    let (count, steps, listed) = (controls.len(), network.steps, network.controls.len());
    let paced = Network { controls, set_points: Vec::new(), ..Network::clone(network) };
    let recording = Recording::affine(&paced)?;
    let mut plant = Plant::new(paced.into(), data.clone(), recording);

    let is_set_point = |c: usize| c >= listed || network.controls[c].dosing == Dosing::SetPoint;
    let least = |i: usize| if is_set_point(i % count) { 0.0 } else { problem.cost_at(i % count, i / count).lower };
    let least: Vec<f64> = (0..count * steps).map(least).collect();
    let has_least = least.iter().all(|dose| dose.is_finite());
    plant.simulate(&least);
    let mut series: Vec<CostSeries> = (0..listed).map(|c| problem.series_of(c)).collect();
    series.resize(count, ControlCost::plain(0.0).into());
    for (c, own) in plant.controlled_set_points() {
        let most = |step: usize| match c.checked_sub(listed) {
            _ if !has_least => f64::INFINITY,
            Some(i) => network.mean(&network.set_points[i].1, step) - plant.value(step, own.before),
            None => problem.cost_at(c, step).upper - plant.value(step, own.before),
        };
        (series[c].lower, series[c].upper) =
            (0.0.into(), (0..steps).map(|step| most(step).max(0.0)).collect::<Vec<_>>().into());
    }
    series.iter_mut().for_each(|own| (own.nominal, own.price) = (0.0.into(), f64::from(has_least).into()));

    let probes = (s * network.vertices) as u32..((s + 1) * network.vertices) as u32;
    let moved = |term: &Term| match term.variable {
        Variable::State(probe) if probes.contains(&probe) => {
            Some(Term { variable: Variable::State(probe - probes.start), ..*term })
        }
        _ => None,
    };
    let kept = |own: &Constraint| match own.terms.iter().map(moved).collect::<Option<Vec<_>>>() {
        Some(terms) if own.penalty.is_infinite() => Constraint { terms, ..own.clone() },
        _ => Constraint::on_state(0, [f64::NEG_INFINITY, f64::INFINITY], 0..0),
    };
    let constraints = problem.constraints.iter().map(kept).collect();
    Ok((plant, Problem { series, constraints, ..Problem::of(vec![ControlCost::plain(0.0); count]) }))
}
