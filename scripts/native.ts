// Runs problems through the host binary, with the same flat inputs that WebAssembly gets.
import { execFileSync } from "node:child_process";
import { solveRequest } from "../ts/kinds/control/model.js";
import { buildModel } from "../ts/kinds/diffusion/model.js";
import type { Problem } from "netpde";
import { planRequest } from "../ts/kinds/supply/methods.js";
import { buildSupplyModel } from "../ts/kinds/supply/model.js";

export interface NativeOutput {
  /** What the entry point replied, with lists in place of typed arrays. */
  reply: unknown;
  state: number[];
  seconds: number[];
}

export interface NativeOptions {
  /** Asks for the eigenvalues of a diffusion problem's optimality system, and not for its solution. */
  spectrum?: boolean;
  repeats?: number;
  /** Leaves all but the seconds out of the output. */
  brief?: boolean;
  /** Tests take the binary that was built with the Rust tests. */
  profile?: "release" | "debug";
}

async function call(problem: Problem, spectrum: boolean): Promise<object> {
  if (problem.kind !== "supply") {
    const model = await buildModel(problem);
    return { [spectrum ? "spectrum" : "diffusion"]: [model.operator, model.data, solveRequest(model)] };
  }
  const { method = "auto", ...limits } = problem.solver ?? {};
  return { supply: [(await buildSupplyModel(problem)).input, planRequest(method, limits)] };
}

export function buildNative(): void {
  execFileSync("cargo", ["build", "--quiet", "--locked", "--release", "-p", "netpde-native"], { stdio: "inherit" });
}

export async function runNative(problem: Problem, options: NativeOptions = {}): Promise<NativeOutput> {
  const { spectrum = false, repeats = 1, brief = false, profile = "release" } = options;
  const input = JSON.stringify({ call: await call(problem, spectrum), repeats, brief }, (_, value: unknown) => {
    if (value instanceof Float64Array || value instanceof Uint32Array) return Array.from(value);
    return typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
  });
  const text = execFileSync(`target/${profile}/netpde-native`, { input, encoding: "utf8", maxBuffer: 2 ** 30 });
  return JSON.parse(text) as NativeOutput;
}
