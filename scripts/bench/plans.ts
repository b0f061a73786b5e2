// How near the plans with switching, maintenance and buffers come to their bounds, and how well a time limit is kept.
import { readFileSync } from "node:fs";
import { type Arc, type SupplyProblem, solve } from "netpde";
import { duration, inTurn, rounded, table, timed } from "../measure.js";

const SECONDS = 15;

/** Stages of parallel machines. Every third can be switched off, every fifth needs maintenance, and most have a buffer. */
function plant(stages: number, width: number, steps: number): SupplyProblem {
  const arcs = Array.from({ length: stages * width }, (_, e): Arc => {
    const [from, capacity] = [Math.floor(e / width), 25 + ((e * 37) % 23)];
    return {
      ...{ id: e, from, to: from + 1, capacity, length: 0.5 * (1 + ((e * 7) % 4)) },
      ...(e % 3 === 0 && { switching: { minUp: 4, minDown: 2, runningCost: 6 / stages + (e % 2) } }),
      ...(e % 5 === 1 && { maintenance: { duration: 3 } }),
      ...(e % 4 !== 3 && { buffer: 3 * capacity }),
    };
  });
  const inflow = [24, 10, 20].map((rate, i) => ({ until: ((i + 1) * steps) / 8, value: rate * width }));
  const throughput = { kind: "throughput", arcs: arcs.slice(-width).map(({ id }) => id) } as const;
  const objective = { kind: "sum", terms: [throughput, { kind: "inventory", factor: 0.02 }] } as const;
  return { kind: "supply", network: { arcs }, inflow: { 0: inflow }, horizon: steps / 2, steps, objective };
}

export async function plans(): Promise<string> {
  const problems: [string, SupplyProblem][] = [
    ["switching.json", JSON.parse(readFileSync("test/faults/supply/switching.json", "utf8")) as SupplyProblem],
    ...[
      [2, 3, 24],
      [3, 4, 60],
      [6, 4, 100],
      [8, 5, 100],
      [10, 6, 100],
      [10, 6, 336],
    ].map(([stages, width, steps]): [string, SupplyProblem] => ["A plant", plant(stages, width, steps)]),
  ];
  const rows = await inTurn(problems, async ([name, problem]) => {
    const { value, ms } = await timed(() => solve({ ...problem, solver: { timeLimit: SECONDS } }));
    const { status, feasible, objective, bound = -Infinity, arcs, steps } = value;
    const gap = feasible ? `${rounded((100 * (objective - bound)) / Math.abs(objective), 2)}%` : "not feasible";
    const size = `${String(arcs.length)} × ${String(steps)}`;
    return [name, size, status, rounded(objective, 5), rounded(bound, 5), gap, duration(ms)];
  });
  return table(["Problem", "Arcs × steps", "Status", "Objective", "Bound", "Gap", "Time"], rows);
}
