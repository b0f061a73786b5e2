// Solves on one worker that stays alive, and keeps the last problem prepared for the sliders.
import type { ProblemName, Result } from "netpde";
import { Pool } from "../dist/batch/pool.js";
import type { EveryProblem } from "../dist/planning/types.js";
import { loadForDiffusion } from "../dist/runtime/modules.js";

export type AnyResult = Result<ProblemName>;

export class Solver {
  readonly #pool = new Pool(1);
  #controller = new AbortController();

  async solve(base: EveryProblem, variation?: object): Promise<AnyResult> {
    const task = variation ? { base, variation, saved: false } : { problem: base, saved: false };
    // A result's methods need WebAssembly on this thread too.
    const [result] = await Promise.all([
      this.#pool.run(task, (this.#controller = new AbortController()).signal),
      loadForDiffusion(),
    ]);
    return result as AnyResult;
  }

  /** The solve that is running throws, and the next one gets a new worker. */
  stop(): void {
    this.#controller.abort();
  }
}
