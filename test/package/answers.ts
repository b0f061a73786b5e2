import { expect } from "vitest";
import { endless } from "../batch/items.js";
import { expectedOf, loadCase } from "../support/files.js";
import { expectNear } from "../support/numbers.js";

const NAMES = ["l-shape-bounded", "l-shape-heat", "seven-arcs-congested", "seven-arcs-buffers"];
export const PROBLEMS = NAMES.map((name, i) => ({
  ...loadCase(name),
  solver: { method: ["auto", "minres", "adjoint", "mip"][i] },
}));

/** A tap that draws 2 L/s must have 0.5 mg/L for 1,000 s, which takes 1 g. */
export const DOSING = {
  kind: "transport",
  graph: { inp: "[JUNCTIONS]\nTap 0 2\n[RESERVOIRS]\nIn 50\n[PIPES]\nP In Tap 100 100 100\n[OPTIONS]\nUNITS LPS\n" },
  ...{ horizon: 1000, steps: 4, controls: ["Tap"], beta: 0, price: 1 },
  stateBounds: [{ vertices: ["Tap"], lower: 0.5 }],
};

/** A consumer's program, which sets `answers`. It needs solve, createPool, solveBatch, parseGraph and plotNetwork in scope. */
export const PROGRAM = `
  const problems = ${JSON.stringify(PROBLEMS)};
  const answers = (async () => {
    const [direct, batch] = [[], []];
    for (const problem of problems) direct.push((await solve(problem)).objective);
    for await (const { index, result, error } of solveBatch(problems, { workers: 2 })) batch[index] = result?.objective ?? error.message;
    const { graph } = parseGraph(new TextEncoder().encode("from;to;length\\na;b;1,5"));
    const rod = await solve({ kind: "elliptic", graph, controls: ["a"], target: "2*x", beta: 0.75 });
    const dosing = ${JSON.stringify(DOSING)};
    const grams = [(await solve(dosing)).objective];
    for await (const { result, error } of solveBatch([dosing])) grams.push(result?.objective ?? error.message);
    const large = { ...dosing, steps: 400 };
    const methods = [(await solve(large)).method];
    for await (const { result, error } of solveBatch([large])) methods.push(result?.method ?? error.message);
    const pool = createPool({ workers: 1 });
    const { reason } = await pool.solve(${JSON.stringify(endless)}, { onProgress: () => false, select: ["reason"] });
    await pool.close();
    return { direct, batch, grams, methods, reason, rod: rod.controls[0].value, picture: plotNetwork?.(rod).slice(0, 4) };
  })();`;

export async function expectAnswers({ direct, batch, grams, methods, reason, rod, picture }, pictures = true) {
  const { solve } = await import("netpde");
  for (const [i, name] of NAMES.entries()) {
    expectNear([direct[i], batch[i]], Array(2).fill((await solve(PROBLEMS[i])).objective), 1e-12);
    expectNear(direct[i], expectedOf(name).objective, 5e-4);
  }
  expectNear(rod, 1, 1e-12);
  expectNear(grams, [1, 1], 1e-6);
  expect(methods).toEqual(["simplex", "simplex"]);
  expect(reason).toBe("interrupted");
  expect(picture).toBe(pictures ? "<svg" : undefined);
}
