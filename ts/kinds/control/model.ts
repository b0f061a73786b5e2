// What the optimiser needs of a kind with controls at vertices: its checked data, and its equation.
import type { Wasm, createBindings } from "../../../pkg/core.js";
import type { NetpdeError } from "../../common/errors.js";
import type { FlatGraph } from "../../graph/flat.js";
import type { Id, Units } from "../../problem/types.js";
import { type Held, onlyControls } from "./controls.js";
import { type Cost, onlyCosts } from "./cost.js";
import type { EdgePoint, EdgeProfile } from "./places.js";
import type { EdgeSnapshot, Snapshot } from "./snapshot.js";
import type { WarmStart } from "./types.js";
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
  solver: Wasm.MethodChoice & Wasm.Limits & WarmStart;
  units: Units;
  /** What a session in Rust is built on, and what it can replace. */
  operator: object;
  data: object;
  /** Why it can be neither solved nor differentiated. */
  onlySimulates?: { key: string; complaint: string };
  /** The time of the snapshot that it starts from. */
  began?: number;
  /** Where the problem has them. All else is then the first one's, but for the warnings. */
  scenarios?: readonly ScenarioModel[];
}

export interface ScenarioModel {
  name?: string;
  probability: number;
  /** Those that it replaces. */
  keys: string[];
  model: ControlModel;
}

/** One operator in Rust. */
export interface RawSession
  extends
    Pick<Wasm.Session, "solve" | "place" | "evaluate" | "judge" | "free">,
    Partial<Pick<Wasm.Session, "prepare" | "sendState">> {
  load(data: object, scenario: number): void;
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
  at(field: StateField, point: EdgePoint, values: Values): number;
  along(field: StateField, edge: Id, values: Values): EdgeProfile;
  /** The state at `shares` of the way along the edge at position `e`. */
  sample(e: number, shares: Float64Array, values: Values): Float64Array;
  /** The whole field for the controls `u`, anew. */
  compute(field: StateField, u: Float64Array): Float64Array;
  /** The same for the fluxes. */
  fluxes(u: Float64Array): Fluxes;
  /** The state along each edge at the end of a step, and the water in the tanks by their vertices. */
  contents(
    u: Float64Array,
    step: number,
    values: Values,
  ): {
    edges: Pick<EdgeSnapshot, "shares" | "values">[];
    tanks?: Map<number, Pick<Snapshot["vertices"][number], "volume" | "layers">>;
  };
}

export type StateField = "state" | "adjoint";
/** Gives one step of a field, in the order of `state`. */
export type Values = (field: StateField) => Float64Array;

/** An edge's flux counts from its tail to its head. */
export interface Fluxes {
  /** What enters the network at the fixed vertex at this position among them. */
  atFixed(place: number, step: number): number;
  at(point: EdgePoint, step: number): number;
  along(edge: Id, step: number): EdgeProfile;
}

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
  /** What to do about a solve that can get no further, where the usual advice does not fit. */
  adviceOnStall?(model: Model): string | undefined;
  interior(model: Model, discretisation: Wasm.Discretisation): Interior;
  /** For a replay on finer steps. */
  readonly finer: {
    /** Into how many parts each step is best cut, and how many of them the limits of size allow. */
    split(model: Model, discretisation: Wasm.Discretisation): [wanted: number, most: number];
    /** The finer model on the mesh of the answer. */
    onMesh?(model: Model, mesh: Wasm.Mesh): Model;
  };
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

/** The models that a session holds. */
export const membersOf = <Model extends ControlModel>(model: Model): Model[] =>
  model.scenarios?.map((own) => own.model as Model) ?? [model];

/** As Rust takes several of them. */
export const statedScenarios = <Model extends ControlModel>(
  model: Model,
): [Model["operator"], Model["data"], number][] =>
  membersOf(model).map(({ operator, data }, s) => [operator, data, model.scenarios?.[s].probability ?? 1]);

export function withMembers(
  model: ControlModel,
  change: (member: ControlModel, s: number) => ControlModel,
): ControlModel {
  const scenarios = model.scenarios?.map((own, s) => ({ ...own, model: change(own.model, s) }));
  return scenarios ? { ...scenarios[0].model, warnings: model.warnings, scenarios } : change(model, 0);
}

/** The model in which only the controls at these positions are listed. */
export function withControls(all: ControlModel, kept: readonly number[]): ControlModel {
  return withMembers(all, (model) => {
    const [held, cost] = [onlyControls(model.held, kept), onlyCosts(model.cost, kept)];
    return { ...model, held, candidates: model.held, cost, operator: model.equation.withControls(model, held) };
  });
}

export function costMessage({ cost, scenarios }: ControlModel): Wasm.Cost {
  return scenarios
    ? { ...cost.message, others: scenarios.slice(1).map(({ model }) => model.cost.message) }
    : cost.message;
}

export function solveRequest(model: ControlModel): Wasm.SolveRequest {
  return { cost: costMessage(model), method: model.solver, limits: model.solver };
}
