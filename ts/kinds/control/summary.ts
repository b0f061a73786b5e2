// A result with controls at vertices, in rows of text.
import { extent } from "../../common/extent.js";
import { figure, grouped } from "../../common/words.js";
import type { Summary, Table } from "../kind.js";
import {
  type ControlKind,
  type ControlResult,
  type ControlSimulation,
  type Controlled,
  requireGraph,
  savedVertices,
} from "./results.js";
import { vertexRows } from "./spreadsheet.js";
import type { Alternative, BindingBound } from "./verdicts.js";

function sensorTable({ sensors = [] }: Controlled): string[][] {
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

function controlTable(result: Controlled): Table {
  if (!result.times) {
    const rows = result.controls.map(({ vertex, value, flux, active }) => [
      String(vertex),
      figure(value),
      figure(flux),
      active ?? "",
    ]);
    return [["control", "value", "flux", "at bound"], ...rows];
  }
  const rows = result.controls.map(({ vertex, values, active }) => [
    String(vertex),
    ...extent(values).map((value) => figure(value)),
    String(active.filter(Boolean).length),
  ]);
  return [["control", "least", "greatest", "steps at a bound"], ...rows];
}

export const controlSummary: Summary<ControlSimulation<ControlKind>, ControlResult<ControlKind>> = {
  figures: ({ cost, residual, nodes, times }) => [
    ["cost", `${figure(cost.tracking)} tracking + ${figure(cost.control)} control`],
    ["residual", residual.toExponential(1)],
    ["unknowns", grouped(nodes * (times?.length ?? 1))],
  ],
  tables: (result: Controlled & { binding?: BindingBound[]; alternatives?: Alternative[] }) => [
    controlTable(result),
    sensorTable(result),
    bindingTable(result.binding ?? []),
    alternativeTable(result.alternatives ?? []),
  ],
  simulated(simulation) {
    const states = simulation.model().graph.vertices.ids.map((id) => [String(id), figure(simulation.stateAt(id))]);
    return { figures: [], tables: [[["vertex", simulation.times ? "last state" : "state"], ...states]] };
  },
  saved(simulation) {
    const { kind, warnings, objective, cost, times, controls, sensors } = simulation;
    return {
      version: 1,
      kind,
      warnings,
      objective,
      cost,
      times,
      controls,
      sensors,
      vertices: savedVertices(simulation),
    };
  },
  spreadsheet(simulation: Controlled) {
    requireGraph(simulation);
    return { ids: simulation.model().graph.vertices.ids, rows: vertexRows(simulation) };
  },
};
