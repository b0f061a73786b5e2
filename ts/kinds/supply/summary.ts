// A plan of the paper's supply model, in rows of text.
import { extent } from "../../common/extent.js";
import { figure } from "../../common/words.js";
import type { Id } from "../../problem/types.js";
import type { Cell, Summary } from "../kind.js";
import { type SupplyResult, type SupplySimulation, withPlainLists } from "./results.js";

function* supplyRows({ arcs, routing, dt, steps }: SupplySimulation & Partial<SupplyResult>): Generator<Cell[]> {
  const shares = new Map<Id, number[]>(routing?.map(({ arc, values }) => [arc, values]));
  yield ["arc", "step", "time", "share", "queue", "release", "outflow"];
  for (const { arc, queue, release, outflow } of arcs) {
    for (let j = 0; j < queue.length; j++) {
      const share = routing && j < steps ? (shares.get(arc)?.[j] ?? 1) : null;
      yield [arc, j, j * dt, share, queue[j], release[j], outflow[j]];
    }
  }
}

function partsRow({ balance: { entered, delivered, queued, inTransit } }: SupplySimulation): string[] {
  const parts = (count: number): string => figure(Number(count.toFixed(9)), 5);
  return [
    "parts",
    `${parts(entered)} entered: ${parts(delivered)} delivered, ${parts(queued)} queued, ${parts(inTransit)} in transit`,
  ];
}

export const supplySummary: Summary<SupplySimulation, SupplyResult> = {
  figures(result) {
    const { overflow, feasible, maintenance, dt } = result;
    return [
      ...(overflow > 0 && !feasible ? [["not feasible", `a queue exceeds its buffer by ${figure(overflow, 3)}`]] : []),
      partsRow(result),
      ...maintenance.map(({ arc, start }) => [
        "maintenance",
        `arc ${String(arc)} from step ${String(start)} (time ${figure(start * dt)})`,
      ]),
    ];
  },
  tables({ arcs }) {
    const rows = arcs.map(({ arc, from, to, utilisation, queue }) => [
      ...[arc, from, to].map(String),
      `${(100 * utilisation).toFixed(1)}%`,
      figure(Number(extent(queue)[1].toFixed(9)), 4),
    ]);
    return [[["arc", "from", "to", "utilisation", "longest queue"], ...rows]];
  },
  simulated: ({ feasible }) => ({ figures: [["feasible", feasible ? "yes" : "no"]], tables: [] }),
  saved: withPlainLists,
  spreadsheet: (simulation) => ({ ids: simulation.arcs.map(({ arc }) => arc), rows: supplyRows(simulation) }),
};
