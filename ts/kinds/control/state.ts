// A state on the graph, with the ways to look at it.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { isObject } from "../../common/objects.js";
import { unflatten } from "../../graph/flat.js";
import type { EdgePosition, Graph } from "../../graph/types.js";
import type { Id } from "../../problem/types.js";
import { wordWarnings } from "./messages.js";
import { type ControlModel, type Fluxes, type Interior, type Values, membersOf } from "./model.js";
import { type Snapshot, own } from "./snapshot.js";
import { type EdgeId, type EdgeProfile, type Place, checkedIndex } from "./places.js";
import type { Outcome } from "./session.js";

const fixedCostOf = ({ cost }: ControlModel): number =>
  cost.fixedCosts?.reduce((sum, cost) => sum + (cost || 0), 0) ?? 0;

export const objectiveOf = (model: ControlModel, { tracking, controlCost, penalty }: Wasm.Answer): number =>
  tracking + controlCost + penalty + fixedCostOf(model);

/** `step` counts from 0, like a control's `values`, and defaults to the last. */
export class ControlState {
  /** The cost that is minimised. */
  readonly objective: number;
  /** Sentences about whatever may make this answer less than it seems. */
  readonly warnings: string[];
  /** The parts of the objective. Only a problem with soft state bounds has a `penalty`, and only one with a `fixedCost` has `fixed`. */
  readonly cost: { tracking: number; control: number; penalty?: number; fixed?: number };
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
  #fluxes?: Fluxes;

  /** One function for all results keeps them quick to make. */
  static readonly #stateWhenRead = function (this: ControlState): Float64Array {
    return (this.#whole ??= own(this.#outcome.fetchState?.() ?? this.#inside.compute("state", this.#u), this));
  };

  /** @internal */
  constructor(model: ControlModel, u: Float64Array, outcome: Outcome) {
    const { answer, state, discretisation } = outcome;
    this.objective = objectiveOf(model, answer);
    this.warnings = wordWarnings(model, answer.warnings);
    this.cost = { tracking: answer.tracking, control: answer.controlCost };
    if (model.cost.message.stateBounds.some(({ penalty }) => penalty !== undefined)) this.cost.penalty = answer.penalty;
    if (model.cost.fixedCosts) this.cost.fixed = fixedCostOf(model);
    this.nodes = discretisation.nodes;
    if (state.length === this.nodes * model.steps) this.state = this.#whole = own(state, this);
    // A state that would take far longer than its solve stays out of copies and listings.
    else Object.defineProperty(this, "state", { enumerable: !answer.deferred, get: ControlState.#stateWhenRead });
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

  /**
   * What enters the network at a control or a fixed vertex, or what flows through a point of an edge towards its `to` end.
   * The first call computes all fluxes.
   */
  fluxAt(place: Id | { edge: EdgeId; x: number }, step?: number): number {
    const [k, { controls, fixed }] = [this.#checkedStep(step), this.#model.held];
    if (isObject(place)) return this.#allFluxes.at(place, k);
    const v = this.vertexIndex(place);
    if (fixed.includes(v)) return this.#allFluxes.atFixed(fixed.indexOf(v), k);
    if (controls.includes(v)) return this.#outcome.answer.flux[k * controls.length + controls.indexOf(v)];
    throw invalid("vertex", `${show(place)} is neither a control nor fixed. Ask for the flux along one of its edges.`);
  }

  /** The flux towards an edge's `to` end, at the places of `stateAlong`. Transport has it at the two ends. */
  fluxAlong(edge: EdgeId, step?: number): EdgeProfile {
    return this.#allFluxes.along(edge, this.#checkedStep(step));
  }

  /** The whole state at the end of a step, as plain data. Another problem takes it as its `initial`. */
  snapshot(step?: number): Snapshot {
    const [k, { kind, graph, began = 0 }] = [this.#checkedStep(step), this.#model];
    const [{ edges, tanks }, { ids }] = [this.#inside.contents(this.#u, k, this.#valuesAt(k)), graph.vertices];
    return {
      version: 1,
      kind,
      time: began + (this.#outcome.discretisation.times?.[k] ?? 0),
      vertices: ids.map((id, v) => ({
        id,
        state: this.state[k * this.nodes + v],
        ...tanks?.get(v),
      })),
      edges: edges.map((edge, e) => ({ from: ids[graph.tail[e]], to: ids[graph.head[e]], ...edge })),
    };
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
    return (this.#interior ??= this.#model.equation.interior(membersOf(this.#model)[0], this.#outcome.discretisation));
  }

  get #allFluxes(): Fluxes {
    return (this.#fluxes ??= this.#inside.fluxes(this.#u));
  }

  #checkedStep(step: number = this.#model.steps - 1): number {
    return checkedIndex("step", step, this.#model.steps);
  }

  #valuesAt(step?: number): Values {
    const k = this.#checkedStep(step);
    return (field) => this[field].subarray(k * this.nodes, (k + 1) * this.nodes);
  }
}
