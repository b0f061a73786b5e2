// What the optimiser adds to the equation: the controls' costs and bounds, the sensors, and the state bounds.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { type FlatGraph, degrees, requireEdges } from "../../graph/flat.js";
import { sampleSchedule } from "../../problem/schedule.js";
import { checkedSteps } from "../../problem/series.js";
import type { Id, Schedule } from "../../problem/types.js";
import type { Held } from "./controls.js";
import { controlKeysShape } from "./schema.js";
import type { ControlProblem, Sensor, StateBound } from "./types.js";

export interface Cost {
  message: Wasm.Cost;
  /** As the problem wrote them. */
  sensorIds: Id[];
  /** For each state bound, the ids that it lists. Empty for "all". */
  boundIds: Id[][];
  choose?: number;
  /** A key that only a solve needs. */
  missing?: { key: string; complaint: string };
  warnings: string[];
}

/** Each control has beta, nominal, price, lower and upper in the message. */
const WIDTH = 5;
const ONLY_OVER_TIME = 'belongs to the kind "parabolic". Remove it.';

export function boundsOf({ message }: Cost, control: number): { lower: number; upper: number } {
  return { lower: message.controls[WIDTH * control + 3], upper: message.controls[WIDTH * control + 4] };
}

export const betaOf = ({ message }: Cost, control: number): number => message.controls[WIDTH * control];
export const nominalOf = ({ message }: Cost, control: number): number => message.controls[WIDTH * control + 1];

/** The cost once only the controls at these positions are listed. */
export function onlyCosts(cost: Cost, kept: readonly number[]): Cost {
  const controls = new Float64Array(
    kept.flatMap((c) => [...cost.message.controls.subarray(WIDTH * c, WIDTH * (c + 1))]),
  );
  return { ...cost, message: { ...cost.message, controls }, choose: undefined };
}

/** The keys whose change takes no pass over the network. */
export const COST_KEYS: ReadonlySet<string> = new Set([...Object.keys(controlKeysShape), "solver"]);

function controlCosts(problem: ControlProblem, { settings, controlIds }: Held): Float64Array {
  const costs = new Float64Array(WIDTH * settings.length);
  settings.forEach((own, c) => {
    const lower = own.lower ?? problem.lower ?? -Infinity;
    const upper = own.upper ?? problem.upper ?? Infinity;
    if (lower > upper)
      throw invalid(
        own.lower === undefined && own.upper === undefined ? "lower" : own.path,
        `the bounds of vertex ${show(controlIds[c])} are crossed: lower ${show(lower)} is above upper ${show(upper)}.`,
      );
    costs[WIDTH * c] = own.beta ?? problem.beta ?? 0;
    costs[WIDTH * c + 1] = own.nominal ?? problem.nominal ?? 0;
    costs[WIDTH * c + 2] = own.price ?? problem.price ?? 0;
    costs[WIDTH * c + 3] = lower;
    costs[WIDTH * c + 4] = upper;
  });
  return costs;
}

function missingKey({ controls, beta }: ControlProblem, { settings, controlIds }: Held): Cost["missing"] {
  if (controls === undefined)
    return { key: "controls", complaint: "is missing. List the vertices to control, or simulate the problem instead." };
  const c = beta === undefined ? settings.findIndex((own) => own.beta === undefined) : -1;
  if (c < 0) return undefined;
  return {
    key: "beta",
    complaint: `is missing. It must be a finite number of at least 0, on the problem or on the control at vertex ${show(controlIds[c])}.`,
  };
}

function targetOf(problem: ControlProblem, target: Sensor["target"], path: string): ArrayLike<number> {
  const { horizon = 1, steps = 1 } = problem;
  if (typeof target === "number") return new Float64Array(steps).fill(target);
  const entries = Array.from<unknown>(target);
  if (entries.length > 0 && entries.every((entry) => typeof entry === "object")) {
    if (problem.steps === undefined) throw invalid(path, "is a schedule, but the problem is steady. Give one number.");
    return sampleSchedule(target as Schedule, path, horizon, steps);
  }
  return checkedSteps(entries, path, steps);
}

