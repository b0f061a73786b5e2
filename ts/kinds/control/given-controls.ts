// Controls that a user gives, as Rust takes them: step after step.
import { invalid, show } from "../../common/errors.js";
import { isList, isObject } from "../../common/objects.js";
import type { ControlModel } from "./model.js";
import type { ControlValues } from "./types.js";

const isNamed = (entry: unknown): entry is Record<string, unknown> => isObject(entry) && !isList(entry);

/** `key` names them in messages. */
export function flatControls(model: ControlModel, given: ControlValues, key = "controls"): Float64Array {
  const [{ controls, controlIds }, steps] = [model.held, model.steps];
  if (!isList(given) || given.length !== controls.length)
    throw invalid(key, `must be a list with one entry for each of the problem's ${String(controls.length)} controls.`);
  const u = new Float64Array(controls.length * steps);
  for (let c = 0; c < controls.length; c++) {
    const [entry, path]: [unknown, string] = [given[c], `${key}[${String(c)}]`];
    if (
      isNamed(entry) &&
      entry.vertex !== undefined &&
      model.graph.vertices.require(entry.vertex, path, "vertex") !== controls[c]
    )
      throw invalid(
        path,
        `is for vertex ${show(entry.vertex)}, but the problem's control there is ${show(controlIds[c])}. Keep the problem's order.`,
      );
    const values = isNamed(entry) ? (entry.values ?? entry.value) : entry;
    if (isList(values) && values.length !== steps)
      throw invalid(path, `must have ${String(steps)} values, one a step, but has ${String(values.length)}.`);
    for (let k = 0; k < steps; k++) {
      const value = isList(values) ? values[k] : values;
      if (!Number.isFinite(value)) throw invalid(path, `must hold finite numbers, but has ${show(value)}.`);
      u[k * controls.length + c] = value as number;
    }
  }
  return u;
}

/** The positions of the controls that `given` names, if it is a smaller set that `choose` or a `fixedCost` allows. */
export function givenSet({ held, graph, cost }: ControlModel, given: ControlValues): number[] | undefined {
  if (!isList(given) || given.length >= held.controls.length) return undefined;
  if (cost.choose === undefined ? !cost.fixedCosts : given.length !== cost.choose) return undefined;
  const chosen = Array.from(given, (entry: unknown, i) => {
    const path = `controls[${String(i)}]`;
    const c =
      isObject(entry) && entry.vertex !== undefined
        ? held.controls.indexOf(graph.vertices.require(entry.vertex, path, "vertex"))
        : -1;
    if (c < 0)
      throw invalid(path, "must name the vertex of one of the problem's controls, as the entries of a result do.");
    return c;
  });
  if (new Set(chosen).size < chosen.length)
    throw invalid("controls", "name one vertex twice. List each chosen control once.");
  const lacking = held.controlIds.find(
    (_, c) => cost.choose === undefined && Number.isNaN(cost.fixedCosts?.[c]) && !chosen.includes(c),
  );
  if (lacking !== undefined)
    throw invalid("controls", `lack vertex ${show(lacking)}, whose control has no fixedCost and is always used.`);
  return chosen;
}
