//! What more capacity or a larger buffer would save.
//!
//! The optimum's potentials only bound that from above. Of two equal machines in a row, they may credit either with all
//! that the pair would save, though one alone saves nothing. So each limit with a price is raised by a hair, and the
//! prices are read again after the few pivots that this takes.

use crate::expansion::Link;
use crate::problem::Problem;
use netpde_flow::{Ending, Solver};
use netpde_linalg::vector::median_above_zero;

/// The raise, as a share of the limit.
const PERTURBATION: f64 = 1e-8;

/// How fast the least cost falls as one of an arc's limits rises, with the maintenance where it is.
#[derive(Clone, Copy, Debug)]
pub struct Savings {
    /// For each unit of its rate, while it works.
    pub capacity: f64,
    /// For each part of its buffer.
    pub buffer: f64,
}

/// `solver` must be solved. `None` if `proceed` says to stop.
pub(crate) fn savings(
    problem: &Problem,
    links: &[Link],
    starts: &[usize],
    solver: &mut Solver,
    proceed: &mut dyn FnMut() -> bool,
) -> Option<Vec<Savings>> {
    // For each capacity and each buffer, its arcs in the expanded network, and what one more unit adds to each.
    let mut limits = vec![Vec::new(); 2 * problem.arcs.len()];
    for (a, &link) in links.iter().enumerate().filter(|own| solver.network().arcs[own.0].capacity.is_finite()) {
        match link {
            Link::Started(e, j) => {
                let (arc, start, j) = (&problem.arcs[e as usize], starts[e as usize], j as usize);
                if !arc.is_down(start, j) && arc.capacity[j].is_finite() {
                    limits[2 * e as usize].push((a, arc.working[j]));
                }
            }
            Link::Queued(e, _) => limits[2 * e as usize + 1].push((a, 1.0)),
            _ => {}
        }
    }
    let usual = median_above_zero(solver.flows())
        .or(median_above_zero(problem.orders.iter().map(|order| order.quantity).collect()));
    let mut rates = Vec::new();
    for own in &limits {
        let rate = |solver: &Solver| own.iter().fold(0.0, |sum, &(a, added)| sum + added * solver.price(a));
        if rate(solver) == 0.0 {
            rates.push(0.0);
            continue;
        }
        let stated: Vec<f64> = own.iter().map(|&(a, _)| solver.network().arcs[a].capacity).collect();
        let priced = own.iter().zip(&stated).filter(|(own, _)| solver.price(own.0) > 0.0);
        let limit = median_above_zero(priced.map(|(own, capacity)| capacity / own.1).collect());
        let raise = PERTURBATION * limit.or(usual.map(|parts| parts / own[0].1)).unwrap_or(1.0);
        for share in [1.0, 0.0] {
            own.iter()
                .zip(&stated)
                .for_each(|(&(a, added), capacity)| solver.set_capacity(a, capacity + share * raise * added));
            if !matches!(solver.solve(proceed), Ending::Solved) {
                return None;
            }
            if share > 0.0 {
                rates.push(rate(solver));
            }
        }
    }
    Some(rates.chunks(2).map(|pair| Savings { capacity: pair[0], buffer: pair[1] }).collect())
}
