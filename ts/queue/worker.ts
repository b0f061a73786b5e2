import { setTimeout as sleep } from "node:timers/promises";
import { type Job, Worker } from "bullmq";
import { Pool } from "../batch/pool.js";
import type { SavedText, Task } from "../batch/types.js";
import { asNetpdeError, invalid, messageOf, show } from "../common/errors.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import type { Problem } from "../problem/types.js";
import { PATIENCE_MS, connect, ignore, within } from "./connection.js";
import {
  type Answer,
  type JobData,
  type QueueOptions,
  batchOf,
  encodeAnswer,
  fromText,
  queueName,
} from "./protocol.js";
import { KEPT_SECONDS, Store } from "./store.js";

/** How to serve a queue. */
export interface WorkerOptions extends QueueOptions {
  /** Threads to solve on. By default, one for each core. */
  workers?: number;
  /** After about this many seconds of silence, a worker counts as dead and its items go to others. Default 15. */
  stallSeconds?: number;
}

/** A running worker of a queue. */
export interface QueueWorker {
  /** Finishes the running items, and disconnects. While Redis is away, it drops them for their batch to send again. */
  close(): Promise<void>;
}

/** An item that has outlived this many workers is taken to be what kills them. */
const MOST_STALLS = 2;
/** How often a worker asks whether the batches of its running items still live. */
const WATCH_MS = 5000;

function taskOf(data: JobData, base: Problem): Task {
  if ("problem" in data) return { problem: fromText(data.problem), saved: true };
  const [variation, unset] = [fromText(data.variation), Object.fromEntries(data.unset.map((key) => [key, undefined]))];
  return { variation: data.unset.length > 0 ? { ...(variation as object), ...unset } : variation, base, saved: true };
}

async function answerTo(task: Task, pool: Pool, signal: AbortSignal): Promise<Answer> {
  try {
    const pieces = (await pool.run(task, signal)) as SavedText;
    const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
    checkLimit(
      "result",
      length,
      LIMITS.fileBytes,
      "characters",
      "Redis holds no larger value. Solve this item without a queue.",
    );
    return { result: pieces.join("") };
  } catch (error) {
    return { error: asNetpdeError(error).toJSON() };
  }
}

/**
 * Takes items from the queue until it is closed. Solves run on threads, so that its locks are renewed meanwhile.
 *
 * @example
 * const worker = await startWorker({ redis: "redis://127.0.0.1:6379" });
 * await worker.close();
 */
export async function startWorker({ redis, queue, workers, stallSeconds = 15 }: WorkerOptions): Promise<QueueWorker> {
  if (!(stallSeconds >= 0.1 && stallSeconds < 1e6))
    throw invalid("stallSeconds", `must be at least 0.1, but is ${show(stallSeconds)}.`);
  const [name, pool] = [queueName(queue), new Pool(workers)];
  const [connection, listener] = await connect(redis);
  const [store, running] = [new Store(connection, name), new Map<AbortController, string>()];
  const drop = (batch?: string): void => {
    for (const [controller, own] of running) if (own === (batch ?? own)) controller.abort();
  };
  listener.on("message", (_, batch) => {
    drop(batch);
  });
  await listener.subscribe(store.ended);
  const watch = setInterval(() => {
    // BullMQ's look for stalled jobs writes a key of the queue anew, even if that is empty.
    if (connection.status === "ready" && running.size === 0) store.tidy().catch(ignore);
    for (const batch of connection.status === "ready" ? new Set(running.values()) : [])
      connection.exists(store.lease(batch)).then((lives) => {
        if (!lives) drop(batch);
      }, ignore);
  }, WATCH_MS);

  let known: { batch: string; base: Problem } | undefined;
  /** `undefined` without a lease. If that batch still lives, it sends its base and this item again. */
  const baseOf = async (batch: string): Promise<Problem | undefined> => {
    const cached = known?.batch === batch ? known.base : undefined;
    if (cached) return (await connection.exists(store.lease(batch))) ? cached : undefined;
    const text = await connection.get(store.lease(batch));
    return text === null ? undefined : (known = { batch, base: fromText(text || "{}") as Problem }).base;
  };
  const work = async ({ id = "", data }: Job<JobData | undefined>): Promise<void> => {
    const controller = new AbortController();
    running.set(controller, batchOf(id));
    try {
      const [base] = await Promise.all([baseOf(batchOf(id)), store.renew([id])]);
      // A job that has expired or was evicted has no data.
      if (!base || !data || !("problem" in data || "variation" in data) || controller.signal.aborted) return;
      const answer = await answerTo(taskOf(data, base), pool, controller.signal);
      if ("error" in answer && answer.error.code === "aborted") return;
      await store.deliver(id, encodeAnswer(id, answer)).catch((error: unknown) => {
        throw new Error(`Redis refused its result (${messageOf(error)})`);
      });
    } finally {
      running.delete(controller);
    }
  };
  const lockDuration = Math.round(1000 * stallSeconds);
  const worker = new Worker(name, work, {
    connection,
    concurrency: pool.capacity,
    lockDuration,
    stalledInterval: lockDuration,
    maxStalledCount: MOST_STALLS,
    removeOnComplete: { count: 0 },
    removeOnFail: { age: KEPT_SECONDS },
  });
  // The connection mends itself, and BullMQ carries on.
  worker.on("error", ignore);
  worker.on("drained", () => void store.tidy().catch(ignore));
  worker.on("failed", (job) => void store.renew(job?.id === undefined ? [] : [job.id]).catch(ignore));
  await worker.waitUntilReady();

  const close = async (): Promise<void> => {
    // Left to wait for the running jobs, `pause` would reconnect even after `close`.
    await worker.pause(true);
    const isThere = async (): Promise<boolean> =>
      connection.status === "ready" && within(PATIENCE_MS, connection.ping());
    // Two idle round trips in a row show that no job is still being fetched or reported.
    for (let idle = 0; idle < 2 && (await isThere()); await sleep(20)) idle = running.size === 0 ? idle + 1 : 0;
    clearInterval(watch);
    drop();
    pool.close();
    await within(PATIENCE_MS, worker.close(true));
    if (connection.status === "ready") await within(PATIENCE_MS, store.tidy());
    connection.disconnect();
    listener.disconnect();
  };
  let closing: Promise<void> | undefined;
  return { close: () => (closing ??= close()) };
}
