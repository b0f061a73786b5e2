import { solve } from "netpde";
import { describe, expect, test } from "vitest";
import { expectedOf, loadCase } from "./support/files.js";
import { expectNear } from "./support/numbers.js";

describe.each([
  ["l-shape", "auto"],
  ["l-shape-heat", "auto"],
  ["l-shape", "minres"],
  ["l-shape-heat", "gmres"],
  ["seven-arcs-congested", "adjoint"],
  ["seven-arcs-congested", "steepest"],
  ["seven-arcs-buffers", "mip"],
])("%s by %s", (name, method) => {
  const solveWith = (solver, options) => solve({ ...loadCase(name), solver: { method, ...solver } }, options);

  test("reports each entry of the history", async () => {
    const heard = [];
    const result = await solveWith(
      {},
      { onProgress: ({ iteration, value }) => iteration <= heard.length || heard.push(value) },
    );
    expect(heard.length).toBeGreaterThan(1);
    expect(heard).toEqual(result.history);
  });

  test.each([
    ["an iteration limit", { maxIterations: 1 }, {}],
    ["a time limit", { timeLimit: 0 }, {}],
    ["the callback", {}, { onProgress: () => false }],
  ])("says stopped when %s ends it", async (_, solver, options) => {
    const result = await solveWith(solver, options);
    expect(result.status).toBe("stopped");
    expect(result.iterations).toBeLessThanOrEqual(1);
  });

  test("can be aborted, passes on the callback's error, and then solves again", async () => {
    const [controller, own] = [new AbortController(), new Error("mine")];
    const aborting = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(solveWith({}, aborting)).rejects.toMatchObject({ code: "aborted" });
    const onProgress = () => {
      throw own;
    };
    await expect(solveWith({}, { onProgress })).rejects.toBe(own);
    expectNear((await solveWith()).objective, expectedOf(name).objective, method === "steepest" ? 0.05 : 5e-4);
  });
});

test("a tolerance beyond double precision ends as stopped", async () => {
  const result = await solve({ ...loadCase("tangle"), solver: { tolerance: 1e-30 } });
  expect(result.status).toBe("stopped");
  expectNear(result.objective, expectedOf("tangle").objective, 1e-10);
});
