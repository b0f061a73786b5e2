//! The exact adjoint of the forward sweep. With Q, R and O the objective's total derivatives by queue, release and
//! outflow, c its partial ones, a the Courant number and σ the release's slope:
//!
//! ```text
//! R[j] = c + a·O[j+1] − Δt·Q[j+1]
//! Q[j] = c + Q[j+1] + σ/ε·R[j]
//! O[j] = c + (1 − a)·O[j+1] + Δt·Σ share[j]·Q[j+1], over the arcs that leave the arc's end
//! ```

use crate::forward::{Trajectory, clear};
use crate::plan::Plan;
use crate::problem::Problem;

/// Lets one backward sweep serve the gradient, the penalised gradient and the dual bound.
pub(crate) trait Pricing {
    /// Sets what one more part arriving at each vertex in step `j` costs, from Q[j+1].
    fn arrivals(&mut self, j: usize, queue_price: &[f64], vertex_price: &mut [f64]);
    /// σ at step `j`, given R[j].
    fn slopes(&mut self, j: usize, release_price: &[f64]) -> &[f64];
    /// Adds further terms to Q[j].
    fn add_queue_costs(&mut self, _j: usize, _queue_price: &mut [f64]) {}
}

/// The pricing of a given routing.
pub(crate) struct Routed<'a> {
    pub trajectory: &'a Trajectory,
    pub shares: &'a [f64],
}

impl Pricing for Routed<'_> {
    #[inline(always)]
    fn arrivals(&mut self, j: usize, queue_price: &[f64], vertex_price: &mut [f64]) {
        clear(vertex_price);
        let shares = &self.shares[j * queue_price.len()..];
        for ((&from, share), price) in self.trajectory.columns.from.iter().zip(shares).zip(queue_price) {
            vertex_price[from as usize] += share * price;
        }
    }

    #[inline(always)]
    fn slopes(&mut self, j: usize, release_price: &[f64]) -> &[f64] {
        &self.trajectory.slope[j * release_price.len()..][..release_price.len()]
    }
}

/// Fills `prices` with Q for the steps 0 to `steps`.
pub(crate) fn sweep_back(problem: &Problem, trajectory: &Trajectory, pricing: &mut impl Pricing, prices: &mut [f64]) {
    let (n, dt, objective, columns) = (problem.arcs.len(), problem.dt, &problem.objective, &trajectory.columns);
    let (rewarded, per_part) = (objective.rewarded(), dt * objective.inventory_slope(trajectory));
    // The derivative by the flow out of each cell; the last cell's is O.
    let (mut cells, mut release, mut vertex_price) =
        (vec![0.0; problem.cells * n], vec![0.0; n], vec![0.0; problem.vertices]);
    let (last, rate, cell_length) = ((problem.cells - 1) * n, &columns.rate[..n], &columns.cell_length[..n]);
    prices[problem.steps * n..].fill(0.0);
    for j in (0..problem.steps).rev() {
        objective.add_outflow_slopes(&rewarded, j + 1, dt, &trajectory.outflow[(j + 1) * n..][..n], &mut cells[last..]);
        let (now, next) = prices[j * n..][..2 * n].split_at_mut(n);
        pricing.add_queue_costs(j + 1, next);
        pricing.arrivals(j, next, &mut vertex_price);
        let held = if j > 0 { per_part } else { 0.0 };
        for ((((release, rate), length), first_cell), next) in
            release.iter_mut().zip(rate).zip(cell_length).zip(&cells).zip(next.iter())
        {
            *release = 0.5 * held * length + rate * first_cell - dt * next;
        }
        let per_epsilon = 1.0 / problem.epsilon;
        for (((now, next), slope), release) in
            now.iter_mut().zip(next.iter()).zip(pricing.slopes(j, &release)).zip(&release)
        {
            *now = held + next + slope * per_epsilon * release;
        }
        for cell in 0..problem.cells - 1 {
            let (own, downstream) = cells[cell * n..].split_at_mut(n);
            for (((own, downstream), rate), length) in own.iter_mut().zip(downstream.iter()).zip(rate).zip(cell_length)
            {
                *own += held * length + rate * (downstream - *own);
            }
        }
        for (((own, rate), length), &to) in cells[last..].iter_mut().zip(rate).zip(cell_length).zip(&columns.to) {
            *own = (1.0 - rate) * *own + 0.5 * held * length + dt * vertex_price[to as usize];
        }
    }
}

/// The objective's derivatives at one plan.
pub struct Gradient {
    /// The objective itself.
    pub objective: f64,
    /// The derivative by each share, for each step and arc, with the other shares held.
    pub shares: Vec<f64>,
    /// The derivative by each arc's capacity, raised alike at all steps where the arc is up.
    pub capacity: Vec<f64>,
    /// What one more part in a queue costs, for the steps 0 to `steps`: the paper's adjoint p.
    pub queue_price: Vec<f64>,
}

/// Collects the sensitivity to capacity on the way.
struct Sensitivity<'a> {
    routed: Routed<'a>,
    problem: &'a Problem,
    plan: &'a Plan,
    sums: Vec<f64>,
}

impl Pricing for Sensitivity<'_> {
    fn arrivals(&mut self, j: usize, queue_price: &[f64], vertex_price: &mut [f64]) {
        self.routed.arrivals(j, queue_price, vertex_price);
    }

    fn slopes(&mut self, j: usize, release_price: &[f64]) -> &[f64] {
        let Trajectory { queue, release, slope, .. } = self.routed.trajectory;
        for (e, (sum, price)) in self.sums.iter_mut().zip(release_price).enumerate() {
            let i = j * release_price.len() + e;
            if slope[i] < 1.0 && self.plan.is_up(self.problem, j, e) {
                // The release is homogeneous of degree 1 in queue and capacity, which gives its other derivative.
                let (capacity, through_queue) = (self.problem.capacity[i], slope[i] * queue[i] / self.problem.epsilon);
                *sum += price
                    * if capacity > 0.0 { (release[i] - through_queue) / capacity } else { f64::from(queue[i] > 0.0) };
            }
        }
        self.routed.slopes(j, release_price)
    }
}

/// `smoothing` is 0 for the sharp release, whose derivative at the kink is taken from the saturated side.
pub fn gradient(problem: &Problem, plan: &Plan, smoothing: f64) -> Gradient {
    let (trajectory, n) = (&Trajectory::of(problem, plan, smoothing), problem.arcs.len());
    let mut pricing =
        Sensitivity { routed: Routed { trajectory, shares: &plan.shares }, problem, plan, sums: vec![0.0; n] };
    let mut queue_price = vec![0.0; problem.capacity.len()];
    sweep_back(problem, trajectory, &mut pricing, &mut queue_price);
    let mut shares = queue_price[n..].to_vec();
    for (step, arriving) in shares.chunks_exact_mut(n).zip(trajectory.arriving.chunks_exact(problem.vertices)) {
        step.iter_mut()
            .zip(&trajectory.columns.from)
            .for_each(|(entry, &from)| *entry *= problem.dt * arriving[from as usize]);
    }
    Gradient { objective: trajectory.score(problem, plan).objective, shares, capacity: pricing.sums, queue_price }
}
