// Control at real size: its answers, its limits, its choices, and how it stops.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gridGraph, pathGraph, prepare, simulate, solve } from "netpde";
import { solveBatch } from "netpde/batch";
import { readProblem } from "netpde/node";
import { describe, expect, test } from "vitest";
import { SHARED } from "./support/files.js";
import { expectNear, range } from "./support/numbers.js";
import { askReference } from "./support/reference.js";

const wells = JSON.parse(readFileSync("test/faults/size/wells-year.json", "utf8"));
const fortnight = { ...(await readProblem("test/faults/size/fortnight.json")), solver: undefined };
const week = { ...fortnight, horizon: 604_800, steps: 2016 };
const flux = (vertex) => ({ vertex, kind: "flux" });

test("a year of daily pumping at 20 wells has the optimum of a sparse program", async () => {
  const { status, method, objective, controls } = await solve(wells);
  const [replay] = await askReference("general.simulated(*p)", [[wells, controls]]);
  expect([status, method, replay.excess < 1e-8]).toEqual(["optimal", "interior-point", true]);
  expectNear(objective, 1093.63358, 1e-8);
});

test("wells that are too weak are proved to be so", async () => {
  const weak = { ...wells, lower: -0.3 };
  const { status, conflict } = await solve(weak);
  // Pumping all that is allowed lowers every head the most.
  const most = await simulate(
    weak,
    wells.controls.map(() => -0.3),
  );
  const worst = Math.max(...conflict.stateBounds.map(({ vertex, step }) => most.stateAt(vertex, step) + 2));
  expect([status, conflict.miss > 0, conflict.miss <= worst]).toEqual(["infeasible", true, true]);
});

test("20 wells follow 20 sensors over a year, with a beta of 1e-8", async () => {
  const controls = wells.controls.map(({ vertex }) => flux(vertex));
  const plain = { ...wells, controls, beta: 1e-8, stateBounds: undefined };
  const planted = controls.map((_, c) => range(365).map((k) => Math.min(0, -1 - 2 * Math.sin(k / 30 + c))));
  const truth = await simulate(plain, planted);
  const at = [...new Set(wells.graph.edges.map(({ to }) => to))].filter((_, i) => i % 2).slice(0, 20);
  const sensors = at.map((vertex) => ({ vertex, target: range(365).map((k) => truth.stateAt(vertex, k)) }));
  const { status, objective } = await solve({ ...plain, sensors });
  expect(status).toBe("optimal");
  expect(objective).toBeLessThanOrEqual(truth.objective);
});

test("a fortnight of hourly doses goes to HiGHS, also on a worker", async () => {
  const results = [await solve(fortnight)];
  for await (const { result } of solveBatch([fortnight], { workers: 1 })) results.push(result);
  for (const { status, method, objective } of results) {
    expect([status, method]).toEqual(["optimal", "simplex"]);
    expectNear(objective, 6427.4, 1e-5);
  }
});

test("HiGHS and the interior point method agree on doses", async () => {
  const [linear, curved] = [await solve(week), await solve({ ...week, beta: 1e-9 })];
  expect([linear.method, curved.method, curved.status]).toEqual(["simplex", "interior-point", "optimal"]);
  expectNear(curved.objective, linear.objective, 1e-7);
});

test("too many control values are refused before their memory is taken", async () => {
  const controls = range(100).map(flux);
  const problem = {
    kind: "parabolic",
    graph: pathGraph(100),
    horizon: 1,
    controls,
    beta: 1,
    target: 1,
    mesh: { intervals: 1 },
  };
  await expect(solve({ ...problem, steps: 900_000 })).rejects.toMatchObject({ code: "limit", path: "steps" });
  await expect(solve({ ...problem, steps: 300_000 })).rejects.toThrow(/30,000,000 control values.*Raise hold/);
});

