//! The tree arcs that are outside their limits, the most promising first.
//!
//! The promise of an arc is its violation squared over the size of the subtree below it, which is the rule of the
//! steepest edge. It changes with every pivot nearby, so it is kept only to within a factor of two.

use crate::tree::Node;

const RANKS: usize = 4096;

pub(crate) struct Queue {
    ranks: Vec<Vec<u32>>,
    /// The rank at which each node waits, or 0.
    held: Vec<u16>,
    top: usize,
    bottom: usize,
    /// Later nodes are passed over.
    pub front: usize,
}

fn rank(node: &Node) -> usize {
    let violation = -node.up.min(node.down);
    // The bits of a float are a logarithm, and this one cannot overflow.
    let log = |value: f64| (value.to_bits() >> 44) as usize;
    if violation > 0.0 {
        ((2 * log(violation) + log(1.0)).saturating_sub(log(node.size.into())) >> 8).max(1)
    } else {
        0
    }
}

impl Queue {
    pub fn new(nodes: usize) -> Self {
        Self { ranks: vec![Vec::new(); RANKS], held: vec![0; nodes], top: 0, bottom: RANKS, front: 0 }
    }

    #[inline]
    pub fn offer(&mut self, index: usize, node: &Node) {
        if (node.up < 0.0) | (node.down < 0.0) && index < self.front {
            let rank = rank(node).min(RANKS - 1);
            if rank > self.held[index].into() {
                self.held[index] = rank as u16;
                self.ranks[rank].push(index as u32);
                (self.top, self.bottom) = (self.top.max(rank), self.bottom.min(rank));
            }
        }
    }

    pub fn take(&mut self, nodes: &[Node]) -> Option<usize> {
        while self.top >= self.bottom {
            let Some(index) = self.ranks[self.top].pop().map(|index| index as usize) else {
                self.top -= 1;
                continue;
            };
            if usize::from(self.held[index]) == self.top {
                self.held[index] = 0;
                if rank(&nodes[index]) >= self.top {
                    return Some(index);
                }
                self.offer(index, &nodes[index]);
            }
        }
        (self.top, self.bottom) = (0, RANKS);
        None
    }
}
