//! The least eigenvalues of K·y = λ·S·y on one mesh, by Lanczos's method on (K − shift·S)⁻¹·S.

use crate::model::Error;
use crate::space::choice::Waves;
use crate::space::lanes::{Blend, Layout, MassMatrix, Matrix, Padding};
use crate::space::{EdgeMatrix, Network};
use netpde_linalg::lanczos::{Pencil, greatest_pairs};
use netpde_linalg::vector::{dot, greater, lesser, scale};
use std::f64::consts::PI;

/// The numbers that all vectors together may hold.
pub(super) const MOST_ENTRIES: f64 = 2.5e8;
/// The shift lies this share of the eigenvalues' span below them.
const GAP: f64 = 0.05;

/// The vectors that a search for `count` modes needs at the least.
pub(super) fn vectors_for(count: usize) -> f64 {
    4.0 * count as f64 + 60.0
}

struct Shifted {
    layout: Layout,
    matrix: Matrix,
    storage: MassMatrix,
}

impl Pencil for Shifted {
    fn size(&self) -> usize {
        self.layout.len
    }

    fn weigh(&mut self, x: &[f64], y: &mut [f64]) {
        y.fill(0.0);
        self.storage.add(&self.layout, 1.0, self.layout.view(x), y);
    }

    fn solve(&mut self, x: &[f64], y: &mut [f64]) {
        self.matrix.solve(&self.layout, self.layout.view(x), y);
    }
}

/// The least ratio of reaction to storage, below which there is no eigenvalue.
pub(super) fn floor(network: &Network) -> f64 {
    let on_edges = (0..network.domain.edges())
        .map(|e| network.reaction.on(e, 0).range().low / network.storage.on(e, 0).range().high);
    let at_lumps = network.domain.lumps.iter().map(|lump| lump.reaction / lump.storage);
    // 0/0 is passed over.
    on_edges.chain(at_lumps).fold(f64::INFINITY, lesser)
}

/// A low guess at where the first `count` eigenvalues lie: those of a rod with the whole resistance and storage.
pub(super) fn guess(network: &Network, count: usize) -> Result<Waves, Error> {
    let (mut resistance, mut stored) = (0.0, network.domain.lumps.iter().map(|lump| lump.storage).sum::<f64>());
    for (e, length) in network.domain.length.iter().enumerate() {
        resistance += length / network.diffusion.on(e, 0).range().low;
        stored += length * network.storage.on(e, 0).range().high;
    }
    if stored == 0.0 {
        return Err(Error::FewerModes(0));
    }
    let waves = Waves { floor: floor(network), span: (PI * count as f64).powi(2) / resistance / stored };
    (waves.span > 0.0 && (waves.span + waves.floor).is_finite()).then_some(waves).ok_or(Error::Overflow)
}

/// Up to `count` eigenvalues in rising order, each with its mode in node order. `span` is roughly how far they reach.
pub(super) fn solve(network: &Network, count: usize, span: f64) -> Result<Vec<(f64, Vec<f64>)>, Error> {
    let (layout, floor) = (Layout::new(network, Padding::None)?, floor(network));
    let room = MOST_ENTRIES / layout.len as f64;
    if room < vectors_for(count) {
        return Err(Error::TooManyModes);
    }
    let mass = (greater(GAP * span, 1e-10 * floor) - floor, &*network.storage);
    let matrix = Matrix::new(network, &layout, Blend { stiffness: Some(0), mass, diagonal: None })?;
    let pencil = &mut Shifted { storage: MassMatrix::of_storage(network, &layout, 0), layout, matrix };
    let longest = (room as usize - 2 * count).min(4 * count + 1000);
    let mut shapes: Vec<_> =
        greatest_pairs(pencil, count, longest).ok_or(Error::Overflow)?.into_iter().map(|pair| pair.1).collect();
    let mut weighted = vec![0.0; pencil.size()];
    for shape in &mut shapes {
        // One more solve gives the nodes without storage their values.
        pencil.weigh(shape, &mut weighted);
        pencil.solve(&weighted, shape);
        let peak = shape
            .iter()
            .fold(0.0, |peak: f64, &value| if value.abs() > (1.0 + 1e-6) * peak.abs() { value } else { peak });
        scale(1.0 / peak, shape);
        pencil.weigh(shape, &mut weighted);
        scale(1.0 / dot(shape, &weighted).sqrt(), shape);
    }
    let pack = |(value, lanes): (f64, Vec<f64>)| {
        let mut nodes = vec![0.0; network.nodes()];
        pencil.layout.pack(&lanes, &mut nodes);
        if value.is_finite() { Ok((greater(value, floor), nodes)) } else { Err(Error::Overflow) }
    };
    let mut modes =
        energies(network, &pencil.layout, &shapes).into_iter().zip(shapes).map(pack).collect::<Result<Vec<_>, _>>()?;
    modes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    Ok(modes)
}

/// yᵀK·y from differences, which keeps the digits of an eigenvalue far below the shift.
fn energies(network: &Network, layout: &Layout, shapes: &[Vec<f64>]) -> Vec<f64> {
    let at_lumps =
        |y: &Vec<f64>| network.domain.lumps.iter().map(|lump| lump.reaction * y[lump.vertex as usize].powi(2)).sum();
    let mut energies: Vec<f64> = shapes.iter().map(at_lumps).collect();
    for (e, place) in layout.places.iter().enumerate() {
        let edge = EdgeMatrix::new(network, e, 0);
        for k in 0..edge.elements.count {
            let (element, ends) = (edge.stiffness(k), [place.node(k), place.node(k + 1)]);
            for (energy, y) in energies.iter_mut().zip(shapes) {
                let [a, b] = ends.map(|node| y[node]);
                *energy += element.conductance * (a - b).powi(2) + element.leak[0] * a * a + element.leak[1] * b * b;
            }
        }
    }
    energies
}
