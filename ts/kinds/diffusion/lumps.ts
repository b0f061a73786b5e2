// The terms of the equation at vertices: the network's own, and the problem's.
import type { Wasm } from "../../../pkg/core.js";
import { show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { type FlatGraph, requireEdges } from "../../graph/flat.js";
import { type TimeGrid, sampleSeries } from "../../problem/sampling.js";
import type { DiffusionStatement } from "./types.js";

/** A source is read at `share` of the way through each step. */
export function resolveLumps(
  problem: Pick<DiffusionStatement, "lumped"> & TimeGrid,
  graph: FlatGraph,
  share: number,
  warnings: string[],
): { terms: Wasm.Lumps; sources: Float64Array; series: Wasm.Data["lumpedSeries"] } | undefined {
  if (problem.lumped === undefined && graph.lumps.length === 0) return undefined;
  const series: [number, Float64Array][] = [];
  const given = Object.entries(problem.lumped ?? {}).map(([id, { storage = 0, reaction = 0, source = 0 }]) => {
    const path = `lumped[${show(id)}]`;
    const vertex = graph.vertices.require(id, path, "vertex");
    if (typeof source !== "number")
      checkLimit(
        "lumped",
        (series.length + 1) * (problem.steps ?? 1),
        LIMITS.readings,
        "values of series",
        "Use fewer steps.",
      );
    const values = sampleSeries(source, `${path}.source`, problem, warnings, share);
    if (typeof values !== "number") series.push([vertex, values]);
    return { vertex, storage, reaction, source: typeof values === "number" ? values : 0, path };
  });
  const own = graph.lumps.map((lump) => ({ ...lump, source: 0, path: `graph.vertices[${String(lump.vertex)}]` }));
  const all = [...own, ...given];
  requireEdges(
    graph,
    all.map(({ vertex, path }) => [vertex, path]),
  );
  const column = (key: "storage" | "reaction" | "source"): Float64Array => Float64Array.from(all, (lump) => lump[key]);
  const vertices = Uint32Array.from(all, ({ vertex }) => vertex);
  return {
    terms: { vertices, storage: column("storage"), reaction: column("reaction") },
    sources: column("source"),
    series,
  };
}
