//! The factorised meshes of a problem. Each scenario has its own, and all are refined together.
//!
//! One rule says what keeps a factorisation: it lasts while the operator and the mesh stay the same. A solver keeps its
//! operators, so only new data or a new method can end it, by calling for another default mesh.

use super::Scenario;
use super::level::{Discretised, Level};
use super::reference::Reference;
use crate::model::{Error, Functions, Problem};
use crate::space::choice::{Choice, Purpose, Refinement, choose};
use crate::space::{Forcing, Network};
use netpde_control::Surrogates;
use std::rc::Rc;

/// A level with more unknowns than this is dropped as soon as another is needed.
const KEPT_UNKNOWNS: usize = 1 << 22;

struct Entry {
    /// Into how many parts it splits each element of the chosen mesh.
    parts: u32,
    level: Level,
    /// Whether it holds the present data.
    loaded: bool,
}

pub(super) struct Meshes {
    /// There is at least one.
    pub scenarios: Vec<Scenario>,
    choices: Vec<Choice>,
    /// What `choices` were made for. `None` once the data have changed.
    purpose: Option<Purpose>,
    /// The latest in use is last.
    entries: Vec<Entry>,
    surrogates: Surrogates,
}

fn at_rest(problem: Problem) -> Reference {
    Reference::at_rest(problem.data.rest, problem.operator.domain.vertices)
}

impl Meshes {
    pub fn new(scenarios: Vec<Scenario>) -> Self {
        Self { scenarios, choices: Vec::new(), purpose: None, entries: Vec::new(), surrogates: Surrogates::ALL }
    }

    pub fn allow(&mut self, surrogates: Surrogates) {
        (self.surrogates, self.entries) = (surrogates, Vec::new());
    }

    pub fn note_new_data(&mut self) {
        self.purpose = None;
        self.entries.iter_mut().for_each(|entry| entry.loaded = false);
    }

    /// Makes the choice current, and tells how its meshes may be refined.
    pub fn choose(&mut self, purpose: Purpose, functions: &dyn Functions) -> Result<Option<Refinement>, Error> {
        if self.purpose != Some(purpose) {
            let (mut choices, mut count) = (Vec::new(), 0.0);
            for (s, scenario @ Scenario { operator, .. }) in self.scenarios.iter().enumerate() {
                let choice =
                    choose(scenario.problem(functions), purpose, self.scenarios.len()).map_err(Error::within(s))?;
                count +=
                    (operator.domain.vertices + choice.mesh.interior_nodes()) as f64 * operator.domain.steps() as f64;
                if self.choices.get(s).is_none_or(|old| old.mesh != choice.mesh) {
                    self.entries.clear();
                }
                choices.push(choice);
            }
            if choices.len() > 1 && count > self.scenarios[0].operator.most_unknowns {
                return Err(Error::TooLarge { field: None, count });
            }
            (self.choices, self.purpose) = (choices, Some(purpose));
        }
        let both = |a: Refinement, b: Refinement| Refinement {
            most_parts: a.most_parts.min(b.most_parts),
            resolved: a.resolved && b.resolved,
        };
        Ok(self.choices.iter().filter_map(|choice| choice.refinement).reduce(both))
    }

    /// Those whose choice is the exact solution.
    pub fn exact_scenarios(&self) -> impl Iterator<Item = &Scenario> {
        self.scenarios.iter().zip(&self.choices).filter(|own| own.1.mesh.is_exact()).map(|own| own.0)
    }

    /// The level that splits each element of the default meshes into `parts`.
    pub fn level(&mut self, parts: u32, functions: &dyn Functions) -> Result<&mut Level, Error> {
        let known = self.entries.iter().position(|entry| entry.parts == parts);
        let entry = match known {
            Some(i) => self.entries.remove(i),
            None => self.factorise(parts, functions)?,
        };
        self.entries.push(entry);
        let last = self.entries.len() - 1;
        let Entry { level, loaded, .. } = &mut self.entries[last];
        if !*loaded {
            for (s, plant) in level.optimiser.change_data().plants_mut().enumerate() {
                let problem = self.scenarios[s].problem(functions);
                plant.load(
                    Forcing::new(problem, &plant.network.mesh).map_err(Error::within(s))?.into(),
                    at_rest(problem),
                );
            }
            *loaded = true;
        }
        Ok(level)
    }

    fn factorise(&mut self, parts: u32, functions: &dyn Functions) -> Result<Entry, Error> {
        let (latest, mut all) = (self.entries.last().filter(|entry| entry.loaded), Vec::new());
        let known = |s: usize| latest.map(|entry| &entry.level.scenarios()[s].plant);
        for (s, (scenario, Choice { mesh, refinement })) in self.scenarios.iter().zip(&self.choices).enumerate() {
            let problem = scenario.problem(functions);
            let mesh = if parts == 1 || refinement.is_none() { mesh.clone() } else { Rc::new(mesh.split(parts)) };
            let network = Network::new(problem, mesh).map_err(Error::within(s))?;
            all.push(Discretised {
                forcing: Forcing::new(problem, &network.mesh).map_err(Error::within(s))?.into(),
                components: known(s)
                    .map_or_else(|| network.domain.components().into(), |plant| plant.components.clone()),
                reference: known(s).map_or_else(|| at_rest(problem), |plant| plant.reference.clone()),
                probability: scenario.probability,
                network,
            });
        }
        let unknowns = |network: &Network| network.nodes() * network.domain.steps();
        self.entries.retain(|entry| unknowns(&entry.level.plant().network) * all.len() <= KEPT_UNKNOWNS);
        let mut level = Level::new(all, functions)?;
        level.optimiser.erased().allow(self.surrogates);
        Ok(Entry { parts, level, loaded: true })
    }

    /// The level that was used last.
    pub fn latest(&mut self) -> Result<&mut Level, Error> {
        self.entries.last_mut().filter(|entry| entry.loaded).map(|entry| &mut entry.level).ok_or(Error::Invalid("mesh"))
    }
}
