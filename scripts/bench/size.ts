// Control at real size, beside what a user would otherwise write: a sparse program, a script, or a loop.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Graph, type Id, type ParabolicProblem, type TransportProblem, prepare, simulate, solve } from "netpde";
import { readGraph } from "netpde/node";
import { duration, inTurn, rounded, table, timed, times, whole } from "../measure.js";
import { waterModel } from "./dosing.js";
import { inFreshProcess } from "./fresh.js";
import { type Sized, sizedProblems, tenfoldBoosters, tenfoldWells } from "./size-problems.js";

/** The true source among the junctions of ky4. */
const PLACE = 310;

interface Peer {
  objective: number;
  ms: number;
}

function python(args: string[], input?: string): Peer {
  const printed = execFileSync("python3", args, { cwd: "reference", input, encoding: "utf8", maxBuffer: 2 ** 30 });
  const { objective, seconds } = JSON.parse(printed) as { objective: number; seconds: number };
  return { objective, ms: 1000 * seconds };
}

/** The sparse program in all states, or for a large network the dense responses. */
function byOperating(problem: ParabolicProblem): Peer {
  const method = problem.graph.edges.length > 1000 ? "by_responses" : "solve";
  const source = `import json, operating, sys; print(json.dumps(operating.${method}(json.load(sys.stdin))))`;
  return python(["-c", source], JSON.stringify(problem));
}

/** One `simulate` for each unknown, and then HiGHS with row generation. */
async function byScript(problem: TransportProblem): Promise<Peer> {
  const { horizon, steps, hold = 1, controls = [], stateBounds: [{ vertices, lower, upper, from = 0 }] = [] } = problem;
  const [began, prepared, triples] = [performance.now(), await prepare(problem), new Array<number>()];
  const [first, blocks] = [Math.ceil((from / horizon) * steps) - 1, steps / hold];
  const idle = prepared.simulate(controls.map(() => 0));
  const ids = (idle.graph.vertices ?? []).map(({ id }) => String(id));
  const taps = (vertices as Id[]).map((id) => ids.indexOf(String(id)));
  const read = ({ state, nodes }: typeof idle): Float64Array =>
    new Float64Array((steps - first) * taps.length).map(
      (_, i) => state[(first + Math.floor(i / taps.length)) * nodes + taps[i % taps.length]],
    );
  const free = read(idle);
  for (let unknown = 0; unknown < controls.length * blocks; unknown++) {
    const pulse = new Float64Array(steps).fill(1, (unknown % blocks) * hold, ((unknown % blocks) + 1) * hold);
    read(prepared.simulate(controls.map((_, c) => (c === Math.floor(unknown / blocks) ? pulse : 0)))).forEach(
      (y, i) => {
        if (y - free[i] > 1e-12) triples.push(i, unknown, y - free[i]);
      },
    );
  }
  prepared.dispose();
  const [columns, folder] = [performance.now() - began, mkdtempSync(join(tmpdir(), "netpde-"))];
  const [file, costs] = [
    join(folder, "table.json"),
    new Array<number>(controls.length * blocks).fill(horizon / blocks),
  ];
  writeFileSync(file, JSON.stringify({ costs, taps: taps.length, lower, upper, free: [...free] }));
  writeFileSync(`${file}.bin`, Float64Array.from(triples));
  const { objective, ms } = python(["row_generation.py", file]);
  rmSync(folder, { recursive: true });
  return { objective, ms: ms + columns };
}

async function programs(problems: Sized[]): Promise<string> {
  const rows = await inTurn(problems, async ([name, problem]) => {
    const { status, objective, first, later } = inFreshProcess(problem, 1);
    const peer = problem.kind === "transport" ? await byScript(problem) : byOperating(problem);
    const differ = Math.abs(objective / peer.objective - 1).toExponential(0);
    return [
      name,
      status,
      ...[first, later, peer.ms].map(duration),
      times(peer.ms / first),
      times(peer.ms / later),
      differ,
    ];
  });
  const titles = [
    "Problem",
    "Status",
    "First call",
    "Later",
    "Peer",
    "First is faster by",
    "Later by",
    "Objectives differ",
  ];
  return table(titles, rows);
}

type Suspects = (ParabolicProblem | TransportProblem) & { controls: { vertex: Id; kind: "flux" }[] };

