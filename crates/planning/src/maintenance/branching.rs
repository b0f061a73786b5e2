//! Branch and bound. A branch splits one task's starts into the earlier and the later ones.

use super::branch::Branch;
use super::calendar::{Calendar, Starts, Task};
use super::master::{Master, Point, Row};
use super::oracle::{Cut, Oracle, Stop};
use super::search::Search;
use std::rc::Rc;

/// The open branches hold at most so many columns between them. Beyond that, the deepest go first.
const MOST_OPEN: usize = 100_000_000;
/// With more columns, a tableau is too slow to be of use.
const MOST_COLUMNS: usize = 30_000;
/// A branch's relaxation is refined while a cut is broken by this share of the way to the cutoff, with at most so many
/// flows. The root's is worth more care.
const CARE: [(f64, usize); 2] = [(0.02, 200), (0.5, 20)];

pub(super) struct Branching {
    master: Option<Master>,
    open: Vec<Branch>,
    /// The least bound of the closed branches.
    closed: f64,
    /// For each task, the shares of the way to the cutoff that splitting it gained, and the moves that gave them.
    gains: Vec<(f64, f64)>,
    visited: usize,
}

/// The cut of the pool that the point breaks most, by more than `margin`.
fn most_broken(oracle: &mut Oracle, point: &Point, margin: f64) -> Option<Rc<Cut>> {
    let used: Vec<(usize, f64)> = point.shares.iter().copied().enumerate().filter(|own| own.1 > 0.0).collect();
    oracle.other_work += (oracle.pool.len() * used.len() / 4) as u64;
    let bound = |cut: &Cut| {
        let lost = used.iter().map(|&(column, share)| share * cut.weights[column]).sum::<f64>();
        cut.bound(cut.constant + lost * if cut.is_cost { 1.0 } else { 1.0 - 1e-7 })
    };
    let worst = oracle.pool.iter().map(|cut| (bound(cut), cut)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    (worst.0 > point.cost + margin).then(|| worst.1.clone())
}

impl Branching {
    pub fn new(oracle: &Oracle) -> Self {
        let root = Branch { allowed: vec![true; oracle.calendar.columns], bound: oracle.bound, origin: None };
        let gains = vec![(0.0, 0.0); oracle.calendar.tasks.len()];
        Self { master: None, open: vec![root], closed: f64::INFINITY, gains, visited: 0 }
    }

    /// Goes on until the oracle's work reaches `until`. `true` once no branch is open.
    pub fn advance(&mut self, oracle: &mut Oracle, search: &mut Search, until: u64) -> Result<bool, Stop> {
        let mut dives = false;
        while oracle.work() < until && oracle.bound < oracle.cutoff() && oracle.calendar.columns <= MOST_COLUMNS {
            let lowest = (0..self.open.len()).rev().min_by(|&a, &b| self.open[a].bound.total_cmp(&self.open[b].bound));
            oracle.other_work += self.open.len() as u64 / 4;
            oracle.bound =
                oracle.bound.max(lowest.map_or(self.closed, |lowest| self.closed.min(self.open[lowest].bound)));
            let Some(lowest) = lowest else { return Ok(true) };
            let is_crowded = self.open.len() * oracle.calendar.columns > MOST_OPEN;
            let mut branch = self.open.swap_remove(if dives || is_crowded { self.open.len() - 1 } else { lowest });
            let before = branch.bound;
            let shares = self.bound(&mut branch, oracle)?;
            self.visited += 1;
            let gain = ((branch.bound - before) / (oracle.cutoff() - before)).min(1.0);
            if let Some((task, moved)) = branch.origin.filter(|_| (oracle.cutoff() - before).is_normal()) {
                self.gains[task].0 += gain.max(0.0);
                self.gains[task].1 += moved;
            }
            dives = false;
            match shares {
                Some(shares) => {
                    if self.visited % 20 == 1 {
                        search.round(oracle, &shares)?;
                    }
                    dives = true;
                    self.split(branch, &shares, oracle.calendar);
                }
                None => self.closed = self.closed.min(branch.bound),
            }
        }
        Ok(false)
    }

    /// Raises the branch's bound until that gains little. Returns the shares there, or `None` if it is closed.
    fn bound(&mut self, branch: &mut Branch, oracle: &mut Oracle) -> Result<Option<Vec<f64>>, Stop> {
        let calendar = oracle.calendar;
        let unit = [0.01 * (oracle.cutoff() - oracle.bound), 1e-3 * oracle.bound.abs(), 1.0]
            .into_iter()
            .find(|unit| unit.is_normal());
        let floor = if oracle.bound.is_finite() { oracle.bound } else { 0.0 };
        let master =
            self.master.get_or_insert_with(|| Master::new(calendar, floor - unit.unwrap_or(1.0), unit.unwrap_or(1.0)));
        let mut shares = vec![0.0; calendar.columns];
        let (near, mut flows_left) = CARE[usize::from(branch.origin.is_some())];
        for round in 0..2000 {
            oracle.proceed()?;
            if !branch.respect_crews(calendar) {
                branch.bound = f64::INFINITY;
            }
            let cutoff = oracle.cutoff();
            if branch.bound >= cutoff {
                return Ok(None);
            }
            if let Some(starts) = branch.only_starts(calendar) {
                // Forbidding may have left starts that clash.
                let fits = calendar.load(&calendar.shares(&starts)).iter().all(|&load| load <= calendar.crews as f64);
                branch.bound = branch.bound.max(if fits { oracle.try_starts(&starts)? } else { f64::INFINITY });
                return Ok(None);
            }
            let Some(point) = master.solve(calendar, &branch.allowed, cutoff, &mut oracle.other_work) else { break };
            self.closed = self.closed.min(branch.tighten(calendar, &point.sum, cutoff));
            if branch.bound >= cutoff {
                return Ok(None);
            }
            if round % 10 == 0 {
                master.drop_slack_rows(calendar);
            }
            shares.clone_from(&point.shares);
            let load = calendar.load(&shares);
            let busiest = (0..load.len()).max_by(|&a, &b| load[a].total_cmp(&load[b]));
            if let Some(step) = busiest.filter(|&step| load[step] > calendar.crews as f64 + 1e-6) {
                master.add(calendar, Row::Crews(step));
                continue;
            }
            let margin = near * if cutoff.is_finite() { cutoff - point.cost } else { 0.01 * point.cost.abs() };
            let mut broken = most_broken(oracle, &point, margin);
            if broken.is_none() && flows_left > 0 {
                flows_left -= 1;
                let whole =
                    |task: &Task| task.columns.clone().find(|&c| shares[c] > 1.0 - 1e-7).map(|c| Some(task.start(c)));
                match calendar.tasks.iter().map(whole).collect::<Option<Starts>>() {
                    Some(starts) => _ = oracle.try_starts(&starts)?,
                    None => _ = oracle.try_shares(&shares)?,
                }
                broken = most_broken(oracle, &point, margin);
            }
            match broken {
                Some(cut) => master.add(calendar, Row::Cut(cut)),
                None => break,
            }
        }
        Ok(Some(shares))
    }

    /// Splits the task that promises most, at the mean of its shares. The likelier side is taken up first.
    fn split(&mut self, branch: Branch, shares: &[f64], calendar: &Calendar) {
        let (gained, moved) =
            self.gains.iter().fold((f64::MIN_POSITIVE, 1e-9), |sum, own| (sum.0 + own.0, sum.1 + own.1));
        let choice = |(t, task): (usize, &Task)| {
            let own: Vec<usize> = task.columns.clone().filter(|&column| branch.allowed[column]).collect();
            let total = own.iter().map(|&column| shares[column]).sum::<f64>().max(1e-9);
            let mean = own.iter().map(|&column| shares[column] * column as f64).sum::<f64>() / total;
            let before =
                own.partition_point(|&column| column as f64 <= mean + 1e-6).min(own.len().checked_sub(2)? + 1).max(1);
            let early = own[..before].iter().map(|&column| shares[column]).sum::<f64>();
            // The share of the pause that is spread to other steps.
            let apart =
                |a: usize, b: usize| shares[a] * shares[b] * (a.abs_diff(b) as f64 / task.job.pause as f64).min(1.0);
            let used: Vec<usize> = own.iter().copied().filter(|&column| shares[column] > 0.0).collect();
            let spread = used.iter().flat_map(|&a| used.iter().map(move |&b| apart(a, b))).sum::<f64>();
            let worth = (self.gains[t].0 + gained / moved) / (self.gains[t].1 + 1.0) / (gained / moved);
            Some((worth.powi(3) * spread + 1e-12 * own.len() as f64, t, own[before], early, spread))
        };
        let best = calendar.tasks.iter().enumerate().filter_map(choice).max_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, t, split, early, spread)) = best else { return self.open.push(Branch { origin: None, ..branch }) };
        let columns = &calendar.tasks[t].columns;
        let mut sides = [(columns.start..split, early), (split..columns.end, 1.0 - early)];
        sides.sort_by(|a, b| b.1.total_cmp(&a.1));
        for (forbidden, _) in sides {
            let mut allowed = branch.allowed.clone();
            allowed[forbidden].fill(false);
            self.open.push(Branch { allowed, bound: branch.bound, origin: Some((t, spread)) });
        }
    }
}
