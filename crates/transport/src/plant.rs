//! The recorded network with its data, as the optimiser sees it.

use crate::adjoint::Adjoint;
use crate::layout::{SetPoint, Setter};
use crate::model::{Data, Dosing, Error, Network};
use crate::recording::Recording;
use crate::sources::{Addition, Sources};
use netpde_model::{AdjointSource, Conditioning, Linearisation, Model, Parametrisation, Structure};
use std::rc::Rc;

/// Its copies share the recording.
#[derive(Clone)]
pub(crate) struct Plant {
    /// One that is affine may have lost its flows, which only the recording needed.
    pub network: Rc<Network>,
    pub data: Rc<Data>,
    pub recording: Rc<Recording>,
    /// What the start and the sources put into the slots.
    given: Vec<Addition>,
    operations: f64,
    zeros: Vec<f64>,
    /// The slots of the kept state.
    pub y: Vec<f64>,
    /// Made when a gradient is first asked for.
    adjoint: Option<Adjoint>,
    /// All 0 between two rows.
    row_sums: Vec<f64>,
}

impl Plant {
    /// One whose state for the doses `u` is the true one. For an affine network, that holds for all doses.
    pub fn at(network: Rc<Network>, data: Rc<Data>, u: &[f64]) -> Result<Self, Error> {
        let recording =
            if network.is_affine() { Recording::affine(&network)? } else { Recording::tangent(&network, &data, u)? };
        Ok(Self::new(network, data, recording))
    }

    pub fn new(network: Rc<Network>, data: Rc<Data>, recording: Recording) -> Self {
        let mut plant = Self {
            zeros: vec![0.0; network.controls.len()],
            y: vec![0.0; recording.layout.row(network.steps)],
            adjoint: None,
            row_sums: Vec::new(),
            given: Vec::new(),
            operations: 2.0 * recording.steps.iter().map(|step| step.terms() + 10).sum::<usize>() as f64,
            network,
            data: data.clone(),
            recording: recording.into(),
        };
        plant.load(data);
        plant
    }

    /// A tangent must be recorded again afterwards.
    pub fn load(&mut self, data: Rc<Data>) {
        let mut sources = Sources::new(&self.network, &self.recording.layout, &data);
        self.given = sources.at_start(self.recording.has_constants);
        (0..self.network.steps).for_each(|step| sources.add_step(step, self.recording.uptake(step), &mut self.given));
        self.given.retain(|own| own.1 != 0.0);
        self.data = data;
    }

    /// The flow that passes a control in a step.
    pub fn flow_at(&self, control: usize, step: usize) -> f64 {
        let dilution = self.recording.uptake(step).dilutions[self.network.controls[control].vertex as usize];
        if dilution > 0.0 { 1.0 / dilution } else { 0.0 }
    }

    /// Each control that is a set-point, with its slots.
    pub fn controlled_set_points(&self) -> impl Iterator<Item = (usize, SetPoint)> {
        self.recording.layout.set_points.iter().filter_map(|&own| match own.setter {
            Setter::Control(c) => Some((c, own)),
            Setter::Given(_) => None,
        })
    }

    /// The kept state at a place in the row of a step.
    pub fn value(&self, step: usize, place: u32) -> f64 {
        self.y[self.recording.layout.row(step) + place as usize]
    }

    /// The mass flow of each of the doses `u`. It spoils the kept state.
    pub fn mass_flows(&mut self, u: &[f64]) -> Vec<f64> {
        let (count, mut flows) = (self.zeros.len(), u.to_vec());
        if self.network.doses_by(Dosing::SetPoint) {
            self.simulate(u);
        }
        for (c, own) in self.controlled_set_points() {
            for step in 0..self.network.steps {
                flows[step * count + c] = self.value(step, own.after) - self.value(step, own.before);
            }
        }
        for (i, flow) in
            flows.iter_mut().enumerate().filter(|(i, _)| self.network.controls[i % count].dosing != Dosing::Mass)
        {
            *flow *= self.flow_at(i % count, i / count);
        }
        flows
    }

    /// For each control, the mass of the doses `u` that came while no water passed.
    pub fn lost(&self, u: &[f64]) -> Vec<f64> {
        let (count, mut lost) = (self.zeros.len(), vec![0.0; self.zeros.len()]);
        for (i, u) in u.iter().enumerate().filter(|(i, _)| self.network.controls[i % count].dosing == Dosing::Mass) {
            let share = self.recording.uptake(i / count).share(self.network.controls[i % count].vertex as usize);
            lost[i % count] += (1.0 - share) * self.network.step_length() * u.abs();
        }
        lost
    }

