// What solving and simulating a problem with controls at vertices return.
import { invalid } from "../../common/errors.js";
import { toList } from "../../common/lists.js";
import { withoutUndefined } from "../../common/objects.js";
import type { Id, Status, StopReason } from "../../problem/types.js";
import { boundsOf, hasRows } from "./cost.js";
import type { ControlModel } from "./model.js";
import type { FinerSteps } from "./finer-steps.js";
import { type Outcome, outcomeIn } from "./session.js";
import { ControlState } from "./state.js";
import type { Alternative, Solution } from "./verdicts.js";
import {
  type BindingBound,
  type BindingRule,
  type Conflict,
  type Miss,
  describeLimits,
  describeMisses,
} from "./limits.js";
import { sampledAt } from "../../problem/sampling.js";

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
  /** The state that it holds, the flux of a flux control, or the concentration of a paced or set-point booster. */
  values: number[];
  /** What flows into the network at this vertex. */
  flux: number[];
  /** The bound at which it rests, or `null`. */
  active: ActiveBound[];
}

export interface ControlKinds {
  elliptic: { control: SteadyControl; value: number; times: undefined };
  parabolic: { control: TransientControl; value: number[]; times: number[] };
  transport: ControlKinds["parabolic"];
}
export type ControlKind = keyof ControlKinds;
/** The kinds that released types stand for where they are given none. */
export type DiffusionKind = "elliptic" | "parabolic";

/** One number for an elliptic problem, and one a step over time. */
export type ValueOf<Kind extends ControlKind> = ControlKinds[Kind]["value"];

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
export interface SavedControlResult<Kind extends ControlKind> {
  version: 1;
  kind: Kind;
  status: Status;
  reason?: StopReason;
  warnings: string[];
  method: ControlMethod;
  objective: number;
  cost: ControlState["cost"];
  iterations: number;
  residual: number;
  history: number[];
  times: ControlKinds[Kind]["times"];
  controls: ControlKinds[Kind]["control"][];
  sensors?: SensorReading<Kind>[];
  binding?: BindingBound[];
  bindingRules?: BindingRule[];
  misses?: Miss[];
  conflict?: Conflict;
  bound?: number;
  alternatives?: Alternative[];
  finerSteps?: FinerSteps;
  scenarios?: SavedScenario<Kind>[];
  vertices: { id: Id; state: ValueOf<Kind> }[];
}

interface ScenarioTraits {
  /** As in the problem. */
  readonly name?: string;
  /** As in the problem, or the equal share. */
  readonly probability: number;
  /** In a result, whether a state bound binds or is part of the conflict in this scenario. */
  readonly binds?: boolean;
}

/** What the controls lead to in one scenario. Its `objective` is their cost if this scenario comes true. */
export type ScenarioOutcome<Kind extends ControlKind> = ControlSimulation<Kind> & ScenarioTraits;

/** The same in a result file. */
export type SavedScenario<Kind extends ControlKind> = ScenarioTraits &
  Pick<SavedControlResult<Kind>, "objective" | "cost" | "sensors" | "misses" | "vertices"> & {
    /** For each control, what flows into the network there. */
    flux: ValueOf<Kind>[];
  };

/** Entry `i` of each step of a table whose steps have `width` entries. */
export function overTime(model: ControlModel, table: Float64Array, width: number, i: number): number | number[] {
  if (model.isSteady) return table[i];
  const values = new Array<number>(model.steps);
  for (let k = 0; k < values.length; k++) values[k] = table[k * width + i];
  return values;
}

export function byControl<Kind extends ControlKind>(model: ControlModel, table: Float64Array): ValueOf<Kind>[] {
  const { controlIds } = model.held;
  return controlIds.map((_, c) => overTime(model, table, controlIds.length, c));
}

