//! Cuts an edge until each field is nearly linear between the cuts.
//!
//! The cuts start from what is known of a field: the samples of a list, and the features of a formula. A cell is then
//! halved while the field's value at its middle, or at a probe of a function, is too far from the chord.

use super::grading::{FIRST, Stretch, even_count};
use crate::model::{Error, FieldName, Form, Problem, Profile, Reader, between};
use crate::space::sampling::{probe_count, probes};
use netpde_formula::{Features, Interval};
use netpde_linalg::vector::{greater, lesser, sorted_by};

/// How far a field may be from its chord, over its range on the edge or, for a coefficient, over its local size.
const BEND: f64 = 4e-4;
/// By what share a coefficient may change across a cell. An element takes its mean, where the harmonic mean is right.
const CHANGE: f64 = 0.07;
const OFF_MIDDLE: f64 = 0.381_966_011_250_105;
/// Every edge has this many cells.
const LEAST_CELLS: f64 = 8.0;
/// A source bends the state of an edge without layers into a parabola, whose square needs this many.
const PARABOLA_CELLS: f64 = 48.0;
/// Over time, a network with this many edges needs fewer cells on those that are short beside a layer.
const MANY_EDGES: usize = 256;
/// There, an edge of up to so many first elements of a layer is one element.
const SHORT: f64 = 2.5;
/// The phase by which a mode may advance across a cell.
const PHASE: f64 = 0.4;
/// Storage and weight may be 0, so their local size counts as at least this share of their greatest on the edge.
const LEAST_DENSITY: f64 = 0.1;
const FIELDS: usize = FieldName::ALL.len();
/// Data that need more cells on one edge count as noise, and get `NOISE_CELLS` equal ones.
const MOST_CELLS: usize = 1 << 19;
const NOISE_CELLS: usize = 4096;

pub(super) struct Cut {
    pub stretches: Vec<Stretch>,
    /// Equal elements fit the data if their number is a multiple of this.
    pub pieces: Option<usize>,
}

/// The range of the eigenvalues whose modes a mesh must show.
#[derive(Clone, Copy)]
pub(crate) struct Waves {
    /// No reaction is below this times its storage.
    pub floor: f64,
    /// How far they reach above that.
    pub span: f64,
}

pub(super) struct Resolver<'a> {
    pub problem: Problem<'a>,
    /// In the order of `FieldName::ALL`.
    readers: [Reader<'a>; FIELDS],
    /// The fields whose formulas are probed like functions, since the search for their features gave up.
    opaque: [bool; FIELDS],
    /// Those of the first step, which all edges share.
    first_probes: Vec<f64>,
    pub coarseness: f64,
    waves: Option<Waves>,
    /// Whether all edges so far were resolved.
    pub resolved: bool,
}

/// What one field is held to.
struct Demand {
    coarseness: f64,
    /// The field's values so far.
    range: Interval,
    /// For a coefficient, what adds to its local size: a constant, and one over the squared width.
    beside: Option<[f64; 2]>,
    narrowest: f64,
}

impl Demand {
    fn see(&mut self, values: &[f64]) {
        self.range = self.range.hull(Profile(values).range());
    }

    /// The distance from the chord that a cell may have, or −1 if its ends differ too much.
    fn allowed(&self, width: f64, [a, b]: [f64; 2]) -> f64 {
        let bend = BEND * self.coarseness * self.coarseness;
        let by_range = greater(bend * self.range.width(), 64.0 * f64::EPSILON * self.range.magnitude());
        let Some([constant, per_square]) = self.beside else { return by_range };
        let local = lesser(a, b) + constant + per_square / (width * width);
        match ((a - b).abs() > CHANGE * self.coarseness * local, per_square > 0.0) {
            (true, _) => -1.0,
            (_, true) => lesser(bend * local, by_range),
            (_, false) => bend * local,
        }
    }
}

impl<'a> Resolver<'a> {
    pub fn new(problem: Problem<'a>, coarseness: f64, waves: Option<Waves>) -> Self {
        Self {
            problem,
            readers: FieldName::ALL.map(|name| problem.reader(name)),
            opaque: [false; FIELDS],
            first_probes: Vec::new(),
            coarseness,
            waves,
            resolved: true,
        }
    }

