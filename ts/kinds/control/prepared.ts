// A problem that keeps its session in Rust from one solve to the next.
import { NetpdeError } from "../../common/errors.js";
import type { SolveOptions } from "../../problem/types.js";
import { checkSolveOptions } from "../../problem/validate.js";
import type { PreparedProblem } from "../kind.js";
import type { KeptReplay } from "./finer-steps.js";
import { type ControlModel, membersOf } from "./model.js";
import { type Lent, differentiateModel, simulateModel, solveAndReplay } from "./operations.js";
import type { ControlKind, ControlResult, ControlSimulation, DiffusionGradient } from "./results.js";
import { type Revisable, detach } from "./revisable.js";
import { Session } from "./session.js";
import { withSnapshots } from "./snapshot.js";
import type { ControlValues } from "./types.js";

export class PreparedControl implements PreparedProblem<ControlSimulation<ControlKind>, ControlResult<ControlKind>> {
  readonly #revisable: Revisable;
  readonly #model: ControlModel;
  readonly #checkChanges: (changes: unknown) => void;
  readonly #replay: KeptReplay = {};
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
    const plain = withSnapshots(changes);
    this.#checkChanges(plain);
    const given = Object.fromEntries(
      Object.entries(plain).filter(([key, value]) => value !== undefined || (key !== "beta" && key !== "controls")),
    );
    const revised = this.#revisable.revise(given);
    const mayReplay = this.#model.cost.message.stateBounds.length > 0 || "stateBounds" in given;
    const copied = mayReplay ? detach(given) : {};
    const [model, prepared] = [revised instanceof Promise ? await revised : revised, membersOf(this.#model)];
    const lent: Lent = { session: () => this.#open(), replay: () => (this.#disposed ? undefined : this.#replay) };
    const stays = membersOf(model).every(({ operator }, s) => operator === prepared[s].operator);
    return solveAndReplay(
      model,
      options,
      (finer) => this.#revisable.rebuild({ ...copied, ...finer }),
      stays ? lent : undefined,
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
    this.#replay.session?.free();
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
