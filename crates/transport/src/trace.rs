//! What the recording does not keep: the substance that each pipe carries, and what it holds.

use crate::model::{Data, Error, Network, Slug};
use crate::plant::Plant;
use crate::record::Recorder;
use netpde_model::Model;

/// The water's way up to the end of some step.
pub struct Trace {
    /// For each step and pipe, the mean mass flow towards its second end: at its first end, and at its second.
    pub fluxes: Vec<[f64; 2]>,
    /// What each pipe holds at the end.
    pub contents: Vec<Vec<Slug>>,
    /// What each tank holds at the end.
    pub tank_volumes: Vec<f64>,
}

/// Follows the doses `u` through so many of the steps.
pub fn trace(network: &Network, data: &Data, u: &[f64], steps: usize) -> Result<Trace, Error> {
    network.check().and_then(|()| data.check(network))?;
    if u.len() != network.controls.len() * network.steps || steps > network.steps {
        return Err(Error::Invalid("controls"));
    }
    let (mut plant, mut recorder) = (Plant::new(network.clone())?, Recorder::new(network));
    plant.load(data);
    plant.simulate(u);
    let (Plant { y, recording, .. }, mut fluxes) = (&plant, Vec::with_capacity(steps * network.pipes.len()));
    for step in 0..steps {
        let mut left = vec![0.0; network.pipes.len()];
        recorder.advance(step, |pipe, slot, volume| left[pipe] += volume * y[slot as usize])?;
        for ((pipe, &flow), left) in network.pipes.iter().zip(&recorder.flows).zip(left) {
            let enters = flow * y[(step + 1) * recording.width + recording.outlet(pipe.ends[usize::from(flow < 0.0)])];
            let leaves = left / network.step_length();
            fluxes.push(if flow < 0.0 { [-leaves, enters] } else { [enters, leaves] });
        }
    }
    let contents = recorder.pipes.iter().map(|parcels| parcels.slugs(y)).collect();
    Ok(Trace { fluxes, contents, tank_volumes: recorder.tank_volumes })
}
