// The control and fixed vertices of a problem.
import { invalid, show } from "../common/errors.js";
import { type FlatGraph, degrees } from "../graph/flat.js";
import { nearestVertex } from "../graph/geometry.js";
import type { DiffusionProblem, Id } from "../problem/types.js";

export interface Held {
  /** As the problem wrote them. */
  controlIds: Id[];
  controls: Uint32Array;
  lower: Float64Array;
  upper: Float64Array;
  fixed: Uint32Array;
  fixedValues: Float64Array;
}

export function resolveHeld(
  problem: Pick<DiffusionProblem, "controls" | "fixed" | "lower" | "upper">,
  graph: FlatGraph,
): Held {
  const { vertices } = graph;
  const roles = new Map<number, string>();
  const claim = (v: number, id: Id, path: string): number => {
    const earlier = roles.get(v);
    if (earlier !== undefined) {
      const joined = String(id) === String(vertices.ids[v]) ? "" : ` (joined with ${show(vertices.ids[v])})`;
      throw invalid(
        path,
        `vertex ${show(id)}${joined} is already given in ${earlier}. List it once, as a control or as fixed.`,
      );
    }
    roles.set(v, path);
    return v;
  };
  const given = Object.entries(problem.fixed ?? {});
  const fixed = new Uint32Array(
    given.map(([id]) => claim(vertices.require(id, `fixed[${show(id)}]`, "vertex"), id, `fixed[${show(id)}]`)),
  );

  // Named vertices are claimed first, so that a rule for all leaves passes over them wherever it stands.
  const entries = problem.controls.map((entry, i) => {
    const [control, path] = [typeof entry === "object" ? entry : { vertex: entry }, `controls[${String(i)}]`];
    if ("all" in control) return { control, path };
    const v =
      "vertex" in control
        ? vertices.require(control.vertex, path, "vertex")
        : nearestVertex(graph, control.nearest.x, control.nearest.y);
    if (v < 0)
      throw invalid(`${path}.nearest`, "needs coordinates, but no vertex has x and y. Name the vertex instead.");
    const id = "vertex" in control ? control.vertex : vertices.ids[v];
    return { control, path, named: { v: claim(v, id, path), id } };
  });
  const [controlIds, controls, lowers, uppers]: [Id[], number[], number[], number[]] = [[], [], [], []];
  for (const { control, path, named } of entries) {
    const chosen = named
      ? [named]
      : freeLeaves(graph, roles).map((v) => ({ v: claim(v, vertices.ids[v], path), id: vertices.ids[v] }));
    if (chosen.length === 0)
      throw invalid(path, "the graph has no leaf that is still free. Name the control vertices instead.");
    const [lower, upper] = [control.lower ?? problem.lower ?? -Infinity, control.upper ?? problem.upper ?? Infinity];
    if (lower > upper) {
      const where = control.lower === undefined && control.upper === undefined ? "lower" : path;
      throw invalid(
        where,
        `the bounds of vertex ${show(chosen[0].id)} are crossed: lower ${show(lower)} is above upper ${show(upper)}.`,
      );
    }
    for (const { v, id } of chosen) {
      controlIds.push(id);
      controls.push(v);
      lowers.push(lower);
      uppers.push(upper);
    }
  }
  const fixedValues = new Float64Array(given.map(([, value]) => value));
  return {
    controlIds,
    controls: new Uint32Array(controls),
    lower: new Float64Array(lowers),
    upper: new Float64Array(uppers),
    fixed,
    fixedValues,
  };
}

function freeLeaves(graph: FlatGraph, taken: ReadonlyMap<number, string>): number[] {
  const degree = degrees(graph);
  return [...degree.keys()].filter((v) => degree[v] === 1 && !taken.has(v));
}
