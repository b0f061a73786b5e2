import { simulate, solve } from "netpde";
import { beforeAll, describe, expect, test } from "vitest";
import { expectedOf, inProcess, loadCase } from "../support/files.js";
import { expectNear, range, sum } from "../support/numbers.js";
import { dice, randomSupply } from "../support/random.js";
import { optimumOfLpFile, solveByReference } from "../support/reference.js";

const by = (method, problem, solver) => solve({ ...problem, solver: { method, ...solver } });
const seeds = range(8);

describe.each([
  ["throughput", (seed) => randomSupply(seed, undefined, 48), "lp"],
  ["throughput with very short steps", (seed) => randomSupply(seed, undefined, 240), "lp"],
  ["inventory", (seed) => ({ ...randomSupply(seed, { kind: "inventory" }, 12), horizon: 6 }), "mip"],
])("%s on random networks", (_, make, peer) => {
  let expected;
  beforeAll(async () => {
    expected = await solveByReference(seeds.map(make), peer);
  });

  test.each(seeds)("reaches the reference's optimum, seed %i", async (seed) => {
    const optimum = expected[seed].objective;
    for (const [method, tolerance] of Object.entries({ mip: 1e-5, adjoint: 5e-4, auto: 5e-4, steepest: 0.1 })) {
      const result = await by(method, make(seed));
      expectNear(result.objective, optimum, result.status === "optimal" ? 1e-5 : tolerance);
      expectNear((await simulate(make(seed), result)).objective, result.objective, 1e-12);
      if (method !== "steepest") expect(result.bound).toBeLessThanOrEqual(optimum + 1e-6 * Math.abs(optimum));
      if (method === "mip") expect(result.status).toBe("optimal");
    }
  });
});

test.each(range(4))("descent stays within 5e-4 on the factory with other capacities, seed %i", async (seed) => {
  const [factory, { between }] = [loadCase("factory"), dice(seed)];
  const arcs = factory.network.arcs.map((arc) => ({ ...arc, capacity: arc.capacity * between(0.6, 1.4) }));
  const problem = { ...factory, network: { arcs } };
  const [{ objective }] = await solveByReference([problem], "lp");
  expectNear((await by("adjoint", problem)).objective, objective, 5e-4);
});

test.each([
  [5, 0.002],
  [4, 0.05],
])("descent keeps buffers of %f all over the factory, at a loss below %f", async (buffer, loss) => {
  const factory = loadCase("factory");
  const arcs = factory.network.arcs.map((arc) => (arc.from === "in" ? arc : { ...arc, buffer }));
  const result = await by("adjoint", { ...factory, network: { arcs } });
  expect(result.status).toBe("local");
  expect(Math.max(...result.arcs.slice(4).flatMap(({ queue }) => [...queue]))).toBeLessThanOrEqual(buffer + 1e-7);
  expectNear(result.objective, expectedOf("factory").objective, loss);
});

test("steepest descent sends all parts round the long arcs, as in the paper", async () => {
  const result = await by("steepest", loadCase("seven-arcs"));
  expectNear(result.objective, expectedOf("seven-arcs").objective, 1e-5);
  for (const { arc, outflow } of result.arcs) if (["3", "6"].includes(arc)) expect(sum(outflow)).toBeLessThan(1e-4);
});

const twoLines = (first = {}, second = {}, rest = {}) => ({
  kind: "supply",
  network: {
    arcs: [
      { id: "a", from: "in", to: "outA", capacity: 1, ...first },
      { id: "b", from: "in", to: "outB", capacity: 1, ...second },
    ],
  },
  inflow: { in: 1 },
  horizon: 10,
  steps: 10,
  epsilon: 1,
  objective: { kind: "throughput", arcs: ["a", "b"] },
  ...rest,
});

test("tracking splits the flow as the demand asks", async () => {
  const result = await solve(twoLines({}, {}, { objective: { kind: "tracking", arcs: ["a"], demand: 0.3 } }));
  expect(result.method).toBe("adjoint");
  expectNear(result.routing[0].values.slice(0, 9), Array(9).fill(0.3), 1e-3);
  // Nothing can arrive in the first step.
  expectNear(result.objective, 0.3 ** 2 / 2, 1e-5);
});

test.each(["adjoint", "mip"])("%s puts maintenance where no parts come", async (method) => {
  const inflow = { in: [2, 0, 2].map((value, i) => ({ until: [2, 5, 10][i], value })) };
  const objective = { kind: "throughput", arcs: ["a", "b"], weight: "harmonic" };
  const result = await by(method, twoLines({ maintenance: { duration: 3 } }, {}, { inflow, objective }));
  expect(result.maintenance).toEqual([{ arc: "a", start: 4 }]);
  expectNear(result.objective, -sum([2, 3, 4, 8, 9, 10].map((j) => 2 / (j + 1))), method === "mip" ? 1e-5 : 5e-4);
});

