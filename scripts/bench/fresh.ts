// A solve as a user's program meets it: in a process that has done nothing else.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { median } from "../measure.js";

export interface FreshRun {
  status: string;
  objective: number;
  bound?: number;
  iterations: number;
  /** The entries of the state, or arcs × steps. */
  size: number;
  /** In ms. The first call also loads the WebAssembly, and `later` is the median of the next calls. */
  first: number;
  later: number;
  /** When the last plan with a lower cost was reported, in ms from the start of the first call. */
  improvedAt: number;
  wasmBytes: number;
  processBytes: number;
}

const PROGRAM = `import { readFileSync } from "node:fs";
import { solve, wasmMemory } from "netpde";
const [problem, calls, readsState] = JSON.parse(readFileSync(0, "utf8"));
const [ms, start] = [[], performance.now()];
let [told, least, improvedAt] = [{}, Infinity, 0];
const onProgress = ({ value }) => { if (value < least) [least, improvedAt] = [value, performance.now() - start]; };
while (ms.length < calls) {
  const began = performance.now();
  const result = await solve(problem, "crews" in problem ? { onProgress } : {});
  const [{ status, objective, bound, iterations, arcs, steps }, state] = [result, readsState ? result.state : []];
  ms.push(performance.now() - began);
  told = { status, objective, bound, iterations, size: state?.length ?? arcs.length * steps };
}
console.log(JSON.stringify({ ...told, ms, improvedAt, wasmBytes: wasmMemory(), processBytes: 1000 * process.resourceUsage().maxRSS }));`;

/** The first call and `later` more. Each is timed from the parsed problem to the result, and by default to its whole state. */
export function inFreshProcess(problem: object, later = 5, readsState = true): FreshRun {
  const options = { input: JSON.stringify([problem, 1 + later, readsState]), encoding: "utf8" } as const;
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", PROGRAM], options);
  const { ms, ...told } = JSON.parse(printed) as Omit<FreshRun, "first" | "later"> & { ms: number[] };
  return { ...told, first: ms[0], later: median(later > 0 ? ms.slice(1) : ms) };
}

/** What a script of `reference/` prints for a problem, or `undefined` if it cannot read or solve it. */
export function askPeer(
  script: string,
  problem: object,
  ...args: string[]
): { objective: number; seconds: number } | undefined {
  const folder = mkdtempSync(join(tmpdir(), "netpde-"));
  const file = join(folder, "problem.json");
  writeFileSync(file, JSON.stringify(problem));
  const options = { encoding: "utf8", maxBuffer: 2 ** 30 } as const;
  const { status, stdout } = spawnSync("python3", [`reference/${script}`, file, ...args], options);
  rmSync(folder, { recursive: true });
  // HiGHS may print remarks first.
  return status === 0
    ? (JSON.parse(stdout.trim().split("\n").at(-1) ?? "") as { objective: number; seconds: number })
    : undefined;
}
