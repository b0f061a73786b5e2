// Finding an edge, and its nodes within a state.
import type { Wasm } from "../../pkg/core.js";
import { invalid, show } from "../common/errors.js";
import type { FlatGraph } from "../graph/flat.js";
import { IdIndex } from "../problem/id-index.js";
import type { Id } from "../problem/types.js";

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
    const e = this.#index.require(id, "edge", "edge");
    if (e === this.#graph.length.length)
      throw invalid("edge", `several edges have the id ${show(id)}. Give each its own.`);
    return e;
  }

  /** The nodes as shares of the edge. Empty where they are evenly spaced. */
  positions(e: number): Float64Array {
    return this.#positions.get(e) ?? EVEN;
  }

  /** The values at the edge's nodes, ends included, out of one step of a state. */
  values(e: number, step: Float64Array): Float64Array {
    const [n, first] = [this.#intervals[e], this.#firstNode[e]];
    const values = new Float64Array(n + 1);
    values.set(step.subarray(first, first + n - 1), 1);
    [values[0], values[n]] = [step[this.#graph.tail[e]], step[this.#graph.head[e]]];
    return values;
  }
}
