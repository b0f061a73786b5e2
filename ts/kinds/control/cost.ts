// What the optimiser adds to the equation: the controls' costs and bounds, the sensors, the state bounds and the rules.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { FlatGraph } from "../../graph/flat.js";
import { type Sampled, sampleSeries, sampledAt } from "../../problem/sampling.js";
import type { Id } from "../../problem/types.js";
import type { Held } from "./controls.js";
import { type Timing, constraintsOf, leadingStep, onlyTerms, rampsOf, timingOf } from "./rules.js";
import { controlKeysShape } from "./schema.js";
import { type Sites, connected, stateBoundsOf } from "./state-bounds.js";
import { Tables, inStep, valuesOf } from "./tables.js";
import type { ControlProblem, Sensor, WithSeries } from "./types.js";

export interface Cost {
  message: Wasm.Cost;
  /** As the problem wrote them. */
  sensorIds: Id[];
  /** For each state bound, the ids that it lists. Empty for "all" and "taps". */
  boundIds: Id[][];
  /** For each control, its `ramp`. The message has that times the time between two values. */
  ramps?: number[];

  choose?: number;
  /** For each control, its `fixedCost`, or NaN. Absent where none has one. */
  fixedCosts?: number[];
  /** The length of a step. */
  step: number;
  /** A key that only a solve needs. */
  missing?: { key: string; complaint: string };
  warnings: string[];
}

/** Each control has these in the message. */
const TERMS = ["beta", "nominal", "price", "lower", "upper"] as const;
const DEFAULTS = [0, 0, 0, -Infinity, Infinity];
const WIDTH = TERMS.length;

type ControlCosts = Pick<Wasm.Cost, "controls" | "tabled" | "tables">;

function termOf(costs: ControlCosts, control: number, term: number): Sampled {
  const table = costs.tabled?.[WIDTH * control + term];
  return valuesOf(costs, table ? { table: table - 1 } : costs.controls[WIDTH * control + term]);
}

export function boundsOf({ message }: Cost, control: number): { lower: Sampled; upper: Sampled } {
  return { lower: termOf(message, control, 3), upper: termOf(message, control, 4) };
}

export const betaOf = ({ message }: Cost, control: number): number => message.controls[WIDTH * control];
export const nominalOf = ({ message }: Cost, control: number): Sampled => termOf(message, control, 1);

/** Whether it has limits beside the controls' own bounds. */
export const hasRows = ({ message }: Cost): boolean =>
  message.stateBounds.length > 0 || Boolean(message.rules ?? message.ramps);

/** The cost once only the controls at these positions are listed. */
export function onlyCosts(cost: Cost, kept: readonly number[]): Cost {
  const { controls, tabled, ramps, rules } = cost.message;
  const pick = (all: ArrayLike<number>, width: number): number[] =>
    kept.flatMap((c) => Array.from({ length: width }, (_, i) => all[width * c + i]));
  const message = {
    ...cost.message,
    controls: new Float64Array(pick(controls, WIDTH)),
    tabled: tabled && new Uint32Array(pick(tabled, WIDTH)),
    ramps: ramps && new Float64Array(pick(ramps, 1)),
    rules: rules?.map((rule) => onlyTerms(rule, kept)),
  };
  return {
    ...cost,
    message,
    ramps: cost.ramps && pick(cost.ramps, 1),
    fixedCosts: cost.fixedCosts && pick(cost.fixedCosts, 1),
    choose: undefined,
  };
}

/** The keys whose change takes no pass over the network. */
export const COST_KEYS: ReadonlySet<string> = new Set([...Object.keys(controlKeysShape), "solver"]);

/** Where no value keeps both bounds, in words. Steps that share a value must keep each other's bounds too. */
function crossing(lower: Sampled, upper: Sampled, timing: Timing, steps: number): string | undefined {
  const tightest = new Map<number, [lower: number, upper: number]>();
  for (let k = 0; k < steps; k++) {
    const lead = leadingStep(timing, k);
    let [low, high] = tightest.get(lead) ?? [k, k];
    if (sampledAt(lower, k) > sampledAt(lower, low)) low = k;
    if (sampledAt(upper, k) < sampledAt(upper, high)) high = k;
    const [least, most] = [sampledAt(lower, low), sampledAt(upper, high)];
    if (least > most) {
      const shared =
        low === high || typeof lower === "number" || typeof upper === "number"
          ? ""
          : " Those steps share one value, so change the bounds, hold or repeat.";
      return `lower ${show(least)}${inStep(low, lower)} is above upper ${show(most)}${inStep(high, upper)}.${shared}`;
    }
    tightest.set(lead, [low, high]);
  }
  return undefined;
}

