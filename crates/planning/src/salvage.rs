//! A plan for a solve that stops before its flows are within their limits.
//!
//! It follows those flows as far as it safely can: a part is started only if the buffers at its end will have room for
//! it. So it keeps every rule unless the inflow or the stock that cannot be refused overfills a buffer.

use crate::problem::{Plan, Problem};

pub(crate) fn salvage(problem: &Problem, guide: &Plan) -> Plan {
    let (steps, arcs, [leaving, _]) = (problem.steps, &problem.arcs, problem.incidence());
    let mut plan =
        Plan { sent: vec![0.0; guide.sent.len()], started: vec![0.0; guide.sent.len()], starts: guide.starts.clone() };
    let mut queue: Vec<f64> = arcs.iter().map(|arc| arc.stock).collect();
    // At each vertex: the room that no part is yet bound for, and what arrives in each step.
    let free = |own: &Vec<usize>| own.iter().map(|&e| arcs[e].buffer - arcs[e].stock).sum::<f64>();
    let mut room: Vec<f64> = leaving.iter().map(|own| if own.is_empty() { f64::INFINITY } else { free(own) }).collect();
    let mut arriving = vec![0.0; problem.vertices * steps];
    let mut owed: Vec<_> =
        problem.sources.iter().map(|own| own.total.map(|total| total - own.lower.iter().sum::<f64>())).collect();
    for j in 0..steps {
        for (e, arc) in arcs.iter().enumerate().filter(|own| !own.1.is_down(guide.starts[own.0], j)) {
            let wanted = guide.started[e * steps + j].min(room[arc.to]).max(queue[e] - arc.buffer);
            let started = wanted.min(queue[e]).min(arc.capacity[j]).max(0.0);
            plan.started[e * steps + j] = started;
            queue[e] -= started;
            room[arc.from] += started;
            room[arc.to] -= started;
            if j + arc.delay < steps {
                arriving[arc.to * steps + j + arc.delay] += started;
            }
        }
        let lacking = |e: usize, queue: &[f64]| {
            if j + 1 < steps {
                (guide.started[e * steps + j + 1].min(arcs[e].capacity[j + 1]) - queue[e]).max(0.0)
            } else {
                0.0
            }
        };
        for (source, owed) in problem.sources.iter().zip(&mut owed) {
            let (vertex, least) = (source.vertex, source.lower[j]);
            let wanted =
                owed.unwrap_or_else(|| leaving[vertex].iter().map(|&e| lacking(e, &queue)).sum::<f64>() - least);
            let added = wanted.min(source.upper[j] - least).min(room[vertex] - least).max(0.0);
            *owed = owed.map(|rest| rest - added);
            arriving[vertex * steps + j] += least + added;
            room[vertex] -= least + added;
        }
        for (vertex, own) in leaving.iter().enumerate() {
            let mut rest = arriving[vertex * steps + j];
            // First what the next step wants, then what fits, and then the rest.
            for pass in 0..3 {
                for &e in own {
                    let fits = (arcs[e].buffer - queue[e]).max(0.0);
                    let sent = rest.min([fits.min(lacking(e, &queue)), fits, rest][pass]);
                    plan.sent[e * steps + j] += sent;
                    (queue[e], rest) = (queue[e] + sent, rest - sent);
                }
            }
        }
    }
    plan
}
