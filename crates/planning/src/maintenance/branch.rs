//! The starts that one branch still allows, and what follows from them without a solve.

use super::calendar::{Calendar, Starts, Task};
use super::oracle::Cut;

pub(super) struct Branch {
    pub allowed: Vec<bool>,
    pub bound: f64,
    /// The task whose split made it, with how far that moved the shares.
    pub origin: Option<(usize, f64)>,
}

impl Branch {
    /// Raises the bound by a cut, and forbids each start with which it would reach `cutoff`. Returns their least bound.
    pub fn tighten(&mut self, calendar: &Calendar, cut: &Cut, cutoff: f64) -> f64 {
        let least = |columns: std::ops::Range<usize>| {
            columns.filter(|&c| self.allowed[c]).fold(f64::INFINITY, |least, c| least.min(cut.weights[c]))
        };
        let leasts: Vec<f64> = calendar.tasks.iter().map(|task| least(task.columns.clone())).collect();
        let (value, mut forbidden) = (cut.constant + leasts.iter().sum::<f64>(), f64::INFINITY);
        self.bound = self.bound.max(cut.bound(value));
        for (task, least) in calendar.tasks.iter().zip(leasts).filter(|_| self.bound < cutoff) {
            for column in task.columns.clone() {
                let bound = cut.bound(value + (cut.weights[column] - least));
                if self.allowed[column] && bound >= cutoff {
                    (self.allowed[column], forbidden) = (false, forbidden.min(bound));
                }
            }
        }
        forbidden
    }

    /// Forbids the starts that need a crew while all are sure to be busy. `false` if that leaves a task none.
    pub fn respect_crews(&mut self, calendar: &Calendar) -> bool {
        let sure = |task: &Task| {
            let mut own = task.columns.clone().filter(|&column| self.allowed[column]);
            let first = own.next()?;
            Some(task.start(own.next_back().unwrap_or(first))..task.start(first) + task.job.pause)
        };
        let Some(spans) = calendar.tasks.iter().map(sure).collect::<Option<Vec<_>>>() else { return false };
        let mut busy = vec![0; calendar.steps];
        spans.iter().cloned().flatten().for_each(|step| busy[step] += 1);
        for (task, span) in calendar.tasks.iter().zip(&spans) {
            for step in
                (0..calendar.steps).filter(|step| busy[*step] >= calendar.crews + usize::from(span.contains(step)))
            {
                self.allowed[task.covering(step)].fill(false);
            }
        }
        calendar.tasks.iter().all(|task| self.allowed[task.columns.clone()].contains(&true))
    }

    /// The starts, if each task has only one left.
    pub fn only_starts(&self, calendar: &Calendar) -> Option<Starts> {
        let only = |task: &Task| {
            let mut own = task.columns.clone().filter(|&column| self.allowed[column]);
            own.next().filter(|_| own.next().is_none()).map(|column| Some(task.start(column)))
        };
        calendar.tasks.iter().map(only).collect()
    }
}
