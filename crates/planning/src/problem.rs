//! The problem on its time grid, and a plan for it.

use netpde_flow::Exact;

/// One stop of an arc.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// The steps that it takes.
    pub pause: usize,
    /// The earliest step at which it can start.
    pub first: usize,
    /// The latest.
    pub last: usize,
}

/// A machine with its queue.
#[derive(Clone, Debug)]
pub struct Arc {
    /// The vertex that feeds its queue.
    pub from: usize,
    /// The vertex where its parts arrive.
    pub to: usize,
    /// The most parts that it can start in each step.
    pub capacity: Vec<f64>,
    /// For each step, the parts that one more unit of its rate adds.
    pub working: Vec<f64>,
    /// In steps.
    pub delay: usize,
    /// The most that its queue may hold at the end of a step.
    pub buffer: f64,
    /// Its queue at the start.
    pub stock: f64,
    /// Of starting one part.
    pub cost: f64,
    /// Its maintenance.
    pub job: Option<Job>,
}

/// Parts that enter at a vertex which arcs leave. A vertex has at most one.
#[derive(Clone, Debug)]
pub struct Source {
    /// Where.
    pub vertex: usize,
    /// The least in each step.
    pub lower: Vec<f64>,
    /// The most in each step.
    pub upper: Vec<f64>,
    /// Over all steps.
    pub total: Option<f64>,
}

/// Parts that are wanted at a vertex which no arc leaves.
#[derive(Clone, Copy, Debug)]
pub struct Order {
    /// Where.
    pub vertex: usize,
    /// The step at whose end they are due. It may be past the last.
    pub step: usize,
    /// How many.
    pub quantity: f64,
}

/// All amounts are in parts, and none is negative.
#[derive(Clone, Debug)]
pub struct Problem {
    /// At least 1.
    pub steps: usize,
    /// How many there are.
    pub vertices: usize,
    /// The machines.
    pub arcs: Vec<Arc>,
    /// The inflows.
    pub sources: Vec<Source>,
    /// Of two at one vertex and step, the one that is listed first is served first.
    pub orders: Vec<Order>,
    /// For a part that is queued, under way or early at the end of a step.
    pub holding: f64,
    /// For a part that is late at the end of a step.
    pub backlog: f64,
    /// The most arcs in maintenance at once.
    pub crews: usize,
}

/// What is decided.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The parts that join each queue in each step.
    pub sent: Vec<f64>,
    /// The parts that each arc starts in each step.
    pub started: Vec<f64>,
    /// For each arc, the first step of its maintenance, if it has one.
    pub starts: Vec<usize>,
}

impl Arc {
    /// Whether its maintenance covers `step`, if that starts at `start`.
    pub fn is_down(&self, start: usize, step: usize) -> bool {
        self.job.is_some_and(|job| (start..start.saturating_add(job.pause)).contains(&step))
    }
}

impl Source {
    /// The least and the most that its limits allow over all steps.
    pub fn reach(&self) -> [f64; 2] {
        [&self.lower, &self.upper]
            .map(|amounts| amounts.iter().fold(Exact::default(), |sum, &parts| sum + parts.min(1e300)).value())
    }
}

impl Problem {
    /// Whether any maintenance takes time.
    pub fn has_jobs(&self) -> bool {
        self.arcs.iter().any(|arc| arc.job.is_some_and(|job| job.pause > 0))
    }

    /// The first source whose limits do not allow its total.
    pub fn unreachable_total(&self) -> Option<usize> {
        self.sources.iter().position(|source| {
            let [least, most] = source.reach();
            source.total.is_some_and(|total| total < least * (1.0 - 1e-13) || total > most * (1.0 + 1e-13))
        })
    }

    /// For each vertex, the arcs that leave it and the arcs that end there.
    pub(crate) fn incidence(&self) -> [Vec<Vec<usize>>; 2] {
        let [mut leaving, mut arriving] = [(); 2].map(|()| vec![Vec::new(); self.vertices]);
        for (e, arc) in self.arcs.iter().enumerate() {
            leaving[arc.from].push(e);
            arriving[arc.to].push(e);
        }
        [leaving, arriving]
    }

    /// For each vertex, the position of its inflow.
    pub(crate) fn source_at(&self) -> Vec<Option<usize>> {
        let mut positions = vec![None; self.vertices];
        self.sources.iter().enumerate().for_each(|(s, source)| positions[source.vertex] = Some(s));
        positions
    }

    /// Each vertex that has orders, with their positions in the order in which they are served.
    pub(crate) fn customers(&self) -> Vec<(usize, Vec<usize>)> {
        let mut sorted: Vec<usize> = (0..self.orders.len()).collect();
        sorted.sort_by_key(|&o| (self.orders[o].vertex, self.orders[o].step));
        let groups = sorted.chunk_by(|&a, &b| self.orders[a].vertex == self.orders[b].vertex);
        groups.map(|group| (self.orders[group[0]].vertex, group.to_vec())).collect()
    }

    /// The ends of steps at which a part that `arc` starts in `step` is under way.
    pub(crate) fn under_way(&self, arc: &Arc, step: usize) -> f64 {
        arc.delay.min(self.steps - step) as f64
    }
}
