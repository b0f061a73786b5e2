//! Moves the parcels through all steps, and records what each concentration is made of.
//!
//! A *slot* is the concentration at one vertex in one step. The start has a row of slots, and so has each step: the
//! vertices, then the outlet of each tank, where a dose joins the water that leaves it. Where the pipes have
//! contents, a last slot holds 1 at the start. In a step, all water first decays
//! and then moves by the step's mean flows.

use crate::loops::Equations;
use crate::model::{Error, Network, Pipe};
use crate::parcels::Parcels;
use crate::program::Program;

/// Given flows must balance to this share of those that meet at the vertex.
const BALANCE: f64 = 1e-6;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Junction,
    /// With its place among the tanks.
    Tank(usize),
    Reservoir,
}

pub(crate) struct Recording {
    /// The slots of a row.
    pub width: usize,
    pub roles: Vec<Role>,
    pub steps: Vec<Program>,
    /// For each step and vertex, one over the flow that takes up a dose there, or 0 without any.
    pub dilutions: Vec<f64>,
}

impl Recording {
    /// The place within a row of the water that leaves a vertex.
    pub fn outlet(&self, vertex: u32) -> usize {
        if let Role::Tank(tank) = self.roles[vertex as usize] { self.roles.len() + tank } else { vertex as usize }
    }
}

pub(crate) struct Recorder<'a> {
    network: &'a Network,
    recording: Recording,
    pub pipes: Vec<Parcels>,
    /// For each pipe, the flow at which its factor of decay was last computed, and that factor.
    factors: Vec<(f64, f64)>,
    pub tank_volumes: Vec<f64>,
    /// The step's mean flows: in each pipe, and into and out of each vertex.
    pub flows: Vec<f64>,
    inflow: Vec<f64>,
    outflow: Vec<f64>,
    /// For each vertex, the factor that turns the mass that arrives into a concentration.
    mixing: Vec<f64>,
    equations: Equations,
}

pub(crate) fn record(network: &Network) -> Result<Recording, Error> {
    let (mut recorder, mut program) = (Recorder::new(network), Program::default());
    for step in 0..network.steps {
        recorder.advance(step, |_, _, _| ())?;
        program.clear();
        recorder.equations.solve(&mut program);
        recorder.recording.steps.push(program.clone());
    }
    Ok(recorder.recording)
}

impl<'a> Recorder<'a> {
    pub fn new(network: &'a Network) -> Self {
        let (mut roles, zeros) = (vec![Role::Junction; network.vertices], vec![0.0; network.vertices]);
        network.tanks.iter().enumerate().for_each(|(i, tank)| roles[tank.vertex as usize] = Role::Tank(i));
        network.reservoirs.iter().for_each(|&v| roles[v as usize] = Role::Reservoir);
        let width = network.vertices + network.tanks.len() + usize::from(!network.contents.is_empty());
        let parcels = |(e, pipe): (usize, &Pipe)| match network.contents.get(e).filter(|slugs| !slugs.is_empty()) {
            Some(slugs) => Parcels::filled(pipe.volume, slugs, width as u32 - 1),
            None => Parcels::new(pipe.volume, pipe.ends[1]),
        };
        let dilutions = Vec::with_capacity(network.vertices * network.steps);
        Self {
            network,
            recording: Recording { width, roles, steps: Vec::new(), dilutions },
            pipes: network.pipes.iter().enumerate().map(parcels).collect(),
            factors: vec![(f64::NAN, 1.0); network.pipes.len()],
            tank_volumes: network.tanks.iter().map(|tank| tank.volume).collect(),
            flows: vec![0.0; network.pipes.len()],
            inflow: zeros.clone(),
            outflow: zeros.clone(),
            mixing: zeros,
            equations: Equations::default(),
        }
    }

    /// Moves the water through one step. `leaves` gets each part that leaves a pipe: the pipe, a slot and a volume.
    pub fn advance(&mut self, step: usize, leaves: impl FnMut(usize, u32, f64)) -> Result<(), Error> {
        let width = self.recording.width;
        self.equations.reset(((step + 1) * width) as u32, width);
        self.sum_flows(step);
        self.decay();
        self.mix(step)?;
        self.show_still_water();
        self.shift(leaves);
        Ok(())
    }

