// A state at the vertices as rows of a table.
import type { Cell } from "../kind.js";
import type { Controlled } from "./results.js";
import type { BindingBound } from "./limits.js";

/** What only some problems have: a column for the sensors' targets, and two for the state bounds that bind. */
export function addedColumns(
  result: Controlled & { binding?: BindingBound[] },
  { all = result.binding, scenario = 0, hasTargets = Boolean(result.sensors) } = {},
): { name: string; at: (v: number, step: number) => Cell }[] {
  const targets = new Map(result.sensors?.map(({ vertex, target }) => [result.vertexIndex(vertex), [target].flat()]));
  const binding = new Map(
    all
      ?.filter((own) => (own.scenario ?? 0) === scenario)
      .map((own) => [result.nodes * (own.step ?? 0) + result.vertexIndex(own.vertex), own]),
  );
  return [
    ...(hasTargets ? [{ name: "target", at: (v: number, k: number) => targets.get(v)?.[k] }] : []),
    ...(all ? (["side", "cost"] as const) : []).map((key) => ({
      name: key === "side" ? "binding" : "bindingCost",
      at: (v: number, k: number) => binding.get(result.nodes * k + v)?.[key],
    })),
  ];
}

/** With scenarios, a first column names each, and their rows follow each other. */
export function* vertexRows(result: Controlled & { binding?: BindingBound[] }): Generator<Cell[]> {
  if (!result.scenarios) {
    yield* rowsOf(result);
    return;
  }
  const hasTargets = result.scenarios.some(({ sensors }) => sensors);
  for (const [s, own] of result.scenarios.entries()) {
    const rows = rowsOf(own, { all: result.binding, scenario: s, hasTargets });
    const header = rows.next().value as Cell[];
    if (s === 0) yield ["scenario", ...header];
    for (const row of rows) yield [own.name ?? s, ...row];
  }
}

function* rowsOf(result: Controlled, within?: Parameters<typeof addedColumns>[1]): Generator<Cell[]> {
  const vertices = result.graph.vertices ?? [];
  const controls = new Map(result.controls.map((control) => [result.vertexIndex(control.vertex), control]));
  const [added, [states, width]] = [addedColumns(result, within), result.atVertices()];
  yield [
    "vertex",
    ...(result.times ? ["time"] : []),
    "x",
    "y",
    "state",
    "control",
    "flux",
    "active",
    ...added.map(({ name }) => name),
  ];
  for (const [k, time] of (result.times ?? [undefined]).entries()) {
    for (const [v, { id, x, y }] of vertices.entries()) {
      const control = controls.get(v);
      const [flux, active] =
        control && "values" in control ? [control.flux[k], control.active[k]] : [control?.flux, control?.active];
      const state = states[k * width + v];
      yield [
        id,
        ...(result.times ? [time] : []),
        x,
        y,
        state,
        control !== undefined,
        flux,
        active,
        ...added.map(({ at }) => at(v, k)),
      ];
    }
  }
}
