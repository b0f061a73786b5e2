// A result in a few rows of text, for the terminal and for the report page.
import type { Result } from "../api/functions.js";
import type { AnyKind } from "../problem/types.js";
import { extent } from "../common/extent.js";
import { figure, grouped } from "../common/words.js";
import type { PlannedResult, PlannedSimulation } from "../planning/results.js";
import { planFigures, planTables } from "../planning/summary.js";
import { isPlanned } from "../planning/types.js";
import type { Diffusion } from "../control/results.js";
import type { Alternative, BindingBound } from "../control/verdicts.js";
import type { Modes } from "../diffusion/modes.js";
import type { SupplySimulation } from "../supply/results.js";

/** Pairs of a name and a value. */
export function headline(result: Result<AnyKind> | PlannedResult): string[][] {
  const rows = [
    ["status", result.status],
    ["objective", figure(result.objective, 10)],
    [
      "method",
      `${result.method}, ${String(result.iterations)} ${result.iterations === 1 ? "iteration" : "iterations"}`,
    ],
  ];
  if (result.bound !== undefined) rows.push(["bound", figure(result.bound, 10)]);
  if (isPlanned(result)) return [...rows, ...planFigures(result)];
  if (result.kind !== "supply") {
    const { cost, residual, nodes, times } = result;
    const parts = `${figure(cost.tracking)} tracking + ${figure(cost.control)} control`;
    return [
      ...rows,
      ["cost", parts],
      ["residual", residual.toExponential(1)],
      ["unknowns", grouped(nodes * (times?.length ?? 1))],
    ];
  }
  const { balance, overflow, maintenance, dt } = result;
  if (overflow > 0 && !result.feasible)
    rows.push(["not feasible", `a queue exceeds its buffer by ${figure(overflow, 3)}`]);
  const [entered, delivered, queued, inTransit] = [
    balance.entered,
    balance.delivered,
    balance.queued,
    balance.inTransit,
  ].map((parts) => figure(Number(parts.toFixed(9)), 5));
  rows.push(["parts", `${entered} entered: ${delivered} delivered, ${queued} queued, ${inTransit} in transit`]);
  return [
    ...rows,
    ...maintenance.map(({ arc, start }) => [
      "maintenance",
      `arc ${String(arc)} from step ${String(start)} (time ${figure(start * dt)})`,
    ]),
  ];
}

/** A header, then a row for each control or arc. */
function details(result: Diffusion | SupplySimulation): string[][] {
  if (result.kind === "elliptic") {
    return [
      ["control", "value", "flux", "at bound"],
      ...result.controls.map(({ vertex, value, flux, active }) => [
        String(vertex),
        figure(value),
        figure(flux),
        active ?? "",
      ]),
    ];
  }
  if (result.kind !== "supply") {
    const rows = result.controls.map(({ vertex, values, active }) => [
      String(vertex),
      ...extent(values).map((value) => figure(value)),
      String(active.filter(Boolean).length),
    ]);
    return [["control", "least", "greatest", "steps at a bound"], ...rows];
  }
  const rows = result.arcs.map(({ arc, from, to, utilisation, queue }) => [
    String(arc),
    String(from),
    String(to),
    `${(100 * utilisation).toFixed(1)}%`,
    figure(Number(extent(queue)[1].toFixed(9)), 4),
  ]);
  return [["arc", "from", "to", "utilisation", "longest queue"], ...rows];
}

function sensorTable({ sensors = [] }: Diffusion): string[][] {
  const rows = sensors.map(({ vertex, state, target }) => {
    const [states, targets] = [[state].flat(), [target].flat()];
    const misses = states.map((value, k) => Math.abs(value - targets[k]));
    return [String(vertex), ...[states.at(-1), targets.at(-1), extent(misses)[1]].map((value = 0) => figure(value))];
  });
  const steady = typeof sensors.at(0)?.state === "number";
  return [
    steady ? ["sensor", "state", "target", "miss"] : ["sensor", "last state", "last target", "greatest miss"],
    ...rows,
  ];
}

/** Over time, a row sums up the steps at which one bound binds. */
function bindingTable(binding: readonly BindingBound[]): string[][] {
  const sums = new Map<string, { first: BindingBound; steps: number; cost: number }>();
  for (const own of binding) {
    const key = JSON.stringify([own.vertex, own.side, own.limit]);
    const { first = own, steps = 0, cost = 0 } = sums.get(key) ?? {};
    sums.set(key, { first, steps: steps + 1, cost: cost + own.cost });
  }
  const timed = binding.at(0)?.step !== undefined;
  const rows = [...sums.values()]
    .sort((a, b) => b.cost - a.cost)
    .map(({ first, steps, cost }) => [
      String(first.vertex),
      `${first.side} ${figure(first.limit)}`,
      figure(cost),
      ...(timed ? [String(steps)] : []),
    ]);
  return [["binding at", "bound", "cost per unit", ...(timed ? ["steps"] : [])], ...rows];
}

function alternativeTable(alternatives: readonly Alternative[]): string[][] {
  const rows = alternatives.map(({ vertices, objective }) => [vertices.join(", "), figure(objective)]);
  return [["best sets", "objective"], ...rows];
}

/** The tables that have rows below their header: of the controls or arcs, and of what else the problem has. */
export function tablesOf(
  result:
    (Diffusion & { binding?: BindingBound[]; alternatives?: Alternative[] }) | SupplySimulation | PlannedSimulation,
): string[][][] {
  if (isPlanned(result)) return planTables(result);
  const observed =
    result.kind === "supply"
      ? []
      : [sensorTable(result), bindingTable(result.binding ?? []), alternativeTable(result.alternatives ?? [])];
  return [details(result), ...observed].filter((table) => table.length > 1);
}

export function modeTable({ eigenvalues }: Modes): string[][] {
  const rows = eigenvalues.map((value, k) => [String(k), figure(value, 10), value > 0 ? figure(1 / value) : "∞"]);
  return [["mode", "eigenvalue", "time constant"], ...rows];
}
