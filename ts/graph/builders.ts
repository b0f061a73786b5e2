// Graphs for experiments. Edges have length 1 and vertices have coordinates.
import { invalid, show } from "../common/errors.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import type { Edge, Graph, Vertex } from "./types.js";

function checkSize(name: string, value: number, least: number, edges = value): void {
  if (!Number.isInteger(value) || value < least)
    throw invalid(name, `must be a whole number of at least ${String(least)}, but is ${show(value)}.`);
  checkLimit(name, edges, LIMITS.edges, "edges", "Build a smaller graph.");
}

function onCircle(id: Vertex["id"], i: number, count: number): Vertex {
  return { id, x: Math.cos((2 * Math.PI * i) / count), y: Math.sin((2 * Math.PI * i) / count) };
}

/**
 * Vertices 0 to `edges` in a row.
 *
 * @example
 * const rod = pathGraph(4);
 */
export function pathGraph(edges: number): Graph {
  checkSize("edges", edges, 1);
  return {
    vertices: Array.from({ length: edges + 1 }, (_, id) => ({ id, x: id, y: 0 })),
    edges: Array.from({ length: edges }, (_, from) => ({ from, to: from + 1 })),
  };
}

/**
 * `"hub"`, joined to `"leaf0"`, `"leaf1"` and so on.
 *
 * @example
 * const star = starGraph(3);
 */
export function starGraph(leaves: number): Graph {
  checkSize("leaves", leaves, 1);
  const tips = Array.from({ length: leaves }, (_, i) => onCircle(`leaf${String(i)}`, i, leaves));
  return { vertices: [{ id: "hub", x: 0, y: 0 }, ...tips], edges: tips.map(({ id }) => ({ from: "hub", to: id })) };
}

function lattice(columns: number, rows: number, has: (x: number, y: number) => boolean): Graph {
  const [vertices, edges]: [Vertex[], Edge[]] = [[], []];
  const name = (x: number, y: number): string => `${String(x)}-${String(y)}`;
  for (let x = 0; x < columns; x++) {
    for (let y = 0; y < rows; y++) {
      if (!has(x, y)) continue;
      vertices.push({ id: name(x, y), x, y });
      if (x + 1 < columns && has(x + 1, y)) edges.push({ from: name(x, y), to: name(x + 1, y) });
      if (y + 1 < rows && has(x, y + 1)) edges.push({ from: name(x, y), to: name(x, y + 1) });
    }
  }
  return { vertices, edges };
}

/**
 * `columns` × `rows` vertices with ids such as `"3-0"`, for x = 3 and y = 0.
 *
 * @example
 * const grid = gridGraph(10, 5);
 */
export function gridGraph(columns: number, rows = columns): Graph {
  checkSize("columns", columns, 1);
  checkSize("rows", rows, 1, 2 * columns * rows);
  return lattice(columns, rows, () => true);
}

/**
 * A square grid less the corner at the origin, of half its side rounded up. The default is Stoll and Winkler's.
 *
 * @example
 * const shape = lShapeGraph();
 */
export function lShapeGraph(side = 11): Graph {
  checkSize("side", side, 2, 2 * side * side);
  return lattice(side, side, (x, y) => Math.max(x, y) >= Math.ceil(side / 2));
}

/**
 * Erdős and Rényi's graph on the vertices 0 to `vertices` − 1. One seed always gives one graph.
 *
 * @example
 * const tangle = randomGraph(100, 0.05, 7);
 */
export function randomGraph(vertices: number, probability: number, seed = 1): Graph {
  if (!(probability >= 0 && probability <= 1))
    throw invalid("probability", `must be from 0 to 1, but is ${show(probability)}.`);
  checkSize("vertices", vertices, 1, Math.max(vertices, (probability * vertices * (vertices - 1)) / 2));
  checkSize("seed", seed, 0, 0);
  const random = seededRandom(seed);
  const edges: Edge[] = [];
  // The gaps between chosen pairs are geometric, so sparse graphs take linear time.
  for (let from = 0; from < vertices && probability > 0; from++) {
    const gap = (): number => 1 + Math.floor(Math.log(1 - random()) / Math.log1p(-probability));
    for (let to = from + gap(); to < vertices; to += gap()) edges.push({ from, to });
  }
  return { vertices: Array.from({ length: vertices }, (_, id) => onCircle(id, id, vertices)), edges };
}

/** Uniform in [0, 1): a Weyl sequence through an integer hash. */
export function seededRandom(seed: number): () => number {
  let state = seed | 0;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}
