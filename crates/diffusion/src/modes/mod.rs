//! The least λ with −(diffusion·y′)′ + reaction·y = λ·storage·y, where y is 0 at the held vertices.
//!
//! The error of linear elements is a series in h², so the continuous problem's eigenvalues come from Romberg's
//! extrapolation over halved meshes. That needs no care for multiple ones, or for modes that vanish at every vertex.

mod discrete;

use crate::model::{Data, Domain, Error, Field, Functions, Mesh, MeshChoice, Operator, Problem, require};
use crate::space::Network;
use crate::space::choice::{Purpose, Waves, choose, for_waves};
use netpde_linalg::vector::{greater, max_abs};
use std::rc::Rc;

/// Halving ends when the last correction is below this share of each eigenvalue. The error is then far smaller.
const SETTLED: f64 = 1e-6;
/// Where the shapes hold fewer numbers than the first, halving is cheap and goes on to the second.
const CHEAP: (usize, f64) = (200_000, 1e-10);
const MOST_HALVINGS: u32 = 6;
/// The search for a mesh that shows all the modes gives up after so many.
const MOST_TRIES: usize = 12;
/// The elements on each edge at which fields are first looked at.
const FIRST_LOOK: u32 = 8;

/// The slowest modes of a network.
pub struct Modes {
    /// In rising order, each as often as its multiplicity.
    pub eigenvalues: Vec<f64>,
    /// Each at all nodes, with ∫storage·y² = 1 and its largest value positive.
    pub shapes: Vec<Vec<f64>>,
    /// That of the shapes.
    pub mesh: Rc<Mesh>,
    /// The estimated relative error of the eigenvalues, where they did not settle. It is ∞ if the mesh misses the data.
    pub doubt: Option<f64>,
}

/// The first `count`. Coefficients are taken at time 0. A mesh that is not given stands for the continuous problem.
pub fn modes(operator: Operator, count: usize, functions: &dyn Functions) -> Result<Modes, Error> {
    let domain = Rc::new(Domain { time: None, ..Domain::clone(&operator.domain) });
    let (data, operator) = (Data::zero(&domain), Operator { domain, weight: Field::uniform(1.0), ..operator });
    operator.check()?;
    require(count > 0, "count")?;
    let problem = Problem { operator: &operator, data: &data, functions };
    let is_given = !matches!(operator.mesh, MeshChoice::Default | MeshChoice::Exact);
    let first = if is_given {
        choose(problem, Purpose::Nodes, 1)?.mesh
    } else {
        Mesh::even(vec![FIRST_LOOK; operator.domain.edges()]).into()
    };
    let mut network = Network::new(problem, first)?;
    let (mut waves, mut resolved, mut found) = (discrete::guess(&network, count)?, true, Vec::new());
    let room = discrete::MOST_ENTRIES / discrete::vectors_for(count);
    for _ in 0..MOST_TRIES {
        if !is_given {
            let (mesh, shows_data) = for_waves(problem, waves, 0.5 * room)?.ok_or(Error::TooManyModes)?;
            if found.len() == count && mesh == *network.mesh {
                break;
            }
            (network, resolved) = (Network::new(problem, mesh.into())?, shows_data);
        }
        found = discrete::solve(&network, count, waves.span)?;
        waves.floor = discrete::floor(&network);
        // Elements only raise the eigenvalues, so a mesh that suits those that it gives is fine enough.
        let reached = found.get(count - 1).map(|last| last.0 - waves.floor);
        let slack = if is_given { 1e4 } else { 1.0 };
        match reached {
            Some(span) if span <= slack * waves.span => break,
            Some(span) => waves.span = (1.2 * span).min(1e4 * slack * waves.span),
            None if is_given || network.storage.is_zero() => break,
            None => waves.span *= 100.0,
        }
    }
    if found.len() < count {
        return Err(Error::FewerModes(found.len()));
    }
    let (eigenvalues, shapes) = found.into_iter().unzip();
    let modes = Modes { eigenvalues, shapes, mesh: network.mesh, doubt: None };
    let modes = if is_given { modes } else { extrapolate(problem, modes, waves)? };
    Ok(Modes { doubt: modes.doubt.filter(|_| resolved).or((!resolved).then_some(f64::INFINITY)), ..modes })
}

/// Halves the mesh of `modes` until Romberg's table has settled.
fn extrapolate(problem: Problem, mut modes: Modes, waves: Waves) -> Result<Modes, Error> {
    let (count, mut row, mut doubt) = (modes.eigenvalues.len(), vec![modes.eigenvalues.clone()], f64::INFINITY);
    for _ in 0..MOST_HALVINGS {
        let network = Network::new(problem, modes.mesh.split(2).into())?;
        let (values, shapes) = match discrete::solve(&network, count, waves.span) {
            Err(Error::TooManyModes) if row.len() > 1 => break,
            found => found?.into_iter().unzip::<_, _, Vec<f64>, _>(),
        };
        let mut next = vec![values];
        for (order, coarse) in row.iter().enumerate() {
            let factor = 1.0 / (4f64.powi(order as i32 + 1) - 1.0);
            next.push(next[order].iter().zip(coarse).map(|(fine, coarse)| fine + factor * (fine - coarse)).collect());
        }
        let (best, second) = (&next[row.len()], &next[row.len() - 1]);
        doubt =
            max_abs(best.iter().zip(second).map(|(best, second)| (best - second) / greater(*best, 1e-14 * waves.span)));
        (modes.eigenvalues, modes.shapes, modes.mesh) =
            (best.iter().map(|&value| greater(value, 0.0)).collect(), shapes, network.mesh);
        row = next;
        if row.len() > 2 && doubt <= if count * modes.shapes[0].len() < CHEAP.0 { CHEAP.1 } else { SETTLED } {
            break;
        }
    }
    // Equal eigenvalues may have come out of order by their errors.
    modes.eigenvalues.sort_unstable_by(f64::total_cmp);
    Ok(Modes { doubt: (doubt > SETTLED).then_some(doubt), ..modes })
}
