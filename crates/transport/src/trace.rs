//! What the recording does not keep: the substance that each pipe carries, and what it holds.

use crate::model::{Data, Error, Network, Slug};
use crate::plant::Plant;
use crate::recorder::Recorder;
use netpde_model::Model;

/// The water's way up to the end of some step.
pub struct Trace {
    /// For each step and pipe, the mean mass flow towards its second end: at its first end, and at its second.
    pub fluxes: Vec<[f64; 2]>,
    /// What each pipe holds at the end.
    pub contents: Vec<Vec<Slug>>,
    /// What each tank holds at the end.
    pub tank_volumes: Vec<f64>,
    /// The same as [`Tank::contents`](crate::Tank::contents).
    pub tank_contents: Vec<Vec<Slug>>,
}

/// Follows the doses `u` through so many of the steps.
pub fn trace(network: Network, data: Data, u: &[f64], steps: usize) -> Result<Trace, Error> {
    network.check().and_then(|()| data.check(&network))?;
    if u.len() != network.controls.len() * network.steps || steps > network.steps {
        return Err(Error::Invalid("controls"));
    }
    let mut plant = Plant::at(network.into(), data.into(), u)?;
    plant.simulate(u);
    // Water that never left its pipe has no term in the recording.
    plant.y[plant.recording.layout.unit() as usize] = 1.0;
    let (Plant { y, network, .. }, layout) = (&plant, &plant.recording.layout);
    let (mut recorder, mut fluxes) = (Recorder::new(network, layout), Vec::with_capacity(steps * network.pipes.len()));
    for step in 0..steps {
        let mut left = vec![0.0; network.pipes.len()];
        recorder.advance(step, y, |pipe, slot, volume| left[pipe] += volume * y[slot as usize])?;
        for ((pipe, &flow), left) in network.pipes.iter().zip(&recorder.flows).zip(left) {
            let enters = flow * plant.value(step, layout.outlets[pipe.ends[usize::from(flow < 0.0)] as usize]);
            let leaves = left / network.step_length();
            fluxes.push(if flow < 0.0 { [-leaves, enters] } else { [enters, leaves] });
        }
    }
    let contents = recorder.pipes.iter().map(|parcels| parcels.slugs(parcels.volume(), y)).collect();
    let tanks = recorder.tanks.iter().zip(&network.tanks);
    let (tank_volumes, tank_contents) = tanks.map(|(water, tank)| (water.volume, water.contents(tank, y))).unzip();
    Ok(Trace { fluxes, contents, tank_volumes, tank_contents })
}
