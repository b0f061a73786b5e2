// A state on the graph, with the ways to look at it.
import { invalid, show } from "../common/errors.js";
import { unflatten } from "../graph/flat.js";
import { IdIndex } from "../problem/id-index.js";
import type { Graph, Id } from "../problem/types.js";
import { isObject } from "../problem/validate.js";
import type { Output } from "../runtime/caller.js";
import { succeeded } from "../runtime/engine.js";
import { core } from "../runtime/modules.js";
import { type Model, explained } from "./model.js";

/** A vertex, or the point at distance `x` from an edge's `from` end. An edge without an id goes by its position. */
export type Place = Id | { edge: Id; x: number };

/** Values along an edge, at the distances `x` from its `from` end. */
export interface EdgeProfile {
  x: Float64Array;
  values: Float64Array;
}

/** The points of a profile of the exact solution. */
const EXACT_POINTS = 33;

/** `step` counts from 0, like a control's `values`, and defaults to the last. */
export class DiffusionState {
  readonly objective: number;
  /** The two parts of the objective. */
  readonly cost: { tracking: number; control: number };
  /** The vertices, then each edge's interior nodes; step after step. The exact solution has only the vertices. */
  readonly state: Float64Array;
  /** The length of one step of `state`. */
  readonly nodes: number;
  readonly #model: Model;
  readonly #u: Float64Array;
  #adjoint?: Float64Array;
  #graph?: Graph;
  #edges?: { index: IdIndex; firstNode: Uint32Array };

  /** @internal */
  constructor(model: Model, u: Float64Array, { numbers, arrays }: Output) {
    this.objective = numbers.tracking + numbers.controlCost;
    this.cost = { tracking: numbers.tracking, control: numbers.controlCost };
    this.state = arrays.field;
    this.nodes = model.nodes;
    this.#model = model;
    this.#u = u;
  }

  /** The graph in the order of `state`, with every vertex listed and every edge's id and length given. */
  get graph(): Graph {
    return (this.#graph ??= unflatten(this.#model.graph));
  }

  /** The adjoint state, laid out like `state`. It is computed when first asked for. */
  get adjoint(): Float64Array {
    const model = this.#model;
    this.#adjoint ??= explained(
      core.call("evaluateDiffusion", { ...model.input, beta: model.beta, u: this.#u, field: "adjoint" }),
      model,
    ).arrays.field;
    return this.#adjoint;
  }

  stateAt(place: Place, step?: number): number {
    return this.#at("state", place, step);
  }

  adjointAt(place: Place, step?: number): number {
    return this.#at("adjoint", place, step);
  }

  /** At the edge's mesh nodes, ends included. */
  stateAlong(edge: Id, step?: number): EdgeProfile {
    return this.#along("state", this.#findEdge(edge), step);
  }

  adjointAlong(edge: Id, step?: number): EdgeProfile {
    return this.#along("adjoint", this.#findEdge(edge), step);
  }

  /** The place of a vertex within one step of `state`. */
  vertexIndex(vertex: Id): number {
    return this.#model.graph.vertices.require(vertex, "vertex", "vertex");
  }

  /** @internal By the edge's position, whatever the ids are, at `count` evenly spaced points. */
  sampleEdge(e: number, count: number, step?: number): Float64Array {
    const length = this.#model.graph.length[e];
    return this.#values(
      "state",
      e,
      new Float64Array(count).map((_, i) => (i / (count - 1)) * length),
      step,
    );
  }

  #start(step: number = this.#model.times.length - 1): number {
    const steps = this.#model.times.length;
    if (!Number.isInteger(step) || step < 0 || step >= steps)
      throw invalid("step", `must be a whole number from 0 to ${String(steps - 1)}, but is ${show(step)}.`);
    return step * this.nodes;
  }

  get #edgeTables(): { index: IdIndex; firstNode: Uint32Array } {
    if (this.#edges) return this.#edges;
    const { graph, intervals } = this.#model;
    const [index, edges] = [new IdIndex(), graph.length.length];
    // A repeated id points past the last edge.
    graph.edgeIds.forEach((id, e) => {
      if (id !== undefined) index.alias(id, index.find(id) < 0 ? e : edges);
    });
    const firstNode = new Uint32Array(edges);
    for (let e = 0, next = graph.vertices.ids.length; e < edges; e++) {
      if (graph.edgeIds[e] === undefined && index.find(e) < 0) index.alias(e, e);
      firstNode[e] = next;
      next += intervals ? intervals[e] - 1 : 0;
    }
    return (this.#edges = { index, firstNode });
  }

  #findEdge(id: Id): number {
    const e = this.#edgeTables.index.require(id, "edge", "edge");
    if (e === this.#model.graph.length.length)
      throw invalid("edge", `several edges have the id ${show(id)}. Give each its own.`);
    return e;
  }

  #at(field: "state" | "adjoint", place: Place, step?: number): number {
    const { graph } = this.#model;
    if (!isObject(place)) return this[field][this.#start(step) + this.vertexIndex(place)];
    const e = this.#findEdge(place.edge);
    if (!(typeof place.x === "number" && place.x >= 0 && place.x <= graph.length[e] * (1 + 1e-12))) {
      throw invalid("x", `must be from 0 to the edge's length ${show(graph.length[e])}, but is ${show(place.x)}.`);
    }
    return this.#values(field, e, Float64Array.of(place.x), step)[0];
  }

  #along(field: "state" | "adjoint", e: number, step?: number): EdgeProfile {
    const { graph, intervals } = this.#model;
    const n = intervals ? intervals[e] : EXACT_POINTS - 1;
    const x = new Float64Array(n + 1).map((_, i) => (i / n) * graph.length[e]);
    return { x, values: this.#values(field, e, x, step) };
  }

  #values(field: "state" | "adjoint", e: number, positions: Float64Array, step?: number): Float64Array {
    const { graph, intervals, samples } = this.#model;
    const [start, values, tail, head] = [this.#start(step), this[field], graph.tail[e], graph.head[e]];
    if (!intervals) {
      const { diffusion, reaction, source, target } = samples;
      const data = [diffusion, reaction, source, target].map((given) => given.values[given.offsets.length > 0 ? e : 0]);
      const ends = Float64Array.of(this.state[tail], this.state[head], values[tail], values[head]);
      return succeeded(
        core.call("exactPoints", { constants: Float64Array.of(graph.length[e], ...data), ends, positions }),
      ).arrays[field];
    }
    const [n, first] = [intervals[e], this.#edgeTables.firstNode[e]];
    const node = (i: number): number => values[start + (i === 0 ? tail : i === n ? head : first + i - 1)];
    return positions.map((x) => {
      const place = (x / graph.length[e]) * n;
      const i = Math.min(Math.floor(place), n - 1);
      return (i + 1 - place) * node(i) + (place - i) * node(i + 1);
    });
  }
}
