// The promise of the default mesh, against reference/limit.py. RUNS=2400 gives the whole search.
import { gradient, prepare, simulate, solve } from "netpde";
import { describe, expect, test } from "vitest";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { dice } from "../support/random.js";
import { askReference } from "../support/reference.js";
import { errorsOf, wildDescription, wildProblem } from "../support/wild.js";

const PROMISE = 1e-3;
const runs = Number(process.env.RUNS ?? 150);
const worst = (result, expected) => Math.max(...Object.values(errorsOf(result, expected)));

test(`${runs} problems in wild units keep the promise, and few warn`, { timeout: 4000 * runs }, async () => {
  const limits = await askReference("limit(p)", range(runs).map(wildDescription));
  const [warned, broken] = [[], []];
  for (const seed of range(runs)) {
    const result = await solve(wildProblem(wildDescription(seed)));
    if (result.warnings.length > 0) warned.push(seed);
    else if (result.status !== "optimal") broken.push(seed);
    else if (worst(result, limits[seed]) > PROMISE) {
      // A value that is small by cancellation asks more of the reference too.
      const [finer] = await askReference("limit(p, 4)", [wildDescription(seed)]);
      if (worst(result, finer) > PROMISE) broken.push(seed);
    }
  }
  console.log(`${warned.length} of ${runs} warned: ${warned.join(", ")}`);
  expect(broken).toEqual([]);
  expect(warned.length).toBeLessThan(0.02 * runs);
});

/** The same problem with lengths, times and states in other units, and with `offset` added to the state. */
function converted(description, { metre = 1, second = 1, kelvin = 1, offset = 0 }) {
  const scaled = ({ base, parts }, factor, added = 0) => ({
    base: base * factor + added,
    parts: parts.map((part) => ({
      ...part,
      height: part.height * factor,
      speed: part.speed / second,
      samples: part.samples?.map((sample) => sample * factor),
    })),
  });
  const edges = description.edges.map((edge) => ({
    ...edge,
    length: edge.length * metre,
    diffusion: scaled(edge.diffusion, metre ** 2 / second),
    reaction: scaled(edge.reaction, 1 / second),
    source: scaled(edge.source, kelvin / second),
    target: scaled(edge.target, kelvin, offset),
    initial: scaled(edge.initial, kelvin, offset),
  }));
  const state = (value) => value * kelvin + offset;
  const { beta, fixed, lower, upper, horizon } = description;
  return wildProblem({
    ...description,
    edges,
    beta: beta * metre,
    fixed: Object.fromEntries(Object.entries(fixed).map(([vertex, value]) => [vertex, state(value)])),
    ...(lower !== undefined && { lower: state(lower), upper: state(upper) }),
    ...(horizon && { horizon: horizon * second }),
  });
}

const fluxesOf = (result) => result.controls.map(({ flux }) => flux);
const convert = (values, change) => values.flat().map(change);

describe.each([undefined, { intervals: 12 }])("on the mesh %j", (mesh) => {
  test.each(range(60))("other units change no answer, seed %i", async (seed) => {
    const [description, { between }] = [{ ...wildDescription(seed), mesh }, dice(seed)];
    const [metre, second, kelvin] = range(3).map(() => 10 ** between(-6, 6));
    const [plain, other] = await Promise.all(
      [{}, { metre, second, kelvin }].map((units) => solve(converted(description, units))),
    );
    expect([other.status, other.warnings]).toEqual([plain.status, plain.warnings]);
    expectNear(
      convert(valuesOf(other), (u) => u / kelvin),
      valuesOf(plain),
      1e-5,
    );
    expectNear(
      convert(fluxesOf(other), (flux) => (flux * second) / (kelvin * metre)),
      fluxesOf(plain),
      1e-4,
    );
    expectNear(other.objective / (kelvin ** 2 * metre * (description.horizon ? second : 1)), plain.objective, 1e-4);
  });

  // Without a reaction or a cost of control, the equation allows any constant.
  test.each(range(60))("a constant added to the state changes no answer, seed %i", async (seed) => {
    const wild = wildDescription(seed);
    const edges = wild.edges.map((edge) => ({ ...edge, reaction: { base: 0, parts: [] } }));
    const description = { ...wild, edges, beta: 1e-200, mesh };
    const plain = await solve(converted(description, {}));
    const largest = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    const [signal, offset] = [largest(plain.state), 1e7 * largest(plain.state)];
    const moved = await solve(converted(description, { offset }));
    expect(moved.status).toBe(plain.status);
    const expected = valuesOf(plain).flat();
    expect(largest(convert(valuesOf(moved), (u, i) => u - offset - expected[i]))).toBeLessThan(1e-4 * signal);
  });
});

