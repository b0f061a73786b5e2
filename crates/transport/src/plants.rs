//! The plants of all scenarios under one optimiser, and the prices of their doses.

use crate::model::{Data, Dosing, Error, Network};
use crate::plant::Plant;
use crate::recording::Recording;
use crate::series::Series;
use netpde_control::{self as control, CostSeries, Nonlinear, Optimiser, Problem};
use netpde_linalg::vector::{axpy, dot};
use netpde_model::{AdjointSource, Linearisation, Scenarios};
use std::rc::Rc;

/// One of the problems that share the doses.
pub struct Scenario {
    /// It has as many vertices and controls as the others, and the same steps.
    pub network: Network,
    /// The rest of it.
    pub data: Data,
    /// That of its costs.
    pub probability: f64,
}

type Member = netpde_model::Scenario<Plant>;

pub(crate) struct Plants {
    pub optimiser: Optimiser<Scenarios<Plant>>,
    /// Whether the concentrations are affine in the doses.
    pub is_linear: bool,
    /// The doses at which the tangents were recorded, unless the data have changed since.
    tangent_at: Option<Vec<f64>>,
}

/// Whether all that is not affine lies where no dose arrives, as a set-point at the works does.
fn is_linear(Plant { network, data, recording, .. }: &Plant) -> Result<bool, Error> {
    if network.is_affine() || network.doses_by(Dosing::SetPoint) || !network.kinetics.is_affine() {
        return Ok(network.is_affine());
    }
    let mut open = Plant::new(network.clone(), data.clone(), Recording::affine(network)?);
    open.product(&vec![1.0; recording.doses.len()], &[]);
    let is_reached = |place: u32| (0..network.steps).any(|step| open.value(step, place) != 0.0);
    Ok(!recording.layout.set_points.iter().any(|own| is_reached(own.before)))
}

impl Plants {
    /// Scenarios with equal affine networks share one recording.
    pub fn new(scenarios: Vec<Scenario>) -> Result<Self, Error> {
        let sizes = |own: &Scenario| (own.network.vertices, own.network.controls.len(), own.network.steps);
        if scenarios.is_empty() || scenarios.iter().any(|own| sizes(own) != sizes(&scenarios[0])) {
            return Err(Error::Invalid("scenarios"));
        }
        let first_like = |(s, own): (usize, &Scenario)| {
            scenarios[..s].iter().position(|other| own.network.is_affine() && other.network == own.network)
        };
        let (leaders, (stride, controls, steps)): (Vec<_>, _) =
            (scenarios.iter().enumerate().map(first_like).collect(), sizes(&scenarios[0]));
        let (mut members, mut are_linear) = (Vec::<Member>::new(), true);
        let are_affine = scenarios.iter().all(|own| own.network.is_affine());
        let zeros = if are_affine { Vec::new() } else { vec![0.0; controls * steps] };
        for (s, (Scenario { network, data, probability }, leader)) in scenarios.into_iter().zip(leaders).enumerate() {
            let plant = network.check().and_then(|()| data.check(&network)).and_then(|()| match leader {
                Some(leader) => {
                    let mut plant = members[leader].plant.clone();
                    plant.load(data.into());
                    Ok(plant)
                }
                None => Plant::at(network.into(), data.into(), &zeros),
            });
            let mut plant = plant.map_err(|error| if s == 0 { error } else { Error::InScenario(s, error.into()) })?;
            are_linear &= is_linear(&plant)?;
            if let Some(network) = Rc::get_mut(&mut plant.network).filter(|_| are_affine) {
                network.flows = Series::default();
            }
            members.push(Member { plant, probability, leader: leader.unwrap_or(s) });
        }
        let optimiser = Optimiser::new(Scenarios::new(members, stride));
        Ok(Self { optimiser, is_linear: are_linear, tangent_at: Some(zeros) })
    }

    pub fn members(&self) -> &[Member] {
        self.optimiser.plant().members()
    }

    /// That of the first scenario.
    pub fn network(&self) -> &Network {
        &self.members()[0].plant.network
    }

    pub fn set_data(&mut self, scenario: usize, data: Data) -> Result<(), Error> {
        let plant = self.optimiser.change_data().plants_mut().nth(scenario).ok_or(Error::Invalid("scenarios"))?;
        data.check(&plant.network)?;
        plant.load(data.into());
        self.tangent_at.take_if(|_| !plant.network.is_affine());
        Ok(())
    }

