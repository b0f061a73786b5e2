//! The mass matrix of the storage, or of the cost's weight, on the whole mesh.

use super::{Group, Layout, View, by_lane, gather, scatter};
use crate::element::Mass;
use crate::model::{Elements, Profile, Samples};
use crate::space::Network;
use std::rc::Rc;
use wide::f64x4;

/// Width × density of a group's elements.
#[derive(Clone)]
pub(super) enum Amounts {
    Equal(f64x4),
    /// Consecutive groups that are alike share these, so they stay in cache.
    ByElement(Rc<[f64x4]>),
}

#[derive(Clone)]
pub(crate) struct MassMatrix {
    pub(super) groups: Vec<Amounts>,
    /// What vertices add to the diagonal.
    pub(super) at_vertices: Vec<(usize, f64)>,
}

impl MassMatrix {
    /// That of the storage at one step, with the lumps.
    pub fn of_storage(network: &Network, layout: &Layout, step: usize) -> Self {
        let storing = network.domain.lumps.iter().filter(|lump| lump.storage > 0.0);
        let at_vertices = storing.map(|lump| (lump.vertex as usize, lump.storage)).collect();
        Self { at_vertices, ..Self::new(network, layout, &network.storage, step) }
    }

    #[inline(never)]
    pub fn new(network: &Network, layout: &Layout, density: &Samples, step: usize) -> Self {
        let (mut groups, mut last) = (Vec::<Amounts>::with_capacity(layout.groups.len()), Vec::new());
        for group in &layout.groups {
            let edges: Vec<_> = group.edges.iter().map(|&e| (network.elements(e), density.on(e, step))).collect();
            let amount = |k: usize| {
                by_lane(
                    &edges,
                    |(elements, density)| if k < elements.count { elements.amount(*density, k) } else { 0.0 },
                )
            };
            let is_equal = |(elements, density): &(Elements, Profile)| {
                elements.grading.is_none() && elements.count == group.intervals && density.constant().is_some()
            };
            groups.push(if edges == last {
                groups[groups.len() - 1].clone()
            } else if edges.iter().all(is_equal) {
                Amounts::Equal(amount(0))
            } else {
                Amounts::ByElement((0..group.intervals).map(amount).collect())
            });
            last = edges;
        }
        Self { groups, at_vertices: Vec::new() }
    }

    /// Adds `scale`·M·x to `sum`.
    pub fn add(&self, layout: &Layout, scale: f64, x: View, sum: &mut [f64]) {
        let (vertices, rows) = layout.split(sum);
        self.at_vertices.iter().for_each(|&(v, mass)| vertices[v] += scale * mass * x.vertices[v]);
        for (group, amounts) in layout.groups.iter().zip(&self.groups) {
            match amounts {
                Amounts::Equal(amount) => {
                    let mass = Mass::new(*amount * scale);
                    add_group(group, |_| mass, x, vertices, rows);
                }
                Amounts::ByElement(amounts) => add_group(group, |k| Mass::new(amounts[k] * scale), x, vertices, rows),
            }
        }
    }

    /// xᵀ·M·x
    #[inline(never)]
    pub fn square(&self, layout: &Layout, x: View) -> f64 {
        let mut sum = f64x4::ZERO;
        for (group, amounts) in layout.groups.iter().zip(&self.groups) {
            let (mut near, head) = (gather(x.vertices, &group.tail), gather(x.vertices, &group.head));
            let mut unit_square = |far: f64x4| {
                let (mass, near) = (Mass::new(f64x4::ONE), std::mem::replace(&mut near, far));
                near * mass.row(0, near, far) + far * mass.row(1, far, near)
            };
            let rows = &x.rows[group.rows()];
            sum += match amounts {
                Amounts::Equal(amount) => {
                    *amount
                        * (rows.iter().fold(f64x4::ZERO, |sum, &row| sum + unit_square(row.into())) + unit_square(head))
                }
                Amounts::ByElement(amounts) => {
                    let inner = rows
                        .iter()
                        .zip(&amounts[..])
                        .fold(f64x4::ZERO, |sum, (&row, amount)| sum + *amount * unit_square(row.into()));
                    inner + amounts[rows.len()] * unit_square(head)
                }
            };
        }
        self.at_vertices.iter().fold(sum.reduce_add(), |sum, &(v, mass)| sum + mass * x.vertices[v] * x.vertices[v])
    }

    /// The row sums.
    pub fn lumped(&self, layout: &Layout) -> Vec<f64> {
        let mut sums = vec![0.0; layout.len];
        self.add(layout, 1.0, layout.view(&vec![1.0; layout.len]), &mut sums);
        sums
    }
}

#[inline(always)]
fn add_group(group: &Group, mass: impl Fn(usize) -> Mass<f64x4>, x: View, vertices: &mut [f64], rows: &mut [[f64; 4]]) {
    let (tail, head, along) = (gather(x.vertices, &group.tail), gather(x.vertices, &group.head), &x.rows[group.rows()]);
    let (mut before, mut here, mut element) = (tail, along.first().map_or(head, |&row| row.into()), mass(0));
    scatter(element.row(0, tail, here), &group.tail, vertices);
    for (i, row) in rows[group.rows()].iter_mut().enumerate() {
        let (after, next) = (along.get(i + 1).map_or(head, |&row| row.into()), mass(i + 1));
        *row = (f64x4::from(*row) + element.shared_row(next, [before, here, after])).to_array();
        (before, here, element) = (here, after, next);
    }
    scatter(element.row(1, head, before), &group.head, vertices);
}
