//! One edge of a steady problem: condensing it to its ends, and recovering its interior from them.
//!
//! The tridiagonal recurrences are bound by latency, so they run from both ends at once, in two SIMD lanes. That needs
//! no grouping of edges, whatever their meshes.

mod block;
mod exact;
mod recovery;

pub(crate) use block::Block;
pub(crate) use exact::exact_block;
pub(crate) use recovery::{stream_adjoint, stream_state};

use crate::field::Profile;
use wide::f64x2;

#[derive(Clone, Copy)]
pub(crate) struct Edge<'a> {
    pub length: f64,
    /// 0 for the continuous problem.
    pub intervals: usize,
    pub diffusion: Profile<'a>,
    pub reaction: Profile<'a>,
    pub source: Profile<'a>,
    pub target: Profile<'a>,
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
    fn moments(&self, k: usize) -> [f64x2; 3] {
        let (near, far) = match *self {
            Self::Linear { start, slope } => {
                let near = start + slope * k as f64;
                (near, near + slope)
            }
            Self::Nodal(v) => ([v[k], v[v.len() - 1 - k]].into(), [v[k + 1], v[v.len() - 2 - k]].into()),
            Self::Unaligned(profile, n) => {
                let (a, b) = (profile.moments(k, n), profile.moments(n - 1 - k, n));
                return [[a[0], b[1]].into(), [a[1], b[0]].into(), [a[2], b[2]].into()];
            }
        };
        let sum: f64x2 = near + far;
        [(sum + near) * (1.0 / 6.0), (sum + far) * (1.0 / 6.0), sum * (1.0 / 12.0)]
    }
}

struct Elements<'a> {
    h: f64,
    fields: [FromBothEnds<'a>; 4],
}

impl Elements<'_> {
    #[inline(always)]
    fn pair(&self, k: usize) -> Block<f64x2> {
        let [diffusion, reaction, source, target] = &self.fields;
        let diffusion = diffusion.moments(k);
        Block::element(self.h, diffusion[0] + diffusion[1], reaction.moments(k), source.moments(k), target.moments(k))
    }
}

impl<'a> Edge<'a> {
    /// Length, diffusion, reaction, source and target, where all are constant.
    #[inline]
    pub fn constants(&self) -> Option<[f64; 5]> {
        Some([
            self.length,
            self.diffusion.constant()?,
            self.reaction.constant()?,
            self.source.constant()?,
            self.target.constant()?,
        ])
    }

    fn elements(&self) -> Elements<'a> {
        let fields = [self.diffusion, self.reaction, self.source, self.target];
        Elements {
            h: self.length / self.intervals as f64,
            fields: fields.map(|field| FromBothEnds::new(field, self.intervals)),
        }
    }

    /// Element `k` from the tail.
    pub fn element(&self, k: usize) -> Block {
        let fields = [self.diffusion, self.reaction, self.source, self.target];
        let [diffusion, reaction, source, target] = fields.map(|field| field.moments(k, self.intervals));
        Block::element(self.length / self.intervals as f64, diffusion[0] + diffusion[1], reaction, source, target)
    }

    pub fn condense(&self) -> Block {
        let n = self.intervals;
        match self.constants() {
            Some([length, diffusion, reaction, source, target]) if n == 0 => {
                exact_block(length, diffusion, reaction, source, target)
            }
            constants if constants.is_some() || n == 1 => self.element(0).repeated(n),
            _ => {
                let elements = self.elements();
                let mut halves = elements.pair(0);
                for k in 1..n / 2 {
                    halves = halves.join(elements.pair(k));
                }
                let left = if n % 2 == 1 { halves.lane(0).join(elements.pair(n / 2).lane(0)) } else { halves.lane(0) };
                left.join(halves.lane(1).mirrored())
            }
        }
    }

    /// The state at the interior nodes.
    pub fn state(&self, ends: [f64; 2], interior: &mut [f64], scratch: &mut Vec<f64x2>) {
        self.sweep(ends, interior, scratch, |_, element| element.load);
    }

    /// The adjoint state at the interior nodes, from the state `y` at all the edge's nodes.
    pub fn adjoint(&self, y: &[f64], ends: [f64; 2], interior: &mut [f64], scratch: &mut Vec<f64x2>) {
        let n = self.intervals;
        self.sweep(ends, interior, scratch, |k, element| {
            let (near, far) = (f64x2::from([y[k], y[n - k]]), f64x2::from([y[k + 1], y[n - k - 1]]));
            let misfit = |own, other, pull| element.mass[0] * own + element.mass_across * other - pull;
            [misfit(near, far, element.pull[0]), misfit(far, near, element.pull[1])]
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
        let (n, half) = (self.intervals, self.intervals / 2);
        if half == 0 {
            return;
        }
        if carries.len() < half {
            carries.resize(half, f64x2::ZERO);
        }
        let elements = self.elements();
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