/** The problem with sensors that read what its control at `place` does with this dose. A quarter are where it shows. */
async function withReadings(problem: Suspects, place: number, dose: number[], count: number): Promise<Suspects> {
  const truth = await simulate({ ...problem, controls: [problem.controls[place]] }, [dose]);
  const listed: { vertex: Id }[] = problem.controls;
  const all = listed.map(({ vertex }) => vertex);
  const read = (vertex: Id): number[] => dose.map((_, k) => truth.stateAt(vertex, k));
  const reached = all.filter((vertex, c) => c !== place && read(vertex).some((y, _, series) => y !== series[0]));
  const near = spread(reached, Math.ceil(count / 4));
  const at = new Set([...near, ...spread(all, count - near.length)]);
  return { ...problem, sensors: [...at].map((vertex) => ({ vertex, target: read(vertex) })) };
}

const spread = <Item>(items: readonly Item[], count: number): Item[] =>
  Array.from(
    { length: Math.min(count, items.length) },
    (_, i) => items[Math.floor((i * items.length) / Math.min(count, items.length))],
  );
const fluxes = (ids: Id[]): Suspects["controls"] => ids.map((vertex) => ({ vertex, kind: "flux" }));

async function suspects(cell: string): Promise<[string, Suspects][]> {
  const inp = readFileSync(waterModel("ky4"), "utf8");
  const junctions = [...(/\[JUNCTIONS\]([^[]*)/.exec(inp)?.[1].match(/(?<=^ *)[^\s;]+/gm) ?? [])];
  const water = {
    kind: "transport",
    graph: { inp },
    horizon: 86_400,
    steps: 288,
    hold: 12,
    initial: 0,
    reaction: 0,
  } as const;
  const spill = Array.from({ length: 288 }, (_, k) => Number(k >= 24 && k < 48));
  const { graph } = await readGraph(cell, { cable: { Ra: 100, Rm: 20_000, Cm: 1 } });
  const sites = (graph.vertices ?? []).map(({ id }) => id);
  const membrane = {
    kind: "parabolic",
    graph,
    horizon: 25,
    steps: 500,
    hold: 10,
    weight: 0,
    mesh: { intervals: 1 },
  } as const;
  const synapse = Array.from({ length: 500 }, (_, k) => 0.1 * Number(k >= 50) * Math.exp(-Math.floor(k / 10 - 5) / 6));
  const [inWater, inCell] = [fluxes(spread(junctions, 900)), fluxes(spread(sites, 100))];
  const costs = { lower: 0, beta: 1e-6 };
  return [
    ["One source in ky4", await withReadings({ ...water, ...costs, controls: inWater }, PLACE, spill, 20)],
    [
      "One synapse of a cell",
      await withReadings({ ...membrane, ...costs, controls: inCell }, inCell.length >> 1, synapse, 4),
    ],
  ];
}

async function tracing(cell: string): Promise<string> {
  const rows = await inTurn(await suspects(cell), async ([name, problem]) => {
    const ours = await timed(() => solve({ ...problem, choose: 1 }));
    const loop = await timed(async () => {
      const prepared = await prepare({ ...problem, controls: problem.controls.slice(0, 1) });
      const costs = await inTurn(
        problem.controls,
        async (one) => (await prepared.solve({ controls: [one] })).objective,
      );
      prepared.dispose();
      return Math.min(...costs);
    });
    const differ = Math.abs(ours.value.objective / loop.value - 1).toExponential(0);
    return [
      name,
      whole(problem.controls.length),
      ours.value.status,
      duration(ours.ms),
      duration(loop.ms),
      times(loop.ms / ours.ms),
      differ,
    ];
  });
  return table(["Problem", "Candidates", "Status", "choose", "A loop", "Faster by", "Objectives differ"], rows);
}

/** Without `given` problems, it generates some. */
export async function size(given: Sized[], cell = "examples/dendrite.swc", network?: Graph): Promise<string> {
  return [await programs(given.length > 0 ? given : await sizedProblems(network)), await tracing(cell)].join("\n\n");
}

export async function sizeTenfold(): Promise<string> {
  const rows = [...(await tenfoldWells()), ...(await tenfoldBoosters())].map(([name, problem]) => {
    const { status, first, wasmBytes } = inFreshProcess({ ...problem, solver: { timeLimit: 300 } }, 0);
    const count = (problem.controls?.length ?? 0) * Math.ceil(problem.steps / (problem.hold ?? 1));
    return [name, whole(count), status, duration(first), `${rounded(wasmBytes / 1e6)} MB`];
  });
  return table(["Problem", "Control values", "Status", "First call", "WebAssembly memory"], rows);
}
