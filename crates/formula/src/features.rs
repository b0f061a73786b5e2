//! Where along an edge a formula jumps, bends or changes fast. Bisection on enclosures finds these places however
//! narrow they are, which no number of samples could.

use crate::Formula;
use crate::enclosure::{Enclosure, Interval};
use crate::operation::{Binary, Instruction, Variable};

/// A switch is pinned down to this share of the edge.
const NARROWEST: f64 = 1.0 / (1u64 << 40) as f64;
/// Enclosures can be too wide to decide anything, as for `x < x`. The search gives up at this many open stretches.
const MOST_OPEN: usize = 1 << 17;
/// An instruction's steepness does not count where its values are below this share both of 1 and of its largest.
const NEGLIGIBLE: f64 = 1e-15;

/// One edge, at one time.
#[derive(Clone, Copy)]
pub struct Region<'a> {
    /// The edge's length.
    pub length: f64,
    /// The time.
    pub time: f64,
    /// The two coordinates on the map, over a range of shares of the edge.
    pub coordinates: &'a dyn Fn(Interval) -> [Interval; 2],
}

/// Shares of the way along an edge, in no order. On each stretch between them, the formula is smooth and tame.
#[derive(Debug, Default)]
pub struct Features {
    /// Both sides of each jump and kink.
    pub switches: Vec<f64>,
    /// Cuts through bumps and waves.
    pub cuts: Vec<f64>,
}

impl Features {
    /// Puts both lists in rising order, without repeats.
    pub fn sort(&mut self) {
        for shares in [&mut self.switches, &mut self.cuts] {
            *shares = netpde_linalg::vector::sorted_by(shares, f64::total_cmp);
            shares.dedup();
        }
    }
}

impl Formula {
    /// Adds the features on `region` to `found`. `false` if the search had to give up.
    pub fn find_features(&self, region: Region, found: &mut Features) -> bool {
        let (mut largest, mut enclosures) = (Vec::new(), Vec::with_capacity(self.instructions.len()));
        let mut open = vec![Interval { low: 0.0, high: 1.0 }];
        while !open.is_empty() {
            let mut halves = Vec::new();
            for stretch in open {
                let Enclosure { steep, switches, .. } = self.enclose(region, stretch, &largest, &mut enclosures);
                if !(steep || switches) {
                    continue;
                }
                if largest.is_empty() {
                    largest.extend(enclosures.iter().map(|enclosure| enclosure.values.magnitude()));
                }
                if stretch.width() <= NARROWEST {
                    found.switches.extend([stretch.low, stretch.high]);
                    continue;
                }
                let middle = 0.5 * (stretch.low + stretch.high);
                found.cuts.extend(steep.then_some(middle));
                halves.extend([Interval { high: middle, ..stretch }, Interval { low: middle, ..stretch }]);
            }
            if halves.len() > MOST_OPEN {
                return false;
            }
            open = halves;
        }
        true
    }

    /// All values that the formula takes on `stretch`, and perhaps more.
    pub fn range(&self, region: Region, stretch: Interval) -> Interval {
        self.enclose(region, stretch, &[], &mut Vec::new()).values
    }

    fn enclose(&self, region: Region, stretch: Interval, largest: &[f64], done: &mut Vec<Enclosure>) -> Enclosure {
        done.clear();
        let constant = |value: f64| Enclosure::smooth(Interval::spanning(value, value));
        for (i, instruction) in self.instructions.iter().enumerate() {
            // An operand that is not chosen does not matter, whatever it does.
            let mut chosen = None;
            let mut own = match *instruction {
                Instruction::Number(value) => constant(value),
                Instruction::Variable(Variable::Time) => constant(region.time),
                Instruction::Variable(Variable::Length) => constant(region.length),
                Instruction::Variable(Variable::Along) => {
                    Enclosure::smooth(Interval { low: stretch.low * region.length, high: stretch.high * region.length })
                }
                Instruction::Variable(Variable::East) => Enclosure::smooth((region.coordinates)(stretch)[0]),
                Instruction::Variable(Variable::North) => Enclosure::smooth((region.coordinates)(stretch)[1]),
                Instruction::Unary(operation, a) => Enclosure::unary(operation, done[a].values),
                Instruction::Binary(operation, a, b) => {
                    let own = Enclosure::binary(operation, done[a].values, done[b].values);
                    if matches!(operation, Binary::Min | Binary::Max) && !own.switches {
                        chosen = Some(if own.values == done[a].values { a } else { b });
                    }
                    own
                }
                Instruction::Select(condition, a, b) => {
                    let truth = done[condition].values.truth();
                    chosen = truth.is_point().then_some(if truth.low > 0.0 { a } else { b });
                    Enclosure { values: done[a].values.hull(done[b].values), steep: false, switches: true }
                }
            };
            if let Some(chosen) = chosen {
                own = done[chosen];
            } else if own.values.is_point() || !self.varies[i] {
                own = Enclosure::smooth(own.values);
            } else {
                for operand in instruction.operands() {
                    own.steep |= done[operand].steep;
                    own.switches |= done[operand].switches;
                }
                let negligible = |most: &f64| own.values.magnitude() < NEGLIGIBLE * most.min(1.0);
                own.steep &= !largest.get(i).is_some_and(negligible);
            }
            done.push(own);
        }
        done[done.len() - 1]
    }
}
