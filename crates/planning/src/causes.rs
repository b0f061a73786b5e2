//! Why a problem has no plan or no optimum, in terms of its own arcs.

use crate::expansion::Link;
use netpde_flow::{InfeasibleCut, NegativeCycle};

/// Why a problem has no answer.
#[derive(Debug)]
pub enum Error {
    /// Any number of parts can take these arcs, in this order, and each lowers the cost.
    Pays {
        /// The arcs.
        arcs: Vec<usize>,
        /// The step in which the first is started.
        step: usize,
        /// Where they enter. Without it, the arcs form a cycle.
        source: Option<usize>,
    },
    /// The costs times the amounts leave the range of double precision.
    Overflow,
}

/// Why there is no plan.
#[derive(Clone, Debug, PartialEq)]
pub enum Conflict {
    /// A source's total is outside what its limits allow.
    Total {
        /// Its position.
        source: usize,
    },
    /// More parts must enter some queues than these buffers can hold and these arcs can start.
    Buffers {
        /// The arcs with these buffers.
        buffers: Vec<usize>,
        /// The arcs that work at their capacity.
        arcs: Vec<usize>,
        /// The last step involved.
        step: usize,
        /// The parts for which there is no room.
        excess: f64,
        /// Whether this holds for one choice of maintenance times. Every other choice fails somewhere too.
        with_maintenance: bool,
    },
    /// The crews cannot do all maintenance within its windows.
    Crews,
}

impl Error {
    /// Names the arcs of a cycle in the expanded network.
    pub fn paying(NegativeCycle(mut cycle): NegativeCycle, links: &[Link]) -> Self {
        let entry = cycle.iter().position(|&a| matches!(links[a], Link::Inflow(..)));
        cycle.rotate_left(entry.unwrap_or(0));
        let (mut arcs, mut step, mut source) = (Vec::new(), usize::MAX, None);
        for a in cycle {
            match links[a] {
                Link::Started(e, j) => {
                    step = step.min(j as usize);
                    arcs.push(e as usize);
                }
                Link::Inflow(s, _) => source = Some(s as usize),
                _ => {}
            }
        }
        Self::Pays { arcs, step, source }
    }
}

pub(crate) fn conflict_of(blockage: &InfeasibleCut, links: &[Link], with_maintenance: bool) -> Conflict {
    let (mut buffers, mut arcs, mut step) = (Vec::new(), Vec::new(), 0);
    // The links of one arc stand together.
    for &a in &blockage.arcs {
        match links[a] {
            Link::Queued(e, j) => {
                buffers.push(e as usize);
                step = step.max(j as usize);
            }
            Link::Started(e, j) => {
                arcs.push(e as usize);
                step = step.max(j as usize);
            }
            _ => {}
        }
    }
    buffers.dedup();
    arcs.dedup();
    Conflict::Buffers { buffers, arcs, step, excess: blockage.excess, with_maintenance }
}
