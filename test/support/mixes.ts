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

/**
 * The same problem with each quantity in another unit, and the state on an offset. `back` turns a result's controls and
 * objective into those of the problem as it was.
 */
export function inRandomUnits(problem, seed) {
  const { between, pick } = dice(seed + 1e6);
  const [state, flux, length, cost] = [6, 9, 4, 12].map((decades) => 10 ** between(-decades, decades));
  const time = problem.kind === "parabolic" ? 10 ** between(-4, 7) : 1;
  // A schedule would multiply the offset, and a price on it would favour some sets.
  const isPaid = problem.choose !== undefined && problem.controls.some(({ kind, price }) => kind === "value" && price);
  const offset = problem.targetSchedule === undefined && !isPaid ? pick([0, 0, 1e3, -1e5]) * state : 0;
  const level = (value) => state * value + offset;
  const conductance = flux / state;
  const map = (entry, changes) =>
    Object.fromEntries(Object.entries(entry).map(([key, value]) => [key, changes[key] ? changes[key](value) : value]));
  const times = (factor) => (value) => value * factor;
  const byId = (change) => (record) => Object.fromEntries(Object.entries(record).map(([id, own]) => [id, change(own)]));
  const terms = (per) => ({
    storage: times((conductance * time) / per),
    reaction: times(conductance / per),
    source: times(flux / per),
  });
  const edge = {
    ...{ ...terms(length), length: times(length), diffusion: times(conductance * length) },
    ...{ target: level, weight: times(cost / (state * state * length * time)) },
  };
  const pieces = (list, change) => list.map(({ until, value }) => ({ until: until * time, value: change(value) }));
  const target = (given) => {
    if (typeof given === "number") return level(given);
    return typeof given[0] === "number" ? given.map(level) : pieces([...given, { until: 1e3, value: 0 }], level);
  };
  const { beta, lower, upper, ...rest } = problem;
  const control = (own) => {
    const [unit, value] = own.kind === "flux" ? [flux, times(flux)] : [state, level];
    const whole = { beta, nominal: 0, ...(lower !== undefined && { lower, upper }), ...own };
    return map(whole, {
      beta: times(cost / (unit * unit * time)),
      price: times(cost / (unit * time)),
      nominal: value,
      lower: value,
      upper: value,
    });
  };
  // Without a schedule, the source can hold the offset in place of the rest.
  const bySource = problem.sourceSchedule === undefined && pick([true, false]);
  const drawn = (own) => (bySource ? { ...own, source: own.source + own.reaction * offset } : own);
  const changed = map(rest, {
    graph: ({ edges }) => ({ edges: edges.map((own) => drawn(map(own, edge))), ...(!bySource && { rest: offset }) }),
    mesh: (mesh) => (mesh.maxStep ? { maxStep: mesh.maxStep * length } : mesh),
    controls: (controls) => controls.map(control),
    fixed: byId(level),
    lumped: byId((own) => drawn(map(own, terms(1)))),
    sensors: (sensors) => sensors.map((own) => map(own, { target, weight: times(cost / (state * state * time)) })),
    stateBounds: (bounds) => bounds.map((own) => map(own, { lower: level, upper: level, from: times(time) })),
    sourceSchedule: (list) => pieces(list, (value) => value),
    ...{ horizon: times(time), initial: level },
  });
  const back = (result) => {
    let paidForOffset = 0;
    const controls = result.controls.map(({ vertex, value, values = [value] }) => {
      const { kind, price = 0 } = problem.controls.find((own) => own.vertex === vertex);
      if (kind !== "flux") paidForOffset += (price * (problem.horizon ?? 1) * offset) / state;
      return { vertex, values: values.map((u) => (kind === "flux" ? u / flux : (u - offset) / state)) };
    });
    return { status: result.status, controls, objective: result.objective / cost - paidForOffset };
  };
  return { problem: changed, back };
}
