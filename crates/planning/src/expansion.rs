//! The network expanded over time.
//!
//! Each step has a node for each vertex and each queue. A vertex that nothing can reach in that step is left out, and so
//! is a queue that can neither gain nor lose a part. That drops the nights of a plant that works in shifts.

use crate::problem::{Plan, Problem};
use netpde_flow::{Arc, Network, OUTSIDE};

/// What an arc of the expanded network carries, with the position of its arc, source or vertex, and its step.
#[derive(Clone, Copy, Debug)]
pub enum Link {
    /// Into an arc's queue.
    Sent(u32, u32),
    /// From the queue to the arc's end.
    Started(u32, u32),
    /// The queue at the end of this step, and of any that follow without a node.
    Queued(u32, u32),
    /// A source's inflow above its least.
    Inflow(u32, u32),
    /// What a vertex has beyond what is due.
    Early(u32, u32),
    /// What it lacks.
    Late(u32, u32),
}

/// A problem as a min-cost flow, with all machines up.
pub struct Expansion {
    /// Its nodes are in the order of time.
    pub network: Network,
    /// For each of its arcs.
    pub links: Vec<Link>,
}

/// The nodes of the vertices and then of the queues, step after step. [`OUTSIDE`] stands for none.
struct Places {
    nodes: Vec<u32>,
    width: usize,
    count: usize,
}

impl Places {
    fn new(problem: &Problem) -> Self {
        let ([leaving, arriving], sources) = (problem.incidence(), problem.source_at());
        let (width, mut count) = (problem.vertices + problem.arcs.len(), OUTSIDE + 1);
        let mut has_orders = vec![false; problem.vertices];
        problem.orders.iter().for_each(|order| has_orders[order.vertex] = true);
        let mut nodes = Vec::with_capacity(width * problem.steps);
        for j in 0..problem.steps {
            let delivers =
                |&e: &usize| j.checked_sub(problem.arcs[e].delay).is_some_and(|at| problem.arcs[e].working[at] > 0.0);
            for place in 0..width {
                let is_used = match place.checked_sub(problem.vertices).map(|e| &problem.arcs[e]) {
                    Some(arc) => j == 0 || arc.working[j] > 0.0 || nodes[j * width + arc.from] != OUTSIDE as u32,
                    None if leaving[place].is_empty() => has_orders[place],
                    None => {
                        sources[place].is_some_and(|s| problem.sources[s].upper[j] > 0.0)
                            || arriving[place].iter().any(delivers)
                    }
                };
                nodes.push(if is_used { count } else { OUTSIDE } as u32);
                count += usize::from(is_used);
            }
        }
        Self { nodes, width, count }
    }

    /// Past the horizon, this is the outside.
    fn at(&self, place: usize, step: usize) -> u32 {
        self.nodes.get(step * self.width + place).copied().unwrap_or(OUTSIDE as u32)
    }
}

impl Expansion {
    /// The total of each inflow must be within its limits.
    pub fn new(problem: &Problem) -> Self {
        let (places, steps, outside) = (Places::new(problem), problem.steps, OUTSIDE as u32);
        let mut network = Network { supply: vec![0.0; places.count], arcs: Vec::new() };
        let mut links = Vec::new();
        let mut add = |link: Link, tail: u32, head: u32, cost: f64, capacity: f64| {
            links.push(link);
            network.arcs.push(Arc { tail, head, cost, capacity });
        };
        for (e, arc) in problem.arcs.iter().enumerate() {
            let place = problem.vertices + e;
            network.supply[places.at(place, 0) as usize] = arc.stock;
            let mut used = (0..steps).filter(|&j| places.at(place, j) != outside).peekable();
            while let Some(j) = used.next() {
                let (queue, next, name) =
                    (places.at(place, j), used.peek().map_or(steps, |&next| next), [e, j].map(|i| i as u32));
                if places.at(arc.from, j) != outside {
                    add(Link::Sent(name[0], name[1]), places.at(arc.from, j), queue, 0.0, f64::INFINITY);
                }
                let holding = problem.holding * (next - j) as f64;
                add(Link::Queued(name[0], name[1]), queue, places.at(place, next), holding, arc.buffer);
                if arc.working[j] > 0.0 {
                    let (end, cost) = (
                        places.at(arc.to, steps.min(j + arc.delay)),
                        arc.cost + problem.holding * problem.under_way(arc, j),
                    );
                    add(Link::Started(name[0], name[1]), queue, end, cost, arc.capacity[j]);
                }
            }
        }
        for (s, source) in problem.sources.iter().enumerate() {
            // A total is a node of its own, which must place all that the least rates leave of it.
            let origin = source.total.map_or(outside, |total| {
                let room: f64 = source.upper.iter().zip(&source.lower).map(|(most, least)| most - least).sum();
                network.supply.push((total - source.reach()[0]).clamp(0.0, room));
                network.supply.len() as u32 - 1
            });
            for j in (0..steps).filter(|&j| source.upper[j] > 0.0) {
                let (node, room) = (places.at(source.vertex, j), source.upper[j] - source.lower[j]);
                network.supply[node as usize] = source.lower[j];
                if room > 0.0 {
                    add(Link::Inflow(s as u32, j as u32), origin, node, 0.0, room);
                }
            }
        }
        for (vertex, _) in problem.customers() {
            for j in 0..steps {
                let (now, next) = (places.at(vertex, j), places.at(vertex, j + 1));
                add(Link::Early(vertex as u32, j as u32), now, next, problem.holding, f64::INFINITY);
                add(Link::Late(vertex as u32, j as u32), next, now, problem.backlog, f64::INFINITY);
            }
        }
        for order in problem.orders.iter().filter(|order| order.step < steps) {
            network.supply[places.at(order.vertex, order.step) as usize] -= order.quantity;
        }
        Self { network, links }
    }
}

/// The plan that `flows` on these links stand for.
pub(crate) fn plan_of(problem: &Problem, links: &[Link], flows: &[f64], starts: Vec<usize>) -> Plan {
    let [mut sent, mut started] = [(); 2].map(|()| vec![0.0; problem.arcs.len() * problem.steps]);
    for (&link, &flow) in links.iter().zip(flows).filter(|own| *own.1 > 0.0) {
        match link {
            Link::Sent(e, j) => sent[e as usize * problem.steps + j as usize] = flow,
            Link::Started(e, j) => started[e as usize * problem.steps + j as usize] = flow,
            _ => {}
        }
    }
    Plan { sent, started, starts }
}
