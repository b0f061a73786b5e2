// A checked transport problem in the parts that Rust takes.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { type Held, resolveHeld } from "../control/controls.js";
import { COST_KEYS, buildCost } from "../control/cost.js";
import type { ControlModel, Equation } from "../control/model.js";
import { transportEquation } from "./equation.js";
import { inlineWater } from "./inline.js";
import { substanceOf } from "./substance.js";
import type { TransportProblem } from "./types.js";
import type { Water } from "./water.js";

export interface TransportModel extends ControlModel {
  kind: "transport";
  equation: Equation<TransportModel, Wasm.TransportSession>;
  operator: Wasm.FlowNetwork;
  data: Wasm.Substance;
}

/** Reads the graph before its first pause. */
export async function waterOf({ graph, horizon, steps }: TransportProblem): Promise<Water> {
  checkLimit("steps", steps, LIMITS.steps, "steps", "Use fewer steps.");
  if (!("inp" in graph)) return inlineWater(graph, { horizon, steps });
  const { inp } = graph;
  return (await import("./epanet.js")).epanetWater(inp, { horizon, steps });
}

/** The concentration that the problem gives each reservoir. */
function fixedOf({ fixed: given }: TransportProblem, { isInline, graph, network }: Water): Map<number, number> {
  const { fixed, fixedValues } = resolveHeld({ fixed: given }, graph);
  const isTank = (v: number): boolean => network.tanks.some(({ vertex }) => vertex === v);
  const stray = fixed.find((v) => (isInline ? isTank(v) : !network.reservoirs.includes(v)));
  if (stray !== undefined)
    throw invalid(
      `fixed[${show(String(graph.vertices.ids[stray]))}]`,
      `only a reservoir can be fixed, but this vertex is a ${isTank(stray) ? "tank" : "junction"}. To dose there, list it in controls.`,
    );
  return new Map(Array.from(fixed, (v, i) => [v, fixedValues[i]]));
}

function heldOf(
  { controls }: TransportProblem,
  { isInline, graph, network }: Water,
  fixed: ReadonlyMap<number, number>,
): Held {
  const reservoirs = isInline ? Uint32Array.from(fixed.keys()) : network.reservoirs;
  return { ...resolveHeld({ controls }, graph), fixed: reservoirs };
}

function networkOf({ reaction }: TransportProblem, { network, oddReactions }: Water, held: Held): Wasm.FlowNetwork {
  const whole = { ...network, controls: held.controls, reservoirs: held.fixed };
  if (reaction !== undefined) {
    const tanks = network.tanks.map((tank) => ({ ...tank, decay: reaction }));
    return { ...whole, tanks, decay: network.decay.map(() => reaction), walls: undefined };
  }
  if (oddReactions === undefined) return whole;
  throw invalid(
    "graph",
    `the model has ${oddReactions} under [REACTIONS], but only plain first-order reactions are supported. Set reaction to replace the model's own.`,
  );
}

export function buildTransport(problem: TransportProblem, water: Water): TransportModel {
  const [{ graph }, fixed] = [water, fixedOf(problem, water)];
  const held = heldOf(problem, water, fixed);
  const warnings = [...water.warnings, ...held.warnings];
  return {
    kind: "transport",
    equation: transportEquation,
    isSteady: false,
    graph,
    held,
    steps: problem.steps,
    operator: networkOf(problem, water, held),
    data: substanceOf(problem.initial, water, fixed, warnings),
    warnings,
    cost: buildCost(problem, graph, held),
    solver: { ...problem.solver },
    units: transportEquation.vocabulary.units,
  };
}

/** The model of `problem`, which differs from that of `base` in `keys`. A part that stays is the same object. */
export function reviseTransport(
  base: TransportModel,
  water: Water,
  problem: TransportProblem,
  keys: readonly string[],
): TransportModel {
  if (keys.every((key) => COST_KEYS.has(key)))
    return { ...base, cost: buildCost(problem, base.graph, base.held), solver: { ...problem.solver } };
  const model = buildTransport(problem, water);
  const stays =
    !keys.includes("reaction") &&
    (["controls", "reservoirs"] as const).every((key) => model.operator[key].join() === base.operator[key].join());
  return stays ? { ...model, operator: base.operator } : model;
}

/** Whether its solve is likely to ask for HiGHS, which can then load while the hydraulics run. */
export function isLargeLinear({
  beta,
  sensors,
  stateBounds,
  controls = [],
  steps,
  hold = 1,
}: TransportProblem): boolean {
  return beta === 0 && !sensors && stateBounds !== undefined && (controls.length * steps) / hold > 300;
}
