//! A model in which only some candidates act. The others are 0.

use super::table::Table;
use crate::functional::{Functional, compress};
use netpde_common::budget::Budget;
use netpde_linalg::vector::{axpy, dot};
use netpde_model::{AdjointSource, Conditioning, Linearisation, Model, Parametrisation, Plant, Structure, weigh};

/// The tracking cost with the sensors', as a function of all candidates' unknowns.
pub(super) struct Quadratic {
    pub hessian: Vec<f64>,
    /// At 0: the gradient, the size of its terms, and the cost.
    pub gradient: Vec<f64>,
    pub terms: Vec<f64>,
    pub idle: f64,
}

pub(super) struct Subset<'a, 'b> {
    whole: &'a mut Functional<dyn Plant + 'b>,
    /// Where they are given, they take the place of the whole model.
    table: Option<&'a Table>,
    quadratic: Option<&'a Quadratic>,
    acting: &'a [usize],
    unknowns: Parametrisation,
    origins: Vec<f64>,
    /// The controls of the kept state.
    kept: Vec<f64>,
}

/// The controls of all candidates, from those of the acting ones.
pub(super) fn scatter(u: &[f64], acting: &[usize], Structure { controls, steps, .. }: Structure) -> Vec<f64> {
    let mut all = vec![0.0; controls * steps];
    u.iter().enumerate().for_each(|(i, &u)| all[i / acting.len() * controls + acting[i % acting.len()]] = u);
    all
}

impl<'a, 'b> Subset<'a, 'b> {
    /// A quadratic needs a table.
    pub fn new(
        whole: &'a mut Functional<dyn Plant + 'b>,
        table: Option<&'a Table>,
        quadratic: Option<&'a Quadratic>,
        acting: &'a [usize],
    ) -> Self {
        let unknowns = Parametrisation { controls: acting.len(), ..whole.unknowns };
        Self { whole, table, quadratic, acting, unknowns, origins: vec![0.0; acting.len()], kept: Vec::new() }
    }

    fn scatter(&self, u: &[f64]) -> Vec<f64> {
        scatter(u, self.acting, self.whole.structure)
    }

    /// The acting candidates' part of values that go by step or by block.
    fn pick(&self, all: &[f64]) -> Vec<f64> {
        all.chunks_exact(self.whole.structure.controls).flat_map(|step| self.acting.iter().map(|&c| step[c])).collect()
    }

    /// The quadratic's Hessian times the unknowns of `u`, with `entry` applied to each product.
    fn curve(&self, quadratic: &Quadratic, u: &[f64], entry: impl Fn(f64) -> f64) -> Vec<f64> {
        let (n, x, count) = (quadratic.gradient.len(), self.unknowns.firsts(u), self.acting.len());
        let place = |i: usize| i / count * self.whole.structure.controls + self.acting[i % count];
        let (places, mut product): (Vec<usize>, _) = ((0..x.len()).map(place).collect(), vec![0.0; x.len()]);
        for (x, &i) in x.iter().zip(&places).filter(|own| *own.0 != 0.0) {
            let row = &quadratic.hessian[i * n..][..n];
            product.iter_mut().zip(&places).for_each(|(sum, &j)| *sum += entry(x * row[j]));
        }
        product
    }
}

impl Linearisation for Subset<'_, '_> {
    fn structure(&self) -> Structure {
        let (whole, controls) = (self.whole.structure, self.acting.len());
        let operations = match self.table {
            Some(table) => table.product_operations(whole) * controls as f64,
            None => whole.operations + (whole.controls * whole.steps) as f64,
        };
        Structure {
            controls,
            operations,
            has_tracking_cost: whole.has_tracking_cost || self.quadratic.is_some(),
            ..whole
        }
    }

    fn product(&mut self, change: &[f64], probes: &[u32]) -> Vec<f64> {
        match self.table {
            Some(table) => table.readings(self.acting, change, probes, false),
            None => {
                let all = self.scatter(change);
                self.whole.spoil_state().product(&all, probes)
            }
        }
    }

    fn transpose_product(&mut self, source: AdjointSource) -> Vec<f64> {
        match self.table {
            Some(table) => table.transpose(self.acting, source),
            None => {
                let all = self.whole.model_mut().transpose_product(source);
                self.pick(&all)
            }
        }
    }

