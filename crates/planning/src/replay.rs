//! Follows a plan step by step, holds it to the rules, and prices it. It knows nothing of the expanded network, so it
//! also checks the solver.

use crate::orders::{Delivery, deliver, settled};
use crate::problem::{Plan, Problem};
use netpde_flow::Exact;

/// A rule may be broken by this share of the parts that have passed there. Spreadsheets keep about so many digits.
const SLACK: f64 = 1e-9;

/// The rules of the model. Each says what a breach's index counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// An arc starts more than it can.
    Capacity,
    /// An arc starts parts during its maintenance.
    Down,
    /// An arc starts parts that its queue does not have.
    Shortage,
    /// An arc's queue is above its buffer.
    Buffer,
    /// A vertex sends on fewer parts than it gets.
    Unsent,
    /// A vertex sends on more parts than it gets.
    Oversent,
    /// A source's inflow misses its total.
    Total,
    /// An arc's maintenance is outside its window.
    Window,
    /// An arc's maintenance starts while all crews are busy.
    Crews,
}

/// The first step at which one arc, vertex or source breaks one rule.
#[derive(Clone, Copy, Debug)]
pub struct Breach {
    /// Which.
    pub rule: Rule,
    /// The position of the arc, vertex or source.
    pub index: usize,
    /// When.
    pub step: usize,
    /// By how many parts, steps or crews.
    pub amount: f64,
}

/// The objective by its parts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Costs {
    /// Of starting parts.
    pub processing: f64,
    /// Of holding parts in queues.
    pub queued: f64,
    /// Of holding parts that are under way.
    pub under_way: f64,
    /// Of holding parts that came before they were due.
    pub early: f64,
    /// The backlog.
    pub late: f64,
}

impl Costs {
    /// The objective.
    pub fn total(&self) -> f64 {
        self.processing + self.queued + self.under_way + self.early + self.late
    }
}

/// What becomes of a plan.
pub struct Replay {
    /// Each queue at the end of each step.
    pub queue: Vec<f64>,
    /// What enters at each source in each step.
    pub inflow: Vec<f64>,
    /// For each arc, the parts that it starts over those that it could while it is up.
    pub utilisation: Vec<f64>,
    /// For each order.
    pub deliveries: Vec<Delivery>,
    /// The objective by its parts.
    pub costs: Costs,
    /// Earliest first. A plan without any is feasible.
    pub breaches: Vec<Breach>,
}

impl Replay {
    /// The plan's amounts must be finite, and at least 0.
    pub fn new(problem: &Problem, plan: &Plan) -> Self {
        let mut replay = Self {
            queue: Vec::with_capacity(plan.sent.len()),
            inflow: vec![0.0; problem.sources.len() * problem.steps],
            utilisation: Vec::new(),
            deliveries: vec![Delivery::default(); problem.orders.len()],
            costs: Costs::default(),
            breaches: Vec::new(),
        };
        let [leaving, arriving] = problem.incidence();
        let arrivals = |vertex: usize| {
            let mut sums = vec![Exact::default(); problem.steps];
            for &e in &arriving[vertex] {
                let later = sums.iter_mut().skip(problem.arcs[e].delay);
                later.zip(&plan.started[e * problem.steps..]).for_each(|(sum, &parts)| *sum += parts);
            }
            sums
        };
        (0..problem.arcs.len()).for_each(|e| replay.follow_arc(problem, plan, e));
        for (vertex, source) in problem.source_at().into_iter().enumerate().filter(|own| !leaving[own.0].is_empty()) {
            replay.follow_vertex(problem, plan, vertex, source, &leaving[vertex], &arrivals(vertex));
        }
        for (vertex, orders) in problem.customers() {
            let [early, late] = deliver(problem, &orders, &arrivals(vertex), &mut replay.deliveries);
            replay.costs.early += problem.holding * early;
            replay.costs.late += problem.backlog * late;
        }
        replay.follow_crews(problem, plan);
        replay.breaches.sort_by_key(|breach| breach.step);
        replay
    }

