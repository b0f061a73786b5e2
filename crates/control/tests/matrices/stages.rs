//! Problems over time, by each method and with the surrogates on and off.

use crate::support::Matrix;
use fastrand::Rng;
use netpde_common::budget::{Budget, Status, Unobserved};
use netpde_control::*;
use netpde_model::*;

const INFINITY: f64 = f64::INFINITY;
const WAYS: [(Option<Method>, Surrogates); 4] = [
    (Some(Method::ActiveSet), Surrogates::NONE),
    (Some(Method::ActiveSet), Surrogates::ALL),
    (Some(Method::InteriorPoint), Surrogates::NONE),
    (Some(Method::InteriorPoint), Surrogates::ALL),
];

/// Each response is a sum of three decays, as one of diffusion is.
fn diffusive(rng: &mut Rng, sizes: [usize; 3], unit: f64) -> Matrix {
    let modes: Vec<[f64; 2]> = (0..3 * sizes[0] * sizes[1]).map(|_| [unit * rng.f64(), rng.f64().powf(0.3)]).collect();
    Matrix::convolution(sizes, &|lag, probe, c| {
        modes[3 * (probe * sizes[0] + c)..][..3]
            .iter()
            .map(|[gain, pole]| gain * (1.0 - pole) * pole.powi(lag as i32))
            .sum()
    })
}

#[test]
fn all_methods_agree_with_and_without_surrogates() {
    let mut counts = [0; 2];
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let sizes @ [controls, probes, steps] = [rng.usize(1..4), rng.usize(1..5), rng.usize(8..40)];
        let [state, dose, money] = [(); 3].map(|()| 10f64.powi(rng.i32(-6..=6)));
        let matrix = diffusive(rng, sizes, state / dose);
        let beta = f64::from(rng.bool()) * money / (dose * dose) * 10f64.powi(rng.i32(-4..1));
        let control = |_| ControlCost {
            price: money / dose * (0.5 + rng.f64()),
            lower: 0.0,
            upper: 4.0 * dose,
            ..ControlCost::plain(beta)
        };
        let mut problem = Problem::of((0..controls).map(control).collect());
        let bound = |probe| {
            Constraint::on_state(probe, [state * rng.f64().sqrt(), state * (1.0 + rng.f64().powi(3))], 6..steps)
        };
        (problem.constraints, problem.hold) = ((0..probes as u32).map(bound).collect(), rng.usize(1..4));
        if rng.bool() {
            let target = (0..steps).map(|_| 2.0 * state * rng.f64()).collect();
            problem.sensors = [Sensor { probe: 0, weight: (money / (state * state)).into(), target }].into();
        }
        let solutions =
            WAYS.map(|(method, surrogates)| matrix.clone().solve_with(&problem, method, surrogates).unwrap().0);
        let expected = matrix.objective(&problem, &solutions[0].controls);
        for (way, solution) in solutions.iter().enumerate() {
            assert!(
                solution.status != Status::Stopped && solution.status == solutions[0].status,
                "seed {seed}, way {way}: {:?}",
                solution.status
            );
            let error = matrix.objective(&problem, &solution.controls) / expected - 1.0;
            assert!(solution.status == Status::Infeasible || error.abs() < 1e-6, "seed {seed}, way {way}: {error}");
        }
        counts[usize::from(solutions[0].status == Status::Optimal)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 15), "{counts:?}");
}

fn on_control(lag: usize, factor: f64) -> Term {
    Term { variable: Variable::Control(0), lag, factor }
}

/// The state is the control, and should follow `target`.
fn follower(target: &[f64], constraint: Constraint) -> (Matrix, Problem) {
    let sensors = [Sensor { probe: 0, weight: 1.0.into(), target: target.into() }].into();
    let problem = Problem { sensors, constraints: [constraint].into(), ..Problem::of(vec![ControlCost::plain(0.0)]) };
    (Matrix::convolution([1, 1, target.len()], &|lag, _, _| f64::from(lag == 0)), problem)
}

