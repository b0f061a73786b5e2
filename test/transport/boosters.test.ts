// Paced and set-point boosters under the operating rules, against closed forms, searches over a grid and EPANET.
import { gradient, prepare, simulate, solve } from "netpde";
import { solveBatch } from "netpde/batch";
import { toEpanet } from "netpde/formats";
import { plotControls, plotVertices } from "netpde/plot";
import { expect, test } from "vitest";
import { randomMain } from "../support/mains.js";
import { expectNear, range, sum } from "../support/numbers.js";
import { TOWN, adding, asWritten, chlorine, distance } from "../support/water.js";

/** Water of 0.5 passes a, b and tap, and loses half of its substance between them. */
const line = (flow = 2) => ({
  edges: [
    ["in", "a", 0],
    ["a", "b", flow],
    ["b", "tap", flow],
  ].map(([from, to, volume]) => ({ from, to, volume, flow })),
  vertices: [{ id: "tap", demand: flow }],
});
const LINE = {
  ...{ kind: "transport", graph: line(), horizon: 6, steps: 6, hold: 6, reaction: Math.LN2, fixed: { in: 0.5 } },
  ...{ lower: 0, price: 1, beta: 0, stateBounds: [{ vertices: ["tap"], lower: 1, from: 4 }] },
};
const at = (kind, ...vertices) => vertices.map((vertex) => ({ vertex, kind }));

test.each([
  ["paced", "optimal", 3.5],
  ["setpoint", "local", 4],
])("a %s booster pays for its grams, by probability over scenarios", async (kind, status, value) => {
  const scenarios = [{ probability: 0.75 }, { probability: 0.25, graph: line(6) }];
  const result = await solve({ ...LINE, controls: at(kind, "a"), scenarios });
  expect(result.status).toBe(status);
  expectNear([result.controls[0].values[0], result.controls[0].flux[0], result.objective], [value, 7, 63], 1e-7);
  expectNear(
    result.scenarios.map(({ objective }) => objective),
    [42, 126],
    1e-7,
  );
  expectNear(sum(result.binding.map(({ cost }) => cost)), 72, 1e-6);
  expectNear(sum((await gradient({ ...LINE, controls: at(kind, "a") }, [5])).gradient[0]), 12, 1e-12);
  expect(plotControls(result)).toMatch(kind === "paced" ? "dose (mg/L)" : "set-point (mg/L)");
});

test("set-points follow tariffs, ramps, totals and soft bounds", async () => {
  const problem = { ...LINE, controls: at("setpoint", "b"), hold: 1, fixed: { in: 0 } };
  const values = async (keys) => (await solve({ ...problem, ...keys })).controls[0].values;
  expectNear(await values({}), [0, 0, 2, 2, 2, 0], 1e-7);
  expectNear(await values({ ramp: 1.5 }), [0, 0.5, 2, 2, 2, 0.5], 1e-7);
  const stateBounds = [{ ...LINE.stateBounds[0], penalty: 10 }];
  expectNear(await values({ stateBounds, price: [1, 1, 1, 3, 2, 1] }), [0, 0, 2, 0, 2, 0], 1e-6);
  const constraints = [{ terms: { b: 1 }, upper: 3, total: true }];
  expectNear(await values({ stateBounds, price: [1, 1, 1, 3, 2, 1], constraints }), [0, 0, 2, 0, 1, 0], 1e-6);
  expect((await solve({ ...problem, upper: 1, constraints: [{ terms: { b: 1 }, lower: 2 }] })).status).toBe(
    "infeasible",
  );
});

test.each(["paced", "setpoint"])("choose and fixedCost place a %s booster", async (kind) => {
  const problem = { ...LINE, controls: at(kind, "in", "a", "b"), upper: 9 };
  for (const keys of [{ choose: 1 }, { fixedCost: 5 }]) {
    const { status, controls, cost } = await solve({ ...problem, ...keys });
    expect([status, controls.map(({ vertex }) => vertex)]).toEqual([kind === "paced" ? "optimal" : "local", ["b"]]);
    expectNear(cost.control, kind === "paced" ? 21 : 21.5, 1e-7);
  }
});

test("set-points that cannot serve are infeasible with a proof, and stopped without one", async () => {
  const problem = { ...LINE, controls: at("setpoint", "a") };
  const low = await solve({ ...problem, upper: 3 });
  expect([low.status, low.controls[0].values[0], low.conflict.controls[0].side]).toEqual(["infeasible", 3, "upper"]);
  // Only its hold stands in the way, which the proof leaves out.
  const held = await solve({ ...problem, stateBounds: [...LINE.stateBounds, { vertices: ["a"], upper: 1, from: 6 }] });
  expect([held.status, held.warnings.join()]).toEqual([
    "stopped",
    expect.stringMatching(/cannot prove that no plan exists/),
  ]);
});

