//! A diffusion problem as it crosses the boundary, in the two parts that a session keeps.

use crate::failure::FieldName;
use crate::{Failure, Floats, Indices};
use netpde_diffusion as core;
use netpde_formula::{Formula, Instruction};
use serde::{Deserialize, Serialize};
use std::rc::Rc;
use tsify::Tsify;

/// Samples on each edge, frame after frame. Without offsets, all edges share them.
#[derive(Clone, Serialize, Deserialize, Tsify)]
pub(crate) struct Samples {
    values: Floats,
    offsets: Indices,
    frames: usize,
}

/// A formula, or the number of a function that the host samples.
#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
enum Rule {
    Formula(Vec<Instruction>),
    Function(u32),
}

/// The polylines of the edges whose formula uses coordinates. `shares` tell how much of its line lies before a point.
#[derive(Clone, Deserialize, Tsify)]
struct Lines {
    offsets: Indices,
    shares: Floats,
    x: Floats,
    y: Floats,
}

#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
struct Rules {
    list: Vec<Rule>,
    /// For each edge, 0 for its samples or else 1 + its place in the list. If it is empty, the first holds everywhere.
    by_edge: Indices,
    #[tsify(optional)]
    lines: Option<Lines>,
}

/// `value` holds where there are neither samples nor rules.
#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
struct Field {
    value: f64,
    #[tsify(optional)]
    samples: Option<Samples>,
    #[tsify(optional)]
    rules: Option<Rules>,
    /// Whether the samples came with the reply that gave the mesh.
    #[tsify(optional)]
    on_mesh: Option<bool>,
}

/// The edges with unequal elements: their nodes and widths as shares of the edge, edge after edge.
#[derive(Clone, Serialize, Deserialize, Tsify)]
struct Gradings {
    edges: Indices,
    positions: Floats,
    widths: Floats,
}

/// The exact solution has no intervals.
#[derive(Clone, Default, Serialize, Deserialize, Tsify)]
pub(crate) struct Mesh {
    intervals: Indices,
    graded: Option<Gradings>,
}

#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
enum MeshChoice {
    Default,
    Exact,
    Intervals(f64),
    MaxStep(f64),
    Given(Mesh),
}

#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
struct Time {
    horizon: f64,
    steps: usize,
    second_order: bool,
    periodic: bool,
}

/// The vertices with terms of their own.
#[derive(Clone, Deserialize, Tsify)]
struct Lumps {
    vertices: Indices,
    storage: Floats,
    reaction: Floats,
}

/// All that a factorisation depends on.
#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Operator {
    vertices: usize,
    tail: Indices,
    head: Indices,
    length: Floats,
    controls: Indices,
    /// For each control, 1 if it is a flux.
    injects: Indices,
    fixed: Indices,
    #[tsify(optional)]
    lumps: Option<Lumps>,
    #[tsify(optional)]
    time: Option<Time>,
    diffusion: Field,
    reaction: Field,
    storage: Field,
    weight: Field,
    mesh: MeshChoice,
    most_unknowns: f64,
}

/// What may change without factorising again.
#[derive(Clone, Deserialize, Tsify)]
#[serde(rename_all = "camelCase")]
pub struct Data {
    source: Field,
    target: Field,
    initial: Field,
    /// One factor a step. It is 1 where it is absent.
    #[tsify(optional)]
    source_schedule: Option<Floats>,
    #[tsify(optional)]
    target_schedule: Option<Floats>,
    /// Once, or step after step.
    fixed_values: Floats,
    #[tsify(optional)]
    lumped_sources: Option<Floats>,
    /// The vertices whose lumped source changes, each with one value a step.
    #[tsify(optional)]
    lumped_series: Option<Vec<(u32, Floats)>>,
    rest: f64,
}

/// Problems that share their controls, each with its probability.
#[derive(Deserialize, Tsify)]
pub struct Scenarios(Vec<(Operator, Data, f64)>);

