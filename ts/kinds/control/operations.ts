// Solving, simulating and differentiating a model, through a one-off call or a prepared session.
import type { Wasm } from "../../../pkg/core.js";
import { invalid } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { SolveOptions } from "../../problem/types.js";
import { withModules } from "../../runtime/modules.js";
import { type SolveContext, WITHOUT_STATE } from "../kind.js";
import { hasRows } from "./cost.js";
import type { KeptReplay } from "./finer-steps.js";
import { flatControls, givenSet } from "./given-controls.js";
import { missesOfControls } from "./limits.js";
import { wordWarnings } from "./messages.js";
import { type ControlModel, costMessage, membersOf, solveRequest, withControls } from "./model.js";
import {
  type ControlKind,
  ControlResult,
  ControlSimulation,
  type DiffusionGradient,
  type Origin,
  byControl,
} from "./results.js";
import type { Revisable } from "./revisable.js";
import { Session, keepForState, once } from "./session.js";
import { objectiveOf } from "./state.js";
import type { ControlValues } from "./types.js";
import { type Solution, wordOutcome } from "./verdicts.js";

/** Without a `prepared` session, it opens one of its own. */
function solveOnce(model: ControlModel, start?: Float64Array, options?: SolveContext, prepared?: Session): Origin {
  const session = prepared ?? new Session();
  let isKept = prepared !== undefined;
  try {
    const { solution, outcome } = session.run(
      model,
      (raw, caller) => {
        const solution = raw.solve(
          { ...solveRequest(model), start, state: options?.[WITHOUT_STATE] ? "later" : "vertices" },
          caller,
        );
        const outcome = session.outcome(solution.answer, caller);
        solution.answer = outcome.answer;
        return { solution, outcome };
      },
      options,
    );
    if (!outcome.answer.scenarios && outcome.state.length < outcome.discretisation.nodes * model.steps) {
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

const isSolved = ({ status }: Solution): boolean => status === "optimal" || status === "local";

function statusOfChoice(placement: Wasm.Placement, solution: Solution): Pick<Solution, "status" | "reason"> {
  // The search and the last solve may be on two meshes.
  const agree = isSolved(solution) ? placement.status !== "infeasible" : solution.status === placement.status;
  const status = agree ? placement.status : "stopped";
  return { status, reason: status === "stopped" ? (solution.reason ?? placement.reason ?? "round-off") : undefined };
}

/** The chosen controls are solved for on their own, so that the result is that of a problem which lists only them. */
function solveChosen(all: ControlModel, options?: SolveOptions, prepared?: Session): Origin {
  const [{ choose: size, fixedCosts: given, step }, began] = [all.cost, performance.now()];
  const fixedCosts = given && Float64Array.from(given, (cost) => cost / step);
  const request = { cost: costMessage(all), size, fixedCosts, limits: all.solver };
  const place = (session: Session): Wasm.Placement =>
    session.run(all, (raw, caller) => raw.place(request, caller), options);
  const placement = prepared ? place(prepared) : once(place);
  const [model, { timeLimit }] = [withControls(all, [...placement.chosen]), all.solver];
  // The best set is worth nothing without its controls, so their solve gets some time and goes on after an interruption.
  const left = timeLimit && Math.max(timeLimit - (performance.now() - began) / 1000, LAST_SHARE * timeLimit, 1);
  const last = { ...model, solver: { ...model.solver, timeLimit: left } };
  const { solution, outcome } = solveOnce(
    last,
    undefined,
    placement.reason === "interrupted" ? { signal: options?.signal } : options,
  );
  const { status, reason } = statusOfChoice(placement, solution);
  const objective = isSolved(solution) ? objectiveOf(model, solution.answer) : Infinity;
  const bound =
    status === "optimal" ? objective : placement.bound === undefined ? undefined : Math.min(placement.bound, objective);
  const alternatives = placement.alternatives.map(([set, cost], rank) => ({
    vertices: Array.from(set, (c) => all.held.controlIds[c]),
    // Sets that tie within the mesh's error stay in order.
    objective: objective === Infinity ? cost : rank === 0 ? objective : Math.max(cost, objective),
  }));
  const candidates = all.held.controls.length;
  return {
    model,
    outcome,
    solution: { ...solution, status, reason, bound, candidates, isAnySize: size === undefined, alternatives },
  };
}

function checkSize({ held, steps, cost }: ControlModel): void {
  const [count, blocks] = [held.controls.length, Math.ceil((cost.message.repeat ?? steps) / cost.message.hold)];
  checkLimit("steps", count * steps, LIMITS.controlSteps, "controls × steps", "Use fewer controls or steps.");
  const advice = "Raise hold, or use fewer controls or steps.";
  checkLimit("hold", count * blocks, LIMITS.controlValues, "control values", advice);
}

function checkDerivatives(model: ControlModel): void {
  for (const { onlySimulates } of membersOf(model))
    if (onlySimulates) throw invalid(onlySimulates.key, onlySimulates.complaint);
}

function solveModel(model: ControlModel, options?: SolveOptions, prepared?: Session): Origin {
  checkDerivatives(model);
  const [{ choose, fixedCosts, missing }, { start }, { controlIds }] = [model.cost, model.solver, model.held];
  if (missing) throw invalid(missing.key, missing.complaint);
  checkSize(model);
  if (choose === undefined ? fixedCosts : choose < controlIds.length) {
    if (start)
      throw invalid(
        "solver.start",
        "cannot be used while choose or a fixedCost leaves the set of controls open. Remove it.",
      );
    return solveChosen(model, options, prepared);
  }
  const origin = solveOnce(model, start && flatControls(model, start, "solver.start"), options, prepared);
  const { solution } = origin;
  if (choose !== undefined)
    solution.alternatives = isSolved(solution)
      ? [{ vertices: [...controlIds], objective: objectiveOf(model, solution.answer) }]
      : [];
  return origin;
}

/** What a prepared problem lends to a solve. Each is asked for just before its use. */
export interface Lent {
  session(): Session;
  replay(): KeptReplay | undefined;
}

/** With `rebuild`, a plan over time that has state bounds is replayed on finer steps. */
export async function solveAndReplay(
  given: ControlModel,
  options?: SolveOptions,
  rebuild?: Revisable["rebuild"],
  lent?: Lent,
): Promise<ControlResult<ControlKind>> {
  const origin = await withModules(() => solveModel(given, options, lent?.session()));
  const { model, solution, outcome } = origin;
  const said = wordOutcome(model, solution);
  if (rebuild && !model.isSteady && model.cost.message.stateBounds.length > 0 && isSolved(solution)) {
    const kept = model.held === given.held ? lent : undefined;
    const { finerSteps, warnings } = await (
      await import("./finer-steps.js")
    ).replayFiner(origin, rebuild, () => kept?.replay());
    solution.finerSteps = finerSteps;
    said.push(...warnings);
  }
  return new ControlResult(
    said.length > 0 ? { ...model, warnings: [...model.warnings, ...said] } : model,
    solution,
    outcome,
  );
}

/** Runs `use` on the model, or on the set of its controls that `given` names. */
function onGivenSet<Reply>(
  session: Session,
  model: ControlModel,
  given: ControlValues,
  use: (session: Session, model: ControlModel) => Reply,
): Reply {
  const chosen = givenSet(model, given);
  return chosen ? once((own) => use(own, withControls(model, chosen))) : use(session, model);
}

export function simulateModel(
  session: Session,
  model: ControlModel,
  given: ControlValues,
): ControlSimulation<ControlKind> {
  return onGivenSet(session, model, given, (session, model) => {
    const request = {
      cost: costMessage(model),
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
  checkDerivatives(model);
  return onGivenSet(session, model, given, (session, model) => {
    const request = { cost: costMessage(model), method: model.solver, controls: flatControls(model, given) };
    const answer = session.run(model, (raw, caller) => raw.evaluate(request, caller));
    return {
      objective: objectiveOf(model, answer),
      gradient: byControl<ControlKind>(model, answer.gradient ?? new Float64Array()),
      warnings: wordWarnings(model, answer.warnings),
    };
  });
}
