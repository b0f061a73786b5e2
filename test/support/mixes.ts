// Seeded problems with every key of the general model, which reference/general.py can solve too.
import { range } from "./numbers.js";
import { dice } from "./random.js";

export function randomMix(seed) {
  const { between, below, pick } = dice(seed);
  const sometimes = (odds, keys) => (below(odds) === 0 ? keys() : {});
  const [timed, count] = [seed % 2 === 1, 6 + below(12)];
  const [steps, horizon] = timed ? [2 + below(9), between(0.5, 3)] : [1, 1];
  const mesh = pick([{ intervals: 1 + below(5) }, { maxStep: between(0.2, 1) }, ...(timed ? [] : ["exact"])]);
  const weight = pick([() => 0, () => 0, () => 1, () => pick([0, between(0.1, 3)])]);
  const edges = range(count + below(count)).map((e) => ({
    ...{ from: `v${e < count - 1 ? e + 1 : below(count)}`, to: `v${below(Math.min(e + 1, count))}` },
    ...{ length: between(0.2, 2), diffusion: between(0.3, 3), reaction: between(0.05, 2) },
    ...{ source: between(-1, 1), target: between(-1, 2), weight: weight() },
    ...{ storage: below(10) === 0 ? 0 : between(0.2, 3) },
  }));
  const any = () => `v${below(count)}`;
  const unused = range(count).map((v) => `v${v}`);
  const fresh = () => unused.splice(below(unused.length), 1)[0];
  const [kinds, isLinear] = [pick([["flux"], ["flux"], ["value"], ["flux", "value"]]), below(3) === 0];
  const box = () => ({ lower: -between(0, 4), upper: between(0.1, 4) });
  const controls = range(2 + below(4)).map(() => ({
    ...{ vertex: fresh(), kind: pick(kinds) },
    ...sometimes(3, () => ({ beta: pick([0, 10 ** between(-4, 0)]) })),
    ...sometimes(3, () => ({ nominal: between(-1, 1) })),
    ...sometimes(isLinear ? 1 : 3, () => ({ price: between(-0.5, 0.5) })),
    ...sometimes(3, () => pick([box(), { lower: 0 }, { lower: 0.2, upper: 3 }])),
  }));
  const series = () =>
    pick([
      between(-1, 2),
      ...(timed ? [range(steps).map(() => between(-1, 2)), [{ until: horizon / 2.1, value: 1 }]] : []),
    ]);
  const bound = () => ({
    vertices: below(3) === 0 ? "all" : range(1 + below(3)).map(any),
    ...pick([
      { upper: between(0, 2) },
      { lower: between(-1.5, 0.5) },
      { lower: between(-2, 0), upper: between(0.3, 2) },
    ]),
    ...(timed && sometimes(2, () => ({ from: between(0, horizon) }))),
  });
  const lump = () => [
    any(),
    { storage: pick([0, between(0, 3)]), reaction: pick([0, between(0, 2)]), source: between(-1, 1) },
  ];
  const time = {
    ...{ horizon, steps, initial: between(-0.3, 0.3) },
    ...sometimes(2, () => ({ hold: 1 + below(4) })),
    ...sometimes(3, () => ({ sourceSchedule: [{ until: horizon / 1.9, value: 2 }] })),
    ...sometimes(3, () => ({ targetSchedule: between(-1, 2) })),
  };
  return {
    ...{ kind: timed ? "parabolic" : "elliptic", graph: { edges }, mesh, controls },
    ...{ beta: isLinear ? 0 : 10 ** between(-5, 0), ...(below(isLinear ? 6 : 2) > 0 && box()) },
    ...sometimes(2, () => ({ fixed: { [fresh()]: between(-0.3, 0.3) } })),
    ...sometimes(2, () => ({ lumped: Object.fromEntries(range(1 + below(3)).map(lump)) })),
    ...sometimes(2, () => ({
      sensors: range(1 + below(4)).map(() => ({ vertex: any(), target: series(), weight: between(0.1, 5) })),
    })),
    ...sometimes(2, () => ({ stateBounds: range(1 + below(2)).map(bound) })),
    ...sometimes(4, () => ({ choose: 1 + below(controls.length) })),
    ...(timed && time),
  };
}

