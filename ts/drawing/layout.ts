// Positions for graphs that come without coordinates.
import { forceLink, forceManyBody, forceSimulation, forceX, forceY } from "d3-force";
import { flattenGraph } from "../graph/flat.js";
import type { Graph } from "../graph/types.js";

/** Vertex-and-edge updates to spend; large graphs get fewer rounds. */
const WORK = 1.5e6;

/** Hops from `start`, and a little more than the farthest for vertices that it does not reach. */
function hops(neighbours: number[][], start: number): number[] {
  const distance = neighbours.map(() => -1);
  const queue = [start];
  distance[start] = 0;
  for (const v of queue) {
    for (const w of neighbours[v]) if (distance[w] < 0) distance[queue[queue.push(w) - 1]] = distance[v] + 1;
  }
  const beyond = distance[queue[queue.length - 1]] + 1;
  return distance.map((steps) => (steps < 0 ? beyond : steps));
}

/** Forces alone leave a sparse graph tangled. Distances to four far-apart vertices unfold it first. */
function unfolded(neighbours: number[][]): { x: number; y: number }[] {
  const best = (score: (v: number) => number, reached: number[]): number =>
    reached.reduce((top, v) => (score(v) > score(top) ? v : top));
  const hub = best((v) => neighbours[v].length, [...neighbours.keys()]);
  const fromHub = hops(neighbours, hub);
  const farthest = fromHub.reduce((most, steps) => Math.max(most, steps), 0);
  const inner = [...neighbours.keys()].filter((v) => fromHub[v] < farthest || v === hub);
  const a = hops(
    neighbours,
    best((v) => fromHub[v], inner),
  );
  const b = hops(
    neighbours,
    best((v) => a[v], inner),
  );
  const c = hops(
    neighbours,
    best((v) => Math.min(a[v], b[v]), inner),
  );
  const d = hops(
    neighbours,
    best((v) => c[v] + Math.min(a[v], b[v]), inner),
  );
  return neighbours.map((_, v) => ({
    x: 15 * (a[v] - b[v]) + 5 * Math.cos(2.4 * v),
    y: 15 * (c[v] - d[v]) + 5 * Math.sin(2.4 * v),
  }));
}

/**
 * The graph with x and y at every vertex: its own if all have them, and otherwise from a repeatable force layout. That takes
 * seconds on a large graph, so a page may run it in a worker.
 *
 * @example
 * const { vertices } = layout({ edges: [{ from: "a", to: "b" }] });
 */
export function layout(graph: Graph): Graph {
  const { vertices, x, y, tail, head } = flattenGraph(graph);
  if (x.length === vertices.ids.length && x.every((value, v) => Number.isFinite(value + y[v]))) return graph;
  const neighbours = vertices.ids.map((): number[] => []);
  const links = Array.from(tail, (source, e) => ({ source, target: head[e] })).filter(
    ({ source, target }) => source !== target,
  );
  for (const { source, target } of links) {
    neighbours[source].push(target);
    neighbours[target].push(source);
  }
  const nodes = unfolded(neighbours);
  const rounds = Math.min(300, Math.floor(WORK / (3 * nodes.length + links.length)));
  forceSimulation(nodes)
    .stop()
    .alphaDecay(1 - 0.005 ** (1 / Math.max(rounds, 1)))
    .force("links", forceLink(links).distance(20))
    .force("repulsion", forceManyBody().strength(-40).theta(1.1))
    .force("x", forceX().strength(0.005))
    .force("y", forceY().strength(0.005))
    .tick(rounds);
  return {
    edges: graph.edges.map((edge) => (edge.geometry ? { ...edge, geometry: undefined } : edge)),
    vertices: vertices.ids.map((id, v) => ({ ...graph.vertices?.[v], id, x: nodes[v].x, y: nodes[v].y })),
  };
}
