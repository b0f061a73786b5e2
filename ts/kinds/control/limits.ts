// The limits that bind, conflict or are missed, in the problem's own ids and units.
import type { Wasm } from "../../../pkg/core.js";
import { sampledAt } from "../../problem/sampling.js";
import type { Id } from "../../problem/types.js";
import { boundsOf } from "./cost.js";
import { type ControlModel, membersOf } from "./model.js";
import { leadingStep } from "./rules.js";
import { valuesOf } from "./tables.js";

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
  /** With `scenarios`, the position of the one in which it holds. */
  scenario?: number;
}

/** One limit of any rule of a problem, at one step. */
export interface RuleLimit {
  /** The key that states it. `"bounds"` stands for a control's `lower` and `upper`. */
  rule: "stateBounds" | "constraints" | "ramp" | "bounds" | "hold" | "repeat";
  /** Its position in `stateBounds` or `constraints`. */
  index?: number;
  /** Where it holds. A constraint has none. */
  vertex?: Id;
  /** Whether it is the least or the greatest value. The lower limit of a ramp is that on its fall. */
  side: "lower" | "upper";
  /** That value. For a ramp it is a change for each unit of time, and for `hold` and `repeat` the earlier value. */
  limit: number;
  /** Counted from 0. A steady problem and a total have none. */
  step?: number;
  /** With `scenarios`, the position of the one in which a state bound holds. */
  scenario?: number;
}

interface ShadowPrice {
  /** What the objective would fall by for each unit that this limit gave way: its shadow price. */
  cost: number;
  /** Set where so many limits bind as one. `cost` is then an equal share of what they cost together. */
  shared?: number;
}

/** A state bound that the optimum just keeps, or a soft one that it misses, and what that costs. */
export interface BindingBound extends StateLimit, ShadowPrice {}

/** A ramp or a constraint that the optimum just keeps, and what that costs. */
export interface BindingRule extends RuleLimit, ShadowPrice {}

/** A limit that is not kept, at the step where it is missed most. */
export interface Miss extends RuleLimit {
  /** How far the value is past `limit` there. */
  by: number;
  /** The number of steps at which it is missed. */
  steps: number;
}

/** Limits that cannot all hold. */
export interface Conflict {
  /** The state bounds that take part. */
  stateBounds: StateLimit[];
  /** The controls' bounds that take part. One that is a series has the first step at which it does. */
  controls: { vertex: Id; side: "lower" | "upper"; limit: number; step?: number }[];
  /** The ramps and constraints that take part. Absent where none does. */
  rules?: RuleLimit[];
  /**
   * Whatever the controls do within their bounds, one of these state bounds or rules is missed by at least this much.
   * For a ramp, that is the change from one value to the next.
   */
  miss: number;
  /** For transport, each vertex that breaks a bound at a step that no dose can affect, with the first such step. */
  unreached?: StateLimit[];
}

/** A control keeps a limit that it passes by no more than this share of it. */
const ROUND_OFF = 1e-12;

const isOnState = ({ origin }: Wasm.Limit): boolean => origin.key === "stateBounds";

function stateNamer(model: ControlModel): (limit: Wasm.Limit) => StateLimit {
  const members = membersOf(model);
  const written = members.map(({ cost: { message, boundIds } }) =>
    boundIds.map((ids, b) => new Map(ids.map((id, i) => [message.stateBounds[b].vertices[i], id]))),
  );
  return ({ origin: { index, vertex, scenario }, side, step }) => {
    const { graph, cost } = members[scenario];
    return {
      index,
      vertex: written[scenario][index].get(vertex) ?? graph.vertices.ids[vertex],
      side,
      limit: sampledAt(valuesOf(cost.message, cost.message.stateBounds[index][side] ?? NaN), step),
      ...(!model.isSteady && { step }),
      ...(model.scenarios && { scenario }),
    };
  };
}

