//! The data along the edges as they are stated: samples, formulas, or functions of the caller's.

use super::{Domain, Error, FieldName, Lines, Profile, Samples, require};
use netpde_formula::{Features, Formula, Interval, Points, Region, Variable};
use std::ops::Range;
use std::rc::Rc;

/// The functions that only the caller can evaluate.
pub trait Functions {
    /// Writes the values of a function at `shares` of the way along `edge`. A NaN ends the solve.
    fn sample(&self, function: u32, edge: usize, time: f64, shares: &[f64], values: &mut [f64]);

    /// Asked during a long factorisation: whether the caller wants no answer at all any more.
    fn is_abandoned(&self) -> bool {
        false
    }
}

/// For problems that name no function.
pub struct NoFunctions;

impl Functions for NoFunctions {
    fn sample(&self, _: u32, _: usize, _: f64, _: &[f64], values: &mut [f64]) {
        values.fill(f64::NAN);
    }
}

/// What gives a field's values where samples do not.
#[derive(Clone, Debug)]
pub enum Rule {
    /// It is evaluated here.
    Formula(Formula),
    /// The caller's function with this number.
    Function(u32),
}

/// One field, on all edges.
#[derive(Clone, Debug)]
pub struct Field {
    /// They count on the edges without a rule.
    pub samples: Rc<Samples>,
    /// Whether the samples were taken on the problem's mesh already.
    pub on_mesh: bool,
    /// The distinct formulas and functions.
    pub rules: Vec<Rule>,
    /// For each edge, 0 for its samples or else 1 + its place in `rules`. If it is empty, any first rule holds everywhere.
    pub rule_of: Vec<u32>,
    /// For the edges whose formula uses coordinates.
    pub lines: Lines,
}

/// A field on one edge.
#[derive(Clone, Copy)]
pub(crate) enum Form<'a> {
    Samples(Profile<'a>),
    Formula(&'a Formula),
    Function(u32),
}

impl Form<'_> {
    /// A function does not say, so it may.
    pub fn varies_along(self) -> bool {
        match self {
            Self::Samples(profile) => profile.varies(),
            Self::Formula(formula) => formula.varies_along(),
            Self::Function(_) => true,
        }
    }

    pub fn varies_in_time(self) -> bool {
        match self {
            Self::Samples(_) => false,
            Self::Formula(formula) => formula.uses(Variable::Time),
            Self::Function(_) => true,
        }
    }

    /// Whether both give the same values on edges of one length.
    pub fn is_like(self, other: Self) -> bool {
        match (self, other) {
            (Self::Samples(a), Self::Samples(b)) => a == b,
            (Self::Formula(a), Self::Formula(b)) => std::ptr::eq(a, b) && !a.uses_coordinates(),
            _ => false,
        }
    }
}

impl Rule {
    fn form(&self) -> Form<'_> {
        match self {
            Self::Formula(formula) => Form::Formula(formula),
            Self::Function(function) => Form::Function(*function),
        }
    }
}

impl From<Samples> for Field {
    fn from(samples: Samples) -> Self {
        Self {
            samples: samples.into(),
            on_mesh: false,
            rules: Vec::new(),
            rule_of: Vec::new(),
            lines: Lines::default(),
        }
    }
}

impl Field {
    /// One value everywhere.
    pub fn uniform(value: f64) -> Self {
        Samples::uniform(value).into()
    }

    /// Whether some edge needs the caller.
    pub fn has_functions(&self) -> bool {
        self.rules.iter().any(|rule| matches!(rule, Rule::Function(_)))
    }

    pub(crate) fn varies_in_time(&self) -> bool {
        self.rules.iter().any(|rule| rule.form().varies_in_time())
    }

    pub(crate) fn varies_along(&self, edges: usize) -> bool {
        let plain = self.rules.is_empty() && self.samples.constant_on_edges();
        !plain && (0..edges).any(|e| self.on(e).varies_along())
    }

