//! Choosing the time steps.
//!
//! A step may not exceed ε or the time through a cell, by the stability limit (27). The default ε is the step: the
//! sharpest queue that is stable. A default grid also shows every piece of a schedule, makes maintenance a whole number
//! of steps if it can, and keeps ε·flow, which a free-flowing queue holds, within every buffer.

use crate::schedule::in_steps;
use crate::statement::{StatedArc, Statement};

const LEAST_DEFAULT: f64 = 100.0;
/// A default grid is not refined past so many steps, or so many arcs × steps × cells.
const MOST_DEFAULT: [f64; 2] = [20_000.0, 1e6];
/// Fitting the maintenance may multiply the steps by this.
const FITTING: f64 = 8.0;

/// The steps of a problem. They are not checked against any limit.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// As given, or else as chosen.
    pub steps: f64,
    /// The fewest that are stable.
    pub least: f64,
    /// The longest stable step.
    pub longest: f64,
    /// The arc that sets that limit, unless ε does.
    pub limiting_arc: Option<usize>,
    /// The shortest piece of a schedule, where a chosen step is longer still.
    pub smeared: Option<f64>,
}

impl Grid {
    /// The statement must have passed its check.
    pub fn of(statement: &Statement) -> Self {
        let Statement { horizon, cells, arcs, .. } = statement;
        let transits = arcs.iter().enumerate().map(|(e, arc)| (arc.length / arc.velocity / *cells as f64, Some(e)));
        let (longest, limiting_arc) =
            transits.fold((statement.epsilon.unwrap_or(f64::INFINITY), None), |least, own| {
                if own.0 < least.0 { own } else { least }
            });
        let steps_of = |step: f64| in_steps(*horizon, step).ceil();
        let mut grid = Self {
            steps: statement.steps.unwrap_or(0.0),
            least: steps_of(longest),
            longest,
            limiting_arc,
            smeared: None,
        };
        if statement.steps.is_some() {
            return grid;
        }
        let plain = grid.least.max(LEAST_DEFAULT);
        let most = MOST_DEFAULT[0].min((MOST_DEFAULT[1] / (arcs.len() as f64 * *cells as f64)).floor()).max(plain);
        let pieces =
            statement.schedules().flat_map(|schedule| schedule.pieces(*horizon)).map(|(start, end, _)| end - start);
        let shortest = pieces.fold(*horizon, f64::min);
        let pause = arcs.iter().map(|arc| arc.maintenance).filter(|&duration| duration > 0.0).fold(*horizon, f64::min);
        let sharp =
            statement.longest_epsilons().into_iter().filter(|&epsilon| epsilon > 0.0 && statement.epsilon.is_none());
        let wanted = steps_of(sharp.fold(shortest.min(pause), f64::min)).min(most).max(plain);
        let durations: Vec<f64> = arcs.iter().map(|arc| arc.maintenance).filter(|&duration| duration > 0.0).collect();
        let fits = |steps: &f64| durations.iter().all(|&duration| in_steps(duration, horizon / steps).fract() == 0.0);
        let more = (most.min(FITTING * wanted) - wanted) as usize;
        grid.steps = (0..=more).map(|more| wanted + more as f64).find(fits).unwrap_or(wanted);
        grid.smeared = (steps_of(shortest) > grid.steps).then_some(shortest);
        grid
    }
}

impl Statement {
    /// For each arc, the ε at which the most that can flow through it would just fill its buffer.
    pub fn longest_epsilons(&self) -> Vec<f64> {
        let peaks: Vec<f64> = self.arcs.iter().map(|arc| arc.capacity.peak(self.horizon)).collect();
        let mut flows = peaks.clone();
        // An arc that never stops or slows releases no faster than parts reach it. Each round sees one arc further.
        let is_steady = |arc: &StatedArc| {
            arc.maintenance == 0.0 && arc.switching.is_none() && arc.capacity.pieces(self.horizon).count() == 1
        };
        let mut arriving = vec![0.0; self.vertices];
        for _ in 0..self.arcs.len().min(64) {
            arriving.fill(0.0);
            for source in &self.sources {
                arriving[source.vertex] += source.upper.as_ref().unwrap_or(&source.lower).peak(self.horizon);
            }
            self.arcs.iter().zip(&flows).for_each(|(arc, flow)| arriving[arc.ends[1]] += flow);
            for ((arc, flow), peak) in
                self.arcs.iter().zip(&mut flows).zip(&peaks).filter(|((arc, _), _)| is_steady(arc))
            {
                *flow = peak.min(arriving[arc.ends[0]]);
            }
        }
        self.arcs.iter().zip(peaks).map(|(arc, peak)| arc.buffer / peak.min(arriving[arc.ends[0]])).collect()
    }
}
