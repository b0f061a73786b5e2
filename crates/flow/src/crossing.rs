//! The ratio test: the cheapest arcs that can take flow out of the cut subtree, or into it.

use crate::state::{Crossing, Solver};

/// A reduced cost below this share of the potentials is 0.
const TIE: f64 = 1e-14;

impl Solver {
    /// Fills `self.crossings`, by rising price, with at least those that it takes to carry `need`. The search starts at
    /// position `first` of the subtree.
    #[inline(never)]
    pub(crate) fn find_crossings(&mut self, outward: bool, need: f64, first: usize) {
        let (cut, labels, found) = (&self.tree.cut, &self.tree.labels[..], &mut self.crossings);
        let leaving = self.tree.nodes[cut[0].0 as usize].arc as usize;
        let (mut enough, mut free_room) = (f64::INFINITY, 0.0);
        found.clear();
        'search: for part in [&cut[first..], &cut[..first]] {
            for &(inside, potential) in part {
                self.work += 1;
                for block in self.neighbours.blocks(inside as usize) {
                    let reduced =
                        [0, 1, 2, 3].map(|i| block.cost[i] + labels[block.other[i] as usize].potential - potential);
                    let mut near = (0..4).fold(0u32, |bits, i| bits | u32::from(reduced[i].abs() < enough) << i);
                    while near != 0 {
                        let i = near.trailing_zeros() as usize % 4;
                        near &= near - 1;
                        let (end, price) = (block.end[i], if outward { reduced[i] } else { -reduced[i] });
                        let arc = end.arc();
                        if (end.is_head() == self.full[arc]) != outward || arc == leaving {
                            continue;
                        }
                        found.push(Crossing { price, arc, inside: inside as usize, outside: block.other[i] as usize });
                        let capacity = self.network.arcs[arc].capacity;
                        if capacity >= need {
                            enough = enough.min(price.abs());
                        }
                        // Most pivots find enough among the ties, and need not see the rest.
                        if price <= TIE * (potential.abs() + block.cost[i].abs()) {
                            free_room += capacity;
                            if free_room >= need {
                                break 'search;
                            }
                        }
                    }
                }
            }
        }
        found.retain(|crossing| crossing.price <= enough);
        found.sort_unstable_by(|a, b| a.price.total_cmp(&b.price));
    }
}
