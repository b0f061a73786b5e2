// Brings a supply problem to the module that has its method, and on to the other where Rust asks for that.
import type { Wasm } from "../../../pkg/core.js";
import { NetpdeError, invalid } from "../../common/errors.js";
import { LIMITS, checkLimit } from "../../common/limits.js";
import type { SolveOptions } from "../../problem/types.js";
import { core, mip, withModules } from "../../runtime/modules.js";
import { explainer } from "./messages.js";
import type { SupplyModel } from "./model.js";
import { type SupplyResult, readResult } from "./results.js";

export function requireLinear(model: SupplyModel): void {
  if (model.isLinear) return;
  const advice = model.sources.some(({ free }) => free)
    ? "A free inflow needs that model, so use inventory or throughput."
    : 'Use the method "auto".';
  throw invalid("objective", `the mixed-integer model is linear, but tracking and squaredInventory are not. ${advice}`);
}

export async function loadMipFor({ arcs, steps, input }: SupplyModel): Promise<void> {
  const what = "arcs × steps × cells in the mixed-integer model";
  checkLimit(
    "steps",
    arcs.ids.length * steps * input.cells,
    LIMITS.mipArcSteps,
    what,
    'Use fewer steps, or the method "adjoint".',
  );
  await mip.load();
}

export function planRequest(method: Wasm.SupplyMethod, limits: Wasm.Limits): Wasm.PlanRequest {
  return { method, limits, mostForMip: LIMITS.mipArcSteps };
}

async function solveMip(
  model: SupplyModel,
  options?: SolveOptions,
  descent?: Wasm.SupplySolution,
): Promise<SupplyResult> {
  const [began, seconds] = [performance.now(), descent?.secondsForMip ?? model.solver.timeLimit];
  await loadMipFor(model);
  const start = descent && { plan: descent.plan, bound: descent.bound, converged: descent.status === "local" };
  const attempt = (backends: Wasm.Backends): SupplyResult => {
    // After a failure there is always a moment for the descent, so that a good plan comes back.
    const timeLimit = seconds && Math.max(seconds - (performance.now() - began) / 1000, backends === "both" ? 0 : 0.5);
    const request = { ...planRequest("mip", { ...model.solver, timeLimit }), backends, start };
    const context = { options, explain: explainer(model) };
    return readResult(
      model,
      "mip",
      mip.instance().call((wasm, caller) => wasm.solveSupply(model.input, request, caller), context),
    );
  };
  // A back end that panics or exhausts memory takes its instance with it. The next attempt does without that back end.
  for (const backends of ["both", "clarabel"] as const) {
    try {
      return await withModules(() => attempt(backends));
    } catch (error) {
      if (!(error instanceof NetpdeError && (error.code === "internal" || error.code === "out-of-memory"))) throw error;
    }
  }
  const result = attempt("neither");
  result.warnings.push("The mixed-integer solvers failed or ran out of memory, so this plan comes from descent alone.");
  return result;
}

export async function solveSupply(model: SupplyModel, options?: SolveOptions): Promise<SupplyResult> {
  const { method = "auto" } = model.solver;
  if (method === "mip" || (method === "auto" && model.needsMip)) {
    if (method === "mip" || model.sources.some(({ free }) => free)) requireLinear(model);
    return solveMip(model, options);
  }
  if (model.needsMip)
    throw invalid("solver.method", `"${method}" cannot decide switching or a free inflow. Use "mip" or "auto".`);
  if (method === "steepest" && (model.hasBuffers || model.maintained.length > 0))
    throw invalid("solver.method", '"steepest" cannot handle buffers or maintenance. Use "adjoint" or "mip".');
  const [request, context] = [planRequest(method, model.solver), { options, explain: explainer(model) }];
  const descent = core.instance().call((wasm, caller) => wasm.solveSupply(model.input, request, caller), context);
  if (descent.secondsForMip !== undefined) return solveMip(model, options, descent);
  return readResult(model, method === "auto" ? "adjoint" : method, descent);
}
