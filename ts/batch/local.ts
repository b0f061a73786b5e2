import type { NoGoal } from "../api/inference.js";
import type { ResultMember, Selected } from "../api/selection.js";
import type { AnyKind, ProblemName, Results, SavedResult } from "../api/types.js";
import { optionsOf } from "../problem/validate.js";
import { loadForResults } from "./packing.js";
import { borrowWorkers } from "./resting.js";
import { statedBatch } from "./source.js";
import { stream } from "./stream.js";
import type { BatchEntry, BatchItem, BatchOptions, SourceOf } from "./types.js";

/**
 * Solves many problems on worker threads, and yields results as they finish. An item that fails yields its `error`,
 * and the rest go on. Leaving the loop stops the workers.
 *
 * @example
 * for await (const { index, result, error } of solveBatch({ problem: heat, variations: [{ beta: 1 }, { beta: 2 }] }))
 *   console.log(index, error ?? result.objective);
 */
export function solveBatch<Kind extends AnyKind, Goal extends string = NoGoal, Member extends ResultMember = never>(
  source: SourceOf<Kind, Goal>,
  options?: BatchOptions<Member>,
): AsyncGenerator<BatchItem<Selected<BatchEntry<Results, Kind, Goal>, SavedResult<ProblemName>, Member>>, void> {
  return stream(async () => {
    const given = optionsOf(options);
    const batch = statedBatch(source, given, false);
    if (!batch.delivery.select) await loadForResults();
    return { ...batch, executor: borrowWorkers(given.workers) };
  });
}