/** Scenarios, a periodic state and fixed costs, each now and then. */
function withVariants(problem, seed) {
  const { between, below, pick } = dice(seed + 3e6);
  const sometimes = (odds, keys) => (below(odds) === 0 ? keys() : {});
  const { initial: _initial, ...rest } = problem;
  const [timed, periodic] = [problem.kind === "parabolic", problem.kind === "parabolic" && below(4) === 0];
  const changed = (edge) => ({ ...edge, diffusion: edge.diffusion * between(0.5, 2), source: between(-1, 1) });
  const free = range(6).find((v) => problem.controls.every(({ vertex }) => vertex !== `v${v}`));
  const scenario = () => ({
    // Reversed edges list the vertices in another order.
    ...sometimes(2, () => ({
      graph: { edges: pick([problem.graph.edges, problem.graph.edges.toReversed()]).map(changed) },
    })),
    ...sometimes(3, () => ({ fixed: { [`v${free}`]: between(-0.3, 0.3) } })),
    ...sometimes(3, () => ({
      lumped: { [`v${below(6)}`]: { storage: 0, reaction: pick([0, 1]), source: between(-1, 1) } },
    })),
    ...sometimes(6, () => ({ sensors: [{ vertex: `v${below(6)}`, target: between(-1, 2), weight: 2 }] })),
    ...(timed && sometimes(4, () => ({ sourceSchedule: between(0, 2) }))),
    ...(timed && !periodic && sometimes(3, () => ({ initial: between(-0.3, 0.3) }))),
  });
  const scenarios = () => {
    const weights = range(1 + below(4)).map((s) => (s > 0 && below(6) === 0 ? 0 : between(0.1, 1)));
    const [sum, areEqual] = [weights.reduce((a, b) => a + b), below(3) === 0];
    return { scenarios: weights.map((weight) => ({ ...scenario(), ...(!areEqual && { probability: weight / sum }) })) };
  };
  const fixedCost = () => ({ fixedCost: pick([0, 10 ** between(-2, 0.5), 10 ** between(-1, 0)]) });
  const opened = () => ({ controls: problem.controls.map((own) => ({ ...own, ...(below(4) > 0 && fixedCost()) })) });
  return {
    ...(periodic ? { ...rest, periodic } : problem),
    ...sometimes(3, scenarios),
    ...(problem.steps < 20 || !timed ? sometimes(4, pick([fixedCost, opened, opened])) : {}),
  };
}

/** A mix with all operating rules. reference/operating.py solves it. */
export const randomOperation = (seed) => withVariants(withRules(seed), seed);

