import { simulate, solve } from "netpde";
import { expect, test } from "vitest";
import { meshErrors } from "../../scripts/experiments/mesh-errors.js";
import { expectedOf, loadCase } from "../support/files.js";
import { expectNear, expectOrder, valuesOf } from "../support/numbers.js";

const lShape = loadCase("l-shape-exact");

test("the control, H¹ and L² errors have the orders 2, 1 and 2", async () => {
  const rows = await Promise.all([4, 8, 16, 32, 64, 128].map((intervals) => meshErrors(lShape, intervals)));
  for (const [name, order] of Object.entries({ control: 2, h1: 1, l2: 2 }))
    expectOrder(
      rows.map((row) => row[name]),
      order,
      0.03,
    );
  // What the reference gives.
  [1.39e-2, 3.44e-3, 8.61e-4].forEach((error, i) => expectNear(rows[i].control, error, 0.005));
});

test.each([
  ["constant data", {}],
  ["the same data as samples", { diffusion: [1, 1 + 1e-15], reaction: [1, 1 + 1e-15], target: [1, 1 + 1e-15] }],
])("2^15 intervals an edge bring the control error below 1e-9, with %s", async (_, data) => {
  const values = valuesOf(await solve({ ...lShape, ...data, mesh: { intervals: 2 ** 15 } }));
  expect(Math.hypot(...expectedOf("l-shape-exact").values.map((value, c) => value - values[c]))).toBeLessThan(1e-9);
});

/** The largest error of a rod with cold ends at its last step. */
async function rodError(intervals, steps, data, exact) {
  const rod = { graph: { edges: [{ from: 0, to: 1 }] }, controls: [], fixed: { 0: 0, 1: 0 }, beta: 1, horizon: 0.1 };
  const { x, values } = (
    await simulate({ kind: "parabolic", ...rod, initial: "sin(pi*x)", mesh: { intervals }, steps, ...data })
  ).stateAlong(0);
  return Math.max(...values.map((value, i) => Math.abs(value - exact * Math.sin(Math.PI * x[i]))));
}

test("the heat equation is of first order in time", async () => {
  const errors = [20, 40, 80, 160].map((steps) => rodError(1024, steps, {}, Math.exp(-0.1 * Math.PI ** 2)));
  expectOrder(await Promise.all(errors), 1);
});

test("the heat equation is of second order in space", async () => {
  const errors = [4, 8, 16].map((n) => rodError(n, 100_000, {}, Math.exp(-0.1 * Math.PI ** 2)));
  expectOrder(await Promise.all(errors), 2);
});

test("coefficients and sources may vary in time", async () => {
  // y = (1 + t)·sin(πx), for which backward Euler is exact.
  const data = { diffusion: "1 + t", reaction: (_, x, t) => x * t, source: "(1 + (1+t)^2*pi^2 + x*t*(1+t))*sin(pi*x)" };
  expectOrder(await Promise.all([16, 32, 64].map((n) => rodError(n, 5, data, 1.1))), 2);
});