pub(super) const FIELD_NAMES: [FieldName; 7] = [
    FieldName::Diffusion,
    FieldName::Reaction,
    FieldName::Storage,
    FieldName::Weight,
    FieldName::Source,
    FieldName::Target,
    FieldName::Initial,
];

impl From<core::Error> for Failure {
    fn from(error: core::Error) -> Self {
        let name = |field: core::FieldName| FIELD_NAMES[field as usize];
        match error {
            core::Error::OutOfRange { field, edge, value } => Self::OutOfRange { field: name(field), edge, value },
            core::Error::Varies { field, edge } => Self::Varies { field: name(field), edge },
            core::Error::TooLarge { field, count } => Self::TooLarge { field: field.map(name), count },
            core::Error::Unanchored { vertex } => Self::Unanchored { vertex },
            core::Error::Overflow => Self::Overflow,
            core::Error::NotForSaddle(field) => Self::NotForSaddle { field: name(field) },
            core::Error::FewerModes(count) => Self::FewerModes { count },
            core::Error::TooManyModes => Self::TooManyModes,
            core::Error::Optimiser(error) => error.into(),
            core::Error::InScenario(scenario, cause) => Self::from(*cause).within(scenario),
            core::Error::Invalid(_) | core::Error::NeedsMesh | core::Error::Abandoned => Self::invalid(error),
        }
    }
}

impl From<&core::Samples> for Samples {
    fn from(samples: &core::Samples) -> Self {
        Self {
            values: Floats(samples.values.clone()),
            offsets: Indices(samples.offsets.clone()),
            frames: samples.frames,
        }
    }
}

impl TryFrom<Field> for core::Field {
    type Error = Failure;

    fn try_from(Field { value, samples, rules, on_mesh }: Field) -> Result<Self, Failure> {
        let given =
            |Samples { values, offsets, frames }| core::Samples { values: values.0, offsets: offsets.0, frames };
        let mut field = Self::from(samples.map_or_else(|| core::Samples::uniform(value), given));
        field.on_mesh = on_mesh == Some(true);
        let Some(Rules { list, by_edge, lines }) = rules else { return Ok(field) };
        let rule = |rule| match rule {
            Rule::Formula(instructions) => Formula::new(instructions).map(core::Rule::Formula),
            Rule::Function(function) => Some(core::Rule::Function(function)),
        };
        field.rules = list
            .into_iter()
            .map(rule)
            .collect::<Option<_>>()
            .ok_or_else(|| Failure::invalid("a formula is out of order"))?;
        field.rule_of = by_edge.0;
        if let Some(Lines { offsets, shares, x, y }) = lines {
            field.lines = core::Lines { offsets: offsets.0, shares: shares.0, coordinates: [x.0, y.0] };
        }
        Ok(field)
    }
}

impl From<&core::Mesh> for Mesh {
    fn from(mesh: &core::Mesh) -> Self {
        let graded = (!mesh.gradings.is_empty()).then(|| {
            let edges = (0..).zip(&mesh.gradings).filter(|(_, grading)| grading.is_some()).map(|(e, _)| e).collect();
            let joined = |part: fn(&core::Grading) -> &[f64]| {
                Floats(mesh.gradings.iter().flatten().map(|own| part(own)).collect::<Vec<_>>().concat())
            };
            Gradings {
                edges: Indices(edges),
                positions: joined(|own| &own.positions),
                widths: joined(|own| &own.widths),
            }
        });
        Self { intervals: Indices(mesh.intervals.clone()), graded }
    }
}

impl Mesh {
    fn into_core(self) -> Option<core::Mesh> {
        let mut mesh = core::Mesh { intervals: self.intervals.0, gradings: Vec::new() };
        if let Some(Gradings { edges, positions, widths }) = self.graded {
            let (mut positions, mut widths) = (&positions.0[..], &widths.0[..]);
            mesh.gradings.resize(mesh.intervals.len(), None);
            for e in edges.0 {
                let n = *mesh.intervals.get(e as usize)? as usize;
                let grading = core::Grading {
                    positions: positions.split_off(..=n)?.to_vec(),
                    widths: widths.split_off(..n)?.to_vec(),
                };
                mesh.gradings[e as usize] = Some(Rc::new(grading));
            }
        }
        Some(mesh)
    }
}

