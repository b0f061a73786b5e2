//! From a back end's numbers to plans. The numbers may be fractional, inexact or wrong: the plans are always valid.

use crate::formulation::Formulation;
use crate::model::Linear;
use netpde_supply::{Junction, Outcome, Plan, Source, Trajectory, respect_buffers};

impl Formulation<'_> {
    /// Simulates the plans that `values` suggest, and keeps the best.
    pub fn offer(&self, values: &[f64], best: &mut Outcome) {
        if !values.iter().all(|value| value.is_finite()) {
            return;
        }
        let problem = self.problem;
        let read = |row: &Vec<Linear>| row.iter().map(|entry| entry.at(values).max(0.0)).collect::<Vec<_>>();
        let (n, choices, mut plan) = (problem.arcs.len(), problem.choices(), Plan::even(problem));
        plan.on = vec![true; plan.shares.len()];
        for (e, arc) in problem.arcs.iter().enumerate() {
            plan.starts[e] = read(&self.started[e]).iter().position(|&started| started > 0.5).unwrap_or(plan.starts[e]);
            let wanted = read(&self.on[e]).into_iter().map(|value| value > 0.5);
            for (j, on) in
                arc.switching.map_or(Vec::new(), |rules| rules.obeyed(wanted).collect()).into_iter().enumerate()
            {
                plan.on[j * n + e] = on;
            }
        }
        plan.inflow = problem
            .sources
            .iter()
            .zip(&self.inflow)
            .map(|(source, rates)| fit_inflow(source, read(rates), problem.dt))
            .collect();
        let routed: Vec<Vec<f64>> = self.routed.iter().map(read).collect();

        // The model's own shares are right where no queue held parts back.
        for (j, shares) in plan.shares.chunks_exact_mut(n).enumerate() {
            choices.iter().for_each(|junction| set_shares(shares, junction, |e| routed[e][j]));
        }
        let score = respect_buffers(problem, &mut plan);
        best.offer(&plan, score);

        let mut cursors = vec![Cursor::default(); choices.len()];
        let mut taken = vec![0.0; n];
        Trajectory::routed(problem, &mut plan, |_, arriving, shares| {
            for (junction, cursor) in choices.iter().zip(&mut cursors) {
                cursor.take(arriving[junction.vertex], junction, &routed, &mut taken);
                set_shares(shares, junction, |e| taken[e]);
            }
        });
        let score = respect_buffers(problem, &mut plan);
        best.offer(&plan, score);
    }
}

fn set_shares(shares: &mut [f64], junction: &Junction, flow: impl Fn(usize) -> f64) {
    let total: f64 = junction.leaving.iter().map(|&e| flow(e)).sum();
    if total > 0.0 && total.is_finite() {
        junction.leaving.iter().for_each(|&e| shares[e] = flow(e) / total);
    }
}

/// Sends the n-th part through a vertex where the relaxation sent its n-th part. The true queues hold nothing back,
/// so by monotonicity no part arrives anywhere later than it did in the relaxation.
#[derive(Clone, Default)]
struct Cursor {
    step: usize,
    /// How much of the relaxation's flow at that step is used up.
    used: f64,
}

impl Cursor {
    fn take(&mut self, mut wanted: f64, junction: &Junction, routed: &[Vec<f64>], taken: &mut [f64]) {
        junction.leaving.iter().for_each(|&e| taken[e] = 0.0);
        while wanted > 0.0 && self.step < routed[0].len() {
            let total: f64 = junction.leaving.iter().map(|&e| routed[e][self.step]).sum();
            let part = wanted.min(total - self.used);
            if part > 0.0 {
                junction.leaving.iter().for_each(|&e| taken[e] += part * (routed[e][self.step] / total));
            }
            (self.step, self.used) = if part < wanted { (self.step + 1, 0.0) } else { (self.step, self.used + part) };
            wanted -= part.max(0.0);
        }
    }
}

/// Clips the rates to their limits, and spreads what the total then lacks over the room that is left.
fn fit_inflow(source: &Source, mut rates: Vec<f64>, dt: f64) -> Vec<f64> {
    (0..rates.len()).for_each(|j| rates[j] = rates[j].clamp(source.lower[j], source.upper[j]));
    let lacking = source.total.map_or(0.0, |total| total / dt - rates.iter().sum::<f64>());
    let limits = if lacking > 0.0 { &source.upper } else { &source.lower };
    let room: f64 = limits.iter().zip(&rates).map(|(limit, rate)| limit - rate).sum();
    if room != 0.0 {
        rates.iter_mut().zip(limits).for_each(|(rate, limit)| *rate += (limit - *rate) * (lacking / room).min(1.0));
    }
    rates
}
