//! The model's Jacobian for all candidates at once, from exact transposed solves. A few of its columns are then far
//! cheaper to apply than the model.

use crate::functional::Functional;
use crate::rows::SHARE_OF_ROW;
use netpde_common::budget::Budget;
use netpde_linalg::sparse::SparseRows;
use netpde_linalg::vector::{axpy, dot, sorted_by};
use netpde_model::{AdjointSource, Model, Parametrisation, Structure};

/// The most entries.
const MOST_ENTRIES: usize = 1 << 25;

enum Entries {
    /// By probe, then by control, then by step.
    ImpulseResponses(Vec<f64>),
    /// Each unknown's column, whose entries are numbered by step and then by probe.
    Columns(SparseRows),
}

pub(super) struct Table {
    /// In rising order.
    probes: Vec<u32>,
    /// Their readings without controls.
    free: Vec<f64>,
    whole: Parametrisation,
    entries: Entries,
    is_periodic: bool,
}

/// Those of the sensors and of the constraints.
pub(super) fn all_probes(exact: &Functional<dyn Model + '_>, with_sensors: bool) -> Vec<u32> {
    let sensors = if with_sensors { &exact.sensor_probes[..] } else { &[] };
    let mut probes = sorted_by(&[sensors, &exact.rows.probes].concat(), Ord::cmp);
    probes.dedup();
    probes
}

impl Table {
    /// About those that `new` takes, and those of a product for each control.
    pub fn operations(structure @ Structure { controls, steps, operations, .. }: Structure, probes: usize) -> [f64; 2] {
        let readings = probes as f64 * steps as f64;
        if !structure.is_time_invariant {
            [readings * SHARE_OF_ROW * operations, 4.0 * readings]
        } else if readings * controls as f64 <= MOST_ENTRIES as f64 {
            [
                controls.min(probes) as f64 * operations + readings * controls as f64,
                readings * (2.0 + 0.15 * steps as f64),
            ]
        } else {
            [f64::INFINITY; 2]
        }
    }

    /// `None` where it is too large, or the budget runs out.
    pub fn new(exact: &mut Functional<dyn Model + '_>, probes: Vec<u32>, budget: &mut Budget) -> Option<Self> {
        let (structure, whole) = (exact.structure, exact.unknowns);
        let is_periodic = structure.is_periodic;
        let free = exact.spoil_state().observe(&vec![0.0; whole.controls * whole.steps], &probes);
        if structure.is_time_invariant {
            let entries = Entries::ImpulseResponses(exact.impulse_responses(&probes, budget)?);
            return Some(Self { probes, free, whole, entries, is_periodic });
        }
        let mut rows = SparseRows::default();
        for (step, &probe) in (0..whole.steps).flat_map(|step| probes.iter().map(move |probe| (step, probe))) {
            (rows.values.len() < MOST_ENTRIES && !budget.spent()).then_some(())?;
            rows.push(exact.model_mut().row(probe, step, whole));
        }
        Some(Self { probes, free, whole, entries: Entries::Columns(rows.transposed(whole.unknowns())), is_periodic })
    }

    fn places(&self, probes: &[u32]) -> Vec<usize> {
        probes.iter().map(|probe| self.probes.partition_point(|known| known < probe)).collect()
    }

    /// About those of a product for each control.
    pub fn product_operations(&self, structure: Structure) -> f64 {
        match &self.entries {
            Entries::ImpulseResponses(_) => Self::operations(structure, self.probes.len())[1],
            Entries::Columns(columns) => (self.free.len() + 2 * columns.values.len() / structure.controls) as f64,
        }
    }

    /// The readings at `probes` for the held controls `u` of the candidates `acting`, with the free ones or without.
    pub fn readings(&self, acting: &[usize], u: &[f64], probes: &[u32], with_free: bool) -> Vec<f64> {
        let (Parametrisation { controls, steps, .. }, width) = (self.whole, self.probes.len());
        let mut all = if with_free { self.free.clone() } else { vec![0.0; self.free.len()] };
        let (places, values) = (self.places(probes), || u.iter().enumerate().filter(|entry| *entry.1 != 0.0));
        match &self.entries {
            Entries::ImpulseResponses(responses) => {
                for p in (0..width).filter(|p| places.contains(p)) {
                    let mut series = vec![0.0; steps];
                    for (i, &u) in values() {
                        let response = &responses[(p * controls + acting[i % acting.len()]) * steps..][..steps];
                        let (earlier, later) = series.split_at_mut(i / acting.len());
                        axpy(u, response, later);
                        if self.is_periodic {
                            axpy(u, &response[later.len()..], earlier);
                        }
                    }
                    all[p..].iter_mut().step_by(width).zip(series).for_each(|(reading, change)| *reading += change);
                }
            }
            Entries::Columns(columns) => {
                for (i, u) in values().filter(|entry| self.whole.is_first(entry.0 / acting.len())) {
                    let unknown = self.whole.unknown(acting[i % acting.len()], i / acting.len());
                    columns.row(unknown).for_each(|(place, entry)| all[place] += u * entry);
                }
            }
        }
        if probes == self.probes {
            return all;
        }
        all.chunks_exact(width.max(1)).flat_map(|step| places.iter().map(|&p| step[p])).collect()
    }

    /// The transpose of `readings`. With sparse columns, a block's sum stands at its first step.
    pub fn transpose(&self, acting: &[usize], source: AdjointSource) -> Vec<f64> {
        let (Parametrisation { controls, steps, hold, period }, width) = (self.whole, self.probes.len());
        let (places, mut gradient) = (self.places(source.probes), vec![0.0; acting.len() * steps]);
        match &self.entries {
            Entries::ImpulseResponses(responses) => {
                for (s, &p) in places.iter().enumerate() {
                    let series: Vec<f64> = source.values[s..].iter().step_by(places.len()).copied().collect();
                    let last = series.iter().rposition(|&value| value != 0.0 || self.is_periodic);
                    let end = last.map_or(0, |last| last + 1);
                    for (i, entry) in gradient[..end * acting.len()].iter_mut().enumerate() {
                        let (response, step) =
                            (&responses[(p * controls + acting[i % acting.len()]) * steps..], i / acting.len());
                        *entry += dot(&response[..end - step], &series[step..end]);
                        if self.is_periodic {
                            *entry += dot(&response[steps - step..steps], &series[..step]);
                        }
                    }
                }
            }
            Entries::Columns(columns) => {
                let mut all = vec![0.0; self.free.len()];
                for (all, values) in
                    all.chunks_exact_mut(width.max(1)).zip(source.values.chunks_exact(places.len().max(1)))
                {
                    places.iter().zip(values).for_each(|(&p, value)| all[p] += value);
                }
                for (step, (a, &c)) in
                    (0..period).step_by(hold).flat_map(|step| acting.iter().enumerate().map(move |c| (step, c)))
                {
                    gradient[step * acting.len() + a] =
                        columns.row(self.whole.unknown(c, step)).map(|(place, entry)| entry * all[place]).sum();
                }
            }
        }
        gradient
    }

    /// As [`Plant::quick_impulse_responses`](netpde_model::Plant::quick_impulse_responses) gives them.
    pub fn impulse_responses(&self, acting: &[usize], probes: &[u32]) -> Option<Vec<f64>> {
        let (Entries::ImpulseResponses(responses), steps) = (&self.entries, self.whole.steps) else { return None };
        let pairs =
            self.places(probes).into_iter().flat_map(|p| acting.iter().map(move |c| p * self.whole.controls + c));
        Some(pairs.flat_map(|pair| &responses[pair * steps..][..steps]).copied().collect())
    }
}
