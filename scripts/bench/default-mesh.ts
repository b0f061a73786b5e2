// What it costs to choose and check the mesh, against a solve that is given one of the same size.
import { type DiffusionProblem, inspect, lShapeGraph, pathGraph, solve } from "netpde";
import { overTime, roads, steadyOn, varying } from "../experiments/problems.js";
import { duration, inTurn, table, times, warmMs, whole } from "../measure.js";

function problems(): [string, DiffusionProblem][] {
  const [steady, small] = [steadyOn(roads(52), 100, 1), steadyOn(lShapeGraph(), 12, 1)];
  const edges = varying(steady).graph.edges.map(({ from, to, length }) => ({ from, to, length }));
  const irregular = { ...steady, graph: { ...steady.graph, edges } };
  const rod = steadyOn(pathGraph(1), 1, 1);
  const wave = (_: unknown, x: number): number => 1 + Math.sin(3 * x);
  return [
    ["Roads, varying along every edge", varying(steady)],
    ["Roads with uneven lengths, a formula", { ...irregular, target: "1+sin(3*x)" }],
    ["Roads with uneven lengths, a function", { ...irregular, target: wave }],
    ["Roads with uneven lengths, over time", overTime(irregular, 20)],
    ["The L shape, a formula", { ...small, target: "1+sin(3*x)" }],
    ["The L shape over time", overTime(small, 20)],
    ["The L shape over time, a formula in t", { ...overTime(small, 20), target: "1+sin(3*x+t)" }],
    ["One edge, a narrow bump", { ...rod, source: "exp(-((x-0.3)/0.002)^2)" }],
    ["One edge, a function", { ...rod, target: wave }],
    ["One edge over time, a thin layer", { ...overTime(rod, 50), diffusion: 1e-9 }],
  ];
}

export async function defaultMesh(): Promise<string> {
  const rows = await inTurn(problems(), async ([name, given]) => {
    const [chosen, { vertices, edges }] = [{ ...given, mesh: undefined }, inspect(given.graph)];
    const { nodes, state } = await solve(chosen);
    const even = { ...given, mesh: { intervals: Math.round((nodes - vertices) / edges) + 1 } };
    const [ours, theirs] = await inTurn([chosen, even], (problem) => warmMs(async () => (await solve(problem)).state));
    return [name, whole(state.length), duration(ours), duration(theirs), times(ours / theirs)];
  });
  return table(["Problem", "Unknowns", "Without a mesh", "Given one of that size", "Ratio"], rows);
}
