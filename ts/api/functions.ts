// The functions that take a problem. Each reads all of the problem before it first pauses, so it may be changed at once.
import { invalid, show } from "../common/errors.js";
import type { ControlValues } from "../kinds/control/types.js";
import type { ControlKind, DiffusionGradient } from "../kinds/control/results.js";
import { withSnapshots } from "../kinds/control/snapshot.js";
import { loadedModel } from "../kinds/diffusion/kind.js";
import { type Matrices, assembleModel } from "../kinds/diffusion/matrices.js";
import { refuseExact } from "../kinds/diffusion/model.js";
import { type Modes, checkCount, findModes } from "../kinds/diffusion/modes.js";
import type { DiffusionStatement } from "../kinds/diffusion/types.js";
import type { PlannedSimulation } from "../kinds/planned/results.js";
import type { PlannedDecisions, PlannedProblem } from "../kinds/planned/types.js";
import type { Decisions } from "../kinds/supply/decisions.js";
import type { SupplyGradient, SupplySimulation } from "../kinds/supply/results.js";
import type { SupplyProblem } from "../kinds/supply/types.js";
import type { TransportStatement } from "../kinds/transport/types.js";
import type { SolveOptions } from "../problem/types.js";
import { checkOptions, checkSolveOptions } from "../problem/validate.js";
import type { ByFamily, Entry, InferOnly, NoGoal, Stated, Unplanned } from "./inference.js";
import { KINDS, checkedKind, wordKinds } from "./kinds.js";
import type { AnyKind, Prepared, Results, Simulations } from "./types.js";

/**
 * Finds the optimal controls, doses, routing or plan. It takes `EveryProblem`, and the result's type follows from the
 * problem's. Check the result's `status` and `warnings`. It needs no freeing.
 *
 * @example
 * const result = await solve({ kind: "elliptic", graph: starGraph(3), controls: ["hub"], target: 1, beta: 0.1 });
 * console.log(result.status, result.controls[0].value);
 */
export async function solve<Kind extends AnyKind, Goal extends string = NoGoal>(
  problem: Stated<Kind, Goal>,
  options?: SolveOptions,
): Promise<Entry<Results, Kind, Goal>> {
  const kind = checkedKind(problem);
  checkSolveOptions(options);
  return (await kind.solve(problem, options)) as Entry<Results, Kind, Goal>;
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
export async function prepare<Kind extends ControlKind>(
  problem: (DiffusionStatement | TransportStatement) & { kind: Kind },
): Promise<Prepared<Kind>> {
  const kind = checkedKind(problem);
  if (!kind.prepare)
    throw invalid("kind", `prepare takes ${wordKinds((own) => "prepare" in own)}. Use solve for "${kind.marks.kind}".`);
  return (await kind.prepare(problem)) as unknown as Prepared<Kind>;
}

/**
 * What given controls or decisions lead to. For diffusion and transport that is the state, and bounds are not applied. The
 * paper's supply model shares parts evenly by default. A plan of the planned model is held to its rules, and priced.
 *
 * @example
 * const simulation = await simulate({ kind: "elliptic", graph: pathGraph(2), controls: [0], reaction: 1 }, [5]);
 * const { balance } = await simulate(line, { routing: [{ arc: "fast", values: 0.7 }] });
 * const { feasible, violations } = await simulate(week, plan);
 */
export async function simulate<Kind extends AnyKind, Goal extends string = NoGoal, Given = ControlValues>(
  problem: Stated<Kind, Goal>,
  given?: InferOnly<Given> | ByFamily<Kind, Goal, Given, ControlValues, Decisions, PlannedDecisions>,
): Promise<ByFamily<Kind, Goal, Given, Simulations[Kind & ControlKind], SupplySimulation, PlannedSimulation>> {
  return (await checkedKind(problem).simulate(problem, given)) as never;
}

/** How the gradient of a supply problem is taken. */
export interface GradientOptions {
  /** Rounds the kink of the release over this share of the capacity, from 0 (the default: sharp) to 1. */
  smoothing?: number;
}

/**
 * The objective and its exact derivatives, by the adjoint method: by each control, or for the paper's supply model by the
 * shares and the capacities.
 *
 * @example
 * const { objective, gradient: slopes } = await gradient(heat, [0.5]);
 * const { capacity } = await gradient(line, routed, { smoothing: 0.1 });
 */
export async function gradient<Kind extends AnyKind, Goal extends string = NoGoal, Given = ControlValues>(
  problem: Unplanned<Kind, Goal>,
  given?: InferOnly<Given> | ByFamily<Kind, Goal, Given, ControlValues, Decisions, Decisions>,
  options?: GradientOptions,
): Promise<ByFamily<Kind, Goal, Given, DiffusionGradient<Kind & ControlKind>, SupplyGradient, SupplyGradient>> {
  const kind = checkedKind(problem);
  checkOptions(options, ["smoothing"]);
  const { smoothing = 0 } = options ?? {};
  if (!(typeof smoothing === "number" && smoothing >= 0 && smoothing <= 1))
    throw invalid("smoothing", `must be from 0 to 1, but is ${show(smoothing)}.`);
  return (await kind.gradient(problem, given, smoothing)) as never;
}

function checkDiffusion(problem: unknown, action: string): void {
  const kind = checkedKind(problem);
  if (kind !== KINDS.elliptic && kind !== KINDS.parabolic)
    throw invalid("kind", `${action} takes "elliptic" and "parabolic" problems. Use solve for "${kind.marks.kind}".`);
}

/**
 * The `count` slowest modes: the least λ with −(diffusion·y′)′ + reaction·y = λ·storage·y, and their shapes.
 *
 * @example
 * const { eigenvalues } = await modes({ kind: "elliptic", graph: pathGraph(3) }, 4);
 */
export async function modes(problem: DiffusionStatement, count: number): Promise<Modes> {
  checkDiffusion(problem, "modes");
  checkCount(count);
  // The method is for solves, and only they need a mesh over time.
  const mesh = problem.mesh === "exact" ? undefined : problem.mesh;
  return findModes(await loadedModel({ ...withSnapshots(problem), mesh, solver: undefined }, true), count);
}

/**
 * The finite element matrices and load vectors of a diffusion problem.
 *
 * @example
 * const { stiffness, mass } = await assemble({ kind: "elliptic", graph: pathGraph(2), mesh: { intervals: 4 } });
 */
export async function assemble(problem: DiffusionStatement): Promise<Matrices> {
  checkDiffusion(problem, "assemble");
  refuseExact(problem, "assemble");
  return assembleModel(await loadedModel(withSnapshots(problem), true));
}

/**
 * The mixed-integer model of a supply problem in CPLEX LP format, which Gurobi and HiGHS read too.
 *
 * @example
 * const model = await exportLp(week);
 */
export async function exportLp(problem: SupplyProblem | PlannedProblem): Promise<string> {
  const kind = checkedKind(problem);
  if (!kind.exportLp)
    throw invalid("kind", `only a ${wordKinds((own) => "exportLp" in own)} problem has a mixed-integer model.`);
  return kind.exportLp(problem);
}
