use fastrand::Rng;
use netpde_common::budget::{Budget, Status, Unobserved};
use netpde_control::{ControlCost, Options, Problem, Sensor};
use netpde_diffusion::*;
use netpde_linalg::vector::max_abs;
use std::rc::Rc;

pub fn uniform(value: f64) -> Field {
    Field::uniform(value)
}

pub fn list(values: &[f64]) -> Field {
    Samples { values: values.into(), offsets: Vec::new(), frames: 1 }.into()
}

#[derive(Clone)]
pub struct Case {
    pub operator: Operator,
    pub data: Data,
    pub beta: f64,
    pub sensors: Vec<Sensor>,
}

impl Case {
    /// Unit coefficients and a target of 1, without reaction or source. With `steps`, the horizon is 1.
    pub fn new(edges: &[(u32, u32, f64)], controls: &[u32], steps: Option<usize>) -> Self {
        let domain = Domain {
            vertices: edges.iter().map(|edge| edge.0.max(edge.1) as usize + 1).max().unwrap(),
            tail: edges.iter().map(|edge| edge.0).collect(),
            head: edges.iter().map(|edge| edge.1).collect(),
            length: edges.iter().map(|edge| edge.2).collect(),
            controls: controls.into(),
            injects: vec![false; controls.len()],
            lumps: Vec::new(),
            fixed: Vec::new(),
            time: steps.map(|steps| Time { horizon: 1.0, steps, second_order: false, periodic: false }),
        };
        let data = Data { target: uniform(1.0), ..Data::zero(&domain) };
        let operator = Operator {
            domain: domain.into(),
            diffusion: uniform(1.0),
            reaction: uniform(0.0),
            storage: uniform(1.0),
            weight: uniform(1.0),
            mesh: MeshChoice::Default,
            most_unknowns: 1e8,
        };
        Self { operator, data, beta: 0.01, sensors: Vec::new() }
    }

    pub fn domain(&mut self) -> &mut Domain {
        Rc::make_mut(&mut self.operator.domain)
    }

    pub fn in_second_order(mut self) -> Self {
        self.domain().time.iter_mut().for_each(|time| time.second_order = true);
        self
    }

    /// A triangle with a loop and a tail, controlled at two vertices.
    pub fn tangle(steps: Option<usize>) -> Self {
        let mut case = Self::new(&[(0, 1, 1.0), (1, 2, 2.0), (2, 0, 0.5), (1, 1, 1.5), (2, 3, 0.7)], &[0, 3], steps);
        (case.operator.reaction, case.data.source) = (uniform(1.0), uniform(0.5));
        case
    }

    /// The tangle with fields of every kind, storage and weight that differ, and a mesh with padding and gradings.
    pub fn random(rng: &mut Rng, steps: Option<usize>) -> Self {
        let mut case = Self::tangle(steps);
        let Self { operator, data, .. } = &mut case;
        for field in [
            &mut operator.diffusion,
            &mut operator.reaction,
            &mut operator.storage,
            &mut operator.weight,
            &mut data.source,
            &mut data.target,
            &mut data.initial,
        ] {
            if rng.bool() {
                *field = Samples {
                    values: (0..13).map(|_| 0.1 + rng.f64()).collect(),
                    offsets: vec![0, 1, 3, 8, 11, 13],
                    frames: 1,
                }
                .into();
            }
        }
        let intervals: Vec<u32> = (0..5).map(|_| rng.u32(1..30)).collect();
        let grading = |&n: &u32| {
            let positions: Vec<f64> = (0..=n).map(|i| (f64::from(i) / f64::from(n)).powi(2)).collect();
            rng.bool().then(|| {
                Rc::new(Grading { widths: positions.windows(2).map(|pair| pair[1] - pair[0]).collect(), positions })
            })
        };
        operator.mesh = MeshChoice::Given(Mesh { gradings: intervals.iter().map(grading).collect(), intervals }.into());
        case
    }

