import { gridGraph } from "netpde";
import { expect } from "vitest";

/** Its state is constant, which gives the optimum in closed form. */
export const rod = { kind: "elliptic", graph: { edges: [{ from: 0, to: 1 }] }, controls: [0], target: 1, beta: 1 };
export const rodOptimum = ({ beta = 1, target = 1, upper = Infinity }) => Math.min(upper, target / (1 + beta));

/** The rod, at a cost that leaves time to interrupt a batch. */
export const slowRod = { ...rod, mesh: { intervals: 200_000 }, solver: { method: "minres" } };

/** It would run for days. */
export const endless = {
  ...rod,
  graph: gridGraph(4),
  controls: ["0-0"],
  mesh: { intervals: 20_000 },
  solver: { method: "gmres", preconditioner: "none", restart: 2, maxIterations: 1e9 },
};

/** In the source's order. No index may come twice. */
export async function collect(batch) {
  const items = [];
  for await (const item of batch) {
    expect(items[item.index]).toBeUndefined();
    items[item.index] = item;
  }
  return [...items];
}

export const jsonLines = (items) => items.map((item) => `${JSON.stringify(item)}\n`).join("");
export const entries = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .sort((a, b) => a.line - b.line);
