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
