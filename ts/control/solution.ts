// A state on the graph, with the ways to look at it.
import type { Wasm } from "../../pkg/core.js";
import { invalid } from "../common/errors.js";
import type { DiffusionModel } from "../diffusion/model.js";
import { type FieldName, unflatten } from "../graph/flat.js";
import type { Graph, Id } from "../problem/types.js";
import { isObject } from "../problem/validate.js";
import { diffusionInstance } from "../runtime/modules.js";
import { EdgeMesh, type EdgeProfile, type Place, checkedIndex, evenShares } from "./edge-mesh.js";
import { wordWarnings } from "./messages.js";
import type { Model } from "./model.js";
import { type Outcome, once } from "./session.js";

/** The points of a profile of the exact solution. */
const EXACT_POINTS = 33;

/** The model on the mesh of an answer, with the user's functions replaced by the values that they gave. */
function frozen(model: DiffusionModel, { mesh, sampled }: Wasm.Discretisation): DiffusionModel {
  const [operator, data]: [Wasm.Operator, Wasm.Data] = [
    { ...model.operator, mesh: { given: mesh } },
    { ...model.data },
  ];
  for (const [name, samples] of sampled) {
    const field = { value: 1, samples, onMesh: true };
    if (name === "diffusion" || name === "reaction" || name === "storage" || name === "weight") operator[name] = field;
    else data[name] = field;
  }
  return { ...model, operator, data };
}

/** `step` counts from 0, like a control's `values`, and defaults to the last. */
export class DiffusionState {
  /** The cost that is minimised. */
  readonly objective: number;
  /** Sentences about whatever may make this answer less than it seems. */
  readonly warnings: string[];
  /** The two parts of the objective. */
  readonly cost: { tracking: number; control: number };
  /**
   * The vertices, then each edge's interior nodes; step after step. The exact solution has only the vertices. A solve that
   * needed nothing but its sensors computes this when it is first asked for.
   */
  declare readonly state: Float64Array;
  /** The length of one step of `state`. */
  readonly nodes: number;
  readonly #model: Model;
  readonly #u: Float64Array;
  /** The sensors' readings, while they are all that is known of the state. */
  #readings?: Float64Array;
  #computed?: Float64Array;
  readonly #onRead?: () => void;
  #adjoint?: Float64Array;
  #graph?: Graph;
  readonly #discretisation: Wasm.Discretisation;
  #edgeMesh?: EdgeMesh;

  /** One function for all results keeps them quick to make. */
  static readonly #stateWhenRead = function (this: DiffusionState): Float64Array {
    this.#readings = undefined;
    this.#onRead?.();
    return (this.#computed ??= this.#compute("state"));
  };

