// Seeded problems. A failing seed is in the test's name.
import { seededRandom } from "../../ts/graph/builders.js";
import { range } from "./numbers.js";

export function dice(seed) {
  const next = seededRandom(seed);
  return {
    between: (low, high) => low + (high - low) * next(),
    below: (count) => Math.floor(count * next()),
    pick: (list) => list[Math.floor(list.length * next())],
  };
}

/** A connected graph with loops, parallel edges and linear data, which the reference can solve too. */
export function randomDiffusion(seed, kind = "elliptic") {
  const { between, below, pick } = dice(seed);
  const count = 4 + below(10);
  const field = (low, high) => pick([between(low, high), [between(low, high), between(low, high)]]);
  const edges = range(count + below(count)).map((e) => ({
    from: e < count - 1 ? e + 1 : below(count),
    to: below(Math.min(e + 1, count)),
    length: between(0.2, 3),
    diffusion: field(0.2, 3),
    reaction: pick([0, field(0, 2)]),
    source: field(-1, 1),
    target: field(-2, 2),
  }));
  const time = {
    horizon: between(0.5, 3),
    steps: 2 + below(7),
    targetSchedule: [
      { until: 0.6, value: 1 },
      { until: 2, value: -0.5 },
    ],
  };
  return {
    kind,
    graph: { edges },
    controls: [0, { vertex: 2, lower: -0.1 }, ...(count > 7 ? [5, 7] : [])],
    fixed: { 3: between(-1, 1) },
    ...pick([{}, { upper: 0.2 }, { lower: -0.3, upper: 0.3 }]),
    beta: 10 ** between(-5, 0),
    mesh: pick([{ intervals: 2 + below(8) }, { maxStep: between(0.1, 1) }]),
    ...(kind === "parabolic" && time),
  };
}

/** A congested network with parallel arcs, two sources and a cycle. */
export function randomSupply(seed, objective = { kind: "throughput", arcs: ["exit"], weight: "harmonic" }, steps = 24) {
  const { between, below } = dice(seed);
  const count = 3 + below(3);
  const arc = (id, from, to) => ({ id, from, to, capacity: between(0.3, 1.5), length: between(0.6, 2) });
  const arcs = [
    ...range(count - 1).map((v) => arc(`line${v}`, v, v + 1)),
    ...range(2 + below(3)).map((e) => arc(`extra${e}`, below(count - 1), 1 + below(count - 1))),
    arc("back", count - 1, 0),
    { ...arc("exit", count - 1, "out"), capacity: 3 },
  ];
  const inflow = { 0: [{ until: 5, value: between(1, 3) }], 1: between(0, 0.4) };
  return { kind: "supply", network: { arcs }, inflow, horizon: 12, steps, epsilon: between(0.5, 0.9), objective };
}

/** Shares strictly inside the simplex. */
export function randomRouting(seed, { network: { arcs }, steps }) {
  const { between } = dice(seed);
  const weights = arcs.map(() => range(steps).map(() => between(0.2, 1)));
  return arcs.flatMap(({ id, from }, e) => {
    const rivals = weights.filter((_, other) => arcs[other].from === from);
    const values = weights[e].map((weight, j) => weight / rivals.reduce((total, rival) => total + rival[j], 0));
    return rivals.length > 1 ? [{ arc: id, values }] : [];
  });
}

/** A small network with buffers, maintenance, switching and inventory, at flows of about 1. */
export function smallPlant(seed) {
  const { between, below, pick } = dice(seed);
  const [count, steps, dt] = [2 + below(2), 6 + below(8), pick([0.5, 1, 2])];
  const arc = (id, from, to) => ({
    ...{ id, from, to, capacity: between(0.3, 2.5), length: dt * pick([1, 1.5, 3]) },
    ...(below(3) === 0 && { buffer: dt * between(0.5, 6) }),
    ...(below(4) === 0 && { maintenance: { duration: dt * (1 + below(3)) } }),
    ...(below(4) === 0 && {
      switching: { minUp: dt * below(4), minDown: dt * below(3), runningCost: pick([0, 0.05, 0.3]) },
    }),
  });
  const arcs = [
    ...range(count).map((v) => arc(`line${v}`, v, v + 1)),
    ...range(1 + below(2)).map((e) => arc(`extra${e}`, below(count), below(count + 1))),
  ];
  const throughput = { kind: "throughput", arcs: [`line${count - 1}`], weight: pick(["uniform", "harmonic"]) };
  const terms = pick([[throughput], [{ kind: "inventory" }], [throughput, { kind: "inventory", factor: 0.05 }]]);
  const inflow = { 0: [{ until: dt * (2 + below(steps)), value: between(0.5, 2) }] };
  const time = { horizon: dt * steps, steps, epsilon: dt * pick([1, 2]) };
  return { kind: "supply", network: { arcs }, inflow, ...time, objective: { kind: "sum", terms } };
}

/** The same supply problem with all amounts times `parts`, and all times times `time`. Its objective grows by `parts`. */
export function inOtherUnits(problem, parts, time = 1) {
  const rate = (schedule) =>
    typeof schedule === "number"
      ? (schedule * parts) / time
      : schedule.map(({ until, value }) => ({ until: until * time, value: rate(value) }));
  const arcs = problem.network.arcs.map(({ capacity, length = 1, buffer, maintenance, switching, ...arc }) => ({
    ...{ ...arc, capacity: rate(capacity), length: length * time },
    ...(buffer !== undefined && { buffer: buffer * parts }),
    ...(maintenance && { maintenance: { duration: maintenance.duration * time } }),
    ...(switching && {
      switching: {
        minUp: switching.minUp * time,
        minDown: switching.minDown * time,
        runningCost: rate(switching.runningCost),
      },
    }),
  }));
  const term = ({ factor = 1, ...own }) => ({
    ...own,
    factor: own.kind === "inventory" ? factor / time : own.weight === "harmonic" ? factor * time : factor,
  });
  return {
    ...problem,
    network: { arcs },
    inflow: Object.fromEntries(Object.entries(problem.inflow).map(([vertex, schedule]) => [vertex, rate(schedule)])),
    horizon: problem.horizon * time,
    epsilon: problem.epsilon && problem.epsilon * time,
    objective: { kind: "sum", terms: (problem.objective.terms ?? [problem.objective]).map(term) },
  };
}
