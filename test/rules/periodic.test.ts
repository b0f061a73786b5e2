// States that a period leads back to.
import { gradient, simulate, solve } from "netpde";
import { expect, test } from "vitest";
import { expectNear, range, sum, valuesOf } from "../support/numbers.js";
import { statesOf, well } from "../support/well.js";

test.each([1e-3, 1, 1e3, 1e7])("a tank of the storage %d has the sum of its geometric series", async (storage) => {
  const [u, lost] = [[3, -1, 0, 5], 1 / (1 + storage / 2)];
  const weights = range(4).map((lag) => (1 - lost) ** lag);
  const expected = range(4).map((k) => sum(weights.map((weight, lag) => weight * u[(k + 4 - lag) % 4])) / sum(weights));
  const run = await simulate({ ...well, periodic: true, lumped: { well: { storage } } }, [u]);
  expectNear(statesOf(run, "well"), expected, 1e-12 + 1e-15 * storage);
});

const edges = [
  { from: "a", to: "b", length: 3 },
  { from: "b", to: "c" },
  { from: "b", to: "d", length: 0.2 },
];
const season = {
  ...{ kind: "parabolic", graph: { edges }, mesh: { maxStep: 0.3 }, horizon: 1, steps: 6, beta: 0.1 },
  ...{
    controls: ["a", { vertex: "c", kind: "flux" }],
    source: "sin(6*t+x)",
    target: 1,
    sensors: [{ vertex: "d", target: 2 }],
  },
};
const plan = [
  [1, 2, 0, 0, 3, 1],
  [0, -1, 4, 0, 0, 2],
];

test.each([
  { timeOrder: 1 },
  { timeOrder: 2 },
  { timeOrder: 1, storage: "5+4*sin(6*t)", diffusion: "1+t*x" },
  { timeOrder: 2, storage: "5+4*sin(6*t)", reaction: "t" },
])("with %o, a period from its own last state repeats it, and the gradient is the cost's", async (keys) => {
  const problem = { ...season, ...keys, periodic: true };
  const run = await simulate(problem, plan);
  expectNear((await simulate({ ...season, ...keys, initial: run }, plan)).state, run.state, 1e-12);
  const change = plan.map((values, c) => values.map((_, k) => Math.sin(3 * k + c)));
  const moved = async (by) =>
    (
      await simulate(
        problem,
        plan.map((values, c) => values.map((u, k) => u + by * change[c][k])),
      )
    ).objective;
  const slopes = (await gradient(problem, plan)).gradient.flat();
  expectNear(
    sum(slopes.map((slope, i) => slope * change.flat()[i])),
    ((await moved(1)) - (await moved(-1))) / 2,
    1e-10,
  );
});

test("a ramp also holds from the last step to the first", async () => {
  const problem = { ...well, periodic: true, ramp: 1, nominal: [0, 2, 4, 6] };
  const result = await solve(problem);
  expectNear(valuesOf(result), [[2, 2, 4, 4]], 1e-8);
  expect(result.bindingRules).toContainEqual({
    rule: "ramp",
    vertex: "well",
    side: "lower",
    limit: -1,
    step: 0,
    cost: expect.closeTo(8, 6),
  });
  expect((await simulate(problem, [[0, 2, 4, 6]])).misses).toMatchObject([{ rule: "ramp", step: 0, by: 2 }]);
});

test.each([
  [{ fixed: {}, storage: 1 }, "periodic", "no single periodic state"],
  [{ initial: 1 }, "initial", "cannot be given with periodic"],
  [{ solver: { method: "minres" }, controls: ["well"] }, "periodic", "cannot take"],
])("mistake %# is named", async (keys, path, words) => {
  await expect(solve({ ...well, periodic: true, ...keys })).rejects.toMatchObject({
    path,
    message: expect.stringContaining(words),
  });
});
