import { solve } from "netpde";
import { expect, test } from "vitest";
import { runNative } from "../scripts/native.js";
import { casesIn, loadCase } from "./support/files.js";
import { expectNear, range } from "./support/numbers.js";
import { randomDiffusion } from "./support/random.js";

const cases = casesIn("test/cases");
const withMethod = (name, method) => ({
  name: `${name} by ${method}`,
  problem: { ...loadCase(name), solver: { method } },
});
const diffusion = [
  ...cases.filter(({ problem }) => problem.kind !== "supply"),
  ...["l-shape-bounded", "l-shape-heat"].flatMap((name) => [withMethod(name, "minres"), withMethod(name, "gmres")]),
  ...range(6).map((seed) => ({
    name: `seed ${seed}`,
    problem: randomDiffusion(seed, seed % 2 ? "parabolic" : "elliptic"),
  })),
];
const supply = [
  ...cases.filter(({ problem }) => problem.kind === "supply").map(({ name }) => withMethod(name, "adjoint")),
  withMethod("seven-arcs-congested", "steepest"),
  withMethod("seven-arcs-buffers", "mip"),
  withMethod("seven-arcs-maintenance", "mip"),
];

test.each(diffusion)("WebAssembly gives the native state on $name", async ({ problem }) => {
  const [ours, native] = [await solve(problem), await runNative(problem, { profile: "debug" })];
  expect(ours.status).toBe(native.reply.status);
  expectNear(ours.state, native.state, 1e-10);
  expectNear(ours.objective, native.reply.answer.tracking + native.reply.answer.controlCost, 1e-10);
});

test.each(supply)("WebAssembly gives the native objective on $name", async ({ problem }) => {
  const [ours, native] = [await solve(problem), await runNative(problem, { profile: "debug" })];
  expect(ours.status).toBe(native.reply.status);
  expectNear(ours.objective, native.reply.simulated.objective, 1e-10);
});