    fn note(&mut self, rule: Rule, index: usize, step: usize, amount: f64, size: f64) {
        // The breaches of one arc or vertex stand together.
        let is_known = || self.breaches.iter().rev().take(5).any(|known| known.rule == rule && known.index == index);
        if amount > SLACK * size && !is_known() {
            self.breaches.push(Breach { rule, index, step, amount });
        }
    }

    fn follow_arc(&mut self, problem: &Problem, plan: &Plan, e: usize) {
        let arc = &problem.arcs[e];
        let (mut sum, mut passed, mut all_started, mut possible) = (Exact::from(arc.stock), arc.stock, 0.0, 0.0);
        for j in 0..problem.steps {
            let (sent, started) = (plan.sent[e * problem.steps + j], plan.started[e * problem.steps + j]);
            (sum, passed) = (sum + sent - started, passed + sent);
            let queue = settled(sum, passed);
            let (rule, capacity) =
                if arc.is_down(plan.starts[e], j) { (Rule::Down, 0.0) } else { (Rule::Capacity, arc.capacity[j]) };
            self.note(rule, e, j, started - capacity, started.max(1e-3 * passed));
            self.note(Rule::Shortage, e, j, -queue, passed);
            self.note(Rule::Buffer, e, j, queue - arc.buffer, passed);
            let is_full = settled(sum - arc.buffer.min(f64::MAX), passed) == 0.0;
            self.queue.push(if is_full { arc.buffer } else { queue });
            self.costs.queued += problem.holding * queue.max(0.0);
            self.costs.under_way += problem.holding * problem.under_way(arc, j) * started;
            (all_started, possible) = (all_started + started, possible + capacity);
        }
        self.costs.processing += arc.cost * all_started;
        self.utilisation.push(if possible > 0.0 { all_started / possible } else { 0.0 });
    }

    fn follow_vertex(
        &mut self,
        problem: &Problem,
        plan: &Plan,
        vertex: usize,
        source: Option<usize>,
        leaving: &[usize],
        arrivals: &[Exact],
    ) {
        let (mut entered, mut passed) = (Exact::default(), 0.0);
        for (j, &arrived) in arrivals.iter().enumerate() {
            let sent = leaving.iter().fold(Exact::default(), |sum, e| sum + plan.sent[e * problem.steps + j]);
            let (least, most) =
                source.map_or((0.0, 0.0), |s| (problem.sources[s].lower[j], problem.sources[s].upper[j]));
            let size = sent.value().max(arrived.value() + least);
            let inflow = settled(sent - arrived, size);
            (entered, passed) = (entered + inflow, passed + size);
            self.note(Rule::Unsent, vertex, j, least - inflow, passed);
            self.note(Rule::Oversent, vertex, j, inflow - most, passed);
            if let Some(s) = source {
                self.inflow[s * problem.steps + j] = inflow.max(least).min(most);
            }
        }
        if let Some((s, total)) = source.and_then(|s| Some((s, problem.sources[s].total?))) {
            self.note(Rule::Total, s, problem.steps - 1, (entered - total).value().abs(), passed.max(total));
        }
    }

    fn follow_crews(&mut self, problem: &Problem, plan: &Plan) {
        let mut jobs: Vec<_> =
            problem.arcs.iter().enumerate().filter_map(|(e, arc)| Some((plan.starts[e], e, arc.job?))).collect();
        jobs.sort_by_key(|own| own.0);
        let mut ends = Vec::new();
        for (start, e, job) in jobs.into_iter().filter(|own| own.2.pause > 0) {
            self.note(
                Rule::Window,
                e,
                start,
                job.first.saturating_sub(start).max(start.saturating_sub(job.last)) as f64,
                0.0,
            );
            ends.retain(|&end| end > start);
            ends.push(start + job.pause);
            self.note(Rule::Crews, e, start, ends.len().saturating_sub(problem.crews) as f64, 0.0);
        }
    }
}
