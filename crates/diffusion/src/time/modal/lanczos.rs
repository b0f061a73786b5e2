//! A few vectors that reproduce how the interior of one edge responds to its ends, over the whole horizon.
//!
//! The edge looks the same from both ends, so its interior splits into an odd family, which feels y₀ + y₁, and an even
//! one, which feels y₀ − y₁. Both are A-orthogonal to the two end functions and meet them only through the mass matrix
//! M. Lanczos's recurrence for A⁻¹M runs on both at once, in two SIMD lanes.

use crate::element::{Block, Mass, Stiffness};
use crate::space::EdgeMatrix;
use crate::time::Stepping;
use wide::f64x2;

/// A family is cut off where further vectors would change its response by less than one of these.
pub(super) const ACCURACIES: [f64; 4] = [1e-10, 3e-8, 1e-5, 1e-3];
const MOST_VECTORS: usize = 32;

/// A⁻¹M on the Lanczos vectors of one family: tridiagonal, and coupled to the ends through the first vector only.
#[derive(Default)]
pub(super) struct Family {
    pub coupling: f64,
    /// The diagonal entry, and the one that links to the next vector.
    pub entries: Vec<[f64; 2]>,
    /// How many of them each accuracy takes.
    pub counts: [usize; ACCURACIES.len()],
}

pub(super) struct ReducedEdge {
    pub families: [Family; 2],
    /// The mass matrix of the two end functions.
    pub mass: Mass,
    /// The parts of 1 less both end functions along the odd family. The even one has none.
    pub constant: Vec<f64>,
}

impl ReducedEdge {
    pub fn is_finite(&self) -> bool {
        self.families.iter().all(|family| family.entries.as_flattened().iter().sum::<f64>().is_finite())
    }
}

/// A matrix on the interior nodes, factorised on its row sums. Each node is inverse·(its load) + carry·(the next node).
struct Tridiagonal(Vec<[f64; 2]>);

impl Tridiagonal {
    fn new(elements: &[Stiffness]) -> Self {
        let mut ground = elements[0].conductance + elements[0].leak[1];
        let factor = |element: &Stiffness| {
            let leak = ground + element.leak[0];
            let inverse = 1.0 / (leak + element.conductance);
            ground = element.leak[1] + element.conductance * inverse * leak;
            [inverse, element.conductance * inverse]
        };
        Self(elements[1..].iter().map(factor).collect())
    }

    /// `x` has the edge's nodes, and its ends are left alone.
    #[inline(never)]
    fn solve(&self, x: &mut [f64x2]) {
        let (interior, mut carried) = (&mut x[1..=self.0.len()], f64x2::ZERO);
        for (x, [inverse, carry]) in interior.iter_mut().zip(&self.0) {
            let load = *x + carried;
            (*x, carried) = (load * *inverse, load * *carry);
        }
        let mut next = f64x2::ZERO;
        for (x, [_, carry]) in interior.iter_mut().zip(&self.0).rev() {
            next = *x + next * *carry;
            *x = next;
        }
    }
}

fn dot(a: &[f64x2], b: &[f64x2]) -> f64x2 {
    a.iter().zip(b).fold(f64x2::ZERO, |sum, (a, b)| sum + *a * *b)
}

/// M·x at the interior nodes.
#[inline(never)]
fn weigh(masses: &[Mass], x: &[f64x2], product: &mut [f64x2]) {
    let both = |mass: &Mass| Mass { own: mass.own.map(f64x2::from), across: mass.across.into() };
    for ((product, x), pair) in product[1..].iter_mut().zip(x.windows(3)).zip(masses.windows(2)) {
        *product = both(&pair[0]).shared_row(both(&pair[1]), [x[0], x[1], x[2]]);
    }
}

