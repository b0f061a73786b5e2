// Volumes and flows that another program computed.
import type { Wasm } from "../../../pkg/core.js";
import { invalid } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import { withoutUndefined } from "../../common/objects.js";
import { flattenGraph } from "../../graph/flat.js";
import { checkRising } from "../../problem/schedule.js";
import { checkedSteps } from "../../problem/series.js";
import type { Schedule, TimeSeries } from "../../problem/types.js";
import { check } from "../../problem/validate.js";
import { flowEdgeSchema, flowVertexSchema } from "./schema.js";
import type { FlowGraph } from "./types.js";
import { type Grid, type Water, checkSize } from "./water.js";

type Pieces = Exclude<Schedule, number>;

function piecesOf(given: TimeSeries, path: string, { horizon, steps }: Grid): Pieces {
  if (typeof given === "number") return [{ until: Infinity, value: given }];
  const entries = Array.from<unknown>(given);
  if (entries.length > 0 && entries.every((entry) => typeof entry === "object")) {
    checkRising(entries as Pieces, path);
    return entries as Pieces;
  }
  const until = (k: number): number => (k + 1 < steps ? ((k + 1) * horizon) / steps : Infinity);
  return checkedSteps(entries, path, steps).map((value, k) => ({ until: until(k), value }));
}

/** All columns on the periods in which none of them changes, so that each piece counts in full. */
function merged(columns: readonly Pieces[], { horizon }: Grid): Wasm.Series {
  const changes = new Set([Infinity]);
  for (const pieces of columns) for (const { until } of pieces) if (until > 0 && until < horizon) changes.add(until);
  const [ends, width] = [Float64Array.from(changes).sort(), columns.length];
  checkLimit("graph", ends.length * width, LIMITS.flowValues, "flows × periods", "Give one flow a step.");
  const values = new Float64Array(ends.length * width);
  columns.forEach((pieces, column) => {
    let period = 0;
    for (const { until, value } of pieces)
      while (period < ends.length && Math.min(ends[period], horizon) <= until)
        values[period++ * width + column] = value;
  });
  return { ends, values };
}

export function inlineWater({ edges, vertices = [], geographic, crs }: FlowGraph, grid: Grid): Water {
  if (edges.length === 0) throw invalid("graph.edges", "is empty. Give at least one edge.");
  checkSize(Math.max(edges.length, vertices.length), grid);
  const pipes = Array.from(edges, (edge, e) => {
    const { volume, flow, reaction, ambient, ...shape } = check(flowEdgeSchema, edge, ["graph", "edges", e]);
    return { volume, reaction, ambient, shape, flow: piecesOf(flow, `graph.edges[${String(e)}].flow`, grid) };
  });
  const places = Array.from(vertices, (listed, vertex) => {
    const { volume, demand, initial, mixing, reaction, ambient, ...shape } = check(flowVertexSchema, listed, [
      "graph",
      "vertices",
      vertex,
    ]);
    const [path, ofTank] = [`graph.vertices[${String(vertex)}]`, { mixing, reaction, ambient }];
    const stray = volume === undefined && Object.keys(withoutUndefined(ofTank)).at(0);
    if (stray) throw invalid(`${path}.${stray}`, "belongs to a tank. Give the vertex a volume, or remove this key.");
    return {
      vertex,
      volume,
      initial,
      shape,
      ...ofTank,
      demand: demand === undefined ? undefined : piecesOf(demand, `${path}.demand`, grid),
    };
  });
  const graph = flattenGraph({
    edges: pipes.map(({ shape }) => shape),
    vertices: places.map(({ shape }) => shape),
    geographic,
    crs,
  });
  checkSize(graph.vertices.ids.length, grid);
  const consumers = places.filter(({ demand }) => demand);
  const network = {
    ...grid,
    vertices: graph.vertices.ids.length,
    tail: graph.tail,
    head: graph.head,
    volumes: Float64Array.from(pipes, ({ volume }) => volume),
    decay: Float64Array.from(pipes, ({ reaction = NaN }) => reaction),
    ambient: Float64Array.from(pipes, ({ ambient = NaN }) => ambient),
    tanks: places.flatMap(({ vertex, volume, reaction = NaN, ambient = NaN, mixing }) =>
      volume === undefined
        ? []
        : {
            vertex,
            volume,
            decay: reaction,
            ambient,
            mixing: typeof mixing === "object" ? { twoCompartments: mixing.zone } : mixing,
          },
    ),
    reservoirs: new Uint32Array(),
    flows: merged(
      pipes.map(({ flow }) => flow),
      grid,
    ),
    consumers: Uint32Array.from(consumers, ({ vertex }) => vertex),
    demands: merged(
      consumers.map(({ demand = [] }) => demand),
      grid,
    ),
    mustBalance: true,
    stagnant: 0,
  };
  const isTap = ({ volume, demand = [] }: (typeof places)[number]): boolean =>
    volume === undefined &&
    demand.some(({ until, value }, i) => value > 0 && until > 0 && (i === 0 || demand[i - 1].until < grid.horizon));
  const taps = Uint32Array.from(places.filter(isTap), ({ vertex }) => vertex);
  return {
    isInline: true,
    taps,
    graph,
    network,
    initial: places.map(({ initial }) => initial),
    sources: [],
    warnings: [],
  };
}
