//! The jobs, their possible starts as columns, and the crews.

use crate::problem::{Job, Problem};
use std::ops::Range;

/// For each task, its first step, or none while it is left out.
pub(super) type Starts = Vec<Option<usize>>;

/// A job that takes time.
pub(super) struct Task {
    pub arc: usize,
    pub job: Job,
    /// One for each start.
    pub columns: Range<usize>,
}

impl Task {
    pub fn column(&self, start: usize) -> usize {
        self.columns.start + start - self.job.first
    }

    pub fn start(&self, column: usize) -> usize {
        self.job.first + column - self.columns.start
    }

    /// The columns of the starts that take `step` down.
    pub fn covering(&self, step: usize) -> Range<usize> {
        let Job { pause, first, last } = self.job;
        self.column((step + 1).saturating_sub(pause).clamp(first, last + 1))
            ..self.column((step + 1).clamp(first, last + 1))
    }
}

pub(super) struct Calendar {
    pub tasks: Vec<Task>,
    pub columns: usize,
    pub crews: usize,
    pub steps: usize,
}

/// The sums of the first 0, 1, 2, … values.
pub(super) fn running_sums(values: &[f64]) -> Vec<f64> {
    let mut sums = vec![0.0; values.len() + 1];
    (0..values.len()).for_each(|i| sums[i + 1] = sums[i] + values[i]);
    sums
}

impl Calendar {
    pub fn new(problem: &Problem) -> Self {
        let (mut tasks, mut columns) = (Vec::new(), 0);
        for (arc, own) in problem.arcs.iter().enumerate() {
            if let Some(job) = own.job.filter(|job| job.pause > 0) {
                tasks.push(Task { arc, job, columns: columns..columns + job.last + 1 - job.first });
                columns += job.last + 1 - job.first;
            }
        }
        Self { tasks, columns, crews: problem.crews, steps: problem.steps }
    }

    /// The columns that are 1.
    pub fn chosen(&self, starts: &[Option<usize>]) -> impl Iterator<Item = usize> {
        self.tasks.iter().zip(starts).filter_map(|(task, start)| Some(task.column((*start)?)))
    }

    pub fn shares(&self, starts: &[Option<usize>]) -> Vec<f64> {
        let mut shares = vec![0.0; self.columns];
        self.chosen(starts).for_each(|column| shares[column] = 1.0);
        shares
    }

    /// The crews at work in each step.
    pub fn load(&self, shares: &[f64]) -> Vec<f64> {
        let mut changes = vec![0.0; self.steps + 1];
        for task in &self.tasks {
            for column in task.columns.clone().filter(|&column| shares[column] != 0.0) {
                changes[task.start(column)] += shares[column];
                changes[task.start(column) + task.job.pause] -= shares[column];
            }
        }
        running_sums(&changes[..self.steps]).split_off(1)
    }

    /// The starts of a task that is left out, for which a crew is free.
    pub fn free_starts(&self, starts: &[Option<usize>], task: usize) -> Vec<usize> {
        let busy: Vec<f64> =
            self.load(&self.shares(starts)).iter().map(|&load| (load >= self.crews as f64).into()).collect();
        let (sums, Job { pause, first, last }) = (running_sums(&busy), self.tasks[task].job);
        (first..=last).filter(|&start| sums[start + pause] == sums[start]).collect()
    }

    /// Takes the tasks in this order, and gives each the free start that is nearest to its wish.
    pub fn fit(&self, wishes: impl IntoIterator<Item = (usize, usize)>) -> Starts {
        let mut starts = vec![None; self.tasks.len()];
        for (task, wish) in wishes {
            starts[task] = self.free_starts(&starts, task).into_iter().min_by_key(|start| start.abs_diff(wish));
        }
        starts
    }

    /// Each task as early as it can be, the most urgent first.
    pub fn first_fit(&self) -> Starts {
        let mut order: Vec<usize> = (0..self.tasks.len()).collect();
        order.sort_by_key(|&task| self.tasks[task].job.last + self.tasks[task].job.pause);
        self.fit(order.into_iter().map(|task| (task, 0)))
    }
}
