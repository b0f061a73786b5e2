// Checks an earlier state, and puts it into the order of the graph that starts from it.
import * as z from "../../problem/zod.js";
import { invalid, show } from "../../common/errors.js";
import { type FlatGraph, edgeName } from "../../graph/flat.js";
import { expecting, filledList, id, list, nonNegative, number, object, oneOf } from "../../problem/schema-parts.js";
import { check, checkVersion } from "../../problem/validate.js";
import type { EdgeSnapshot, SavedState, Snapshot } from "./snapshot.js";

const kind = oneOf("elliptic", "parabolic", "transport");

const stretches = { shares: list(nonNegative), values: list(number) };

const snapshotSchema = object({
  version: z.literal(1, expecting("1")),
  kind,
  time: nonNegative,
  vertices: list(object({ id, state: number, volume: z.optional(nonNegative), layers: z.optional(object(stretches)) })),
  edges: list(object({ from: id, to: id, ...stretches })),
});

const savedSchema = object({
  kind,
  vertices: list(
    object({ id, state: z.union([number, filledList(number)], expecting("a number or a list of numbers")) }),
  ),
});

/** An earlier state on a graph. A result file gives no edges and no volumes, and the time 0. */
export interface Restart extends Pick<Snapshot, "kind" | "time"> {
  /** By the graph's positions. */
  vertices: Snapshot["vertices"];
  edges?: Snapshot["edges"];
}

export const HOW_TO_SAVE =
  "For the whole state, start from result.snapshot(), or from the file that netpde solve and netpde simulate write with --snapshot.";

function checked(start: Snapshot | SavedState): Restart {
  checkVersion((start as Partial<Snapshot>).version, "snapshot");
  if ("edges" in start) return check(snapshotSchema, start, ["initial"]);
  if (!("vertices" in start))
    throw invalid("initial", "is an object, but neither a snapshot nor a result with its vertices.");
  const saved = check(savedSchema, { kind: start.kind, vertices: start.vertices }, ["initial"]);
  const last = (state: number | number[]): number => (typeof state === "number" ? state : state[state.length - 1]);
  return { kind: saved.kind, time: 0, vertices: saved.vertices.map((own) => ({ id: own.id, state: last(own.state) })) };
}

function faultOf(
  { shares, values }: Pick<EdgeSnapshot, "shares" | "values">,
  isTransport: boolean,
): string | undefined {
  if (shares.length !== values.length) return "must have as many shares as values.";
  if (isTransport)
    return shares.length > 0 && Math.abs(shares.reduce((sum, share) => sum + share, 0) - 1) > 1e-9
      ? "must have shares that sum to 1."
      : undefined;
  const rises = shares.every((share, i) => i === 0 || share >= shares[i - 1]);
  return rises && shares[0] === 0 && shares.at(-1) === 1 ? undefined : "must have shares that rise from 0 to 1.";
}

export function restartOn(start: Snapshot | SavedState, graph: FlatGraph, isTransport: boolean): Restart {
  const [given, { ids }, same] = [checked(start), graph.vertices, "Start from a state of the same network."];
  if ((given.kind === "transport") !== isTransport)
    throw invalid("initial", `is a state of the kind ${show(given.kind)}, which this problem cannot start from.`);
  const found = new Map(
    given.vertices.map((own, i) => [graph.vertices.require(own.id, `initial.vertices[${String(i)}]`, "vertex"), own]),
  );
  const vertices = ids.map((vertex, v) => {
    const own = found.get(v);
    if (!own) throw invalid("initial", `has no state at vertex ${show(vertex)}. ${same}`);
    return own;
  });
  if (given.edges && given.edges.length !== graph.length.length)
    throw invalid(
      "initial",
      `has ${String(given.edges.length)} edges, but the graph has ${String(graph.length.length)}. ${same}`,
    );
  given.edges?.forEach((edge, e) => {
    const isThere = graph.vertices.find(edge.from) === graph.tail[e] && graph.vertices.find(edge.to) === graph.head[e];
    const fault = isThere
      ? faultOf(edge, isTransport)
      : `is not ${edgeName(graph, e)}, which the graph has there. ${same}`;
    if (fault) throw invalid(`initial.edges[${String(e)}]`, fault);
  });
  given.vertices.forEach(({ layers }, i) => {
    const fault = layers && faultOf(layers, true);
    if (fault) throw invalid(`initial.vertices[${String(i)}].layers`, fault);
  });
  return { ...given, vertices };
}