#[inline(never)]
pub(super) fn reduce(edge: EdgeMatrix, storage: f64, stepping: Stepping) -> ReducedEdge {
    let n = edge.elements.count;
    let mass = |factor: f64, k: usize| Mass::new(factor * storage * edge.elements.width(k));
    let masses: Vec<Mass> = (0..n).map(|k| mass(1.0, k)).collect();
    let elements: Vec<Stiffness> = (0..n).map(|k| edge.stiffness(k).plus(mass(stepping.rate, k))).collect();
    let blocks =
        elements.iter().zip(&masses).map(|(&element, &mass)| Block::element(element, mass, [0.0; 2], [0.0; 2]));
    let ends = blocks.reduce(Block::join).unwrap_or_default();
    let mass = Mass { own: ends.mass, across: ends.mass_across };
    let mut reduced = ReducedEdge { families: Default::default(), mass, constant: Vec::new() };
    if n == 1 {
        return reduced;
    }
    // The start is M⁻¹ times the interior load of the end functions' half sum, and of their half difference.
    let (step, at_ends) = (Tridiagonal::new(&elements), [f64x2::from(0.5), f64x2::from([0.5, -0.5])]);
    let [mut vector, mut weighted, mut previous] = [(); 3].map(|()| vec![f64x2::ZERO; n + 1]);
    vector[1] += at_ends[0] * elements[0].conductance;
    vector[n - 1] += at_ends[1] * elements[n - 1].conductance;
    step.solve(&mut vector);
    [vector[0], vector[n]] = at_ends;
    weigh(&masses, &vector, &mut weighted);
    let bubble: Vec<f64x2> = vector.iter().map(|&half_sum| f64x2::ONE - half_sum * 2.0).collect();
    vector.copy_from_slice(&weighted);
    Tridiagonal::new(&masses.iter().map(|&mass| Stiffness::default().plus(mass)).collect::<Vec<_>>())
        .solve(&mut vector);

    let mut norm = dot(&vector, &weighted).sqrt();
    reduced.families.iter_mut().zip(norm.to_array()).for_each(|(family, norm)| family.coupling = norm);
    // The response summed over the steps is a continued fraction, and `weight` is the size of its next term.
    let decay = stepping.rate * stepping.steps as f64 / (stepping.steps + 1) as f64;
    let (mut link, mut pivot, mut weight, mut next) = (f64x2::ZERO, f64x2::ONE, f64x2::ONE, previous.clone());
    for count in 0..MOST_VECTORS {
        let sizes = [n / 2, (n - 1) / 2];
        let open = [0, 1]
            .map(|lane| weight.to_array()[lane] > ACCURACIES[0] && norm.to_array()[lane] > 0.0 && count < sizes[lane]);
        if open == [false; 2] {
            break;
        }
        for lane in (0..2).filter(|&lane| open[lane]) {
            let needing = reduced.families[lane].counts.iter_mut().zip(ACCURACIES);
            needing.filter(|own| *own.0 == count && weight.to_array()[lane] > own.1).for_each(|own| *own.0 += 1);
        }
        let per_norm = f64x2::from([0, 1].map(|lane| if open[lane] { 1.0 / norm.to_array()[lane] } else { 0.0 }));
        vector.iter_mut().chain(&mut weighted).for_each(|x| *x *= per_norm);
        reduced.constant.push(dot(&bubble, &weighted).to_array()[0]);
        next.copy_from_slice(&weighted);
        step.solve(&mut next);
        let diagonal = dot(&next, &weighted);
        for ((previous, next), vector) in previous.iter_mut().zip(&next).zip(&vector) {
            *previous = *next - diagonal * *vector - link * *previous;
        }
        std::mem::swap(&mut vector, &mut previous);
        weigh(&masses, &vector, &mut weighted);
        norm = dot(&vector, &weighted).sqrt();
        pivot = f64x2::ONE - diagonal * decay - (link * decay) * (link * decay) / pivot;
        (link, weight) = (norm, weight * (norm * decay / pivot) * (norm * decay / pivot));
        for lane in (0..2).filter(|&lane| open[lane]) {
            reduced.families[lane].entries.push([diagonal.to_array()[lane], link.to_array()[lane]]);
        }
    }
    reduced
}
