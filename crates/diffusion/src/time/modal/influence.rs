//! How far the controls reach within the horizon, and the reduced-order model on that part of the network.
//!
//! By the maximum principle, no response is larger than that to all controls held at their full size from the start. A
//! product with the Hessian goes out to a vertex and back, so holding that vertex at 0 changes it by about the square of
//! that response there, times the vertex's conductance.

use super::sweep::Sweep;
use super::truncation::{Member, Truncation};
use crate::model::Domain;
use crate::space::VertexSystem;
use crate::time::stepping::{Space, Stepping};
use netpde_linalg::vector::greater;

/// The errors of about so many such vertices add up at one control.
const CUT_VERTICES: f64 = 3.0;
/// A part with more than this share of the vertices saves too little.
const LARGEST_PART: f64 = 0.6;

/// For each vertex, the relative error of a product in which it is held at 0.
pub(super) struct Influence(Vec<f64>);

impl Influence {
    /// Sizes for the controls at which each puts the same energy into one step, whatever its unit.
    pub fn equal_sizes(domain: &Domain, system: &mut VertexSystem) -> Vec<f64> {
        let mut sizes = vec![0.0; domain.controls.len()];
        for kind in [false, true] {
            let given: Vec<f64> = domain.injects.iter().map(|&injects| f64::from(injects == kind)).collect();
            let mut energies = vec![0.0; given.len()];
            system.solve(&mut vec![0.0; domain.vertices], &given, &mut energies);
            (0..sizes.len()).filter(|&c| given[c] > 0.0).for_each(|c| sizes[c] = 1.0 / energies[c].abs().sqrt());
        }
        sizes
    }

    /// `None` as soon as the controls reach too much of the network, even for the error `loosest`.
    #[inline(never)]
    pub fn measure(
        sweep: &mut Sweep,
        stepping: Stepping,
        sizes: &[f64],
        diagonal: &[f64],
        loosest: f64,
    ) -> Option<Self> {
        let mut influence = Self(vec![0.0; diagonal.len()]);
        for step in stepping.forward() {
            sweep.forward_step(step, sizes);
            if (step.index + 1).is_power_of_two() || step.index + 1 == stepping.steps {
                for ((error, y), diagonal) in influence.0.iter_mut().zip(&sweep.vertices).zip(diagonal) {
                    *error =
                        if y.is_finite() { greater(*error, CUT_VERTICES * y * y * diagonal) } else { f64::INFINITY };
                }
                influence.is_narrow(loosest).then_some(())?;
            }
        }
        Some(influence)
    }

    fn is_narrow(&self, error: f64) -> bool {
        (self.0.iter().filter(|&&own| own > error).count() as f64) < LARGEST_PART * self.0.len() as f64
    }

    /// The truncation of one accuracy, with its error, on the vertices that it needs. All others become one, which stays at 0.
    #[inline(never)]
    pub fn truncation(
        &self,
        (accuracy, error): (usize, f64),
        members: &[Member],
        domain: &Domain,
        system: &VertexSystem,
    ) -> Option<Truncation> {
        self.is_narrow(error).then_some(())?;
        let mut is_kept: Vec<bool> = self.0.iter().map(|&own| own > error).collect();
        domain.controls.iter().for_each(|&v| is_kept[v as usize] = true);
        domain.fixed.iter().for_each(|&v| is_kept[v as usize] = false);
        let (mut places, mut vertices) = (vec![0; is_kept.len()], 1);
        for (place, _) in places.iter_mut().zip(is_kept).filter(|own| own.1) {
            (*place, vertices) = (vertices, vertices + 1);
        }
        let near = |(edge, ends): &Member| {
            let ends = ends.map(|v| places[v as usize]);
            (ends != [0; 2]).then(|| (edge.clone(), ends))
        };
        let mut truncation =
            Truncation::new(&members.iter().filter_map(near).collect::<Vec<_>>(), accuracy, vertices as usize);
        truncation.system = Some(system.part(domain, &places, truncation.vertices).ok()?);
        Some(truncation)
    }
}
