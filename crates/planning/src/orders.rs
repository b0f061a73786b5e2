//! What becomes of the orders at one vertex. The parts that arrive go to the order that is due first.

use crate::problem::Problem;
use netpde_flow::Exact;

/// What becomes of one order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Delivery {
    /// The parts that it lacks when it is due.
    pub short: f64,
    /// The parts that it lacks at the horizon.
    pub missing: f64,
    /// The step in which its last part arrives, if that is within the horizon.
    pub completed: Option<usize>,
}

/// Fills in the `deliveries` of `orders`, and returns the early and the late parts, each summed over the steps' ends.
pub(crate) fn deliver(
    problem: &Problem,
    orders: &[usize],
    arrivals: &[Exact],
    deliveries: &mut [Delivery],
) -> [f64; 2] {
    let running = |sum: &mut Exact, parts: Exact| {
        *sum += parts;
        Some(*sum)
    };
    let arrived: Vec<Exact> = arrivals.iter().copied().scan(Exact::default(), running).collect();
    let owed: Vec<Exact> =
        orders.iter().map(|&o| problem.orders[o].quantity.into()).scan(Exact::default(), running).collect();
    let lack = |owed: Exact, step: usize| settled(owed - arrived[step.min(problem.steps - 1)], owed.value());
    let mut step = 0;
    for (&o, &owed) in orders.iter().zip(&owed) {
        while step < problem.steps && lack(owed, step) > 0.0 {
            step += 1;
        }
        let order = problem.orders[o];
        let [short, missing] = [order.step, problem.steps].map(|at| lack(owed, at).clamp(0.0, order.quantity));
        let completed = if order.quantity > 0.0 { (step < problem.steps).then_some(step) } else { Some(0) };
        deliveries[o] = Delivery { short, missing, completed };
    }
    (0..problem.steps).fold([0.0; 2], |[early, late], j| {
        let due = orders.partition_point(|&o| problem.orders[o].step <= j);
        let lack = lack(due.checked_sub(1).map_or_else(Exact::default, |last| owed[last]), j);
        [early - lack.min(0.0), late + lack.max(0.0)]
    })
}

/// `sum`, or 0 if that is only the round-off in the `passed` parts that make it up.
pub(crate) fn settled(sum: Exact, passed: f64) -> f64 {
    if sum.value().abs() > 8.0 * f64::EPSILON * passed { sum.value() } else { 0.0 }
}
