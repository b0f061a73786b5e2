// The parts of a water network, for programs that place boosters and limits themselves.
import { unflatten } from "../../graph/flat.js";
import type { Graph } from "../../graph/types.js";
import type { Id } from "../../problem/types.js";
import { detach } from "../control/revisable.js";
import { buildTransport } from "./model.js";
import { Waters } from "./waters.js";
import { checkTransport } from "./schema.js";
import type { TransportStatement } from "./types.js";

/** The vertices of a water network by what they are. */
export interface WaterSummary {
  /** With every vertex listed, in the order of a result's `state`. */
  graph: Graph;
  /** The ids of the reservoirs. */
  reservoirs: Id[];
  /** The ids of the tanks. */
  tanks: Id[];
  /** The ids of the junctions where water enters at some time, as a demand below 0. */
  inlets: Id[];
}

/**
 * Runs a transport problem's hydraulics, and tells where its water enters and is stored.
 *
 * @example
 * const { reservoirs, tanks } = await inspectWater(dosing);
 */
export async function inspectWater(problem: TransportStatement): Promise<WaterSummary> {
  checkTransport(problem);
  const stated = detach({ ...problem, initial: undefined });
  const { graph, operator } = buildTransport(stated, await new Waters().of(problem)(undefined));
  const { reservoirs, tanks, consumers, demands } = operator;
  const idsOf = (vertices: Iterable<number>): Id[] => Array.from(vertices, (v) => graph.vertices.ids[v]);
  const entering = new Set<number>();
  demands.values.forEach((demand, i) => demand < 0 && entering.add(consumers[i % consumers.length]));
  return {
    graph: unflatten(graph),
    reservoirs: idsOf(reservoirs),
    tanks: idsOf(tanks.map(({ vertex }) => vertex)),
    inlets: idsOf(consumers.filter((v) => entering.has(v))),
  };
}
