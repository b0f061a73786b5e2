//! Moves the parcels through a step, and writes down what each concentration is made of.
//!
//! All water first reacts, and then moves by the step's mean flows.

use crate::kinetics::Change;
use crate::layout::{Layout, Role};
use crate::loops::Equations;
use crate::model::{Error, Network, Pipe};
use crate::parcels::{End, Parcels};
use crate::tank::{Exchange, TankWater};

/// Given flows must balance to this share of those that meet at the vertex.
const BALANCE: f64 = 1e-6;

pub(crate) struct Recorder<'a> {
    network: &'a Network,
    layout: &'a Layout,
    pub pipes: Vec<Parcels>,
    pub tanks: Vec<TankWater>,
    /// For each pipe, the flow at which its reaction was last computed, and what that does.
    changes: Vec<(f64, Change)>,
    /// The step's mean flows: in each pipe, and into and out of each vertex.
    pub flows: Vec<f64>,
    inflow: Vec<f64>,
    outflow: Vec<f64>,
    /// For each vertex, the factor that turns the mass that arrives into a concentration.
    mixing: Vec<f64>,
    /// For each vertex, one over the flow that takes up a dose there, or 0 without any.
    pub dilutions: Vec<f64>,
    /// The vertices where water passes for only a part of the step, with that share. A mass flow is lost in the rest.
    pub partial: Vec<(u32, f64)>,
    /// Those of the step, but for the set-points'.
    pub equations: Equations,
}

impl<'a> Recorder<'a> {
    pub fn new(network: &'a Network, layout: &'a Layout) -> Self {
        let zeros = vec![0.0; network.vertices];
        let parcels = |(e, pipe): (usize, &Pipe)| {
            Parcels::new(pipe.volume, network.contents.get(e).map_or(&[], Vec::as_slice), pipe.ends[1], layout.unit())
        };
        let still = |pipe: &Pipe| (0.0, network.kinetics.in_pipe(pipe.bulk, pipe.wall, 0.0, network.step_length()));
        Self {
            network,
            layout,
            pipes: network.pipes.iter().enumerate().map(parcels).collect(),
            tanks: network.tanks.iter().map(|tank| TankWater::new(tank, layout.unit())).collect(),
            changes: network.pipes.iter().map(still).collect(),
            flows: vec![0.0; network.pipes.len()],
            inflow: zeros.clone(),
            outflow: zeros.clone(),
            mixing: zeros.clone(),
            dilutions: zeros,
            partial: Vec::new(),
            equations: Equations::default(),
        }
    }

