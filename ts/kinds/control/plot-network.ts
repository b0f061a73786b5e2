// The map: the state at some steps, beside its target.
import { invalid, show } from "../../common/errors.js";
import { extent } from "../../common/extent.js";
import { type Key, widthFor } from "../../drawing/frame.js";
import { type ColourScale, type Mark, type Panel, piecesFor, plotPanels, rangeOf } from "../../drawing/map.js";
import type { NetworkPlotOptions } from "../../drawing/options.js";
import { type Shapes, shapesOf } from "../../drawing/shapes.js";
import { COLOURS, amount, withUnit } from "../../drawing/style.js";
import { type FlatGraph, degrees, unflatten } from "../../graph/flat.js";
import type { Graph } from "../../graph/types.js";
import {
  clockFor,
  hasTarget,
  stateLimits,
  stateName,
  stateTitle,
  targetPieces,
  tightSteps,
  tightWord,
  unitsOf,
} from "./demands.js";
import { checkedIndex } from "./places.js";
import { namer } from "./plot-vertices.js";
import { type Controlled, requireGraph } from "./results.js";

const KEYS = {
  control: { text: "control", colour: "#111", swatch: "ring" },
  resting: { text: "control at a bound", colour: COLOURS.limit, swatch: "ring" },
  sensor: { text: "sensor", colour: "#111", swatch: "square" },
  fixed: { text: "fixed", colour: "#111", swatch: "triangle" },
  bounded: { text: "has limits", colour: "#777", swatch: "diamond" },
  target: { text: "target", colour: COLOURS.wanted, swatch: "tick" },
  limit: { text: "limit", colour: COLOURS.limit, swatch: "tick" },
} satisfies Record<string, Key>;

/** More vertices with limits than this would hide the network, so only those that bind are marked. */
const MARKED_LIMITS = 30;
const MOST_PANELS = 24;
/** For each pixel of a picture's width. */
export const PIECES = 15;

/** A layout takes seconds, and a report draws one graph many times. */
const drawn = new WeakMap<FlatGraph | Graph, Shapes>();

export function shapesFor(graph: FlatGraph | Graph): Shapes {
  const shapes = drawn.get(graph) ?? shapesOf("edges" in graph ? graph : unflatten(graph));
  drawn.set(graph, shapes);
  return shapes;
}

/** The values at the middles of `count` pieces of each edge, at one step or of one mode. */
export function piecesAlong(of: Pick<Controlled, "model" | "sampleEdge">, count: number, index: number): Float64Array {
  const pieces = new Float64Array(count * of.model().graph.length.length);
  const middles = Float64Array.from({ length: count }, (_, i) => (2 * i + 1) / (2 * count));
  for (let e = 0; e < pieces.length / count; e++) pieces.set(of.sampleEdge(e, middles, index), e * count);
  return pieces;
}

/** The least and the greatest state at some steps, at the vertices that have an edge. */
export function rangeAtVertices(result: Controlled, steps: readonly number[]): [number, number] {
  const [degree, [state, nodes]] = [degrees(result.model().graph), result.atVertices()];
  const at = (k: number): Float64Array => state.subarray(k * nodes, k * nodes + degree.length);
  return extent(steps.flatMap((k) => extent(at(k).filter((_, v) => degree[v] > 0))));
}

export function marksAt(result: Controlled, step: number): Mark[] {
  const [{ held, cost, equation }, name, units] = [result.model(), namer(result), unitsOf(result)];
  const mark = (v: number, key: Key, more = ""): Mark => ({
    v,
    key,
    name: name(v),
    told: `${name(v)}, ${key.text}: ${more}${stateName(result)} ${amount(result.state[step * result.nodes + v], units.state)}`,
  });
  const tight = new Set([...tightSteps(result)].filter(([, steps]) => steps.includes(step)).map(([v]) => v));
  const bounded = [...stateLimits(result).keys()];
  const binds: Key = {
    text: `limit ${tightWord(result)}`,
    colour: COLOURS.limit,
    swatch: "conflict" in result ? "cross" : "diamond",
  };
  return [
    ...result.controls.map((control, c) => {
      const [value, active] =
        "values" in control ? [control.values[step], control.active[step]] : [control.value, control.active];
      return mark(
        held.controls[c],
        active ? KEYS.resting : KEYS.control,
        held.injects[c] || equation.vocabulary.dose ? `${amount(value, units.flux)}, ` : "",
      );
    }),
    ...Array.from(tight, (v) => mark(v, binds)),
    ...Array.from(cost.message.sensors?.vertices ?? [], (v) => mark(v, KEYS.sensor)),
    ...Array.from(held.fixed, (v) => mark(v, KEYS.fixed)),
    ...(bounded.length <= MARKED_LIMITS ? bounded : []).filter((v) => !tight.has(v)).map((v) => mark(v, KEYS.bounded)),
  ];
}

/** `target` is the level of a target that is the same everywhere. */
export function stateScale(result: Controlled, range: [number, number], target?: number): ColourScale {
  const domain = rangeOf([range, [target ?? NaN]]);
  const limits = [...new Set([...stateLimits(result).values()].flat().map(({ value }) => value))];
  const levels = limits
    .filter((value) => value >= domain[0] && value <= domain[1])
    .slice(0, 8)
    .map((value): { value: number; key: Key } => ({ value, key: KEYS.limit }));
  if (target !== undefined) levels.push({ value: target, key: KEYS.target });
  return {
    scheme: { scheme: "viridis", range: [0, 0.96] },
    domain,
    quantity: withUnit(stateName(result), unitsOf(result).state),
    levels,
  };
}

export function checkedList(name: "step" | "mode", list: readonly number[], count: number): number[] {
  const given: unknown = list;
  if (!Array.isArray(given) || given.length === 0 || given.length > MOST_PANELS)
    throw invalid(`${name}s`, `must be a list of 1 to ${String(MOST_PANELS)} numbers, but is ${show(given)}.`);
  return list.map((index) => checkedIndex(name, index, count));
}

export function plotState(result: Controlled, options: NetworkPlotOptions): string {
  requireGraph(result);
  const [{ graph, steps: all }, clock] = [result.model(), clockFor(result)];
  const steps = checkedList("step", options.steps ?? [options.step ?? all - 1], all);
  const count = piecesFor(graph.length.length, (PIECES * widthFor(options)) / steps.length);
  const targets = hasTarget(result) ? steps.map((k) => targetPieces(result, count, k)) : [];
  const [lowest, highest] = rangeOf(targets);
  const besideTarget = targets.length > 0 && (options.target ?? lowest < highest);
  const when = (k: number): string => (result.times ? ` at ${clock.word(result.times[k])}` : "");
  const name = stateTitle(result);
  const panels = steps.flatMap((k, i): Panel[] => [
    {
      caption: besideTarget || steps.length > 1 ? name + when(k) : undefined,
      pieces: piecesAlong(result, count, k),
      marks: marksAt(result, k),
    },
    ...(besideTarget ? [{ caption: `Target${when(k)}`, pieces: targets[i], marks: [] }] : []),
  ]);
  const scale = stateScale(
    result,
    rangeOf([...panels.map(({ pieces }) => pieces), rangeAtVertices(result, steps)]),
    lowest === highest ? lowest : undefined,
  );
  const title = options.title ?? `${name} on the network${steps.length > 1 ? " over time" : when(steps[0])}`;
  return plotPanels(shapesFor(graph), panels, scale, { ...options, title, of: result, inPairs: besideTarget });
}
