// Scenarios on problems whose answers are known, and through each way in.
import Ajv from "ajv";
import { gradient, prepare, simulate, solve, summarise } from "netpde";
import { createPool } from "netpde/batch";
import { parseProblem, parseResult, toCsv, toEpanet } from "netpde/formats";
import { readProblem } from "netpde/node";
import { report } from "netpde/plot";
import { expect, test } from "vitest";
import { readJson } from "../support/files.js";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { byEpanet, distance } from "../support/water.js";
import { steadyWell, well } from "../support/well.js";

/** The edge's resistance is 1 or 2. */
const soils = [
  { name: "sand", probability: 0.75 },
  { name: "silt", probability: 0.25, diffusion: 0.5 },
];
const tracking = { ...steadyWell, beta: 0, sensors: [{ vertex: "well", target: 1 }], scenarios: soils };
const draining = {
  ...steadyWell,
  beta: 0,
  price: -1,
  upper: 0,
  stateBounds: [{ vertices: ["well"], upper: -2 }],
  scenarios: soils,
};

test("tracking costs count by probability, and each scenario has its own state and cost", async () => {
  const result = await solve(tracking);
  const [u, costs] = [5 / 7, [2 / 49, 9 / 98]];
  expectNear([...valuesOf(result), result.objective], [u, 0.75 * costs[0] + 0.25 * costs[1]], 1e-10);
  expectNear(
    result.scenarios.flatMap((own) => [own.stateAt("well"), own.objective]),
    [u, costs[0], 2 * u, costs[1]],
    1e-10,
  );
  expect(result.stateAt("well")).toBe(result.scenarios[0].stateAt("well"));
  expectNear(result.scenarios[1].stateAt({ edge: 0, x: 0.5 }), u, 1e-10);
  expectNear((await gradient(tracking, [0])).gradient, [-1.25], 1e-12);
});

test("a state bound holds in each, also at the probability 0, and the result says which binds", async () => {
  const scenarios = [{ probability: 1, diffusion: 0.5 }, { probability: 0 }];
  const result = await solve({ ...draining, scenarios });
  expectNear(valuesOf(result), [-2], 1e-9);
  expect(result.binding).toEqual([
    { index: 0, vertex: "well", side: "upper", limit: -2, scenario: 1, cost: expect.closeTo(1, 8) },
  ]);
  expect(result.scenarios.map(({ binds }) => binds)).toEqual([false, true]);
});

test("penalties count by probability, and misses name their scenario", async () => {
  // Down to −1 a unit saves 0.75 + 0.25 × 2, and from there 0.75.
  const result = await solve({ ...draining, stateBounds: [{ vertices: ["well"], upper: -2, penalty: 1 }] });
  expectNear([...valuesOf(result), result.cost.penalty], [-1, 0.75], 1e-7);
  expect(result.misses).toMatchObject([{ scenario: 0, by: expect.closeTo(1, 7) }]);
  expect(result.scenarios.map(({ misses }) => misses?.length)).toEqual([1, undefined]);
});

test("a conflict may lie between two scenarios", async () => {
  const { status, conflict, warnings } = await solve({
    ...draining,
    stateBounds: [{ vertices: ["well"], lower: -3, upper: -2 }],
  });
  expect([status, conflict.stateBounds.map(({ side, scenario }) => [side, scenario])]).toEqual([
    "infeasible",
    [
      ["upper", 0],
      ["lower", 1],
    ],
  ]);
  expect(warnings[0]).toContain("of scenarios[1]");
});

test("each scenario has its own functions and its own default mesh", async () => {
  const rod = { kind: "elliptic", graph: steadyWell.graph, controls: ["river", "well"], beta: 0 };
  const scenarios = [{ target: (_, x) => x }, { target: 3 }, { target: (_, x) => Math.sin(40 * Math.PI * x) ** 2 }];
  const result = await solve({ ...rod, scenarios });
  // The state is the line nearest to the mean of the targets.
  expectNear(valuesOf(result), [3.5 / 3, 4.5 / 3], 1e-3);
  expect(result.scenarios[1].nodes).toBe(2);
  expect(result.scenarios[2].nodes).toBeGreaterThan(100);
});

test("a rule for the controls finds the same vertices in a graph that lists them in another order", async () => {
  const edges = [
    { from: "a", to: "hub" },
    { from: "b", to: "hub", target: 1 },
  ];
  const star = { kind: "elliptic", graph: { edges }, controls: [{ all: "leaves" }], beta: 0.1 };
  expectNear(
    valuesOf(await solve({ ...star, scenarios: [{}, { graph: { edges: edges.toReversed() } }] })),
    valuesOf(await solve(star)),
    1e-10,
  );
});