export function ruleNamer(model: ControlModel): (limit: Wasm.Limit) => RuleLimit {
  const [{ isSteady, held, cost }, onState] = [model, stateNamer(model)];
  return (limit) => {
    const {
      origin: { key: rule, index },
      side,
      step,
    } = limit;
    if (rule === "stateBounds") return { rule, ...onState(limit) };
    if (rule === "ramp")
      return {
        rule,
        vertex: held.controlIds[index],
        side,
        limit: (side === "lower" ? -1 : 1) * (cost.ramps?.[index] ?? NaN),
        step,
      };
    const given = cost.message.rules?.[index];
    const value = sampledAt(valuesOf(cost.message, given?.[side] ?? NaN), step);
    return { rule, index, side, limit: value, ...(!isSteady && !given?.total && { step }) };
  };
}

/** What one unit of a limit is in the optimiser's row for it. */
export const unitOf = ({ cost }: ControlModel, { origin }: Wasm.Limit): number =>
  origin.key === "ramp" ? cost.message.hold * cost.step : 1;

export function describeConflict(model: ControlModel, { limits, controls, miss, unreached }: Wasm.Conflict): Conflict {
  const rules = limits.filter((limit) => !isOnState(limit)).map(ruleNamer(model));
  return {
    stateBounds: limits.filter(isOnState).map(stateNamer(model)),
    controls: controls.map(([c, side, step]) => {
      const bound = boundsOf(model.cost, c)[side];
      return {
        vertex: model.held.controlIds[c],
        side,
        limit: sampledAt(bound, step),
        ...(typeof bound !== "number" && { step }),
      };
    }),
    ...(rules.length > 0 && { rules }),
    miss,
    ...(unreached && { unreached: unreached.map(stateNamer(model)) }),
  };
}

export function describeLimits(
  model: ControlModel,
  { binding, conflict }: Wasm.ControlSolution,
): { binding?: BindingBound[]; bindingRules?: BindingRule[]; conflict?: Conflict } {
  const { stateBounds, ramps, rules } = model.cost.message;
  const priced = <Named>(onState: boolean, name: (limit: Wasm.Limit) => Named): (Named & ShadowPrice)[] =>
    binding
      .filter(({ limit }) => isOnState(limit) === onState)
      .map(({ limit, cost, shared }) => ({
        ...name(limit),
        cost: cost * unitOf(model, limit),
        ...(shared > 1 && { shared }),
      }));
  return {
    ...(stateBounds.length > 0 && { binding: priced(true, stateNamer(model)) }),
    ...((ramps ?? rules) && { bindingRules: priced(false, ruleNamer(model)) }),
    ...(conflict && { conflict: describeConflict(model, conflict) }),
  };
}

export function describeMisses(model: ControlModel, misses: readonly Wasm.Miss[]): Miss[] {
  const name = ruleNamer(model);
  return misses.map(({ limit, by, steps }) => ({ ...name(limit), by: by / unitOf(model, limit), steps }));
}

/** The rules that a solve keeps by its very unknowns, but that given controls `u` may break. */
export function missesOfControls({ held, cost, steps, isSteady }: ControlModel, u: Float64Array): Miss[] {
  const [count, { hold, repeat }, misses] = [held.controls.length, cost.message, new Array<Miss>()];
  held.controlIds.forEach((vertex, c) => {
    const [at, bounds] = [(step: number): number => u[step * count + c], boundsOf(cost, c)];
    const check = (rule: Miss["rule"], side: Miss["side"], limitAt: (step: number) => number): void => {
      let [worst, missed]: [Miss | undefined, number] = [undefined, 0];
      for (let step = 0; step < steps; step++) {
        const limit = limitAt(step);
        const by = side === "lower" ? limit - at(step) : at(step) - limit;
        if (by <= ROUND_OFF * Math.abs(limit)) continue;
        missed++;
        if (by > (worst?.by ?? 0)) worst = { rule, vertex, side, limit, ...(!isSteady && { step }), by, steps: 0 };
      }
      if (worst) misses.push({ ...worst, steps: missed });
    };
    for (const side of ["lower", "upper"] as const) {
      if (bounds[side] !== Infinity && bounds[side] !== -Infinity)
        check("bounds", side, (step) => sampledAt(bounds[side], step));
      if (hold > 1) check("hold", side, (step) => at(leadingStep({ hold }, step)));
      if (repeat !== undefined) check("repeat", side, (step) => at(step % repeat));
    }
  });
  return misses;
}
