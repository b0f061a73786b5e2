// The rules on the controls alone: how they repeat, how fast they change, and what their sums may be.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { Held } from "./controls.js";
import type { Sites } from "./state-bounds.js";
import { ONLY_OVER_TIME, type Tables } from "./tables.js";
import type { ControlProblem } from "./types.js";

export type Timing = Pick<Wasm.Cost, "hold" | "repeat">;

export function timingOf({ steps, hold = 1, repeat }: ControlProblem): Timing {
  if (steps === undefined && hold > 1) throw invalid("hold", ONLY_OVER_TIME);
  if (steps === undefined && repeat !== undefined) throw invalid("repeat", ONLY_OVER_TIME);
  if (repeat !== undefined && repeat % hold !== 0) {
    const near = [Math.floor(repeat / hold), Math.ceil(repeat / hold)]
      .filter(Boolean)
      .map((blocks) => String(blocks * hold));
    throw invalid(
      "repeat",
      `is ${String(repeat)} steps, which is no multiple of hold ${String(hold)}. Use ${near.join(" or ")}.`,
    );
  }
  return {
    hold: Math.min(hold, steps ?? 1),
    repeat: repeat !== undefined && repeat < (steps ?? 1) ? repeat : undefined,
  };
}

/** The first of the steps at which a control has the same value as at this one. */
export function leadingStep({ hold, repeat = Infinity }: Timing, step: number): number {
  const within = step % repeat;
  return within - (within % hold);
}

const checkRows = (path: string, count: number): void => {
  checkLimit(path, count, LIMITS.readings, "terms × steps", "Use fewer controls or steps.");
};

/** For each control, its `ramp`. */
export function rampsOf(problem: ControlProblem, { settings }: Held): number[] | undefined {
  const first = settings.find(({ ramp }) => ramp !== undefined);
  if (problem.ramp === undefined && !first) return undefined;
  const path = first ? `${first.path}.ramp` : "ramp";
  if (problem.steps === undefined) throw invalid(path, ONLY_OVER_TIME);
  const ramps = settings.map(({ ramp = problem.ramp ?? Infinity }) => ramp);
  checkRows(path, 2 * ramps.filter(Number.isFinite).length * problem.steps);
  return ramps;
}

export function constraintsOf(
  problem: ControlProblem,
  { graph, held }: Sites,
  tables: Tables,
): Wasm.ControlRule[] | undefined {
  const { constraints = [], horizon = 1, steps = 1 } = problem;
  if (constraints.length === 0) return undefined;
  const places = new Map(Array.from(held.controls, (v, c) => [v, c]));
  let count = 0;
  return constraints.map((constraint, index) => {
    const [path, terms, { total = false }] = [
      `constraints[${String(index)}]`,
      Object.entries(constraint.terms),
      constraint,
    ];
    if (terms.length === 0) throw invalid(`${path}.terms`, "is empty. Give the factor of at least one control.");
    checkRows(path, (count += terms.length * steps));
    const controls = Uint32Array.from(terms, ([id, factor]) => {
      const term = `${path}.terms[${show(id)}]`;
      if (!Number.isFinite(factor)) throw invalid(term, `must be a finite number, but is ${show(factor)}.`);
      const c = places.get(graph.vertices.require(id, term, "vertex"));
      if (c === undefined)
        throw invalid(term, "this vertex has no control. List it in controls, or bound its state in stateBounds.");
      return c;
    });
    const varying = (["lower", "upper"] as const).find((side) => typeof constraint[side] === "object");
    if (total && varying) throw invalid(`${path}.${varying}`, "limits a total, so it must be one number.");
    const factors = Float64Array.from(terms, ([, factor]) => (total ? (factor * horizon) / steps : factor));
    return { controls, factors, total, ...tables.addLimits(constraint, path, 0, steps) };
  });
}

/** A control that is left out counts as 0. */
export function onlyTerms(rule: Wasm.ControlRule, kept: readonly number[]): Wasm.ControlRule {
  const places = Array.from(rule.controls, (c) => kept.indexOf(c));
  return {
    ...rule,
    controls: Uint32Array.from(places.filter((place) => place >= 0)),
    factors: rule.factors.filter((_, i) => places[i] >= 0),
  };
}
