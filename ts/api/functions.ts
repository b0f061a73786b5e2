// The functions that take a problem. Each reads all of the problem before it first pauses, so it may be changed at once.
import { type DiffusionStatement, type Model, buildModel, refuseExact } from "../diffusion/model.js";
import { type Modes, checkCount, findModes } from "../diffusion/modes.js";
import {
  type ControlValues,
  type Matrices,
  assembleModel,
  differentiateModel,
  simulateModel,
  solveModel,
} from "../diffusion/operations.js";
import { Prepared, detach } from "../diffusion/prepared.js";
import type {
  DiffusionGradient,
  DiffusionSimulation,
  EllipticResult,
  ParabolicResult,
  SavedDiffusionResult,
} from "../diffusion/results.js";
import { once } from "../diffusion/session.js";
import { invalid, show } from "../common/errors.js";
import type { DiffusionProblem, Problem, SolveOptions, Statement, SupplyProblem } from "../problem/types.js";
import { checkSolveOptions, validateProblem } from "../problem/validate.js";
import { core, mip } from "../runtime/modules.js";
import { type Decisions, planInput } from "../supply/decisions.js";
import { explainer } from "../supply/messages.js";
import { loadMipFor, requireLinear, solveSupply } from "../supply/methods.js";
import { buildSupplyModel } from "../supply/model.js";
import {
  type SavedSupplyResult,
  type SupplyGradient,
  type SupplyResult,
  type SupplySimulation,
  readGradient,
  readSimulation,
} from "../supply/results.js";

interface Results {
  elliptic: EllipticResult;
  parabolic: ParabolicResult;
  supply: SupplyResult;
}

/** The result for a kind of problem. */
export type Result<Kind extends Problem["kind"] = Problem["kind"]> = Results[Kind];
/** A problem of a given kind. */
export type OfKind<Kind extends Problem["kind"]> = Statement & { kind: Kind };
/** A result file. */
export type SavedResult = SavedDiffusionResult<"elliptic"> | SavedDiffusionResult<"parabolic"> | SavedSupplyResult;

type DiffusionKind = DiffusionProblem["kind"];

async function loadedModel(problem: DiffusionStatement): Promise<Model> {
  const model = await buildModel(problem);
  await core.load();
  return model;
}

function validateDiffusion(problem: unknown, action: string): asserts problem is DiffusionProblem {
  validateProblem(problem);
  if (problem.kind === "supply")
    throw invalid("kind", `${action} takes "elliptic" and "parabolic" problems. Use solve for "supply".`);
}

/** Finds the optimal controls. The result needs no freeing. */
export async function solve<Kind extends Problem["kind"]>(
  problem: OfKind<Kind>,
  options?: SolveOptions,
): Promise<Result<Kind>> {
  const checked: unknown = problem;
  validateProblem(checked);
  checkSolveOptions(options);
  if (checked.kind === "supply") return (await solveSupply(await buildSupplyModel(checked), options)) as Result<Kind>;
  const model = await loadedModel(checked);
  return once((session) => solveModel(session, model, options)) as Result<Kind>;
}

/** Factorises a diffusion problem once, for many solves. Call `dispose()` when done. */
export async function prepare<Kind extends DiffusionKind>(problem: OfKind<Kind>): Promise<Prepared<Kind>> {
  validateDiffusion(problem, "prepare");
  return new Prepared(detach(problem), await loadedModel(problem));
}

/** The forward problem: the state for given controls, or the queues and flows for given decisions. */
export function simulate<Kind extends DiffusionKind>(
  problem: OfKind<Kind>,
  controls?: ControlValues,
): Promise<DiffusionSimulation<Kind>>;
export function simulate(problem: SupplyProblem, decisions?: Decisions): Promise<SupplySimulation>;
export async function simulate(problem: Statement, given?: ControlValues | Decisions): Promise<unknown> {
  validateProblem(problem);
  if (problem.kind !== "supply") {
    const model = await loadedModel(problem);
    return once((session) => simulateModel(session, model, (given ?? []) as ControlValues));
  }
  const model = await buildSupplyModel(problem);
  const plan = planInput(model, (given ?? {}) as Decisions);
  return readSimulation(
    model,
    core.instance().call((wasm) => wasm.simulateSupply(model.input, plan), { explain: explainer(model) }),
  );
}

export interface GradientOptions {
  /** Rounds the kink of the release over this share of the capacity, from 0 (the default: sharp) to 1. */
  smoothing?: number;
}

/** The objective and its exact gradient, by the adjoint method. */
export function gradient<Kind extends DiffusionKind>(
  problem: OfKind<Kind>,
  controls: ControlValues,
): Promise<DiffusionGradient<Kind>>;
export function gradient(
  problem: SupplyProblem,
  decisions?: Decisions,
  options?: GradientOptions,
): Promise<SupplyGradient>;
export async function gradient(
  problem: Statement,
  given?: ControlValues | Decisions,
  { smoothing = 0 }: GradientOptions = {},
): Promise<unknown> {
  validateProblem(problem);
  if (problem.kind !== "supply") {
    const model = await loadedModel(problem);
    return once((session) => differentiateModel(session, model, given as ControlValues));
  }
  if (!(typeof smoothing === "number" && smoothing >= 0 && smoothing <= 1))
    throw invalid("smoothing", `must be from 0 to 1, but is ${show(smoothing)}.`);
  const model = await buildSupplyModel(problem);
  const plan = planInput(model, (given ?? {}) as Decisions);
  return readGradient(
    model,
    core.instance().call((wasm) => wasm.supplyGradient(model.input, plan, smoothing), { explain: explainer(model) }),
  );
}

/**
 * The `count` slowest modes: the least λ with −(diffusion·y′)′ + reaction·y = λ·storage·y, and their shapes.
 *
 * @example
 * const { eigenvalues } = await modes({ kind: "elliptic", graph: pathGraph(3) }, 4);
 */
export async function modes(problem: DiffusionStatement, count: number): Promise<Modes> {
  validateDiffusion(problem, "modes");
  checkCount(count);
  // The method is for solves, and only they need a mesh over time.
  const mesh = problem.mesh === "exact" ? undefined : problem.mesh;
  return findModes(await loadedModel({ ...problem, mesh, solver: undefined }), count);
}

/** The finite element matrices and load vectors of a diffusion problem. */
export async function assemble(problem: DiffusionStatement): Promise<Matrices> {
  validateDiffusion(problem, "assemble");
  refuseExact(problem, "assemble");
  return assembleModel(await loadedModel(problem));
}

/** The mixed-integer model of a supply problem in CPLEX LP format, which Gurobi and HiGHS read too. */
export async function exportLp(problem: SupplyProblem): Promise<string> {
  const checked: unknown = problem;
  validateProblem(checked);
  if (checked.kind !== "supply") throw invalid("kind", 'only a "supply" problem has a mixed-integer model.');
  const model = await buildSupplyModel(checked);
  requireLinear(model);
  await loadMipFor(model);
  return mip.instance().call((wasm) => wasm.exportLp(model.input), { explain: explainer(model) });
}
