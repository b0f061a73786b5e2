//! One pass through the steps on the whole mesh, forward or backward.

use super::stepping::{Space, Step};
use super::transient::{Transient, Weight};
use crate::space::VertexSystem;
use crate::space::lanes::Rhs;
use netpde_linalg::vector::axpy;
use netpde_model::AdjointSource;

/// Which terms of the equation and of the cost take part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Terms {
    /// Sources, given values and targets too.
    All,
    /// Those that are linear in the controls.
    Homogeneous,
}

pub(super) struct Sweep<'a> {
    on: &'a mut Transient,
    /// Without any, the adjoint state has only the source.
    terms: Option<Terms>,
    source: AdjointSource<'a>,
    /// Whether the adjoint state takes the state's place in the history.
    keeps_adjoint: bool,
    /// The vertices to read in a pass that keeps no history, and the states before and after its step.
    observed: Option<(&'a [u32], [Vec<f64>; 2])>,
    pub readings: Vec<f64>,
    /// The state before the first step of a periodic problem, or the adjoint state after the last.
    start: Option<&'a [f64]>,
    given: Vec<f64>,
    /// The latest stage or adjoint state, and the one before it.
    stages: [Vec<f64>; 2],
    buffers: [Vec<f64>; 3],
}

impl<'a> Sweep<'a> {
    pub fn new(on: &'a mut Transient, terms: Option<Terms>, source: AdjointSource<'a>) -> Self {
        let stages = [(); 2].map(|()| vec![0.0; on.layout.len]);
        let [readings, given] = Default::default();
        Self {
            on,
            terms,
            source,
            keeps_adjoint: false,
            observed: None,
            start: None,
            readings,
            given,
            stages,
            buffers: Default::default(),
        }
    }

    pub fn observing(self, vertices: Option<&'a [u32]>) -> Self {
        Self { observed: vertices.map(|vertices| (vertices, self.stages.clone())), ..self }
    }

    pub fn keeping_adjoint(self, keeps_adjoint: bool) -> Self {
        Self { keeps_adjoint, ..self }
    }

    pub fn starting_at(mut self, start: Option<&'a [f64]>) -> Self {
        self.start = start.filter(|_| !cfg!(small_module));
        self.start.inspect(|start| self.stages[0].copy_from_slice(start));
        self
    }

    /// The state after an observing pass, or the adjoint state after any other.
    pub fn into_end(self) -> Vec<f64> {
        let ([adjoint, _], observed) = (self.stages, self.observed);
        observed.map_or(adjoint, |(_, [_, state])| state)
    }

    /// With a start, the first step of a sweep carries that.
    fn carried(&self, step: Step) -> Step {
        Step { carry: if self.start.is_some() { self.on.stepping.rate } else { step.carry }, ..step }
    }

    /// Writes W·y − target to the last buffer.
    fn weigh_misfit(&mut self, index: usize) {
        let (Transient { layout, storage, weight, loads, history, .. }, [for_target, for_state, misfit]) =
            (&*self.on, &mut self.buffers);
        misfit.clear();
        misfit.resize(layout.len, 0.0);
        if self.terms == Some(Terms::All) {
            let (factor, target) = loads.target.at(index, for_target);
            axpy(-factor, target, misfit);
        }
        if self.terms.is_some() {
            weight.add(storage, layout, index, history.read(layout, index, for_state), misfit);
        }
    }

    /// `adjoint_step` for a step of one stage, which needs no load of its own for what the later step sends back.
    fn adjoint_step_at_once(&mut self, Step { index, carry }: Step, inflow: &mut [f64]) {
        let shared =
            if let (Weight::Storage(factor), Some(_)) = (&self.on.weight, self.terms) { Some(*factor) } else { None };
        if shared.is_none() && self.terms.is_some() {
            self.weigh_misfit(index);
        }
        let Transient { layout, matrices, storage, stepping, loads, history, .. } = self.on;
        let ([p, later], [for_target, for_state, misfit]) = (&mut self.stages, &mut self.buffers);
        let rhs = if let Some(scale) = shared {
            let target = (self.terms == Some(Terms::All)).then(|| loads.target.at(index, for_target));
            let load = target.map(|(factor, target)| (-factor, layout.view(target)));
            Rhs {
                mass: storage.at(index),
                from: layout.view(history.read(layout, index, for_state)),
                scale,
                keep: carry,
                load,
            }
        } else {
            std::mem::swap(p, later);
            let load = self.terms.map(|_| (1.0, layout.view(misfit)));
            Rhs {
                mass: storage.at((index + 1) % stepping.steps),
                from: layout.view(later),
                scale: carry,
                keep: 0.0,
                load,
            }
        };
        matrices.at_mut(index).advance(layout, rhs, p, |system, x| {
            self.source.add_to(index, x);
            system.solve(x, &[], inflow);
        });
        if self.keeps_adjoint {
            history.write(layout, index, p);
        }
    }

