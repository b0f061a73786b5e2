// A state on the graph, with the ways to look at it.
import type { Wasm } from "../../../pkg/core.js";
import { isObject } from "../../common/objects.js";
import { unflatten } from "../../graph/flat.js";
import type { EdgePosition, Graph } from "../../graph/types.js";
import type { Id } from "../../problem/types.js";
import { wordWarnings } from "./messages.js";
import type { ControlModel, Interior, StateField } from "./model.js";
import { type EdgeId, type EdgeProfile, type Place, checkedIndex } from "./places.js";
import type { Outcome } from "./session.js";

export const objectiveOf = ({ tracking, controlCost, penalty }: Wasm.Answer): number =>
  tracking + controlCost + penalty;

/** `step` counts from 0, like a control's `values`, and defaults to the last. */
export class ControlState {
  /** The cost that is minimised. */
  readonly objective: number;
  /** Sentences about whatever may make this answer less than it seems. */
  readonly warnings: string[];
  /** The parts of the objective. Only a problem with soft state bounds has a `penalty`. */
  readonly cost: { tracking: number; control: number; penalty?: number };
  /**
   * The vertices, then each edge's interior nodes; step after step. Transport and the exact solution have only the vertices.
   * A solve computes this when it is first read.
   */
  declare readonly state: Float64Array;
  /** The length of one step of `state`. */
  readonly nodes: number;
  readonly #model: ControlModel;
  readonly #u: Float64Array;
  readonly #outcome: Outcome;
  #whole?: Float64Array;
  #adjoint?: Float64Array;
  #graph?: Graph;
  #interior?: Interior;

  /** One function for all results keeps them quick to make. */
  static readonly #stateWhenRead = function (this: ControlState): Float64Array {
    return (this.#whole ??= this.#outcome.fetchState?.() ?? this.#inside.compute("state", this.#u));
  };

  /** @internal */
  constructor(model: ControlModel, u: Float64Array, outcome: Outcome) {
    const { answer, state, discretisation } = outcome;
    this.objective = objectiveOf(answer);
    this.warnings = wordWarnings(model, answer.warnings);
    this.cost = { tracking: answer.tracking, control: answer.controlCost };
    if (model.cost.message.stateBounds.some(({ penalty }) => penalty !== undefined)) this.cost.penalty = answer.penalty;
    if (state.length === discretisation.nodes * model.steps) this.state = this.#whole = state;
    // A state that would take far longer than its solve stays out of copies and listings.
    else Object.defineProperty(this, "state", { enumerable: !answer.deferred, get: ControlState.#stateWhenRead });
    this.nodes = discretisation.nodes;
    this.#model = model;
    this.#u = u;
    this.#outcome = outcome;
  }

  /** The graph in the order of `state`, with every vertex listed and every edge's id and length given. */
  get graph(): Graph {
    return (this.#graph ??= unflatten(this.#model.graph));
  }

  /** The adjoint state, laid out like `state`. It is computed when first asked for. */
  get adjoint(): Float64Array {
    return (this.#adjoint ??= this.#inside.compute("adjoint", this.#u));
  }

  /** The state at a vertex, or at a point of the edge with this id. `step` counts from 0, and is the last by default. */
  stateAt(place: Id | { edge: EdgeId; x: number }, step?: number): number;
  /** @deprecated An edge's `index` is not its id, and may find another edge or none. Pass its `id`. */
  stateAt(place: Id | { edge: string | EdgePosition; x: number }, step?: number): number;
  stateAt(place: Place, step?: number): number {
    if (isObject(place)) return this.#inside.at("state", place, this.#valuesAt(step));
    const [v, k, { readings }] = [this.vertexIndex(place), this.#checkedStep(step), this.#outcome.answer];
    const { sensorIds, message } = this.#model.cost;
    const sensor = this.#whole || this.#outcome.state.length > 0 ? -1 : (message.sensors?.vertices.indexOf(v) ?? -1);
    if (readings && sensor >= 0) return readings[k * sensorIds.length + sensor];
    const [values, width] = this.atVertices();
    return values[k * width + v];
  }

  /** Like `stateAt`, for the adjoint state: how the cost responds to a source there. */
  adjointAt(place: Id | { edge: EdgeId; x: number }, step?: number): number;
  /** @deprecated An edge's `index` is not its id, and may find another edge or none. Pass its `id`. */
  adjointAt(place: Id | { edge: string | EdgePosition; x: number }, step?: number): number;
  adjointAt(place: Place, step?: number): number {
    const values = this.#valuesAt(step);
    return isObject(place) ? this.#inside.at("adjoint", place, values) : values("adjoint")[this.vertexIndex(place)];
  }

  /** The state at an edge's mesh nodes, ends included. Those of the default mesh need not be evenly spaced. */
  stateAlong(edge: EdgeId, step?: number): EdgeProfile;
  /** @deprecated An edge's `index` is not its id, and may find another edge or none. Pass its `id`. */
  stateAlong(edge: string | EdgePosition, step?: number): EdgeProfile;
  stateAlong(edge: Id, step?: number): EdgeProfile {
    return this.#inside.along("state", edge, this.#valuesAt(step));
  }

  /** Like `stateAlong`, for the adjoint state. */
  adjointAlong(edge: EdgeId, step?: number): EdgeProfile;
  /** @deprecated An edge's `index` is not its id, and may find another edge or none. Pass its `id`. */
  adjointAlong(edge: string | EdgePosition, step?: number): EdgeProfile;
  adjointAlong(edge: Id, step?: number): EdgeProfile {
    return this.#inside.along("adjoint", edge, this.#valuesAt(step));
  }

  /** The place of a vertex within one step of `state`. */
  vertexIndex(vertex: Id): number {
    return this.#model.graph.vertices.require(vertex, "vertex", "vertex");
  }

  /** @internal */
  model(): ControlModel {
    return this.#model;
  }

  /** @internal A table whose steps start with the vertices, and the length of its steps. It seldom needs the whole state. */
  atVertices(): [values: Float64Array, width: number] {
    const values = this.#outcome.state.length > 0 ? this.#outcome.state : this.state;
    return [values, values.length / this.#model.steps];
  }

  /** @internal By the edge's position, whatever the ids are, at `shares` of the way along it. */
  sampleEdge(e: number, shares: Float64Array, step?: number): Float64Array {
    return this.#inside.sample(e, shares, this.#valuesAt(step));
  }

  get #inside(): Interior {
    return (this.#interior ??= this.#model.equation.interior(this.#model, this.#outcome.discretisation));
  }

  #checkedStep(step: number = this.#model.steps - 1): number {
    return checkedIndex("step", step, this.#model.steps);
  }

  #valuesAt(step?: number): (field: StateField) => Float64Array {
    const k = this.#checkedStep(step);
    return (field) => this[field].subarray(k * this.nodes, (k + 1) * this.nodes);
  }
}