    fn hessian_product(&mut self, change: &[f64], probes: &[u32], weights: &[f64]) -> Vec<f64> {
        if let Some(quadratic) = self.quadratic {
            return self.unknowns.at_firsts(&self.curve(quadratic, change, |entry| entry));
        } else if self.table.is_some() {
            let values = weigh(self.product(change, probes), weights);
            return self.transpose_product(AdjointSource { probes, values: &values });
        }
        let all = self.scatter(change);
        let product = self.whole.spoil_state().hessian_product(&all, probes, weights);
        self.pick(&product)
    }

    fn row(&mut self, probe: u32, step: usize, unknowns: Parametrisation) -> Vec<(u32, f64)> {
        let (whole, count) = (self.whole.structure, self.acting.len());
        let mut row = vec![0.0; unknowns.unknowns()];
        if let Some(responses) = self.table.and_then(|table| table.impulse_responses(self.acting, &[probe])) {
            let end = if whole.is_periodic { whole.steps } else { step + 1 };
            for (a, k) in (0..count).flat_map(|a| (0..end).map(move |k| (a, k))) {
                row[unknowns.unknown(a, k)] += responses[a * whole.steps + (whole.steps + step - k) % whole.steps];
            }
            return compress(row);
        }
        // The whole model keeps its rows for the sets to come.
        let all = match unknowns == self.unknowns {
            true => self.whole.derivative(probe, step),
            false => {
                self.whole.model_mut().row(probe, step, Parametrisation { controls: whole.controls, ..unknowns }).into()
            }
        };
        let mut places = vec![usize::MAX; whole.controls];
        self.acting.iter().enumerate().for_each(|(a, &c)| places[c] = a);
        for &(i, entry) in all.iter().filter(|entry| places[entry.0 as usize % whole.controls] < count) {
            row[i as usize / whole.controls * count + places[i as usize % whole.controls]] = entry;
        }
        compress(row)
    }
}

impl Model for Subset<'_, '_> {
    fn origins(&self) -> &[f64] {
        &self.origins
    }

    fn level(&self, probe: u32) -> f64 {
        self.whole.model().level(probe)
    }

    fn is_at_rest(&self) -> bool {
        self.whole.model().is_at_rest()
    }

    fn simulate(&mut self, u: &[f64]) {
        self.kept = u.to_vec();
        if self.table.is_none() {
            let all = self.scatter(u);
            self.whole.replay(&all);
        }
    }

    fn read(&self, probes: &[u32]) -> Vec<f64> {
        self.table.map_or_else(
            || self.whole.model().read(probes),
            |table| table.readings(self.acting, &self.kept, probes, true),
        )
    }

    fn tracking_cost(&self) -> [f64; 2] {
        let Some(quadratic) = self.quadratic else { return self.whole.model().tracking_cost() };
        let (x, curve) = (self.unknowns.firsts(&self.kept), self.curve(quadratic, &self.kept, |entry| entry));
        let squares = quadratic.idle + 0.5 * dot(&curve, &x);
        [squares + dot(&self.pick(&quadratic.gradient), &x), squares]
    }

    fn gradient(&mut self, source: AdjointSource) -> Vec<f64> {
        if let Some(quadratic) = self.quadratic {
            let mut gradient = self.curve(quadratic, &self.kept, |entry| entry);
            axpy(1.0, &self.pick(&quadratic.gradient), &mut gradient);
            return self.unknowns.at_firsts(&gradient);
        } else if self.table.is_some() {
            return self.transpose_product(source);
        }
        let all = self.whole.model_mut().gradient(source);
        self.pick(&all)
    }
}

impl Conditioning for Subset<'_, '_> {
    fn gradient_terms(&mut self, u: &[f64], probes: &[u32], source: &dyn Fn(&mut [f64])) -> Vec<f64> {
        if let Some(quadratic) = self.quadratic {
            let mut terms = self.curve(quadratic, u, f64::abs);
            axpy(1.0, &self.pick(&quadratic.terms), &mut terms);
            return self.unknowns.at_firsts(&terms);
        } else if let Some(table) = self.table {
            let [mut values, free] =
                [(u, false), (&[][..], true)].map(|(u, free)| table.readings(self.acting, u, probes, free));
            values.iter_mut().zip(free).for_each(|(value, free)| *value = value.abs() + free.abs());
            source(&mut values);
            return table.transpose(self.acting, AdjointSource { probes, values: &values });
        }
        let all = self.scatter(u);
        let terms = self.whole.spoil_state().gradient_terms(&all, probes, source);
        self.pick(&terms)
    }
}

impl Plant for Subset<'_, '_> {
    fn quick_impulse_responses(&mut self, probes: &[u32], _: &mut Budget) -> Option<Vec<f64>> {
        self.table?.impulse_responses(self.acting, probes)
    }
}