    /// The stages in reverse, each with its share of the cost's derivative by the state at the step's end.
    fn adjoint_step_in_stages(&mut self, Step { index, carry }: Step, inflow: &mut [f64]) {
        self.weigh_misfit(index);
        let Transient { layout, matrices, storage, stepping, history, .. } = self.on;
        let ([p, later], [_, sum, derivative]) = (&mut self.stages, &mut self.buffers);
        storage.at((index + 1) % stepping.steps).add(layout, carry, layout.view(p), derivative);
        self.source.add_to(index, derivative);
        sum.clear();
        sum.resize(if self.keeps_adjoint { layout.len } else { 0 }, 0.0);
        self.given.resize(inflow.len(), 0.0);
        inflow.fill(0.0);
        for (done, stage) in stepping.stages.iter().rev().enumerate() {
            std::mem::swap(p, later);
            let (scale, load) =
                (if done == 0 { 0.0 } else { stepping.rate }, Some((stage.share, layout.view(derivative))));
            let rhs = Rhs { mass: storage.at(index), from: layout.view(later), scale, keep: 0.0, load };
            matrices.at_mut(index).advance(layout, rhs, p, |system, x| system.solve(x, &[], &mut self.given));
            axpy(1.0, &self.given, inflow);
            axpy(1.0, p, sum);
        }
        if self.keeps_adjoint {
            history.write(layout, index, sum);
        }
    }
}

impl Space for Sweep<'_> {
    fn forward_step(&mut self, step: Step, u: &[f64]) {
        let Step { index, carry } = self.carried(step);
        let Transient { forcing, layout, matrices, storage, stepping, loads, history, inflow, .. } = self.on;
        let (has_data, [for_source, flux, _]) = (self.terms == Some(Terms::All), &mut self.buffers);
        let inflow = &mut inflow[index * u.len()..][..u.len()];
        self.given.clear();
        self.given.extend(u.iter().chain(forcing.fixed_at(index)));
        flux.resize(u.len(), 0.0);
        let needs_flux = has_data && self.observed.is_none();
        let mut solve = |stage: usize, from: &[f64], to: &mut [f64]| {
            let load = has_data.then(|| loads.source(index, stage, for_source));
            let (scale, load) = (
                if stage == 0 { carry } else { stepping.rate },
                load.map(|(factor, load)| (factor, layout.view(load))),
            );
            let rhs = Rhs { mass: storage.at(index), from: layout.view(from), scale, keep: 0.0, load };
            matrices.at_mut(index).advance(layout, rhs, to, |system: &mut VertexSystem, x| {
                if !needs_flux {
                    return system.solve(x, if has_data { &self.given } else { u }, &mut []);
                }
                system.solve_for_inflow(x, &self.given, flux);
                if stage == 0 {
                    inflow.fill(0.0);
                }
                axpy(stepping.stages[stage].span, flux, inflow);
            });
        };
        let [now, before] = &mut self.stages;
        let mut step = |previous: &[f64], next: &mut [f64]| {
            let previous = self.start.filter(|_| index == 0).unwrap_or(previous);
            if stepping.stages.len() == 1 {
                return solve(0, previous, next);
            }
            next.fill(0.0);
            for (i, stage) in stepping.stages.iter().enumerate() {
                std::mem::swap(now, before);
                solve(i, if i == 0 { previous } else { before }, now);
                axpy(stage.share, now, next);
            }
        };
        let Some((vertices, [previous, next])) = &mut self.observed else {
            return history.advance(layout, index, step);
        };
        std::mem::swap(previous, next);
        step(previous, next);
        self.readings.extend(vertices.iter().map(|&v| next[v as usize]));
    }

    fn adjoint_step(&mut self, step: Step, inflow: &mut [f64]) {
        let step = self.carried(step);
        if self.on.stepping.stages.len() == 1 {
            self.adjoint_step_at_once(step, inflow)
        } else {
            self.adjoint_step_in_stages(step, inflow)
        }
    }
}
