// The state at chosen vertices, beside their targets and limits.
import { invalid, show } from "../../common/errors.js";
import { extent } from "../../common/extent.js";
import type { RangePlotOptions, VertexPlotOptions } from "../../drawing/options.js";
import { plotRows } from "../../drawing/rows.js";
import { plotSeries } from "../../drawing/series.js";
import { withUnit } from "../../drawing/style.js";
import { degrees } from "../../graph/flat.js";
import type { Id } from "../../problem/types.js";
import {
  clockFor,
  hasTarget,
  stateLimits,
  stateName,
  stateTitle,
  targetsAt,
  tightSteps,
  tightWord,
  unitsOf,
} from "./demands.js";
import { type Controlled, requireGraph } from "./results.js";

/** By default, a picture shows at most so many vertices. */
const SHOWN = { steady: 16, overTime: 5 };

function indicesOf(result: Controlled, vertices: readonly Id[]): number[] {
  const given: unknown = vertices;
  if (!Array.isArray(given) || given.length === 0)
    throw invalid("vertices", `must list at least one vertex id, but is ${show(given)}.`);
  return vertices.map((id) => result.vertexIndex(id));
}

function connected(result: Controlled): number[] {
  const degree = degrees(result.model().graph);
  return [...degree.keys()].filter((v) => degree[v] > 0);
}

/** The vertices that end farthest below and above their target, or with the least and the greatest state. */
function extremes(result: Controlled): number[] {
  const [states, width] = result.atVertices();
  const [all, last] = [connected(result), states.subarray(-width)];
  const targets = hasTarget(result) ? targetsAt(result, all, [result.model().steps - 1]) : [];
  const order = all.map((v, i) => ({ v, miss: last[v] - (targets[i]?.[0] ?? 0) })).sort((a, b) => a.miss - b.miss);
  return [order[0].v, order[order.length - 1].v];
}

/** Sensors first, then the vertices whose limits bind most often, then the other bounded ones. Failing those, the controls. */
function watched(result: Controlled): number[] {
  const tight = [...tightSteps(result)].sort((a, b) => b[1].length - a[1].length).map(([v]) => v);
  const asked = [
    ...(result.sensors ?? []).map(({ vertex }) => result.vertexIndex(vertex)),
    ...tight,
    ...stateLimits(result).keys(),
  ];
  return [...new Set(asked.length > 0 ? asked : [...extremes(result), ...result.model().held.controls])];
}

function statesAt(result: Controlled, v: number): number[] {
  const { steps, graph } = result.model();
  return Array.from({ length: steps }, (_, k) => result.stateAt(graph.vertices.ids[v], k));
}

/** A vertex may have been merged with others, and then goes by the id that the problem used. */
export function namer(result: Controlled): (v: number) => string {
  const { graph, held, cost } = result.model();
  const written = new Map(
    [...held.controlIds, ...cost.boundIds.flat(), ...cost.sensorIds].map((id) => [result.vertexIndex(id), id]),
  );
  return (v) => String(written.get(v) ?? graph.vertices.ids[v]);
}

const quantityOf = (result: Controlled): string => withUnit(stateName(result), unitsOf(result).state);

export function verticesChart(result: Controlled, options: VertexPlotOptions): string {
  requireGraph(result);
  const all = options.vertices ? indicesOf(result, options.vertices) : watched(result);
  const vertices = options.vertices ? all : all.slice(0, result.times ? SHOWN.overTime : SHOWN.steady);
  const [targets, limits, tight, name] = [
    targetsAt(result, vertices),
    stateLimits(result),
    tightSteps(result),
    namer(result),
  ];
  const series = vertices.map((v, i) => ({
    name: name(v),
    values: statesAt(result, v),
    wanted: targets[i],
    limits: limits.get(v) ?? [],
    binds: tight.get(v) ?? [],
  }));
  const notes = [
    all.length > vertices.length &&
      `${String(vertices.length)} of the ${String(all.length)} watched vertices are shown.`,
  ];
  const chart = {
    ...options,
    title: options.title ?? `${stateTitle(result)} at chosen vertices`,
    of: result,
    notes,
    quantity: quantityOf(result),
  };
  const { times } = result;
  if (times)
    return plotSeries(series, {
      ...chart,
      clock: clockFor(result),
      timeOf: (k) => times[k],
      words: { binds: tightWord(result) },
    });
  const rows = series.map(({ name, values: [value], wanted, limits, binds }) => ({
    name,
    range: [value, value] as const,
    wanted: wanted?.[0],
    limits,
    binds: binds.map(() => value),
  }));
  return plotRows(rows, { ...chart, binds: tightWord(result) });
}

export function rangeChart(result: Controlled, options: RangePlotOptions): string {
  requireGraph(result);
  const { by = "time" } = options;
  // A row has no time, so it shows what a series rules out at all times.
  const [limits, tight] = [stateLimits(result, by === "vertex" ? 1 : undefined), tightSteps(result)];
  if (!["time", "vertex"].includes(by)) throw invalid("by", `must be "time" or "vertex", but is ${show(by)}.`);
  const vertices = options.vertices
    ? indicesOf(result, options.vertices)
    : limits.size > 0
      ? [...limits.keys()]
      : connected(result);
  const which = `${String(vertices.length)} ${limits.size > 0 && !options.vertices ? result.model().equation.vocabulary.bounded : "vertices"}`;
  const [{ times }, [state, nodes], chart] = [
    result,
    result.atVertices(),
    { ...options, of: result, quantity: quantityOf(result) },
  ];
  if (by === "vertex" || !times) {
    const [name, window] = [
      namer(result),
      (v: number) =>
        extent(limits.get(v)?.flatMap(({ step, endStep }) => [step, endStep]) ?? [0, result.model().steps]),
    ];
    const rows = vertices.map((v) => ({
      name: name(v),
      range: extent(statesAt(result, v).slice(...window(v))),
      limits: limits.get(v) ?? [],
      binds: [...new Set(tight.get(v)?.map((k) => Number(state[k * nodes + v].toPrecision(9))))],
    }));
    const notes = [
      vertices.some((v) => window(v)[1] - window(v)[0] < result.model().steps) &&
        "Only the times at which its limits hold count.",
    ];
    return plotRows(rows, {
      ...chart,
      title: options.title ?? `Range at each of the ${which}`,
      notes,
      binds: tightWord(result),
    });
  }
  const sorted = times.map((_, k) => Float64Array.from(vertices, (v) => state[k * nodes + v]).sort());
  const shared = vertices.flatMap((v) => limits.get(v) ?? []);
  const series = Object.entries({ lowest: 0, median: vertices.length >> 1, highest: vertices.length - 1 }).map(
    ([name, rank]) => {
      const binds = vertices.flatMap(
        (v) => tight.get(v)?.filter((k) => name !== "median" && state[k * nodes + v] === sorted[k][rank]) ?? [],
      );
      return { name, values: sorted.map((step) => step[rank]), limits: shared, binds };
    },
  );
  const title = options.title ?? `${stateTitle(result)} at the ${which}`;
  return plotSeries(series, {
    ...chart,
    title,
    clock: clockFor(result),
    timeOf: (k) => times[k],
    shaded: true,
    words: { binds: tightWord(result) },
  });
}