function controlCosts(
  problem: ControlProblem,
  { settings, controlIds }: Held,
  timing: Timing,
  tables: Tables,
): ControlCosts {
  const costs: ControlCosts = { controls: new Float64Array(WIDTH * settings.length), tables: tables.tables };
  let checked: Sampled[] = [];
  settings.forEach((own, c) => {
    for (let term = 0; term < WIDTH; term++) {
      const key = TERMS[term];
      const given = own[key] ?? problem[key] ?? DEFAULTS[term];
      const entry =
        typeof given === "number" ? given : tables.add(given, own[key] === undefined ? key : `${own.path}.${key}`);
      if (typeof entry === "number") costs.controls[WIDTH * c + term] = entry;
      else (costs.tabled ??= new Uint32Array(costs.controls.length))[WIDTH * c + term] = entry.table + 1;
    }
    const [lower, upper] = [termOf(costs, c, 3), termOf(costs, c, 4)];
    const areNumbers = typeof lower === "number" && typeof upper === "number";
    if (areNumbers ? lower <= upper : lower === checked[0] && upper === checked[1]) return;
    const crossed = crossing(lower, upper, timing, problem.steps ?? 1);
    if (crossed)
      throw invalid(
        own.lower === undefined && own.upper === undefined ? "lower" : own.path,
        `the bounds of vertex ${show(controlIds[c])} are crossed: ${crossed}`,
      );
    checked = [lower, upper];
  });
  if (costs.tabled) {
    const [blocks, advice] = [
      Math.ceil((timing.repeat ?? problem.steps ?? 1) / timing.hold),
      "Raise hold, or use fewer controls or steps.",
    ];
    checkLimit("hold", settings.length * blocks, LIMITS.varyingControlValues, "control values with series", advice);
  }
  return costs;
}

function fixedCostsOf(
  problem: ControlProblem,
  { settings, controlIds }: Held,
  costs: ControlCosts,
): number[] | undefined {
  if (problem.fixedCost === undefined && settings.every(({ fixedCost }) => fixedCost === undefined)) return undefined;
  return settings.map(({ fixedCost, path }, c) => {
    const open = [3, 4].find((term) => !Number.isFinite(sampledAt(termOf(costs, c, term), 0)));
    if (open !== undefined && (fixedCost ?? problem.fixedCost) !== undefined)
      throw invalid(
        fixedCost === undefined ? "fixedCost" : `${path}.fixedCost`,
        `needs finite bounds, but the control at vertex ${show(controlIds[c])} has no ${TERMS[open]}. Give it one.`,
      );
    return fixedCost ?? problem.fixedCost ?? NaN;
  });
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

function weightOf({ weight = 1 }: Sensor<WithSeries>, path: string, tables: Tables): Wasm.Varying {
  const entry = tables.add(weight, path);
  const values = valuesOf(tables, entry);
  const below = typeof values === "number" ? (values < 0 ? 0 : -1) : values.findIndex((value) => value < 0);
  if (below >= 0)
    throw invalid(path, `must be at least 0, but is ${show(sampledAt(values, below))}${inStep(below, values)}.`);
  return entry;
}

function sensorsOf(sensors: readonly Sensor<WithSeries>[], graph: FlatGraph, tables: Tables): Wasm.Sensors {
  const { steps = 1 } = tables.grid;
  checkLimit("sensors", sensors.length * steps, LIMITS.readings, "readings", "Use fewer sensors or steps.");
  const paths = sensors.map((_, s) => `sensors[${String(s)}]`);
  const vertices = connected(
    graph,
    sensors.map(({ vertex }, s) => [vertex, `${paths[s]}.vertex`]),
  );
  const targets = new Float64Array(sensors.length * steps);
  sensors.forEach(({ target }, s) => {
    const values = sampleSeries(target, `${paths[s]}.target`, tables.grid, tables.warnings);
    if (typeof values === "number") targets.fill(values, s * steps, (s + 1) * steps);
    else targets.set(values, s * steps);
  });
  return { vertices, weights: sensors.map((sensor, s) => weightOf(sensor, `${paths[s]}.weight`, tables)), targets };
}

export function buildCost(problem: ControlProblem, sites: Sites): Cost {
  const [{ sensors = [], stateBounds = [], choose }, { graph, held }] = [problem, sites];
  const [timing, tables] = [timingOf(problem), new Tables(problem, [])];
  if (choose !== undefined && choose > held.controls.length)
    throw invalid(
      "choose",
      `is ${String(choose)}, but only ${String(held.controls.length)} controls are listed. List more, or choose fewer.`,
    );
  const costs = controlCosts(problem, held, timing, tables);
  const [ramps, step] = [rampsOf(problem, held), (problem.horizon ?? 1) / (problem.steps ?? 1)];
  const message: Wasm.Cost = {
    ...costs,
    periodic: problem.periodic,
    hold: timing.hold,
    repeat: timing.repeat,
    sensors: sensors.length > 0 ? sensorsOf(sensors, graph, tables) : undefined,
    stateBounds: stateBoundsOf(problem, sites, tables),
    ramps: ramps && Float64Array.from(ramps, (ramp) => ramp * timing.hold * step),
    rules: constraintsOf(problem, sites, tables),
    tables: tables.tables.length > 0 ? tables.tables : undefined,
  };
  return {
    message,
    sensorIds: sensors.map(({ vertex }) => vertex),
    boundIds: stateBounds.map(({ vertices }) => (typeof vertices === "string" ? [] : [...vertices])),
    ramps,
    step,
    fixedCosts: fixedCostsOf(problem, held, costs),
    choose,
    missing: missingKey(problem, held),
    warnings: tables.warnings,
  };
}
