//! The operations of all steps. They are linear, so set-points and nonlinear kinetics are recorded for given doses.

use crate::layout::{Layout, SetPoint, Setter};
use crate::model::{Data, Error, Network};
use crate::program::Program;
use crate::recorder::Recorder;
use crate::sources::{Addition, Sources, Uptake, add_doses};

pub(crate) struct Recording {
    pub layout: Layout,
    pub steps: Vec<Program>,
    /// Step after step, as `uptake` gives them.
    dilutions: Vec<f64>,
    partial: Vec<Vec<(u32, f64)>>,
    /// For each step and control.
    pub doses: Vec<Addition>,
    /// Whether a term reads the slot that holds 1.
    pub has_constants: bool,
}

impl Recording {
    /// For any doses and data. A controlled set-point adds its value like a paced dose, and a given one does nothing.
    pub fn affine(network: &Network) -> Result<Self, Error> {
        Self::record(network, &Layout::new(network), None)
    }

    /// Each set-point raises the water in the steps where it does with the doses `u`, and passes it on in the others.
    pub fn tangent(network: &Network, data: &Data, u: &[f64]) -> Result<Self, Error> {
        let layout = Layout::new(network);
        let (sources, mut y) = (Sources::new(network, &layout, data), vec![0.0; layout.row(network.steps)]);
        sources.at_start(true).into_iter().for_each(|(slot, value)| y[slot] = value);
        let raises = vec![false; layout.set_points.len()];
        Self::record(network, &layout, Some(Simulation { network, layout: &layout, sources, u, y, raises }))
    }

    pub fn uptake(&self, step: usize) -> Uptake<'_> {
        let vertices = self.layout.roles.len();
        Uptake { dilutions: &self.dilutions[step * vertices..][..vertices], partial: &self.partial[step] }
    }

    fn record(network: &Network, layout: &Layout, mut simulation: Option<Simulation>) -> Result<Self, Error> {
        let (mut recorder, mut program) = (Recorder::new(network, layout), Program::default());
        let (mut steps, mut doses) = (Vec::new(), Vec::with_capacity(network.controls.len() * network.steps));
        let (mut dilutions, mut partial) = (Vec::with_capacity(network.vertices * network.steps), Vec::new());
        for step in 0..network.steps {
            recorder.advance(step, simulation.as_ref().map_or(&[], |own| &own.y), |_, _, _| ())?;
            add_doses(
                network,
                layout,
                step,
                Uptake { dilutions: &recorder.dilutions, partial: &recorder.partial },
                &mut doses,
            );
            if let Some(simulation) = &mut simulation {
                simulation.settle(step, &mut recorder, &mut doses[step * network.controls.len()..], &mut program);
            } else {
                let equations = &mut recorder.equations;
                for own in &layout.set_points {
                    equations.terms[own.after as usize].push((equations.first + own.before, 1.0));
                }
                equations.solve(&mut program);
            }
            steps.push(program.clone());
            dilutions.extend_from_slice(&recorder.dilutions);
            partial.push(recorder.partial.clone());
        }
        let has_constants = steps.iter().any(|step| step.reads(layout.unit()));
        Ok(Self { layout: layout.clone(), steps, dilutions, partial, doses, has_constants })
    }
}

/// The concentrations for given doses, computed while the steps are recorded.
struct Simulation<'a> {
    network: &'a Network,
    layout: &'a Layout,
    sources: Sources<'a>,
    u: &'a [f64],
    y: Vec<f64>,
    /// For each set-point, whether it raised the water in the last step.
    raises: Vec<bool>,
}

impl Simulation<'_> {
    /// Finds the set-points that raise the water in one step, by Howard's policy iteration. After its first round all
    /// concentrations can only rise, so a set-point can only fall idle.
    fn settle(&mut self, step: usize, recorder: &mut Recorder, doses: &mut [Addition], program: &mut Program) {
        let Self { network, layout, sources, u, y, raises } = self;
        let (Recorder { equations, dilutions, partial, .. }, mut given) = (recorder, Vec::new());
        let (u, row) = (&u[step * doses.len()..], layout.row(step));
        sources.add_step(step, Uptake { dilutions, partial }, &mut given);
        let value = |own: &SetPoint| match own.setter {
            _ if dilutions[own.vertex] == 0.0 => f64::NEG_INFINITY,
            Setter::Given(i) => network.mean(&network.set_points[i].1, step),
            Setter::Control(c) => u[c],
        };
        let values: Vec<f64> = layout.set_points.iter().map(value).collect();
        raises.iter_mut().zip(&values).for_each(|(raises, value)| *raises &= value.is_finite());
        for round in 0.. {
            for ((own, &raises), &value) in layout.set_points.iter().zip(&*raises).zip(&values) {
                let terms = &mut equations.terms[own.after as usize];
                terms.clear();
                match own.setter {
                    Setter::Control(c) => doses[c].1 = f64::from(raises),
                    Setter::Given(_) => terms.extend(raises.then_some((layout.unit(), value))),
                }
                terms.extend((!raises).then_some((row as u32 + own.before, 1.0)));
            }
            equations.solve(program);
            y[row..][..layout.width].fill(0.0);
            given.iter().for_each(|&(slot, value)| y[slot] += value);
            doses.iter().zip(u).for_each(|(&(slot, effect), u)| y[slot] += effect * u);
            program.run(y);
            let mut has_changed = false;
            for ((own, raises), &value) in layout.set_points.iter().zip(&mut *raises).zip(&values) {
                let should = value >= y[row + own.before as usize] && (round == 0 || *raises);
                has_changed |= std::mem::replace(raises, should) != should;
            }
            if !has_changed {
                break;
            }
        }
    }
}
