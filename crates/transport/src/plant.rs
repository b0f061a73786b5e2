//! The recorded network with its data, as the optimiser sees it.

use crate::adjoint::Adjoint;
use crate::model::{Data, Error, Network, Series, SourceKind};
use crate::record::{Recording, Role, record};
use netpde_optimise::{Pulls, Response, Terms};

pub(crate) struct Plant {
    /// Without its flows, which only the recording needed.
    pub network: Network,
    recording: Recording,
    /// What the start and the sources put into the slots.
    given: Vec<(usize, f64)>,
    uses_magnitudes: bool,
    /// For each step and control, the slot that a dose enters and what one unit adds to it.
    pub doses: Vec<(usize, f64)>,
    zeros: Vec<f64>,
    y: Vec<f64>,
    /// Made when a gradient is first asked for.
    adjoint: Option<Adjoint>,
}

impl Plant {
    pub fn new(mut network: Network) -> Result<Self, Error> {
        let recording = record(&network)?;
        network.flows = Series::default();
        let dose = |step: usize, v: u32| {
            (
                (step + 1) * recording.width + recording.outlet(v),
                recording.dilutions[step * network.vertices + v as usize],
            )
        };
        Ok(Self {
            doses: (0..network.steps).flat_map(|step| network.controls.iter().map(move |&v| dose(step, v))).collect(),
            zeros: vec![0.0; network.controls.len()],
            y: vec![0.0; (network.steps + 1) * recording.width],
            adjoint: None,
            given: Vec::new(),
            uses_magnitudes: false,
            network,
            recording,
        })
    }

    pub fn load(&mut self, data: &Data) {
        let (Self { network, recording, .. }, mut demands) = (&*self, vec![0.0; self.network.consumers.len()]);
        let mut given: Vec<(usize, f64)> = data.initial.iter().copied().enumerate().collect();
        for step in 0..network.steps {
            network.over_step(&network.demands, step, &mut demands);
            for source in &data.sources {
                let (v, mut value) = (source.vertex as usize, [0.0]);
                network.over_step(&source.series, step, &mut value);
                let dilution = recording.dilutions[step * network.vertices + v];
                let factor = match source.kind {
                    SourceKind::Mass => dilution,
                    SourceKind::Added => f64::from(dilution > 0.0 || recording.roles[v] == Role::Reservoir),
                    SourceKind::Inflow => {
                        let own = network.consumers.iter().position(|&consumer| consumer == source.vertex);
                        own.map_or(0.0, |i| dilution * (-demands[i]).max(0.0))
                    }
                };
                given.push(((step + 1) * recording.width + recording.outlet(source.vertex), factor * value[0]));
            }
        }
        given.retain(|own| own.1 != 0.0);
        self.given = given;
    }

    /// The vertices' part of the last response, step after step.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.y.chunks_exact(self.recording.width).skip(1).map(|row| &row[..self.network.vertices])
    }
}

impl Response for Plant {
    fn steps(&self) -> usize {
        self.network.steps
    }

    fn origins(&self) -> &[f64] {
        &self.zeros
    }

    fn level(&self, _: u32) -> f64 {
        0.0
    }

    fn is_weighted(&self) -> bool {
        false
    }

    fn is_time_invariant(&self) -> bool {
        false
    }

    fn work(&self) -> f64 {
        2e-9 * self.recording.steps.iter().map(|step| step.terms() + 10).sum::<usize>() as f64
    }

    fn respond(&mut self, u: &[f64], terms: Terms) {
        self.y.fill(0.0);
        for &(slot, value) in self.given.iter().filter(|_| terms == Terms::All) {
            self.y[slot] += if self.uses_magnitudes { value.abs() } else { value };
        }
        self.doses.iter().zip(u).for_each(|(&(slot, effect), u)| self.y[slot] += effect * u);
        self.recording.steps.iter().for_each(|step| step.run(&mut self.y));
    }

    fn read(&self, points: &[u32], _: Terms) -> Vec<f64> {
        let mut readings = Vec::with_capacity(points.len() * self.network.steps);
        self.rows().for_each(|row| readings.extend(points.iter().map(|&v| row[v as usize])));
        readings
    }

    fn transpose(&mut self, _: Option<Terms>, pulls: Pulls, gradient: &mut [f64]) {
        let Self { recording, doses, y, adjoint, .. } = self;
        let adjoint =
            adjoint.get_or_insert_with(|| Adjoint::new(&recording.steps, y.len(), doses.iter().map(|dose| dose.0)));
        let steps = pulls.values.iter().rposition(|&pull| pull != 0.0).map_or(0, |last| last / pulls.points.len() + 1);
        for step in (0..steps).rev() {
            let own = pulls.points.iter().zip(&pulls.values[step * pulls.points.len()..]);
            for (&point, &pull) in own.filter(|own| *own.1 != 0.0) {
                adjoint.pull((step + 1) * recording.width + point as usize, pull);
            }
            adjoint.run(step, &recording.steps[step]);
        }
        gradient.iter_mut().zip(&*doses).for_each(|(gradient, &(slot, effect))| *gradient = effect * adjoint.at(slot));
        adjoint.clear();
    }

    fn least_curvature(&self) -> &[f64] {
        &self.zeros
    }

    fn use_magnitudes(&mut self, on: bool) {
        self.uses_magnitudes = on;
    }

    fn largest_around(&self, sizes: &[f64]) -> Vec<f64> {
        vec![sizes.iter().copied().fold(0.0, f64::max); sizes.len()]
    }
}