test("a prepared problem changes the keys that a scenario does not give", async () => {
  const prepared = await prepare({ ...tracking, scenarios: [{}, { fixed: { river: 0.5 } }] });
  expectNear(valuesOf(await prepared.solve()), [0.75], 1e-10);
  expectNear(valuesOf(await prepared.solve({ fixed: { river: -1 } })), [1.25], 1e-10);
  expectNear(valuesOf(await prepared.solve({ sensors: [{ vertex: "well", target: 2 }] })), [1.75], 1e-10);
  expectNear(
    prepared.simulate([1]).scenarios.map((own) => own.stateAt("well")),
    [1, 1.5],
    1e-12,
  );
  await expect(prepared.solve({ scenarios: soils })).rejects.toMatchObject({ path: "scenarios" });
  prepared.dispose();
});

test("results with scenarios come back from a pool, and are saved, summed up and drawn", async () => {
  const [problem, pool] = [
    { ...well, ...draining, kind: "parabolic", mesh: { intervals: 3 } },
    createPool({ workers: 1 }),
  ];
  const [direct, pooled, { scenarios }] = [
    await solve(problem),
    await pool.solve(problem),
    await pool.solve(problem, { select: ["scenarios"] }),
  ];
  await pool.close();
  const saved = parseResult(JSON.stringify(direct), { kind: "parabolic" });
  expect([JSON.parse(JSON.stringify(pooled)), scenarios]).toEqual([saved, saved.scenarios]);
  expect(pooled.scenarios[1].state).toEqual(direct.scenarios[1].state);
  expect(saved.scenarios[1]).toMatchObject({
    name: "silt",
    probability: 0.25,
    binds: false,
    vertices: [{}, { state: range(4).map(() => expect.closeTo(-4, 7)) }],
  });
  const lines = toCsv(direct).trim().split(/\r?\n/);
  expect([lines.length, lines[0].split(",")[0], lines.at(-1).split(",")[0]]).toEqual([17, "scenario", "silt"]);
  expect(summarise(direct).tables.flat()).toContainEqual(["0 sand", "0.75", "16", "0", "yes"]);
  expect(report(direct)).toContain("silt");
  expect(new Ajv({ strict: false }).validate(readJson("dist/schema.json"), problem)).toBe(true);
});

test("a scenario may name its own files", async () => {
  const files = { "silt.csv": "from,to,diffusion\nriver,well,0.5\n", "stage.csv": "stage\n1\n2\n3\n4\n" };
  const scenarios = [{}, { graph: { file: "silt.csv" }, fixed: { river: { file: "stage.csv" } } }];
  const { problem } = await parseProblem(JSON.stringify({ ...well, scenarios }), {
    kind: "parabolic",
    open: (name) => files[name],
  });
  expectNear(
    (await simulate(problem, [1])).scenarios.map((own) => own.stateAt("well", 2)),
    [1, 5],
    1e-12,
  );
});

test("doses for several demands keep the limits in each, as EPANET runs it", async () => {
  const problem = await readProblem("examples/demands.json", { kind: "transport" });
  const [result, usual] = [await solve(problem), await solve({ ...problem, scenarios: undefined })];
  expect([result.status, result.misses]).toEqual(["optimal", undefined]);
  expect((await simulate(problem, usual.controls)).misses.length).toBeGreaterThan(0);
  for (const [s, { demandFactor }] of problem.scenarios.entries()) {
    const own = { ...problem, demandFactor };
    expect(distance(result.scenarios[s], await byEpanet(await toEpanet(own, result), own)).gap).toBeLessThan(0.003);
  }
});

test.each([
  [
    [
      {
        graph: {
          edges: [
            { from: "river", to: "well" },
            { from: "well", to: "pit" },
          ],
        },
      },
    ],
    "scenarios[0].graph",
    'has the vertex "pit"',
  ],
  [[{}, { fixed: { sea: 1 } }], 'scenarios[1].fixed["sea"]', "unknown vertex"],
  [[{}, { diffusion: -1 }], "scenarios[1].diffusion", "above 0"],
  [[{}, { fixed: {} }], "graph", "This is in scenarios[1]"],
  [[{ probability: 0.5 }, { probability: 0.4 }], "scenarios", "sum to 0.9"],
  [[{ probability: 1 }, {}], "scenarios[1].probability", "is missing"],
  [[{ controls: [] }], "scenarios[0].controls", "unknown key"],
  [[], "scenarios", "at least one"],
  [range(1001).map(() => ({})), "scenarios", "past the limit"],
])("mistake %# is named", async (scenarios, path, words) => {
  await expect(solve({ ...tracking, scenarios })).rejects.toMatchObject({
    path,
    message: expect.stringContaining(words),
  });
});
