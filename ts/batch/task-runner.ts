// The worker's side of a batch.
import { transfer } from "comlink";
import { type ProblemName, type Result, prepare, solveAny } from "../api/functions.js";
import type { Prepared } from "../control/prepared.js";
import { asNetpdeError, invalid, show } from "../common/errors.js";
import { jsonChunks } from "../formats/documents/json-chunks.js";
import { isChangeable } from "../problem/parts.js";
import type { EveryProblem } from "../planning/types.js";
import type { AnyKind } from "../problem/types.js";
import { isObject } from "../problem/validate.js";
import { core, mip } from "../runtime/modules.js";
import { Packer } from "./packing.js";
import type { Reply, Request } from "./types.js";

export class TaskRunner {
  #base?: EveryProblem;
  #prepared?: Prepared<Exclude<AnyKind, "supply">>;
  readonly #packer = new Packer();
  /** Tasks run strictly in order, so that the oldest unanswered one is the one that was running if the worker dies. */
  #last: Promise<unknown> = Promise.resolve();

  /** The main thread compiles each module once for all workers. */
  start(module: WebAssembly.Module, compileMip: () => Promise<WebAssembly.Module>, maxMemory: number): void {
    core.source = module;
    mip.source = () => compileMip();
    core.maxMemory = mip.maxMemory = maxMemory;
  }

  /** Sets the problem that later variations apply to. */
  setBase(base: EveryProblem): void {
    this.#last = this.#last.then(() => {
      this.#prepared?.dispose();
      [this.#base, this.#prepared] = [base, undefined];
    });
  }

  run(task: Request): Promise<Reply> {
    const reply = this.#last.then(() => this.#reply(task));
    this.#last = reply;
    return reply;
  }

  async #reply(task: Request): Promise<Reply> {
    try {
      const result = await ("problem" in task ? solveAny(task.problem) : this.#vary(task.variation));
      if (task.saved) return { result: [...jsonChunks(result)] };
      const [packed, buffers] = this.#packer.pack(result);
      return transfer({ result: packed }, buffers);
    } catch (error) {
      return { error: asNetpdeError(error).toJSON() };
    }
  }

  async #vary(variation: unknown): Promise<Result<ProblemName>> {
    const problem = this.#base as EveryProblem;
    if (!isObject(variation)) throw invalid("variation", `must be an object, but is ${show(variation)}.`);
    if (problem.kind === "supply" || !Object.keys(variation).every((key) => isChangeable(key, problem.kind))) {
      return solveAny({ ...problem, ...variation });
    }
    // A variation may mend a problem that cannot be prepared as it stands.
    this.#prepared ??= await prepare(problem).catch(() => undefined);
    return (this.#prepared ? this.#prepared.solve(variation) : solveAny({ ...problem, ...variation })) as Promise<
      Result<ProblemName>
    >;
  }
}
