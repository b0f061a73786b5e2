// "netpde/batch": many solves on worker threads in Node, and on Web Workers in browsers.
import type { PlannedResult } from "../planning/results.js";
import { loadForDiffusion } from "../runtime/modules.js";
import { runLocally } from "./local.js";
import { openSource } from "./stream.js";
import type { BatchItem, BatchOptions, BatchSource, PlannedSource, Task } from "./types.js";

export type { BatchItem, BatchOptions, BatchProgress, BatchResult, BatchSource, Variation } from "./types.js";

/**
 * Solves many problems on worker threads, and yields results as they finish. An item that fails yields its `error`,
 * and the rest go on. Leaving the loop stops the workers.
 *
 * @example
 * for await (const { index, result, error } of solveBatch({ problem: heat, variations: [{ beta: 1 }, { beta: 2 }] }))
 *   console.log(index, error ?? result.objective);
 */
export function solveBatch(source: BatchSource, options?: BatchOptions): AsyncGenerator<BatchItem, void>;
/**
 * Solves many problems of the planned model, and yields their results as they finish.
 *
 * @example
 * for await (const { index, result } of solveBatch({ problem: week, variations: [{ crews: 1 }, { crews: 2 }] }))
 *   console.log(index, result?.objective);
 */
export function solveBatch(
  source: PlannedSource,
  options?: BatchOptions,
): AsyncGenerator<BatchItem<PlannedResult>, void>;
// An argument is typed by the first form, and the function as a value by the last.
/**
 * Solves many problems on worker threads, and yields results as they finish. An item that fails yields its `error`,
 * and the rest go on. Leaving the loop stops the workers.
 *
 * @example
 * for await (const { index, result, error } of solveBatch({ problem: heat, variations: [{ beta: 1 }, { beta: 2 }] }))
 *   console.log(index, error ?? result.objective);
 */
export function solveBatch(source: BatchSource, options?: BatchOptions): AsyncGenerator<BatchItem, void>;
export async function* solveBatch(
  source: BatchSource | PlannedSource,
  options: BatchOptions = {},
): AsyncGenerator<unknown, void> {
  const { items, base } = openSource(source);
  const taskOf = (item: unknown): Task =>
    base ? { variation: item, base, saved: false } : { problem: item, saved: false };
  // A result's methods need WebAssembly on this thread too.
  await loadForDiffusion();
  yield* runLocally(items, taskOf, options);
}