    /// `None` if the edge needs more than `room` cells.
    pub fn cut(&mut self, edge: usize, room: f64) -> Result<Option<Cut>, Error> {
        let forms = FieldName::ALL.map(|name| self.problem.field(name).on(edge));
        let (mut nodes, mut pieces, probed) = self.known_cuts(edge, &forms);
        let known = nodes.len();
        let curved = |i: usize| {
            forms[i].varies_along() && (FieldName::ALL[i].is_coefficient() || !matches!(forms[i], Form::Samples(_)))
        };
        if (0..FIELDS).any(curved) {
            nodes = subdivided(&nodes, (LEAST_CELLS / self.coarseness).ceil());
        }
        for i in (0..FIELDS).filter(|&i| curved(i)) {
            if !self.refine(i, edge, probed[i], &mut nodes, room.min(MOST_CELLS as f64) as usize)? {
                if room <= MOST_CELLS as f64 {
                    return Ok(None);
                }
                (nodes, pieces, self.resolved) = (subdivided(&[0.0, 1.0], NOISE_CELLS as f64), Some(1), false);
                break;
            }
        }
        let mut stretches = self.stretches(edge, &nodes, &forms)?;
        // Over time, an edge that looks the same from both ends can have a stand-in, which is worth some more nodes.
        let wants_symmetry = self.problem.operator.domain.time.is_some()
            && !(0..FIELDS).any(|i| curved(i) && FieldName::ALL[i].is_coefficient())
            && nodes.len() > known;
        if let Some(pieces) = pieces.filter(|_| wants_symmetry) {
            let count = even_count(stretches.iter().map(|stretch| stretch.widest).fold(1.0, lesser), pieces);
            if count <= 3.0 * nodes.len() as f64 {
                let (any, share) = (stretches[0], |i: usize| i as f64 / pieces as f64);
                stretches = (0..pieces)
                    .map(|i| Stretch { start: share(i), end: share(i + 1), widest: 1.0 / count, ..any })
                    .collect();
            }
        }
        Ok(Some(Cut { stretches, pieces }))
    }

    /// The cuts that need no values, what equal elements must be a multiple of, and which fields need probes.
    fn known_cuts(&mut self, edge: usize, forms: &[Form; FIELDS]) -> (Vec<f64>, Option<usize>, [bool; FIELDS]) {
        let (mut nodes, mut pieces, mut probed) = (vec![0.0, 1.0], Some(1), [false; FIELDS]);
        for i in (0..FIELDS).filter(|&i| forms[i].varies_along()) {
            if let Form::Samples(Profile(samples)) = forms[i] {
                let own = samples.len() - 1;
                nodes.extend((1..own).map(|k| k as f64 / own as f64));
                pieces = pieces.and_then(|other| (own.max(other) % own.min(other) == 0).then_some(own.max(other)));
                continue;
            }
            let mut found = Features::default();
            self.opaque[i] = self.opaque[i]
                || (matches!(forms[i], Form::Formula(_)) && !self.readers[i].find_features(edge, &mut found));
            probed[i] = self.opaque[i] || matches!(forms[i], Form::Function(_));
            if !probed[i] {
                pieces = pieces.filter(|_| found.switches.is_empty());
                nodes.extend(found.switches.iter().chain(&found.cuts));
            }
        }
        nodes = sorted_by(&nodes, f64::total_cmp);
        nodes.dedup_by(|later, earlier| *later - *earlier < 4.0 * f64::EPSILON);
        let last = nodes.len() - 1;
        nodes[last] = 1.0;
        (nodes, pieces, probed)
    }

