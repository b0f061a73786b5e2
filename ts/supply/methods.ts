// Which method suits a supply problem, and running it.
import type { Wasm } from "../../pkg/core.js";
import { NetpdeError, invalid } from "../common/errors.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import type { SolveOptions } from "../problem/types.js";
import { core, mip } from "../runtime/modules.js";
import type { SupplyModel } from "./model.js";
import { type SupplyResult, readResult } from "./results.js";

const DEFAULTS = { adjoint: { maxIterations: 200_000 }, mip: { timeLimit: 300 } };

/** `auto` tries for a proof on problems up to this many arcs × steps, for this many seconds. */
const AUTO_PROOF = { size: 1000, seconds: 5 };

const size = (model: SupplyModel): number => model.arcs.ids.length * model.steps * model.cells;
const onlyMipDecides = (model: SupplyModel): boolean =>
  model.switched.length > 0 || model.sources.some(({ free }) => free);

export async function loadMipFor(model: SupplyModel): Promise<void> {
  if (!model.isLinear) {
    const advice = onlyMipDecides(model)
      ? "Switching and free inflows need that model, so use inventory or throughput."
      : 'Use the method "adjoint".';
    throw invalid(
      "objective",
      `the mixed-integer model is linear, but tracking and squaredInventory are not. ${advice}`,
    );
  }
  checkLimit(
    "steps",
    size(model),
    LIMITS.mipArcSteps,
    "arcs × steps × cells in the mixed-integer model",
    'Use fewer steps, or the method "adjoint".',
  );
  await mip.load();
}

async function solveMip(
  model: SupplyModel,
  timeLimit: number | undefined,
  options?: SolveOptions,
): Promise<SupplyResult> {
  await loadMipFor(model);
  const deadline = performance.now() + 1000 * (timeLimit ?? DEFAULTS.mip.timeLimit);
  const attempt = (backends: Wasm.Backends): SupplyResult => {
    const left = Math.max(0, (deadline - performance.now()) / 1000);
    // After a failure there is always a moment for the descent, so that a good plan comes back.
    const limits = { ...model.solver, timeLimit: backends === "both" ? left : Math.max(left, 0.5) };
    const solution = mip
      .instance()
      .call((wasm, caller) => wasm.solveSupply(model.input, { method: "mip", limits, backends }, caller), { options });
    return readResult(model, "mip", solution);
  };
  // A back end that panics or exhausts memory takes its instance with it. The next attempt does without that back end.
  for (const backends of ["both", "clarabel"] as const) {
    try {
      return attempt(backends);
    } catch (error) {
      if (!(error instanceof NetpdeError && (error.code === "internal" || error.code === "out-of-memory"))) throw error;
    }
  }
  return attempt("neither");
}

async function descend(
  model: SupplyModel,
  method: "adjoint" | "steepest",
  options?: SolveOptions,
): Promise<SupplyResult> {
  if (onlyMipDecides(model))
    throw invalid("solver.method", `"${method}" cannot decide switching or a free inflow. Use "mip" or "auto".`);
  if (method === "steepest" && (model.hasBuffers || model.maintained.length > 0)) {
    throw invalid("solver.method", '"steepest" cannot handle buffers or maintenance. Use "adjoint" or "mip".');
  }
  await core.load();
  return readResult(
    model,
    method,
    core
      .instance()
      .call((wasm, caller) => wasm.solveSupply(model.input, { method, limits: model.solver }, caller), { options }),
  );
}

async function solveAuto(model: SupplyModel, options?: SolveOptions): Promise<SupplyResult> {
  const { timeLimit, maxIterations = DEFAULTS.adjoint.maxIterations } = model.solver;
  if (onlyMipDecides(model)) return solveMip(model, timeLimit, options);
  const began = performance.now();
  let declined = false as boolean;
  const onProgress: SolveOptions["onProgress"] =
    options?.onProgress && ((progress) => !(declined ||= options.onProgress?.(progress) === false));
  const descent = await descend(model, "adjoint", { ...options, onProgress });
  const left = timeLimit === undefined ? undefined : timeLimit - (performance.now() - began) / 1000;
  const interrupted = declined || descent.iterations >= maxIterations || (left ?? 1) <= 0;
  const worthProving = descent.feasible ? size(model) <= AUTO_PROOF.size : size(model) <= LIMITS.mipArcSteps;
  if (
    descent.status === "optimal" ||
    descent.status === "infeasible" ||
    interrupted ||
    !model.isLinear ||
    !worthProving
  )
    return descent;
  const proof = await solveMip(model, left ?? (descent.feasible ? AUTO_PROOF.seconds : undefined), options);
  if (proof.status !== "stopped" || !descent.feasible) return proof;
  // The descent did converge, and the search only failed to prove more.
  const better = proof.feasible && proof.objective < descent.objective ? proof : descent;
  const bound = Math.max(proof.bound ?? -Infinity, descent.bound ?? -Infinity);
  return Object.assign(better, { status: descent.status }, Number.isFinite(bound) && { bound });
}

export function solveSupply(model: SupplyModel, options?: SolveOptions): Promise<SupplyResult> {
  const { method = "auto", timeLimit } = model.solver;
  if (method === "auto") return solveAuto(model, options);
  return method === "mip" ? solveMip(model, timeLimit, options) : descend(model, method, options);
}
