import { gradient, simulate } from "netpde";
import { describe, expect, test } from "vitest";
import { expectNear, expectOrder, range } from "../support/numbers.js";
import { randomRouting, randomSupply } from "../support/random.js";

const tracking = { kind: "tracking", arcs: ["exit", "line0"], demand: [{ until: 8, value: 0.7 }] };
const OBJECTIVES = [
  { kind: "inventory" },
  { kind: "squaredInventory" },
  { kind: "throughput", arcs: ["exit"] },
  { kind: "throughput", arcs: ["exit"], weight: "harmonic" },
  tracking,
  { kind: "sum", terms: [{ kind: "inventory", factor: 0.1 }, { kind: "throughput", arcs: ["back"] }, tracking] },
];
const STEP = 1e-6;

describe.each([0, 0.3])("with the smoothing %f", (smoothing) => {
  test.each(range(24))("the gradient matches central differences, seed %i", async (seed) => {
    const problem = { ...randomSupply(seed, OBJECTIVES[seed % 6], 48), cells: seed < 12 ? 1 : 2 };
    const [routing, other] = [randomRouting(seed, problem), randomRouting(seed + 100, problem)];
    const slope = async (at) =>
      ((await gradient(...at(STEP), { smoothing })).objective -
        (await gradient(...at(-STEP), { smoothing })).objective) /
      (2 * STEP);
    const found = await gradient(problem, { routing }, { smoothing });
    if (smoothing === 0) expect(found.objective).toBe((await simulate(problem, { routing })).objective);

    const direction = routing.map(({ values }, r) => values.map((value, j) => other[r].values[j] - value));
    const rerouted = (by) =>
      routing.map(({ arc, values }, r) => ({ arc, values: values.map((value, j) => value + by * direction[r][j]) }));
    const slopes = found.routing.flatMap(({ values }) => values);
    expectNear(
      direction.flat().reduce((total, part, i) => total + part * slopes[i], 0),
      await slope((by) => [problem, { routing: rerouted(by) }]),
      1e-6,
    );

    const enlarged = (e, by) => ({
      ...problem,
      network: {
        arcs: problem.network.arcs.map((arc, i) => (i === e ? { ...arc, capacity: arc.capacity + by } : arc)),
      },
    });
    expectNear(
      found.capacity.map(({ value }) => value),
      await Promise.all(problem.network.arcs.map((_, e) => slope((by) => [enlarged(e, by), { routing }]))),
      1e-6,
    );
  });
});

test("the discrete adjoint converges to the continuous one (17)", async () => {
  // One arc below capacity, with L = v = ε = 1 and T = 3. In the time left s = T − t, (17c) gives Λ(a) = min(s, 1), and
  // (17e) reads P′ = 1 + Λ(a) − P. The inventory counts the flow in the arc, so its P is this one.
  const exact = (s) => (s < 1 ? s : 2 - Math.exp(1 - s));
  const errors = [8, 16, 32, 64].map(async (cells) => {
    const steps = 6 * cells;
    const network = { arcs: [{ id: "m", from: "in", to: "out", capacity: 2 }] };
    const problem = { kind: "supply", network, inflow: { in: 1 }, horizon: 3, steps, epsilon: 1, cells };
    const [{ values }] = (await gradient({ ...problem, objective: { kind: "inventory" } })).queuePrice;
    return Math.max(...values.slice(1).map((value, j) => Math.abs(value - exact(3 - (3 * (j + 1)) / steps))));
  });
  expectOrder(await Promise.all(errors), 1, 0.15);
});

test("the bottleneck is the machine most worth enlarging", async () => {
  const arcs = [3, 1, 2].map((capacity, id) => ({ id, from: id, to: id + 1, capacity }));
  const objective = { kind: "throughput", arcs: [2] };
  const { capacity } = await gradient({ kind: "supply", network: { arcs }, inflow: { 0: 2 }, horizon: 20, objective });
  expect(capacity.filter(({ value }) => value < -10).map(({ arc }) => arc)).toEqual([1]);
});
