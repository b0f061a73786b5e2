// Users' jobs with the general model: a current for a neuron, bounds and placement on a road network, and modes.
import { spawnSync } from "node:child_process";
import { type EllipticProblem, type Graph, type ParabolicProblem, modes, solve } from "netpde";
import { readGraph } from "netpde/node";
import { roads, steadyOn } from "../experiments/problems.js";
import { duration, inTurn, table, timed, times, warmMs, whole } from "../measure.js";

/** The peer is given up after this long. */
const PATIENCE_MS = 60_000;

/** The value of a Python expression in the problem `p`, with the seconds that it took. */
function askGeneral<Value>(expression: string, problem: object): [Value, number] | undefined {
  const source = `import general, json, sys, time\np = json.load(sys.stdin)\nt = time.perf_counter()\nprint(json.dumps([${expression}, time.perf_counter() - t]))`;
  const options = { cwd: "reference", input: JSON.stringify(problem), encoding: "utf8", timeout: PATIENCE_MS } as const;
  const { status, stdout } = spawnSync("python3", ["-c", source], options);
  return status === 0 ? (JSON.parse(stdout) as [Value, number]) : undefined;
}

async function neuron(file: string): Promise<string> {
  const { graph } = await readGraph(file, { cable: { Ra: 100, Rm: 20_000, Cm: 1 } });
  const vertex = graph.vertices?.[0].id ?? 1;
  const target = Array.from({ length: 4000 }, (_, k) => -70 + (k > 400 && k < 2000 ? 15 : 0) + 5 * Math.sin(k / 150));
  const problem: ParabolicProblem = {
    ...{ kind: "parabolic", graph, horizon: 100, steps: 4000, weight: 0, beta: 1e-3 },
    ...{ controls: [{ vertex, kind: "flux", lower: -0.1, upper: 0.3 }], sensors: [{ vertex, target }] },
  };
  const first = await timed(() => solve(problem));
  const rows: [string, number][] = [
    ["The first solve", first.ms],
    ["A warm solve", await warmMs(() => solve(problem))],
    ["A warm solve, and then the whole state", await warmMs(async () => (await solve(problem)).state)],
    ["A warm solve from 5 mV above rest", await warmMs(() => solve({ ...problem, initial: -65 }))],
  ];
  const { status, stdout } = spawnSync("python3", ["reference/neuron_peer.py", file], { encoding: "utf8" });
  const peer =
    status === 0
      ? 1000 * (JSON.parse(stdout.trim().split("\n").at(-1) ?? "") as { seconds: number }).seconds
      : undefined;
  const about = `${whole(graph.edges.length)} edges, ${whole(first.value.nodes)} nodes, ${first.value.status}. NEURON: ${peer === undefined ? "not installed" : duration(peer)}.`;
  const cells = rows.map(([name, ms]) => [name, duration(ms), peer === undefined ? "" : times(ms / peer)]);
  return `${about}\n\n${table(["Work", "Time", "Over one simulation by NEURON"], cells)}`;
}

async function wells(graph: Graph): Promise<string> {
  const held = steadyOn(graph, 100, 1);
  const controls = held.controls.map((vertex) => ({ vertex: vertex as string, kind: "flux" as const }));
  const free: EllipticProblem = { ...held, controls, mesh: "exact" };
  const highest = Math.max(...(await solve(free)).state);
  const problems: [string, EllipticProblem][] = [
    ["No bounds", free],
    ["All vertices below 90% of that peak", { ...free, stateBounds: [{ vertices: "all", upper: 0.9 * highest }] }],
    ["All vertices below 50% of it", { ...free, stateBounds: [{ vertices: "all", upper: 0.5 * highest }] }],
    ["The best 5 of the 100", { ...free, choose: 5 }],
    ["The same with fluxes of at most 0.5", { ...free, choose: 5, upper: 0.5 }],
  ];
  const unbounded = await warmMs(() => solve(free));
  const rows = await inTurn(problems, async ([name, problem]) => {
    const [{ status, objective, binding = [] }, ms] = [await solve(problem), await warmMs(() => solve(problem))];
    const peer = askGeneral<{ status: string; objective: number }>("general.solve(p)", problem);
    return [
      ...[name, status, String(binding.length), duration(ms), times(ms / unbounded)],
      ...(peer
        ? [
            duration(1000 * peer[1]),
            peer[0].status === "unsolved"
              ? "The peer fails"
              : Math.abs(objective / peer[0].objective - 1).toExponential(0),
          ]
        : [`over ${duration(PATIENCE_MS)}`, ""]),
    ];
  });
  return table(["Problem", "Status", "Binding", "Time", "Over no bounds", "Peer", "Objectives differ"], rows);
}

async function slowestModes(graph: Graph): Promise<string> {
  const rows = await inTurn([undefined, 4, 32], async (intervals) => {
    const problem = {
      kind: "elliptic",
      graph,
      reaction: 1e-3,
      mesh: intervals && { intervals },
    } as const as EllipticProblem;
    const [{ eigenvalues, nodes }, ms] = [await modes(problem, 20), await warmMs(() => modes(problem, 20))];
    const peer = askGeneral<[number[], number]>("general.shift_invert(p, 20)", {
      ...problem,
      mesh: { intervals: intervals ?? 32 },
    })?.[0];
    const gap = Math.max(...eigenvalues.map((value, k) => Math.abs(value / (peer?.[0][k] ?? NaN) - 1)));
    return [
      intervals ? `${String(intervals)} intervals` : "None",
      whole(nodes),
      duration(ms),
      duration(1000 * (peer?.[1] ?? NaN)),
      gap.toExponential(0),
    ];
  });
  return table(["Mesh", "Nodes", "Time", "SciPy", "Eigenvalues differ"], rows);
}

/** Without files, it takes the example cell and a generated road network. */
export async function jobs(cell = "examples/dendrite.swc", network?: string): Promise<string> {
  const designed = await neuron(cell);
  const graph = network === undefined ? roads(52) : (await readGraph(network)).graph;
  return [designed, await wells(graph), await slowestModes(graph)].join("\n\n");
}
