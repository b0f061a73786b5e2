// A problem that keeps its session in Rust from one solve to the next.
import { NetpdeError } from "../../common/errors.js";
import type { SolveOptions } from "../../problem/types.js";
import { checkSolveOptions } from "../../problem/validate.js";
import { withModules } from "../../runtime/modules.js";
import type { PreparedProblem } from "../kind.js";
import type { ControlModel } from "./model.js";
import { type ControlValues, differentiateModel, simulateModel, solveModel } from "./operations.js";
import type { ControlKind, ControlResult, ControlSimulation, DiffusionGradient } from "./results.js";
import { Session } from "./session.js";

/** A copy that the user's later edits cannot reach. The graph is not copied, since only its flat form is used again. */
export function detach<Problem extends object>(problem: Problem): Problem {
  const copy = ([key, value]: [string, unknown]): [string, unknown] => [
    key,
    key === "graph" ? { edges: [] } : typeof value === "function" ? value : structuredClone(value),
  ];
  return Object.fromEntries(Object.entries(problem).map(copy)) as Problem;
}

/** A model, and the way to that of a changed problem. A part that stays is the same object. */
export interface Revisable {
  model: ControlModel;
  revise(changes: object): ControlModel | Promise<ControlModel>;
}

export class PreparedControl implements PreparedProblem<ControlSimulation<ControlKind>, ControlResult<ControlKind>> {
  readonly #revisable: Revisable;
  readonly #model: ControlModel;
  readonly #checkChanges: (changes: unknown) => void;
  #session?: Session;
  #disposed = false;

  constructor(revisable: Revisable, checkChanges: (changes: unknown) => void) {
    const { model } = revisable;
    [this.#revisable, this.#model, this.#checkChanges] = [revisable, model, checkChanges];
    try {
      this.#open().run(model, (raw, caller) => raw.prepare?.(model.solver, caller));
    } catch (error) {
      this.dispose();
      throw error;
    }
  }

  async solve(changes: object = {}, options?: SolveOptions): Promise<ControlResult<ControlKind>> {
    this.#checkAlive();
    checkSolveOptions(options);
    this.#checkChanges(changes);
    const given = Object.entries(changes).filter(
      ([key, value]) => value !== undefined || (key !== "beta" && key !== "controls"),
    );
    const revised = this.#revisable.revise(Object.fromEntries(given));
    const model = revised instanceof Promise ? await revised : revised;
    return withModules(() =>
      solveModel(model, options, model.operator === this.#model.operator ? this.#open() : undefined),
    );
  }

  simulate(controls: ControlValues): ControlSimulation<ControlKind> {
    return simulateModel(this.#open(), this.#model, controls);
  }

  gradient(controls: ControlValues): DiffusionGradient<ControlKind> {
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
    if (!this.#session?.available || this.#session.isOutgrown) {
      this.#session?.free();
      this.#session = new Session();
    }
    return this.#session;
  }
}
