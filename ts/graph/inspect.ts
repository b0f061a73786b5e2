import type { Id } from "../problem/types.js";
import { Components } from "./components.js";
import { type FlatGraph, degrees, flattenGraph } from "./flat.js";
import type { Graph } from "./types.js";

/** What `inspect` finds out about a graph. */
export interface GraphSummary {
  /** The number of vertices. */
  vertices: number;
  /** The number of edges. */
  edges: number;
  /** The number of parts that no edge joins. */
  components: number;
  /** The sum of the edges' lengths. */
  totalLength: number;
  /** The vertices in the largest component. */
  largestComponent: number;
  /** The number of edges whose two ends are one vertex. */
  loops: number;
  /** Edges that repeat the ends of an earlier edge, in either direction. */
  parallelEdges: number;
  /** The ids of the vertices without an edge. */
  isolatedVertices: Id[];
  /** The number of vertices with one edge. */
  leaves: number;
  /** The length of the shortest edge. */
  minLength: number;
  /** The length of the longest edge. */
  maxLength: number;
}

function componentsOf(flat: FlatGraph): { components: Components; count: number; largest: number; size: number } {
  const sizes = new Uint32Array(flat.vertices.ids.length);
  const components = new Components(sizes.length);
  flat.tail.forEach((tail, e) => {
    components.join(tail, flat.head[e]);
  });
  sizes.forEach((_, v) => sizes[components.root(v)]++);
  const largest = sizes.reduce((best, size, v) => (size > sizes[best] ? v : best), 0);
  return { components, count: sizes.filter((size) => size > 0).length, largest, size: sizes.at(largest) ?? 0 };
}

/**
 * Counts a graph's vertices, edges and components, and measures its lengths.
 *
 * @example
 * const { components, totalLength } = inspect(gridGraph(5));
 */
export function inspect(graph: Graph): GraphSummary {
  const flat = flattenGraph(graph);
  const { tail, head, length, vertices } = flat;
  const { count, size } = componentsOf(flat);
  const degree = degrees(flat);
  const pairs = length.map((_, e) => Math.min(tail[e], head[e]) * degree.length + Math.max(tail[e], head[e])).sort();
  return {
    vertices: degree.length,
    edges: length.length,
    components: count,
    totalLength: length.reduce((sum, part) => sum + part, 0),
    largestComponent: size,
    loops: tail.filter((v, e) => v === head[e]).length,
    parallelEdges: pairs.filter((pair, i) => pair === pairs[i - 1]).length,
    isolatedVertices: vertices.ids.filter((_, v) => degree[v] === 0),
    leaves: degree.filter((edges) => edges === 1).length,
    minLength: length.reduce((least, part) => Math.min(least, part), length.at(0) ?? 0),
    maxLength: length.reduce((most, part) => Math.max(most, part), 0),
  };
}

/**
 * The component with the most vertices.
 *
 * @example
 * const connected = largestComponent(randomGraph(100, 0.02));
 */
export function largestComponent(graph: Graph): Graph {
  const flat = flattenGraph(graph);
  const { components, largest } = componentsOf(flat);
  return {
    ...graph,
    edges: graph.edges.filter((_, e) => components.root(flat.tail[e]) === largest),
    ...(graph.vertices && { vertices: graph.vertices.filter((_, v) => components.root(v) === largest) }),
  };
}
