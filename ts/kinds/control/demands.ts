// What a problem with controls at vertices asked for, read from its result: targets, limits, and where these bind.
import { extent } from "../../common/extent.js";
import { type Clock, type Limit, clockOf } from "../../drawing/style.js";
import type { Units } from "../../problem/types.js";
import { boundsOf } from "./cost.js";
import type { ControlModel } from "./model.js";
import type { Controlled } from "./results.js";
import type { BindingBound, Conflict, StateLimit } from "./limits.js";
import { valuesOf } from "./tables.js";
import type { Sampled } from "../../problem/sampling.js";

/** A result from a file or a queue has none. */
export const keptModel = (result: Controlled): ControlModel | undefined =>
  typeof result.model === "function" ? result.model() : undefined;

export const unitsOf = (result: Controlled): Units => result.model().units;
export const stateName = (result: Controlled): string => result.model().equation.vocabulary.state;
export const stateTitle = (result: Controlled): string =>
  stateName(result).replace(/^./, (first) => first.toUpperCase());
export const clockFor = (result: Controlled): Clock => clockOf(result.times?.at(-1) ?? 1, unitsOf(result).time);
/** A picture has room for about so many values of one bound. */
const MOST_VALUES = 100;

/**
 * A limit for each run of steps with one value. Step k lasts from `timeOf(k)` to `timeOf(k + 1)`. A bound with more than
 * `most` runs is cut into so many stretches instead, each with its loosest value.
 */
function limitsOf(
  bounds: Record<Limit["side"], Sampled>,
  [first, end]: [number, number],
  timeOf: (step: number) => number | undefined,
  most = MOST_VALUES,
): StepLimit[] {
  return (["lower", "upper"] as const).flatMap((side) => {
    const [values, starts] = [bounds[side], [first]];
    if (typeof values !== "number")
      for (let k = first + 1; k < end; k++) if (values[k] !== values[k - 1]) starts.push(k);
    const steps =
      starts.length <= most
        ? starts
        : Array.from({ length: most }, (_, i) => first + Math.floor((i * (end - first)) / most));
    return steps.flatMap((step, i) => {
      const endStep = steps.at(i + 1) ?? end;
      const value =
        typeof values === "number"
          ? values
          : extent(Array.from(values.subarray(step, endStep)))[Number(side === "upper")];
      return Number.isFinite(value)
        ? { value, side, step, endStep, from: step > 0 ? timeOf(step) : 0, until: timeOf(endStep) }
        : [];
    });
  });
}

/** It holds from `step` on, and no longer at `endStep`. */
type StepLimit = Limit & { step: number; endStep: number };

export function controlLimits(result: Controlled, c: number): Limit[] {
  const model = keptModel(result);
  // A control has its value throughout its step.
  const startOf = (step: number): number | undefined =>
    step < (model?.steps ?? 0) ? result.times?.[step - 1] : undefined;
  return model ? limitsOf(boundsOf(model.cost, c), [0, model.steps], startOf) : [];
}

/** The limits on the state itself at each vertex that has any, by its position. */
export function stateLimits(result: Controlled, most?: number): Map<number, StepLimit[]> {
  const [found, { message }] = [new Map<number, StepLimit[]>(), result.model().cost];
  for (const { vertices, lower = -Infinity, upper = Infinity, firstStep, endStep, relativeTo } of message.stateBounds) {
    if (firstStep >= endStep || relativeTo !== undefined) continue;
    const bounds = { lower: valuesOf(message, lower), upper: valuesOf(message, upper) };
    const own = limitsOf(bounds, [firstStep, endStep], (step) => result.times?.[step], most);
    for (const v of vertices) found.set(v, found.get(v)?.concat(own) ?? own);
  }
  return found;
}

/** For each vertex, the steps at which its limits bind, or at which they are part of the conflict. */
export function tightSteps(
  result: Controlled & { binding?: BindingBound[]; conflict?: Conflict },
): Map<number, number[]> {
  const { binding = [], conflict } = result;
  const limits: StateLimit[] = conflict ? [...conflict.stateBounds, ...(conflict.unreached ?? [])] : binding;
  const found = new Map<number, number[]>();
  // Pictures draw the first scenario.
  for (const { vertex, step = 0 } of limits.filter(({ scenario = 0 }) => scenario === 0)) {
    const v = result.vertexIndex(vertex);
    if (!found.get(v)?.push(step)) found.set(v, [step]);
  }
  return found;
}

export const tightWord = (result: object): string => ("conflict" in result ? "cannot hold" : "binds");

/** The edges on which the target counts. */
const weighted = (model: ControlModel): number[] => model.equation.target?.edges(model) ?? [];

export const hasTarget = (result: Controlled): boolean => weighted(result.model()).length > 0;

/** The target at the middles of `count` pieces of each edge, and NaN where it does not count. */
export function targetPieces(result: Controlled, count: number, step: number): Float64Array {
  const model = result.model();
  const [edges, pieces] = [
    Uint32Array.from(weighted(model)),
    new Float64Array(count * model.graph.length.length).fill(NaN),
  ];
  const values = model.equation.target?.values(
    model,
    edges,
    Uint32Array.of(step),
    new Float64Array(count).map((_, i) => (i + 0.5) / count),
  );
  edges.forEach((e, i) => {
    pieces.set(values?.subarray(i * count, (i + 1) * count) ?? [], e * count);
  });
  return pieces;
}

/** Each vertex's target at each step, or `only` at some: its sensor's, or else that at the end of the first edge there on which it counts. */
export function targetsAt(
  result: Controlled,
  vertices: readonly number[],
  only?: readonly number[],
): (number[] | undefined)[] {
  const model = result.model();
  const sensors = new Map(result.sensors?.map(({ vertex, target }) => [result.vertexIndex(vertex), [target].flat()]));
  const ends = new Map<number, [edge: number, side: number]>();
  for (const e of weighted(model).reverse()) ends.set(model.graph.head[e], [e, 1]).set(model.graph.tail[e], [e, 0]);
  const edges = Uint32Array.from(vertices, (v) => ends.get(v)?.[0] ?? 0);
  const steps = only ? Uint32Array.from(only) : new Uint32Array(model.steps).map((_, k) => k);
  const values = (ends.size > 0 && model.equation.target?.values(model, edges, steps, Float64Array.of(0, 1))) || [];
  return vertices.map((v, i) => {
    const end = ends.get(v);
    const own = sensors.get(v);
    if (own) return Array.from(steps, (k) => own[k]);
    return end && Array.from(steps, (_, k) => values[2 * (k * edges.length + i) + end[1]]);
  });
}

/** Four steps that end with the last. The one where the controls are largest takes the place of the nearest other. */
export function tellingSteps({ times = [0], controls }: Controlled): number[] {
  const effort = times.map((_, k) =>
    controls.reduce((sum, own) => sum + ("values" in own ? Math.abs(own.flux[k]) : 0), 0),
  );
  const peak = effort.lastIndexOf(effort.reduce((most, own) => Math.max(most, own), 0));
  const steps = [1, 2, 3, 4].map((quarter) => Math.ceil((quarter * times.length) / 4) - 1);
  if (peak < steps[3]) steps[Math.min(Math.max(Math.round((4 * (peak + 1)) / times.length) - 1, 0), 2)] = peak;
  return [...new Set(steps)].sort((a, b) => a - b);
}
