//! Each node's arcs in both directions, four to a cache line, so that a search among them seldom branches.

use crate::Network;

/// One of an arc's two ends.
#[derive(Clone, Copy)]
pub(crate) struct End(u32);

impl End {
    pub fn arc(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub fn is_head(self) -> bool {
        self.0 & 1 == 1
    }
}

/// An unused place leads back to the node itself.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Block {
    /// Of one unit that goes to the other node, along the arc or against it.
    pub cost: [f64; 4],
    pub other: [u32; 4],
    pub end: [End; 4],
}

pub(crate) struct Neighbours {
    first: Vec<u32>,
    blocks: Vec<Block>,
}

impl Neighbours {
    pub fn new(network: &Network, costs: &[f64]) -> Self {
        let mut counts = vec![0u32; network.supply.len()];
        for arc in &network.arcs {
            counts[arc.tail as usize] += 1;
            counts[arc.head as usize] += 1;
        }
        let (mut first, mut blocks) = (Vec::with_capacity(counts.len() + 1), Vec::new());
        blocks.reserve_exact(counts.iter().map(|count| count.div_ceil(4) as usize).sum());
        for (node, count) in counts.iter_mut().enumerate() {
            first.push(blocks.len() as u32);
            let unused = Block { cost: [0.0; 4], other: [node as u32; 4], end: [End(0); 4] };
            blocks.resize(blocks.len() + std::mem::take(count).div_ceil(4) as usize, unused);
        }
        first.push(blocks.len() as u32);
        for (e, (arc, &cost)) in network.arcs.iter().zip(costs).enumerate() {
            for (node, other, cost, end) in [(arc.tail, arc.head, cost, 0), (arc.head, arc.tail, -cost, 1)] {
                let count = &mut counts[node as usize];
                let (block, place) = (&mut blocks[(first[node as usize] + *count / 4) as usize], *count as usize % 4);
                (block.cost[place], block.other[place], block.end[place]) = (cost, other, End(2 * e as u32 + end));
                *count += 1;
            }
        }
        Self { first, blocks }
    }

    pub fn blocks(&self, node: usize) -> &[Block] {
        &self.blocks[self.first[node] as usize..self.first[node + 1] as usize]
    }

    /// The node's end of each of its arcs, the other node, and the cost of going there.
    pub fn of(&self, node: usize) -> impl Iterator<Item = (End, usize, f64)> {
        let places = |block: &Block| [0, 1, 2, 3].map(|i| (block.end[i], block.other[i] as usize, block.cost[i]));
        self.blocks(node).iter().flat_map(places).filter(move |place| place.1 != node)
    }
}
