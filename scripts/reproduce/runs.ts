// Solves as cells of a table, with the paper's figure in brackets.
import { type DiffusionProblem, type DiffusionSolver, type Graph, inspect, solve } from "netpde";
import { duration, timed } from "../measure.js";

export const power = (beta: number): string => beta.toExponential(0);
export const beside = (ours: string, paper: string | number | undefined): string =>
  paper === undefined ? ours : `${ours} [${String(paper)}]`;

/** The intervals on each edge that come nearest to a number of nodes. */
export function intervalsFor(graph: Graph, nodes: number): number {
  const { vertices, edges } = inspect(graph);
  return Math.max(2, Math.round((nodes - vertices) / edges) + 1);
}

export function unknownsOf(problem: DiffusionProblem): number {
  const { vertices, edges } = inspect(problem.graph);
  const nodes = vertices + edges * ((problem.mesh as { intervals: number }).intervals - 1);
  return nodes * (problem.kind === "parabolic" ? problem.steps : 1);
}

/** The iterations, or a dash if the solve did not converge. */
export async function iterations(
  problem: DiffusionProblem,
  solver: DiffusionSolver,
  withTime = false,
): Promise<string> {
  const { value, ms } = await timed(() => solve({ ...problem, solver }));
  return `${value.status === "optimal" ? String(value.iterations) : "–"}${withTime ? `, ${duration(ms)}` : ""}`;
}
