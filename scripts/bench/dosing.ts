// Dosing in the water models that come with WNTR: against one EPANET run for each dose, and on a large network.
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type TransportProblem, prepare } from "netpde";
import { readProblem } from "netpde/node";
import { duration, inTurn, rounded, table, times, whole } from "../measure.js";

interface Run {
  status: string;
  objective: number;
  /** In ms: the first call, the median of the later ones, and a prepared solve with its own preparation. */
  first: number;
  later: number;
  preparing: number;
  solving: number;
  kilobytes: number;
}

const FIND = "import importlib.util as u; print(u.find_spec('wntr').submodule_search_locations[0])";

/** The path of a model that comes with WNTR. */
export function waterModel(name: string): string {
  return join(execFileSync("python3", ["-c", FIND], { encoding: "utf8" }).trim(), "library/networks", `${name}.inp`);
}

/** In a process of its own, so that the first call loads EPANET and the memory is its own. */
function run(problem: TransportProblem, repeats: number): Run {
  const source = `import { readFileSync } from "node:fs";
    import { prepare, solve } from "netpde";
    const problem = JSON.parse(readFileSync(0, "utf8"));
    const timed = async (action) => { const began = performance.now(); return [await action(), performance.now() - began]; };
    const [prepared, preparing] = await timed(() => prepare(problem));
    const [{ status, objective }, solving] = await timed(() => prepared.solve());
    const [kilobytes, ms] = [process.resourceUsage().maxRSS, []];
    prepared.dispose();
    while (ms.length < ${String(repeats)}) ms.push((await timed(() => solve(problem)))[1]);
    const later = ms.sort((a, b) => a - b)[ms.length >> 1];
    console.log(JSON.stringify({ status, objective, first: preparing + solving, later, preparing, solving, kilobytes }));`;
  const options = { input: JSON.stringify(problem), encoding: "utf8" } as const;
  return JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", source], options)) as Run;
}

async function againstEpanet(): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), "netpde-"));
  const rows = await inTurn(["Net1", "Net3"], async (model) => {
    const [name, file] = [`boosters-${model.toLowerCase()}`, join(folder, "problem.json")];
    cpSync(`test/jobs/transport/${name}.json`, file);
    cpSync(waterModel(model), join(folder, `${model}.inp`));
    const { status, objective, first, later } = run(await readProblem<"transport">(file), 5);
    const printed = execFileSync("python3", ["reference/epanet_peer.py", file], { encoding: "utf8" });
    const peer = JSON.parse(printed) as { objective: number; runs: number; seconds: number };
    return [
      ...[
        name,
        status,
        duration(first),
        duration(later),
        `${duration(1000 * peer.seconds)} (${whole(peer.runs)} runs)`,
      ],
      ...[first, later].map((ms) => times((1000 * peer.seconds) / ms)),
      `${rounded(100 * (objective / peer.objective - 1), 2)}%`,
    ];
  });
  rmSync(folder, { recursive: true });
  return table(["Problem", "Status", "First call", "Later", "Peer", "First is faster by", "Later by", "Dose"], rows);
}

/** Ten boosters behind pumps. The taps are the vertices that a steady dose there can keep within the limits. */
async function largeProblem(inp: string, steps: number): Promise<TransportProblem> {
  const outlets = [...new Set(/\[PUMPS\]([^[]*)/.exec(inp)?.[1].match(/(?<=^ *[^\s;]+\s+\S+\s+)\S+/gm))];
  // The second is behind the treatment works.
  const controls = Array.from({ length: 10 }, (_, c) => outlets[1 + Math.floor((c * (outlets.length - 1)) / 10)]);
  const costs = { controls, hold: steps / 48, lower: 0, price: 1, beta: 0 };
  const base = {
    kind: "transport",
    graph: { inp },
    horizon: 172_800,
    steps,
    reaction: 6e-6,
    initial: 0.5,
    ...costs,
  } as const;
  const model = await prepare(base);
  // Each steady dose raises the concentration at its own vertex by at most 1 mg/L in the last 12 hours.
  const idle = model.simulate(controls.map(() => 0));
  const doses = controls.map((id, c) => {
    const alone = model.simulate(controls.map((_, other) => Number(other === c)));
    const rises = Array.from({ length: steps / 4 }, (_, k) => steps - 1 - k).map(
      (k) => alone.stateAt(id, k) - idle.stateAt(id, k),
    );
    return 1 / Math.max(0.1, ...rises);
  });
  const steady = model.simulate(doses);
  model.dispose();
  const secondDay = Array.from({ length: steps / 2 + 1 }, (_, k) => steps - 1 - k);
  const isKept = (id: string | number): boolean =>
    secondDay.every((k) => steady.stateAt(id, k) > 0.2 && steady.stateAt(id, k) < 4);
  const vertices = (steady.graph.vertices ?? []).map(({ id }) => id).filter(isKept);
  return { ...base, stateBounds: [{ vertices, lower: 0.2, upper: 4, from: 86_400 }] };
}

async function onNet6(): Promise<string> {
  const inp = readFileSync(waterModel("Net6"), "utf8");
  const rows = await inTurn([288, 576, 1152], async (steps) => {
    const problem = await largeProblem(inp, steps);
    const { status, preparing, solving, kilobytes } = run(problem, 0);
    const taps = problem.stateBounds?.[0].vertices.length ?? 0;
    return [
      whole(steps),
      whole(taps),
      status,
      duration(preparing),
      duration(solving),
      `${rounded(kilobytes / 1000)} MB`,
    ];
  });
  return table(["Steps", "Taps", "Status", "Hydraulics and recording", "Solve", "Whole process"], rows);
}

export async function dosing(): Promise<string> {
  return [await againstEpanet(), await onNet6()].join("\n\n");
}
