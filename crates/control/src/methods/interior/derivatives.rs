//! The derivatives of rows by the unknowns, for a sparse factorisation. Each function gives `None` if they are too many, or
//! the budget runs out first.

use super::aggregation::take_mean;
use super::newton::Output;
use crate::optimiser::Optimiser;
use crate::rows::SHARE_OF_ROW;
use netpde_common::budget::Budget;
use netpde_linalg::sparse::SparseRows;
use netpde_model::Plant;

/// The numbers in the rows, and in a factor.
pub(super) const MOST_ENTRIES: usize = 60_000_000;

/// Each column takes a whole solve. Where the model changes in time, each row takes a short one.
fn are_columns_cheaper(optimiser: &Optimiser<dyn Plant + '_>, rows: usize) -> bool {
    !optimiser.exact.structure.is_time_invariant
        && SHARE_OF_ROW * rows as f64 > optimiser.exact.unknowns.unknowns() as f64
}

/// Of constraints and sensors at single steps.
pub(super) fn of_outputs(
    optimiser: &mut Optimiser<dyn Plant + '_>,
    outputs: &[Output],
    budget: &mut Budget,
) -> Option<SparseRows> {
    let as_mean = |&output: &Output| match output {
        Output::Constraint(j, step) => Some((j as usize, [step as usize])),
        _ => None,
    };
    if are_columns_cheaper(optimiser, outputs.len())
        && let Some(means) = outputs.iter().map(as_mean).collect::<Option<Vec<_>>>()
    {
        return by_columns(optimiser, &means, MOST_ENTRIES / 4, budget);
    }
    let (exact, mut rows) = (&mut optimiser.exact, SparseRows::default());
    for &output in outputs {
        (rows.values.len() <= MOST_ENTRIES / 4 && !budget.spent()).then_some(())?;
        let normal = match output {
            Output::Constraint(j, step) => exact.normal(j as usize, step as usize),
            Output::Sensor(s, step) => exact.derivative(exact.sensor_probes[s as usize], step as usize),
            Output::Group(..) => return None,
        };
        rows.push(normal.iter().copied());
    }
    Some(rows)
}

/// Of constraints, each in the mean over some steps.
pub(super) fn of_means(
    optimiser: &mut Optimiser<dyn Plant + '_>,
    means: &[(usize, &[usize])],
    budget: &mut Budget,
) -> Option<SparseRows> {
    if are_columns_cheaper(optimiser, means.iter().map(|mean| mean.1.len()).sum()) {
        return by_columns(optimiser, means, MOST_ENTRIES / 2, budget);
    }
    let (mut rows, mut sums) = (SparseRows::default(), vec![0.0; optimiser.exact.unknowns.unknowns()]);
    for &(j, steps) in means {
        (rows.values.len() <= MOST_ENTRIES / 2 && !budget.spent()).then_some(())?;
        for &step in steps {
            optimiser.exact.normal(j, step).iter().for_each(|&(i, entry)| sums[i as usize] += entry);
        }
        rows.push(take_mean(&mut sums, steps.len()));
    }
    Some(rows)
}

fn by_columns(
    optimiser: &mut Optimiser<dyn Plant + '_>,
    means: &[(usize, impl AsRef<[usize]>)],
    most: usize,
    budget: &mut Budget,
) -> Option<SparseRows> {
    let (n, count, mut columns) =
        (optimiser.exact.unknowns.unknowns(), optimiser.exact.rows.count(), SparseRows::default());
    for i in 0..n {
        (columns.values.len() <= most && !budget.spent()).then_some(())?;
        let changes = optimiser.row_changes(&(0..n).map(|j| f64::from(j == i)).collect::<Vec<_>>());
        let entries = means.iter().map(|(j, steps)| {
            steps.as_ref().iter().map(|step| changes[step * count + j]).sum::<f64>() / steps.as_ref().len() as f64
        });
        columns.push((0..).zip(entries).filter(|entry| entry.1 != 0.0));
    }
    Some(columns.transposed(means.len()))
}
