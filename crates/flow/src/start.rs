//! The first tree: the cheapest ways from the outside to every node, whatever the capacities.

use crate::neighbours::Neighbours;
use crate::tree::{ANCHOR, Node, Tree};
use crate::{Network, OUTSIDE};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

/// Arcs without a capacity that form a cycle, in order, whose cost is negative.
#[derive(Debug)]
pub struct NegativeCycle(pub Vec<usize>);

/// A negative cost without a capacity is taken as a little less negative. Then a cycle whose cost is 0 but for
/// round-off does not pay.
pub(crate) fn guarded(cost: f64, capacity: f64) -> f64 {
    if cost < 0.0 && capacity == f64::INFINITY { cost * (1.0 - 1e-14) } else { cost }
}

/// Bellman and Ford's distances along the arcs without a capacity. Under them, none of these has a negative cost.
pub(crate) fn distances(network: &Network, neighbours: &Neighbours, costs: &[f64]) -> Result<Vec<f64>, NegativeCycle> {
    let (arcs, count) = (&network.arcs, network.supply.len());
    let (mut distance, mut via, mut waits) = (vec![0.0; count], vec![ANCHOR; count], vec![false; count]);
    let paying = arcs.iter().zip(costs).filter(|(arc, cost)| **cost < 0.0 && arc.capacity == f64::INFINITY);
    let mut waiting: VecDeque<usize> = paying.map(|(arc, _)| arc.tail as usize).collect();
    let mut updates = 0;
    while let Some(node) = waiting.pop_front() {
        waits[node] = false;
        for (end, other, cost) in neighbours.of(node) {
            let (reached, unlimited) = (distance[node] + cost, arcs[end.arc()].capacity == f64::INFINITY);
            if !end.is_head() && unlimited && reached < distance[other] * (1.0 + 1e-15) {
                (distance[other], via[other]) = (reached, end.arc() as u32);
                if !std::mem::replace(&mut waits[other], true) {
                    waiting.push_back(other);
                }
                updates += 1;
            }
        }
        if updates > count {
            updates = 0;
            cycle_among(network, &via).map_or(Ok(()), Err)?;
        }
    }
    Ok(distance)
}

/// A cycle among the arcs by which the distances last fell has a negative cost.
fn cycle_among(network: &Network, via: &[u32]) -> Option<NegativeCycle> {
    let before = |node: usize| network.arcs[via[node] as usize].tail as usize;
    let mut seen_from = vec![usize::MAX; via.len()];
    for start in 0..via.len() {
        let mut node = start;
        while seen_from[node] == usize::MAX && via[node] != ANCHOR {
            (seen_from[node], node) = (start, before(node));
        }
        if seen_from[node] == start {
            let round = std::iter::successors(Some(node), |&at| Some(before(at)).filter(|&next| next != node));
            let mut cycle: Vec<usize> = round.map(|at| via[at] as usize).collect();
            cycle.reverse();
            return Some(NegativeCycle(cycle));
        }
    }
    None
}

/// Dijkstra's tree, for costs that `distances` and the `full` arcs make positive. Its arcs have no flows yet.
pub(crate) fn first_tree(neighbours: &Neighbours, distances: &[f64], full: &[bool]) -> Tree {
    let count = distances.len();
    let (mut nodes, mut further) = (vec![Node::below(OUTSIDE, ANCHOR); count], vec![f64::INFINITY; count]);
    let (mut order, mut heap, mut furthest) = (Vec::with_capacity(count), BinaryHeap::new(), 0.0_f64);
    for seed in 0..count {
        // A node out of reach is as far as any so far, so that no arc from it is a short cut.
        if further[seed] == f64::INFINITY {
            further[seed] = furthest;
            heap.push(Reverse((furthest.to_bits(), seed as u32)));
        }
        while let Some(Reverse((bits, node))) = heap.pop() {
            if bits != further[node as usize].to_bits() {
                continue;
            }
            order.push(node);
            let node = node as usize;
            furthest = further[node];
            for (end, other, cost) in neighbours.of(node).filter(|place| place.0.is_head() == full[place.0.arc()]) {
                let reached = furthest + (cost + distances[node] - distances[other]).max(0.0);
                if reached < further[other] {
                    (further[other], nodes[other]) = (reached, Node::below(node, end.arc() as u32));
                    heap.push(Reverse((reached.to_bits(), other as u32)));
                }
            }
        }
    }
    let potentials: Vec<f64> =
        distances.iter().zip(further).map(|(own, further)| distances[OUTSIDE] - own - further).collect();
    Tree::new(nodes, &order, &potentials)
}
