import { NetpdeError } from "../common/errors.js";
import { FIELD_NAMES, snapshot } from "../graph/flat.js";
import { changesSchemas } from "../problem/schema.js";
import { number } from "../problem/schema-parts.js";
import type { DiffusionProblem, ParabolicProblem, SolveOptions } from "../problem/types.js";
import { check, checkProtoEntry, checkSolveOptions, isObject } from "../problem/validate.js";
import type { Input } from "../runtime/caller.js";
import type { Session } from "../runtime/engine.js";
import { core } from "../runtime/modules.js";
import { resolveHeld } from "./controls.js";
import { type Model, buildModel, checkSolver, explained, isSaddleMethod } from "./model.js";
import { type ControlValues, type Run, differentiateModel, runOnce, simulateModel, solveModel } from "./operations.js";
import type { DiffusionGradient, DiffusionKind, DiffusionResult, DiffusionSimulation } from "./results.js";

type SteadyKeys = "beta" | "lower" | "upper" | "controls" | "source" | "target" | "fixed" | "solver";
type TransientKeys = SteadyKeys | "initial" | "sourceSchedule" | "targetSchedule";

/** Keys that replace the prepared problem's own, for one solve. */
export type Changes<Kind extends DiffusionKind = DiffusionKind> = Partial<
  Pick<ParabolicProblem, Kind extends "parabolic" ? TransientKeys : SteadyKeys>
>;

/** Changing these needs no pass over the mesh. */
const COST_KEYS: readonly string[] = ["beta", "lower", "upper", "solver"];

function sameEntries(a?: Uint32Array, b?: Uint32Array): boolean {
  return a === b || (a !== undefined && a.length === b?.length && a.every((entry, i) => entry === b[i]));
}

/** A copy that the user's later edits cannot reach. The graph is not copied, since only its flat form is used again. */
export function detach(problem: DiffusionProblem): DiffusionProblem {
  const copy = ([key, value]: [string, unknown]): [string, unknown] => {
    if (key === "graph" || value === undefined) return [key, key === "graph" ? { edges: [] } : value];
    return [key, (FIELD_NAMES as readonly string[]).includes(key) ? snapshot(value as number) : structuredClone(value)];
  };
  return Object.fromEntries(Object.entries(problem).map(copy)) as unknown as DiffusionProblem;
}

/** A factorised problem. It holds WebAssembly memory until `dispose()`; its results need no freeing and outlive it. */
export class Prepared<Kind extends DiffusionKind = DiffusionKind> {
  readonly #problem: DiffusionProblem;
  readonly #model: Model;
  #session?: Session;
  /** The data that the session holds now. */
  #loaded?: Input;
  #disposed = false;

  /** @internal */
  constructor(problem: DiffusionProblem, model: Model) {
    this.#problem = problem;
    this.#model = model;
    try {
      this.#run("prepare", model, {});
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** Gives what `solve({ ...problem, ...changes })` does. Only other control or fixed vertices need a new factorisation. */
  async solve(changes: Changes<Kind> = {}, options?: SolveOptions): Promise<DiffusionResult<Kind>> {
    this.#checkAlive();
    checkSolveOptions(options);
    const base = this.#model;
    check<unknown>(changesSchemas[base.kind], changes, isObject(changes) ? [] : ["changes"]);
    checkProtoEntry((changes as Changes).fixed, number, "fixed");
    const given = Object.entries(changes).filter(
      ([key, value]) => value !== undefined || (key !== "beta" && key !== "controls"),
    );
    const problem = { ...this.#problem, ...Object.fromEntries(given) };
    const solver = checkSolver(problem.solver);
    if (given.every(([key]) => COST_KEYS.includes(key)) && (base.intervals || !isSaddleMethod(solver))) {
      const held = "lower" in changes || "upper" in changes ? resolveHeld(problem, base.graph) : base.held;
      return solveModel(this.#run, { ...base, held, beta: problem.beta, solver }, options);
    }
    const model = await buildModel(problem, { graph: base.graph });
    const alike =
      sameEntries(model.intervals, base.intervals) &&
      sameEntries(model.held.controls, base.held.controls) &&
      sameEntries(model.held.fixed, base.held.fixed);
    return solveModel(alike ? this.#run : runOnce, model, options);
  }

  /** The state for given controls. Bounds are not applied. */
  simulate(controls: ControlValues): DiffusionSimulation<Kind> {
    return simulateModel(this.#run, this.#model, controls);
  }

  /** The objective and its gradient, without forming the state on the mesh. */
  gradient(controls: ControlValues): DiffusionGradient<Kind> {
    return differentiateModel(this.#run, this.#model, controls);
  }

  dispose(): void {
    this.#session?.free();
    this.#session = undefined;
    this.#disposed = true;
  }

  #checkAlive(): void {
    if (this.#disposed) throw new NetpdeError("disposed", "This prepared problem was disposed. Call prepare() again.");
  }

  readonly #run: Run = (entry, model, input, options) => {
    this.#checkAlive();
    if (!this.#session?.available) {
      this.#session?.free();
      this.#session = core.open();
      this.#loaded = undefined;
    }
    const [session, data] = [this.#session, this.#loaded === model.input ? undefined : { ...model.input, newData: 1 }];
    this.#loaded = undefined;
    const output = explained(session.call(entry, data ? { ...data, ...input } : input, options), model);
    if (session === this.#session) this.#loaded = model.input;
    return output;
  };
}