/** A mix with series wherever it takes them, and with rules on its controls. */
function withRules(seed) {
  const { between, below, pick } = dice(seed + 2e6);
  const sometimes = (odds, keys) => (below(odds) === 0 ? keys() : {});
  // Three of four run over time.
  const base = randomMix(2 * seed + Number(seed % 4 > 0));
  const { kind, horizon = 1, hold = 1 } = base;
  const [timed, steps] = [kind === "parabolic", kind === "parabolic" ? 3 + below(seed % 10 === 1 ? 120 : 12) : 1];
  const series = (low, high) => {
    const pieces = (end) => [between(0.2, 0.8) * end, end].map((until) => ({ until, value: between(low, high) }));
    const every = between(0.3, 0.9) * horizon;
    const forms = [range(steps).map(() => between(low, high)), pieces(horizon), { every, pieces: pieces(every) }];
    return pick([between(low, high), ...(timed ? forms : [])]);
  };
  const each = (record, change) => Object.fromEntries(Object.entries(record).map(([id, own]) => [id, change(own)]));
  const controls = base.controls.map((control) => ({
    ...{ lower: series(-4, 0), upper: series(0.3, 4), ...control },
    ...sometimes(3, () => ({ price: series(-0.5, 0.5) })),
    ...sometimes(3, () => ({ nominal: series(-1, 1) })),
    ...(timed && sometimes(4, () => ({ ramp: pick([0, between(0, 3), between(0, 1)]) }))),
  }));
  const constraint = () => {
    const total = below(2) === 0;
    const limit = (low, high) => (total ? horizon * between(low, high) : series(low, high));
    const terms = range(1 + below(3)).map(() => [pick(controls).vertex, pick([1, -1, between(-3, 3)])]);
    const limits = pick([
      { lower: limit(-1, 1) },
      { upper: limit(-1, 1) },
      { lower: limit(-1, 0), upper: limit(0, 1) },
    ]);
    return { terms: Object.fromEntries(terms), total, ...limits };
  };
  const bound = () => ({
    vertices: below(3) === 0 ? "all" : range(1 + below(3)).map(() => `v${below(6)}`),
    ...pick([{ upper: series(0, 2) }, { lower: series(-1.5, 0.5) }, { lower: series(-2, 0), upper: series(0.3, 2) }]),
    ...(timed && sometimes(2, () => ({ from: between(0, horizon / 2), until: between(horizon / 2, horizon) }))),
    ...sometimes(2, () => ({ penalty: 10 ** between(-2, 2) })),
    ...sometimes(4, () => ({ relativeTo: `v${below(6)}` })),
  });
  const { lower, upper, ...rest } = base;
  const problem = {
    ...{ ...rest, controls, mesh: { intervals: 1 + below(3) } },
    ...(timed && { steps }),
    ...(base.fixed && { fixed: each(base.fixed, () => series(-0.3, 0.3)) }),
    ...(base.lumped && { lumped: each(base.lumped, (lump) => ({ ...lump, source: series(-1, 1) })) }),
    ...(base.sensors && {
      sensors: base.sensors.map(({ vertex }) => ({ vertex, target: series(-1, 2), weight: series(0, 5) })),
    }),
    ...(base.sourceSchedule && { sourceSchedule: series(-1, 2) }),
    ...(base.targetSchedule && { targetSchedule: series(-1, 2) }),
    stateBounds: range(below(3)).map(bound),
    constraints: range(below(3)).map(constraint),
    ...(timed && sometimes(3, () => ({ repeat: hold * (1 + below(5)) }))),
    ...(timed && lower !== undefined && sometimes(4, () => ({ ramp: between(0, 1) * (upper - lower) }))),
  };
  if (seed % 11 > 0) return problem;
  // A pure best effort has no cost but its penalties.
  const edges = problem.graph.edges.map((edge) => ({ ...edge, weight: 0 }));
  return {
    ...problem,
    graph: { edges },
    sensors: [],
    controls: controls.map((control) => ({ ...control, beta: 0, price: 0 })),
  };
}

/**
 * The same problem with each quantity in another unit, and the state on an offset. `back` turns a result's controls and
 * objective into those of the problem as it was.
 */
