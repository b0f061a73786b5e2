// Solving, simulating and differentiating a model, through a one-off call or a prepared session.
import { reserve } from "#runtime-platform";
import type { Wasm } from "../../pkg/core.js";
import { invalid, show } from "../common/errors.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import type { Id, SolveOptions } from "../problem/types.js";
import { isList, isObject } from "../problem/validate.js";
import { wordWarnings } from "./messages.js";
import { type Model, solveRequest, withControls } from "./model.js";
import {
  type DiffusionGradient,
  type ControlKind,
  DiffusionResult,
  DiffusionSimulation,
  type Origin,
  byControl,
} from "./results.js";
import { type Outcome, Session, once } from "./session.js";
import { type Solved, wordOutcome } from "./verdicts.js";

/**
 * One entry for each control, in the problem's order: a number (held at every step), a list with one value a step, or
 * an entry of a result's `controls`.
 */
export type ControlValues = ArrayLike<
  number | ArrayLike<number> | { vertex?: Id; value: number } | { vertex?: Id; values: ArrayLike<number> }
>;

function flatControls(model: Model, given: ControlValues): Float64Array {
  const [{ controls, controlIds }, steps] = [model.held, model.steps];
  if (!isList(given) || given.length !== controls.length) {
    throw invalid(
      "controls",
      `must be a list with one entry for each of the problem's ${String(controls.length)} controls.`,
    );
  }
  const u = new Float64Array(controls.length * steps);
  for (let c = 0; c < controls.length; c++) {
    const entry: unknown = given[c];
    const path = `controls[${String(c)}]`;
    const named = isObject(entry) && !isList(entry);
    if (
      named &&
      entry.vertex !== undefined &&
      model.graph.vertices.require(entry.vertex, path, "vertex") !== controls[c]
    ) {
      throw invalid(
        path,
        `is for vertex ${show(entry.vertex)}, but the problem's control there is ${show(controlIds[c])}. Keep the problem's order.`,
      );
    }
    const values = named ? (entry.values ?? entry.value) : entry;
    if (isList(values) && values.length !== steps)
      throw invalid(path, `must have ${String(steps)} values, one a step, but has ${String(values.length)}.`);
    for (let k = 0; k < steps; k++) {
      const value = isList(values) ? values[k] : values;
      if (!Number.isFinite(value)) throw invalid(path, `must hold finite numbers, but has ${show(value)}.`);
      u[k * controls.length + c] = value as number;
    }
  }
  return u;
}

function solveOnce(
  session: Session,
  model: Model,
  options?: SolveOptions,
  stateLater = false,
): { solution: Solved; outcome: Outcome } {
  return session.run(
    model,
    (raw, caller) => {
      const solution = raw.solve({ ...solveRequest(model), stateLater }, caller);
      return { solution, outcome: session.outcome(solution.answer, caller) };
    },
    options,
  );
}

/** A search may leave the solve of its set this share of the time limit, and no less. */
const LAST_SHARE = 0.25;

function statusOfChoice(placement: Wasm.Placement, solution: Solved): Pick<Solved, "status" | "reason"> {
  // The search and the last solve may be on two meshes.
  const agree =
    solution.status === "optimal" ? placement.status !== "infeasible" : solution.status === placement.status;
  const status = agree ? placement.status : "stopped";
  return { status, reason: status === "stopped" ? (solution.reason ?? placement.reason ?? "round-off") : undefined };
}

/** The chosen controls are solved for on their own, so that the result is that of a problem which lists only them. */
function solveChosen(session: Session, all: Model, size: number, options?: SolveOptions): Origin {
  const [request, began] = [{ cost: all.cost.message, size, limits: all.solver }, performance.now()];
  const placement = session.run(all, (raw, caller) => raw.place(request, caller), options);
  const [model, { timeLimit }] = [withControls(all, [...placement.chosen]), all.solver];
  // The best set is worth nothing without its controls, so their solve gets some time and goes on after an interruption.
  const left = timeLimit && Math.max(timeLimit - (performance.now() - began) / 1000, LAST_SHARE * timeLimit, 1);
  const last = { ...model, solver: { ...model.solver, timeLimit: left } };
  const { solution, outcome } = once((own) =>
    solveOnce(own, last, placement.reason === "interrupted" ? { signal: options?.signal } : options),
  );
  const { status, reason } = statusOfChoice(placement, solution);
  const objective = solution.status === "optimal" ? solution.answer.tracking + solution.answer.controlCost : Infinity;
  const bound =
    status === "optimal" ? objective : placement.bound === undefined ? undefined : Math.min(placement.bound, objective);
  const alternatives = placement.alternatives.map(([set, cost], place) => ({
    vertices: Array.from(set, (c) => all.held.controlIds[c]),
    // Sets that tie within the mesh's error stay in order.
    objective: objective === Infinity ? cost : place === 0 ? objective : Math.max(cost, objective),
  }));
  const candidates = all.held.controls.length;
  return { model, outcome, solution: { ...solution, status, reason, bound, candidates, alternatives } };
}

