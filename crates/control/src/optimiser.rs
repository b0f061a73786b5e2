//! A plant as the methods use it: through surrogates where those pay, and with a memory from one solve to the next.

use crate::convolution::{Convolution, ImpulseResponse};
use crate::costs::ControlCost;
use crate::functional::{Functional, Probes, Sensed};
use crate::problem::{Problem, Term, Variable, deviations};
use crate::rows::{Row, largest_over_steps};
use netpde_common::budget::Budget;
use netpde_common::tolerance::FEASIBILITY;
use netpde_linalg::vector::{axpy, dot, greater, sorted_by};
use netpde_model::{AdjointSource, Plant, Structure, weigh};
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// Up to this many unknowns, repeated solves get a dense Hessian.
const DENSE_CONTROLS: usize = 256;
/// The most entries in the impulse responses that are kept.
const KEPT_ENTRIES: usize = 1 << 24;
/// A control counts as no smaller than this share of the move that the terms of its gradient would call for.
const SHARE_OF_TERMS: f64 = 1e-3;
/// Nor than this share of the largest control around it.
const SHARE_OF_LARGEST: f64 = 1e-10;

/// Which surrogates the methods may use. No answer depends on them by more than the tolerance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Surrogates {
    /// Convolutions with impulse responses, for readings and gradients.
    pub convolution: bool,
    /// The plant's reduced-order model, for products with the Hessian.
    pub reduced_order: bool,
    /// A small state-space system, for the Newton steps of the interior point method.
    pub state_space: bool,
}

impl Surrogates {
    /// The default.
    pub const ALL: Self = Self { convolution: true, reduced_order: true, state_space: true };
    /// The exact model alone.
    pub const NONE: Self = Self { convolution: false, reduced_order: false, state_space: false };
}

/// What is known of the tracking cost's Hessian.
#[derive(Default)]
struct Curvature {
    /// Its product with an impulse at every control in the first block.
    impulse: Vec<f64>,
    dense: Option<Rc<Vec<f64>>>,
    /// Products so far. The dense matrix is formed once they have cost as much as it does.
    products: usize,
}

/// Minimises costs over one plant, any number of times. Its public methods take controls, and the others unknowns.
pub struct Optimiser<P: ?Sized> {
    pub(crate) surrogates: Surrogates,
    /// Whether a convolution or a reduced-order model has had a part in anything that is remembered.
    pub(crate) has_approximated: bool,
    /// The relative error that products with the Hessian may have.
    allowed_error: f64,
    /// The tracking cost's gradient where all deviations are 0, which new costs of the controls leave alone.
    at_zero: Option<Vec<f64>>,
    curvature: Curvature,
    impulse_responses: BTreeMap<u32, ImpulseResponse>,
    /// For both lists of probes, with that list.
    convolutions: [Option<(Vec<u32>, Convolution)>; 2],
    pub(crate) exact: Functional<P>,
}

impl<P: Plant> Optimiser<P> {
    /// Does no work yet.
    pub fn new(plant: P) -> Self {
        Self {
            surrogates: Surrogates::ALL,
            has_approximated: false,
            allowed_error: 0.0,
            at_zero: None,
            curvature: Curvature::default(),
            impulse_responses: BTreeMap::new(),
            convolutions: [None, None],
            exact: Functional::new(plant),
        }
    }

    /// All plants share one copy of the methods, which keeps the WebAssembly small.
    pub fn erased(&mut self) -> &mut Optimiser<dyn Plant + '_> {
        self
    }

    /// Its state is that of the last call of [`replay`](Self::replay) only until the next other call.
    pub fn plant(&self) -> &P {
        self.exact.model()
    }

    /// For work that spoils the kept state.
    pub fn spoil_state(&mut self) -> &mut P {
        self.exact.spoil_state()
    }

    /// For a change of sources, targets, origins or levels. The Hessian must stay as it is.
    pub fn change_data(&mut self) -> &mut P {
        self.at_zero = None;
        self.exact.change_data()
    }

    /// The plant, with the state of the controls `u`.
    pub fn replay(&mut self, u: &[f64]) -> &P {
        self.exact.replay(&deviations(u, self.plant().origins()))
    }

    /// Gives `work` the plant with the state of the controls `u`, which it may spoil, and the sensors' adjoint source.
    pub fn with_adjoint_source<T>(&mut self, u: &[f64], work: impl FnOnce(&mut P, AdjointSource) -> T) -> T {
        let probes = self.exact.sensor_probes.clone();
        let readings = self.replay(u).read(&probes);
        let values = self.exact.misfit(readings);
        work(self.spoil_state(), AdjointSource { probes: &probes, values: &values })
    }
}

