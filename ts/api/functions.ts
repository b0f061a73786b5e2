// The functions that take a problem. Each reads all of the problem before it first pauses, so it may be changed at once.
import {
  type DiffusionStatement,
  type DiffusionModel,
  buildModel,
  isBasic,
  refuseExact,
  reviseModel,
} from "../diffusion/model.js";
import { type Matrices, assembleModel } from "../diffusion/matrices.js";
import type { ControlProblem, Model } from "../control/model.js";
import { buildTransport, isLargeLinear, reviseTransport, waterOf } from "../transport/model.js";
import { type Modes, checkCount, findModes } from "../diffusion/modes.js";
import { type ControlValues, differentiateModel, simulateModel, solveAlone } from "../control/operations.js";
import { Prepared, type Revisable, detach } from "../control/prepared.js";
import type {
  ControlKind,
  TransportResult,
  DiffusionGradient,
  DiffusionSimulation,
  EllipticResult,
  ParabolicResult,
  SavedDiffusionResult,
} from "../control/results.js";
import { once } from "../control/session.js";
import { invalid, show } from "../common/errors.js";
import type {
  AnyKind,
  AnyProblem,
  DiffusionProblem,
  Problem,
  SolveOptions,
  Statement,
  SupplyProblem,
  TransportProblem,
} from "../problem/types.js";
import { exportPlanned, simulatePlanned, solvePlanned } from "../planning/operations.js";
import type { PlannedResult, PlannedSimulation, SavedPlannedResult } from "../planning/results.js";
import { type PlannedDecisions, type PlannedProblem, isPlanned } from "../planning/types.js";
import { checkSolveOptions, validateProblem } from "../problem/validate.js";
import { ensureHighs } from "../runtime/highs.js";
import { core, loadForDiffusion, mip, withModules } from "../runtime/modules.js";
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
  transport: TransportResult;
  planned: PlannedResult;
}

/** A problem's `kind`, or `"planned"` for a supply problem with that model. */
export type ProblemName = keyof Results;
export type ProblemOf<Name extends ProblemName> =
  Extract<AnyProblem, { kind: Name }> | (Name extends "planned" ? PlannedProblem : never);
/** The result for a kind of problem. */
export type Result<Kind extends ProblemName = Problem["kind"]> = Results[Kind];
/** A problem of a given kind. */
export type OfKind<Kind extends AnyKind> = (Statement | TransportProblem) & { kind: Kind };
/** A result file. */
export type SavedResult<Kind extends ProblemName = Problem["kind"]> = Kind extends ControlKind
  ? SavedDiffusionResult<Kind>
  : Kind extends "planned"
    ? SavedPlannedResult
    : SavedSupplyResult;

async function diffusionModel(problem: DiffusionStatement, needsCore = false): Promise<DiffusionModel> {
  const model = await buildModel(problem);
  await loadForDiffusion(!needsCore && isBasic(model));
  return model;
}

async function revisable(given: ControlProblem): Promise<Revisable> {
  const problem = detach(given);
  if (problem.kind !== "transport") {
    const model = await diffusionModel(given as DiffusionStatement);
    return { model, revise: (changes, keys) => reviseModel(model, { ...problem, ...changes }, keys) };
  }
  const [water] = await Promise.all([waterOf(given as TransportProblem), core.load()]);
  const model = buildTransport(problem, water);
  return { model, revise: (changes, keys) => reviseTransport(model, water, { ...problem, ...changes }, keys) };
}

async function loadedModel(problem: ControlProblem): Promise<Model> {
  return problem.kind === "transport" ? (await revisable(problem)).model : diffusionModel(problem);
}

function validateDiffusion(problem: unknown, action: string): asserts problem is DiffusionProblem {
  validateProblem(problem);
  if (problem.kind === "supply" || problem.kind === "transport")
    throw invalid("kind", `${action} takes "elliptic" and "parabolic" problems. Use solve for "${problem.kind}".`);
}

/**
 * Finds the optimal controls, doses or routing. Check the result's `status` and `warnings`. It needs no freeing.
 *
 * @example
 * const result = await solve({ kind: "elliptic", graph: starGraph(3), controls: ["hub"], target: 1, beta: 0.1 });
 * console.log(result.status, result.controls[0].value);
 */
export function solve<Kind extends AnyKind>(problem: OfKind<Kind>, options?: SolveOptions): Promise<Result<Kind>>;
/**
 * Finds the cheapest plan for a plant with stock, orders and maintenance.
 *
 * @example
 * const { status, orders, maintenance } = await solve(week);
 */
export function solve(problem: PlannedProblem, options?: SolveOptions): Promise<PlannedResult>;
// An argument is typed by the first form, and the function as a value by the last.
/**
 * Finds the optimal controls, doses or routing. Check the result's `status` and `warnings`. It needs no freeing.
 *
 * @example
 * const result = await solve({ kind: "elliptic", graph: starGraph(3), controls: ["hub"], target: 1, beta: 0.1 });
 * console.log(result.status, result.controls[0].value);
 */
export function solve<Kind extends AnyKind>(problem: OfKind<Kind>, options?: SolveOptions): Promise<Result<Kind>>;
export function solve(problem: unknown, options?: SolveOptions): Promise<unknown> {
  return solveAny(problem, options);
}

