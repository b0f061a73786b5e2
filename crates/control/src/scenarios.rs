//! One problem for [`netpde_model::Scenarios`], from that of each.

use crate::problem::{Constraint, Problem, Sensor, Term, Variable};

impl Problem {
    /// The controls' costs and rules are the first problem's. Sensors and penalties count by probability.
    ///
    /// It also tells where each constraint came from: its scenario, and its place in that one's list.
    pub fn over_scenarios(scenarios: &[(&Self, f64)], stride: usize) -> (Self, Vec<(usize, usize)>) {
        let (mut sensors, mut constraints, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for (s, &(problem, probability)) in scenarios.iter().enumerate() {
            let first = (s * stride) as u32;
            sensors.extend(problem.sensors.iter().filter(|_| probability > 0.0).map(|sensor| Sensor {
                probe: first + sensor.probe,
                weight: sensor.weight.map(|weight| probability * weight),
                target: sensor.target.clone(),
            }));
            let moved = |&term: &Term| match term.variable {
                Variable::State(probe) => Term { variable: Variable::State(first + probe), ..term },
                Variable::Control(_) => term,
            };
            for (j, own) in problem.constraints.iter().enumerate().filter(|(_, own)| s == 0 || own.reads_state()) {
                let penalty = if own.penalty.is_finite() { probability * own.penalty } else { own.penalty };
                if penalty > 0.0 {
                    constraints.push(Constraint {
                        terms: own.terms.iter().map(moved).collect(),
                        penalty,
                        ..own.clone()
                    });
                    places.push((s, j));
                }
            }
        }
        (Self { sensors: sensors.into(), constraints: constraints.into(), ..scenarios[0].0.clone() }, places)
    }
}
