//! One pass through the steps on the whole mesh, forward or backward.

use super::stepping::{Space, Step};
use super::transient::{Transient, Weight};
use crate::space::VertexSystem;
use crate::space::lanes::Rhs;
use netpde_linalg::vector::axpy;
use netpde_optimise::{Pulls, Terms};

pub(super) struct Sweep<'a> {
    on: &'a mut Transient,
    /// Without any, the adjoint state has only the pulls.
    terms: Option<Terms>,
    pulls: Pulls<'a>,
    /// Whether the adjoint state takes the state's place in the history.
    keeps_adjoint: bool,
    given: Vec<f64>,
    /// The latest stage or adjoint state, and the one before it.
    stages: [Vec<f64>; 2],
    buffers: [Vec<f64>; 3],
}

impl<'a> Sweep<'a> {
    pub fn new(on: &'a mut Transient, terms: Option<Terms>, pulls: Pulls<'a>) -> Self {
        let stages = [(); 2].map(|()| vec![0.0; on.layout.len]);
        Self { on, terms, pulls, keeps_adjoint: false, given: Vec::new(), stages, buffers: Default::default() }
    }

    pub fn keeping_adjoint(self) -> Self {
        Self { keeps_adjoint: true, ..self }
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

    /// `retreat` for a step of one stage, which needs no load of its own for what the later step sends back.
    fn retreat_at_once(&mut self, Step { index, carry }: Step, inflow: &mut [f64]) {
        let shared =
            if let (Weight::Storage(factor), Some(_)) = (&self.on.weight, self.terms) { Some(*factor) } else { None };
        if shared.is_none() && self.terms.is_some() {
            self.weigh_misfit(index);
        }
        let Transient { layout, matrices, storage, loads, history, .. } = self.on;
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
            Rhs { mass: storage.at(index + 1), from: layout.view(later), scale: carry, keep: 0.0, load }
        };
        matrices.at_mut(index).advance(layout, rhs, p, |system, x| {
            self.pulls.add_to(index, x);
            system.solve(x, &[], inflow);
        });
        if self.keeps_adjoint {
            history.write(layout, index, p);
        }
    }

    /// The stages in reverse, each with its share of the cost's derivative by the state at the step's end.
    fn retreat_in_stages(&mut self, Step { index, carry }: Step, inflow: &mut [f64]) {
        self.weigh_misfit(index);
        let Transient { layout, matrices, storage, stepping, history, .. } = self.on;
        let ([p, later], [_, sum, derivative]) = (&mut self.stages, &mut self.buffers);
        storage.at(index + 1).add(layout, carry, layout.view(p), derivative);
        self.pulls.add_to(index, derivative);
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
    fn advance(&mut self, Step { index, carry }: Step, u: &[f64]) {
        let Transient { forcing, layout, matrices, storage, stepping, loads, history, inflow, .. } = self.on;
        let (has_data, [for_source, flux, _]) = (self.terms == Some(Terms::All), &mut self.buffers);
        let inflow = &mut inflow[index * u.len()..][..u.len()];
        self.given.clear();
        self.given.extend(u.iter().chain(&forcing.fixed_values));
        flux.resize(u.len(), 0.0);
        let mut solve = |stage: usize, from: &[f64], to: &mut [f64]| {
            let load = has_data.then(|| loads.source(index, stage, for_source));
            let (scale, load) = (
                if stage == 0 { carry } else { stepping.rate },
                load.map(|(factor, load)| (factor, layout.view(load))),
            );
            let rhs = Rhs { mass: storage.at(index), from: layout.view(from), scale, keep: 0.0, load };
            matrices.at_mut(index).advance(layout, rhs, to, |system: &mut VertexSystem, x| {
                if !has_data {
                    return system.solve(x, u, &mut []);
                }
                system.solve_for_inflow(x, &self.given, flux);
                if stage == 0 {
                    inflow.fill(0.0);
                }
                axpy(stepping.stages[stage].span, flux, inflow);
            });
        };
        let [now, before] = &mut self.stages;
        history.advance(layout, index, |previous, next| {
            if stepping.stages.len() == 1 {
                return solve(0, previous, next);
            }
            next.fill(0.0);
            for (i, stage) in stepping.stages.iter().enumerate() {
                std::mem::swap(now, before);
                solve(i, if i == 0 { previous } else { before }, now);
                axpy(stage.share, now, next);
            }
        });
    }

    fn retreat(&mut self, step: Step, inflow: &mut [f64]) {
        if self.on.stepping.stages.len() == 1 {
            self.retreat_at_once(step, inflow)
        } else {
            self.retreat_in_stages(step, inflow)
        }
    }
}
