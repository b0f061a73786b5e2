// "netpde/batch": many solves on worker threads in Node, and on Web Workers in browsers.
import type { PlannedResult } from "../planning/results.js";
import { core } from "../runtime/modules.js";
import { runLocally } from "./local.js";
import { openSource } from "./stream.js";
import type { BatchItem, BatchOptions, BatchSource, PlannedSource, Task } from "./types.js";

export type { BatchItem, BatchOptions, BatchProgress, BatchResult, BatchSource, Variation } from "./types.js";

/** Solves many problems of the planned model, and yields their results as they finish. */
export function solveBatch(
  source: PlannedSource,
  options?: BatchOptions,
): AsyncGenerator<BatchItem<PlannedResult>, void>;
/**
 * Yields results as they finish, not in order. An item that fails yields its `error`, and the rest go on.
 * Leaving the loop stops the workers.
 */
export function solveBatch(source: BatchSource, options?: BatchOptions): AsyncGenerator<BatchItem, void>;
export async function* solveBatch(
  source: BatchSource | PlannedSource,
  options: BatchOptions = {},
): AsyncGenerator<unknown, void> {
  const { items, base } = openSource(source);
  const taskOf = (item: unknown): Task =>
    base ? { variation: item, base, saved: false } : { problem: item, saved: false };
  // A result's methods need the core on this thread too.
  await core.load();
  yield* runLocally(items, taskOf, options);
}