function sensorsOf(problem: ControlProblem, sensors: readonly Sensor[], graph: FlatGraph, steps: number): Wasm.Sensors {
  checkLimit("sensors", sensors.length * steps, LIMITS.readings, "readings", "Use fewer sensors or steps.");
  const paths = sensors.map((_, s) => `sensors[${String(s)}]`);
  const vertices = Uint32Array.from(sensors, ({ vertex }, s) =>
    graph.vertices.require(vertex, `${paths[s]}.vertex`, "vertex"),
  );
  requireEdges(
    graph,
    paths.map((path, s) => [vertices[s], `${path}.vertex`]),
  );
  const targets = new Float64Array(sensors.length * steps);
  sensors.forEach(({ target }, s) => {
    targets.set(targetOf(problem, target, `${paths[s]}.target`), s * steps);
  });
  return { vertices, weights: Float64Array.from(sensors, ({ weight = 1 }) => weight), targets };
}

function boundVertices({ vertices }: StateBound, path: string, graph: FlatGraph, held: Held): Uint32Array {
  if (vertices === "all") {
    const degree = degrees(graph);
    for (const v of held.fixed) degree[v] = 0;
    return degree.map((_, v) => v).filter((v) => degree[v] > 0);
  }
  const found = vertices.map((id, i): [number, string] => {
    const own = `${path}.vertices[${String(i)}]`;
    return [graph.vertices.require(id, own, "vertex"), own];
  });
  requireEdges(graph, found);
  return Uint32Array.from(found, ([v]) => v);
}

function stateBoundsOf(problem: ControlProblem, graph: FlatGraph, held: Held, warnings: string[]): Wasm.StateBound[] {
  const { horizon = 1, steps = 1 } = problem;
  let readings = 0;
  return (problem.stateBounds ?? []).map((bound, b) => {
    const [path, { lower = -Infinity, upper = Infinity, from = 0 }] = [`stateBounds[${String(b)}]`, bound];
    if (bound.lower === undefined && bound.upper === undefined)
      throw invalid(path, "bounds nothing. Give lower, upper or both.");
    if (lower > upper)
      throw invalid(path, `the bounds are crossed: lower ${show(lower)} is above upper ${show(upper)}.`);
    if (problem.steps === undefined && from > 0) throw invalid(`${path}.from`, ONLY_OVER_TIME);
    const vertices = boundVertices(bound, path, graph, held);
    readings += vertices.length * steps;
    checkLimit("stateBounds", readings, LIMITS.readings, "bounded values", "Bound fewer vertices, or use fewer steps.");
    const firstStep = Math.min(steps, Math.max(0, Math.ceil((from / horizon) * steps * (1 - 1e-12)) - 1));
    if (firstStep === steps) warnings.push(`${path} never holds, since its from ${show(from)} is after the horizon.`);
    return { vertices, firstStep, ...(lower > -Infinity && { lower }), ...(upper < Infinity && { upper }) };
  });
}

export function buildCost(problem: ControlProblem, graph: FlatGraph, held: Held): Cost {
  const [{ sensors = [], stateBounds = [], hold = 1, choose }, warnings] = [problem, new Array<string>()];
  const { steps = 1 } = problem;
  if (problem.steps === undefined && hold > 1) throw invalid("hold", ONLY_OVER_TIME);
  if (choose !== undefined && choose > held.controls.length)
    throw invalid(
      "choose",
      `is ${String(choose)}, but only ${String(held.controls.length)} controls are listed. List more, or choose fewer.`,
    );
  const message = {
    controls: controlCosts(problem, held),
    hold: Math.min(hold, steps),
    sensors: sensors.length > 0 ? sensorsOf(problem, sensors, graph, steps) : undefined,
    stateBounds: stateBoundsOf(problem, graph, held, warnings),
  };
  const boundIds = stateBounds.map(({ vertices }) => (vertices === "all" ? [] : [...vertices]));
  return {
    message,
    sensorIds: sensors.map(({ vertex }) => vertex),
    boundIds,
    choose,
    missing: missingKey(problem, held),
    warnings,
  };
}