    /// The vertices' part of the kept state, step after step.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.y.chunks_exact(self.recording.layout.width).skip(1).map(|row| &row[..self.network.vertices])
    }

    /// Runs the recording from what `datum` makes of each given value, and from the doses `u`.
    fn run(&mut self, u: &[f64], datum: fn(f64) -> f64) {
        self.y.fill(0.0);
        self.given.iter().for_each(|&(slot, value)| self.y[slot] += datum(value));
        self.recording.doses.iter().zip(u).for_each(|(&(slot, effect), u)| self.y[slot] += effect * u);
        self.recording.steps.iter().for_each(|step| step.run(&mut self.y));
    }

    /// Solves the adjoint equation back from the step before `end`. `add_source` adds that of one step, whose vertices
    /// begin at the given slot. `visit` gets each dose that has a derivative, with it.
    fn solve_adjoint(
        &mut self,
        end: usize,
        add_source: &dyn Fn(&mut Adjoint, usize, usize),
        visit: &mut dyn FnMut(usize, f64),
    ) {
        let Self { recording, y, adjoint, .. } = self;
        let doses = &recording.doses;
        let adjoint =
            adjoint.get_or_insert_with(|| Adjoint::new(&recording.steps, y.len(), doses.iter().map(|dose| dose.0)));
        for step in (0..end).rev() {
            add_source(adjoint, step, recording.layout.row(step));
            adjoint.run(step, &recording.steps[step]);
        }
        adjoint.drain(|dose, derivative| visit(dose, doses[dose].1 * derivative));
    }
}

impl Linearisation for Plant {
    fn structure(&self) -> Structure {
        let (controls, steps, operations) = (self.zeros.len(), self.network.steps, self.operations);
        Structure {
            controls,
            steps,
            has_tracking_cost: false,
            is_time_invariant: false,
            is_periodic: false,
            operations,
        }
    }

    fn product(&mut self, change: &[f64], probes: &[u32]) -> Vec<f64> {
        self.run(change, |_| 0.0);
        self.read(probes)
    }

    fn transpose_product(&mut self, AdjointSource { probes, values }: AdjointSource) -> Vec<f64> {
        let end = values.iter().rposition(|&value| value != 0.0).map_or(0, |last| last / probes.len() + 1);
        let add_source = |adjoint: &mut Adjoint, step: usize, first: usize| {
            let entries = probes.iter().zip(&values[step * probes.len()..]).filter(|entry| *entry.1 != 0.0);
            entries.for_each(|(&probe, &value)| adjoint.add_source(first + probe as usize, value));
        };
        let mut gradient = vec![0.0; self.recording.doses.len()];
        self.solve_adjoint(end, &add_source, &mut |dose, derivative| gradient[dose] = derivative);
        gradient
    }

    fn row(&mut self, probe: u32, step: usize, unknowns: Parametrisation) -> Vec<(u32, f64)> {
        let add_source = |adjoint: &mut Adjoint, now: usize, first: usize| {
            if now == step {
                adjoint.add_source(first + probe as usize, 1.0);
            }
        };
        let (mut entries, mut sums) = (Vec::new(), std::mem::take(&mut self.row_sums));
        sums.resize(unknowns.unknowns(), 0.0);
        self.solve_adjoint(step + 1, &add_source, &mut |dose, derivative| {
            let unknown = unknowns.unknown(dose % unknowns.controls, dose / unknowns.controls);
            if sums[unknown] == 0.0 {
                entries.push(unknown as u32);
            }
            sums[unknown] += derivative;
        });
        entries.sort_unstable();
        let row = entries
            .into_iter()
            .map(|i| (i, std::mem::take(&mut sums[i as usize])))
            .filter(|entry| entry.1 != 0.0)
            .collect();
        self.row_sums = sums;
        row
    }
}

impl Model for Plant {
    fn origins(&self) -> &[f64] {
        &self.zeros
    }

    fn is_at_rest(&self) -> bool {
        self.given.is_empty()
    }

    fn simulate(&mut self, u: &[f64]) {
        self.run(u, |value| value);
    }

    fn read(&self, probes: &[u32]) -> Vec<f64> {
        let mut readings = Vec::with_capacity(probes.len() * self.network.steps);
        self.rows().for_each(|row| readings.extend(probes.iter().map(|&v| row[v as usize])));
        readings
    }
}

impl Conditioning for Plant {
    fn gradient_terms(&mut self, u: &[f64], probes: &[u32], source: &dyn Fn(&mut [f64])) -> Vec<f64> {
        self.run(u, f64::abs);
        let mut values = self.read(probes);
        source(&mut values);
        self.transpose_product(AdjointSource { probes, values: &values })
    }
}

impl netpde_model::Plant for Plant {}
