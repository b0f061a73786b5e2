// Plans with state bounds are replayed on finer steps.
import { prepare, simulate, solve } from "netpde";
import { expect, test } from "vitest";
import { expectNear } from "../support/numbers.js";
import { chlorine } from "../support/water.js";
import { well } from "../support/well.js";

test("the town's plan in hourly steps misses its limit, by what a simulation in steps of 300 s shows", async () => {
  const { controls, finerSteps, warnings } = await solve({ ...chlorine, steps: 72, hold: 2 });
  const { misses } = await simulate(
    chlorine,
    controls.map(({ values }) => values.flatMap((dose) => new Array(12).fill(dose))),
  );
  expectNear(finerSteps.miss, Math.max(...misses.map(({ by }) => by)), 1e-3);
  expectNear(finerSteps.share, misses.reduce((sum, { steps }) => sum + steps, 0) / (7 * 577), 0.02);
  expect(warnings).toEqual([expect.stringMatching(/^On 864 steps, .* by 0\.14, /)]);
});

test("the town's plan in steps of 300 s has no warning", async () => {
  const { finerSteps, warnings } = await solve(chlorine);
  expect([finerSteps.miss < 0.01, warnings]).toEqual([true, []]);
});

/** The river is at 1 in the first quarter of the third step, which no step's end sees. */
const flood = {
  ...{ ...well, beta: 0, price: -1, upper: 0, stateBounds: [{ vertices: ["well"], upper: [-1, -1, -1, -1] }] },
  fixed: {
    river: [
      { until: 4, value: 0 },
      { until: 4.5, value: 1 },
    ],
  },
};

test("a schedule is sampled again, and a list keeps its steps", async () => {
  const worst = { rule: "stateBounds", index: 0, vertex: "well", side: "upper", limit: -1, step: 8, by: 1, steps: 1 };
  expect((await solve(flood)).finerSteps).toEqual({ steps: 16, miss: 1, share: 1 / 13, worst });
});

test("a prepared problem replays each of its changes, and scenarios each on its own", async () => {
  const prepared = await prepare(flood);
  const changes = [{}, { fixed: { river: 0 } }, { stateBounds: [{ vertices: ["well"], upper: 0.25 }] }, {}];
  const results = await Promise.all(changes.map((own) => prepared.solve(own)));
  prepared.dispose();
  expectNear(
    results.map(({ finerSteps }) => finerSteps.miss),
    [1, 0, 0.75, 1],
    1e-9,
  );
  expect((await solve({ ...flood, scenarios: [{ fixed: { river: 0 } }, {}] })).finerSteps.worst).toMatchObject({
    scenario: 1,
    step: 8,
  });
});

test("soft bounds warn where their penalties rise", async () => {
  const { finerSteps, warnings } = await solve({
    ...flood,
    stateBounds: [{ vertices: ["well"], upper: -1, penalty: 10 }],
  });
  expectNear(finerSteps.penalty, 5, 1e-6);
  expect(warnings).toContainEqual(expect.stringContaining("penalties are 5"));
});

test("data that fail between the steps' ends cost the replay, and not the answer", async () => {
  const { status, warnings } = await solve({
    ...flood,
    fixed: { river: 0 },
    diffusion: (_, x, t) => (t % 2 === 0 ? 1 : -1),
  });
  expect([status, warnings]).toEqual(["optimal", [expect.stringContaining("checked only where the steps end")]]);
});
