//! The pivots.

use crate::neighbours::Neighbours;
use crate::queue::Queue;
use crate::start::{NegativeCycle, distances, first_tree, guarded};
use crate::state::{Crossing, Ending, InfeasibleCut, Solver};
use crate::tree::{ANCHOR, Node, ROUND_OFF};
use crate::{Arc, Exact, Network};

/// The caller is asked whether to go on after this much work, which takes about a millisecond.
const WORK_BETWEEN_QUESTIONS: u64 = 100_000;

impl Solver {
    /// Finds the first basis.
    pub fn new(mut network: Network) -> Result<Self, NegativeCycle> {
        network.arcs.iter_mut().for_each(|arc| arc.cost = guarded(arc.cost, arc.capacity));
        let costs: Vec<f64> = network.arcs.iter().map(|arc| arc.cost).collect();
        let neighbours = Neighbours::new(&network, &costs);
        let distances = distances(&network, &neighbours, &costs)?;
        let pays = |(arc, cost): (&Arc, &f64)| {
            arc.capacity < f64::INFINITY && cost + distances[arc.tail as usize] < distances[arc.head as usize]
        };
        let full: Vec<bool> = network.arcs.iter().zip(&costs).map(pays).collect();
        let tree = first_tree(&neighbours, &distances, &full);
        // A cheapest flow is paths from the supplies, and cycles that pay. Each of those has an arc that starts full.
        let filled = network.arcs.iter().zip(&full).filter(|own| *own.1).map(|own| own.0.capacity);
        let reach = network.supply.iter().map(|supply| supply.abs()).chain(filled).sum();
        let (queue, random) = (Queue::new(network.supply.len()), fastrand::Rng::with_seed(1));
        let (base, crossings) = (Vec::new(), Vec::new());
        let mut solver = Self {
            stage: costs.len() + network.supply.len(),
            network,
            reach,
            base,
            neighbours,
            tree,
            full,
            crossings,
            work: 0,
            queue,
            asked_at: 0,
            random,
        };
        solver.refresh_flows();
        Ok(solver)
    }

    /// With the capacities as they were last set.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// An amount that no arc of some cheapest flow exceeds.
    pub fn reach(&self) -> f64 {
        self.reach
    }

    /// The nodes that were visited so far: a measure of time that is the same on every machine.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The node of `arc` that hangs by it, if it is in the tree.
    fn hanging(&self, arc: usize) -> Option<usize> {
        let Arc { tail, head, .. } = self.network.arcs[arc];
        [tail, head].map(|node| node as usize).into_iter().find(|&node| self.tree.nodes[node].arc as usize == arc)
    }

    /// Changes a capacity to a finite one.
    pub fn set_capacity(&mut self, arc: usize, capacity: f64) {
        let Arc { tail, head, capacity: old, .. } = self.network.arcs[arc];
        if capacity == old {
            return;
        }
        self.network.arcs[arc].capacity = capacity;
        if let Some(index) = self.hanging(arc) {
            let node = &mut self.tree.nodes[index];
            let (room, flow) =
                if index == tail as usize { (&mut node.up, node.down) } else { (&mut node.down, node.up) };
            *room = if (capacity - flow).abs() > ROUND_OFF * capacity { capacity - flow } else { 0.0 };
            self.queue.offer(index, node);
        } else if self.full[arc] {
            self.tree.send_back(tail as usize, head as usize, capacity - old);
            self.offer_path();
        }
    }

    fn offer_path(&mut self) {
        self.work += self.tree.path.len() as u64;
        self.tree.path.iter().for_each(|&node| self.queue.offer(node as usize, &self.tree.nodes[node as usize]));
    }

    /// The flows of the present basis. Until it is solved, they may be outside their limits.
    pub fn flows(&self) -> Vec<f64> {
        let arcs = &self.network.arcs;
        let mut flows: Vec<f64> =
            arcs.iter().zip(&self.full).map(|(arc, &full)| if full { arc.capacity } else { 0.0 }).collect();
        for (index, node) in self.tree.nodes.iter().enumerate().filter(|own| own.1.arc != ANCHOR) {
            let arc = node.arc as usize;
            flows[arc] = if arcs[arc].tail as usize == index { node.down } else { node.up };
        }
        flows
    }

