// What solving and simulating a diffusion or transport problem return.
import { toList } from "../common/lists.js";
import type { Id, Status, StopReason } from "../problem/types.js";
import type { Model } from "./model.js";
import type { Outcome } from "./session.js";
import { DiffusionState } from "./solution.js";
import { type Alternative, type BindingBound, type Conflict, type Solved, describeLimits } from "./verdicts.js";
import { boundsOf } from "./cost.js";

/** The bound at which a control rests. */
export type ActiveBound = "lower" | "upper" | null;

/** A control of a steady result. */
export interface SteadyControl {
  /** Where it acts. */
  vertex: Id;
  /** The state that it holds, or for a flux control the flux. */
  value: number;
  /** What flows into the network at this vertex. */
  flux: number;
  /** The bound at which it rests, or `null`. */
  active: ActiveBound;
}

/** A control of a result over time. Each list has one entry a step. */
export interface TransientControl {
  /** Where it acts. */
  vertex: Id;
  /** The state that it holds, or for a flux control or a dose the flux. */
  values: number[];
  /** What flows into the network at this vertex. */
  flux: number[];
  /** The bound at which it rests, or `null`. */
  active: ActiveBound[];
}

interface Kinds {
  elliptic: { control: SteadyControl; value: number; times: undefined };
  parabolic: { control: TransientControl; value: number[]; times: number[] };
  transport: Kinds["parabolic"];
}
export type ControlKind = keyof Kinds;
export type DiffusionKind = Exclude<ControlKind, "transport">;

/** One number for an elliptic problem, and one a step over time. */
export type ValueOf<Kind extends ControlKind> = Kinds[Kind]["value"];

/** The state at a sensor, beside what it should be. */
export interface SensorReading<Kind extends ControlKind = DiffusionKind> {
  /** Where it reads the state. */
  vertex: Id;
  /** What it reads: one number, or one a step. */
  state: ValueOf<Kind>;
  /** What it should read. */
  target: ValueOf<Kind>;
}

/** What found the controls. docs/methods.md describes each. */
export type ControlMethod = "cg" | "minres" | "gmres" | "active-set" | "simplex" | "interior-point";

/** A result file: what `JSON.stringify` makes of a result. */
export interface SavedDiffusionResult<Kind extends ControlKind> {
  version: 1;
  kind: Kind;
  status: Status;
  reason?: StopReason;
  warnings: string[];
  method: ControlMethod;
  objective: number;
  cost: { tracking: number; control: number };
  iterations: number;
  residual: number;
  history: number[];
  times: Kinds[Kind]["times"];
  controls: Kinds[Kind]["control"][];
  sensors?: SensorReading<Kind>[];
  binding?: BindingBound[];
  conflict?: Conflict;
  bound?: number;
  alternatives?: Alternative[];
  vertices: { id: Id; state: ValueOf<Kind> }[];
}

/** Entry `i` of each step of a table whose steps have `width` entries. */
export function overTime(model: Model, table: Float64Array, width: number, i: number): number | number[] {
  if (model.kind === "elliptic") return table[i];
  const values = new Array<number>(model.steps);
  for (let k = 0; k < values.length; k++) values[k] = table[k * width + i];
  return values;
}

export function byControl<Kind extends ControlKind>(model: Model, table: Float64Array): ValueOf<Kind>[] {
  const { controlIds } = model.held;
  return controlIds.map((_, c) => overTime(model, table, controlIds.length, c));
}

function describeControls(model: Model, u: Float64Array, flux: Float64Array): (SteadyControl | TransientControl)[] {
  const { controlIds } = model.held;
  return controlIds.map((vertex, c) => {
    const { lower, upper } = boundsOf(model.cost, c);
    const active = (value: number): ActiveBound => (value <= lower ? "lower" : value >= upper ? "upper" : null);
    const values = overTime(model, u, controlIds.length, c);
    if (typeof values === "number") return { vertex, value: values, flux: flux[c], active: active(values) };
    return {
      vertex,
      values,
      flux: overTime(model, flux, controlIds.length, c) as number[],
      active: values.map(active),
    };
  });
}

function describeSensors<Kind extends ControlKind>(model: Model, readings: Float64Array): SensorReading<Kind>[] {
  const { sensorIds, message } = model.cost;
  return sensorIds.map((vertex, s) => ({
    vertex,
    state: overTime(model, readings, sensorIds.length, s),
    target: overTime(model, message.sensors?.targets.subarray(s * model.steps) ?? readings, 1, 0),
  }));
}

