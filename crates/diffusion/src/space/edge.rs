//! One edge of a steady problem: condensing it to its ends, and recovering its interior from them.
//!
//! The tridiagonal recurrences are bound by latency, so they run from both ends at once, in two SIMD lanes. That needs
//! no grouping of edges, whatever their meshes.

use super::uniform::Uniform;
use super::{Forcing, Network};
use crate::element::{Block, Mass, Moments, Real, Stiffness, exact_block};
use crate::model::{Elements, Profile};
use netpde_linalg::vector::dot;
use wide::f64x2;

/// What the stiffness of an edge depends on, at one step.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct EdgeMatrix<'a> {
    pub elements: Elements<'a>,
    pub diffusion: Profile<'a>,
    pub reaction: Profile<'a>,
}

impl<'a> EdgeMatrix<'a> {
    #[inline(always)]
    pub fn new(network: &'a Network, edge: usize, step: usize) -> Self {
        Self {
            elements: network.elements(edge),
            diffusion: network.diffusion.on(edge, step),
            reaction: network.reaction.on(edge, step),
        }
    }

    /// Of element `k` from the tail.
    #[inline]
    pub fn stiffness(&self, k: usize) -> Stiffness {
        let (width, n) = (self.elements.width(k), self.elements.count);
        Stiffness::new(width, 1.0 / width, Moments::of(self.diffusion, k, n), Moments::of(self.reaction, k, n))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Edge<'a> {
    pub matrix: EdgeMatrix<'a>,
    pub source: Profile<'a>,
    pub target: Profile<'a>,
    pub weight: Profile<'a>,
    /// The state's reference level above its rest, on which the reaction acts as a sink.
    pub level: f64,
}

/// Tells quickly whether an edge repeats the one before it. It sees that only where all edges share their fields.
pub(super) fn repeats_previous<'a>(network: &'a Network, forcing: &Forcing) -> impl Fn(usize) -> bool + 'a {
    let fields = [&network.diffusion, &network.reaction, &network.weight, &forcing.source, &forcing.target];
    let shared = fields.iter().all(|field| field.offsets.is_empty())
        && forcing.shift.is_none()
        && network.mesh.gradings.is_empty();
    let (length, intervals) = (&network.domain.length[..], &network.mesh.intervals[..]);
    move |e| shared && e > 0 && length[e] == length[e - 1] && intervals.get(e) == intervals.get(e - 1)
}

/// A field's moments on element k from the tail (lane 0) and, mirrored, on element k from the head (lane 1).
enum FromBothEnds<'a> {
    Linear { start: f64x2, slope: f64x2 },
    Nodal(&'a [f64]),
    Unaligned(Profile<'a>, usize),
}

impl<'a> FromBothEnds<'a> {
    fn new(profile: Profile<'a>, n: usize) -> Self {
        match *profile.0 {
            [value] => Self::Linear { start: value.into(), slope: f64x2::ZERO },
            [a, b] => Self::Linear { start: [a, b].into(), slope: f64x2::from([b - a, a - b]) / n as f64 },
            _ if profile.0.len() == n + 1 => Self::Nodal(profile.0),
            _ => Self::Unaligned(profile, n),
        }
    }

    #[inline(always)]
    fn moments(&self, k: usize) -> Moments<f64x2> {
        let (near, far) = match *self {
            Self::Linear { start, slope } => {
                let near = start + slope * k as f64;
                (near, near + slope)
            }
            Self::Nodal(v) => ([v[k], v[v.len() - 1 - k]].into(), [v[k + 1], v[v.len() - 2 - k]].into()),
            Self::Unaligned(profile, n) => {
                let (a, b) = (profile.unaligned_moments(k, n), profile.unaligned_moments(n - 1 - k, n));
                return Moments([[a[0], b[1]].into(), [a[1], b[0]].into(), [a[2], b[2]].into()]);
            }
        };
        Moments::linear(near, far)
    }
}

#[inline(always)]
fn element<T: Real>(
    stiffness: Stiffness<T>,
    width: T,
    source: Moments<T>,
    target: Moments<T>,
    weight: T,
    level: T,
) -> Block<T> {
    let (load, amount) = (source.load(width), weight * width);
    let load = [load[0] - level * stiffness.leak[0], load[1] - level * stiffness.leak[1]];
    Block::element(stiffness, Mass::new(amount), load, target.load(amount))
}

/// An edge's elements, two at a time.
struct Pairs<'a> {
    /// The width of equal elements and its inverse, or else the edge's length.
    width: [f64x2; 2],
    /// Empty for equal elements.
    graded: &'a [f64],
    fields: [FromBothEnds<'a>; 4],
    weight: f64x2,
    /// It takes the place of `weight` where that varies.
    varying_weight: Option<FromBothEnds<'a>>,
    level: f64x2,
}

impl Pairs<'_> {
    #[inline(always)]
    fn pair(&self, k: usize) -> Block<f64x2> {
        let [diffusion, reaction, source, target] = &self.fields;
        let [width, per_width] = match self.graded.get(k) {
            Some(&share) => {
                let width = self.width[0] * f64x2::from([share, self.graded[self.graded.len() - 1 - k]]);
                [width, f64x2::ONE / width]
            }
            None => self.width,
        };
        let stiffness = Stiffness::new(width, per_width, diffusion.moments(k), reaction.moments(k));
        let weight = self.varying_weight.as_ref().map_or(self.weight, |weight| {
            let Moments([near, far, _]) = weight.moments(k);
            near + far
        });
        element(stiffness, width, source.moments(k), target.moments(k), weight, self.level)
    }
}