    /// Computes the tree's flows from the data, without the round-off of the pivots.
    pub(crate) fn refresh_flows(&mut self) {
        let Network { supply, arcs } = &self.network;
        // Each subtree's excess, and the size of the terms in it.
        let mut excess: Vec<(Exact, f64)> = supply.iter().map(|&own| (own.into(), own.abs())).collect();
        for (_, arc) in arcs.iter().enumerate().filter(|&(e, _)| self.full[e] && self.hanging(e).is_none()) {
            for (node, amount) in [(arc.tail, -arc.capacity), (arc.head, arc.capacity)] {
                let (sum, size) = &mut excess[node as usize];
                (*sum, *size) = (*sum + amount, size.max(arc.capacity));
            }
        }
        for index in self.tree.preorder().into_iter().rev() {
            let (node, (sum, size)) = (&mut self.tree.nodes[index], excess[index]);
            let (least, most) = match arcs.get(node.arc as usize) {
                Some(arc) if arc.tail as usize == index => (0.0, arc.capacity),
                Some(arc) => (-arc.capacity, 0.0),
                None => (0.0, 0.0),
            };
            let amount = sum.value();
            let sent = [0.0, least, most]
                .into_iter()
                .find(|limit| (amount - limit).abs() <= ROUND_OFF * size)
                .unwrap_or(amount);
            (node.up, node.down) = (most - sent, sent - least);
            self.queue.offer(index, node);
            let above = &mut excess[node.parent as usize];
            *above = (above.0 + sum, above.1.max(size).max(amount.abs()));
        }
    }

    /// Pivots until every flow is within its limits, or until `proceed` says no.
    pub fn solve(&mut self, proceed: &mut dyn FnMut() -> bool) -> Ending {
        let mut pivots = 0;
        loop {
            while let Some(node) = self.queue.take(&self.tree.nodes) {
                pivots += 1;
                // Ties could be broken in the same way for ever, but not at random.
                let blockage = self.pivot(node, pivots > 100 + 2 * self.full.len());
                self.queue.offer(node, &self.tree.nodes[node]);
                if let Some(blockage) = blockage {
                    return Ending::Blocked(blockage);
                }
                if self.work > self.asked_at + WORK_BETWEEN_QUESTIONS {
                    self.asked_at = self.work;
                    if !proceed() {
                        return Ending::Stopped;
                    }
                }
            }
            let (count, done) = (self.tree.nodes.len(), self.queue.front);
            if done == count {
                return Ending::Solved;
            }
            self.queue.front = count.min(done + self.stage.max(1));
            (done..self.queue.front).for_each(|node| self.queue.offer(node, &self.tree.nodes[node]));
        }
    }

    /// Moves what is too much on the arc above `top` to the cheapest other arcs. All but the last of these go to their
    /// other limit, and the last enters the tree.
    #[inline(never)]
    fn pivot(&mut self, top: usize, at_random: bool) -> Option<InfeasibleCut> {
        let Node { up, down, arc: leaving, size, .. } = self.tree.nodes[top];
        let (outward, whole) = (up < 0.0, -up.min(down));
        self.tree.cut_below(top);
        self.work += u64::from(size);
        let first = if at_random { self.random.usize(..size as usize) } else { 0 };
        self.find_crossings(outward, whole, first);
        let mut rest = whole;
        let last = self.crossings.iter().position(|crossing| {
            rest -= self.network.arcs[crossing.arc].capacity;
            rest <= ROUND_OFF * whole
        });
        let Some(last) = last else { return self.blocked(top, outward) };
        let mut need = whole;
        for i in 0..=last {
            let Crossing { price, arc, inside, outside } = self.crossings[i];
            let capacity = self.network.arcs[arc].capacity;
            let amount = need.min(capacity);
            need -= amount;
            if i < last {
                self.full[arc] ^= true;
                if amount == 0.0 {
                    continue;
                }
            }
            let join = self.tree.send_back(inside, outside, if outward { amount } else { -amount });
            if i == last {
                if let Some(old) = self.network.arcs.get(leaving as usize) {
                    self.full[leaving as usize] = (old.tail as usize == top) == outward;
                }
                let mut hung = Node::below(outside, arc as u32);
                (hung.up, hung.down) = if outward { (capacity - amount, amount) } else { (amount, capacity - amount) };
                self.tree.rehang(inside, hung, join);
                self.tree.restore(if outward { price } else { -price });
            }
            self.offer_path();
        }
        None
    }

    /// The other arcs cannot take what is too much. If the data deny that, it was round-off, and is dropped.
    fn blocked(&mut self, top: usize, outward: bool) -> Option<InfeasibleCut> {
        self.tree.restore(0.0);
        let nodes = self.tree.cut.iter().map(|own| own.0 as usize).collect();
        let blockage = InfeasibleCut::check(&self.network, nodes, outward);
        if blockage.is_none() {
            let room: f64 = self.crossings.iter().map(|crossing| self.network.arcs[crossing.arc].capacity).sum();
            let node = &mut self.tree.nodes[top];
            let (short, other) = if outward { (&mut node.up, &mut node.down) } else { (&mut node.down, &mut node.up) };
            (*other, *short) = (*other + (*short + room), -room);
        }
        blockage
    }
}
