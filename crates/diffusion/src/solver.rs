//! A factorised problem, to be solved and evaluated any number of times.

use crate::problem::{Data, Error, Network, require};
use crate::reduced::{Problem, Reduced, Sink};
use crate::saddle::{Krylov, Saddle, Schur};
use crate::steady::Steady;
use crate::time_filter::TimeFilter;
use crate::transient::Transient;
use netpde_linalg::active_set::{Face, Program, Quadratic};
use netpde_linalg::budget::{Budget, Status};
use netpde_linalg::krylov::System;
use netpde_linalg::vector::{axpy, dot};

/// Up to this many unknown controls, repeated solves get a dense Hessian.
const DENSE_CONTROLS: usize = 256;

/// Bounds have one entry a control, and hold at every step.
pub struct Cost {
    pub beta: f64,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

#[derive(Clone, Copy, Debug)]
pub enum Method {
    /// Conjugate gradients on the controls.
    Reduced,
    Saddle(Krylov, Option<Schur>),
}

pub struct Solution {
    pub status: Status,
    /// Step after step.
    pub controls: Vec<f64>,
    pub residual: f64,
}

pub struct Evaluation {
    pub tracking: f64,
    pub control_cost: f64,
    pub gradient: Vec<f64>,
    /// The flux into the network at each control.
    pub inflow: Vec<f64>,
}

pub struct Solver {
    network: Network,
    data: Data,
    model: Model,
}

/// The reduced cost, with what is worth remembering about it.
struct Model {
    reduced: Box<dyn Reduced>,
    /// The controls whose state `reduced` keeps, with the tracking cost's gradient.
    kept: Option<(Vec<f64>, Vec<f64>)>,
    /// The gradient at u = 0, which a new β or new bounds leave alone.
    at_zero: Option<Vec<f64>>,
    /// The Hessian's product with an impulse at every control in the first step.
    response: Vec<f64>,
    dense_hessian: Vec<f64>,
    /// Hessian products in earlier solves. The dense Hessian is formed once they have cost as much as it does.
    products: usize,
}

impl Model {
    fn tracking_gradient(&mut self, problem: Problem, u: &[f64]) -> &[f64] {
        self.kept.take_if(|(controls, _)| controls != u);
        let (_, gradient) = self.kept.get_or_insert_with(|| {
            let mut gradient = vec![0.0; u.len()];
            self.reduced.gradient(problem, u, &mut gradient);
            (u.to_vec(), gradient)
        });
        gradient
    }

    fn hessian(&mut self, problem: Problem, u: &[f64], product: &mut [f64]) {
        if self.dense_hessian.is_empty() {
            (self.kept, self.products) = (None, self.products + 1);
            self.reduced.hessian(problem, u, product);
        } else {
            product
                .iter_mut()
                .zip(self.dense_hessian.chunks_exact(u.len()))
                .for_each(|(product, row)| *product = dot(row, u));
        }
    }

