// Solves on one worker that stays alive, and keeps the last problem prepared for the sliders.
import type { EveryProblem, EveryResult } from "netpde";
import { type PoolProblem, createPool } from "netpde/batch";

export class Solver {
  readonly #pool = createPool({ workers: 1 });
  #controller = new AbortController();
  #last?: { base: EveryProblem; prepared: PoolProblem<EveryResult, object> };

  async solve(base: EveryProblem, changes?: object): Promise<EveryResult> {
    const { signal } = (this.#controller = new AbortController());
    if (!changes) return this.#pool.solve(base, { signal });
    if (this.#last?.base !== base) this.#last = { base, prepared: this.#pool.prepare(base) };
    return this.#last.prepared.solve(changes, { signal });
  }

  /** The solve that is running throws, and the next one gets a new worker. */
  stop(): void {
    this.#controller.abort();
  }
}
