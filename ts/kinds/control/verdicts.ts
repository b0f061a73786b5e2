// The sentences that go with a solve's status.
import type { Wasm } from "../../../pkg/core.js";
import { show } from "../../common/errors.js";
import { someOf } from "../../common/words.js";
import { adviceOnTime, wordStop } from "../../problem/stopping.js";
import type { Id, StopReason } from "../../problem/types.js";
import { highs } from "../../runtime/highs.js";
import { betaOf } from "./cost.js";
import type { FinerSteps } from "./finer-steps.js";
import type { ControlModel } from "./model.js";
import { type Conflict, type RuleLimit, describeConflict, ruleNamer, unitOf } from "./limits.js";

/** A set of controls that `choose` has tried. */
export interface Alternative {
  /** In the problem's order. */
  vertices: Id[];
  /** That of the problem with these controls alone. */
  objective: number;
}

/** With `choose` or a `fixedCost`, it has the number of controls that were listed, the bound and the best sets. */
export type Solution = Wasm.ControlSolution & {
  candidates?: number;
  isAnySize?: boolean;
  bound?: number;
  alternatives?: Alternative[];
  finerSteps?: FinerSteps;
};

/** So many bounds of a conflict are named in its sentence. */
const NAMED = 6;

const some = (phrases: string[]): string => someOf(phrases, NAMED);

function wordLimit({
  rule,
  index,
  side,
  limit,
  vertex,
  step,
  scenario,
}: Omit<RuleLimit, "rule"> & Partial<Pick<RuleLimit, "rule">>): string {
  const what =
    rule === "ramp"
      ? `ramp ${show(Math.abs(limit))} on the ${side === "lower" ? "fall" : "rise"}`
      : `${side} ${show(limit)}`;
  const where = rule === "constraints" ? `of constraints[${String(index)}]` : `at vertex ${show(vertex)}`;
  return `${what} ${where}${step === undefined ? "" : ` in step ${String(step)}`}${scenario === undefined ? "" : ` of scenarios[${String(scenario)}]`}`;
}

function wordConflict({ stateBounds, controls, rules, miss, unreached = [] }: Conflict): string {
  if (unreached.length > 0)
    return (
      `No dose arrives in time to keep these stateBounds: ${some(unreached.map(wordLimit))}. ` +
      "Add a control upstream of them, start the bounds later with from, or make them soft with a penalty."
    );
  const onState = stateBounds.map(wordLimit);
  const within =
    controls.length > 0 ? ` These bounds of the controls stand in the way: ${some(controls.map(wordLimit))}.` : "";
  if (rules) {
    // Each rule is named once, at the first of its steps.
    const firsts = new Map(
      [...rules].reverse().map((rule) => [JSON.stringify([rule.rule, rule.index, rule.vertex, rule.side]), rule]),
    );
    const named = some([...firsts.values()].reverse().map(wordLimit));
    const beside = onState.length > 0 ? ` beside these stateBounds: ${some(onState)}` : "";
    return `These rules on the controls cannot hold (${named})${beside}.${within} Loosen one of them.`;
  }
  return (
    `These stateBounds cannot ${stateBounds.length > 1 ? "all " : ""}hold: ${some(onState)}. ` +
    `The miss is at least ${miss.toPrecision(3)}.${within} Loosen one of them, or add a control that reaches there.`
  );
}

function wordChoice(
  { held, solver, cost }: ControlModel,
  { status, candidates, isAnySize, conflict }: Solution,
): string[] {
  const sets = `${isAnySize ? "" : `${String(held.controls.length)} of `}the ${String(candidates)} controls`;
  const longer = adviceOnTime(solver.timeLimit !== undefined);
  if (status === "local")
    return [`This is the best set of ${sets} that was found, but it is not proved to be the best. ${longer}`];
  if (!conflict) return [];
  const limits = (cost.message.ramps ?? cost.message.rules) ? "the rules" : "the stateBounds";
  const found =
    status === "infeasible"
      ? `No set of ${sets} keeps ${limits}.`
      : `No set of ${sets} was found that keeps ${limits}. ${longer}`;
  return [`${found} The conflict is that of the set in the result.`];
}

function wordStopped(model: ControlModel, { miss, conflict }: Solution, reason: StopReason): string[] {
  const advice =
    model.equation.adviceOnStall?.(model) ??
    "Use a larger beta, fewer controls with nearly the same effect, or a looser tolerance.";
  const said = conflict ? [] : [wordStop(reason, model.solver.timeLimit !== undefined, advice)];
  if (!miss) return said;
  const [limit, by] = [ruleNamer(model)(miss[0]), miss[1] / unitOf(model, miss[0])];
  const broken = limit.rule === "stateBounds" ? "Its state breaks the stateBounds" : "Its controls break their rules";
  return [...said, `${broken}, most of all ${wordLimit(limit)}, by ${by.toPrecision(3)}.`];
}

function wordTwins(model: ControlModel, twins: Solution["twins"]): string {
  const name = ruleNamer(model);
  const word = (origin: Wasm.Origin): string => {
    const { rule, index, vertex } = name({ origin, side: "lower", step: 0 });
    return `${rule}${index === undefined ? "" : `[${String(index)}]`}${vertex === undefined ? "" : ` at vertex ${show(vertex)}`}`;
  };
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
  if (solution.conflict?.hasLeastMiss === false)
    said.push(
      "The search for the controls with the least miss did not finish, so these may miss by more, and break their rules.",
    );
  if (solution.reason) said.push(...wordStopped(model, solution, solution.reason));
  // Within one entry, neighbours and mirror images often bind as one. Their `shared` says so.
  const overlaps = solution.twins.filter((group) =>
    group.some(({ key, index }) => key !== group[0].key || index !== group[0].index),
  );
  if (overlaps.length > 0) said.push(wordTwins(model, overlaps));
  if (highs.failure !== undefined && solution.method === "interior-point" && isLinear(model))
    said.push(`HiGHS could not be loaded (${highs.failure}), so a slower method ran. See init({ highsWasm }).`);
  return [...said, ...(model.equation.wordSolution?.(solution, model) ?? [])];
}
