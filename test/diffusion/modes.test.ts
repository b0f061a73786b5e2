import { readFileSync } from "node:fs";
import { modes, pathGraph, starGraph } from "netpde";
import { expect, test } from "vitest";
import { netpde, scratch } from "../support/files.js";
import { randomMix } from "../support/mixes.js";
import { expectNear, range } from "../support/numbers.js";
import { askReference } from "../support/reference.js";

const { path, write } = scratch();
const squares = (waves) => waves.map((wave) => (Math.PI * wave) ** 2);

test.each([undefined, "exact"])("a star, a path and a loop have their closed forms, with mesh %s", async (mesh) => {
  const of = async (problem, count) => (await modes({ kind: "elliptic", mesh, ...problem }, count)).eigenvalues;
  expectNear(
    await of({ graph: starGraph(4), controls: [{ all: "leaves" }] }, 8),
    squares([0.5, 1, 1, 1, 1.5, 2, 2, 2]),
    1e-9,
  );
  expectNear(await of({ graph: starGraph(4) }, 6), squares([0, 0.5, 0.5, 0.5, 1, 1.5]), 1e-9);
  expectNear(
    await of({ graph: pathGraph(2), fixed: { 0: 7 }, controls: [{ vertex: 2, kind: "flux" }] }, 3),
    squares([0.25, 0.75, 1.25]),
    1e-9,
  );
  expectNear(await of({ graph: { edges: [{ from: 0, to: 0, length: 2 }] } }, 5), squares([0, 1, 1, 2, 2]), 1e-9);
});

test("coefficients may vary along an edge", async () => {
  // Euler's equation: −((1 + x)²·y′)′ = λ·y has λ = ¼ + (kπ/ln 2)².
  const found = await modes({ kind: "elliptic", graph: pathGraph(1), controls: [0, 1], diffusion: "(1+x)^2" }, 4);
  expectNear(
    found.eigenvalues,
    squares([1, 2, 3, 4].map((k) => k / Math.LN2)).map((value) => value + 0.25),
    1e-7,
  );
  expect(found.warnings).toEqual([]);
});

test("shapes are normalised by the storage", async () => {
  const found = await modes(
    { kind: "parabolic", horizon: 1, steps: 1, mesh: "exact", graph: pathGraph(2), storage: 4, fixed: { 0: 0, 2: 0 } },
    2,
  );
  expectNear([found.shapeAt(1, 0), found.shapeAt({ edge: 0, x: 0.5 }, 0)], [0.5, 0.5 * Math.SQRT1_2], 1e-3);
  const { x, values } = found.shapeAlong(0, 1);
  expectNear(
    values.map(Math.abs),
    x.map((at) => 0.5 * Math.sin(Math.PI * at)),
    1e-3,
  );
  expect(() => found.shapeAt(1, 2)).toThrow(/mode: must be a whole number from 0 to 1/);
});

test("on a given mesh they are those of the reference's matrices", async () => {
  const problems = range(60).map((seed) => ({ ...randomMix(seed), mesh: { intervals: 3 } }));
  for (const { graph } of problems) for (const edge of graph.edges) edge.storage ||= 1;
  const expected = await askReference("general.eigenvalues(p, 7)", problems);
  for (const [i, problem] of problems.entries()) expectNear((await modes(problem, 7)).eigenvalues, expected[i], 1e-10);
});

test.each([
  [0, {}, /count: must be at least 1/],
  [1001, {}, /past the limit of 1,000/],
  [5, { mesh: { intervals: 1 } }, /only 3 modes/],
  [1, { storage: 0, reaction: 1 }, /only 0 modes/],
])("%i modes of %j are refused", async (count, changes, message) => {
  await expect(modes({ kind: "elliptic", graph: pathGraph(2), ...changes }, count)).rejects.toThrow(message);
});

test("the command prints them, and writes their shapes", async () => {
  const file = write("rod.json", { kind: "elliptic", graph: { edges: [{ from: "=a", to: "b" }] } });
  const { status, stdout } = await netpde(["modes", file, "--count", "3", "--json", "--out", path("modes.csv")]);
  expect(status).toBe(0);
  expectNear(JSON.parse(stdout).eigenvalues, squares([0, 1, 2]), 1e-9);
  expect(readFileSync(path("modes.csv"), "utf8")).toMatch(/^mode,eigenvalue,vertex,shape\n0,[^,]+,"'=a",(1|0\.9999)/);
  expect((await netpde(["modes", file])).stdout).toMatch(/^1 +9\.8696044/m);
});
