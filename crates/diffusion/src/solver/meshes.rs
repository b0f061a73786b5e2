//! The factorised meshes of a problem.
//!
//! One rule says what keeps a factorisation: it lasts while the operator and the mesh stay the same. A solver has one
//! operator, so only new data or a new method can end it, by calling for another default mesh.

use super::level::Level;
use super::plant::Plant;
use super::reference::Reference;
use crate::model::{Error, Problem};
use crate::space::choice::{Choice, Purpose, Refinement, choose};
use crate::space::{Forcing, Network};
use netpde_control::{Optimiser, Surrogates};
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
    components: Rc<[u32]>,
    choice: Option<Choice>,
    /// What `choice` was made for. `None` once the data have changed.
    purpose: Option<Purpose>,
    /// The latest in use is last.
    entries: Vec<Entry>,
    surrogates: Surrogates,
}

fn at_rest(problem: Problem) -> Reference {
    Reference::at_rest(problem.data.rest, problem.operator.domain.vertices)
}

impl Meshes {
    pub fn new(components: Vec<u32>) -> Self {
        Self {
            components: components.into(),
            choice: None,
            purpose: None,
            entries: Vec::new(),
            surrogates: Surrogates::ALL,
        }
    }

    pub fn allow(&mut self, surrogates: Surrogates) {
        (self.surrogates, self.entries) = (surrogates, Vec::new());
    }

    pub fn note_new_data(&mut self) {
        self.purpose = None;
        self.entries.iter_mut().for_each(|entry| entry.loaded = false);
    }

    /// Makes the choice current, and tells how its mesh may be refined.
    pub fn choose(&mut self, problem: Problem, purpose: Purpose) -> Result<Option<Refinement>, Error> {
        if self.purpose != Some(purpose) {
            let choice = choose(problem, purpose)?;
            if self.choice.as_ref().is_none_or(|old| old.mesh != choice.mesh) {
                self.entries.clear();
            }
            (self.choice, self.purpose) = (Some(choice), Some(purpose));
        }
        Ok(self.choice.as_ref().and_then(|choice| choice.refinement))
    }

    /// The level that splits each element of the chosen mesh into `parts`.
    pub fn level(&mut self, problem: Problem, parts: u32) -> Result<&mut Level, Error> {
        let known = self.entries.iter().position(|entry| entry.parts == parts);
        let entry = match known {
            Some(i) => self.entries.remove(i),
            None => self.factorise(problem, parts)?,
        };
        self.entries.push(entry);
        let last = self.entries.len() - 1;
        let Entry { level, loaded, .. } = &mut self.entries[last];
        if !*loaded {
            let forcing = Forcing::new(problem, &level.plant().network.mesh)?;
            let plant = level.optimiser.change_data();
            plant.load(forcing.into(), at_rest(problem));
            *loaded = true;
        }
        Ok(level)
    }

    fn factorise(&mut self, problem: Problem, parts: u32) -> Result<Entry, Error> {
        let reference = self.latest().map(|level| level.plant().reference.clone()).unwrap_or_else(|_| at_rest(problem));
        self.entries
            .retain(|entry| entry.level.plant().network.nodes() * problem.operator.domain.steps() <= KEPT_UNKNOWNS);
        let chosen = &self.choice.as_ref().ok_or(Error::Invalid("mesh"))?.mesh;
        let network = Network::new(problem, if parts == 1 { chosen.clone() } else { Rc::new(chosen.split(parts)) })?;
        let forcing = Forcing::new(problem, &network.mesh)?;
        let mut optimiser =
            Optimiser::new(Plant::new(network, forcing.into(), self.components.clone(), reference, problem.functions)?);
        optimiser.erased().allow(self.surrogates);
        Ok(Entry { parts, level: Level { optimiser }, loaded: true })
    }

    /// The level that was used last.
    pub fn latest(&mut self) -> Result<&mut Level, Error> {
        self.entries.last_mut().filter(|entry| entry.loaded).map(|entry| &mut entry.level).ok_or(Error::Invalid("mesh"))
    }
}