    /// Halves cells until field `i` is resolved at every step. `false` if that takes more than `room` cells.
    fn refine(
        &mut self,
        i: usize,
        edge: usize,
        probed: bool,
        nodes: &mut Vec<f64>,
        room: usize,
    ) -> Result<bool, Error> {
        let (domain, frames) = (&self.problem.operator.domain, self.readers[i].frames_on(edge));
        let beside = match FieldName::ALL[i] {
            FieldName::Diffusion => Some([0.0; 2]),
            // The reaction's local size matters only beside the storage, and in cells that are as wide as its layer.
            FieldName::Reaction => {
                let diffusion =
                    self.extremes(FieldName::Diffusion, edge, nodes, lesser)?.into_iter().fold(f64::INFINITY, lesser);
                let storage = Profile(&self.extremes(FieldName::Storage, edge, nodes, lesser)?).range().low;
                let stored = domain.rate() * storage / domain.steps() as f64;
                Some([stored, greater(diffusion * (FIRST / domain.length[edge]).powi(2), f64::MIN_POSITIVE)])
            }
            name @ (FieldName::Storage | FieldName::Weight) => {
                let greatest = Profile(&self.extremes(name, edge, nodes, greater)?).range().high;
                Some([LEAST_DENSITY * greatest, 0.0]).filter(|_| greatest > 0.0)
            }
            _ => None,
        };
        // A function's jump is pinned down by halving alone, so it stops sooner.
        let narrowest = 0.5f64.powi(if probed { 36 } else { 46 });
        let nothing = Interval { low: f64::INFINITY, high: f64::NEG_INFINITY };
        let mut demand = Demand { coarseness: self.coarseness, range: nothing, beside, narrowest };
        let most_probes = if probed { probe_count(domain.edges()) } else { 0 };
        if self.first_probes.len() < most_probes {
            self.first_probes = probes(most_probes, 0);
        }
        for step in 0..frames {
            // Each later step has fewer probes, in other places.
            let later = probes(if step == 0 { 0 } else { (8 * most_probes / frames).max(16).min(most_probes) }, step);
            let probes = if step == 0 { &self.first_probes[..most_probes] } else { &later };
            if !halve(&mut self.readers[i], (edge, step), probes, &mut demand, nodes, room)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A field's least or greatest value at each node, over the steps.
    fn extremes(
        &mut self,
        name: FieldName,
        edge: usize,
        nodes: &[f64],
        pick: fn(f64, f64) -> f64,
    ) -> Result<Vec<f64>, Error> {
        let reader = &mut self.readers[name as usize];
        let mut extremes = reader.values(edge, 0, nodes)?;
        for step in 1..reader.frames_on(edge) {
            extremes
                .iter_mut()
                .zip(reader.values(edge, step, nodes)?)
                .for_each(|(own, value)| *own = pick(*own, value));
        }
        Ok(extremes)
    }

    fn stretches(&mut self, edge: usize, nodes: &[f64], forms: &[Form; FIELDS]) -> Result<Vec<Stretch>, Error> {
        let domain = &self.problem.operator.domain;
        let is_zero =
            |name: FieldName| matches!(forms[name as usize], Form::Samples(own) if own.range().magnitude() == 0.0);
        let (length, has_source) = (domain.length[edge], !is_zero(FieldName::Source));
        let may_be_short =
            domain.time.is_some() && (is_zero(FieldName::Weight) || (domain.edges() >= MANY_EDGES && !has_source));
        let diffusion = self.extremes(FieldName::Diffusion, edge, nodes, lesser)?;
        let reaction = self.extremes(FieldName::Reaction, edge, nodes, greater)?;
        let storage = self.extremes(FieldName::Storage, edge, nodes, greater)?;
        let scales = |[diffusion, reaction, storage]: [f64; 3]| {
            let depth = |sink: f64| (diffusion / greater(sink, 0.0)).sqrt() / length;
            if let Some(Waves { floor, span }) = self.waves {
                let layer = depth(reaction - floor * storage);
                (layer, layer, PHASE * depth(span * storage))
            } else {
                let stored = domain.rate() * storage;
                let (layer, reach) = (depth(reaction + stored), depth(reaction + stored / domain.steps() as f64));
                if may_be_short && SHORT * FIRST * layer * LEAST_CELLS > 1.0 {
                    (SHORT * layer, reach, self.coarseness * SHORT * FIRST * layer)
                } else {
                    (
                        layer,
                        reach,
                        self.coarseness / if has_source && reach > 0.3 { PARABOLA_CELLS } else { LEAST_CELLS },
                    )
                }
            }
        };
        // Coefficients mostly stay the same from cell to cell, and their roots are slow.
        let mut last = ([f64::NAN; 3], (0.0, 0.0, 0.0));
        let stretch = |k: usize| {
            let most = |values: &[f64]| greater(values[k], values[k + 1]);
            let coefficients = [lesser(diffusion[k], diffusion[k + 1]), most(&reaction), most(&storage)];
            if coefficients != last.0 {
                last = (coefficients, scales(coefficients));
            }
            let (start, end, (layer, reach, widest)) = (nodes[k], nodes[k + 1], last.1);
            Stretch { start, end, widest: lesser(end - start, widest), layer, reach: greater(reach, f64::MIN_POSITIVE) }
        };
        Ok((0..nodes.len() - 1).map(stretch).collect())
    }
}

/// `nodes`, with equal cuts between them wherever they are further apart than 1/`cells`.
fn subdivided(nodes: &[f64], cells: f64) -> Vec<f64> {
    let cuts = |pair: &[f64]| {
        let (start, end, parts) = (pair[0], pair[1], ((pair[1] - pair[0]) * cells * (1.0 - 1e-9)).ceil());
        (0..parts as usize).map(move |k| between(start, end, k as f64 / parts))
    };
    nodes.windows(2).flat_map(cuts).chain([1.0]).collect()
}

/// One step's share of `Resolver::refine`. All cells of one depth are read together.
fn halve(
    reader: &mut Reader,
    (edge, step): (usize, usize),
    probes: &[f64],
    demand: &mut Demand,
    nodes: &mut Vec<f64>,
    room: usize,
) -> Result<bool, Error> {
    let (known, values) = (nodes.len(), reader.values(edge, step, &[&nodes[..], probes].concat())?);
    let (at_nodes, at_probes) = values.split_at(known);
    demand.see(&values);
    let mut cells: Vec<([f64; 2], [f64; 2])> =
        nodes.windows(2).zip(at_nodes.windows(2)).map(|(x, v)| ([x[0], x[1]], [v[0], v[1]])).collect();
    while !cells.is_empty() && nodes.len() <= room {
        // A wave can vanish at every middle, so a field that is only probed is read off the middle too.
        let parts: &[f64] = if probes.is_empty() { &[0.5] } else { &[0.5, OFF_MIDDLE] };
        let mut shares = Vec::with_capacity(parts.len() * cells.len());
        cells.iter().for_each(|([a, b], _)| shares.extend(parts.iter().map(|part| a + part * (b - a))));
        let values = reader.values(edge, step, &shares)?;
        demand.see(&values);
        let (mut halves, mut middles) = (Vec::with_capacity(2 * cells.len()), Vec::with_capacity(cells.len()));
        for ((([a, b], ends), shares), values) in
            cells.into_iter().zip(shares.chunks(parts.len())).zip(values.chunks(parts.len()))
        {
            let allowed = demand.allowed(b - a, ends);
            let is_off = |(&share, &value): (&f64, &f64)| {
                a <= share && share <= b && (value - between(ends[0], ends[1], (share - a) / (b - a))).abs() > allowed
            };
            // Probe i lies within the i-th of as many equal stretches.
            let near =
                || (a * probes.len() as f64) as usize..((b * probes.len() as f64) as usize + 1).min(probes.len());
            let is_bent = shares.iter().zip(values).any(is_off)
                || (!probes.is_empty() && near().any(|i| is_off((&probes[i], &at_probes[i]))));
            if b - a > demand.narrowest && is_bent {
                middles.push(shares[0]);
                halves.extend([([a, shares[0]], [ends[0], values[0]]), ([shares[0], b], [values[0], ends[1]])]);
            }
        }
        merge(nodes, &middles);
        cells = halves;
    }
    Ok(nodes.len() <= room)
}

/// Adds `more` to `nodes`. Both are in order, and stay so.
fn merge(nodes: &mut Vec<f64>, more: &[f64]) {
    let mut kept = nodes.len();
    nodes.extend_from_slice(more);
    for (before, &node) in more.iter().enumerate().rev() {
        while kept > 0 && nodes[kept - 1] > node {
            nodes[kept + before] = nodes[kept - 1];
            kept -= 1;
        }
        nodes[kept + before] = node;
    }
}