describe("choose", () => {
  const graph = gridGraph(6);
  const controls = graph.vertices.map(({ id }) => flux(id));
  const base = {
    kind: "parabolic",
    graph,
    horizon: 5,
    steps: 40,
    hold: 4,
    weight: 0,
    beta: 1e-4,
    lower: 0,
    mesh: { intervals: 2 },
  };
  const traced = async () => {
    const truth = await simulate({ ...base, controls: [controls[14]] }, [range(40).map((k) => Number(k < 12))]);
    const read = ({ vertex }) => ({ vertex, target: range(40).map((k) => truth.stateAt(vertex, k)) });
    return { ...base, controls, sensors: [3, 20, 25].map((c) => read(controls[c])), choose: 1 };
  };

  test("ranks the suspects as a loop over them does", async () => {
    const problem = await traced();
    const [prepared, costs] = [await prepare({ ...problem, choose: undefined }), []];
    for (const one of controls) costs.push([one.vertex, (await prepared.solve({ controls: [one] })).objective]);
    prepared.dispose();
    const result = await solve(problem);
    expect([result.status, result.controls[0].vertex]).toEqual(["optimal", controls[14].vertex]);
    expect(JSON.parse(JSON.stringify(result)).alternatives).toHaveLength(10);
    for (const [place, [vertex, cost]] of costs
      .sort((a, b) => a[1] - b[1])
      .slice(0, 10)
      .entries()) {
      expect(result.alternatives[place].vertices).toEqual([vertex]);
      expectNear(result.alternatives[place].objective, cost, 1e-6);
    }
  });

  test("that is interrupted holds its best set, with that set's optimum", async () => {
    const problem = { ...(await traced()), choose: 3 };
    const stopped = await solve(problem, { onProgress: () => false });
    const alone = await solve({
      ...problem,
      choose: undefined,
      controls: stopped.controls.map(({ vertex }) => flux(vertex)),
    });
    expect([stopped.status, stopped.reason]).toEqual(["stopped", "interrupted"]);
    expect(stopped.alternatives[0].objective).toBe(alone.objective);
  });
});

describe.each([
  ["pumping", wells],
  ["dosing", week],
])("%s that is stopped has a reason, a warning and an answer", (_, problem) => {
  test.each([
    ["time", { timeLimit: 1e-3 }, {}, /time limit.*raise solver.timeLimit/],
    ["iterations", { maxIterations: 3 }, {}, /limit on iterations/],
    ["interrupted", {}, { onProgress: ({ iteration }) => iteration < 2 }, /onProgress/],
  ])("%s", async (reason, solver, options, warning) => {
    const result = await solve({ ...problem, solver }, options);
    expect(JSON.parse(JSON.stringify(result))).toMatchObject({ status: "stopped", reason });
    expect(result.warnings.join()).toMatch(warning);
    expect(result.controls.some(({ values }) => values.some((u) => u !== 0))).toBe(true);
  });
});

test("onProgress can end the coarse solve of a default mesh", async () => {
  const problem = { kind: "parabolic", graph: gridGraph(40, 40), horizon: 1, steps: 300, diffusion: "1+0.5*sin(x+t)" };
  const heard = [];
  const controls = [0, 800].map((v) => problem.graph.vertices[v].id);
  const result = await solve(
    { ...problem, controls, target: 1, beta: 1e-3 },
    { onProgress: (progress) => heard.push(progress) < 0 },
  );
  expect([result.status, result.reason, heard]).toEqual([
    "stopped",
    "interrupted",
    [{ iteration: 0, value: Infinity }],
  ]);
});

describe.skipIf(!SHARED)("the shared problems", () => {
  const solved = async (name) => solve(await readProblem(join(SHARED, `${name}.json`)));

  test.each([
    ["work/size/wells-year-roads", 2601.90076],
    ["faults/size/net3-20-boosters", 27244.675],
    ["faults/size/net3-hold-1", 31904.677],
    ["faults/size/trace-2-suspects", 3351.199],
    ["faults/size/trace-15-suspects", 0.0036],
    ["faults/size/trace-92-suspects", 0.0036],
  ])("%s has the optimum %d", async (name, expected) => {
    const { status, objective } = await solved(name);
    expect(status).toBe("optimal");
    expectNear(objective, expected, 2e-7);
  });

  test.each([
    ["faults/size/net3-3-of-50", 26850.18],
    ["faults/size/minnesota-3-of-2630", 1834.15],
  ])("%s costs at most %d, and has a bound", async (name, most) => {
    const { objective, bound } = await solved(name);
    expect([objective <= most, bound <= objective]).toEqual([true, true]);
  });
});
