//! What a step does to the water that stays in a pipe or a tank.

use crate::wall::Wall;

/// A nonlinear reaction is integrated in parts of a step, in each of which it goes this share of its way.
const SHARE_OF_WAY: f64 = 0.01;
const MOST_PARTS: f64 = 500.0;
const SECONDS_AN_HOUR: f64 = 3600.0;

/// A reaction in the water itself. One of the first order is y′ = −decay·(y − ambient).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reaction {
    /// Below 0, it is one of growth.
    pub decay: f64,
    /// The level that it draws to.
    pub ambient: f64,
}

/// The law of all reactions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kinetics {
    /// Each is of the first order.
    FirstOrder,
    /// There are none, and the water grows older by 1 in each hour.
    Age,
    /// Only a simulation takes these.
    Nonlinear(Orders),
}

/// The other laws of EPANET. A bulk reaction of order n is y′ = −decay·yⁿ. With a limit, |y − limit| takes the place of
/// one factor y, and the reaction ends there. An order below 0 stands for Michaelis–Menten kinetics.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orders {
    /// Of the bulk reaction in pipes.
    pub bulk: f64,
    /// Of that in tanks.
    pub tank: f64,
    /// Whether the reaction at the walls has the order 0, and not 1.
    pub is_wall_constant: bool,
    /// The limiting potential, or 0 for none.
    pub limit: f64,
}

/// What one step makes of a concentration.
#[derive(Clone, Copy)]
pub(crate) enum Change {
    /// factor·y + offset
    Affine {
        factor: f64,
        offset: f64,
    },
    Nonlinear(RateLaw),
}

/// The right-hand side of y′, with the length of a step.
#[derive(Clone, Copy)]
pub(crate) struct RateLaw {
    decay: f64,
    order: f64,
    limit: f64,
    /// The wall takes `wall_rate`·y, but at most `wall_most`.
    wall_rate: f64,
    wall_most: f64,
    length: f64,
}

impl Kinetics {
    pub(crate) fn is_affine(self) -> bool {
        !matches!(self, Self::Nonlinear(_))
    }

    /// That of a step of this `length` in a pipe.
    pub(crate) fn in_pipe(self, bulk: Reaction, wall: Option<Wall>, flow: f64, length: f64) -> Change {
        let first_order = wall.map_or(0.0, |wall| wall.decay(flow));
        match self {
            Self::Age => Change::Affine { factor: 1.0, offset: length / SECONDS_AN_HOUR },
            Self::FirstOrder => {
                let exponent = -length * (bulk.decay + first_order);
                let offset = if bulk.ambient == 0.0 { 0.0 } else { -bulk.ambient * exponent.exp_m1() };
                Change::Affine { factor: exponent.exp(), offset }
            }
            Self::Nonlinear(Orders { bulk: order, is_wall_constant, limit, .. }) => {
                let (wall_rate, wall_most) = match wall.filter(|_| is_wall_constant) {
                    Some(wall) => (
                        (wall.area_per_volume() * wall.transfer(flow)).min(f64::MAX).copysign(wall.speed),
                        wall.area_per_volume() * wall.speed.abs(),
                    ),
                    None => (first_order, f64::INFINITY),
                };
                Change::Nonlinear(RateLaw { decay: bulk.decay, order, limit, wall_rate, wall_most, length })
            }
        }
    }

    /// The same in a tank.
    pub(crate) fn in_tank(self, bulk: Reaction, length: f64) -> Change {
        let own =
            if let Self::Nonlinear(all) = self { Self::Nonlinear(Orders { bulk: all.tank, ..all }) } else { self };
        own.in_pipe(bulk, None, 0.0, length)
    }
}

impl RateLaw {
    fn rate(&self, y: f64) -> f64 {
        let Self { decay, order, limit, wall_rate, wall_most, .. } = *self;
        let potential = if limit == 0.0 { y } else { decay.signum() * (y - limit) }.max(0.0);
        let driver = if order == 0.0 {
            1.0
        } else if order < 0.0 {
            let saturation = limit - decay.signum() * y;
            if saturation > 0.0 { y / saturation } else { 0.0 }
        } else if order == 1.0 || potential == 0.0 {
            potential
        } else if order == 2.0 {
            potential * y
        } else if y > 0.0 {
            potential * y.powf(order - 1.0)
        } else {
            0.0
        };
        -decay * driver - (wall_rate * y).clamp(-wall_most, wall_most)
    }

    /// By the midpoint rule. A concentration ends at 0.
    pub fn after_step(&self, mut y: f64) -> f64 {
        let mut left = self.length;
        while left > 0.0 {
            let rate = self.rate(y);
            if rate == 0.0 || rate.is_nan() || (rate < 0.0 && y <= 0.0) {
                break;
            }
            let to_limit = if self.order > 0.0 { (y - self.limit).abs() } else { f64::INFINITY };
            let way = if y > 0.0 { to_limit.min(y) } else { to_limit };
            let part = (SHARE_OF_WAY * way / rate.abs()).max(self.length / MOST_PARTS).min(left);
            let middle = y + 0.5 * part * rate;
            y = if middle > 0.0 { (y + part * self.rate(middle)).max(0.0) } else { 0.0 };
            left -= part;
        }
        y
    }
}