    /// Makes each plant's state for the doses `u` the true one.
    pub fn record_at(&mut self, u: &[f64]) -> Result<(), Error> {
        if self.tangent_at.as_ref().is_some_and(|known| self.is_linear || known == u) {
            return Ok(());
        }
        let again = |Member { plant, probability, leader }: &Member| {
            let plant = match plant.network.is_affine() {
                true => plant.clone(),
                false => Plant::at(plant.network.clone(), plant.data.clone(), u)?,
            };
            Ok(Member { plant, probability: *probability, leader: *leader })
        };
        let members = self.members().iter().map(again).collect::<Result<_, Error>>()?;
        self.optimiser = Optimiser::new(Scenarios::new(members, self.network().vertices));
        self.tangent_at = Some(u.to_vec());
        Ok(())
    }

    /// A price is that of a gram. This gives the problem whose prices are those of the controls' own units, and the
    /// constant that its cost lacks. Both hold near the doses `u`, which must have been recorded.
    pub fn priced(&mut self, problem: &Problem, u: &[f64]) -> (Problem, f64) {
        let (count, steps) = (problem.controls.len(), self.network().steps);
        if self.network().controls.iter().all(|own| own.dosing == Dosing::Mass) {
            return (problem.clone(), 0.0);
        }
        let per_gram: Vec<f64> = (0..count * steps).map(|i| problem.cost_at(i % count, i / count).price).collect();
        let (mut prices, mut constant) = (vec![0.0; count * steps], 0.0);
        let probabilities: Vec<f64> = self.members().iter().map(|member| member.probability).collect();
        for (plant, probability) in self.optimiser.spoil_state().plants_mut().zip(probabilities) {
            let slopes = slopes_of_price(plant, &per_gram);
            if plant.network.doses_by(Dosing::SetPoint) {
                constant += probability * (dot(&per_gram, &plant.mass_flows(u)) - dot(&slopes, u));
            }
            axpy(probability, &slopes, &mut prices);
        }
        let series = |c: usize| CostSeries {
            price: prices[c..].iter().step_by(count).copied().collect::<Vec<_>>().into(),
            ..problem.series_of(c)
        };
        (Problem { series: (0..count).map(series).collect(), ..problem.clone() }, constant)
    }
}

/// The derivative of Σ price·mass flow by the doses. What a set-point adds depends on all that is dosed upstream.
fn slopes_of_price(plant: &mut Plant, per_gram: &[f64]) -> Vec<f64> {
    let (network, count) = (plant.network.clone(), plant.network.controls.len());
    let per_concentration = |c: usize, step: usize| per_gram[step * count + c] * plant.flow_at(c, step);
    let direct = |i: usize| match network.controls[i % count].dosing {
        Dosing::Mass => per_gram[i],
        Dosing::FlowPaced => per_concentration(i % count, i / count),
        Dosing::SetPoint => 0.0,
    };
    let mut slopes: Vec<f64> = (0..per_gram.len()).map(direct).collect();
    let probes: Vec<u32> = plant.controlled_set_points().flat_map(|(_, own)| [own.after, own.before]).collect();
    if !probes.is_empty() {
        let mut values = Vec::with_capacity(probes.len() * network.steps);
        for step in 0..network.steps {
            for (c, _) in plant.controlled_set_points() {
                let weight = plant.recording.doses[step * count + c].1 * per_concentration(c, step);
                values.extend([weight, -weight]);
            }
        }
        axpy(1.0, &plant.transpose_product(AdjointSource { probes: &probes, values: &values }), &mut slopes);
    }
    slopes
}

impl Nonlinear for Plants {
    fn linearise(&mut self, problem: &Problem, u: &[f64]) -> Result<(Problem, f64), control::Error> {
        // The flows were checked when they were first recorded.
        self.record_at(u).map_err(|_| control::Error::Invalid("flows"))?;
        Ok(self.priced(problem, u))
    }

    fn tangent(&mut self) -> &mut Optimiser<dyn netpde_model::Plant + '_> {
        self.optimiser.erased()
    }
}
