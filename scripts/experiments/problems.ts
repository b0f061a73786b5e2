// Generated problems, for the benchmark and the papers' experiments.
import { readFileSync } from "node:fs";
import {
  type EllipticProblem,
  type Graph,
  type ParabolicProblem,
  type Problem,
  type SupplyProblem,
  gridGraph,
  largestComponent,
} from "netpde";
import { seededRandom } from "../../ts/graph/builders.js";

export function loadCase<Kind extends Problem["kind"]>(name: string, kind: Kind): Problem & { kind: Kind } {
  return { ...(JSON.parse(readFileSync(`test/cases/${name}.json`, "utf8")) as Problem), kind } as never;
}

/** The data of Stoll and Winkler's section 6.2, with controls at seeded random vertices. */
export function steadyOn(graph: Graph, controls: number, intervals: number): EllipticProblem {
  const random = seededRandom(1);
  const shuffled = (graph.vertices ?? []).map(({ id }) => ({ id, key: random() })).sort((a, b) => a.key - b.key);
  const data = { reaction: 1, source: 0.5, target: 1, beta: 0.01 };
  const chosen = shuffled.slice(0, controls).map(({ id }) => id);
  return { kind: "elliptic", graph, ...data, controls: chosen, mesh: { intervals } };
}

export function overTime(problem: EllipticProblem, steps: number): ParabolicProblem {
  return { ...problem, kind: "parabolic", horizon: 1, steps };
}

/** A grid with a third of its edges gone, which is about as sparse as a road map. */
export function roads(side: number): Graph {
  const [grid, random] = [gridGraph(side), seededRandom(1)];
  return largestComponent({ ...grid, edges: grid.edges.filter(() => random() < 0.65) });
}

/** Gives each edge a length from 0.2 to 3. */
export function irregular<Given extends EllipticProblem | ParabolicProblem>(problem: Given): Given {
  const random = seededRandom(5);
  const edges = problem.graph.edges.map((edge) => ({ ...edge, length: 0.2 + 2.8 * random() }));
  return { ...problem, graph: { ...problem.graph, edges } };
}

/** Gives each edge a length of its own, and four coefficients that vary along it. */
export function varying<Given extends EllipticProblem | ParabolicProblem>(problem: Given): Given {
  const random = seededRandom(2);
  const ramp = (): number[] => [0.5 + random(), 0.5 + random()];
  const edges = problem.graph.edges.map((edge) => ({
    ...edge,
    ...{ length: 0.5 + random(), diffusion: ramp(), reaction: ramp(), source: ramp(), target: ramp() },
  }));
  return { ...problem, graph: { ...problem.graph, edges } };
}

/** Gives each arc a transit time of its own, so that sharing by capacity is no longer optimal. */
export function uneven(problem: SupplyProblem): SupplyProblem {
  const random = seededRandom(3);
  return { ...problem, network: { arcs: problem.network.arcs.map((arc) => ({ ...arc, length: 1 + 3 * random() })) } };
}

/** A congested line of stages with four parallel arcs each. */
export function stages(count: number, steps: number): SupplyProblem {
  const random = seededRandom(4);
  const arcs = Array.from({ length: count }, (_, id) => ({
    ...{ id, from: id >> 2, to: (id >> 2) + 1 },
    ...{ capacity: 0.5 + random(), length: 1 + 2 * random() },
  }));
  const objective = { kind: "throughput", arcs: arcs.slice(-4).map(({ id }) => id), weight: "harmonic" } as const;
  return { kind: "supply", network: { arcs }, inflow: { 0: 4 }, horizon: steps / 2, steps, epsilon: 1, objective };
}

/** Variations of the target and the source. */
export function monteCarlo(count: number): { target: number; source: number }[] {
  const random = seededRandom(6);
  return Array.from({ length: count }, () => ({ target: 0.5 + random(), source: random() }));
}
