// A plan in a few rows of text.
import { extent } from "../../common/extent.js";
import { figure } from "../../common/words.js";
import type { Cell, Summary } from "../kind.js";
import type { PlannedResult, PlannedSimulation } from "./results.js";

/** Pairs of a name and a value. */
function planFigures({ cost, orders, maintenance, dt }: PlannedSimulation): string[][] {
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

/** The tables of the violations, the orders and the arcs. Each starts with its header. */
function planTables({ violations, orders, arcs }: PlannedSimulation): string[][][] {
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
  ];
}

function* planRows({ arcs, maintenance, dt }: PlannedSimulation): Generator<Cell[]> {
  const stops = new Map(maintenance.map((own) => [own.arc, own]));
  yield ["arc", "step", "time", "sent", "started", "queue", "capacity", "maintenance"];
  for (const { arc, sent, started, queue, capacity } of arcs) {
    const { start = 0, steps = 0 } = stops.get(arc) ?? {};
    for (let j = 0; j < sent.length; j++)
      yield [arc, j, j * dt, sent[j], started[j], queue[j], capacity[j], Number(j >= start && j < start + steps)];
  }
}

export const plannedSummary: Summary<PlannedSimulation, PlannedResult> = {
  figures: planFigures,
  tables: planTables,
  simulated: (plan) => ({ figures: [["feasible", plan.feasible ? "yes" : "no"], ...planFigures(plan)], tables: [] }),
  saved: (plan) => ({ version: 1, ...plan }),
  spreadsheet: (plan) => ({ ids: plan.arcs.map(({ arc }) => arc), rows: planRows(plan) }),
};