/** The state at each vertex, as a file has it. */
export function savedVertices<Kind extends ControlKind>(
  of: DiffusionSimulation<Kind>,
): SavedDiffusionResult<Kind>["vertices"] {
  const model = of.model();
  return model.graph.vertices.ids.map((id, v) => ({ id, state: overTime(model, of.state, of.nodes, v) }));
}

/** The state for given controls. */
export class DiffusionSimulation<Kind extends ControlKind> extends DiffusionState {
  /** As in the problem. */
  readonly kind: Kind;
  /** The time of each step, for a problem over time. */
  readonly times: Kinds[Kind]["times"];
  /** In the problem's order. */
  readonly controls: Kinds[Kind]["control"][];
  /** In the problem's order. Absent without sensors. */
  declare readonly sensors?: SensorReading<Kind>[];

  /** @internal */
  constructor(model: Model, u: Float64Array, outcome: Outcome) {
    super(model, u, outcome);
    this.kind = model.kind as Kind;
    this.times = outcome.discretisation.times && toList(outcome.discretisation.times);
    this.controls = describeControls(model, u, outcome.answer.flux);
    if (outcome.answer.readings) this.sensors = describeSensors(model, outcome.answer.readings);
  }
}

/** What a result is made from. */
export interface Origin {
  model: Model;
  solution: Solved;
  outcome: Outcome;
}

export class DiffusionResult<Kind extends ControlKind> extends DiffusionSimulation<Kind> {
  /** How the solve ended. Only `optimal` and `local` have a solution. */
  readonly status: Status;
  /** For `stopped`, what stopped it. */
  declare readonly reason?: StopReason;
  /** The method that ran. */
  readonly method: ControlMethod;
  /** The length of `history`. */
  readonly iterations: number;
  /** The optimality residual, recomputed from the returned controls. `optimal` means that it meets the tolerance. */
  readonly residual: number;
  /** The method's own relative residual at each iteration. It starts again with each new active set and mesh. */
  readonly history: number[];
  /** With `stateBounds`, those that bind at the optimum. */
  declare readonly binding?: BindingBound[];
  /** For `infeasible`, the bounds that cannot all hold. */
  declare readonly conflict?: Conflict;
  /** With `choose`, an objective that no set of controls is below. Absent where nothing is known. */
  declare readonly bound?: number;
  /** With `choose`, the best sets that were tried: up to ten, best first. */
  declare readonly alternatives?: Alternative[];
  readonly #origin: Origin;

  /** @internal */
  constructor(model: Model, solution: Solved, outcome: Outcome) {
    super(model, solution.controls, outcome);
    this.status = solution.status;
    if (solution.reason) this.reason = solution.reason;
    this.method = solution.method;
    this.history = toList(solution.history);
    this.iterations = this.history.length;
    this.residual = solution.residual;
    if (model.cost.message.stateBounds.length > 0) Object.assign(this, describeLimits(model, solution));
    if (solution.bound !== undefined) this.bound = solution.bound;
    if (solution.alternatives) this.alternatives = solution.alternatives;
    this.#origin = { model, solution, outcome };
  }

  /** @internal */
  origin(): Origin {
    return this.#origin;
  }

  /** Everything but the state at the edges' interior nodes. */
  toJSON(): SavedDiffusionResult<Kind> {
    const { kind, status, warnings, method, objective, cost, iterations, residual, history, times, controls } = this;
    const { sensors, binding, conflict, bound, reason, alternatives } = this;
    return {
      version: 1,
      kind,
      status,
      ...(reason && { reason }),
      warnings,
      method,
      objective,
      ...(bound !== undefined && { bound }),
      cost,
      iterations,
      residual,
      history,
      times,
      controls,
      ...(sensors && { sensors }),
      ...(binding && { binding }),
      ...(conflict && { conflict }),
      ...(alternatives && { alternatives }),
      vertices: savedVertices(this),
    };
  }
}

/** A simulation or a result, of any of these kinds. */
export type Diffusion =
  DiffusionSimulation<"elliptic"> | DiffusionSimulation<"parabolic"> | DiffusionSimulation<"transport">;
/** The optimal controls of a steady problem, with their state. */
export type EllipticResult = DiffusionResult<"elliptic">;
/** The optimal controls of a diffusion problem over time, with their state. */
export type ParabolicResult = DiffusionResult<"parabolic">;
/** The optimal doses, with the concentrations at the vertices. */
export type TransportResult = DiffusionResult<"transport">;

/** What `gradient` returns for diffusion and transport. */
export interface DiffusionGradient<Kind extends ControlKind> {
  /** The cost of the given controls. */
  objective: number;
  /** The objective's derivative by each control's value, in the problem's order. */
  gradient: ValueOf<Kind>[];
  /** As a result has them. */
  warnings: string[];
}