  /** @internal */
  constructor(model: Model, u: Float64Array, { answer, state, onRead, discretisation }: Outcome) {
    this.objective = answer.tracking + answer.controlCost;
    this.warnings = wordWarnings(model, answer.warnings);
    this.cost = { tracking: answer.tracking, control: answer.controlCost };
    if (answer.deferred || onRead) {
      this.#readings = answer.readings;
      this.#onRead = onRead;
      Object.defineProperty(this, "state", { enumerable: !answer.deferred, get: DiffusionState.#stateWhenRead });
    } else this.state = state;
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
    return (this.#adjoint ??= this.#compute("adjoint"));
  }

  #compute(stream: "state" | "adjoint"): Float64Array {
    const model = frozen(this.#diffusion("adjoint"), this.#discretisation);
    return once((session) =>
      session.run(model, (raw, caller) => {
        raw.evaluate({ cost: model.cost.message, method: {}, controls: this.#u, stream }, caller);
        return caller.streamed;
      }),
    );
  }

  #diffusion(asked: "adjoint" | "edge"): DiffusionModel {
    if (this.#model.kind !== "transport") return this.#model;
    const advice = asked === "edge" ? "Ask for the state at a vertex." : "Use gradient instead.";
    throw invalid(asked, `a transport result has only the state at the vertices. ${advice}`);
  }

  /** @internal */
  model(): Model {
    return this.#model;
  }

  /** The state at a vertex or at a point of an edge. `step` counts from 0, and is the last by default. */
  stateAt(place: Place, step?: number): number {
    const { cost, steps } = this.#model;
    const sensors = this.#readings && !isObject(place) ? cost.message.sensors?.vertices : undefined;
    const sensor = sensors?.indexOf(this.vertexIndex(place as Id)) ?? -1;
    if (!this.#readings || sensor < 0) return this.#at("state", place, step);
    return this.#readings[checkedIndex("step", step ?? steps - 1, steps) * cost.sensorIds.length + sensor];
  }

  /** Like `stateAt`, for the adjoint state: how the cost responds to a source there. */
  adjointAt(place: Place, step?: number): number {
    return this.#at("adjoint", place, step);
  }

  /** The state at an edge's mesh nodes, ends included. Those of the default mesh need not be evenly spaced. */
  stateAlong(edge: Id, step?: number): EdgeProfile {
    return this.#along("state", this.#edges.find(edge), step);
  }

  /** Like `stateAlong`, for the adjoint state. */
  adjointAlong(edge: Id, step?: number): EdgeProfile {
    return this.#along("adjoint", this.#edges.find(edge), step);
  }

  /** The place of a vertex within one step of `state`. */
  vertexIndex(vertex: Id): number {
    return this.#model.graph.vertices.require(vertex, "vertex", "vertex");
  }

  /** @internal By the edge's position, whatever the ids are, at `shares` of the way along it. */
  sampleEdge(e: number, shares: Float64Array, step?: number): Float64Array {
    return this.#values("state", e, shares, step);
  }

  /** @internal The target at `shares` of the way along some edges: step after step, and within one edge after edge. */
  targetOn(edges: Uint32Array, steps: Uint32Array, shares: Float64Array): Float64Array {
    const model = this.#diffusion("edge");
    const values = once((session) => session.run(model, (raw, caller) => raw.target(edges, steps, shares, caller)));
    return values.map(
      (value, i) => value * (model.data.targetSchedule?.[steps[Math.floor(i / (edges.length * shares.length))]] ?? 1),
    );
  }

  get #edges(): EdgeMesh {
    return (this.#edgeMesh ??= new EdgeMesh(this.#model.graph, this.#discretisation.mesh));
  }

  get #isExact(): boolean {
    return this.#discretisation.mesh.intervals.length === 0;
  }

  #step(field: "state" | "adjoint", step: number = this.#model.steps - 1): Float64Array {
    checkedIndex("step", step, this.#model.steps);
    return this[field].subarray(step * this.nodes, (step + 1) * this.nodes);
  }

  #at(field: "state" | "adjoint", place: Place, step?: number): number {
    if (!isObject(place)) return this.#step(field, step)[this.vertexIndex(place)];
    this.#diffusion("edge");
    const [e, share] = this.#edges.locate(place);
    return this.#values(field, e, Float64Array.of(share), step)[0];
  }

  #along(field: "state" | "adjoint", e: number, step?: number): EdgeProfile {
    this.#diffusion("edge");
    const values = this.#isExact
      ? this.#values(field, e, evenShares(EXACT_POINTS), step)
      : this.#edges.values(e, this.#step(field, step));
    return this.#edges.profile(e, values);
  }

  #values(field: "state" | "adjoint", e: number, shares: Float64Array, step?: number): Float64Array {
    const values = this.#step(field, step);
    if (!this.#isExact) return this.#edges.interpolate(e, values, shares);
    const { graph, fields } = this.#diffusion("edge");
    const constant = (name: FieldName): number => {
      const given = fields[name].on(e);
      if (typeof given === "number" || typeof given === "object") return typeof given === "number" ? given : given[0];
      return this.#discretisation.sampled.find(([own]) => own === name)?.[1].values[e] ?? NaN;
    };
    const ends = (of: Float64Array): [number, number] => [of[graph.tail[e]], of[graph.head[e]]];
    const edge: Wasm.ExactEdge = {
      constants: [
        graph.length[e],
        constant("diffusion"),
        constant("reaction"),
        constant("source") + constant("reaction") * (graph.rest ?? 0),
        constant("target"),
      ],
      weight: constant("weight"),
      state: ends(this.state),
      adjoint: field === "adjoint" ? ends(values) : undefined,
    };
    return diffusionInstance().call((wasm) => wasm.exactPoints(edge, graph.length[e], shares));
  }
}
