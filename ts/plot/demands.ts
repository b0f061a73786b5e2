// What a diffusion or transport problem asked for, read from its result: targets, limits, and where these bind.
import { boundsOf } from "../control/cost.js";
import type { Model } from "../control/model.js";
import type { Diffusion } from "../control/results.js";
import type { BindingBound, Conflict, StateLimit } from "../control/verdicts.js";
import { TRANSPORT_UNITS } from "../transport/water.js";
import { type Clock, type Limit, clockOf } from "./style.js";

/** For the playground, to which the built types do not show the method. */
export const modelOf = (result: Diffusion): Model => result.model();

/** A result from a file or a queue has none. */
export const keptModel = (result: Diffusion): Model | undefined =>
  typeof result.model === "function" ? result.model() : undefined;

export function unitsOf(result: Diffusion): Model["units"] {
  return keptModel(result)?.units ?? (result.kind === "transport" ? TRANSPORT_UNITS : {});
}

export const clockFor = (result: Diffusion): Clock => clockOf(result.times?.at(-1) ?? 1, unitsOf(result).time);
export const stateName = ({ kind }: Diffusion): string => (kind === "transport" ? "concentration" : "state");
export const stateTitle = ({ kind }: Diffusion): string => (kind === "transport" ? "Concentration" : "State");

function limitsOf({ lower = -Infinity, upper = Infinity }): Limit[] {
  return [{ value: lower, side: "lower" } as const, { value: upper, side: "upper" } as const].filter(({ value }) =>
    Number.isFinite(value),
  );
}

export function controlLimits(result: Diffusion, c: number): Limit[] {
  const model = keptModel(result);
  return model ? limitsOf(boundsOf(model.cost, c)) : [];
}

/** The limits of each vertex that has any, by its position. `step` is the first at which one holds. */
export function stateLimits(result: Diffusion): Map<number, (Limit & { step: number })[]> {
  const found = new Map<number, (Limit & { step: number })[]>();
  for (const { vertices, lower, upper, firstStep: step } of result.model().cost.message.stateBounds) {
    if (step >= result.model().steps) continue;
    const own = limitsOf({ lower, upper }).map((limit) => ({
      ...limit,
      step,
      from: step > 0 ? result.times?.[step] : 0,
    }));
    for (const v of vertices) found.set(v, [...(found.get(v) ?? []), ...own]);
  }
  return found;
}

/** For each vertex, the steps at which its limits bind, or at which they are part of the conflict. */
export function tightSteps(
  result: Diffusion & { binding?: BindingBound[]; conflict?: Conflict },
): Map<number, number[]> {
  const { binding = [], conflict } = result;
  const limits: StateLimit[] = conflict ? [...conflict.stateBounds, ...(conflict.unreached ?? [])] : binding;
  const found = new Map<number, number[]>();
  for (const { vertex, step = 0 } of limits) {
    const v = result.vertexIndex(vertex);
    if (!found.get(v)?.push(step)) found.set(v, [step]);
  }
  return found;
}

export const tightWord = (result: object): string => ("conflict" in result ? "cannot hold" : "binds");

/** The edges on which the target counts. */
function weighted(model: Model): number[] {
  return model.kind === "transport"
    ? []
    : [...model.graph.length.keys()].filter((e) => model.fields.weight.on(e) !== 0);
}

export const hasTarget = (result: Diffusion): boolean => weighted(result.model()).length > 0;

/** The target at the middles of `count` pieces of each edge, and NaN where it does not count. */
export function targetPieces(result: Diffusion, count: number, step: number): Float64Array {
  const model = result.model();
  const [edges, pieces] = [
    Uint32Array.from(weighted(model)),
    new Float64Array(count * model.graph.length.length).fill(NaN),
  ];
  const values = result.targetOn(
    edges,
    Uint32Array.of(step),
    new Float64Array(count).map((_, i) => (i + 0.5) / count),
  );
  edges.forEach((e, i) => {
    pieces.set(values.subarray(i * count, (i + 1) * count), e * count);
  });
  return pieces;
}

/** Each vertex's target at each step, or `only` at some: its sensor's, or else that at the end of the first edge there on which it counts. */
export function targetsAt(
  result: Diffusion,
  vertices: readonly number[],
  only?: readonly number[],
): (number[] | undefined)[] {
  const model = result.model();
  const sensors = new Map(result.sensors?.map(({ vertex, target }) => [result.vertexIndex(vertex), [target].flat()]));
  const ends = new Map<number, [edge: number, side: number]>();
  for (const e of weighted(model).reverse()) ends.set(model.graph.head[e], [e, 1]).set(model.graph.tail[e], [e, 0]);
  const edges = Uint32Array.from(vertices, (v) => ends.get(v)?.[0] ?? 0);
  const steps = only ? Uint32Array.from(only) : new Uint32Array(model.steps).map((_, k) => k);
  const values = ends.size > 0 ? result.targetOn(edges, steps, Float64Array.of(0, 1)) : [];
  return vertices.map((v, i) => {
    const end = ends.get(v);
    const own = sensors.get(v);
    if (own) return Array.from(steps, (k) => own[k]);
    return end && Array.from(steps, (_, k) => values[2 * (k * edges.length + i) + end[1]]);
  });
}
