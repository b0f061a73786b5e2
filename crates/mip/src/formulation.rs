//! Model (22), reduced by the envelope.
//!
//! - A state that no decision can change is a constant. That covers all steps before parts can reach an arc.
//! - The release and the routed flow are substituted out, which leaves a queue and an outflow for each arc and step.
//! - A kink needs a binary only where the queue can be on either side of it, and then the envelope gives a small M.
//! - Where sooner is always better, parts may as well wait at a vertex, and join an arc's queue only as its release
//!   needs them. The relaxation then has one queue a vertex, which makes its factorisation many times cheaper.

use crate::model::{Linear, Model};
use good_lp::Expression;
use netpde_supply::{Envelope, Junction, Problem, Range, Switching};

/// With steps much shorter than ε, a pool's rows are second differences, on which Clarabel stalls.
const MOST_LINGERING: f64 = 0.81;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kinks {
    /// release = min(capacity, queue/ε), by binaries.
    Exact,
    /// Its convex hull: queues may hold parts back.
    Relaxed,
    /// The same, with one queue a vertex where that loses nothing.
    Pooled,
}

pub(crate) struct Formulation<'a> {
    pub problem: &'a Problem,
    pub model: Model,
    /// For each arc and step, the flow into its queue.
    pub routed: Vec<Vec<Linear>>,
    /// For each arc with maintenance, whether it has started by each step at which it may.
    pub started: Vec<Vec<Linear>>,
    /// For each arc with switching, and each step.
    pub on: Vec<Vec<Linear>>,
    /// For each source and step.
    pub inflow: Vec<Vec<Linear>>,
    /// Places in the problem's tables, each with the row that holds the release to its capacity.
    pub capacity_rows: Vec<(usize, usize)>,
    /// For each kink's binary: its column, and two terms whose least is what the queue holds back.
    pub kinks: Vec<(usize, [Linear; 2])>,
}

struct Builder<'a> {
    problem: &'a Problem,
    envelope: &'a Envelope,
    kinks: Kinks,
    /// For each vertex, whether its arcs share one queue.
    pooled: Vec<bool>,
    model: Model,
    objective: Expression,
    held_back: Vec<(usize, [Linear; 2])>,
    capacity_rows: Vec<(usize, usize)>,
}

impl<'a> Formulation<'a> {
    pub fn new(problem: &'a Problem, envelope: &Envelope, kinks: Kinks) -> Self {
        let mut pooled = vec![false; problem.vertices];
        if kinks == Kinks::Pooled && problem.is_monotone() && lingering(problem) <= MOST_LINGERING {
            for Junction { vertex, leaving } in problem.choices() {
                pooled[vertex] = leaving.iter().all(|&e| fades_freely(problem, e));
            }
        }
        let mut builder = Builder {
            problem,
            envelope,
            kinks,
            pooled,
            model: Model::default(),
            objective: 0.into(),
            held_back: Vec::new(),
            capacity_rows: Vec::new(),
        };
        let inflow: Vec<_> = (0..problem.sources.len()).map(|s| builder.inflow(s)).collect();
        let (mut started, mut on, mut routed, mut outflow) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (e, rate) in problem.rates().into_iter().enumerate() {
            started.push(builder.maintenance(e));
            on.push(problem.arcs[e].switching.map_or(Vec::new(), |rules| builder.switching(e, rules)));
            let (into_queue, out) = builder.arc(e, rate, &started[e], &on[e]);
            routed.push(into_queue);
            outflow.push(out);
        }
        let Builder { mut model, objective, pooled, capacity_rows, held_back, .. } = builder;
        let mut feeding = vec![Vec::new(); problem.vertices];
        problem.arcs.iter().zip(&outflow).for_each(|(arc, flow)| feeding[arc.to].push(flow));
        problem.sources.iter().zip(&inflow).for_each(|(source, flow)| feeding[source.vertex].push(flow));
        for Junction { vertex, leaving } in problem.junctions() {
            let mut pool = Expression::from(0);
            for j in 0..problem.steps {
                let flows = || leaving.iter().map(|&e| &routed[e][j]);
                let (sent, arriving): (Expression, Expression) =
                    (flows().sum(), feeding[vertex].iter().map(|flow| &flow[j]).sum());
                flows().filter(|_| leaving.len() > 1).for_each(|flow| model.at_most(0, flow.clone()));
                if pooled[vertex] {
                    let high = leaving.iter().map(|&e| envelope.queue[(j + 1) * problem.arcs.len() + e].high).sum();
                    let next = model.unknown(('p', vertex, j + 1), Range { low: 0.0, high });
                    model.at_most(sent.clone(), pool.clone() / problem.dt);
                    model.equal((next.clone() - pool) / problem.dt + sent, arriving);
                    pool = next;
                } else {
                    model.equal(sent, arriving);
                }
            }
        }
        model.objective = model.linear(&objective);
        let read = |table: Vec<Vec<Expression>>| {
            table.iter().map(|row| row.iter().map(|entry| model.linear(entry)).collect()).collect()
        };
        Self {
            problem,
            routed: read(routed),
            started: read(started),
            on: read(on),
            inflow: read(inflow),
            capacity_rows,
            kinks: held_back,
            model,
        }
    }
}

