// Operating rules in water networks, judged by EPANET.
import { simulate, solve } from "netpde";
import { toEpanet } from "netpde/formats";
import { readProblem } from "netpde/node";
import { expect, test } from "vitest";
import { range } from "../support/numbers.js";
import { byEpanet, chlorine, distance } from "../support/water.js";

test("a daily routine repeats, and EPANET finds the misses that it reports", async () => {
  const problem = await readProblem("examples/routine.json", { kind: "transport" });
  const result = await solve(problem);
  expect(result.status).toBe("optimal");
  for (const { values } of result.controls) expect(values.slice(288)).toEqual(values.slice(0, -288));
  const { ids, rows } = await byEpanet(await toEpanet(problem, result), problem);
  for (const tap of chlorine.stateBounds[0].vertices) {
    const least = Math.min(...rows.slice(4 * 288).map((row) => row[ids.indexOf(tap)]));
    const reported = result.misses.find(({ vertex }) => vertex === tap)?.by ?? 0;
    expect(Math.abs(Math.max(0.2 - least, 0) - reported), tap).toBeLessThan(0.02);
  }
});

test("soft limits give a plan where hard ones cannot hold, and list the taps that it misses", async () => {
  const [hard] = chlorine.stateBounds;
  const problem = { ...chlorine, controls: ["Farm"], stateBounds: [{ ...hard, vertices: "taps" }] };
  const { status, conflict } = await solve(problem);
  const result = await solve({ ...problem, stateBounds: [{ ...hard, vertices: "taps", penalty: 1 }] });
  expect([status, result.status]).toEqual(["infeasible", "optimal"]);
  expect(result.misses.map(({ vertex }) => vertex)).toEqual(
    expect.arrayContaining(conflict.unreached.map(({ vertex }) => vertex)),
  );
  expect(result.cost.control).toBeGreaterThan(0);
});

test("taps are the junctions that draw water at some time", async () => {
  const edges = [
    { from: "in", to: "dry", volume: 0, flow: [1, 2] },
    { from: "dry", to: "late", volume: 0, flow: [1, 2] },
    { from: "late", to: "tank", volume: 0, flow: 1 },
  ];
  const vertices = [
    { id: "late", demand: [0, 1] },
    { id: "tank", volume: 5, demand: 1 },
  ];
  const stateBounds = [{ vertices: "taps", lower: 1 }];
  const { misses } = await simulate({
    kind: "transport",
    graph: { edges, vertices },
    fixed: { in: 0 },
    horizon: 2,
    steps: 2,
    stateBounds,
  });
  expect(misses.map(({ vertex }) => vertex)).toEqual(["late"]);
});

test("a reservoir whose concentration changes, down to 0, is written as EPANET runs it", async () => {
  const pieces = [
    { until: 21_600, value: 1.5 },
    { until: 50_400, value: 0 },
    { until: 86_400, value: 0.4 },
  ];
  const problem = { ...chlorine, fixed: { Works: { every: 86_400, pieces } } };
  const run = await simulate(
    problem,
    range(2).map(() => 0.001),
  );
  const { gap, level } = distance(run, await byEpanet(await toEpanet(problem, run), problem));
  expect(level).toBeGreaterThan(0.2);
  expect(gap).toBeLessThan(0.003);
});