    /// Moves the water through one step. `leaves` gets each term of the mass that leaves a pipe, with that pipe. Only
    /// nonlinear kinetics read the values `y` of the earlier slots.
    pub fn advance(&mut self, step: usize, y: &[f64], leaves: impl FnMut(usize, u32, f64)) -> Result<(), Error> {
        self.equations.reset(self.layout.row(step) as u32, self.layout.width);
        self.sum_flows(step);
        self.react(y);
        self.mix(step)?;
        self.find_partial(step);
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

    fn react(&mut self, y: &[f64]) {
        let (Network { kinetics, pipes, tanks, .. }, length) = (self.network, self.network.step_length());
        for ((parcels, known), (pipe, &flow)) in
            self.pipes.iter_mut().zip(&mut self.changes).zip(pipes.iter().zip(&self.flows))
        {
            if pipe.wall.is_some() && known.0 != flow {
                *known = (flow, kinetics.in_pipe(pipe.bulk, pipe.wall, flow, length));
            }
            parcels.react(&known.1, y);
        }
        self.tanks.iter_mut().zip(tanks).for_each(|(water, tank)| water.react(&kinetics.in_tank(tank.bulk, length), y));
    }

    /// Sets how each vertex mixes what arrives, and lets the tanks fill and drain.
    fn mix(&mut self, step: usize) -> Result<(), Error> {
        let (network, layout, length) = (self.network, self.layout, self.network.step_length());
        let per = |flow: f64| if flow > network.stagnant { 1.0 / flow } else { 0.0 };
        for (v, &role) in layout.roles.iter().enumerate() {
            let (inflow, outflow) = (self.inflow[v], self.outflow[v]);
            let (mut excess, mut size) = (inflow - outflow, inflow + outflow);
            self.dilutions[v] = per(if role == Role::Junction { inflow } else { outflow });
            match role {
                Role::Junction => self.mixing[v] = per(inflow) / length,
                Role::Reservoir => excess = 0.0,
                Role::Tank(i) => {
                    let (water, tank, inner) = (&mut self.tanks[i], &network.tanks[i], layout.inner[i] as usize);
                    (excess, size) = ((water.volume / length + excess).min(0.0), size + tank.volume / length);
                    let exchange = Exchange { inflow: length * inflow, outflow: length * outflow, own: v, inner };
                    self.mixing[v] = water.exchange(tank, exchange, &mut self.equations);
                    let own = self.equations.first + v as u32;
                    self.equations.terms[layout.entries[v] as usize].push((own, 1.0));
                }
            }
            if network.must_balance && excess.abs() > BALANCE * size {
                return Err(Error::Unbalanced { vertex: v, step, excess });
            }
        }
        Ok(())
    }

    fn find_partial(&mut self, step: usize) {
        let (network, length, mut periods) = (self.network, self.network.step_length(), Vec::new());
        network.flows.for_each_period(step as f64 * length, (step + 1) as f64 * length, |period, share| {
            periods.push((period, share))
        });
        self.partial.clear();
        if periods.len() < 2 {
            return;
        }
        let mut idle = vec![0.0; network.vertices];
        for (period, share) in periods {
            let mut passing = vec![0.0; network.vertices];
            for (pipe, flow) in network.pipes.iter().zip(&network.flows.values[period * network.pipes.len()..]) {
                let [from, to] = [*flow < 0.0, *flow >= 0.0].map(|end| pipe.ends[usize::from(end)] as usize);
                passing[from] += flow.abs();
                passing[to] += if self.layout.roles[to] == Role::Junction { flow.abs() } else { 0.0 };
            }
            idle.iter_mut().zip(passing).filter(|own| own.1 <= network.stagnant).for_each(|(idle, _)| *idle += share);
        }
        let is_partial = |&(v, idle): &(u32, f64)| idle > 0.0 && idle < 1.0 - 1e-9 && self.dilutions[v as usize] > 0.0;
        self.partial.extend((0..).zip(idle).filter(is_partial).map(|(v, idle)| (v, 1.0 - idle)));
    }

    /// A junction without flow shows the mean of the pipe ends beside it, or else what it showed before.
    fn show_still_water(&mut self) {
        let Self { network, layout, pipes, mixing, equations: Equations { first, terms, .. }, .. } = self;
        let is_still = |v: usize| mixing[v] == 0.0 && layout.roles[v] == Role::Junction;
        if !(0..network.vertices).any(is_still) {
            return;
        }
        let mut counts = vec![0.0; network.vertices];
        for (pipe, parcels) in network.pipes.iter().zip(pipes) {
            for (v, end) in [(pipe.ends[0] as usize, End::First), (pipe.ends[1] as usize, End::Second)] {
                let term = |slot, weight| terms[layout.inlets[v] as usize].push((slot, weight));
                counts[v] += f64::from(is_still(v) && parcels.at_end(end, 1.0, term));
            }
        }
        for v in (0..network.vertices).filter(|&v| is_still(v)) {
            let terms = &mut terms[layout.inlets[v] as usize];
            terms.iter_mut().for_each(|term| term.1 /= counts[v]);
            terms.extend((counts[v] == 0.0).then_some((*first + v as u32 - layout.width as u32, 1.0)));
        }
    }

    fn shift(&mut self, mut leaves: impl FnMut(usize, u32, f64)) {
        let (length, Equations { first, terms, .. }) = (self.network.step_length(), &mut self.equations);
        for (e, ((pipe, parcels), &flow)) in self.network.pipes.iter().zip(&mut self.pipes).zip(&self.flows).enumerate()
        {
            if flow == 0.0 {
                continue;
            }
            let (from, to) = (pipe.ends[usize::from(flow < 0.0)] as usize, pipe.ends[usize::from(flow > 0.0)] as usize);
            let (terms, mixing) = (&mut terms[self.layout.inlets[to] as usize], self.mixing[to]);
            parcels.shift(length * flow, *first + self.layout.outlets[from], |slot, mass| {
                leaves(e, slot, mass);
                if mixing > 0.0 {
                    terms.push((slot, mixing * mass));
                }
            });
        }
    }
}
