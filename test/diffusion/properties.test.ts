import { gradient, simulate, solve } from "netpde";
import { beforeAll, describe, expect, test } from "vitest";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { dice, randomDiffusion } from "../support/random.js";
import { solveByReference } from "../support/reference.js";

const seeds = range(25);

describe.each(["elliptic", "parabolic"])("random %s problems", (kind) => {
  let expected;
  beforeAll(async () => {
    expected = await solveByReference(seeds.map((seed) => randomDiffusion(seed, kind)));
  });

  test.each(seeds)("every method gives the reference's optimum, seed %i", async (seed) => {
    const preconditioner = ["S1", "S2", "S3"][seed % 3];
    for (const solver of [{}, { method: "minres", preconditioner }, { method: "gmres", preconditioner }]) {
      const result = await solve({ ...randomDiffusion(seed, kind), solver });
      expect(result.status).toBe("optimal");
      expectNear(result.objective, expected[seed].objective, 1e-9);
      expectNear(valuesOf(result), expected[seed].values, 1e-5);
    }
  });

  test.each(seeds)("the gradient matches central differences, seed %i", async (seed) => {
    const [problem, { between }] = [randomDiffusion(seed, kind), dice(seed)];
    const draw = () => problem.controls.map(() => range(problem.steps ?? 1).map(() => between(-1, 1)));
    const [u, direction] = [draw(), draw()];
    const moved = (by) => u.map((values, c) => values.map((value, k) => value + by * direction[c][k]));
    const [ahead, behind] = [await simulate(problem, moved(0.01)), await simulate(problem, moved(-0.01))];
    const slopes = (await gradient(problem, u)).gradient.flat();
    const slope = direction.flat().reduce((total, part, i) => total + part * slopes[i], 0);
    expectNear(slope, (ahead.objective - behind.objective) / 0.02, 1e-8);
  });

  test.each(seeds)("turning edges round and reordering them changes nothing, seed %i", async (seed) => {
    const problem = randomDiffusion(seed, kind);
    const turn = ([key, value]) => [
      { from: "to", to: "from" }[key] ?? key,
      Array.isArray(value) ? value.toReversed() : value,
    ];
    const edges = problem.graph.edges.map((edge) => Object.fromEntries(Object.entries(edge).map(turn))).reverse();
    const result = await solve({ ...problem, graph: { edges } });
    expectNear(result.objective, expected[seed].objective, 1e-9);
    expectNear((await simulate(problem, result.controls)).stateAt(1), result.stateAt(1), 1e-9);
  });
});
