// The worker's side of a batch.
import { transfer, wrap } from "comlink";
import { type ProblemName, type Result, prepare, solveAny } from "../api/functions.js";
import type { ControlCosts } from "../control/cost.js";
import type { Prepared } from "../control/prepared.js";
import { asNetpdeError, invalid, show } from "../common/errors.js";
import { jsonChunks } from "../formats/documents/json-chunks.js";
import { isChangeable } from "../problem/parts.js";
import type { EveryProblem } from "../planning/types.js";
import type { AnyKind } from "../problem/types.js";
import { isObject } from "../problem/validate.js";
import { highs } from "../runtime/highs.js";
import { ENGINE_NAMES, type EngineName, choice, engines } from "../runtime/modules.js";
import { Packer } from "./packing.js";
import { costsLike } from "./sweeps.js";
import type { Replies, Reply, Request } from "./types.js";

export class TaskRunner {
  #base?: EveryProblem;
  #prepared?: Prepared<Exclude<AnyKind, "supply">>;
  readonly #packer = new Packer();
  /** Tasks run strictly in order, so that the oldest unanswered one is the one that was running if the worker dies. */
  #last: Promise<unknown> = Promise.resolve();

  /** The main thread compiles each module once for all workers. */
  start(toMain: MessagePort, maxMemory: number, usesCore: boolean, highsLocation?: string): void {
    const compile = wrap<(name: EngineName) => Promise<WebAssembly.Module>>(toMain);
    for (const name of ENGINE_NAMES) {
      engines[name].maxMemory = maxMemory;
      engines[name].source = () => compile(name);
    }
    choice.alwaysCore = usesCore;
    highs.location = highsLocation;
  }

  /** Sets the problem that later variations apply to. */
  setBase(base: EveryProblem): void {
    this.#last = this.#last.then(() => {
      this.#prepared?.dispose();
      [this.#base, this.#prepared] = [base, undefined];
    });
  }

  /** Without states, the main thread computes the state of a variation if it is read. */
  run(tasks: Request[], withStates: boolean): Promise<Replies> {
    const answer = this.#last.then(async () => {
      const replies: Reply[] = [];
      while (replies.length < tasks.length) {
        const reply = await this.#reply(tasks[replies.length], withStates);
        replies.push(reply);
        if (typeof reply === "number" && !withStates) replies.push(...this.#sweep(costsLike(tasks, replies.length)));
      }
      const [cargo, movable] = this.#packer.seal();
      return transfer({ replies, cargo }, movable);
    });
    this.#last = answer;
    return answer;
  }

  /** The replies to as many of `changes` as one call can answer. */
  #sweep(changes: ControlCosts[]): number[] {
    if (!this.#prepared || changes.length === 0) return [];
    try {
      return this.#packer.packNumbers(this.#prepared.sweep(this.#base as ControlCosts, changes));
    } catch {
      // Solved alone, the one that failed gets its error.
      return [];
    }
  }

  async #reply(task: Request, withState: boolean): Promise<Reply> {
    try {
      const result = await ("problem" in task
        ? solveAny(task.problem)
        : this.#vary(task.variation, withState || task.saved));
      return task.saved ? [...jsonChunks(result)] : this.#packer.pack(result);
    } catch (error) {
      return { error: asNetpdeError(error).toJSON() };
    }
  }

  async #vary(variation: unknown, withState: boolean): Promise<Result<ProblemName>> {
    const problem = this.#base as EveryProblem;
    if (!isObject(variation)) throw invalid("variation", `must be an object, but is ${show(variation)}.`);
    if (problem.kind === "supply" || !Object.keys(variation).every((key) => isChangeable(key, problem.kind))) {
      return solveAny({ ...problem, ...variation });
    }
    // A variation may mend a problem that cannot be prepared as it stands.
    this.#prepared ??= await prepare(problem).catch(() => undefined);
    return (
      this.#prepared ? this.#prepared.vary(variation, undefined, withState) : solveAny({ ...problem, ...variation })
    ) as Promise<Result<ProblemName>>;
  }
}
