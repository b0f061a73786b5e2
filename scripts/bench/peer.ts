// A warm solve, from the parsed problem to the full result, beside SciPy and the native build.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Problem, randomGraph, solve } from "netpde";
import { loadCase, overTime, roads, steadyOn, uneven, varying } from "../experiments/problems.js";
import { duration, fillMs, inTurn, mean, table, times, warmMs, whole } from "../measure.js";
import { runNative } from "../native.js";

export type Named = [name: string, problem: Problem];

/** The peer's MINRES takes minutes beyond this many unknowns. */
const MINRES_UNKNOWNS = 1_000_000;

export function generated(): Named[] {
  const [steady, congested] = [steadyOn(roads(52), 100, 256), loadCase("twelve-arcs-congested", "supply")];
  return [
    ["roads", steady],
    ["roads, varying along every edge", varying(steady)],
    ["random graph", steadyOn(randomGraph(600, 0.1), 100, 60)],
    ["roads over time", overTime(steadyOn(roads(52), 100, 32), 40)],
    ["twelve-arcs-congested", congested],
    ["the same with uneven lengths", uneven(congested)],
    ["factory", loadCase("factory", "supply")],
  ];
}

/** `undefined` for a problem that the peer cannot read or solve. */
function askPeer(problem: Problem, method: string): { objective: number; seconds: number } | undefined {
  const folder = mkdtempSync(join(tmpdir(), "netpde-"));
  writeFileSync(join(folder, "problem.json"), JSON.stringify(problem));
  const args = ["reference/solve.py", join(folder, "problem.json"), method];
  const { status, stdout } = spawnSync("python3", args, { encoding: "utf8", maxBuffer: 2 ** 30 });
  rmSync(folder, { recursive: true });
  return status === 0 ? (JSON.parse(stdout) as { objective: number; seconds: number }) : undefined;
}

/** The peer's methods, each with the methods of ours that it is compared with. */
function pairings(problem: Problem, unknowns: number): [string, string[]][] {
  if (problem.kind === "supply") {
    const relaxable =
      problem.objective.kind === "throughput" && !/"(buffer|maintenance)"/.test(JSON.stringify(problem));
    return [[relaxable ? "lp" : "mip", ["adjoint", "mip"]]];
  }
  if (/"(lower|upper)"/.test(JSON.stringify(problem))) return [["dense", ["auto"]]];
  const saddle = problem.kind === "elliptic" && problem.mesh !== "exact" && unknowns <= MINRES_UNKNOWNS;
  return [["cg", ["auto"]], ...(saddle && !problem.fixed ? [["minres", ["minres"]] as [string, string[]]] : [])];
}

async function rowsOf([name, given]: Named): Promise<string[][]> {
  const first = await solve({ ...given, solver: { maxIterations: 0 } });
  const unknowns = first.kind === "supply" ? first.arcs.length * first.steps : first.state.length;
  const fill = first.kind === "supply" ? undefined : await fillMs(unknowns);
  const groups = await inTurn(pairings(given, unknowns), ([theirs, ours]) => {
    const peer = askPeer(given, theirs);
    return inTurn(ours, async (method) => {
      const problem = { ...given, solver: { method } } as Problem;
      const [{ status, objective, iterations }, ms] = [await solve(problem), await warmMs(() => solve(problem))];
      const native = await runNative(problem, { repeats: ms < 500 ? 15 : 3, brief: true });
      return [
        ...[name, whole(unknowns), method, `${status}, ${String(iterations)}`],
        ...[duration(ms), duration(1000 * mean(native.seconds.slice(1))), fill === undefined ? "" : times(ms / fill)],
        peer ? `${duration(1000 * peer.seconds)} (${theirs})` : "failed",
        peer ? `**${times((1000 * peer.seconds) / ms)}**` : "",
        peer ? Math.abs(objective / peer.objective - 1).toExponential(0) : "",
      ];
    });
  });
  return groups.flat();
}

export async function againstPeer(problems: Named[]): Promise<string> {
  const header =
    "Problem|Size|Method|Status, iterations|WebAssembly|Native|Over a fill|Peer|Faster by|Objectives differ";
  return table(header.split("|"), (await inTurn(problems, rowsOf)).flat());
}
