//! What the start, the given sources and the doses add to the slots.

use crate::layout::{Layout, Role, Setter};
use crate::model::{Data, Dosing, Network, SourceKind};

/// A slot, with what is added to it or with what one unit of a dose adds.
pub(crate) type Addition = (usize, f64);

/// How the water of one step takes up what is added at each vertex.
#[derive(Clone, Copy)]
pub(crate) struct Uptake<'a> {
    /// One over the mean flow, or 0 without any.
    pub dilutions: &'a [f64],
    /// The vertices where water passes for only a part of the step, with that share.
    pub partial: &'a [(u32, f64)],
}

impl Uptake<'_> {
    /// The share of a mass flow that is not lost.
    pub fn share(self, vertex: usize) -> f64 {
        let whole = f64::from(self.dilutions[vertex] > 0.0);
        self.partial.binary_search_by_key(&(vertex as u32), |own| own.0).map_or(whole, |i| self.partial[i].1)
    }

    /// The concentration that a mass flow of 1 adds.
    fn of_mass(self, vertex: usize) -> f64 {
        self.share(vertex) * self.dilutions[vertex]
    }
}

/// Goes through the steps in order.
pub(crate) struct Sources<'a> {
    network: &'a Network,
    layout: &'a Layout,
    data: &'a Data,
    demands: Vec<f64>,
    /// For each source, the concentration that it last gave its reservoir.
    supplied: Vec<f64>,
}

impl<'a> Sources<'a> {
    pub fn new(network: &'a Network, layout: &'a Layout, data: &'a Data) -> Self {
        let supplied = data.sources.iter().map(|source| data.initial[source.vertex as usize]).collect();
        Self { network, layout, data, demands: vec![0.0; network.consumers.len()], supplied }
    }

    /// With `has_constants`, some terms are multiples of the slot that holds 1.
    pub fn at_start(&self, has_constants: bool) -> Vec<Addition> {
        let unit = has_constants.then_some((self.layout.unit() as usize, 1.0));
        self.data.initial.iter().copied().enumerate().chain(unit).collect()
    }

    pub fn add_step(&mut self, step: usize, uptake @ Uptake { dilutions, .. }: Uptake, additions: &mut Vec<Addition>) {
        let Self { network, layout, data, demands, supplied } = self;
        network.over_step(&network.demands, step, demands);
        for (source, supplied) in data.sources.iter().zip(supplied) {
            let (v, value) = (source.vertex as usize, network.mean(&source.series, step));
            let added = match source.kind {
                SourceKind::Mass => uptake.of_mass(v) * value,
                SourceKind::Added => f64::from(dilutions[v] > 0.0 || layout.roles[v] == Role::Reservoir) * value,
                SourceKind::Inflow => {
                    let own = network.consumers.iter().position(|&consumer| consumer == source.vertex);
                    own.map_or(0.0, |i| dilutions[v] * (-demands[i]).max(0.0)) * value
                }
                SourceKind::Supply => {
                    *supplied = Some(uptake.of_mass(v) * value).filter(|&own| own != 0.0).unwrap_or(*supplied);
                    *supplied
                }
            };
            additions.push((layout.row(step) + layout.entries[v] as usize, added));
        }
    }
}

/// One for each control. A set-point acts like a paced dose here.
pub(crate) fn add_doses(network: &Network, layout: &Layout, step: usize, uptake: Uptake, doses: &mut Vec<Addition>) {
    let first = doses.len();
    doses.extend(network.controls.iter().map(|booster| {
        let (v, is_mass) = (booster.vertex as usize, booster.dosing == Dosing::Mass);
        (
            layout.row(step) + layout.entries[v] as usize,
            if is_mass { uptake.of_mass(v) } else { f64::from(uptake.dilutions[v] > 0.0) },
        )
    }));
    for set_point in &layout.set_points {
        if let Setter::Control(c) = set_point.setter {
            doses[first + c].0 = layout.row(step) + set_point.after as usize;
        }
    }
}