fn assert_optimum(solution: &Solution, expected: &[f64]) {
    let is_right = solution.controls.iter().zip(expected).all(|(u, expected)| (u - expected).abs() < 1e-6);
    assert!(solution.status == Status::Optimal && is_right, "{solution:?}");
}

#[test]
fn ramps_and_totals_are_rows() {
    let hard = |terms, [lower, upper]: [f64; 2], steps| Constraint {
        terms,
        lower: lower.into(),
        upper: upper.into(),
        steps,
        penalty: INFINITY,
    };
    for (method, surrogates) in WAYS {
        let solve = |(matrix, problem): (Matrix, Problem)| matrix.solve_with(&problem, method, surrogates).unwrap().0;
        // A jump from 0 to 6 at a rate of at most 2 is spread evenly about its middle.
        let ramp = hard(vec![on_control(0, 1.0), on_control(1, -1.0)], [-2.0, 2.0], 1..4);
        assert_optimum(&solve(follower(&[0.0, 0.0, 6.0, 6.0], ramp)), &[0.0, 2.0, 4.0, 6.0]);
        // A total that is 3 too low comes off each step alike, and so has the shadow price 1.
        let total = solve(follower(
            &[1.0, 2.0, 6.0],
            hard((0..3).map(|lag| on_control(lag, 1.0)).collect(), [-INFINITY, 6.0], 2..3),
        ));
        assert_optimum(&total, &[0.0, 1.0, 5.0]);
        assert!((total.binding[0].shadow_price - 1.0).abs() < 1e-6);
    }
}

#[test]
fn a_soft_row_gives_way_where_its_penalty_is_below_the_pull() {
    for surrogates in [Surrogates::NONE, Surrogates::ALL] {
        let soft = Constraint {
            upper: vec![1.0, 1.0, 1.0, 2.0].into(),
            penalty: 2.0,
            ..Constraint::on_state(0, [-INFINITY, 0.0], 0..4)
        };
        let (matrix, problem) = follower(&[0.5, 2.0, 7.0, 7.0], soft);
        assert_optimum(&matrix.solve_with(&problem, None, surrogates).unwrap().0, &[0.5, 1.0, 5.0, 5.0]);
    }
}

/// Its quick impulse responses are a tenth too small.
struct Misleading(Matrix);

impl Linearisation for Misleading {
    fn structure(&self) -> Structure {
        self.0.structure()
    }
    fn product(&mut self, change: &[f64], probes: &[u32]) -> Vec<f64> {
        self.0.product(change, probes)
    }
    fn transpose_product(&mut self, source: AdjointSource) -> Vec<f64> {
        self.0.transpose_product(source)
    }
}

impl Model for Misleading {
    fn origins(&self) -> &[f64] {
        self.0.origins()
    }
    fn simulate(&mut self, u: &[f64]) {
        self.0.simulate(u);
    }
    fn read(&self, probes: &[u32]) -> Vec<f64> {
        self.0.read(probes)
    }
}

impl Conditioning for Misleading {
    fn gradient_terms(&mut self, u: &[f64], probes: &[u32], source: &dyn Fn(&mut [f64])) -> Vec<f64> {
        self.0.gradient_terms(u, probes, source)
    }
}

impl Plant for Misleading {
    fn quick_impulse_responses(&mut self, _: &[u32], _: &mut Budget) -> Option<Vec<f64>> {
        Some(vec![0.9, 0.0, 0.0])
    }
}

#[test]
fn a_wrong_surrogate_cannot_make_a_wrong_optimum() {
    for method in [None, Some(Method::InteriorPoint)] {
        let (matrix, problem) = follower(&[0.5, 2.0, 3.0], Constraint::on_state(0, [-INFINITY, 1.0], 0..3));
        let (mut optimiser, observer) = (Optimiser::new(Misleading(matrix)), &mut Unobserved);
        let (options, budget) = (Options { method, ..Options::new(1e-9) }, &mut Budget::new(observer, 1000, INFINITY));
        assert_optimum(&optimiser.erased().minimise(&problem, options, None, budget).unwrap(), &[0.5, 1.0, 1.0]);
    }
}