impl Builder<'_> {
    fn inflow(&mut self, s: usize) -> Vec<Expression> {
        let (source, model) = (&self.problem.sources[s], &mut self.model);
        let rates: Vec<_> = (0..self.problem.steps)
            .map(|j| {
                let rate = model.unknown(('f', s, j), Range { low: source.lower[j], high: source.upper[j] });
                model.at_most(source.lower[j], rate.clone());
                model.at_most(rate.clone(), source.upper[j]);
                rate
            })
            .collect();
        if let Some(total) = source.total {
            model.equal(rates.iter().sum::<Expression>(), total / self.problem.dt);
        }
        rates
    }

    /// "Started by step j" branches more evenly than "starts at step j", and keeps the rows short.
    fn maintenance(&mut self, e: usize) -> Vec<Expression> {
        let pause = self.problem.arcs[e].pause;
        if pause == 0 {
            return Vec::new();
        }
        let mut started: Vec<_> = (0..self.problem.steps - pause).map(|j| self.model.binary(('m', e, j))).collect();
        started.windows(2).for_each(|pair| self.model.at_most(pair[0].clone(), pair[1].clone()));
        started.push(1.into());
        started
    }

    /// The turn-on inequalities of Rajan and Takriti (2005).
    fn switching(&mut self, e: usize, rules: Switching) -> Vec<Expression> {
        let on: Vec<_> = (0..self.problem.steps).map(|j| self.model.binary(('s', e, j))).collect();
        let earlier = |j: usize, by: usize| j.checked_sub(by).map_or(0.into(), |k| on[k].clone());
        let mut turned_on = Vec::new();
        for (j, now) in on.iter().enumerate() {
            self.objective.add_mul(self.problem.dt * rules.running_cost, now);
            turned_on.push(self.model.unknown(('u', e, j), Range { low: 0.0, high: 1.0 }));
            let within = |steps: usize| turned_on.iter().rev().take(steps.max(1)).sum::<Expression>();
            self.model.at_most(0, within(1));
            self.model.at_most(now.clone() - earlier(j, 1), within(1));
            self.model.at_most(within(rules.min_up), now.clone());
            self.model.at_most(within(rules.min_down) + earlier(j, rules.min_down.max(1)), 1);
        }
        on
    }

    /// The flow into the arc's queue and out of the arc, at each step.
    fn arc(
        &mut self,
        e: usize,
        rate: f64,
        started: &[Expression],
        on: &[Expression],
    ) -> (Vec<Expression>, Vec<Expression>) {
        let Self { problem, envelope, .. } = *self;
        let (n, dt, arc, last) = (problem.arcs.len(), problem.dt, &problem.arcs[e], problem.cells - 1);
        let (mut queue, mut cells) = (Expression::from(0), vec![Expression::from(0); problem.cells]);
        let (mut routed, mut outflow, mut most_released) = (Vec::new(), Vec::new(), 0.0);
        let mut last_release = Expression::from(0);
        for j in 0..problem.steps {
            let i = j * n + e;
            most_released = envelope.release[i].high.max(most_released);
            let next_outflow = self.model.unknown(('o', e, j + 1), envelope.outflow[i + n]);
            let needed = (next_outflow.clone() - cells[last].clone() * (1.0 - rate)) / rate;
            let release = if last == 0 { needed.clone() } else { self.model.unknown(('r', e, j), envelope.release[i]) };
            let mut stoppages = Vec::new();
            if let Some(latest) = started.len().checked_sub(1) {
                let finished = j.checked_sub(arc.pause).map_or(0.into(), |k| started[k.min(latest)].clone());
                stoppages.push(started[j.min(latest)].clone() - finished);
            }
            stoppages.extend(on.get(j).map(|on| 1 - on.clone()));
            if self.pooled[arc.from] {
                let row = limit_release(&mut self.model, &release, problem.capacity[i], &stoppages);
                self.capacity_rows.extend(row.map(|row| (i, row)));
                let before = std::mem::replace(&mut last_release, release.clone());
                routed.push((release.clone() - before * lingering(problem)) / (1.0 - lingering(problem)));
            } else {
                self.release_rule(e, j, &release, &queue, &stoppages);
            }

            let held = if j > 0 { dt * problem.objective.inventory } else { 0.0 };
            if held > 0.0 {
                let on_arc = (release.clone() + &cells[last]) / 2 + cells[..last].iter().sum::<Expression>();
                self.objective.add_mul(held, on_arc * (arc.length / problem.cells as f64) + &queue);
            }
            self.objective.add_mul(-problem.objective.reward(e, j + 1, dt), &next_outflow);

            if !self.pooled[arc.from] {
                let next_queue = self.model.unknown(('q', e, j + 1), envelope.queue[i + n]);
                if envelope.queue[i + n].high >= arc.buffer {
                    self.model.at_most(next_queue.clone(), arc.buffer);
                }
                routed.push((next_queue.clone() - &queue) / dt + &release);
                queue = next_queue;
            }
            let mut entering = release;
            for (c, cell) in cells[..last].iter_mut().enumerate() {
                let next = self.model.unknown(('c', e * last + c, j + 1), Range { low: 0.0, high: most_released });
                self.model.equal(next.clone(), cell.clone() * (1.0 - rate) + entering * rate);
                entering = std::mem::replace(cell, next);
            }
            self.model.equal(entering, needed);
            outflow.push(std::mem::replace(&mut cells[last], next_outflow));
        }
        (routed, outflow)
    }

    /// release = min(capacity, queue/ε), or 0 while one of the `stoppages` is 1.
    fn release_rule(&mut self, e: usize, j: usize, release: &Expression, queue: &Expression, stoppages: &[Expression]) {
        let (problem, model, i) = (self.problem, &mut self.model, j * self.problem.arcs.len() + e);
        let (capacity, wanted) = (problem.capacity[i], queue.clone() / problem.epsilon);
        let (least, most) =
            (self.envelope.queue[i].low / problem.epsilon, self.envelope.queue[i].high / problem.epsilon);
        if capacity == 0.0 || most == 0.0 || (stoppages.is_empty() && least >= capacity) {
            return model.equal(release.clone(), capacity.min(most));
        }
        if stoppages.is_empty() && most <= capacity {
            return model.equal(release.clone(), wanted);
        }
        let (ceiling, stopped) = (capacity.min(most), stoppages.iter().sum::<Expression>());
        model.at_most(release.clone(), wanted.clone());
        self.capacity_rows.extend(limit_release(model, release, ceiling, stoppages).map(|row| (i, row)));
        if most <= capacity || least >= capacity || self.kinks != Kinks::Exact {
            // The chord under the minimum, which is the minimum itself where the queue stays on one side of the kink.
            let floor = least.min(capacity);
            let slope = if most > least { (ceiling - floor) / (most - least) } else { 0.0 };
            if problem.is_monotone() && self.kinks != Kinks::Exact {
                return model.at_most(0, release.clone());
            }
            model.at_most((wanted - least) * slope + floor - stopped * ceiling, release.clone());
        } else {
            let limits = [wanted.clone(), (1 - stopped.clone()) * capacity];
            self.held_back.push((model.columns.len(), limits.map(|limit| model.linear(&(limit - release.clone())))));
            let saturated = model.binary(('z', e, j));
            model.at_most(saturated.clone() * (capacity - least) + least - stopped.clone() * capacity, release.clone());
            model.at_most(wanted - saturated * (most - capacity) - stopped * capacity, release.clone());
        }
        if !stoppages.is_empty() {
            model.at_most(0, release.clone());
        }
    }
}

