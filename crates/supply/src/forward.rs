//! The forward sweep.

use crate::plan::Plan;
use crate::problem::Problem;
use netpde_linalg::vector::{dot, lesser};

/// Adding and subtracting this rounds a decaying flow to 0 before it becomes denormal, which is slow.
const FLUSH: f64 = 1e-150;

/// The arcs' constants, one array each.
pub(crate) struct Columns {
    pub from: Vec<u32>,
    pub to: Vec<u32>,
    pub rate: Vec<f64>,
    pub cell_length: Vec<f64>,
}

/// Tables for the steps 0 to `steps`.
pub struct Trajectory {
    pub(crate) columns: Columns,
    /// The parts in each queue.
    pub queue: Vec<f64>,
    /// The flow from each queue onto its arc.
    pub release: Vec<f64>,
    /// The flow off each arc.
    pub outflow: Vec<f64>,
    /// The release's derivative by queue/ε, between 0 and 1.
    pub(crate) slope: Vec<f64>,
    /// For each step before the last, and each vertex.
    pub arriving: Vec<f64>,
    /// The flow out of each cell but the last, at the last step.
    pub(crate) cells: Vec<f64>,
    /// Only summed where the objective needs it.
    pub(crate) inventory: f64,
}

/// What a sweep needs of a plan.
#[derive(Clone, Copy)]
pub(crate) struct Setting<'a> {
    pub capacity: &'a [f64],
    pub inflow: &'a [Vec<f64>],
    /// The kink of min(capacity, queue/ε) is rounded by a parabola, over this share of the capacity to each side.
    pub smoothing: f64,
}

/// Chooses a step's shares when the sweep gets there.
pub(crate) trait Router {
    fn shares(&mut self, j: usize, queue: &[f64], release: &[f64], arriving: &[f64]) -> &[f64];
}

impl Router for &[f64] {
    #[inline(always)]
    fn shares(&mut self, j: usize, queue: &[f64], _: &[f64], _: &[f64]) -> &[f64] {
        &self[j * queue.len()..][..queue.len()]
    }
}

impl Trajectory {
    pub(crate) fn new(problem: &Problem) -> Self {
        let (arcs, table) = (&problem.arcs, || vec![0.0; problem.capacity.len()]);
        let columns = Columns {
            from: arcs.iter().map(|arc| arc.from as u32).collect(),
            to: arcs.iter().map(|arc| arc.to as u32).collect(),
            rate: problem.rates(),
            cell_length: arcs.iter().map(|arc| arc.length / problem.cells as f64).collect(),
        };
        let (arriving, cells) =
            (vec![0.0; problem.steps * problem.vertices], vec![0.0; (problem.cells - 1) * arcs.len()]);
        Self {
            columns,
            queue: table(),
            release: table(),
            outflow: table(),
            slope: table(),
            arriving,
            cells,
            inventory: 0.0,
        }
    }

    /// Sweeps with the decisions of `plan`.
    pub fn of(problem: &Problem, plan: &Plan, smoothing: f64) -> Self {
        let mut trajectory = Self::new(problem);
        trajectory.sweep(
            problem,
            Setting { capacity: &plan.capacity(problem), inflow: &plan.inflow, smoothing },
            &mut &plan.shares[..],
        );
        trajectory
    }

