// Results that claim a proof must hold on an independent replay, also with thousands of steps and of unknowns.
import { readFileSync } from "node:fs";
import { solve } from "netpde";
import { expect, test } from "vitest";
import { inRandomUnits, randomMix } from "../support/mixes.js";
import { expectNear, range } from "../support/numbers.js";
import { dice } from "../support/random.js";
import { askReference } from "../support/reference.js";

const load = (name) => JSON.parse(readFileSync(`test/faults/proofs/${name}.json`, "utf8"));

test("over 4,000 steps, a bound holds on the true mesh", async () => {
  const problem = load("long-horizon");
  const { status, controls, objective } = await solve(problem);
  const [replay] = await askReference("general.simulated(*p)", [[problem, controls]]);
  expect([status, replay.excess < 1e-8]).toEqual(["optimal", true]);
  expectNear(objective, replay.objective, 1e-9);
});

test("a bound costs nothing where the objective is always 0", async () => {
  expect((await solve(load("no-cost"))).binding).toEqual([{ index: 0, vertex: "b", side: "lower", limit: 1, cost: 0 }]);
});

test("two equal bounds are both listed, and share their cost", async () => {
  // The flux must be 1 at the price 1, and falls only as far as both bounds do.
  const { binding, warnings } = await solve(load("overlap"));
  expect(binding.map(({ index, shared }) => [index, shared])).toEqual([
    [0, 2],
    [1, 2],
  ]);
  binding.forEach(({ cost }) => expectNear(cost, 0.5, 1e-12));
  expect(warnings).toEqual([expect.stringMatching(/bind as one.*together/)]);
});

test.each([undefined, { intervals: 2 }, { intervals: 150 }])(
  "a singular cost is optimal on the mesh %j",
  async (mesh) => {
    const problem = { ...load("stopped-by-round-off"), mesh };
    const [{ status, objective }, [expected]] = await Promise.all([
      solve(problem),
      askReference("general.solve(p)", [{ ...problem, mesh: mesh ?? { intervals: 150 } }]),
    ]);
    expect(status).toBe("optimal");
    expectNear(objective, expected.objective, mesh ? 1e-7 : 1e-3);
  },
);

const [RUNS, FIRST] = [Number(process.env.RUNS ?? 12), Number(process.env.FIRST ?? 0)];

/** A mix over time with state bounds, and with these steps. */
function stretched(seed, steps, changes) {
  const mix = { ...randomMix(2 * seed + 1), choose: undefined };
  const { between } = dice(seed);
  const longer = (target) =>
    typeof target[0] === "number" ? range(steps).map((k) => target[Math.floor((k * target.length) / steps)]) : target;
  return JSON.parse(
    JSON.stringify({
      ...mix,
      ...{
        steps,
        lower: -3,
        upper: 3,
        sensors: mix.sensors?.map((sensor) => ({ ...sensor, target: longer(sensor.target) })),
      },
      stateBounds: mix.stateBounds ?? [
        { vertices: ["v0", "v1"], lower: between(-0.3, 0.3), upper: between(0.3, 0.6), from: 0.3 },
      ],
      ...changes(mix),
    }),
  );
}

/** Solves each problem in random units, and gives the faults of those that claim a proof. */
async function search(problems, expected) {
  const results = [];
  for (const [i, problem] of problems.entries()) {
    const other = inRandomUnits(problem, FIRST + i);
    const result = await solve(other.problem);
    results.push({ ...other.back(result), method: result.method, binds: result.binding.length > 0 });
  }
  const pairs = results.map(({ status, controls }, i) => [problems[i], status === "optimal" ? controls : null]);
  const replays = await askReference("p[1] and general.simulated(*p)", pairs);
  const counts = {};
  const faults = results.flatMap(({ status, objective, method, binds }, i) => {
    for (const key of [status, method, ...(binds ? ["binding"] : [])]) counts[key] = (counts[key] ?? 0) + 1;
    const [replay, best, size] = [replays[i], expected?.[i], 1e-6 * Math.max(Math.abs(objective), 1e-3)];
    const isWrong =
      (replay && (replay.excess > 1e-7 || Math.abs(objective - replay.objective) > size)) ||
      (best && status !== "stopped" && (status !== best.status || objective > best.objective + size));
    return isWrong ? [{ seed: FIRST + i, status, objective, replay, best }] : [];
  });
  console.log(counts, `${results.flatMap(({ status }, i) => (status === "stopped" ? [FIRST + i] : []))}`);
  expect(faults).toEqual([]);
  expect(counts.binding).toBeGreaterThan(0.2 * problems.length);
  expect(counts.stopped ?? 0).toBeLessThanOrEqual(0.05 * problems.length);
  return counts;
}

test(
  `${RUNS} mixes with thousands of steps, long edges and fine meshes hold on a replay`,
  { timeout: 3e6 },
  async () => {
    const problems = range(RUNS).map((i) => {
      const { below, pick } = dice(FIRST + i + 5e5);
      const steps = 1000 + below(3000);
      return stretched(FIRST + i, steps, ({ graph }) => {
        const edges = graph.edges.map((edge) => ({
          ...edge,
          length: edge.length * pick([1, 1, 30]),
          storage: 1,
          weight: 1,
        }));
        return {
          graph: i % 2 ? graph : { edges },
          hold: Math.ceil(steps / (3 + below(10))),
          mesh: { intervals: pick([40, 150]) },
        };
      });
    });
    await search(problems);
  },
);

test(`${RUNS} mixes with up to 2,000 unknowns have the optimum of a sparse program`, { timeout: 3e6 }, async () => {
  const problems = range(RUNS).map((i) => {
    const { below } = dice(FIRST + i + 7e5);
    return stretched(FIRST + i, 200 + below(200), () => ({ hold: 1, mesh: { intervals: 2 } }));
  });
  const optima = await askReference("operating.solve(p)", problems);
  const counts = await search(
    problems,
    optima.map(({ status, objective }) => status !== "unsolved" && { status, objective }),
  );
  expect(counts["interior-point"]).toBeGreaterThan(0.2 * RUNS);
});
