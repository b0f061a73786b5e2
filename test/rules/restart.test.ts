// Going on from an earlier state, and from earlier controls.
import { pathGraph, prepare, simulate, solve } from "netpde";
import { createPool } from "netpde/batch";
import { toEpanet } from "netpde/formats";
import { describe, expect, test } from "vitest";
import { netpde, scratch } from "../support/files.js";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { chlorine } from "../support/water.js";

const { path, write } = scratch();
const saved = (value) => JSON.parse(JSON.stringify(value));

describe("the steady y = 2x − x²/2", () => {
  const rod = { graph: { edges: [{ from: "a", to: "b", length: 2 }] }, fixed: { a: 0 }, source: 1, controls: [] };
  const later = { ...rod, kind: "parabolic", horizon: 1e-3, steps: 2 };

  describe.each([{ intervals: 8 }, undefined])("on the mesh %o", (mesh) => {
    test.each([
      ["the result", (result) => result],
      ["its state", (result) => result.state],
      ["a saved snapshot", (result) => saved(result.snapshot())],
      ["its file", saved],
    ])("stays from %s", async (name, startOf) => {
      const next = await simulate({
        ...later,
        mesh,
        initial: startOf(await solve({ ...rod, kind: "elliptic", mesh, beta: 0 })),
      });
      expectNear(next.stateAt({ edge: 0, x: 1 }), 1.5, mesh ? 1e-12 : 1e-3);
      expect(next.warnings).toEqual(name === "its file" ? [expect.stringContaining("only the vertices")] : []);
    });
  });
});

const heat = {
  ...{ kind: "parabolic", graph: pathGraph(3), mesh: { intervals: 5 }, horizon: 2, steps: 8, beta: 0.1, target: 1 },
  ...{ controls: [0, { vertex: 3, kind: "flux" }], lumped: { 1: { storage: 2 } }, initial: "sin(3*x)" },
};
const plan = [range(8).map(Math.sin), range(8).map(Math.cos)];
const half = (from) => [{ ...heat, horizon: 1, steps: 4 }, plan.map((values) => values.slice(from, from + 4))];

test.each([1, 2])("two halves are the whole, at the order %d", async (timeOrder) => {
  const [whole, [problem, rest]] = [await simulate({ ...heat, timeOrder }, plan), half(4)];
  for (const initial of [whole.snapshot(3), whole.state.subarray(3 * whole.nodes, 4 * whole.nodes)]) {
    const second = await simulate({ ...problem, timeOrder, initial }, rest);
    expectNear(second.state, whole.state.subarray(4 * whole.nodes), 1e-13);
    expect(second.snapshot().time).toBe(2);
  }
});

test("a chain of restarts on the default mesh keeps its size and its accuracy", async () => {
  const rod = { kind: "parabolic", graph: pathGraph(1), fixed: { 0: 0, 1: 0 }, controls: [], horizon: 0.01, steps: 1 };
  const runs = [await simulate({ ...rod, initial: "sin(pi*x)" })];
  while (runs.length < 12) runs.push(await simulate({ ...rod, initial: runs.at(-1) }));
  expectNear(runs[11].stateAt({ edge: 0, x: 0.5 }), (1 + 0.01 * Math.PI ** 2) ** -12, 5e-3);
  expect(runs[11].nodes).toBeLessThan(4 * runs[0].nodes);
});

test("a prepared problem, a scenario and a pool start from a result too", async () => {
  const [[problem], first, pool] = [half(0), await simulate(...half(0)), createPool({ workers: 1 })];
  const [expected, prepared] = [await solve({ ...problem, initial: first.snapshot() }), await prepare(problem)];
  const others = [
    await prepared.solve({ initial: first }),
    await solve({ ...problem, scenarios: [{ initial: first }, { initial: first.state }] }),
    await pool.solve({ ...problem, initial: first.state }),
  ];
  for (const other of others) expectNear(other.state, expected.state, 1e-7);
  prepared.dispose();
  await pool.close();
});

test("the command writes a snapshot that a problem file starts from", async () => {
  const [[problem, rest], whole] = [half(4), await simulate(heat, plan)];
  await netpde([
    "simulate",
    write("first.json", problem),
    "--controls",
    write("a.json", JSON.stringify(half(0)[1])),
    "--snapshot",
    path("now.json"),
  ]);
  const next = write("second.json", { ...problem, initial: { file: "now.json" } });
  const { stdout } = await netpde(["simulate", next, "--controls", write("b.json", JSON.stringify(rest)), "--json"]);
  expectNear(
    JSON.parse(stdout).vertices.map(({ state }) => state[3]),
    range(4).map((v) => whole.stateAt(v)),
    1e-13,
  );
});

test("water goes on with what its pipes and tanks hold, and with the flows of that time", async () => {
  const doses = [range(288).map((k) => 0.01 * (1 + Math.sin(k / 9))), 0.002];
  const day = { ...chlorine, horizon: 86_400, steps: 288, stateBounds: [] };
  const whole = await simulate(day, doses);
  const rest = { ...day, horizon: 56_400, steps: 188, initial: saved(whole.snapshot(99)) };
  const second = await simulate(rest, [doses[0].slice(100), doses[1]]);
  expectNear(second.state, whole.state.subarray(100 * whole.nodes), 1e-9);
  expect(second.snapshot().time).toBe(86_400);
  const prepared = await prepare({ ...rest, initial: 0, lower: 0.001 });
  expectNear(
    (await prepared.solve({ initial: rest.initial })).state,
    (await simulate(rest, [0.001, 0.001])).state,
    1e-7,
  );
  prepared.dispose();
  await expect(toEpanet(rest, second)).rejects.toMatchObject({ path: "initial" });
});

test("a solve from its own optimum has nothing to do", async () => {
  const cold = await solve(heat);
  const warm = await solve({ ...heat, solver: { start: saved(cold).controls } });
  expectNear(valuesOf(warm), valuesOf(cold), 1e-6);
  expect([warm.status, warm.iterations < cold.iterations / 3]).toEqual(["optimal", true]);
  await expect(solve({ ...heat, solver: { start: [0, [1, 2]] } })).rejects.toMatchObject({ path: "solver.start[1]" });
});

test("mistakes are named", async () => {
  const run = await simulate(heat, plan);
  const snapshot = run.snapshot();
  const mistakes = [
    [{ initial: snapshot, graph: pathGraph(4) }, "initial", "no state at vertex 4"],
    [{ initial: { ...snapshot, edges: snapshot.edges.toReversed() } }, "initial.edges[0]", "is not the edge"],
    [{ initial: { ...snapshot, kind: "transport" } }, "initial", "cannot start from"],
    [{ initial: { ...snapshot, time: "noon" } }, "initial.time", "must be"],
    [{ initial: { status: "optimal" } }, "initial", "neither a snapshot nor a result"],
    [{ target: run.state }, "target", "is the state of a result"],
  ];
  for (const [keys, path, words] of mistakes)
    await expect(solve({ ...heat, ...keys })).rejects.toMatchObject({ path, message: expect.stringContaining(words) });
  expect((await simulate({ ...heat, initial: Array.from(run.state) }, plan)).warnings).toEqual([
    expect.stringContaining("snapshot()"),
  ]);
});