    fn sum_flows(&mut self, step: usize) {
        let (network, mut demands) = (self.network, vec![0.0; self.network.consumers.len()]);
        network.over_step(&network.flows, step, &mut self.flows);
        network.over_step(&network.demands, step, &mut demands);
        self.inflow.fill(0.0);
        self.outflow.fill(0.0);
        for (pipe, flow) in network.pipes.iter().zip(&mut self.flows) {
            // A loop that holds no water carries no dose away.
            if pipe.ends[0] == pipe.ends[1] && pipe.volume == 0.0 {
                *flow = 0.0;
            }
            self.outflow[pipe.ends[usize::from(*flow < 0.0)] as usize] += flow.abs();
            self.inflow[pipe.ends[usize::from(*flow >= 0.0)] as usize] += flow.abs();
        }
        for (&v, demand) in network.consumers.iter().zip(demands) {
            *if demand < 0.0 { &mut self.inflow[v as usize] } else { &mut self.outflow[v as usize] } += demand.abs();
        }
    }

    fn decay(&mut self) {
        let (step, pipes) = (self.network.step_length(), self.network.pipes.iter().zip(&self.flows));
        for ((parcels, known), (pipe, &flow)) in self.pipes.iter_mut().zip(&mut self.factors).zip(pipes) {
            if known.0.is_nan() || (pipe.wall.is_some() && known.0 != flow) {
                *known = (flow, (-step * (pipe.decay + pipe.wall.map_or(0.0, |wall| wall.decay(flow)))).exp());
            }
            parcels.decay(known.1);
        }
    }

    /// Sets how each vertex mixes what arrives, and lets the tanks fill and drain.
    fn mix(&mut self, step: usize) -> Result<(), Error> {
        let (network, length, Equations { first, terms, .. }) =
            (self.network, self.network.step_length(), &mut self.equations);
        let per = |flow: f64| if flow > network.stagnant { 1.0 / flow } else { 0.0 };
        for (v, &role) in self.recording.roles.iter().enumerate() {
            let (inflow, outflow) = (self.inflow[v], self.outflow[v]);
            let (mut excess, mut size) = (inflow - outflow, inflow + outflow);
            self.recording.dilutions.push(per(if role == Role::Junction { inflow } else { outflow }));
            match role {
                Role::Junction => self.mixing[v] = per(inflow) / length,
                Role::Reservoir => excess = 0.0,
                Role::Tank(i) => {
                    let (held, tank) = (self.tank_volumes[i], &network.tanks[i]);
                    let (whole, after) = (held + length * inflow, held + length * excess);
                    self.mixing[v] = if whole > 0.0 { 1.0 / whole } else { 0.0 };
                    let kept = if whole > 0.0 { held / whole } else { 1.0 } * (-length * tank.decay).exp();
                    terms[v].push((*first + v as u32 - self.recording.width as u32, kept));
                    terms[network.vertices + i].push((*first + v as u32, 1.0));
                    self.tank_volumes[i] = after.max(0.0).min(tank.capacity.max(held));
                    (excess, size) = (after.min(0.0) / length, size + tank.volume / length);
                }
            }
            if network.must_balance && excess.abs() > BALANCE * size {
                return Err(Error::Unbalanced { vertex: v, step, excess });
            }
        }
        Ok(())
    }

    /// A junction without flow shows the mean of the pipe ends beside it, or else what it showed before.
    fn show_still_water(&mut self) {
        let is_still = |v: usize| self.mixing[v] == 0.0 && self.recording.roles[v] == Role::Junction;
        let Equations { first, terms, .. } = &mut self.equations;
        for (pipe, parcels) in self.network.pipes.iter().zip(&self.pipes) {
            for end in (0..2).filter(|&end| is_still(pipe.ends[end] as usize)) {
                terms[pipe.ends[end] as usize].extend(parcels.at_end(end));
            }
        }
        for v in (0..self.network.vertices).filter(|&v| is_still(v)) {
            let count = terms[v].len();
            terms[v].iter_mut().for_each(|term| term.1 /= count as f64);
            terms[v].extend((count == 0).then_some((*first + v as u32 - self.recording.width as u32, 1.0)));
        }
    }

    fn shift(&mut self, mut leaves: impl FnMut(usize, u32, f64)) {
        let (length, Equations { first, terms, .. }) = (self.network.step_length(), &mut self.equations);
        for (e, ((pipe, parcels), &flow)) in self.network.pipes.iter().zip(&mut self.pipes).zip(&self.flows).enumerate()
        {
            if flow == 0.0 {
                continue;
            }
            let (from, to) = (pipe.ends[usize::from(flow < 0.0)], pipe.ends[usize::from(flow > 0.0)] as usize);
            let (terms, mixing) = (&mut terms[to], self.mixing[to]);
            parcels.shift(length * flow, *first + self.recording.outlet(from) as u32, |slot, volume| {
                leaves(e, slot, volume);
                if mixing > 0.0 {
                    terms.push((slot, mixing * volume));
                }
            });
        }
    }
}