    #[inline]
    pub(crate) fn on(&self, edge: usize) -> Form<'_> {
        let rule = self.rule_of.get(edge).map_or(Some(0), |rule| rule.checked_sub(1));
        rule.and_then(|rule| self.rules.get(rule as usize))
            .map_or_else(|| Form::Samples(self.samples.on(edge, 0)), Rule::form)
    }

    pub(crate) fn check(&self, name: FieldName, domain: &Domain) -> Result<(), Error> {
        let (edges, Samples { values, offsets, .. }) = (domain.edges(), &*self.samples);
        let timed = self.on_mesh && name != FieldName::Initial;
        require(self.samples.fits(edges, if timed { domain.steps() } else { 1 }), "samples")?;
        let known = self.rule_of.iter().all(|&rule| rule as usize <= self.rules.len());
        require(known && (self.rule_of.is_empty() || self.rule_of.len() == edges), "rules")?;
        let mapped =
            |e| !matches!(self.on(e), Form::Formula(formula) if formula.uses_coordinates()) || self.lines.has(e);
        require(self.rules.is_empty() || (0..edges).all(mapped), "lines")?;
        name.offender(values).map_or(Ok(()), |i| {
            let edge = offsets.partition_point(|&start| start as usize <= i).clamp(1, edges) - 1;
            Err(Error::OutOfRange { field: name, edge, value: values[i] })
        })
    }
}

/// Evaluates a field of any form, and checks its values.
pub(crate) struct Reader<'a> {
    pub name: FieldName,
    pub field: &'a Field,
    /// The times at which it is needed.
    times: Vec<f64>,
    domain: &'a Domain,
    functions: &'a dyn Functions,
    coordinates: [Vec<f64>; 2],
    registers: Vec<f64>,
}

impl<'a> Reader<'a> {
    pub fn new(name: FieldName, field: &'a Field, domain: &'a Domain, functions: &'a dyn Functions) -> Self {
        let times = match name {
            _ if name == FieldName::Initial || !field.varies_in_time() => vec![0.0],
            FieldName::Target | FieldName::Weight => domain.times(),
            _ => domain.equation_times(),
        };
        Self { name, field, times, domain, functions, coordinates: Default::default(), registers: Vec::new() }
    }

    /// The steps at which the field may differ: all, or the first alone.
    pub fn frames(&self) -> usize {
        self.times.len()
    }

    pub fn frames_on(&self, edge: usize) -> usize {
        if self.field.on(edge).varies_in_time() { self.frames() } else { 1 }
    }

    /// Writes the values at `shares` of the way along `edge`.
    pub fn read(&mut self, edge: usize, step: usize, shares: &[f64], values: &mut [f64]) -> Result<(), Error> {
        self.read_steps(edge, step..step + 1, shares, values, 0)
    }

    /// `read` at several steps, whose values start `stride` apart.
    pub fn read_steps(
        &mut self,
        edge: usize,
        steps: Range<usize>,
        shares: &[f64],
        values: &mut [f64],
        stride: usize,
    ) -> Result<(), Error> {
        let (times, length, form) = (&self.times[steps], self.domain.length[edge], self.field.on(edge));
        if let Form::Formula(formula) = form {
            let [east, north] = &mut self.coordinates;
            if formula.uses_coordinates() {
                east.clear();
                north.clear();
                for [x, y] in shares.iter().map(|&share| self.field.lines.point(edge, share)) {
                    east.push(x);
                    north.push(y);
                }
            }
            let points = Points { shares, coordinates: [east, north], length, time: times[0] };
            formula.evaluate_at_times(points, times, (values, stride), &mut self.registers);
        }
        for (step, &time) in times.iter().enumerate() {
            let own = &mut values[step * stride..][..shares.len()];
            match form {
                Form::Samples(profile) => {
                    own.iter_mut().zip(shares).for_each(|(value, &share)| *value = profile.at(share))
                }
                Form::Function(function) => self.functions.sample(function, edge, time, shares, own),
                Form::Formula(_) => {}
            }
            if let Some(i) = self.name.offender(own) {
                return Err(Error::OutOfRange { field: self.name, edge, value: own[i] });
            }
        }
        Ok(())
    }

    pub fn values(&mut self, edge: usize, step: usize, shares: &[f64]) -> Result<Vec<f64>, Error> {
        let mut values = vec![0.0; shares.len()];
        self.read(edge, step, shares, &mut values)?;
        Ok(values)
    }

    /// Adds a formula's features at every step to `found`. `false` for a function, and where the search gave up.
    pub fn find_features(&self, edge: usize, found: &mut Features) -> bool {
        let Form::Formula(formula) = self.field.on(edge) else { return false };
        let (length, coordinates) =
            (self.domain.length[edge], &|stretch: Interval| self.field.lines.extent(edge, stretch));
        if formula.uses_coordinates() {
            found.cuts.extend(self.field.lines.bends(edge));
        }
        let mut distinct = 16;
        self.times[..self.frames_on(edge)].iter().all(|&time| {
            // Most steps find the same places again.
            if found.cuts.len() + found.switches.len() > 4 * distinct {
                found.sort();
                distinct = distinct.max(found.cuts.len() + found.switches.len());
            }
            formula.find_features(Region { length, time, coordinates }, found)
        })
    }
}