    /// Sweeps with shares that `choose` sets from the step and the flow arriving at each vertex, and keeps them in `plan`.
    pub fn routed(problem: &Problem, plan: &mut Plan, choose: impl FnMut(usize, &[f64], &mut [f64])) -> Self {
        struct Chosen<'a, F>(&'a mut [f64], F);
        impl<F: FnMut(usize, &[f64], &mut [f64])> Router for Chosen<'_, F> {
            fn shares(&mut self, j: usize, queue: &[f64], _: &[f64], arriving: &[f64]) -> &[f64] {
                let shares = &mut self.0[j * queue.len()..][..queue.len()];
                self.1(j, arriving, shares);
                shares
            }
        }
        let (mut trajectory, capacity) = (Self::new(problem), plan.capacity(problem));
        trajectory.sweep(
            problem,
            Setting { capacity: &capacity, inflow: &plan.inflow, smoothing: 0.0 },
            &mut Chosen(&mut plan.shares, choose),
        );
        trajectory
    }

    pub(crate) fn sweep(&mut self, problem: &Problem, setting: Setting, router: &mut impl Router) {
        let Self { columns, cells, .. } = self;
        let (n, dt, counts_inventory) = (problem.arcs.len(), problem.dt, problem.objective.counts_inventory());
        cells.fill(0.0);
        self.inventory = 0.0;
        for j in 0..=problem.steps {
            let (queue, later_queues) = self.queue[j * n..].split_at_mut(n);
            let (outflow, later_outflows) = self.outflow[j * n..].split_at_mut(n);
            let (release, slope) = (&mut self.release[j * n..][..n], &mut self.slope[j * n..][..n]);
            set_release(
                queue,
                &setting.capacity[j * n..][..n],
                1.0 / problem.epsilon,
                setting.smoothing,
                release,
                slope,
            );
            if j == problem.steps {
                break;
            }
            if counts_inventory {
                self.inventory += dt * inventory_at(&columns.cell_length, queue, release, cells, outflow);
            }
            let arriving = &mut self.arriving[j * problem.vertices..][..problem.vertices];
            clear(arriving);
            for (source, rates) in problem.sources.iter().zip(setting.inflow) {
                arriving[source.vertex] += rates[j];
            }
            for (&to, outflow) in columns.to.iter().zip(outflow.iter()) {
                arriving[to as usize] += outflow;
            }
            let (shares, next_queue) = (router.shares(j, queue, release, arriving), &mut later_queues[..n]);
            for (routed, &from) in next_queue.iter_mut().zip(&columns.from) {
                *routed = arriving[from as usize];
            }
            fill_queues(queue, shares, release, dt, next_queue);
            let last_cell = cells.rchunks_exact(n).next().unwrap_or(release);
            transport(&columns.rate, last_cell, outflow, &mut later_outflows[..n]);
            for cell in (0..problem.cells - 1).rev() {
                let (upstream, own) = cells.split_at_mut(cell * n);
                let entering = upstream.rchunks_exact(n).next().unwrap_or(release);
                for ((flow, entering), rate) in own.iter_mut().zip(entering).zip(&columns.rate) {
                    *flow = *flow + rate * (entering - *flow) + FLUSH - FLUSH;
                }
            }
        }
    }
}

/// `fill` becomes a call out of WebAssembly, which costs more than a short row does. The compiler cannot make one of this.
#[inline(always)]
pub(crate) fn clear(row: &mut [f64]) {
    let zero = std::hint::black_box(0.0);
    row.iter_mut().for_each(|x| *x = zero);
}

#[inline(always)]
fn set_release(
    queue: &[f64],
    capacity: &[f64],
    per_epsilon: f64,
    smoothing: f64,
    release: &mut [f64],
    slope: &mut [f64],
) {
    let rows = queue.iter().zip(capacity).zip(release.iter_mut().zip(slope));
    if smoothing == 0.0 {
        for ((queue, &capacity), (release, slope)) in rows {
            let wanted = queue * per_epsilon;
            (*release, *slope) = (lesser(wanted, capacity), if wanted < capacity { 1.0 } else { 0.0 });
        }
    } else {
        for ((queue, &capacity), (release, slope)) in rows {
            let (wanted, width) = (queue * per_epsilon, smoothing * capacity);
            let capped = lesser(wanted, capacity + width);
            *slope = lesser((capacity + width - capped) / (2.0 * width + FLUSH), 1.0);
            *release = capped - width * (1.0 - *slope) * (1.0 - *slope);
        }
    }
}

/// `next` comes in holding the flow that arrives at each arc's vertex.
#[inline(always)]
fn fill_queues(queue: &[f64], shares: &[f64], release: &[f64], dt: f64, next: &mut [f64]) {
    for (((next, queue), share), release) in next.iter_mut().zip(queue).zip(shares).zip(release) {
        *next = queue + dt * (share * *next - release) + FLUSH - FLUSH;
    }
}

#[inline(always)]
fn transport(rate: &[f64], entering: &[f64], flow: &[f64], next: &mut [f64]) {
    for (((next, rate), entering), flow) in next.iter_mut().zip(rate).zip(entering).zip(flow) {
        *next = flow + rate * (entering - flow) + FLUSH - FLUSH;
    }
}

/// The parts counted at one step: the queues, and the trapezoid rule over each arc's cells.
/// `cells` holds the flow out of each cell but the last.
fn inventory_at(cell_length: &[f64], queue: &[f64], release: &[f64], cells: &[f64], outflow: &[f64]) -> f64 {
    let inner: f64 = cells.chunks_exact(queue.len()).map(|cell| dot(cell_length, cell)).sum();
    queue.iter().sum::<f64>() + 0.5 * (dot(cell_length, release) + dot(cell_length, outflow)) + inner
}
