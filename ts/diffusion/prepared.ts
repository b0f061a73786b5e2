import { NetpdeError } from "../common/errors.js";
import { FIELD_NAMES, snapshot } from "../graph/flat.js";
import type { ChangeableKey } from "../problem/parts.js";
import { changesSchemas } from "../problem/schema.js";
import type { DiffusionProblem, ParabolicProblem, SolveOptions } from "../problem/types.js";
import { check, checkProtoEntries, checkSolveOptions, isObject, refuseFiles } from "../problem/validate.js";
import { type DiffusionStatement, type Model, reviseModel } from "./model.js";
import { type ControlValues, differentiateModel, simulateModel, solveModel } from "./operations.js";
import type { DiffusionGradient, DiffusionKind, DiffusionResult, DiffusionSimulation } from "./results.js";
import { Session, once } from "./session.js";

/** Keys that replace the prepared problem's own, for one solve. */
export type Changes<Kind extends DiffusionKind = DiffusionKind> = Partial<
  Pick<ParabolicProblem, Kind extends "parabolic" ? ChangeableKey : ChangeableKey & keyof DiffusionProblem>
>;

/** A copy that the user's later edits cannot reach. The graph is not copied, since only its flat form is used again. */
export function detach(problem: DiffusionStatement): DiffusionStatement {
  const copy = ([key, value]: [string, unknown]): [string, unknown] => {
    if (key === "graph" || value === undefined) return [key, key === "graph" ? { edges: [] } : value];
    return [key, (FIELD_NAMES as readonly string[]).includes(key) ? snapshot(value as number) : structuredClone(value)];
  };
  return Object.fromEntries(Object.entries(problem).map(copy)) as unknown as DiffusionStatement;
}

/** A factorised problem. It holds WebAssembly memory until `dispose()`; its results need no freeing and outlive it. */
export class Prepared<Kind extends DiffusionKind = DiffusionKind> {
  readonly #problem: DiffusionStatement;
  readonly #model: Model;
  #session?: Session;
  #disposed = false;

  /** @internal */
  constructor(problem: DiffusionStatement, model: Model) {
    this.#problem = problem;
    this.#model = model;
    try {
      this.#open().run(model, (raw, caller) => {
        raw.prepare(model.solver, caller);
      });
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** Gives what `solve({ ...problem, ...changes })` does. Only other conditions at the vertices need a new factorisation. */
  async solve(changes: Changes<Kind> = {}, options?: SolveOptions): Promise<DiffusionResult<Kind>> {
    this.#checkAlive();
    checkSolveOptions(options);
    const base = this.#model;
    if (isObject(changes)) refuseFiles(changes);
    check<unknown>(changesSchemas[base.kind], changes, isObject(changes) ? [] : ["changes"]);
    checkProtoEntries(changes);
    const given = Object.entries(changes).filter(
      ([key, value]) => value !== undefined || (key !== "beta" && key !== "controls"),
    );
    const problem = { ...this.#problem, ...Object.fromEntries(given) };
    const revised = reviseModel(
      base,
      problem,
      given.map(([key]) => key),
    );
    const model = revised instanceof Promise ? await revised : revised;
    if (model.operator === base.operator) return solveModel(this.#open(), model, options);
    return once((session) => solveModel(session, model, options));
  }

  /** The state for given controls. Bounds are not applied. */
  simulate(controls: ControlValues): DiffusionSimulation<Kind> {
    return simulateModel(this.#open(), this.#model, controls);
  }

  /** The objective and its gradient, without forming the state on the mesh. */
  gradient(controls: ControlValues): DiffusionGradient<Kind> {
    return differentiateModel(this.#open(), this.#model, controls);
  }

  dispose(): void {
    this.#session?.free();
    this.#session = undefined;
    this.#disposed = true;
  }

  #checkAlive(): void {
    if (this.#disposed) throw new NetpdeError("disposed", "This prepared problem was disposed. Call prepare() again.");
  }

  #open(): Session {
    this.#checkAlive();
    if (!this.#session?.available) {
      this.#session?.free();
      this.#session = new Session();
    }
    return this.#session;
  }
}
