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
  savedScenarios,
  savedVertices,
} from "./results.js";
import { vertexRows } from "./spreadsheet.js";
import type { Alternative } from "./verdicts.js";
import type { BindingBound, BindingRule, Miss, RuleLimit } from "./limits.js";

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

function placeOf({
  rule,
  index,
  vertex,
  scenario,
}: Omit<RuleLimit, "rule"> & Partial<Pick<RuleLimit, "rule">>): string {
  if (rule === "constraints") return `constraints[${String(index)}]`;
  const where = scenario === undefined ? "" : ` in scenario ${String(scenario)}`;
  return rule === undefined || rule === "stateBounds" ? `${String(vertex)}${where}` : `${rule} of ${String(vertex)}`;
}

/** Over time, a row sums up the steps at which one limit binds. */
function bindingTable(binding: readonly (BindingBound | BindingRule)[]): string[][] {
  const sums = new Map<string, { first: BindingBound | BindingRule; steps: number; cost: number }>();
  for (const own of binding) {
    const key = JSON.stringify([placeOf(own), own.side, own.limit]);
    const { first = own, steps = 0, cost = 0 } = sums.get(key) ?? {};
    sums.set(key, { first, steps: steps + 1, cost: cost + own.cost });
  }
  const timed = binding.some(({ step }) => step !== undefined);
  const rows = [...sums.values()]
    .sort((a, b) => b.cost - a.cost)
    .map(({ first, steps, cost }) => [
      placeOf(first),
      `${first.side} ${figure(first.limit)}`,
      figure(cost),
      ...(timed ? [String(first.step === undefined ? "total" : steps)] : []),
    ]);
  return [["binding at", "bound", "cost per unit", ...(timed ? ["steps"] : [])], ...rows];
}

function missTable(misses: readonly Miss[] = []): string[][] {
  const timed = misses.some(({ step }) => step !== undefined);
  const rows = [...misses]
    .sort((a, b) => b.by - a.by)
    .map((miss) => [
      placeOf(miss),
      `${miss.side} ${figure(miss.limit)}`,
      figure(miss.by),
      ...(timed ? [String(miss.step === undefined ? "total" : miss.steps)] : []),
    ]);
  return [["missed at", "bound", "by up to", ...(timed ? ["steps"] : [])], ...rows];
}

function alternativeTable(alternatives: readonly Alternative[]): string[][] {
  const rows = alternatives.map(({ vertices, objective }) => [vertices.join(", ") || "none", figure(objective)]);
  return [["best sets", "objective"], ...rows];
}

function scenarioTable({ scenarios = [] }: Controlled): Table {
  const rows = scenarios.map(({ name = "", probability, objective, misses = [], binds }, s) => [
    `${String(s)} ${name}`.trim(),
    figure(probability),
    figure(objective),
    figure(misses.reduce((most, { rule, by }) => (rule === "stateBounds" ? Math.max(most, by) : most), 0)),
    binds ? "yes" : "",
  ]);
  return [["scenario", "probability", "objective", "greatest miss", "binds"], ...rows];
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
  figures: ({ cost, residual, nodes, times, finerSteps, scenarios }) => [
    [
      "cost",
      Object.entries<number>(cost)
        .map(([part, value]) => `${figure(value)} ${part}`)
        .join(" + "),
    ],
    ...(finerSteps
      ? [
          [
            `on ${grouped(finerSteps.steps)} steps`,
            `${figure(100 * finerSteps.share, 2)}% of the bounded values miss, by up to ${figure(finerSteps.miss, 2)}`,
          ],
        ]
      : []),
    ...(scenarios ? [["scenarios", `${String(scenarios.length)}, of which states and pictures show the first`]] : []),
    ["residual", residual.toExponential(1)],
    ["unknowns", grouped(nodes * (times?.length ?? 1))],
  ],
  tables: (
    result: Controlled & { binding?: BindingBound[]; bindingRules?: BindingRule[]; alternatives?: Alternative[] },
  ) => [
    controlTable(result),
    scenarioTable(result),
    sensorTable(result),
    missTable(result.misses),
    bindingTable([...(result.binding ?? []), ...(result.bindingRules ?? [])]),
    alternativeTable(result.alternatives ?? []),
  ],
  simulated(simulation) {
    const states = simulation.model().graph.vertices.ids.map((id) => [String(id), figure(simulation.stateAt(id))]);
    return {
      figures: [],
      tables: [
        [["vertex", simulation.times ? "last state" : "state"], ...states],
        ...(simulation.misses ? [missTable(simulation.misses)] : []),
      ],
    };
  },
  saved(simulation) {
    const { kind, warnings, objective, cost, times, controls, sensors, misses } = simulation;
    return {
      version: 1,
      kind,
      warnings,
      objective,
      cost,
      times,
      controls,
      sensors,
      misses,
      scenarios: savedScenarios(simulation),
      vertices: savedVertices(simulation),
    };
  },
  spreadsheet(simulation: Controlled) {
    requireGraph(simulation);
    return { ids: simulation.model().graph.vertices.ids, rows: vertexRows(simulation) };
  },
};
