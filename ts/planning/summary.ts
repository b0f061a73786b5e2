// A plan in a few rows of text.
import { extent } from "../common/extent.js";
import { figure } from "../common/words.js";
import type { PlannedSimulation } from "./results.js";

/** Pairs of a name and a value. */
export function planFigures({ cost, orders, maintenance, dt }: PlannedSimulation): string[][] {
  const holding = cost.queued + cost.underWay + cost.early;
  const onTime = orders.filter(({ lateness }) => lateness === 0).length;
  return [
    ["cost", `${figure(cost.processing)} processing + ${figure(holding)} holding + ${figure(cost.late)} backlog`],
    ...(orders.length > 0 ? [["orders", `${String(onTime)} of ${String(orders.length)} on time`]] : []),
    ...maintenance.map(({ arc, start, steps }) => [
      "maintenance",
      `arc ${String(arc)} from time ${figure(start * dt)} to ${figure((start + steps) * dt)}`,
    ]),
  ];
}

/** The tables of the violations, the orders and the arcs, where there are any. Each starts with its header. */
export function planTables({ violations, orders, arcs }: PlannedSimulation): string[][][] {
  const saves = arcs[0].capacitySaving !== undefined;
  return [
    [["violation"], ...violations.map(({ message }) => [message])],
    [
      ["order at", "due", "quantity", "late by", "short when due"],
      ...orders.map(({ vertex, due, quantity, lateness, short, missing }) => [
        String(vertex),
        figure(due),
        figure(quantity),
        lateness === null ? `${figure(missing, 5)} still missing` : figure(lateness),
        figure(short, 5),
      ]),
    ],
    [
      ["arc", "from", "to", "utilisation", "longest queue", ...(saves ? ["capacity saves", "buffer saves"] : [])],
      ...arcs.map(({ arc, from, to, utilisation, queue, capacitySaving = 0, bufferSaving = 0 }) => [
        ...[arc, from, to].map(String),
        `${(100 * utilisation).toFixed(1)}%`,
        ...[extent(queue)[1], ...(saves ? [capacitySaving, bufferSaving] : [])].map((value) => figure(value, 4)),
      ]),
    ],
  ].filter((table) => table.length > 1);
}