test("two constant set-points are as good as the best on a grid, in any units", async () => {
  let compared = 0;
  for (const seed of range(30)) {
    const { problem: main, level } = randomMain(seed, 24);
    const controls = main.controls.map((control) => ({ ...control, kind: "setpoint" }));
    const prepared = await prepare({
      ...main,
      controls,
      hold: 24,
      stateBounds: [{ ...main.stateBounds[0], upper: 60 * level }],
    });
    const grid = range(25).map((i) => level * 1.18 ** i);
    const tried = grid.flatMap((first) => [0, ...grid].map((second) => prepared.simulate([first, second])));
    const best = Math.min(...tried.filter(({ misses }) => !misses).map(({ objective }) => objective));
    const result = await prepared.solve();
    const replayed = prepared.simulate(result.controls);
    prepared.dispose();
    if (best === Infinity) continue;
    compared++;
    expect([seed, result.status, replayed.misses, result.objective <= 1.001 * best]).toEqual([
      seed,
      "local",
      undefined,
      true,
    ]);
    expectNear(replayed.objective, result.objective, 1e-9);
  }
  expect(compared).toBeGreaterThan(15);
});

test.each([
  ["paced boosters", TOWN, at("paced", "Outlet", "Bridge"), "optimal"],
  ["set-points", TOWN, at("setpoint", "Outlet", "Bridge"), "local"],
  [
    "a set-point at the reservoir and a paced tank",
    TOWN,
    [...at("setpoint", "Works"), ...at("paced", "Hill")],
    "local",
  ],
  ["a mass flow at the reservoir", TOWN, ["Works", "Bridge"], "optimal"],
  [
    "a given set-point upstream",
    adding(TOWN, "[SOURCES]\nOutlet SETPOINT 1.2"),
    at("paced", "Market", "Farm"),
    "optimal",
  ],
  ["a given set-point downstream", adding(TOWN, "[SOURCES]\nFarm SETPOINT 0.3"), at("paced", "Outlet"), "local"],
])("EPANET bears out a plan with %s", async (_, inp, controls, status) => {
  const problem = { ...chlorine, graph: { inp }, controls };
  const result = await solve(problem);
  const { gap, level } = distance(result, await asWritten(await toEpanet(problem, result)));
  expect([result.status, level > 0.2, gap < 0.004]).toEqual([status, true, true]);
});

test("a prepared problem and a batch follow a change of kind and of data", async () => {
  const problem = { ...LINE, controls: at("setpoint", "a"), substance: "heat" };
  const variations = [{}, { fixed: { in: 2 } }, { controls: at("paced", "a") }, { fixed: { in: 5 } }];
  const [prepared, expected] = [await prepare(problem), [42, 24, 42, 0]];
  for (const [i, changes] of variations.entries())
    expectNear((await prepared.solve(changes)).objective + 1, expected[i] + 1, 1e-7);
  prepared.dispose();
  for await (const { index, result } of solveBatch({ problem, variations }, { workers: 1 })) {
    expectNear(result.objective + 1, expected[index] + 1, 1e-7);
    expect(plotVertices(result)).toContain("temperature (°C)");
  }
});

test("each edge loses its heat to its own ground", async () => {
  const graph = line();
  Object.assign(graph.edges[2], { reaction: Math.log(4), ambient: -2 });
  const simulation = await simulate({ ...LINE, graph, fixed: { in: 70 }, ambient: 10 });
  expectNear([simulation.stateAt("b"), simulation.stateAt("tap")], [40, 8.5], 1e-12);
});

test("the age of the water is drawn in hours, and is not solved for", async () => {
  const problem = { kind: "transport", graph: line(), horizon: 6, steps: 6, fixed: { in: 1 }, substance: "age" };
  const simulation = await simulate(problem);
  expectNear(simulation.stateAt("tap"), 1 + 2 / 3600, 1e-12);
  expect(plotVertices(simulation)).toContain("water age (h)");
  await expect(solve(problem)).rejects.toThrow(/^substance: no dose changes/);
});

test.each(["fifo", "lifo", { zone: 3 }])("a tank that mixes as %j goes on from a snapshot", async (mixing) => {
  const flows = (first) => ({
    edges: [{ from: "in", to: "tank", volume: 1, flow: [3, 2, 0, 1, 0, 0, 2, 0].slice(first) }],
    vertices: [{ id: "tank", volume: 4, mixing, demand: [1, 0, 2, 0, 3, 1, 1, 2].slice(first) }],
  });
  const problem = { kind: "transport", graph: flows(0), horizon: 8, steps: 8, fixed: { in: 2 }, reaction: 0.1 };
  const whole = await simulate(problem);
  const rest = await simulate({
    ...problem,
    graph: flows(4),
    horizon: 4,
    steps: 4,
    initial: JSON.parse(JSON.stringify(whole.snapshot(3))),
  });
  expectNear(rest.state, whole.state.slice(4 * whole.nodes), 1e-12);
});
