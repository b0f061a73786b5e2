// Workers that stay, for a service or a page.
import { withSnapshots } from "../api/kinds.js";
import type { Entry, NoGoal, Stated } from "../api/inference.js";
import { type ResultMember, type Selected, checkedSelection } from "../api/selection.js";
import type { AnyKind, EveryProblem, EveryResult, ProblemName, Results, SavedResult } from "../api/types.js";
import { NetpdeError } from "../common/errors.js";
import type { Progress } from "../problem/types.js";
import { checkOptions, checkSolveOptions } from "../problem/validate.js";
import { loadForResults } from "./packing.js";
import { baseOf } from "./source.js";
import type { SelectOption, VariationFor } from "./types.js";
import { Workers } from "./workers.js";

/** How to run a pool. */
export interface PoolOptions {
  /** The most workers to start. By default, one for each core. */
  workers?: number;
}

/** Ways to follow and to end one solve of a pool, and to have less of it sent back. */
export interface PoolSolveOptions<Member extends ResultMember = never> extends SelectOption<Member> {
  /** Cancels this solve alone, whether it waits or runs. It then throws an `aborted` error. */
  signal?: AbortSignal;
  /** Hears of each iteration, a moment after it. Returning `false` asks for the best answer so far, which is `stopped`. */
  onProgress?: (progress: Progress) => unknown;
}

/** A problem that the workers of a pool keep prepared. It needs no freeing. */
export interface PoolProblem<Whole extends EveryResult = EveryResult, Keys = Partial<EveryProblem>> {
  /** Gives what `pool.solve({ ...problem, ...changes })` does. A worker keeps the factorisation of the last problem that it varied. */
  solve<Member extends ResultMember = never>(
    changes?: Keys,
    options?: PoolSolveOptions<Member>,
  ): Promise<Selected<Whole, SavedResult<ProblemName>, Member>>;
}

/** Workers that solve problems in the order in which they come, each one at a time. */
export interface Pool {
  /** Like `solve`, on a worker. The result has its methods, and an error its `code`. Fields cannot be functions. */
  solve<Kind extends AnyKind, Goal extends string = NoGoal, Member extends ResultMember = never>(
    problem: Stated<Kind, Goal>,
    options?: PoolSolveOptions<Member>,
  ): Promise<Selected<Entry<Results, Kind, Goal>, SavedResult<ProblemName>, Member>>;
  /** Checks and copies a problem once, for many solves with changes. */
  prepare<Kind extends AnyKind, Goal extends string = NoGoal>(
    problem: Stated<Kind, Goal>,
  ): PoolProblem<Entry<Results, Kind, Goal>, VariationFor<Goal>>;
  /** Stops the workers at once. Solves that have not ended throw an `aborted` error, and later ones a `disposed` error. */
  close(): Promise<void>;
}

/**
 * Workers that stay until `close()`. They start as they are needed, and do not keep an idle process from ending.
 *
 * @example
 * const pool = createPool({ workers: 2 });
 * const { objective } = await pool.solve(heat, { signal: AbortSignal.timeout(5000), select: ["objective"] });
 * await pool.close();
 */
export function createPool(options?: PoolOptions): Pool {
  checkOptions(options, ["workers"]);
  const workers = new Workers(options?.workers, false);
  let closing: Promise<void> | undefined;
  const run = async (item: unknown, base?: EveryProblem, given?: PoolSolveOptions<ResultMember>): Promise<never> => {
    if (closing) throw new NetpdeError("disposed", "This pool was closed. Call createPool() again.");
    checkSolveOptions(given, "select");
    const delivery = { asText: false, select: checkedSelection(given?.select) };
    const [result] = await Promise.all([
      workers.run({ item: withSnapshots(item), base, delivery }, given),
      delivery.select ? undefined : loadForResults(),
    ]);
    return result as never;
  };
  return {
    solve: (problem, given) => run(problem, undefined, given),
    prepare(problem) {
      const base = baseOf(problem);
      return { solve: (changes, given) => run(changes === undefined ? {} : changes, base, given) };
    },
    close: () =>
      (closing ??= workers.close(new NetpdeError("aborted", "The pool was closed before this solve ended."))),
  };
}