/// The share of a release that goes on in the next step although nothing arrives.
fn lingering(problem: &Problem) -> f64 {
    Some(1.0 - problem.dt / problem.epsilon).filter(|&share| share > 1e-11).unwrap_or(0.0)
}

/// Whether the arc's capacity never cuts off a release that lingers.
fn fades_freely(problem: &Problem, e: usize) -> bool {
    let (share, capacity) = (lingering(problem), problem.capacity[e..].iter().step_by(problem.arcs.len()));
    let steady = capacity.clone().zip(capacity.skip(1)).all(|(now, next)| *next >= share * now);
    share == 0.0 || (steady && !problem.arcs[e].may_be_down())
}

/// Returns the first row that it adds, if that is an inequality.
fn limit_release(model: &mut Model, release: &Expression, ceiling: f64, stoppages: &[Expression]) -> Option<usize> {
    let row = model.rows.len();
    if ceiling == 0.0 {
        model.equal(release.clone(), 0);
    } else if stoppages.is_empty() {
        model.at_most(release.clone(), ceiling);
    } else {
        stoppages.iter().for_each(|stopped| model.at_most(release.clone(), (1 - stopped.clone()) * ceiling));
    }
    model.rows.get(row).is_some_and(|added| !added.equality).then_some(row)
}