    fn warm_up(&mut self, problem: Problem, count: usize) {
        let impulse = |on: std::ops::Range<usize>| (0..count).map(|i| f64::from(on.contains(&i))).collect::<Vec<_>>();
        let mut product = vec![0.0; count];
        if self.response.len() != count {
            self.hessian(problem, &impulse(0..problem.network.controls.len()), &mut product);
            self.response = product;
        } else if self.dense_hessian.is_empty() && count <= self.products.min(DENSE_CONTROLS) {
            let mut dense = Vec::with_capacity(count * count);
            for i in 0..count {
                self.hessian(problem, &impulse(i..i + 1), &mut product);
                dense.extend(&product);
            }
            self.dense_hessian = dense;
        }
    }
}

impl Solver {
    pub fn new(network: Network, data: Data) -> Result<Self, Error> {
        network.check(&data)?;
        let problem = Problem { network: &network, data: &data };
        let reduced: Box<dyn Reduced> =
            if network.time.is_some() { Box::new(Transient::new(problem)?) } else { Box::new(Steady::new(problem)?) };
        let model =
            Model { reduced, kept: None, at_zero: None, response: Vec::new(), dense_hessian: Vec::new(), products: 0 };
        Ok(Self { network, data, model })
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    pub fn set_data(&mut self, data: Data) -> Result<(), Error> {
        self.network.check(&data)?;
        self.data = data;
        (self.model.kept, self.model.at_zero) = (None, None);
        self.model.reduced.load(Problem { network: &self.network, data: &self.data });
        Ok(())
    }

    pub fn solve(
        &mut self,
        cost: &Cost,
        method: Method,
        tolerance: f64,
        budget: &mut Budget,
    ) -> Result<Solution, Error> {
        let Self { network, data, model } = self;
        let (problem, controls, steps) = (Problem { network, data }, network.controls.len(), network.steps());
        require(cost.beta > 0.0 && cost.beta.is_finite(), "beta")?;
        let ordered = cost.lower.iter().zip(&cost.upper).all(|(lower, upper)| lower <= upper);
        require(cost.lower.len() == controls && cost.upper.len() == controls && ordered, "bounds")?;
        let saddle = match method {
            Method::Reduced => None,
            Method::Saddle(krylov, schur) => Some((krylov, Saddle::new(network, cost.beta, schur)?)),
        };
        model.warm_up(problem, controls * steps);
        let mut response = model.response.clone();
        response[..controls].iter_mut().for_each(|entry| *entry = entry.abs() + cost.beta);
        let curvature = response[..controls].repeat(steps);

        // Controls that should vanish by symmetry come out as round-off of the data, and cannot be measured against
        // themselves.
        let zero = vec![0.0; controls * steps];
        let mut energy = model.reduced.target_energy();
        if model.at_zero.is_none() {
            model.at_zero = Some(model.tracking_gradient(problem, &zero).to_vec());
        }
        if energy == 0.0 {
            model.tracking_gradient(problem, &zero);
            energy = 2.0 * model.reduced.tracking(problem).abs();
        }
        let typical = (energy / steps as f64 / network.length.iter().sum::<f64>()).sqrt();
        let reach = curvature.iter().map(|curvature| 1.0 - cost.beta / curvature).fold(0.0, f64::max);
        let (lower, upper) = (cost.lower.repeat(steps), cost.upper.repeat(steps));
        let program = Program {
            lower: &lower,
            upper: &upper,
            curvature: &curvature,
            least_scale: 1e-3 * typical * reach,
            tolerance,
        };

        let hessian = Hessian { model, problem, beta: cost.beta, filter: TimeFilter::new(&response, controls) };
        let outcome = program.minimise(&mut Objective { hessian, saddle }, budget);
        if !outcome.residual.is_finite() {
            return Err(Error::Overflow);
        }
        let status = if outcome.residual <= tolerance { Status::Optimal } else { Status::Stopped };
        Ok(Solution { status, controls: outcome.x, residual: outcome.residual })
    }

    pub fn evaluate(&mut self, u: &[f64], beta: f64) -> Result<Evaluation, Error> {
        let mut gradient = self.keep(u)?.to_vec();
        let problem = Problem { network: &self.network, data: &self.data };
        let step = self.network.time.map_or(1.0, |time| time.horizon / time.steps as f64);
        gradient.iter_mut().zip(u).for_each(|(gradient, u)| *gradient = step * (*gradient + beta * u));
        let (tracking, control_cost) = (step * self.model.reduced.tracking(problem), 0.5 * step * beta * dot(u, u));
        if !(tracking + control_cost).is_finite() {
            return Err(Error::Overflow);
        }
        Ok(Evaluation {
            tracking: tracking.max(0.0),
            control_cost,
            gradient,
            inflow: self.model.reduced.inflow().to_vec(),
        })
    }

    /// The state at every node, step after step.
    pub fn state(&mut self, u: &[f64], sink: Sink) -> Result<(), Error> {
        self.keep(u)?;
        let problem = Problem { network: &self.network, data: &self.data };
        finite(sink, |sink| self.model.reduced.stream_state(problem, sink))
    }

    /// The adjoint state p of (3.8b), in the order of the state.
    pub fn adjoint(&mut self, u: &[f64], sink: Sink) -> Result<(), Error> {
        self.keep(u)?;
        self.model.kept = None;
        let problem = Problem { network: &self.network, data: &self.data };
        finite(sink, |sink| self.model.reduced.stream_adjoint(problem, sink))
    }

    fn keep(&mut self, u: &[f64]) -> Result<&[f64], Error> {
        require(u.len() == self.network.controls.len() * self.network.steps(), "controls")?;
        Ok(self.model.tracking_gradient(Problem { network: &self.network, data: &self.data }, u))
    }
}

/// An edge's interior can overflow although its condensed blocks did not.
fn finite(sink: Sink, stream: impl FnOnce(Sink)) -> Result<(), Error> {
    let mut finite = true;
    stream(&mut |values| {
        finite &= dot(values, values).is_finite();
        sink(values);
    });
    if finite { Ok(()) } else { Err(Error::Overflow) }
}

/// The reduced Hessian with its β·I.
struct Hessian<'a> {
    model: &'a mut Model,
    problem: Problem<'a>,
    beta: f64,
    filter: TimeFilter,
}

impl Hessian<'_> {
    fn gradient(&mut self, u: &[f64], gradient: &mut [f64]) {
        match &self.model.at_zero {
            Some(at_zero) if u.iter().all(|&u| u == 0.0) => gradient.copy_from_slice(at_zero),
            _ => gradient.copy_from_slice(self.model.tracking_gradient(self.problem, u)),
        }
        axpy(self.beta, u, gradient);
    }
}

impl System for Hessian<'_> {
    fn apply(&mut self, u: &[f64], product: &mut [f64]) {
        self.model.hessian(self.problem, u, product);
        axpy(self.beta, u, product);
    }

    fn precondition(&mut self, x: &[f64], y: &mut [f64]) {
        self.filter.apply(x, y);
    }
}

struct Objective<'a> {
    hessian: Hessian<'a>,
    saddle: Option<(Krylov, Saddle<'a>)>,
}

impl Quadratic for Objective<'_> {
    fn gradient(&mut self, u: &[f64], gradient: &mut [f64]) {
        self.hessian.gradient(u, gradient);
    }

    fn solve_face(&mut self, face: &Face, u: &mut [f64], gradient: &[f64], budget: &mut Budget) {
        let Some((krylov, saddle)) = &mut self.saddle else {
            return face.solve_by_cg(&mut self.hessian, u, gradient, budget);
        };
        let mut fresh = vec![0.0; u.len()];
        saddle.solve_face(*krylov, face, u, gradient, budget, |u| {
            self.hessian.gradient(u, &mut fresh);
            face.residual(u, &fresh)
        });
    }
}
