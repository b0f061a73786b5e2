// A state on the graph, with the ways to look at it.
import type { Wasm } from "../../pkg/core.js";
import { invalid, show } from "../common/errors.js";
import { type FieldName, unflatten } from "../graph/flat.js";
import type { Graph, Id } from "../problem/types.js";
import { isObject } from "../problem/validate.js";
import { core } from "../runtime/modules.js";
import { EdgeMesh } from "./edge-mesh.js";
import { wordWarnings } from "./messages.js";
import { type Model, costOf } from "./model.js";
import { type Outcome, once } from "./session.js";

/** A vertex, or the point at distance `x` from an edge's `from` end. An edge without an id goes by its position. */
export type Place = Id | { edge: Id; x: number };

/** Values along an edge, at the distances `x` from its `from` end. */
export interface EdgeProfile {
  x: Float64Array;
  values: Float64Array;
}

/** The points of a profile of the exact solution. */
const EXACT_POINTS = 33;

const evenShares = (count: number): Float64Array => new Float64Array(count).map((_, i) => i / (count - 1));

/** The model on the mesh of an answer, with the user's functions replaced by the values that they gave. */
function frozen(model: Model, { mesh, sampled }: Wasm.Discretisation): Model {
  const [operator, data]: [Wasm.Operator, Wasm.Data] = [
    { ...model.operator, mesh: { given: mesh } },
    { ...model.data },
  ];
  for (const [name, samples] of sampled) {
    const field = { value: 1, samples, onMesh: true };
    if (name === "diffusion" || name === "reaction") operator[name] = field;
    else data[name] = field;
  }
  return { ...model, operator, data };
}

/** `step` counts from 0, like a control's `values`, and defaults to the last. */
export class DiffusionState {
  readonly objective: number;
  /** Sentences about whatever may make this answer less than it seems. */
  readonly warnings: string[];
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
  readonly #discretisation: Wasm.Discretisation;
  #edgeMesh?: EdgeMesh;

  /** @internal */
  constructor(model: Model, u: Float64Array, { answer, state, discretisation }: Outcome) {
    this.objective = answer.tracking + answer.controlCost;
    this.warnings = wordWarnings(model, answer.warnings);
    this.cost = { tracking: answer.tracking, control: answer.controlCost };
    this.state = state;
    this.nodes = discretisation.nodes;
    this.#discretisation = discretisation;
    this.#model = model;
    this.#u = u;
  }

  /** The graph in the order of `state`, with every vertex listed and every edge's id and length given. */
  get graph(): Graph {
    return (this.#graph ??= unflatten(this.#model.graph));
  }

  /** The adjoint state, laid out like `state`. It is computed when first asked for. */
  get adjoint(): Float64Array {
    return (this.#adjoint ??= once((session) => {
      const model = frozen(this.#model, this.#discretisation);
      return session.run(model, (raw, caller) => {
        raw.evaluate({ cost: costOf(model), method: {}, controls: this.#u, stream: "adjoint" }, caller);
        return caller.streamed;
      });
    }));
  }

  stateAt(place: Place, step?: number): number {
    return this.#at("state", place, step);
  }

  adjointAt(place: Place, step?: number): number {
    return this.#at("adjoint", place, step);
  }

  /** At the edge's mesh nodes, ends included. Those of the default mesh need not be evenly spaced. */
  stateAlong(edge: Id, step?: number): EdgeProfile {
    return this.#along("state", this.#edges.find(edge), step);
  }

  adjointAlong(edge: Id, step?: number): EdgeProfile {
    return this.#along("adjoint", this.#edges.find(edge), step);
  }

  /** The place of a vertex within one step of `state`. */
  vertexIndex(vertex: Id): number {
    return this.#model.graph.vertices.require(vertex, "vertex", "vertex");
  }

  /** @internal By the edge's position, whatever the ids are, at `count` evenly spaced points. */
  sampleEdge(e: number, count: number, step?: number): Float64Array {
    return this.#values("state", e, evenShares(count), step);
  }

  get #edges(): EdgeMesh {
    return (this.#edgeMesh ??= new EdgeMesh(this.#model.graph, this.#discretisation.mesh));
  }

  get #isExact(): boolean {
    return this.#discretisation.mesh.intervals.length === 0;
  }

  #step(field: "state" | "adjoint", step: number = this.#model.steps - 1): Float64Array {
    const { steps } = this.#model;
    if (!Number.isInteger(step) || step < 0 || step >= steps)
      throw invalid("step", `must be a whole number from 0 to ${String(steps - 1)}, but is ${show(step)}.`);
    return this[field].subarray(step * this.nodes, (step + 1) * this.nodes);
  }

  #at(field: "state" | "adjoint", place: Place, step?: number): number {
    if (!isObject(place)) return this.#step(field, step)[this.vertexIndex(place)];
    const e = this.#edges.find(place.edge);
    const length = this.#model.graph.length[e];
    if (!(typeof place.x === "number" && place.x >= 0 && place.x <= length * (1 + 1e-12)))
      throw invalid("x", `must be from 0 to the edge's length ${show(length)}, but is ${show(place.x)}.`);
    return this.#values(field, e, Float64Array.of(place.x / length), step)[0];
  }

  #along(field: "state" | "adjoint", e: number, step?: number): EdgeProfile {
    const values = this.#isExact
      ? this.#values(field, e, evenShares(EXACT_POINTS), step)
      : this.#edges.values(e, this.#step(field, step));
    const [graded, length] = [this.#edges.positions(e), this.#model.graph.length[e]];
    return { x: (graded.length > 0 ? graded : evenShares(values.length)).map((share) => share * length), values };
  }

  #values(field: "state" | "adjoint", e: number, shares: Float64Array, step?: number): Float64Array {
    const [{ graph, fields }, values] = [this.#model, this.#step(field, step)];
    if (!this.#isExact) {
      const [positions, nodal] = [this.#edges.positions(e), this.#edges.values(e, values)];
      return core.instance().call((wasm) => wasm.interpolate(positions, nodal, shares));
    }
    const constant = (name: FieldName): number => {
      const given = fields[name].on(e);
      if (typeof given === "number" || typeof given === "object") return typeof given === "number" ? given : given[0];
      return this.#discretisation.sampled.find(([own]) => own === name)?.[1].values[e] ?? NaN;
    };
    const ends = (of: Float64Array): [number, number] => [of[graph.tail[e]], of[graph.head[e]]];
    const edge: Wasm.ExactEdge = {
      constants: [graph.length[e], constant("diffusion"), constant("reaction"), constant("source"), constant("target")],
      state: ends(this.state),
      adjoint: field === "adjoint" ? ends(values) : undefined,
    };
    return core.instance().call((wasm) => wasm.exactPoints(edge, graph.length[e], shares));
  }
}