impl TryFrom<Operator> for core::Operator {
    type Error = Failure;

    fn try_from(operator: Operator) -> Result<Self, Failure> {
        if cfg!(small_module) && operator.time.as_ref().is_some_and(|time| time.periodic) {
            return Err(Failure::NeedsCore);
        }
        let time = operator.time.map(|Time { horizon, steps, second_order, periodic }| core::Time {
            horizon,
            steps,
            second_order,
            periodic,
        });
        let lumps =
            operator.lumps.iter().flat_map(|own| own.vertices.0.iter().zip(&own.storage.0).zip(&own.reaction.0));
        let domain = core::Domain {
            vertices: operator.vertices,
            tail: operator.tail.0,
            head: operator.head.0,
            length: operator.length.0,
            controls: operator.controls.0,
            injects: operator.injects.0.iter().map(|&flag| flag != 0).collect(),
            lumps: lumps.map(|((&vertex, &storage), &reaction)| core::Lump { vertex, storage, reaction }).collect(),
            fixed: operator.fixed.0,
            time,
        };
        let mesh = match operator.mesh {
            MeshChoice::Default => core::MeshChoice::Default,
            MeshChoice::Exact => core::MeshChoice::Exact,
            MeshChoice::Intervals(count) => core::MeshChoice::Intervals(count),
            MeshChoice::MaxStep(step) => core::MeshChoice::MaxStep(step),
            MeshChoice::Given(mesh) => {
                core::MeshChoice::Given(mesh.into_core().ok_or(core::Error::Invalid("mesh"))?.into())
            }
        };
        Ok(Self {
            domain: domain.into(),
            diffusion: operator.diffusion.try_into()?,
            reaction: operator.reaction.try_into()?,
            storage: operator.storage.try_into()?,
            weight: operator.weight.try_into()?,
            mesh,
            most_unknowns: operator.most_unknowns,
        })
    }
}

/// The host tells the functions of scenarios apart by their numbers, which go on from one to the next.
fn renumber<const COUNT: usize>(fields: [&mut Field; COUNT], scenario: usize) {
    for rule in fields
        .into_iter()
        .filter(|_| !cfg!(small_module))
        .flat_map(|field| &mut field.rules)
        .flat_map(|rules| &mut rules.list)
    {
        if let Rule::Function(number) = rule {
            *number += (scenario * FIELD_NAMES.len()) as u32;
        }
    }
}

impl Scenarios {
    pub(super) fn into_core(self) -> Result<Vec<core::Scenario>, Failure> {
        let convert = |(s, (mut operator, data, probability)): (usize, (Operator, Data, f64))| {
            renumber([&mut operator.diffusion, &mut operator.reaction, &mut operator.storage, &mut operator.weight], s);
            let operator = core::Operator::try_from(operator)?;
            Ok(core::Scenario { data: data.into_core(operator.domain.steps(), s)?, operator, probability })
        };
        self.0.into_iter().enumerate().map(convert).collect()
    }
}

impl Data {
    pub(super) fn into_core(mut self, steps: usize, scenario: usize) -> Result<core::Data, Failure> {
        renumber([&mut self.source, &mut self.target, &mut self.initial], scenario);
        let schedule = |given: Option<Floats>| given.map_or_else(|| vec![1.0; steps], |factors| factors.0);
        Ok(core::Data {
            source: self.source.try_into()?,
            target: self.target.try_into()?,
            initial: self.initial.try_into()?,
            source_schedule: schedule(self.source_schedule),
            target_schedule: schedule(self.target_schedule),
            fixed_values: self.fixed_values.0,
            lumped_sources: self.lumped_sources.unwrap_or_default().0,
            lumped_series: self.lumped_series.into_iter().flatten().map(|(v, values)| (v, values.0)).collect(),
            rest: self.rest,
        })
    }
}
