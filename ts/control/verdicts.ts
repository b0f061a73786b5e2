// What a solve found out about the state bounds and the choice of controls, in the problem's own ids.
import type { Wasm } from "../../pkg/core.js";
import { show } from "../common/errors.js";
import { someOf } from "../common/words.js";
import type { Id } from "../problem/types.js";
import { wordNegativeDoses } from "../transport/messages.js";
import { boundsOf } from "./cost.js";
import type { Model } from "./model.js";

/** With `choose`, it has the number of controls that were listed, and the bound. */
export type Solved = Wasm.DiffusionSolution & { candidates?: number; bound?: number };

/** One of the `stateBounds`, at one vertex and step. */
export interface StateLimit {
  /** Its position in `stateBounds`. */
  index: number;
  /** Where it holds. */
  vertex: Id;
  /** Whether it is the least or the greatest value. */
  side: "lower" | "upper";
  /** That value, in the state's unit. */
  limit: number;
  /** Counted from 0, for a problem over time. */
  step?: number;
}

/** A state bound that the optimum just keeps, and what that costs. */
export interface BindingBound extends StateLimit {
  /** What the objective would fall by for each unit that this bound gave way. */
  cost: number;
}

/** Bounds that cannot all hold. */
export interface Conflict {
  /** The state bounds that take part. */
  stateBounds: StateLimit[];
  /** The controls' bounds that take part. */
  controls: { vertex: Id; side: "lower" | "upper"; limit: number }[];
  /** Whatever the controls do within their bounds, one of these state bounds is missed by at least this much. */
  miss: number;
  /** For transport, each vertex that breaks a bound at a step that no dose can affect, with the first such step. */
  unreached?: StateLimit[];
}

/** So many bounds of a conflict are named in its sentence. */
const NAMED = 6;

function limitNamer({ kind, graph, cost }: Model): (limit: Wasm.Limit) => StateLimit {
  const written = cost.boundIds.map(
    (ids, b) => new Map(ids.map((id, i) => [cost.message.stateBounds[b].vertices[i], id])),
  );
  return ({ bound, vertex, side, step }) => ({
    index: bound,
    vertex: written[bound].get(vertex) ?? graph.vertices.ids[vertex],
    side,
    limit: cost.message.stateBounds[bound][side] ?? NaN,
    ...(kind !== "elliptic" && { step }),
  });
}

function describeConflict(model: Model, { limits, controls, miss, unreached }: Wasm.Conflict): Conflict {
  return {
    stateBounds: limits.map(limitNamer(model)),
    controls: controls.map(([c, side]) => ({
      vertex: model.held.controlIds[c],
      side,
      limit: boundsOf(model.cost, c)[side],
    })),
    miss,
    ...(model.kind === "transport" && { unreached: unreached.map(limitNamer(model)) }),
  };
}

export function describeLimits(
  model: Model,
  { binding, conflict }: Solved,
): { binding: BindingBound[]; conflict?: Conflict } {
  const name = limitNamer(model);
  return {
    binding: binding.map(({ limit, cost }) => ({ ...name(limit), cost })),
    ...(conflict && { conflict: describeConflict(model, conflict) }),
  };
}

const some = (phrases: string[]): string => someOf(phrases, NAMED);

function wordConflict({ stateBounds, controls, miss, unreached = [] }: Conflict): string {
  const word = ({ side, limit, vertex }: Conflict["controls"][number]): string =>
    `${side} ${show(limit)} at vertex ${show(vertex)}`;
  const timed = (own: StateLimit): string => word(own) + (own.step === undefined ? "" : ` in step ${String(own.step)}`);
  if (unreached.length > 0)
    return (
      `No dose arrives in time to keep these stateBounds: ${some(unreached.map(timed))}. ` +
      "Add a control upstream of them, or start the bounds later with from."
    );
  const onState = stateBounds.map(timed);
  const within =
    controls.length > 0 ? ` These bounds of the controls stand in the way: ${some(controls.map(word))}.` : "";
  return (
    `These stateBounds cannot ${stateBounds.length > 1 ? "all " : ""}hold: ${some(onState)}. ` +
    `The miss is at least ${miss.toPrecision(3)}.${within} Loosen one of them, or add a control that reaches there.`
  );
}

function wordChoice({ held }: Model, { status, candidates, conflict }: Solved): string[] {
  const sets = `${String(held.controls.length)} of the ${String(candidates)} controls`;
  const longer = "To search for longer, set solver.timeLimit.";
  if (status === "local")
    return [`This is the best set of ${sets} that was found, but it is not proved to be the best. ${longer}`];
  if (!conflict) return [];
  const found =
    status === "infeasible"
      ? `No set of ${sets} keeps the stateBounds.`
      : `No set of ${sets} was found that keeps the stateBounds. ${longer}`;
  return [`${found} The conflict is that of the set in the result.`];
}

/** The sentences that go with a solve's status. */
export function wordOutcome(model: Model, solution: Solved): string[] {
  const said = solution.candidates === undefined ? [] : wordChoice(model, solution);
  if (solution.conflict) said.push(wordConflict(describeConflict(model, solution.conflict)));
  else if (solution.status === "stopped" && model.cost.message.stateBounds.length > 0)
    said.push("The solve stopped early, so the state may break its stateBounds.");
  if (model.kind !== "transport") return said;
  const floors = model.held.controlIds.map((_, c) => boundsOf(model.cost, c).lower);
  return [...said, ...wordNegativeDoses(model, solution.controls, floors)];
}
