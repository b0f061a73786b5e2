// Runs problems through the host binary, with the same flat inputs that WebAssembly gets.
import { execFileSync } from "node:child_process";
import { buildModel, solveInput } from "../dist/diffusion/model.js";
import type { Problem } from "../dist/index.js";
import type { Input } from "../dist/runtime/caller.js";
import { methodInput } from "../dist/supply/methods.js";
import { buildSupplyModel } from "../dist/supply/model.js";

export interface NativeOutput {
  status: string;
  seconds: number[];
  history: number[];
  u: number[];
  field: number[];
  tracking: number;
  controlCost: number;
  objective: number;
  shares: number[];
  eigenvalues: number[];
}

export interface NativeOptions {
  /** In place of the entry point that solves the problem. */
  entry?: string;
  repeats?: number;
  /** Leaves long arrays out of the output. */
  brief?: boolean;
}

async function request(problem: Problem): Promise<{ entry: string; input: Input }> {
  if (problem.kind !== "supply") {
    const model = await buildModel(problem);
    return { entry: "solveDiffusion", input: { ...model.input, ...solveInput(model) } };
  }
  const { method = "auto" } = problem.solver ?? {};
  return {
    entry: method === "mip" ? "solveMip" : "descend",
    input: methodInput(buildSupplyModel(problem), method === "auto" ? "adjoint" : method),
  };
}

export function buildNative(): void {
  execFileSync("cargo", ["build", "--quiet", "--locked", "--release", "-p", "netpde-native"], { stdio: "inherit" });
}

export async function runNative(problem: Problem, options: NativeOptions = {}): Promise<NativeOutput> {
  const input = JSON.stringify({ ...(await request(problem)), ...options }, (_, value: unknown) => {
    if (value instanceof Float64Array || value instanceof Uint32Array) return Array.from(value);
    return typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
  });
  const text = execFileSync("target/release/netpde-native", { input, encoding: "utf8", maxBuffer: 2 ** 30 });
  const output = JSON.parse(text) as NativeOutput & { message?: string };
  if (output.message !== undefined) throw new Error(output.message);
  return output;
}
