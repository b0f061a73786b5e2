// The terms of the equation at vertices: the network's own, and the problem's.
import type { Wasm } from "../../../pkg/core.js";
import { show } from "../../common/errors.js";
import { type FlatGraph, requireEdges } from "../../graph/flat.js";
import type { DiffusionProblem } from "./types.js";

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