function describeControls(
  model: ControlModel,
  u: Float64Array,
  flux: Float64Array,
): (SteadyControl | TransientControl)[] {
  const { controlIds } = model.held;
  return controlIds.map((vertex, c) => {
    const { lower, upper } = boundsOf(model.cost, c);
    const active = (value: number, step = 0): ActiveBound =>
      value <= sampledAt(lower, step) ? "lower" : value >= sampledAt(upper, step) ? "upper" : null;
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

function describeSensors<Kind extends ControlKind>(model: ControlModel, readings: Float64Array): SensorReading<Kind>[] {
  const { sensorIds, message } = model.cost;
  return sensorIds.map((vertex, s) => ({
    vertex,
    state: overTime(model, readings, sensorIds.length, s),
    target: overTime(model, message.sensors?.targets.subarray(s * model.steps) ?? readings, 1, 0),
  }));
}

/** The state at each vertex, as a file has it. */
export function savedVertices<Kind extends ControlKind>(
  of: ControlSimulation<Kind>,
): SavedControlResult<Kind>["vertices"] {
  const [model, [values, width]] = [of.model(), of.atVertices()];
  return model.graph.vertices.ids.map((id, v) => ({ id, state: overTime(model, values, width, v) }));
}

export function savedScenarios<Kind extends ControlKind>({
  scenarios,
}: ControlSimulation<Kind>): SavedScenario<Kind>[] | undefined {
  return scenarios?.map((own) => {
    const { name, probability, binds, objective, cost, sensors, misses, controls } = own;
    const traits = withoutUndefined({ name, binds, sensors, misses });
    return {
      ...traits,
      probability,
      objective,
      cost,
      flux: controls.map(({ flux }) => flux),
      vertices: savedVertices(own),
    };
  });
}

/** The state for given controls. With scenarios, its costs are expected values and its state is the first one's. */
export class ControlSimulation<Kind extends ControlKind> extends ControlState {
  /** As in the problem. */
  readonly kind: Kind;
  /** The time of each step, for a problem over time. */
  readonly times: ControlKinds[Kind]["times"];
  /** In the problem's order. */
  readonly controls: ControlKinds[Kind]["control"][];
  /** In the problem's order. Absent without sensors. */
  declare readonly sensors?: SensorReading<Kind>[];
  /** The limits that these controls or their state do not keep, soft ones included. Absent where all are kept. */
  declare readonly misses?: Miss[];
  /** In the problem's order. Absent without scenarios. */
  declare readonly scenarios?: ScenarioOutcome<Kind>[];

  /** @internal `ofControls` are the misses that Rust does not look for. */
  constructor(model: ControlModel, u: Float64Array, outcome: Outcome, ofControls?: Miss[]) {
    super(model, u, outcome);
    this.kind = model.kind as Kind;
    this.times = outcome.discretisation.times && toList(outcome.discretisation.times);
    this.controls = describeControls(model, u, outcome.answer.flux);
    if (outcome.answer.readings) this.sensors = describeSensors(model, outcome.answer.readings);
    const { misses } = outcome.answer;
    if (misses?.length || ofControls?.length)
      this.misses = [...describeMisses(model, misses ?? []), ...(ofControls ?? [])];
    const { scenarios: answers } = outcome.answer;
    if (model.scenarios)
      this.scenarios = model.scenarios.map(({ name, probability, model: member }, s) =>
        Object.assign(
          new ControlSimulation<Kind>(member, u, answers ? outcomeIn(answers[s]) : outcome, ofControls),
          withoutUndefined({ name }),
          { probability },
        ),
      );
  }
}

/** What a result is made from. */
export interface Origin {
  model: ControlModel;
  solution: Solution;
  outcome: Outcome;
}

/** The optimal controls at some vertices, with their state. */
export class ControlResult<Kind extends ControlKind> extends ControlSimulation<Kind> {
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
  /** With a `ramp` or `constraints`, those that bind at the optimum. */
  declare readonly bindingRules?: BindingRule[];
  /** For `infeasible`, the limits that cannot all hold. */
  declare readonly conflict?: Conflict;
  /** With `stateBounds` over time, how they fare when these controls run on finer steps. */
  declare readonly finerSteps?: FinerSteps;
  /** With `choose` or a `fixedCost`, an objective that no set of controls is below. Absent where nothing is known. */
  declare readonly bound?: number;
  /** With `choose` or a `fixedCost`, the best sets that were tried: up to ten, best first. */
  declare readonly alternatives?: Alternative[];
  readonly #origin: Origin;

  /** @internal */
  constructor(model: ControlModel, solution: Solution, outcome: Outcome) {
    super(model, solution.controls, outcome);
    this.status = solution.status;
    if (solution.reason) this.reason = solution.reason;
    this.method = solution.method;
    this.history = toList(solution.history);
    this.iterations = this.history.length;
    this.residual = solution.residual;
    if (hasRows(model.cost)) Object.assign(this, describeLimits(model, solution));
    if (solution.bound !== undefined) this.bound = solution.bound;
    if (solution.alternatives) this.alternatives = solution.alternatives;
    if (solution.finerSteps) this.finerSteps = solution.finerSteps;
    this.scenarios?.forEach((own, s) =>
      Object.assign(own, {
        binds: (this.conflict?.stateBounds ?? this.binding ?? []).some(({ scenario }) => scenario === s),
      }),
    );
    this.#origin = { model, solution, outcome };
  }

  /** @internal */
  origin(): Origin {
    return this.#origin;
  }

  /** Everything but the state at the edges' interior nodes. */
  toJSON(): SavedControlResult<Kind> {
    const { kind, status, warnings, method, objective, cost, iterations, residual, history, times, controls } = this;
    const { sensors, binding, bindingRules, misses, conflict, bound, reason, alternatives, finerSteps } = this;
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
      ...(bindingRules && { bindingRules }),
      ...(misses && { misses }),
      ...(conflict && { conflict }),
      ...(alternatives && { alternatives }),
      ...(finerSteps && { finerSteps }),
      ...(this.scenarios && { scenarios: savedScenarios(this) }),
      vertices: savedVertices(this),
    };
  }
}

/** A simulation or a result, of any of these kinds. */
export type Controlled = { [Kind in ControlKind]: ControlSimulation<Kind> }[ControlKind];

/** A result from a file or a queue has its controls, but not its graph. */
export function requireGraph(result: object): void {
  if (!("stateAt" in result))
    throw invalid(
      "result",
      "comes from a file or a queue, and has no graph. Pass await simulate(problem, result.controls).",
    );
}

/** What `gradient` returns for diffusion and transport. */
export interface DiffusionGradient<Kind extends ControlKind> {
  /** The cost of the given controls. */
  objective: number;
  /** The objective's derivative by each control's value, in the problem's order. */
  gradient: ValueOf<Kind>[];
  /** As a result has them. */
  warnings: string[];
}
