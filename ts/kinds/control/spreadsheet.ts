// A state at the vertices as rows of a table.
import type { Cell } from "../kind.js";
import type { Controlled } from "./results.js";
import type { BindingBound } from "./limits.js";

/** What only some problems have: a column for the sensors' targets, and two for the state bounds that bind. */
export function addedColumns(
  result: Controlled & { binding?: BindingBound[] },
): { name: string; at: (v: number, step: number) => Cell }[] {
  const targets = new Map(result.sensors?.map(({ vertex, target }) => [result.vertexIndex(vertex), [target].flat()]));
  const binding = new Map(
    result.binding?.map((own) => [result.nodes * (own.step ?? 0) + result.vertexIndex(own.vertex), own]),
  );
  return [
    ...(result.sensors ? [{ name: "target", at: (v: number, k: number) => targets.get(v)?.[k] }] : []),
    ...(result.binding ? (["side", "cost"] as const) : []).map((key) => ({
      name: key === "side" ? "binding" : "bindingCost",
      at: (v: number, k: number) => binding.get(result.nodes * k + v)?.[key],
    })),
  ];
}

export function* vertexRows(result: Controlled): Generator<Cell[]> {
  const vertices = result.graph.vertices ?? [];
  const controls = new Map(result.controls.map((control) => [result.vertexIndex(control.vertex), control]));
  const [added, [states, width]] = [addedColumns(result), result.atVertices()];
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
