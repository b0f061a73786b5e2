// How time and memory grow with the size of the input.
import { execFileSync } from "node:child_process";
import { type DiffusionProblem, type EllipticProblem, type Problem, gradient, lShapeGraph, solve } from "netpde";
import { parseGraph } from "netpde/formats";
import { overTime, roads, stages, steadyOn, varying } from "../experiments/problems.js";
import { duration, fillMs, inTurn, rounded, table, times, warmMs, whole } from "../measure.js";

function edgeTable(edges: number): Uint8Array {
  const rows = Array.from({ length: edges }, (_, e) => [
    `n${String(e >> 1)}`,
    `n${String((e >> 1) + 1 + 300 * (e % 2))}`,
    1.25 + (e % 97),
  ]);
  return new TextEncoder().encode(`from,to,length\n${rows.join("\n")}\n`);
}

export async function tenfold(): Promise<string> {
  const steady = steadyOn(roads(52), 100, 256);
  const finer = (problem: EllipticProblem, intervals: number) => (scale: number) => ({
    ...problem,
    mesh: { intervals: intervals * scale },
  });
  const growths: [string, (scale: number) => DiffusionProblem][] = [
    ["A finer mesh", finer(steady, 26)],
    ["A finer mesh", finer(steady, 256)],
    ["A finer mesh", finer(steady, 2560)],
    ["A finer mesh, varying along every edge", finer(varying(steady), 256)],
    ["More edges", (scale) => steadyOn(roads(Math.round(52 * Math.sqrt(scale))), 100 * scale, 64)],
    ["More steps", (scale) => overTime({ ...steady, mesh: { intervals: 4 } }, 20 * scale)],
  ];
  const cells = ([small, large]: number[]): string[] => [duration(small), duration(large), times(large / small)];
  const rows = await inTurn(growths, async ([name, make]) => {
    const problems = [make(1), make(10)];
    const sizes = await inTurn(problems, async (problem) => (await solve(problem)).state.length);
    const [small, large] = await inTurn(sizes, fillMs);
    const ms = await inTurn(problems, (problem) => warmMs(async () => (await solve(problem)).state));
    return [name, sizes.map((size) => rounded(size / 1e6, 2)).join(" to "), ...cells(ms), times(large / small)];
  });
  const reading = await inTurn([1e5, 1e6], (edges) => {
    const bytes = edgeTable(edges);
    return warmMs(() => parseGraph(bytes), 5);
  });
  rows.push(["Reading CSV", "0.1 to 1 (edges)", ...cells(reading), ""]);
  return table(["Growth", "Million unknowns", "Before", "After", "Ratio", "Ratio of a fill"], rows);
}

/** Each runs in a process of its own, since WebAssembly memory never shrinks. */
export function largest(): string {
  const source = `import { readFileSync } from "node:fs";
    import { solve, wasmMemory } from "netpde";
    const [problem, began] = [JSON.parse(readFileSync(0, "utf8")), performance.now()];
    const { status, state } = await solve(problem);
    console.log(JSON.stringify([status, state.length, performance.now() - began, wasmMemory(), process.resourceUsage().maxRSS]));`;
  const [steady, heat] = [steadyOn(roads(52), 100, 9700), overTime(steadyOn(roads(52), 100, 236), 40)];
  const problems: [string, Problem][] = [
    ["Steady", steady],
    ["Steady, varying along every edge", varying(steady)],
    ["Steady, on 148 edges", steadyOn(lShapeGraph(), 12, 220_000)],
    ["Over time", heat],
    ["Over time, varying along every edge", varying(heat)],
  ];
  const rows = problems.map(([name, problem]) => {
    const output = execFileSync(process.execPath, ["--input-type=module", "-e", source], {
      input: JSON.stringify(problem),
    });
    const [status, unknowns, ms, wasm, resident] = JSON.parse(String(output)) as [
      string,
      number,
      number,
      number,
      number,
    ];
    return [name, whole(unknowns), status, duration(ms), `${rounded(wasm / 1e6)} MB`, `${rounded(resident / 1e3)} MB`];
  });
  return table(["Problem", "Unknowns", "Status", "First solve", "WebAssembly memory", "Whole process"], rows);
}

/** An iteration of descent is a forward sweep, a backward sweep and a projection. Two lengths of run isolate it. */
export async function sweeps(): Promise<string> {
  const sizes = [12, 100, 100, 1000, 1000].map((arcs, i) => [arcs, [400, 1000, 10_000, 1000, 10_000][i]]);
  const rows = await inTurn(sizes, async ([arcs, steps]) => {
    const problem = stages(arcs, steps);
    const [few, more] = await inTurn([2, 10], async (maxIterations) => {
      const limited = { ...problem, solver: { method: "adjoint", maxIterations } } as const;
      if ((await solve(limited)).iterations < maxIterations) throw new Error("The descent ended too soon to be timed.");
      return warmMs(() => solve(limited), 0.5);
    });
    const each = (ms: number): string => `${rounded((1e6 * ms) / (arcs * steps))} ns`;
    return [whole(arcs), whole(steps), each((more - few) / 8), each(await warmMs(() => gradient(problem), 0.5))];
  });
  return table(["Arcs", "Steps", "An iteration of `adjoint`", "A whole `gradient` call"], rows);
}
