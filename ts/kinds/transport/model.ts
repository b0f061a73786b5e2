// A checked transport problem in the parts that Rust takes.
import type { Wasm } from "../../../pkg/core.js";
import { invalid, show } from "../../common/errors.js";

import { type Held, resolveHeld } from "../control/controls.js";
import { COST_KEYS, buildCost } from "../control/cost.js";
import type { ControlModel, Equation } from "../control/model.js";
import { dosingOf, transportEquations } from "./equation.js";
import { reactionsOf, whyOnlySimulated } from "./reactions.js";
import { substanceOf } from "./substance.js";
import type { Substance, TransportStatement } from "./types.js";
import { type Water, constant } from "./water.js";
import type { Sampled } from "../../problem/sampling.js";

export interface TransportModel extends ControlModel {
  kind: "transport";
  substance: Substance;
  equation: Equation<TransportModel, Wasm.TransportSession>;
  operator: Wasm.FlowNetwork;
  data: Wasm.Substance;
}

/** The concentration that the problem gives each reservoir. */
function fixedOf(
  problem: TransportStatement,
  { isInline, graph, network }: Water,
  said: string[],
): Map<number, Wasm.Series> {
  const { horizon, steps } = problem;
  const { fixed, fixedValues, warnings } = resolveHeld({ ...problem, controls: [] }, graph);
  for (const warning of warnings) said.push(warning);
  const ends = (values: Float64Array): Float64Array =>
    values.map((_, k) => (k + 1 < steps ? ((k + 1) * horizon) / steps : Infinity));
  const seriesOf = (values: Sampled): Wasm.Series =>
    typeof values === "number" ? constant(values) : { ends: ends(values), values };
  const isTank = (v: number): boolean => network.tanks.some(({ vertex }) => vertex === v);
  const stray = fixed.find((v) => (isInline ? isTank(v) : !network.reservoirs.includes(v)));
  if (stray !== undefined)
    throw invalid(
      `fixed[${show(String(graph.vertices.ids[stray]))}]`,
      `only a reservoir can be fixed, but this vertex is a ${isTank(stray) ? "tank" : "junction"}. To dose there, list it in controls.`,
    );
  return new Map(Array.from(fixed, (v, i) => [v, seriesOf(fixedValues[i])]));
}

function heldOf(
  { controls }: TransportStatement,
  { isInline, graph, network }: Water,
  fixed: ReadonlyMap<number, unknown>,
): Held {
  const reservoirs = isInline ? Uint32Array.from(fixed.keys()) : network.reservoirs;
  return { ...resolveHeld({ controls }, graph), fixed: reservoirs };
}

export function buildTransport(problem: TransportStatement, water: Water): TransportModel {
  const [{ graph }, warnings] = [water, [...water.warnings]];
  const fixed = fixedOf(problem, water, warnings);
  const held = heldOf(problem, water, fixed);
  for (const warning of held.warnings) warnings.push(warning);
  const [{ substance = "chemical", steps }, reactions] = [problem, reactionsOf(problem, water)];
  const { data, setPoints } = substanceOf(problem, water, fixed, warnings);
  return {
    kind: "transport",
    substance,
    equation: transportEquations[substance],
    onlySimulates: whyOnlySimulated(problem, water),
    isSteady: false,
    graph,
    held,
    steps,
    operator: {
      ...water.network,
      ...reactions,
      steps,
      controls: held.controls,
      dosing: dosingOf(held),
      reservoirs: held.fixed,
      setPoints,
    },
    began: water.began,
    data,
    warnings,
    cost: buildCost(problem, { graph, held, taps: water.taps }),
    solver: structuredClone(problem.solver ?? {}),
    units: transportEquations[substance].vocabulary.units,
  };
}

/** The model of `problem`, which differs from that of `base` in `keys`. A part that stays is the same object. */
export function reviseTransport(
  base: TransportModel,
  water: Water,
  problem: TransportStatement,
  keys: readonly string[],
): TransportModel {
  if (keys.every((key) => COST_KEYS.has(key)))
    return {
      ...base,
      cost: buildCost(problem, { graph: base.graph, held: base.held, taps: water.taps }),
      solver: structuredClone(problem.solver ?? {}),
    };
  const model = buildTransport(problem, water);
  const stays =
    !keys.includes("reaction") &&
    !keys.includes("ambient") &&
    (["controls", "dosing", "reservoirs"] as const).every(
      (key) => model.operator[key].join() === base.operator[key].join(),
    );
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
  repeat = steps,
}: TransportStatement): boolean {
  return (
    beta === 0 &&
    !sensors &&
    stateBounds?.every(({ penalty }) => penalty === undefined) === true &&
    (controls.length * Math.min(repeat, steps)) / hold > 300
  );
}
