// What the optimiser needs of a kind with controls at vertices: its checked data, and its equation.
import type { Wasm, createBindings } from "../../../pkg/core.js";
import type { NetpdeError } from "../../common/errors.js";
import type { FlatGraph } from "../../graph/flat.js";
import type { Id, Units } from "../../problem/types.js";
import { type Held, onlyControls } from "./controls.js";
import { type Cost, onlyCosts } from "./cost.js";
import type { EdgePoint, EdgeProfile } from "./places.js";
import type { ControlKind } from "./results.js";

/** A checked problem in the parts that Rust takes. It shares nothing mutable with the user's problem. */
export interface ControlModel {
  kind: ControlKind;
  equation: Equation;
  graph: FlatGraph;
  held: Held;
  /** With `choose`, the controls that were listed, of which `held` has the chosen ones. */
  candidates?: Held;
  /** 1 for a steady problem. */
  steps: number;
  isSteady: boolean;
  /** About how the problem was read. */
  warnings: readonly string[];
  cost: Cost;
  solver: Wasm.MethodChoice & Wasm.Limits;
  units: Units;
  /** What a session in Rust is built on, and what it can replace. */
  operator: object;
  data: object;
}

/** One operator in Rust. */
export interface RawSession
  extends
    Pick<Wasm.Session, "solve" | "place" | "evaluate" | "free">,
    Partial<Pick<Wasm.Session, "prepare" | "sendState">> {
  load(data: object): void;
}

/** What pictures call things. */
export interface Vocabulary {
  state: string;
  controls: string;
  /** What every control does. Without it, each holds a value or gives a flux. */
  dose?: string;
  /** The vertices with state bounds. */
  bounded: string;
  /** Where the kind fixes them. */
  units: Units;
}

/** The state of one answer beyond its vertices. */
export interface Interior {
  /** `values` gives the step in question, in the order of `state`. */
  at(field: StateField, point: EdgePoint, values: (field: StateField) => Float64Array): number;
  along(field: StateField, edge: Id, values: (field: StateField) => Float64Array): EdgeProfile;
  /** The state at `shares` of the way along the edge at position `e`. */
  sample(e: number, shares: Float64Array, values: (field: StateField) => Float64Array): Float64Array;
  /** The whole field for the controls `u`, anew. */
  compute(field: StateField, u: Float64Array): Float64Array;
}

export type StateField = "state" | "adjoint";

/** All that differs between the kinds that share the optimiser. */
export interface Equation<Model = ControlModel, Raw extends RawSession = RawSession> {
  readonly vocabulary: Vocabulary;
  open(wasm: ReturnType<typeof createBindings>, model: Model): Raw;
  /** Overwrites `shares` of the way along an edge with the values of the user's function with this number. */
  sample?(model: Model, fn: number, edge: number, time: number, shares: Float64Array): void;
  /** The operator with other controls. */
  withControls(model: Model, held: Held): object;
  explain(failure: Wasm.Failure, model: Model): NetpdeError | undefined;
  wordWarning(warning: Wasm.ControlWarning, model: Model): string | string[];
  /** What only this kind says of a solve. */
  wordSolution?(solution: Wasm.ControlSolution, model: Model): string[];
  interior(model: Model, discretisation: Wasm.Discretisation): Interior;
  /** Where the cost has a target along the edges. */
  readonly target?: {
    /** The positions of the edges on which it counts. */
    edges(model: Model): number[];
    /** At `shares` of the way along some edges: step after step, and within one edge after edge. */
    values(model: Model, edges: Uint32Array, steps: Uint32Array, shares: Float64Array): Float64Array;
  };
  /** Turns the kind's own parts of a model into plain data for another thread, and back. */
  flatten?(model: Model): object;
  restore?(model: Model): Model;
}

/** The model in which only the controls at these positions are listed. */
export function withControls(model: ControlModel, kept: readonly number[]): ControlModel {
  const [held, cost] = [onlyControls(model.held, kept), onlyCosts(model.cost, kept)];
  return { ...model, held, candidates: model.held, cost, operator: model.equation.withControls(model, held) };
}

export function solveRequest(model: ControlModel): Wasm.SolveRequest {
  return { cost: model.cost.message, method: model.solver, limits: model.solver };
}