impl<'a> Edge<'a> {
    #[inline(always)]
    pub fn new(network: &'a Network, forcing: &'a Forcing, edge: usize) -> Self {
        Self {
            matrix: EdgeMatrix::new(network, edge, 0),
            source: forcing.source.on(edge, 0),
            target: forcing.target.on(edge, 0),
            weight: network.weight.on(edge, 0),
            level: forcing.sink(edge),
        }
    }

    /// Length, diffusion, reaction, source and target, where these and the weight are constant.
    #[inline]
    pub fn constants(&self) -> Option<[f64; 5]> {
        let EdgeMatrix { elements, diffusion, reaction } = self.matrix;
        let (diffusion, reaction, _) = (diffusion.constant()?, reaction.constant()?, self.weight.constant()?);
        Some([
            elements.length,
            diffusion,
            reaction,
            self.source.constant()? - reaction * self.level,
            self.target.constant()?,
        ])
    }

    fn pairs(&self) -> Pairs<'a> {
        let EdgeMatrix { elements, diffusion, reaction } = self.matrix;
        let width = if elements.grading.is_some() { elements.length } else { elements.width(0) };
        Pairs {
            width: [width.into(), (1.0 / width).into()],
            graded: elements.grading.map_or(&[], |grading| &grading.widths),
            fields: [diffusion, reaction, self.source, self.target]
                .map(|field| FromBothEnds::new(field, elements.count)),
            weight: self.weight.0[0].into(),
            varying_weight: (self.weight.0.len() > 1).then(|| FromBothEnds::new(self.weight, elements.count)),
            level: self.level.into(),
        }
    }

    /// Element `k` from the tail.
    #[inline(never)]
    pub fn element(&self, k: usize) -> Block {
        let elements = self.matrix.elements;
        let [source, target] = [self.source, self.target].map(|field| Moments::of(field, k, elements.count));
        element(
            self.matrix.stiffness(k),
            elements.width(k),
            source,
            target,
            self.weight.mean(k, elements.count),
            self.level,
        )
    }

    /// Where only the target may vary along the edge: one of its elements without the target, and how to march along it.
    #[inline]
    fn uniform(&self) -> Option<(Block, Uniform)> {
        let untargeted = Self { target: Profile(&[0.0]), ..*self };
        untargeted.constants().filter(|_| self.matrix.elements.grading.is_none())?;
        let element = untargeted.element(0);
        Some((element, Uniform::new(&element, self.matrix.elements.count)?))
    }

    /// `condense` where only the target varies, from the three basic solutions that its load is weighed with.
    #[inline(never)]
    fn condense_target(&self, scratch: &mut Vec<f64>) -> Option<Block> {
        let (n, target) = (self.matrix.elements.count, self.target.0);
        let (element, uniform) = self.uniform().filter(|_| target.len() == n + 1)?;
        let mass = Mass { own: element.mass, across: element.mass_across };
        scratch.resize(2 * (n - 1), 0.0);
        let (loads, shape) = scratch.split_at_mut(n - 1);
        for (((load, &before), &here), &after) in loads.iter_mut().zip(target).zip(&target[1..]).zip(&target[2..]) {
            *load = mass.shared_row(mass, [before, here, after]);
        }
        let mut weighed = |ends: [f64; 2], load: f64| {
            uniform.fill(ends, load, shape);
            dot(shape, loads)
        };
        let pull = [
            mass.row(0, target[0], target[1]) + weighed([1.0, 0.0], 0.0),
            mass.row(1, target[n], target[n - 1]) + weighed([0.0, 1.0], 0.0),
        ];
        let block = element.repeated(n);
        Some(Block {
            pull: [block.pull[0] + pull[0], block.pull[1] + pull[1]],
            offset: block.offset - weighed([0.0; 2], element.load[0]),
            ..block
        })
    }

    #[inline(never)]
    pub fn condense(&self, scratch: &mut Vec<f64>) -> Block {
        let Elements { count: n, grading, .. } = self.matrix.elements;
        match self.constants() {
            Some(constants) if n == 0 => exact_block(constants, self.weight.0[0]),
            constants if (constants.is_some() && grading.is_none()) || n == 1 => self.element(0).repeated(n),
            _ => self.condense_target(scratch).unwrap_or_else(|| self.condense_in_pairs()),
        }
    }

    #[inline(never)]
    fn condense_in_pairs(&self) -> Block {
        let (n, elements) = (self.matrix.elements.count, self.pairs());
        let mut halves = elements.pair(0);
        for k in 1..n / 2 {
            halves = halves.join(elements.pair(k));
        }
        let left = if n % 2 == 1 { halves.lane(0).join(elements.pair(n / 2).lane(0)) } else { halves.lane(0) };
        left.join(halves.lane(1).mirrored())
    }

    /// The state at all the edge's nodes.
    pub fn nodal_state(&self, ends: [f64; 2], y: &mut Vec<f64>, scratch: &mut Vec<f64x2>) {
        let n = self.matrix.elements.count;
        y.resize(n + 1, 0.0);
        [y[0], y[n]] = ends;
        self.state(ends, &mut y[1..n], scratch);
    }

    /// The state at the interior nodes.
    #[inline(never)]
    pub fn state(&self, ends: [f64; 2], interior: &mut [f64], scratch: &mut Vec<f64x2>) {
        match self.uniform() {
            Some((element, uniform)) => uniform.fill(ends, element.load[0], interior),
            None => self.state_by_elimination(ends, interior, scratch),
        }
    }

    #[inline(never)]
    fn state_by_elimination(&self, ends: [f64; 2], interior: &mut [f64], scratch: &mut Vec<f64x2>) {
        self.sweep(ends, interior, scratch, |_, element| element.load);
    }

    /// The adjoint state at the interior nodes, from the state `y` at all the edge's nodes.
    pub fn adjoint(&self, y: &[f64], ends: [f64; 2], interior: &mut [f64], scratch: &mut Vec<f64x2>) {
        let n = self.matrix.elements.count;
        self.sweep(ends, interior, scratch, |k, element| {
            let (near, far) = (f64x2::from([y[k], y[n - k]]), f64x2::from([y[k + 1], y[n - k - 1]]));
            let weight = Mass { own: element.mass, across: element.mass_across };
            [weight.row(0, near, far) - element.pull[0], weight.row(1, far, near) - element.pull[1]]
        });
    }

    /// Eliminates toward the middle, then substitutes outward. Each node is `lift` + `carry`·(the next one inward).
    #[inline(always)]
    fn sweep(
        &self,
        ends: [f64; 2],
        y: &mut [f64],
        carries: &mut Vec<f64x2>,
        load_of: impl Fn(usize, &Block<f64x2>) -> [f64x2; 2],
    ) {
        let (n, half) = (self.matrix.elements.count, self.matrix.elements.count / 2);
        if half == 0 {
            return;
        }
        if carries.len() < half {
            carries.resize(half, f64x2::ZERO);
        }
        let elements = self.pairs();
        let first = elements.pair(0);
        let mut ground = first.conductance + first.leak[1];
        let mut load = load_of(0, &first)[1] + first.conductance * f64x2::from(ends);
        for k in 1..half {
            let element = elements.pair(k);
            let loads = load_of(k, &element);
            let (leak, total) = (ground + element.leak[0], load + loads[0]);
            let inverse = f64x2::ONE / (leak + element.conductance);
            let carry = element.conductance * inverse;
            (ground, load, carries[k]) = (element.leak[1] + carry * leak, loads[1] + carry * total, carry);
            [y[k - 1], y[n - 1 - k]] = (total * inverse).to_array();
        }
        let mut value = if n % 2 == 0 {
            f64x2::from(load.reduce_add() / ground.reduce_add())
        } else {
            let middle = elements.pair(half);
            let (leak, total) = ((ground + middle.leak[0]).to_array(), (load + load_of(half, &middle)[0]).to_array());
            let across = middle.conductance.to_array()[0];
            let solve = |own: usize| {
                let carry = across / (leak[1 - own] + across);
                (total[own] + carry * total[1 - own]) / (leak[own] + carry * leak[1 - own])
            };
            f64x2::from([solve(0), solve(1)])
        };
        [y[half - 1], y[n - 1 - half]] = value.to_array();
        for k in (1..half).rev() {
            value = f64x2::from([y[k - 1], y[n - 1 - k]]) + carries[k] * value;
            [y[k - 1], y[n - 1 - k]] = value.to_array();
        }
    }
}
