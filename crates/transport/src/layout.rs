//! Where each concentration stands.
//!
//! A *slot* is one concentration in one step. The start has a row of slots, and so has each step. A row begins with the
//! vertices. A tank adds its outlet, where doses join the water that leaves it, and one for its inner water unless it
//! mixes completely. A set-point adds the water before it. The last slot of the first row holds 1.

use crate::model::{Dosing, Mixing, Network};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Junction,
    /// With its place among the tanks.
    Tank(usize),
    Reservoir,
}

/// What gives a set-point its value, by its place in the network's lists.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Setter {
    Given(usize),
    Control(usize),
}

/// after = max(before, value), while water leaves its vertex.
#[derive(Clone, Copy)]
pub(crate) struct SetPoint {
    pub vertex: usize,
    pub before: u32,
    pub after: u32,
    pub setter: Setter,
}

/// Places within a row.
#[derive(Clone)]
pub(crate) struct Layout {
    pub width: usize,
    pub roles: Vec<Role>,
    /// For each vertex: where the water arrives, where doses are added to it, and where it leaves.
    pub inlets: Vec<u32>,
    pub entries: Vec<u32>,
    pub outlets: Vec<u32>,
    /// For each tank, the slot of its second zone or of the water that enters its stack.
    pub inner: Vec<u32>,
    pub set_points: Vec<SetPoint>,
}

impl Layout {
    pub fn new(network: &Network) -> Self {
        let mut roles = vec![Role::Junction; network.vertices];
        network.tanks.iter().enumerate().for_each(|(i, tank)| roles[tank.vertex as usize] = Role::Tank(i));
        network.reservoirs.iter().for_each(|&v| roles[v as usize] = Role::Reservoir);
        let (mut outlets, mut width): (Vec<u32>, _) = ((0..network.vertices as u32).collect(), network.vertices as u32);
        let mut next = || {
            width += 1;
            width - 1
        };
        let (mut inlets, mut inner) = (outlets.clone(), Vec::new());
        for tank in &network.tanks {
            outlets[tank.vertex as usize] = next();
            inner.push(if tank.mixing == Mixing::Complete { tank.vertex } else { next() });
            if matches!(tank.mixing, Mixing::Fifo | Mixing::Lifo) {
                inlets[tank.vertex as usize] = inner[inner.len() - 1];
            }
        }
        // Each goes in front of those before it in this list.
        let controlled = network.controls.iter().enumerate().filter(|(_, own)| own.dosing == Dosing::SetPoint);
        let setters = controlled
            .map(|(c, own)| (own.vertex, Setter::Control(c)))
            .chain(network.set_points.iter().enumerate().map(|(i, own)| (own.0, Setter::Given(i))));
        let (mut entries, mut set_points) = (outlets.clone(), Vec::new());
        for (vertex, setter) in setters.map(|(vertex, setter)| (vertex as usize, setter)) {
            let before = next();
            set_points.push(SetPoint {
                vertex,
                before,
                after: std::mem::replace(&mut entries[vertex], before),
                setter,
            });
            if !matches!(roles[vertex], Role::Tank(_)) {
                inlets[vertex] = before;
            }
        }
        Self { width: width as usize + 1, roles, inlets, entries, outlets, inner, set_points }
    }

    /// The slot that holds 1.
    pub fn unit(&self) -> u32 {
        self.width as u32 - 1
    }

    /// The first slot of a step.
    pub fn row(&self, step: usize) -> usize {
        (step + 1) * self.width
    }
}