test.each(["auto", "adjoint", "mip"])("%s says when no plan keeps the buffers", async (method) => {
  const result = await by(method, twoLines({ buffer: 2 }, { buffer: 2 }, { inflow: { in: 3 } }));
  expect(result.feasible).toBe(false);
  expect(method === "adjoint" ? ["infeasible", "stopped"] : ["infeasible"]).toContain(result.status);
});

describe("decisions that only the mixed-integer model makes", () => {
  const pulses = { in: [1, 0, 1].map((value, i) => ({ until: [0, 3, 4][i], value })) };
  const alone = (switching) => ({
    ...twoLines({}, {}, { inflow: pulses, objective: { kind: "throughput", arcs: ["a"] } }),
    network: { arcs: [{ id: "a", from: "in", to: "out", capacity: 1, switching }] },
  });

  // Two parts wait, and each earns 1. A run that the horizon cuts short needs the steps 8 and 9 for them.
  test.each([
    [{ runningCost: 0.1 }, -1.8],
    [{ runningCost: 0.1, minUp: 5 }, -1.8],
    [{ runningCost: 1.5 }, 0],
  ])("the switching %j has the optimum %f", async (switching, optimum) => {
    const result = await solve(alone(switching));
    expect(result).toMatchObject({ status: "optimal", method: "mip" });
    expectNear(result.objective, optimum, 1e-6);
  });

  test.each([
    [1, 1],
    [3, 1],
    [1, 4],
    [2, 3],
  ])("minUp %i and minDown %i give the best of all allowed switchings", async (minUp, minDown) => {
    const objective = { kind: "throughput", arcs: ["a"], weight: "harmonic" };
    const problem = { ...alone({ minUp, minDown, runningCost: 0.01 }), objective };
    const allowed = (on) =>
      [...`${on.map(Number).join("").replace(/^0+/, "")}`.matchAll(/1+(?=0)|0+(?=1)/g)].every(
        ([run]) => run.length >= (run[0] === "1" ? minUp : minDown),
      );
    const all = range(1024).map((bits) => range(10).map((j) => ((bits >> j) & 1) === 1));
    const values = all.filter(allowed).map((on) => simulate(problem, { switching: [{ arc: "a", on }] }));
    const best = Math.min(...(await Promise.all(values)).map((plan) => plan.objective));
    const result = await solve(problem);
    expect(allowed(result.switching[0].on)).toBe(true);
    expectNear(result.objective, best, 1e-6);
    expectNear(await optimumOfLpFile(problem), best, 1e-6);
  });

  test("a free inflow fills both lines from the start, up to its total", async () => {
    const objective = { kind: "throughput", arcs: ["a", "b"], weight: "harmonic" };
    const problem = twoLines({ buffer: 1 }, { buffer: 1 }, { inflow: { in: { upper: 5, total: 5 } }, objective });
    const result = await solve(problem);
    expect(result.status).toBe("optimal");
    expectNear(result.inflow[0].values, [2, 2, 1, 0, 0, 0, 0, 0, 0, 0], 1e-4);
    expectNear(result.objective, -(2 / 3 + 2 / 4 + 1 / 5), 1e-5);
    expectNear((await simulate(problem, result)).objective, result.objective, 1e-12);
  });
});

test.each(["seven-arcs-congested", "seven-arcs-buffers", "seven-arcs-maintenance"])(
  "HiGHS finds the optimum of %s in the LP file",
  async (name) => expectNear(await optimumOfLpFile(loadCase(name)), expectedOf(name).objective, 1e-5),
);

test("a wide gap is honoured", async () => {
  const { status, objective, bound } = await by("mip", loadCase("factory"), { tolerance: 0.05 });
  expect(status).toBe("optimal");
  expect(bound).toBeLessThanOrEqual(expectedOf("factory").objective);
  expect(objective - bound).toBeLessThanOrEqual(0.05 * Math.abs(objective));
});

test("a back end that traps leaves the best plan as stopped", async () => {
  const result = await inProcess(`
    import { init, solve } from "netpde";
    import { readProblem } from "netpde/node";
    await init({ maxMemory: 8e6 });
    const { status, objective, bound } = await solve({ ...(await readProblem("test/cases/factory.json")), solver: { method: "mip" } });
    console.log(JSON.stringify({ status, objective, bound }));`);
  expect(result.status).toBe("stopped");
  expectNear(result.objective, expectedOf("factory").objective, 0.01);
  expect(result.bound).toBeLessThanOrEqual(expectedOf("factory").objective);
});
