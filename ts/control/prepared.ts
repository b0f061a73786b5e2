import { NetpdeError } from "../common/errors.js";
import { isBasic } from "../diffusion/model.js";
import { FIELD_NAMES, snapshot } from "../graph/flat.js";
import type { ChangeableKey } from "../problem/parts.js";
import { changesSchemas } from "../problem/schema.js";
import type { DiffusionProblem, ParabolicProblem, SolveOptions, TransportProblem } from "../problem/types.js";
import { check, checkProtoEntries, checkSolveOptions, isObject, refuseFiles } from "../problem/validate.js";
import { core, withModules } from "../runtime/modules.js";
import { type ControlCosts, controlCosts } from "./cost.js";
import { type ControlProblem, type Model, solveRequest } from "./model.js";
import { type ControlValues, differentiateModel, simulateModel, solveModel } from "./operations.js";
import type { ControlKind, DiffusionGradient, DiffusionKind, DiffusionResult, DiffusionSimulation } from "./results.js";
import { Session, once } from "./session.js";

/** Keys that replace the prepared problem's own, for one solve. */
export type Changes<Kind extends ControlKind = DiffusionKind> = Partial<
  [Kind] extends ["transport"]
    ? Pick<TransportProblem, (ChangeableKey & keyof TransportProblem) | "reaction">
    : Pick<ParabolicProblem, Kind extends "parabolic" ? ChangeableKey : ChangeableKey & keyof DiffusionProblem>
>;

/** A copy that the user's later edits cannot reach. The graph is not copied, since only its flat form is used again. */
export function detach<Own extends ControlProblem>(problem: Own): Own {
  const copy = ([key, value]: [string, unknown]): [string, unknown] => {
    if (key === "graph" || value === undefined) return [key, key === "graph" ? { edges: [] } : value];
    return [key, (FIELD_NAMES as readonly string[]).includes(key) ? snapshot(value as number) : structuredClone(value)];
  };
  return Object.fromEntries(Object.entries(problem).map(copy)) as unknown as Own;
}

/** A model, and the way to that of a changed problem. `keys` are those that were changed. */
export interface Revisable {
  model: Model;
  revise: (changes: object, keys: readonly string[]) => Model | Promise<Model>;
}

/** A problem with its factorisation or its hydraulics. It holds WebAssembly memory until `dispose()`; its results need no freeing and outlive it. */
export class Prepared<Kind extends ControlKind = DiffusionKind> {
  readonly #revise: Revisable["revise"];
  readonly #model: Model;
  #session?: Session;
  #disposed = false;

  /** @internal */
  constructor({ model, revise }: Revisable) {
    this.#revise = revise;
    this.#model = model;
    try {
      this.#open().run(model, (raw, caller) => {
        if ("prepare" in raw) raw.prepare(model.solver, caller);
      });
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  /** Gives what `solve({ ...problem, ...changes })` does. Only other conditions at the vertices need a new factorisation. */
  solve(changes: Changes<Kind> = {}, options?: SolveOptions): Promise<DiffusionResult<Kind>> {
    return this.vary(changes, options, true);
  }

  /** @internal `solve`, whose result may lack its state unless `withState` is set. */
  async vary(
    changes: Changes<Kind>,
    options: SolveOptions | undefined,
    withState: boolean,
  ): Promise<DiffusionResult<Kind>> {
    this.#checkAlive();
    checkSolveOptions(options);
    const base = this.#model;
    if (isObject(changes)) refuseFiles(changes);
    check<unknown>(changesSchemas[base.kind](), changes, isObject(changes) ? [] : ["changes"]);
    checkProtoEntries(changes);
    const given = Object.entries(changes).filter(
      ([key, value]) => value !== undefined || (key !== "beta" && key !== "controls"),
    );
    const revised = this.#revise(
      Object.fromEntries(given),
      given.map(([key]) => key),
    );
    const model = revised instanceof Promise ? await revised : revised;
    if (model.kind !== "transport" && !core.isLoaded && !isBasic(model)) await core.load();
    return withModules(() =>
      model.operator === base.operator
        ? solveModel<Kind>(this.#open(), model, options, !withState && model.kind !== "transport")
        : once((session) => solveModel<Kind>(session, model, options)),
    );
  }

  /**
   * @internal The numbers of the results for changes of the controls' costs, in one call. `given` has the problem's own.
   * They end before the first result that has more than numbers, or whose change is refused.
   */
  sweep(given: ControlCosts, changes: readonly ControlCosts[]): Float64Array {
    const model = this.#model;
    if (model.kind === "transport") return new Float64Array();
    const width = model.cost.message.controls.length;
    const costs = new Float64Array(width * changes.length);
    let count = 0;
    try {
      for (const change of changes) {
        check<unknown>(changesSchemas[model.kind](), change);
        const { beta = given.beta, nominal = given.nominal, price = given.price } = change;
        const { lower = given.lower, upper = given.upper } = change;
        controlCosts({ beta, nominal, price, lower, upper }, model.held, costs.subarray(count * width));
        count++;
      }
    } catch (error) {
      if (!(error instanceof NetpdeError)) throw error;
    }
    return this.#open().run(model, (raw, caller) =>
      raw.sweep(solveRequest(model), costs.subarray(0, count * width), caller),
    );
  }

  /** The state for given controls. Bounds are not applied. */
  simulate(controls: ControlValues): DiffusionSimulation<Kind> {
    return simulateModel(this.#open(), this.#model, controls);
  }

  /** The objective and its gradient, without forming the state on the mesh. */
  gradient(controls: ControlValues): DiffusionGradient<Kind> {
    return differentiateModel(this.#open(), this.#model, controls);
  }

  /** Frees its WebAssembly memory. Its results stay usable. */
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
    if (!this.#session?.available || this.#session.isOutgrown) {
      this.#session?.free();
      this.#session = new Session();
    }
    return this.#session;
  }
}
