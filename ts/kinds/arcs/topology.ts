// What both supply models read alike: the arcs' ends, and the inflows.
import type { Wasm } from "../../../pkg/core.js";
import { type NetpdeError, invalid, show } from "../../common/errors.js";
import { IdIndex } from "../../problem/id-index.js";
import type { Id, Schedule } from "../../problem/types.js";
import type { Schedules } from "./schedules.js";
import type { FreeInflow } from "./types.js";

export interface Topology {
  arcs: IdIndex;
  vertices: IdIndex;
  from: Uint32Array;
  to: Uint32Array;
  /** For each vertex, the arcs that leave it. */
  leaving: number[][];
}

/** Tables list each arc's steps in a row. */
export function row(table: Float64Array, index: number, length: number): Float64Array {
  return table.subarray(index * length, (index + 1) * length);
}

export function readTopology(listed: readonly Record<"id" | "from" | "to", Id>[]): Topology {
  const [arcs, vertices] = [new IdIndex(), new IdIndex()];
  const [from, to] = [new Uint32Array(listed.length), new Uint32Array(listed.length)];
  listed.forEach((arc, e) => {
    if (arcs.intern(arc.id) !== e)
      throw invalid(`network.arcs[${String(e)}].id`, `${show(arc.id)} is used twice. Give each arc its own id.`);
    from[e] = vertices.intern(arc.from);
    to[e] = vertices.intern(arc.to);
  });
  const leaving = vertices.ids.map((): number[] => []);
  from.forEach((v, e) => leaving[v].push(e));
  return { arcs, vertices, from, to, leaving };
}

export function isFree(inflow: Schedule | FreeInflow): inflow is FreeInflow {
  return typeof inflow === "object" && "upper" in inflow;
}

export function inflowInput(
  inflows: Readonly<Record<string, Schedule | FreeInflow>>,
  { vertices, leaving }: Topology,
  schedules: Schedules,
): Wasm.Inflow[] {
  return Object.entries(inflows).map(([id, inflow]) => {
    const path = `inflow[${show(id)}]`;
    const vertex = vertices.require(id, path, "vertex");
    if (leaving[vertex].length === 0)
      throw invalid(
        path,
        `no arc leaves vertex ${show(id)}, so its parts would never enter. Check the arcs' directions.`,
      );
    if (!isFree(inflow)) return { vertex, lower: schedules.add(inflow, () => path) };
    const lower = schedules.add(inflow.lower ?? 0, () => `${path}.lower`);
    return { vertex, lower, upper: schedules.add(inflow.upper, () => `${path}.upper`), total: inflow.total };
  });
}

export function crossedInflow(vertex: unknown, time: number): NetpdeError {
  return invalid(`inflow[${show(vertex)}]`, `the limits are crossed: lower is above upper at time ${show(time)}.`);
}