export function inRandomUnits(problem, seed) {
  const { between, pick } = dice(seed + 1e6);
  const [state, flux, length, cost] = [6, 9, 4, 12].map((decades) => 10 ** between(-decades, decades));
  const time = problem.kind === "parabolic" ? 10 ** between(-4, 7) : 1;
  // A schedule would multiply the offset, and a price on it would favour some sets.
  const isChosen = [problem, ...problem.controls].some((own) => (own.choose ?? own.fixedCost) !== undefined);
  const isPaid = isChosen && problem.controls.some(({ kind, price }) => kind === "value" && price);
  // A control that is left out counts as 0 in a constraint.
  const isSummed = isChosen && problem.constraints?.length > 0;
  const hasTariff = problem.controls.some(({ kind, price }) => kind === "value" && typeof price === "object");
  const offset =
    problem.targetSchedule === undefined && !isPaid && !isSummed && !hasTariff ? pick([0, 0, 1e3, -1e5]) * state : 0;
  const overTime = (change) => (given) => {
    if (typeof given === "number") return change(given);
    const pieces = (list) => list.map(({ until, value }) => ({ until: until * time, value: change(value) }));
    if (given.pieces) return { every: given.every * time, pieces: pieces(given.pieces) };
    return typeof given[0] === "number" ? given.map(change) : pieces([...given, { until: 1e3, value: 0 }]);
  };
  const level = overTime((value) => state * value + offset);
  const conductance = flux / state;
  const map = (entry, changes) =>
    Object.fromEntries(Object.entries(entry).map(([key, value]) => [key, changes[key] ? changes[key](value) : value]));
  const times = (factor) => overTime((value) => value * factor);
  const byId = (change) => (record) => Object.fromEntries(Object.entries(record).map(([id, own]) => [id, change(own)]));
  const terms = (per) => ({
    storage: times((conductance * time) / per),
    reaction: times(conductance / per),
  });
  const edge = {
    ...{ ...terms(length), length: times(length), diffusion: times(conductance * length) },
    ...{ target: level, weight: times(cost / (state * state * length * time)) },
  };
  const { beta, lower, upper, ramp, ...rest } = problem;
  const control = (own) => {
    const [unit, value] = own.kind === "flux" ? [flux, times(flux)] : [state, level];
    const whole = {
      beta,
      nominal: 0,
      ...(lower !== undefined && { lower, upper }),
      ...(ramp !== undefined && { ramp }),
      ...own,
    };
    return map(whole, {
      beta: times(cost / (unit * unit * time)),
      price: times(cost / (unit * time)),
      ramp: times(unit / time),
      fixedCost: times(cost),
      nominal: value,
      lower: value,
      upper: value,
    });
  };
  // Without a schedule, the source can hold the offset in place of the rest.
  const bySource =
    [problem, ...(problem.scenarios ?? [])].every((own) => own.sourceSchedule === undefined) && pick([true, false]);
  const converted = (own, changes, per) => {
    const drawn = bySource ? (own.reaction * conductance * offset) / per : 0;
    return map(own, { ...changes, source: overTime((value) => value * (flux / per) + drawn) });
  };
  const stateBound = (bound) => {
    const limit = bound.relativeTo === undefined ? level : times(state);
    return map(bound, {
      lower: limit,
      upper: limit,
      from: times(time),
      until: times(time),
      penalty: times(cost / (state * time)),
    });
  };
  const constraint = (rule) => {
    const [unit, isFlux] = [
      10 ** between(-6, 6),
      (id) => problem.controls.find(({ vertex }) => vertex === id).kind === "flux",
    ];
    const terms = Object.entries(rule.terms).map(([id, factor]) => [id, (factor * unit) / (isFlux(id) ? flux : state)]);
    const shift = terms.reduce((sum, [id, factor]) => sum + (isFlux(id) ? 0 : factor * offset), 0);
    const limit = overTime((value) =>
      rule.total ? time * (value * unit + shift * (problem.horizon ?? 1)) : value * unit + shift,
    );
    return map(rule, { terms: () => Object.fromEntries(terms), lower: limit, upper: limit });
  };
  const changes = {
    graph: ({ edges }) => ({
      edges: edges.map((own) => converted(own, edge, length)),
      ...(!bySource && { rest: offset }),
    }),
    mesh: (mesh) => (mesh.maxStep ? { maxStep: mesh.maxStep * length } : mesh),
    controls: (controls) => controls.map(control),
    fixed: byId(level),
    lumped: byId((own) => converted(own, terms(1), 1)),
    sensors: (sensors) =>
      sensors.map((own) => map(own, { target: level, weight: times(cost / (state * state * time)) })),
    stateBounds: (bounds) => bounds.map(stateBound),
    constraints: (constraints) => constraints.map(constraint),
    sourceSchedule: times(1),
    targetSchedule: times(1),
    ...{ horizon: times(time), initial: level, fixedCost: times(cost) },
    scenarios: (scenarios) => scenarios.map((own) => map(own, changes)),
  };
  const back = (result) => {
    let paidForOffset = 0;
    const controls = result.controls.map(({ vertex, value, values = [value] }) => {
      const { kind, price = 0 } = problem.controls.find((own) => own.vertex === vertex);
      if (kind !== "flux" && offset !== 0) paidForOffset += (price * (problem.horizon ?? 1) * offset) / state;
      return { vertex, values: values.map((u) => (kind === "flux" ? u / flux : (u - offset) / state)) };
    });
    return { status: result.status, controls, objective: result.objective / cost - paidForOffset };
  };
  return { problem: map(rest, changes), back };
}
