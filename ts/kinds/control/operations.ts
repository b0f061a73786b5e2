// Solving, simulating and differentiating a model, through a one-off call or a prepared session.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { isList, isObject } from "../../common/objects.js";
import type { Id, SolveOptions } from "../../problem/types.js";
import { type SolveContext, WITHOUT_STATE } from "../kind.js";
import { wordWarnings } from "./messages.js";
import { type ControlModel, solveRequest, withControls } from "./model.js";
import {
  type ControlKind,
  ControlResult,
  ControlSimulation,
  type DiffusionGradient,
  type Origin,
  byControl,
} from "./results.js";
import { Session, keepForState, once } from "./session.js";
import { type Solution, wordOutcome } from "./verdicts.js";
import { objectiveOf } from "./state.js";
import { hasRows } from "./cost.js";
import { missesOfControls } from "./limits.js";

/**
 * One entry for each control, in the problem's order: a number (held at every step), a list with one value a step, or
 * an entry of a result's `controls`.
 */
export type ControlValues = ArrayLike<
  number | ArrayLike<number> | { vertex?: Id; value: number } | { vertex?: Id; values: ArrayLike<number> }
>;

function flatControls(model: ControlModel, given: ControlValues): Float64Array {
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

/** Without a `prepared` session, it opens one of its own. */
function solveOnce(model: ControlModel, options?: SolveContext, prepared?: Session): Origin {
  const session = prepared ?? new Session();
  let isKept = prepared !== undefined;
  try {
    const { solution, outcome } = session.run(
      model,
      (raw, caller) => {
        const solution = raw.solve(
          { ...solveRequest(model), state: options?.[WITHOUT_STATE] ? "later" : "vertices" },
          caller,
        );
        return { solution, outcome: session.outcome(solution.answer, caller) };
      },
      options,
    );
    if (outcome.state.length < outcome.discretisation.nodes * model.steps) {
      outcome.fetchState = keepForState(session, model, !prepared);
      isKept = true;
    }
    return { model, solution, outcome };
  } finally {
    if (!isKept) session.free();
  }
}

/** A search may leave the solve of its set this share of the time limit, and no less. */
const LAST_SHARE = 0.25;

function statusOfChoice(placement: Wasm.Placement, solution: Solution): Pick<Solution, "status" | "reason"> {
  // The search and the last solve may be on two meshes.
  const agree =
    solution.status === "optimal" ? placement.status !== "infeasible" : solution.status === placement.status;
  const status = agree ? placement.status : "stopped";
  return { status, reason: status === "stopped" ? (solution.reason ?? placement.reason ?? "round-off") : undefined };
}

/** The chosen controls are solved for on their own, so that the result is that of a problem which lists only them. */
function solveChosen(all: ControlModel, size: number, options?: SolveOptions, prepared?: Session): Origin {
  const [request, began] = [{ cost: all.cost.message, size, limits: all.solver }, performance.now()];
  const place = (session: Session): Wasm.Placement =>
    session.run(all, (raw, caller) => raw.place(request, caller), options);
  const placement = prepared ? place(prepared) : once(place);
  const [model, { timeLimit }] = [withControls(all, [...placement.chosen]), all.solver];
  // The best set is worth nothing without its controls, so their solve gets some time and goes on after an interruption.
  const left = timeLimit && Math.max(timeLimit - (performance.now() - began) / 1000, LAST_SHARE * timeLimit, 1);
  const last = { ...model, solver: { ...model.solver, timeLimit: left } };
  const { solution, outcome } = solveOnce(
    last,
    placement.reason === "interrupted" ? { signal: options?.signal } : options,
  );
  const { status, reason } = statusOfChoice(placement, solution);
  const objective = solution.status === "optimal" ? objectiveOf(solution.answer) : Infinity;
  const bound =
    status === "optimal" ? objective : placement.bound === undefined ? undefined : Math.min(placement.bound, objective);
  const alternatives = placement.alternatives.map(([set, cost], rank) => ({
    vertices: Array.from(set, (c) => all.held.controlIds[c]),
    // Sets that tie within the mesh's error stay in order.
    objective: objective === Infinity ? cost : rank === 0 ? objective : Math.max(cost, objective),
  }));
  const candidates = all.held.controls.length;
  return { model, outcome, solution: { ...solution, status, reason, bound, candidates, alternatives } };
}

function checkSize({ held, steps, cost }: ControlModel): void {
  const [count, blocks] = [held.controls.length, Math.ceil((cost.message.repeat ?? steps) / cost.message.hold)];
  checkLimit("steps", count * steps, LIMITS.controlSteps, "controls × steps", "Use fewer controls or steps.");
  const advice = "Raise hold, or use fewer controls or steps.";
  checkLimit("hold", count * blocks, LIMITS.controlValues, "control values", advice);
}

export function solveModel(
  given: ControlModel,
  options?: SolveOptions,
  prepared?: Session,
): ControlResult<ControlKind> {
  const { choose, missing } = given.cost;
  if (missing) throw invalid(missing.key, missing.complaint);
  checkSize(given);
  const { model, solution, outcome } =
    choose === undefined || choose === given.held.controls.length
      ? solveOnce(given, options, prepared)
      : solveChosen(given, choose, options, prepared);
  if (choose === given.held.controls.length) {
    const objective = objectiveOf(solution.answer);
    solution.alternatives = solution.status === "optimal" ? [{ vertices: [...given.held.controlIds], objective }] : [];
  }
  const said = wordOutcome(model, solution);
  return new ControlResult(
    said.length > 0 ? { ...model, warnings: [...model.warnings, ...said] } : model,
    solution,
    outcome,
  );
}

/** Runs `use` on the model, or on the controls that `given` names if they are a set that `choose` allows. */
function onGivenSet<Reply>(
  session: Session,
  model: ControlModel,
  given: ControlValues,
  use: (session: Session, model: ControlModel) => Reply,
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

export function simulateModel(
  session: Session,
  model: ControlModel,
  given: ControlValues,
): ControlSimulation<ControlKind> {
  return onGivenSet(session, model, given, (session, model) => {
    const request = {
      cost: model.cost.message,
      method: model.solver,
      controls: flatControls(model, given),
      stream: "state",
      judge: hasRows(model.cost),
    } as const;
    const outcome = session.run(model, (raw, caller) => session.outcome(raw.evaluate(request, caller), caller));
    return new ControlSimulation(model, request.controls, outcome, missesOfControls(model, request.controls));
  });
}

export function differentiateModel(
  session: Session,
  model: ControlModel,
  given: ControlValues,
): DiffusionGradient<ControlKind> {
  return onGivenSet(session, model, given, (session, model) => {
    const request = { cost: model.cost.message, method: model.solver, controls: flatControls(model, given) };
    const answer = session.run(model, (raw, caller) => raw.evaluate(request, caller));
    return {
      objective: objectiveOf(answer),
      gradient: byControl<ControlKind>(model, answer.gradient ?? new Float64Array()),
      warnings: wordWarnings(model, answer.warnings),
    };
  });
}