export async function solveAny(problem: unknown, options?: SolveOptions): Promise<Result<ProblemName>> {
  validateProblem(problem);
  checkSolveOptions(options);
  if (isPlanned(problem)) return solvePlanned(problem, options);
  if (problem.kind === "supply") return solveSupply(await buildSupplyModel(problem), options);
  if (problem.kind === "transport" && isLargeLinear(problem)) void ensureHighs();
  const model = await loadedModel(problem);
  return (await withModules(() => solveAlone(model, options))) as Result<ControlKind>;
}

/**
 * Factorises a diffusion problem or runs a transport problem's hydraulics once, for many solves. Call `dispose()` when
 * done.
 *
 * @example
 * const prepared = await prepare(heat);
 * for (const beta of [0.1, 0.01]) console.log((await prepared.solve({ beta })).objective);
 * prepared.dispose();
 */
export async function prepare<Kind extends ControlKind>(problem: OfKind<Kind>): Promise<Prepared<Kind>> {
  const checked: unknown = problem;
  validateProblem(checked);
  if (checked.kind === "supply")
    throw invalid("kind", 'prepare takes "elliptic", "parabolic" and "transport" problems. Use solve for "supply".');
  return new Prepared(await revisable(checked));
}

/**
 * The state for given controls. Their bounds are not applied.
 *
 * @example
 * const simulation = await simulate({ kind: "elliptic", graph: pathGraph(2), controls: [0], reaction: 1 }, [5]);
 * console.log(simulation.stateAt(2));
 */
export function simulate<Kind extends ControlKind>(
  problem: OfKind<Kind>,
  controls?: ControlValues,
): Promise<DiffusionSimulation<Kind>>;
/**
 * Holds a plan to the rules of the planned model, and prices it.
 *
 * @example
 * const { feasible, violations, objective } = await simulate(week, plan);
 */
export function simulate(problem: PlannedProblem, plan: PlannedDecisions): Promise<PlannedSimulation>;
/**
 * The queues and flows of the paper's supply model for given decisions. By default parts are shared evenly.
 *
 * @example
 * const { objective, balance } = await simulate(line, { routing: [{ arc: "fast", values: 0.7 }] });
 */
export function simulate(problem: SupplyProblem, decisions?: Decisions): Promise<SupplySimulation>;
export async function simulate(problem: unknown, given?: unknown): Promise<unknown> {
  validateProblem(problem);
  if (isPlanned(problem)) return simulatePlanned(problem, given);
  if (problem.kind !== "supply") {
    const model = await loadedModel(problem);
    return once((session) => simulateModel(session, model, (given ?? []) as ControlValues));
  }
  const model = await buildSupplyModel(problem);
  const plan = planInput(model, given ?? {});
  return readSimulation(
    model,
    core.instance().call((wasm) => wasm.simulateSupply(model.input, plan), { explain: explainer(model) }),
  );
}

/** How the gradient of a supply problem is taken. */
export interface GradientOptions {
  /** Rounds the kink of the release over this share of the capacity, from 0 (the default: sharp) to 1. */
  smoothing?: number;
}

/**
 * The objective and its exact derivative by each control, by the adjoint method.
 *
 * @example
 * const { objective, gradient: slopes } = await gradient(heat, [0.5]);
 */
export function gradient<Kind extends ControlKind>(
  problem: OfKind<Kind>,
  controls: ControlValues,
): Promise<DiffusionGradient<Kind>>;
/**
 * The objective of the paper's supply model, and its exact derivatives by the shares and the capacities.
 *
 * @example
 * const { capacity } = await gradient(line, routed, { smoothing: 0.1 });
 */
export function gradient(
  problem: SupplyProblem,
  decisions?: Decisions,
  options?: GradientOptions,
): Promise<SupplyGradient>;
export async function gradient(
  problem: unknown,
  given?: ControlValues | Decisions,
  { smoothing = 0 }: GradientOptions = {},
): Promise<unknown> {
  validateProblem(problem);
  if (isPlanned(problem))
    throw invalid(
      "model",
      "the planned model has no gradient. Solve it, and read each arc's capacitySaving and bufferSaving.",
    );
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
  return findModes(await diffusionModel({ ...problem, mesh, solver: undefined }, true), count);
}

/**
 * The finite element matrices and load vectors of a diffusion problem.
 *
 * @example
 * const { stiffness, mass } = await assemble({ kind: "elliptic", graph: pathGraph(2), mesh: { intervals: 4 } });
 */
export async function assemble(problem: DiffusionStatement): Promise<Matrices> {
  validateDiffusion(problem, "assemble");
  refuseExact(problem, "assemble");
  return assembleModel(await diffusionModel(problem, true));
}

/**
 * The mixed-integer model of a supply problem in CPLEX LP format, which Gurobi and HiGHS read too.
 *
 * @example
 * const model = await exportLp(week);
 */
export async function exportLp(problem: SupplyProblem | PlannedProblem): Promise<string> {
  const checked: unknown = problem;
  validateProblem(checked);
  if (checked.kind !== "supply") throw invalid("kind", 'only a "supply" problem has a mixed-integer model.');
  if (isPlanned(checked)) return exportPlanned(checked);
  const model = await buildSupplyModel(checked);
  requireLinear(model);
  await loadMipFor(model);
  return mip.instance().call((wasm) => wasm.exportLp(model.input), { explain: explainer(model) });
}
