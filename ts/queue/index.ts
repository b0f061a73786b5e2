// "netpde/queue": a batch across machines, on BullMQ and Redis. It needs the packages bullmq and ioredis.
import type { SavedResult } from "../api/functions.js";
import { openSource } from "../batch/stream.js";
import type { BatchItem, BatchSource, PlannedSource, Task } from "../batch/types.js";
import { type QueueBatchOptions, runOnQueue } from "./producer.js";

export { startWorker } from "./worker.js";
export type { QueueBatchOptions } from "./producer.js";
export type { QueueWorker, WorkerOptions } from "./worker.js";

/**
 * Like `solveBatch`, on the workers that `startWorker` or `netpde worker` runs. Results are those of a result file.
 *
 * @example
 * for await (const { result } of solveBatchOnQueue([heat], { redis: "redis://127.0.0.1:6379" })) console.log(result?.status);
 */
export function solveBatchOnQueue(
  source: BatchSource,
  options: QueueBatchOptions,
): AsyncGenerator<BatchItem<SavedResult>, void>;
/**
 * Like `solveBatch`, for problems of the planned model on the workers of a queue.
 *
 * @example
 * for await (const { result } of solveBatchOnQueue([week], { redis: "redis://127.0.0.1:6379" })) console.log(result?.status);
 */
export function solveBatchOnQueue(
  source: PlannedSource,
  options: QueueBatchOptions,
): AsyncGenerator<BatchItem<SavedResult<"planned">>, void>;
// An argument is typed by the first form, and the function as a value by the last.
/**
 * Like `solveBatch`, on the workers that `startWorker` or `netpde worker` runs. Results are those of a result file.
 *
 * @example
 * for await (const { result } of solveBatchOnQueue([heat], { redis: "redis://127.0.0.1:6379" })) console.log(result?.status);
 */
export function solveBatchOnQueue(
  source: BatchSource,
  options: QueueBatchOptions,
): AsyncGenerator<BatchItem<SavedResult>, void>;
export async function* solveBatchOnQueue(
  source: BatchSource | PlannedSource,
  options: QueueBatchOptions,
): AsyncGenerator<unknown, void> {
  const { items, base } = openSource(source);
  const taskOf = (item: unknown): Task =>
    base ? { variation: item, base, saved: true } : { problem: item, saved: true };
  for await (const item of runOnQueue(items, taskOf, options)) {
    yield item.error ? item : { index: item.index, result: JSON.parse(item.result.join("")) as SavedResult };
  }
}
