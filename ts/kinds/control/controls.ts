// The control and fixed vertices of a problem.
import { invalid, show } from "../../common/errors.js";
import { type FlatGraph, degrees } from "../../graph/flat.js";
import { nearestVertex } from "../../graph/geometry.js";
import type { Id, Series } from "../../problem/types.js";
import type { ControlProblem, ControlSettings, WithSeries } from "./types.js";
import { type Sampled, sampleSeries } from "../../problem/sampling.js";
import { LIMITS, checkLimit } from "../../common/limits.js";

export interface Held {
  /** As the problem wrote them. */
  controlIds: Id[];
  controls: Uint32Array;
  /** For each control, 1 if it is a flux. */
  injects: Uint32Array;
  /** What each control says of itself, and the position and the key of the entry that lists it. */
  settings: (ControlSettings<WithSeries, WithSeries["dosing"]> & { entry: number; path: string })[];
  fixed: Uint32Array;
  fixedValues: Sampled[];
  warnings: string[];
}

/** A point for `nearest` gives a warning, or is refused, if it lies so many of the network's diagonals outside it. */
const FAR = [0.1, 1];

const copied = (series?: Series): Series | undefined => (typeof series === "object" ? structuredClone(series) : series);

export function resolveHeld(
  problem: Pick<ControlProblem, "controls" | "fixed" | "horizon" | "steps" | "split">,
  graph: FlatGraph,
): Held {
  const { vertices } = graph;
  const warnings: string[] = [];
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
  const entries = (problem.controls ?? []).map((entry, i) => {
    const control = typeof entry === "object" ? entry : { vertex: entry };
    const path = `controls[${String(i)}]`;
    if ("all" in control) return { control, path };
    const v =
      "vertex" in control
        ? vertices.require(control.vertex, path, "vertex")
        : nearest(graph, control.nearest, `${path}.nearest`, warnings);
    const id = "vertex" in control ? control.vertex : vertices.ids[v];
    return { control, path, named: { v: claim(v, id, path), id } };
  });
  const [controlIds, controls, settings]: [Id[], number[], Held["settings"]] = [[], [], []];
  const add = (v: number, id: Id, own: Held["settings"][number]): void => {
    controlIds.push(id);
    controls.push(v);
    settings.push(own);
  };
  for (const [entry, { control, path, named }] of entries.entries()) {
    const { kind, lower, upper, beta, nominal, price, ramp, fixedCost } = control as ControlSettings<
      WithSeries,
      WithSeries["dosing"]
    >;

    // The user may change a series after the problem was read.
    const own = {
      kind,
      lower: copied(lower),
      upper: copied(upper),
      beta,
      nominal: copied(nominal),
      price: copied(price),
      ramp,
      fixedCost,
      entry,
      path,
    };
    if (named) add(named.v, named.id, own);
    else
      for (const v of leavesFor(path, graph, roles, warnings))
        add(claim(v, vertices.ids[v], path), vertices.ids[v], own);
  }
  if (given.some(([, value]) => typeof value !== "number"))
    checkLimit(
      "fixed",
      given.length * (problem.steps ?? 1),
      LIMITS.readings,
      "fixed vertices × steps",
      "Use fewer steps.",
    );
  const fixedValues = given.map(([id, value]) => sampleSeries(value, `fixed[${show(id)}]`, problem, warnings));
  return {
    controlIds,
    controls: new Uint32Array(controls),
    injects: new Uint32Array(settings.map(({ kind }) => Number(kind === "flux"))),
    settings,
    fixed,
    fixedValues,
    warnings,
  };
}

/** Keeps only the controls at these positions. */
export function onlyControls(held: Held, kept: readonly number[]): Held {
  const pick = <Entry>(list: ArrayLike<Entry>): Entry[] => kept.map((c) => list[c]);
  const [controls, injects] = [held.controls, held.injects].map((list) => new Uint32Array(pick(list)));
  return { ...held, controlIds: pick(held.controlIds), controls, injects, settings: pick(held.settings) };
}

/** The leaves that the rule at `path` takes. */
function leavesFor(path: string, graph: FlatGraph, taken: ReadonlyMap<number, string>, warnings: string[]): number[] {
  const degree = degrees(graph);
  const leaves = [...degree.keys()].filter((v) => degree[v] === 1 && !taken.has(v));
  const doubled = doubledEnds(graph, new Set([...taken.keys(), ...leaves]));
  if (leaves.length === 0)
    throw invalid(path, `the graph has no leaf that is still free. ${doubled || "Name the control vertices instead."}`);
  if (doubled)
    warnings.push(`${path} counts only the ${String(leaves.length)} dead ends with one edge as leaves. ${doubled}`);
  return leaves;
}

/** Words about the free dead ends that are no leaves, since parallel edges lead to them. */
function doubledEnds({ tail, head, vertices }: FlatGraph, taken: ReadonlySet<number>): string {
  const [NONE, SEVERAL] = [-1, -2];
  const neighbour = new Int32Array(vertices.ids.length).fill(NONE);
  const meet = (v: number, w: number): void => {
    neighbour[v] = v !== w && (neighbour[v] === NONE || neighbour[v] === w) ? w : SEVERAL;
  };
  tail.forEach((v, e) => {
    meet(v, head[e]);
    meet(head[e], v);
  });
  const ends = [...neighbour.keys()].filter((v) => neighbour[v] >= 0 && !taken.has(v));
  if (ends.length === 0) return "";
  return (
    `Parallel edges lead to ${String(ends.length)} more dead ends, first vertex ${show(vertices.ids[ends[0]])}. ` +
    "If those are roads that the file lists in both directions, set mergeReverse."
  );
}

function nearest(graph: FlatGraph, point: { x: number; y: number }, path: string, warnings: string[]): number {
  const found = nearestVertex(graph, point.x, point.y);
  if (!found) throw invalid(path, "needs coordinates, but no vertex has x and y. Name the vertex instead.");
  if (found.outside <= FAR[0]) return found.vertex;
  const [x, y] = [found.x, found.y].map((range) => range.map(show).join(" to "));
  const where = `the point ${show(point.x)}, ${show(point.y)} is far from the network, which has x from ${x} and y from ${y}.`;
  if (found.outside > FAR[1]) throw invalid(path, `${where} Check the order of x and y, and their coordinate system.`);
  warnings.push(`${path}: ${where} Vertex ${show(graph.vertices.ids[found.vertex])} was taken.`);
  return found.vertex;
}
