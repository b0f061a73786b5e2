import { solve } from "netpde";
import { expect, test } from "vitest";
import { inProcess } from "./support/files.js";

/** The growth of WebAssembly's memory and of the heap over `count` solves, after a tenth as many to warm up. */
function growth(count, setUp, step) {
  const source = `
    import { prepare, solve, wasmMemory } from "netpde";
    import { readProblem } from "netpde/node";
    ${setUp};
    const after = async (count) => {
      for (let i = 0; i < count; i++) { ${step} }
      gc();
      return [wasmMemory(), process.memoryUsage().heapUsed];
    };
    const [before, now] = [await after(${count / 10}), await after(${count})];
    console.log(JSON.stringify({ wasm: now[0] - before[0], heap: now[1] - before[1] }));`;
  return inProcess(source, ["--expose-gc"]);
}

const small = 'const problem = await readProblem("test/cases/tangle.json")';
const branching = `const arcs = ["a", "b"].map((id, e) => ({ id, from: 0, to: id, capacity: 1 + e, switching: { runningCost: 0.2, minUp: 2 } }));
  const objective = { kind: "throughput", arcs: ["a", "b"] };
  const problem = { kind: "supply", network: { arcs }, inflow: { 0: 1.5 }, horizon: 5, steps: 5, objective, solver: { method: "mip" } }`;

test.each([
  ["solves", 100_000, small, "await solve(problem)"],
  ["prepared problems", 10_000, small, "(await prepare(problem)).dispose()"],
  ["refusals", 10_000, small, "await solve({ ...problem, target: 1e300 }).catch(() => undefined)"],
  ["MIP solves", 5000, branching, 'if ((await solve(problem)).iterations < 3) throw new Error("no branching")'],
])("memory stays flat over %s: %i", async (_, count, setUp, step) => {
  const { wasm, heap } = await growth(count, setUp, step);
  expect(wasm).toBe(0);
  expect(heap).toBeLessThan(2e6);
});

test("large states of one size never share their memory, in turn or at once", async () => {
  // On a rod without reaction, the state is the control everywhere, and that is 1/(1 + beta).
  const rod = { kind: "elliptic", graph: { edges: [{ from: 0, to: 1 }] }, controls: [0], target: 1 };
  const solveFor = (beta) => solve({ ...rod, beta, mesh: { intervals: beta === 4 ? 310_000 : 300_000 } });
  const results = [];
  for (let beta = 0; beta < 8; beta++) results.push(await solveFor(beta));
  results.push(...(await Promise.all([8, 9, 10].map(solveFor))));
  await new Promise((done) => setTimeout(done, 50));
  results.forEach(({ state }, beta) => {
    expect(state).toHaveLength(beta === 4 ? 310_001 : 300_001);
    expect(state.findIndex((value) => !(Math.abs(value - 1 / (1 + beta)) < 1e-9))).toBe(-1);
  });
});