impl Optimiser<dyn Plant + '_> {
    /// Switches surrogates on or off, and forgets what came from them.
    pub fn allow(&mut self, surrogates: Surrogates) {
        (self.surrogates, self.has_approximated, self.at_zero) = (surrogates, false, None);
        (self.curvature, self.convolutions, self.exact.keeps_state) = (Curvature::default(), [None, None], true);
    }

    /// Takes the sensors, the constraints and the unknowns of `problem`, for the calls that follow.
    pub fn adopt(&mut self, problem: &Problem) {
        let Functional { unknowns, sensors, sensor_probes, sensor_weights, .. } = &self.exact;
        let (before, is_same) =
            ((*unknowns, sensor_probes.clone(), sensor_weights.clone()), *sensors == problem.sensors);
        self.exact.adopt(problem);
        let Functional { unknowns, sensor_probes, sensor_weights, .. } = &self.exact;
        self.at_zero.take_if(|_| !is_same || *unknowns != before.0);
        if (unknowns, sensor_probes, sensor_weights) != (&before.0, &before.1, &before.2) {
            self.curvature = Curvature::default();
        }
        for list in [Probes::Sensors, Probes::Constraints] {
            self.convolutions[list as usize].take_if(|known| known.0 != self.exact.probes(list));
        }
        self.exact.keeps_state = !self.convolves();
    }

    /// Lets convolutions give the sensors' readings where that pays over a whole solve, and tells whether they do.
    pub fn speed_up(&mut self, budget: &mut Budget) -> bool {
        if !self.exact.structure.has_tracking_cost {
            self.convolve(Probes::Sensors, budget);
        }
        self.exact.keeps_state = !self.convolves();
        self.convolves()
    }

    /// Whether the tracking cost and its gradient take no state.
    pub fn convolves(&self) -> bool {
        self.convolutions[0].is_some()
    }

    /// What the sensors make of the controls `u`, on the exact model.
    pub fn sense(&mut self, u: &[f64]) -> Sensed {
        let readings = self.exact.readings(&deviations(u, self.origins()), Probes::Sensors);
        self.exact.sensed(readings)
    }

    /// Nearly `sense`, for controls that are only compared with.
    pub fn sense_roughly(&mut self, u: &[f64]) -> Sensed {
        let readings = self.readings(&deviations(u, self.origins()), Probes::Sensors);
        self.exact.sensed(readings)
    }

    /// The exact gradient of the tracking cost at the controls `u`, sensors included.
    pub fn tracking_gradient(&mut self, u: &[f64]) -> Vec<f64> {
        self.exact.gradient(&deviations(u, self.origins()))
    }

    /// For each control, a size below which its value is round-off of the terms that make up its gradient near `u`.
    pub fn least_sizes(&mut self, problem: &Problem, u: &[f64]) -> Vec<f64> {
        let x = self.exact.unknowns.firsts(&deviations(u, self.origins()));
        self.floors(problem, &x)
    }

    /// For each hard bound on one state, its first row that is violated although no control reaches it. No response may be below 0.
    pub fn unreached(&mut self) -> Vec<Row> {
        let (Structure { controls, steps, .. }, rows) = (self.exact.structure, self.exact.rows.clone());
        let (free, reach) = (self.exact.free_values(), self.exact.row_changes(&vec![1.0; controls * steps]));
        let unreached = |&(row, excess): &(Row, f64)| {
            let constraint = &rows.constraints[row.constraint];
            let is_plain = matches!(constraint.terms[..], [Term { variable: Variable::State(_), .. }]);
            is_plain
                && constraint.penalty.is_infinite()
                && reach[rows.place(row)] == 0.0
                && excess > FEASIBILITY * free[rows.place(row)].abs()
        };
        let found: Vec<Row> = rows.violations(&free).into_iter().filter(unreached).map(|found| found.0).collect();
        let mut found = sorted_by(&found, Ord::cmp);
        found.dedup_by_key(|row| row.constraint);
        found
    }

    pub(crate) fn origins(&self) -> &[f64] {
        self.exact.model().origins()
    }

    /// `least_sizes` at the unknowns `x`.
    pub(crate) fn floors(&mut self, problem: &Problem, x: &[f64]) -> Vec<f64> {
        let (count, curvature) = (problem.controls.len(), self.impulse_with(problem));
        let terms = largest_over_steps(&self.gradient_terms(x), count);
        let largest = self.exact.model().largest_around(&largest_over_steps(x, count));
        let draw = |(cost, origin): (&ControlCost, &f64)| {
            if cost.nominal == 0.0 { 0.0 } else { cost.beta * (cost.nominal - origin) }
        };
        let costs = problem.unknown_costs(self.exact.unknowns);
        let draws =
            largest_over_steps(&costs.iter().zip(self.origins().iter().cycle()).map(draw).collect::<Vec<_>>(), count);
        let floor = |c: usize| {
            let by_terms = if terms[c] > 0.0 { (terms[c] + draws[c]) / curvature[c] } else { 0.0 };
            greater(SHARE_OF_TERMS * by_terms, SHARE_OF_LARGEST * largest[c])
        };
        (0..count).map(floor).collect()
    }

    /// `None` if the budget runs out first.
    pub(crate) fn impulse_responses(&mut self, probes: &[u32], budget: &mut Budget) -> Option<Vec<ImpulseResponse>> {
        let Structure { controls, steps, .. } = self.exact.structure;
        if self.impulse_responses.len() * controls * steps > KEPT_ENTRIES {
            self.impulse_responses.clear();
        }
        let missing: Vec<u32> =
            probes.iter().copied().filter(|probe| !self.impulse_responses.contains_key(probe)).collect();
        if !missing.is_empty() {
            let quick = self.exact.model_mut().quick_impulse_responses(&missing, budget);
            let all = quick.or_else(|| self.exact.impulse_responses(&missing, budget))?;
            self.impulse_responses.extend(missing.into_iter().zip(all.chunks_exact(controls * steps).map(Rc::from)));
        }
        Some(probes.iter().map(|probe| self.impulse_responses[probe].clone()).collect())
    }

    /// Makes the convolution for one list of probes, if it pays.
    pub(crate) fn convolve(&mut self, list: Probes, budget: &mut Budget) {
        let (structure, count) = (self.exact.structure, self.exact.probes(list).len());
        if self.convolutions[list as usize].is_none()
            && self.surrogates.convolution
            && Convolution::pays(structure, count)
        {
            let probes = self.exact.probes(list).to_vec();
            let convolution = self.impulse_responses(&probes, budget).map(|all| Convolution::new(&all, structure));
            self.has_approximated |= convolution.is_some();
            self.convolutions[list as usize] = convolution.map(|convolution| (probes, convolution));
        }
    }

    fn convolved(&self, list: Probes, input: &[f64], transposed: bool) -> Option<Vec<f64>> {
        self.convolutions[list as usize].as_ref().map(|known| known.1.apply(input, transposed))
    }

    fn readings(&mut self, u: &[f64], list: Probes) -> Vec<f64> {
        let Some(mut readings) = self.convolved(list, u, false) else { return self.exact.readings(u, list) };
        axpy(1.0, &self.exact.free_readings(list), &mut readings);
        readings
    }

    pub(crate) fn row_values(&mut self, x: &[f64]) -> Vec<f64> {
        let u = self.exact.unknowns.spread(x);
        let readings = self.readings(&u, Probes::Constraints);
        self.exact.rows.values(readings, &u)
    }

    pub(crate) fn row_changes(&mut self, change: &[f64]) -> Vec<f64> {
        let change = self.exact.unknowns.spread(change);
        match self.convolved(Probes::Constraints, &change, false) {
            Some(readings) => self.exact.rows.values(readings, &change),
            None => self.exact.row_changes(&change),
        }
    }

    /// The derivative of weights·values by the unknowns.
    pub(crate) fn transpose_rows(&mut self, weights: Vec<f64>) -> Vec<f64> {
        let Some((_, convolution)) = &self.convolutions[1] else { return self.exact.transpose_rows(weights, false) };
        let [source, direct] = self.exact.rows.transpose(weights, false);
        let mut gradient = convolution.apply(&source, true);
        axpy(1.0, &direct, &mut gradient);
        self.exact.unknowns.gather(gradient)
    }

    /// The tracking cost's gradient at the magnitudes of `x`, if no term of it cancelled another.
    pub(crate) fn gradient_terms(&mut self, x: &[f64]) -> Vec<f64> {
        if self.exact.is_costless() {
            return vec![0.0; x.len()];
        }
        let u: Vec<f64> = self.exact.unknowns.spread(x).iter().map(|u| u.abs()).collect();
        let (probes, weights) = (self.exact.sensor_probes.clone(), self.exact.sensor_weights.clone());
        let targets =
            self.exact.map_sensed(vec![0.0; probes.len() * self.exact.structure.steps], |_, target, _| target.abs());
        let source = |readings: &mut [f64]| {
            let each = readings.iter_mut().zip(&targets).zip(weights.iter().cycle());
            each.for_each(|((reading, target), weight)| *reading = weight * (reading.abs() + target));
        };
        let terms = match self.convolved(Probes::Sensors, &u, false) {
            Some(mut readings) => {
                let free = self.exact.free_readings(Probes::Sensors);
                readings.iter_mut().zip(&*free).for_each(|(reading, free)| *reading += free.abs());
                source(&mut readings);
                self.convolved(Probes::Sensors, &readings, true).unwrap_or_default()
            }
            None => self.exact.spoil_state().gradient_terms(&u, &probes, &source),
        };
        self.exact.unknowns.gather(terms.iter().map(|term| term.abs()).collect())
    }

    /// That of the tracking cost.
    pub(crate) fn gradient_at(&mut self, x: &[f64]) -> Vec<f64> {
        let (is_zero, unknowns) = (x.iter().all(|&deviation| deviation == 0.0), self.exact.unknowns);
        if let Some(gradient) = self.at_zero.as_ref().filter(|_| is_zero) {
            return gradient.clone();
        }
        let u = unknowns.spread(x);
        let gradient = unknowns.gather(if self.convolves() {
            let readings = self.readings(&u, Probes::Sensors);
            self.convolved(Probes::Sensors, &self.exact.misfit(readings), true).unwrap_or_default()
        } else {
            self.exact.gradient(&u)
        });
        if is_zero {
            self.at_zero = Some(gradient.clone());
        }
        gradient
    }

    /// That of the whole objective, without penalties.
    pub(crate) fn objective_gradient(&mut self, problem: &Problem, x: &[f64]) -> Vec<f64> {
        let mut gradient = self.gradient_at(x);
        problem.add_slopes(self.exact.unknowns, self.origins(), x, &mut gradient);
        gradient
    }

    /// Nearly `gradient_at`, where `x` is 0 and that is not known yet. It serves only to find a start.
    pub(crate) fn estimate_gradient_at(&mut self, x: &[f64]) -> Option<Vec<f64>> {
        let is_due = self.at_zero.is_none() && self.exact.sensors.is_empty() && self.surrogates.reduced_order;
        (is_due && x.iter().all(|&deviation| deviation == 0.0)).then_some(())?;
        let gradient = self.exact.model_mut().reduced_order_model(0.0, true)?.gradient_at_origin()?;
        Some(self.exact.unknowns.gather(gradient))
    }

    /// Allows the products with the Hessian that follow this relative error. Tells whether that makes them far cheaper.
    pub(crate) fn allow_error(&mut self, error: f64) -> bool {
        self.allowed_error = error;
        let may_be_local =
            self.curvature.dense.is_none() && self.exact.sensors.is_empty() && self.surrogates.reduced_order;
        may_be_local && self.exact.model_mut().reduced_order_model(error, false).is_some_and(|model| model.is_local())
    }

    /// The product with the tracking cost's Hessian.
    pub(crate) fn hessian(&mut self, x: &[f64]) -> Vec<f64> {
        if let Some(hessian) = &self.curvature.dense {
            return hessian.chunks_exact(x.len()).map(|row| dot(row, x)).collect();
        }
        self.curvature.products += 1;
        let (unknowns, change) = (self.exact.unknowns, self.exact.unknowns.spread(x));
        let (probes, weights) = (self.exact.sensor_probes.clone(), self.exact.sensor_weights.clone());
        let approximate = match self.convolved(Probes::Sensors, &change, false) {
            Some(readings) => self.convolved(Probes::Sensors, &weigh(readings, &weights), true),
            None if self.surrogates.reduced_order && !self.exact.is_costless() => {
                let model = self.exact.model_mut().reduced_order_model(self.allowed_error, !probes.is_empty());
                model.map(|mut model| model.hessian_product(&change, &probes, &weights))
            }
            None => None,
        };
        self.has_approximated |= approximate.is_some();
        unknowns.gather(approximate.unwrap_or_else(|| self.exact.hessian_product(&change)))
    }

    /// About the operations of that product.
    pub(crate) fn product_operations(&self) -> f64 {
        let structure = self.exact.structure;
        let each_way = match self.convolves() {
            true => Convolution::operations(structure, self.exact.sensors.len()),
            false => structure.operations * f64::from(!self.exact.is_costless()),
        };
        2.0 * each_way + 10.0 * (structure.controls * structure.steps) as f64
    }

    /// The Hessian's product with 1 at the entries `on`.
    fn columns(&mut self, on: Range<usize>) -> Vec<f64> {
        self.hessian(&(0..self.exact.unknowns.unknowns()).map(|i| f64::from(on.contains(&i))).collect::<Vec<_>>())
    }

    /// The impulse response of the whole cost's Hessian. Its first block stands in for the Hessian's diagonal.
    pub(crate) fn impulse_with(&mut self, problem: &Problem) -> Vec<f64> {
        if self.curvature.impulse.is_empty() && !problem.controls.is_empty() {
            // It only scales and preconditions.
            self.allowed_error = 1e-3;
            self.curvature.impulse = self.columns(0..problem.controls.len());
            self.allowed_error = 0.0;
        }
        let mut impulse = self.curvature.impulse.clone();
        for (entry, cost) in impulse.iter_mut().zip(&problem.controls) {
            *entry = entry.abs() + self.exact.unknowns.span(0) * cost.beta;
        }
        impulse
    }

    /// The tracking cost's Hessian. `None` if the budget runs out first.
    pub(crate) fn dense_hessian(&mut self, budget: &mut Budget) -> Option<Rc<Vec<f64>>> {
        let n = self.exact.unknowns.unknowns();
        if self.exact.is_costless() {
            return Some(vec![0.0; n * n].into());
        }
        if self.curvature.dense.is_none() {
            let mut entries = Vec::with_capacity(n * n);
            for i in 0..n {
                entries.extend((!budget.spent()).then(|| self.columns(i..i + 1))?);
                (0..i).for_each(|j| entries[i * n + j] = entries[j * n + i]);
            }
            self.curvature.dense = Some(entries.into());
        }
        self.curvature.dense.clone()
    }

    pub(crate) fn form_hessian_if_due(&mut self, budget: &mut Budget) {
        if (1..=self.curvature.products.min(DENSE_CONTROLS)).contains(&self.exact.unknowns.unknowns()) {
            self.dense_hessian(budget);
        }
    }
}
