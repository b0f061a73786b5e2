// The bounds on the state: where and when each holds.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { type FlatGraph, degrees, requireEdges } from "../../graph/flat.js";
import type { TimeGrid } from "../../problem/sampling.js";
import type { Id } from "../../problem/types.js";
import type { Held } from "./controls.js";
import { ONLY_OVER_TIME, type Tables } from "./tables.js";
import type { ControlProblem, StateBound, WithSeries } from "./types.js";

/** The network as far as bounds can name parts of it. */
export interface Sites {
  graph: FlatGraph;
  held: Held;
  /** Only transport has them. */
  taps?: Uint32Array;
}

/** The positions of these ids, each with the key that names it. Each must have an edge. */
export function connected(graph: FlatGraph, named: [Id, string][]): Uint32Array {
  const found = named.map(([id, path]): [number, string] => [graph.vertices.require(id, path, "vertex"), path]);
  requireEdges(graph, found);
  return Uint32Array.from(found, ([v]) => v);
}

function boundVertices({ vertices }: StateBound<WithSeries>, path: string, { graph, held, taps }: Sites): Uint32Array {
  if (typeof vertices !== "string")
    return connected(
      graph,
      vertices.map((id, i) => [id, `${path}[${String(i)}]`]),
    );
  if (vertices === "all") {
    const degree = degrees(graph);
    for (const v of held.fixed) degree[v] = 0;
    return degree.map((_, v) => v).filter((v) => degree[v] > 0);
  }
  if (!taps) throw invalid(path, '"taps" belongs to the kind "transport". List the vertices, or use "all".');
  const found = taps.filter((v) => !held.fixed.includes(v));
  if (found.length === 0) throw invalid(path, 'no junction has a demand above 0. List the vertices, or use "all".');
  return found;
}

function windowOf(
  { from = 0, until }: StateBound<WithSeries>,
  path: string,
  grid: TimeGrid,
  warnings: string[],
): [number, number] {
  const { horizon = 1, steps = 1 } = grid;
  if (grid.steps === undefined && (from > 0 || until !== undefined))
    throw invalid(`${path}.${from > 0 ? "from" : "until"}`, ONLY_OVER_TIME);
  if (until !== undefined && until < from)
    throw invalid(`${path}.until`, `is ${show(until)}, which is before from ${show(from)}. Swap them.`);
  const first = Math.min(steps, Math.max(0, Math.ceil((from / horizon) * steps * (1 - 1e-12)) - 1));
  const end = until === undefined ? steps : Math.min(steps, Math.floor((until / horizon) * steps * (1 + 1e-12)));
  if (first === steps) warnings.push(`${path} never holds, since its from ${show(from)} is after the horizon.`);
  else if (end <= first)
    warnings.push(`${path} never holds, since no step ends from ${show(from)} to ${show(until)}. Use more steps.`);
  return [first, Math.max(first, end)];
}

export function stateBoundsOf(problem: ControlProblem, sites: Sites, tables: Tables): Wasm.StateBound[] {
  let readings = 0;
  return (problem.stateBounds ?? []).map((bound, b) => {
    const path = `stateBounds[${String(b)}]`;
    const [firstStep, endStep] = windowOf(bound, path, problem, tables.warnings);
    const limits = tables.addLimits(bound, path, firstStep, endStep);
    const vertices = boundVertices(bound, `${path}.vertices`, sites);
    const relativeTo =
      bound.relativeTo === undefined
        ? undefined
        : connected(sites.graph, [[bound.relativeTo, `${path}.relativeTo`]])[0];
    readings += vertices.length * (problem.steps ?? 1) * (relativeTo === undefined ? 1 : 2);
    checkLimit("stateBounds", readings, LIMITS.readings, "bounded values", "Bound fewer vertices, or use fewer steps.");
    return { vertices, firstStep, endStep, ...limits, penalty: bound.penalty, relativeTo };
  });
}
