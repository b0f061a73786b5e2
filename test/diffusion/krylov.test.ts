import { lShapeGraph, solve } from "netpde";
import { describe, expect, test } from "vitest";
import { expectedOf, loadCase } from "../support/files.js";
import { expectNear, valuesOf } from "../support/numbers.js";

const BETAS = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5];
const star = loadCase("star");
const lShape = {
  ...loadCase("l-shape"),
  graph: lShapeGraph(),
  controls: loadCase("l-shape").controls.slice(0, 12),
};

async function iterations(problem, intervals, solver, beta = 0.01) {
  const result = await solve({ ...problem, beta, mesh: { intervals }, solver });
  expect(result.status).toBe("optimal");
  return result.iterations;
}

describe.each(["minres", "gmres"])("%s", (method) => {
  // The paper needs 8 to 11 on the star and 14 to 26 on the L shape.
  test.each([
    ["star", star, 11],
    ["L shape", lShape, 30],
  ])("takes few iterations on the %s, for any β and over three decades of mesh size", async (_, problem, most) => {
    for (const intervals of [2, 20, 200, 2000])
      for (const beta of BETAS)
        expect(await iterations(problem, intervals, { method }, beta)).toBeLessThanOrEqual(most);
  });

  test("takes ever more without a preconditioner", async () => {
    const counts = [];
    for (const intervals of [4, 16, 64])
      counts.push(await iterations(star, intervals, { method, preconditioner: "none" }));
    expect(counts[1]).toBeGreaterThan(2 * counts[0]);
    expect(counts[2]).toBeGreaterThan(2 * counts[1]);
  });

  test.each(["S1", "S2", "S3"])("finds the reference's controls with %s", async (preconditioner) => {
    for (const name of ["l-shape-bounded", "tangle-heat-bounded"]) {
      const result = await solve({ ...loadCase(name), solver: { method, preconditioner } });
      expect(result).toMatchObject({ status: "optimal", method });
      expectNear(valuesOf(result), expectedOf(name).values, 1e-6);
    }
  });
});

test("restarts slow GMRES down, but do not change its answer", async () => {
  const [full, restarted] = await Promise.all(
    [undefined, 10].map((restart) => solve({ ...loadCase("l-shape-heat"), solver: { method: "gmres", restart } })),
  );
  expect(restarted.status).toBe("optimal");
  expect(restarted.iterations).toBeGreaterThan(full.iterations);
  expectNear(valuesOf(restarted), expectedOf("l-shape-heat").values, 1e-5);
});
