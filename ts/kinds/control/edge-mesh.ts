// Finding an edge, and the values along it within a state.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { evenShares } from "../../common/lists.js";
import type { FlatGraph } from "../../graph/flat.js";
import { IdIndex } from "../../problem/id-index.js";
import type { Id } from "../../problem/types.js";
import { diffusionInstance } from "../../runtime/modules.js";
import type { EdgePoint, EdgeProfile } from "./places.js";

const EVEN = new Float64Array(0);

export class EdgeMesh {
  readonly #graph: FlatGraph;
  readonly #intervals: Uint32Array;
  readonly #index = new IdIndex();
  readonly #firstNode: Uint32Array;
  readonly #positions = new Map<number, Float64Array>();

  constructor(graph: FlatGraph, { intervals, graded }: Wasm.Mesh) {
    const [index, edges] = [this.#index, graph.length.length];
    this.#graph = graph;
    this.#intervals = intervals;
    // A repeated id points past the last edge.
    graph.edgeIds.forEach((id, e) => {
      if (id !== undefined) index.alias(id, index.find(id) < 0 ? e : edges);
    });
    this.#firstNode = new Uint32Array(edges);
    for (let e = 0, next = graph.vertices.ids.length; e < edges; e++) {
      if (graph.edgeIds[e] === undefined && index.find(e) < 0) index.alias(e, e);
      this.#firstNode[e] = next;
      next += e < intervals.length ? intervals[e] - 1 : 0;
    }
    let start = 0;
    graded?.edges.forEach((e) => this.#positions.set(e, graded.positions.subarray(start, (start += intervals[e] + 1))));
  }

  find(id: Id): number {
    const there = typeof id === "number" && this.#index.find(id) < 0 ? this.#graph.edgeIds[id] : undefined;
    if (there !== undefined)
      throw invalid(
        "edge",
        `unknown edge ${show(id)}. Edges go by their ids, and the one at that position has the id ${show(there)}.`,
      );
    const e = this.#index.require(id, "edge", "edge");
    if (e === this.#graph.length.length)
      throw invalid("edge", `several edges have the id ${show(id)}. Give each its own.`);
    return e;
  }

  /** The position of a point's edge, and the share of the way along it. */
  locate({ edge, x }: EdgePoint): [number, number] {
    const e = this.find(edge);
    const length = this.#graph.length[e];
    if (typeof x === "number" && x >= 0 && x <= length * (1 + 1e-12)) return [e, x / length];
    throw invalid("x", `must be from 0 to the edge's length ${show(length)}, but is ${show(x)}.`);
  }

  /** `values` are at the edge's nodes, or evenly spaced where it has none. */
  profile(e: number, values: Float64Array): EdgeProfile {
    const shares = this.#positions.get(e) ?? evenShares(values.length);
    return { x: shares.map((share) => share * this.#graph.length[e]), values };
  }

  /** From the values at the edge's nodes to those at `shares` of the way along it. */
  interpolate(e: number, nodal: Float64Array, shares: Float64Array): Float64Array {
    const positions = this.#positions.get(e) ?? EVEN;
    return diffusionInstance().call((wasm) => wasm.interpolate(positions, nodal, shares));
  }

  /** The values at the edge's nodes, ends included, out of one step of a state. */
  values(e: number, step: Float64Array): Float64Array {
    const [n, first] = [this.#intervals[e], this.#firstNode[e]];
    const values = new Float64Array(n + 1);
    values.set(step.subarray(first, first + n - 1), 1);
    [values[0], values[n]] = [step[this.#graph.tail[e]], step[this.#graph.head[e]]];
    return values;
  }

  /** The same out of one step of the fluxes, which list each edge with its ends. */
  fluxes(e: number, step: Float64Array): Float64Array {
    const first = this.#firstNode[e] - this.#graph.vertices.ids.length + 2 * e;
    return step.slice(first, first + (this.#intervals.at(e) ?? 1) + 1);
  }
}
