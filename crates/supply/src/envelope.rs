//! Bounds on every state that hold for every plan, by running the recurrence on intervals.
//! It is monotone in each of its inputs while the stability limit holds.

use crate::problem::Problem;
use netpde_common::Range;
use netpde_linalg::vector::lesser;

/// Tables for the steps 0 to `steps`.
pub struct Envelope {
    /// The parts in each queue.
    pub queue: Vec<Range>,
    /// The flow from each queue onto its arc.
    pub release: Vec<Range>,
    /// The flow off each arc.
    pub outflow: Vec<Range>,
}

impl Envelope {
    /// A queue's range is empty where its buffer cannot be kept.
    pub fn new(problem: &Problem) -> Self {
        let (n, dt, rates) = (problem.arcs.len(), problem.dt, problem.rates());
        let table = || vec![Range::default(); problem.capacity.len()];
        let (mut queue, mut release, mut outflow) = (table(), table(), table());
        let mut alone = vec![true; n];
        problem.choices().iter().flat_map(|junction| &junction.leaving).for_each(|&e| alone[e] = false);
        let (mut cells, mut arriving, mut supplied) =
            (vec![Range::default(); n * problem.cells], vec![Range::default(); problem.vertices], 0.0);
        for j in 0..problem.steps {
            arriving.fill(Range::default());
            let given = problem
                .sources
                .iter()
                .map(|source| (source.vertex, Range { low: source.lower[j], high: source.upper[j] }));
            for (vertex, flow) in
                given.chain(problem.arcs.iter().zip(&outflow[j * n..]).map(|(arc, flow)| (arc.to, *flow)))
            {
                arriving[vertex] =
                    Range { low: arriving[vertex].low + flow.low, high: arriving[vertex].high + flow.high };
            }
            supplied += dt * problem.sources.iter().map(|source| source.upper[j]).sum::<f64>();
            for (e, (arc, cells)) in problem.arcs.iter().zip(cells.chunks_exact_mut(problem.cells)).enumerate() {
                let (i, arriving) = (j * n + e, arriving[arc.from]);
                let (Range { low, high }, most) = (queue[i], problem.capacity[i]);
                let least = if arc.may_be_down() { 0.0 } else { most };
                let served = |queue: f64, capacity: f64| lesser(queue / problem.epsilon, capacity);
                release[i] = Range { low: served(low, least), high: served(high, most) };
                queue[i + n] = Range {
                    low: low + dt * (if alone[e] { arriving.low } else { 0.0 } - served(low, most)),
                    high: lesser(high + dt * (arriving.high - served(high, least)), lesser(arc.buffer, supplied)),
                };
                let mut entering = release[i];
                for cell in cells.iter_mut() {
                    let moved = |own: f64, entering: f64| own + rates[e] * (entering - own);
                    let next = Range { low: moved(cell.low, entering.low), high: moved(cell.high, entering.high) };
                    entering = std::mem::replace(cell, next);
                }
                outflow[i + n] = cells[problem.cells - 1];
            }
        }
        Self { queue, release, outflow }
    }

    /// Why no plan can keep the buffers or deliver a source's total, if these ranges show it.
    pub fn conflict(&self, problem: &Problem) -> Option<Conflict> {
        let out_of_reach = problem.sources.iter().enumerate().find_map(|(index, source)| {
            let [least, most] = [&source.lower, &source.upper].map(|rates| problem.dt * rates.iter().sum::<f64>());
            let missed = source.total.is_some_and(|total| total < least * (1.0 - 1e-9) || total > most * (1.0 + 1e-9));
            missed.then_some(Conflict::Total { source: index })
        });
        let n = problem.arcs.len();
        let overflows =
            |(i, queue): (usize, &Range)| queue.low - problem.arcs[i % n].buffer > 2.0 * problem.slack(i % n);
        out_of_reach.or_else(|| {
            self.queue.iter().enumerate().position(overflows).map(|i| Conflict::Buffer { arc: i % n, step: i / n })
        })
    }
}

/// Why a problem has no plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conflict {
    /// The limits of this source do not allow its total.
    Total {
        /// Its position.
        source: usize,
    },
    /// Every plan overfills this buffer.
    Buffer {
        /// Whose it is.
        arc: usize,
        /// No plan keeps it at this step.
        step: usize,
    },
    /// Every plan overfills one buffer or another.
    Buffers {
        /// The first that the closest plan overfills.
        arc: usize,
        /// When it does.
        step: usize,
    },
}
