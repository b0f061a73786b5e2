// What a solve found out about the state bounds and the choice of controls, in the problem's own ids.
import type { Wasm } from "../../../pkg/core.js";
import { show } from "../../common/errors.js";
import { someOf } from "../../common/words.js";
import { adviceOnTime, wordStop } from "../../problem/stopping.js";
import type { Id, StopReason } from "../../problem/types.js";
import { highs } from "../../runtime/highs.js";
import { betaOf, boundsOf } from "./cost.js";
import type { ControlModel } from "./model.js";

/** A set of controls that `choose` has tried. */
export interface Alternative {
  /** In the problem's order. */
  vertices: Id[];
  /** That of the problem with these controls alone. */
  objective: number;
}

/** With `choose`, it has the number of controls that were listed, the bound and the best sets. */
export type Solution = Wasm.ControlSolution & { candidates?: number; bound?: number; alternatives?: Alternative[] };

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
  /** What the objective would fall by for each unit that this bound gave way: its shadow price. */
  cost: number;
  /** Set where so many bounds bind as one. `cost` is then an equal share of what they cost together. */
  shared?: number;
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

function limitNamer({ isSteady, graph, cost }: ControlModel): (limit: Wasm.Limit) => StateLimit {
  const written = cost.boundIds.map(
    (ids, b) => new Map(ids.map((id, i) => [cost.message.stateBounds[b].vertices[i], id])),
  );
  return ({ bound, vertex, side, step }) => ({
    index: bound,
    vertex: written[bound].get(vertex) ?? graph.vertices.ids[vertex],
    side,
    limit: cost.message.stateBounds[bound][side] ?? NaN,
    ...(!isSteady && { step }),
  });
}

function describeConflict(model: ControlModel, { limits, controls, miss, unreached }: Wasm.Conflict): Conflict {
  return {
    stateBounds: limits.map(limitNamer(model)),
    controls: controls.map(([c, side]) => ({
      vertex: model.held.controlIds[c],
      side,
      limit: boundsOf(model.cost, c)[side],
    })),
    miss,
    ...(unreached && { unreached: unreached.map(limitNamer(model)) }),
  };
}

export function describeLimits(
  model: ControlModel,
  { binding, conflict }: Solution,
): { binding: BindingBound[]; conflict?: Conflict } {
  const name = limitNamer(model);
  return {
    binding: binding.map(({ limit, cost, shared }) => ({ ...name(limit), cost, ...(shared > 1 && { shared }) })),
    ...(conflict && { conflict: describeConflict(model, conflict) }),
  };
}

const some = (phrases: string[]): string => someOf(phrases, NAMED);

function wordLimit({ side, limit, vertex, step }: Omit<StateLimit, "index">): string {
  return `${side} ${show(limit)} at vertex ${show(vertex)}${step === undefined ? "" : ` in step ${String(step)}`}`;
}

function wordConflict({ stateBounds, controls, miss, unreached = [] }: Conflict): string {
  if (unreached.length > 0)
    return (
      `No dose arrives in time to keep these stateBounds: ${some(unreached.map(wordLimit))}. ` +
      "Add a control upstream of them, or start the bounds later with from."
    );
  const onState = stateBounds.map(wordLimit);
  const within =
    controls.length > 0 ? ` These bounds of the controls stand in the way: ${some(controls.map(wordLimit))}.` : "";
  return (
    `These stateBounds cannot ${stateBounds.length > 1 ? "all " : ""}hold: ${some(onState)}. ` +
    `The miss is at least ${miss.toPrecision(3)}.${within} Loosen one of them, or add a control that reaches there.`
  );
}

function wordChoice({ held, solver }: ControlModel, { status, candidates, conflict }: Solution): string[] {
  const sets = `${String(held.controls.length)} of the ${String(candidates)} controls`;
  const longer = adviceOnTime(solver.timeLimit !== undefined);
  if (status === "local")
    return [`This is the best set of ${sets} that was found, but it is not proved to be the best. ${longer}`];
  if (!conflict) return [];
  const found =
    status === "infeasible"
      ? `No set of ${sets} keeps the stateBounds.`
      : `No set of ${sets} was found that keeps the stateBounds. ${longer}`;
  return [`${found} The conflict is that of the set in the result.`];
}

function wordStopped(model: ControlModel, { miss, conflict }: Solution, reason: StopReason): string[] {
  const advice = "Use a larger beta, fewer controls with nearly the same effect, or a looser tolerance.";
  const said = conflict ? [] : [wordStop(reason, model.solver.timeLimit !== undefined, advice)];
  if (!miss) return said;
  const where = wordLimit(limitNamer(model)(miss[0]));
  return [...said, `Its state breaks the stateBounds, most of all ${where}, by ${miss[1].toPrecision(3)}.`];
}

function wordTwins(model: ControlModel, twins: Solution["twins"]): string {
  const name = limitNamer(model);
  const word = ([bound, vertex]: [number, number]): string =>
    `stateBounds[${String(bound)}] at vertex ${show(name({ bound, vertex, side: "lower", step: 0 }).vertex)}`;
  const others = twins.length > 1 ? ` The same holds for ${String(twins.length - 1)} more such groups.` : "";
  return (
    `These bounds bind as one: ${some(twins[0].map(word))}. Each has an equal share of their joint cost in binding, ` +
    `and the objective falls only if they all give way together.${others}`
  );
}

/** Only a linear program can go to HiGHS. */
function isLinear(model: ControlModel): boolean {
  const { cost, held, equation } = model;
  return (
    !cost.message.sensors &&
    !equation.target?.edges(model).length &&
    held.controlIds.every((_, c) => betaOf(cost, c) === 0)
  );
}

/** The sentences that go with a solve's status. */
export function wordOutcome(model: ControlModel, solution: Solution): string[] {
  const said = solution.candidates === undefined ? [] : wordChoice(model, solution);
  if (solution.conflict) said.push(wordConflict(describeConflict(model, solution.conflict)));
  if (solution.reason) said.push(...wordStopped(model, solution, solution.reason));
  // Within one entry, neighbours and mirror images often bind as one. Their `shared` says so.
  const overlaps = solution.twins.filter((group) => group.some(([bound]) => bound !== group[0][0]));
  if (overlaps.length > 0) said.push(wordTwins(model, overlaps));
  if (highs.failure !== undefined && solution.method === "interior-point" && isLinear(model))
    said.push(`HiGHS could not be loaded (${highs.failure}), so a slower method ran. See init({ highsWasm }).`);
  return [...said, ...(model.equation.wordSolution?.(solution, model) ?? [])];
}
