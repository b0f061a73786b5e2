//! The search for good starts: take a few tasks out, and put each back where it costs least.

use super::calendar::Starts;
use super::oracle::{Cut, Oracle, Stop};

/// The flows that one placement may solve. Few are needed, since each cut rules out many starts.
const TRIES: usize = 8;

pub(super) struct Search {
    random: fastrand::Rng,
    /// The plan that is being changed, with its cost. It may be a little worse than the best.
    current: Option<(Starts, f64)>,
    /// The best cost when the search last looked.
    known: f64,
}

/// Gives a task the cheapest of `candidates`, and returns the cost. It is infinite if none is below `limit`.
fn place(oracle: &mut Oracle, starts: &mut Starts, task: usize, candidates: &[usize], limit: f64) -> Result<f64, Stop> {
    let calendar = oracle.calendar;
    let (own, others) = (&calendar.tasks[task], calendar.chosen(starts).collect::<Vec<_>>());
    let mut bounds = vec![f64::NEG_INFINITY; candidates.len()];
    let raise = |bounds: &mut [f64], cut: &Cut| {
        let rest = cut.constant + others.iter().map(|&column| cut.weights[column]).sum::<f64>();
        for (bound, &start) in bounds.iter_mut().zip(candidates) {
            *bound = bound.max(cut.bound(rest + cut.weights[own.column(start)]));
        }
    };
    oracle.pool.iter().for_each(|cut| raise(&mut bounds, cut));
    oracle.other_work += (oracle.pool.len() * (candidates.len() + others.len()) / 8 + calendar.steps) as u64;
    let (mut least, mut chosen) = (limit, None);
    for _ in 0..TRIES {
        let lowest = (0..bounds.len()).min_by(|&a, &b| bounds[a].total_cmp(&bounds[b]));
        let Some(next) = lowest.filter(|&next| bounds[next] + 1e-9 * bounds[next].abs().min(f64::MAX) < least) else {
            break;
        };
        starts[task] = Some(candidates[next]);
        let cost = oracle.try_starts(starts)?;
        if cost < least {
            (least, chosen) = (cost, starts[task]);
        }
        bounds[next] = f64::INFINITY;
        oracle.pool.back().inspect(|cut| raise(&mut bounds, cut));
    }
    starts[task] = chosen;
    Ok(if chosen.is_some() { least } else { f64::INFINITY })
}

impl Search {
    pub fn new() -> Self {
        Self { random: fastrand::Rng::with_seed(1), current: None, known: f64::INFINITY }
    }

    /// Places the tasks that are left out, in a random order. Each can only add to the cost.
    fn complete(&mut self, oracle: &mut Oracle, starts: &mut Starts, limit: f64) -> Result<f64, Stop> {
        let mut waiting: Vec<usize> = (0..starts.len()).filter(|&task| starts[task].is_none()).collect();
        self.random.shuffle(&mut waiting);
        let mut cost = if waiting.is_empty() { oracle.try_starts(starts)? } else { 0.0 };
        for task in waiting {
            let mut candidates = oracle.calendar.free_starts(starts, task);
            self.random.shuffle(&mut candidates);
            cost = place(oracle, starts, task, &candidates, limit)?;
            if cost == f64::INFINITY {
                break;
            }
        }
        Ok(cost)
    }

    /// Takes out a task and some of those nearest to it in time. Every other time, it is put somewhere at random, and
    /// those in its way are taken out.
    fn disturb(&mut self, oracle: &Oracle, starts: &mut Starts) {
        let calendar = oracle.calendar;
        let task = self.random.usize(..starts.len());
        let (job, own) = (calendar.tasks[task].job, starts[task].take().unwrap_or(0));
        let forced = self.random.bool().then(|| self.random.usize(job.first..=job.last));
        let (centre, mut extra) =
            (forced.unwrap_or(own) + job.pause / 2, self.random.usize(..4 - 2 * usize::from(forced.is_some())));
        let mut distance = |other: usize| {
            let middle = starts[other]? + calendar.tasks[other].job.pause / 2;
            Some((middle.abs_diff(centre) * self.random.usize(1..4), other))
        };
        let mut others: Vec<_> = (0..calendar.tasks.len()).filter_map(&mut distance).collect();
        others.sort_unstable();
        for (_, other) in others {
            if forced.is_none_or(|start| calendar.free_starts(starts, task).contains(&start)) {
                let Some(rest) = extra.checked_sub(1) else { break };
                extra = rest;
            }
            starts[other] = None;
        }
        starts[task] = forced.filter(|_| calendar.crews > 0);
    }

    /// Goes on until the oracle's work reaches `until`.
    pub fn improve(&mut self, oracle: &mut Oracle, until: u64) -> Result<(), Stop> {
        let count = oracle.calendar.tasks.len();
        if self.current.is_none() {
            self.complete(oracle, &mut vec![None; count], f64::INFINITY)?;
        }
        // A few tasks have few arrangements.
        for _ in 0..oracle.calendar.columns * count {
            oracle.proceed()?;
            if oracle.work() >= until || oracle.bound >= oracle.cutoff() {
                break;
            }
            if let Some(best) = oracle.best.as_ref().filter(|best| best.cost < self.known) {
                (self.current, self.known) = (Some((best.starts.clone(), best.cost)), best.cost);
            }
            let Some((mut starts, cost)) = self.current.clone() else {
                self.complete(oracle, &mut vec![None; count], f64::INFINITY)?;
                continue;
            };
            self.disturb(oracle, &mut starts);
            // A worse plan is sometimes taken, the more readily the more the best may be from the optimum.
            let leeway = -0.3 * (self.known - oracle.bound).min(self.known.abs()) / count as f64
                * (1.0 - self.random.f64()).ln();
            let found = self.complete(oracle, &mut starts, cost + leeway)?;
            if found < cost + leeway {
                self.current = Some((starts, found));
            }
        }
        Ok(())
    }

    /// Tries the plan that is nearest to a relaxation's shares.
    pub fn round(&mut self, oracle: &mut Oracle, shares: &[f64]) -> Result<(), Stop> {
        let calendar = oracle.calendar;
        let likeliest =
            |task: usize| calendar.tasks[task].columns.clone().max_by(|&a, &b| shares[a].total_cmp(&shares[b]));
        let mut wishes: Vec<_> = (0..calendar.tasks.len()).filter_map(|task| Some((task, likeliest(task)?))).collect();
        wishes.sort_by(|a, b| shares[b.1].total_cmp(&shares[a.1]));
        let mut starts = calendar.fit(wishes.iter().map(|&(task, column)| (task, calendar.tasks[task].start(column))));
        for &(task, column) in &wishes {
            starts[task].take_if(|start| shares[column] < 0.5 || *start != calendar.tasks[task].start(column));
        }
        self.complete(oracle, &mut starts, oracle.cutoff()).map(|_| ())
    }
}
