// The terms of the equation at vertices: the network's own, and the problem's.
import type { Wasm } from "../../pkg/core.js";
import { invalid, show } from "../common/errors.js";
import { type FlatGraph, degrees } from "../graph/flat.js";
import type { DiffusionProblem } from "../problem/types.js";

/** A vertex without an edge has no equation, so nothing can enter or be measured there. Each comes with its key. */
export function requireEdges(graph: FlatGraph, vertices: readonly (readonly [number, string])[]): void {
  const degree = degrees(graph);
  const alone = vertices.find(([v]) => degree[v] === 0);
  if (alone)
    throw invalid(
      alone[1],
      `vertex ${show(graph.vertices.ids[alone[0]])} has no edge. Connect it, or leave it out here.`,
    );
}

export function resolveLumps(
  lumped: DiffusionProblem["lumped"],
  graph: FlatGraph,
): { terms: Wasm.Lumps; sources: Float64Array } | undefined {
  if (lumped === undefined && graph.lumps.length === 0) return undefined;
  const given = Object.entries(lumped ?? {}).map(([id, { storage = 0, reaction = 0, source = 0 }]) => {
    const path = `lumped[${show(id)}]`;
    return { vertex: graph.vertices.require(id, path, "vertex"), storage, reaction, source, path };
  });
  const own = graph.lumps.map((lump) => ({ ...lump, source: 0, path: `graph.vertices[${String(lump.vertex)}]` }));
  const all = [...own, ...given];
  requireEdges(
    graph,
    all.map(({ vertex, path }) => [vertex, path]),
  );
  const column = (key: "storage" | "reaction" | "source"): Float64Array => Float64Array.from(all, (lump) => lump[key]);
  const vertices = Uint32Array.from(all, ({ vertex }) => vertex);
  return { terms: { vertices, storage: column("storage"), reaction: column("reaction") }, sources: column("source") };
}