    /// `random`, with lumps, sensors, a rest, either kind of control, either order, and fields that change at each step.
    pub fn general(rng: &mut Rng, steps: Option<usize>) -> Self {
        let (mut case, frames) = (Self::random(rng, steps), steps.unwrap_or(1));
        case.domain().injects = vec![rng.bool(), rng.bool()];
        case.domain().lumps =
            (0..4).map(|vertex| Lump { vertex, storage: f64::from(rng.u8(0..2)), reaction: rng.f64() }).collect();
        (case.data.lumped_sources, case.data.rest) = ((0..4).map(|_| rng.f64()).collect(), f64::from(rng.u8(0..2)));
        case.sensors = [1, 3]
            .map(|probe| Sensor { probe, weight: 2.0.into(), target: (0..frames).map(|_| rng.f64()).collect() })
            .into();
        for field in [&mut case.operator.storage, &mut case.operator.weight, &mut case.operator.diffusion] {
            if rng.u8(0..3) == 0 {
                let values = (0..5 * frames).map(|_| 0.1 + rng.f64()).collect();
                *field = Field { on_mesh: true, ..Samples { values, offsets: (0..6).collect(), frames }.into() };
            }
        }
        if rng.u8(0..4) == 0 {
            case.operator.weight = uniform(0.0);
        }
        if rng.bool() { case.in_second_order() } else { case }
    }

    pub fn on(&self, intervals: usize) -> Self {
        Self {
            operator: Operator { mesh: MeshChoice::Intervals(intervals as f64), ..self.operator.clone() },
            ..self.clone()
        }
    }

    pub fn solver(&self) -> Solver {
        Solver::new(self.operator.clone(), self.data.clone()).unwrap()
    }

    pub fn cost(&self) -> Problem {
        let count = self.operator.domain.controls.len();
        Problem { sensors: self.sensors.clone().into(), ..Problem::of(vec![ControlCost::plain(self.beta); count]) }
    }

    /// The optimum, the iterations that it took, and the warnings.
    pub fn solve(&self, method: Method) -> (Evaluation, usize, Vec<Warning>) {
        let (mut solver, observer) = (self.solver(), &mut Unobserved);
        let mut budget = Budget::new(observer, 2000, f64::INFINITY);
        let (solution, evaluation) =
            solver.solve(&self.cost(), method, Options::new(1e-8), &NoFunctions, &mut budget).unwrap();
        assert_eq!(solution.status, Status::Optimal);
        (evaluation, budget.iterations(), solver.warnings().into())
    }

    /// The costs of `u`, its state and its adjoint state.
    pub fn simulate(&self, u: &[f64]) -> (Evaluation, Vec<f64>, Vec<f64>) {
        let (mut solver, mut state, mut adjoint) = (self.solver(), Vec::new(), Vec::new());
        let evaluation = solver.evaluate(u, &self.cost(), Method::Reduced, &NoFunctions).unwrap();
        solver.state(&evaluation, &mut |values| state.extend_from_slice(values)).unwrap();
        solver.adjoint(&evaluation, &mut |values| adjoint.extend_from_slice(values)).unwrap();
        (evaluation, state, adjoint)
    }
}

/// The largest difference, relative to the largest expected entry.
pub fn distance(actual: &[f64], expected: &[f64]) -> f64 {
    assert_eq!(actual.len(), expected.len());
    max_abs(actual.iter().zip(expected).map(|(a, b)| a - b)) / max_abs(expected.iter().copied())
}

/// `errors` come from halving a step again and again.
pub fn assert_order(errors: &[f64], order: f64) {
    assert!(
        errors.len() > 1 && errors.windows(2).all(|pair| ((pair[0] / pair[1]).log2() - order).abs() < 0.1),
        "{errors:?}"
    );
}

/// The cost is quadratic, so central differences are exact.
pub fn assert_gradient_is_the_transpose(steps: Option<usize>) {
    for seed in 0..160 {
        let rng = &mut Rng::with_seed(seed);
        let case = if seed < 60 { Case::random(rng, steps) } else { Case::general(rng, steps) };
        let u: Vec<f64> = (0..2 * steps.unwrap_or(1)).map(|_| rng.f64() - 0.5).collect();
        let objective = |i: usize, by: f64| {
            let moved: Vec<f64> = u.iter().enumerate().map(|(j, u)| u + by * f64::from(i == j)).collect();
            let Evaluation { tracking, control_cost, .. } = case.simulate(&moved).0;
            tracking + control_cost
        };
        let differences: Vec<f64> = (0..u.len()).map(|i| objective(i, 0.5) - objective(i, -0.5)).collect();
        let mut solver = case.solver();
        let evaluation = solver.evaluate(&u, &case.cost(), Method::Reduced, &NoFunctions).unwrap();
        assert!(distance(&solver.gradient(&evaluation, &case.cost()).unwrap(), &differences) < 1e-10, "seed {seed}");
    }
}
