//! The recorded network with its data, as the optimiser sees it.

use crate::adjoint::Adjoint;
use crate::model::{Data, Error, Network, Series, SourceKind};
use crate::record::{Recording, Role, record};
use netpde_model::{AdjointSource, Conditioning, Linearisation, Model, Parametrisation, Structure};
use std::rc::Rc;

/// Its copies share the recording.
#[derive(Clone)]
pub(crate) struct Plant {
    /// Without its flows, which only the recording needed.
    pub network: Rc<Network>,
    pub recording: Rc<Recording>,
    /// What the start and the sources put into the slots.
    given: Vec<(usize, f64)>,
    operations: f64,
    /// For each step and control, the slot that a dose enters and what one unit adds to it.
    doses: Vec<(usize, f64)>,
    zeros: Vec<f64>,
    /// The slots of the kept state.
    pub y: Vec<f64>,
    /// Made when a gradient is first asked for.
    adjoint: Option<Adjoint>,
    /// All 0 between two rows.
    row_sums: Vec<f64>,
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
            row_sums: Vec::new(),
            given: Vec::new(),
            operations: 2.0 * recording.steps.iter().map(|step| step.terms() + 10).sum::<usize>() as f64,
            network: network.into(),
            recording: recording.into(),
        })
    }

    pub fn load(&mut self, data: &Data) {
        let (Self { network, recording, .. }, mut demands) = (&*self, vec![0.0; self.network.consumers.len()]);
        let mut given: Vec<(usize, f64)> = data.initial.iter().copied().enumerate().collect();
        given.extend((!network.contents.is_empty()).then_some((recording.width - 1, 1.0)));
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

    /// For each control, the mass of the doses `u` that came while no water passed.
    pub fn lost(&self, u: &[f64]) -> Vec<f64> {
        let mut lost = vec![0.0; self.zeros.len()];
        for (i, (_, u)) in self.doses.iter().zip(u).enumerate().filter(|(_, (dose, _))| dose.1 == 0.0) {
            lost[i % self.zeros.len()] += self.network.step_length() * u.abs();
        }
        lost
    }

    /// The vertices' part of the kept state, step after step.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.y.chunks_exact(self.recording.width).skip(1).map(|row| &row[..self.network.vertices])
    }

    /// Runs the recording from what `datum` makes of each given value, and from the doses `u`.
    fn run(&mut self, u: &[f64], datum: fn(f64) -> f64) {
        self.y.fill(0.0);
        self.given.iter().for_each(|&(slot, value)| self.y[slot] += datum(value));
        self.doses.iter().zip(u).for_each(|(&(slot, effect), u)| self.y[slot] += effect * u);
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
        let Self { recording, doses, y, adjoint, .. } = self;
        let adjoint =
            adjoint.get_or_insert_with(|| Adjoint::new(&recording.steps, y.len(), doses.iter().map(|dose| dose.0)));
        for step in (0..end).rev() {
            add_source(adjoint, step, (step + 1) * recording.width);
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
        let mut gradient = vec![0.0; self.doses.len()];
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
