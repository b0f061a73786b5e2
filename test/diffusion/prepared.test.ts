import { gradient, prepare, simulate, solve } from "netpde";
import { expect, test } from "vitest";
import { expectedOf, loadCase } from "../support/files.js";
import { expectNear, range, valuesOf } from "../support/numbers.js";
import { randomDiffusion } from "../support/random.js";
import { solveByReference } from "../support/reference.js";

const CHANGES = [
  { beta: 1e-4 },
  { lower: 0.9, upper: 1.1 },
  { upper: undefined },
  { target: [0, 2] },
  {},
  { source: -1, beta: 3 },
  { controls: ["7-7", "9-9"] },
  { fixed: { "9-9": 2 }, controls: ["7-7"] },
  { solver: { method: "minres" } },
  {},
];

test.each(["l-shape-bounded", "l-shape-heat"])(
  "%s, prepared, solves each change as the reference does",
  async (name) => {
    const problem = { ...loadCase(name), mesh: { intervals: 4 } };
    const expected = await solveByReference(CHANGES.map((changes) => ({ ...problem, ...changes })));
    const prepared = await prepare(problem);
    // Enough rounds to reach the dense Hessian of repeated solves.
    for (const _ of range(3)) {
      for (const [i, changes] of CHANGES.entries()) {
        const result = await prepared.solve(changes);
        expect(result.status).toBe("optimal");
        expectNear(result.objective, expected[i].objective, 1e-9);
        expectNear(valuesOf(result), expected[i].values, 1e-5);
      }
    }
    prepared.dispose();
  },
);

test("simulate and gradient use the prepared data, whatever was solved last", async () => {
  const problem = randomDiffusion(3, "parabolic");
  const [prepared, u] = [await prepare(problem), problem.controls.map((_, c) => c - 1)];
  await prepared.solve({ initial: 4, beta: 7 });
  expectNear(prepared.simulate(u).state, (await simulate(problem, u)).state, 1e-13);
  expectNear(prepared.gradient(u).gradient, (await gradient(problem, u)).gradient.flat(), 1e-13);
  prepared.dispose();
});

test("edits to the problem do not reach it, and its results outlive it", async () => {
  const problem = loadCase("l-shape");
  const prepared = await prepare(problem);
  problem.graph.edges.length = problem.controls.length = 1;
  await expect(prepared.solve({ beta: -1 })).rejects.toMatchObject({ code: "invalid-input", path: "beta" });
  await expect(prepared.solve({ diffusion: 2 })).rejects.toMatchObject({ code: "invalid-input", path: "diffusion" });
  const result = await prepared.solve({ source: 0.5 });
  prepared.dispose();
  prepared.dispose();
  expectNear(valuesOf(result), expectedOf("l-shape").values, 1e-8);
  expectNear(result.adjoint, (await solve(loadCase("l-shape"))).adjoint, 1e-8);
  await expect(prepared.solve()).rejects.toMatchObject({ code: "disposed" });
});