const rod = { kind: "elliptic", graph: { edges: [{ from: 0, to: 1, length: 1000 }] }, controls: [0], beta: 1 };

test.each([1, 1e-2, 1e-4, 1e-6])("a formula's bump of width %f is found", async (width) => {
  // A point source of strength 1 at 305 sends 0.695 of it to the nearer end.
  for (const source of [
    `exp(-((x - 305)/${width})^2)/sqrt(pi)`,
    `max(0, 1 - abs(x - 305)/${width})`,
    `abs(x - 305) < ${width}/2`,
  ]) {
    const result = await simulate({ ...rod, source: `(${source})/${width}`, fixed: { 1: 0 } }, [0]);
    expect(result.warnings).toEqual([]);
    expectNear(result.controls[0].flux, -0.695, PROMISE);
  }
});

test("controls on an offset keep their differences, though the state falls to 0 elsewhere", async () => {
  const heat = (offset) => {
    const edges = [
      { from: 0, to: 1, target: [offset, offset + 0.01] },
      { from: 1, to: 2, target: offset },
    ];
    const graph = {
      edges: [...edges, { from: 2, to: 3, diffusion: 1e-30, length: 1e-12, target: [offset, 0], initial: [offset, 0] }],
    };
    const time = { horizon: 1, steps: 10, initial: offset, mesh: { intervals: 16 } };
    return solve({ kind: "parabolic", graph, controls: [0, 2], fixed: { 3: 0 }, beta: 1e-30, ...time });
  };
  expectNear(
    convert(valuesOf(await heat(1e5)), (u) => u - 1e5),
    valuesOf(await heat(0)),
    PROMISE,
  );
});

test.each(["sin(2*pi*64*x/L)^2", (edge, x) => Math.sin((2 * Math.PI * 4096 * x) / edge.length) ** 2])(
  "a wave that is 0 at evenly spaced nodes is found: %s",
  async (source) => expectNear((await simulate({ ...rod, source }, [0])).controls[0].flux, -500, PROMISE),
);

test("a pulse that moves is followed at every step", async () => {
  // Nothing reacts, so what the source adds in all is what the rod then holds.
  const heat = { ...rod, kind: "parabolic", horizon: 5, steps: 5, controls: [], source: "abs(x - 150*t) < 0.01" };
  const { x, values } = (await simulate(heat)).stateAlong(0);
  expectNear(
    values.slice(1).reduce((sum, y, i) => sum + ((y + values[i]) / 2) * (x[i + 1] - x[i]), 0),
    0.1,
    1e-5,
  );
});

test("data that are noise give a warning", async () => {
  const { between } = dice(1);
  expect((await solve({ ...rod, target: () => between(0, 1) })).warnings).toEqual([
    expect.stringMatching(/mesh cannot follow/),
  ]);
});

describe("on a graded mesh", () => {
  // y = u·exp(−x), and the adjoint state solves −p″ + p = y − 1 with p(0) = 0.
  let calls = 0;
  const layered = { ...rod, reaction: 1, target: () => Math.sign(++calls), beta: 0.5 };
  const [state, adjoint] = [(x) => Math.exp(-x), (x) => (1 + x / 2) * Math.exp(-x) - 1];

  test.each(["auto", "minres", "gmres"])("%s finds the closed form", async (method) => {
    const result = await solve({ ...layered, solver: { method } });
    expect(result).toMatchObject({ status: "optimal", warnings: [] });
    const [{ x, values }, before] = [result.stateAlong(0), calls];
    expect(x.length).toBeLessThan(400);
    expectNear(values, x.map(state), PROMISE);
    expectNear(result.adjointAlong(0).values, x.map(adjoint), PROMISE);
    expectNear(
      [result.stateAt({ edge: 0, x: 0.77 }), result.adjointAt({ edge: 0, x: 0.77 })],
      [state(0.77), adjoint(0.77)],
      PROMISE,
    );
    expect(calls).toBe(before);
  });

  test("a prepared problem gives what solve does, as its data change the mesh", async () => {
    const prepared = await prepare(layered);
    for (const changes of [{}, { target: "x < 3" }, { beta: 2 }, { source: 1 }, { solver: { method: "minres" } }, {}]) {
      const [ours, fresh] = [await prepared.solve(changes), await solve({ ...layered, ...changes })];
      expectNear(ours.state, fresh.state, 1e-9);
      expect(ours.stateAlong(0).x).toEqual(fresh.stateAlong(0).x);
    }
    expectNear(prepared.gradient([3]).gradient, (await gradient(layered, [3])).gradient, 1e-12);
    expectNear(prepared.gradient([3]).gradient, [2], PROMISE);
    prepared.dispose();
  });
});