function checkSize({ held, steps, cost }: Model): void {
  const [count, blocks] = [held.controls.length, Math.ceil(steps / cost.message.hold)];
  checkLimit("steps", count * steps, LIMITS.controlSteps, "controls × steps", "Use fewer controls or steps.");
  const advice = "Raise hold, or use fewer controls or steps.";
  checkLimit("hold", count * blocks, LIMITS.controlValues, "control values", advice);
}

export function solveModel<Kind extends ControlKind>(
  session: Session,
  given: Model,
  options?: SolveOptions,
  stateLater = false,
): DiffusionResult<Kind> {
  const { choose, missing } = given.cost;
  if (missing) throw invalid(missing.key, missing.complaint);
  checkSize(given);
  const { model, solution, outcome } =
    choose === undefined || choose === given.held.controls.length
      ? { model: given, ...solveOnce(session, given, options, stateLater) }
      : solveChosen(session, given, choose, options);
  if (choose === given.held.controls.length) {
    const objective = solution.answer.tracking + solution.answer.controlCost;
    solution.alternatives = solution.status === "optimal" ? [{ vertices: [...given.held.controlIds], objective }] : [];
  }
  return resultOf({ model, solution, outcome });
}

/** `solveModel` in a session of its own, while the memory for its state is made ready. */
export async function solveAlone<Kind extends ControlKind>(
  model: Model,
  options?: SolveOptions,
): Promise<DiffusionResult<Kind>> {
  const { choose, missing, sensorIds } = model.cost;
  // With sensors, the state may never be needed.
  if (model.kind === "transport" || choose !== undefined || missing || sensorIds.length > 0)
    return once((session) => solveModel(session, model, options));
  checkSize(model);
  const session = new Session();
  try {
    const room = session.run(model, (raw, caller) => reserve(raw.likelyLength(model.solver, caller)), options);
    const { solution, outcome } = solveOnce(session, model, options, room !== undefined);
    if (!room) return resultOf({ model, solution, outcome });
    const reserved = await room;
    // Another solve may have trapped meanwhile, and taken this one's factorisation with it.
    if (!session.available) return once((own) => solveModel(own, model, options));
    const state = session.run(model, (raw, caller) => {
      caller.streamed = reserved;
      raw.sendState(caller);
      return caller.streamed;
    });
    return resultOf({ model, solution, outcome: { ...outcome, state } });
  } finally {
    session.free();
  }
}

function resultOf<Kind extends ControlKind>({ model, solution, outcome }: Origin): DiffusionResult<Kind> {
  const said = wordOutcome(model, solution);
  return new DiffusionResult(
    said.length > 0 ? { ...model, warnings: [...model.warnings, ...said] } : model,
    solution,
    outcome,
  );
}

/** Runs `use` on the model, or on the controls that `given` names if they are a set that `choose` allows. */
function onGivenSet<Reply>(
  session: Session,
  model: Model,
  given: ControlValues,
  use: (session: Session, model: Model) => Reply,
): Reply {
  const { held, graph, cost } = model;
  if (!isList(given) || given.length !== cost.choose || given.length === held.controls.length)
    return use(session, model);
  const chosen = Array.from(given, (entry: unknown, i) => {
    const path = `controls[${String(i)}]`;
    const c =
      isObject(entry) && entry.vertex !== undefined
        ? held.controls.indexOf(graph.vertices.require(entry.vertex, path, "vertex"))
        : -1;
    if (c < 0)
      throw invalid(path, "must name the vertex of one of the problem's controls, as the entries of a result do.");
    return c;
  });
  if (new Set(chosen).size < chosen.length)
    throw invalid("controls", "name one vertex twice. List each chosen control once.");
  return once((own) => use(own, withControls(model, chosen)));
}

export function simulateModel<Kind extends ControlKind>(
  session: Session,
  model: Model,
  given: ControlValues,
): DiffusionSimulation<Kind> {
  return onGivenSet(session, model, given, (session, model) => {
    const request = {
      cost: model.cost.message,
      method: model.solver,
      controls: flatControls(model, given),
      stream: "state",
    } as const;
    const outcome = session.run(model, (raw, caller) => session.outcome(raw.evaluate(request, caller), caller));
    return new DiffusionSimulation(model, request.controls, outcome);
  });
}

export function differentiateModel<Kind extends ControlKind>(
  session: Session,
  model: Model,
  given: ControlValues,
): DiffusionGradient<Kind> {
  return onGivenSet(session, model, given, (session, model) => {
    const request = { cost: model.cost.message, method: model.solver, controls: flatControls(model, given) };
    const { tracking, controlCost, gradient, warnings } = session.run(model, (raw, caller) =>
      raw.evaluate(request, caller),
    );
    return {
      objective: tracking + controlCost,
      gradient: byControl<Kind>(model, gradient ?? new Float64Array()),
      warnings: wordWarnings(model, warnings),
    };
  });
}
