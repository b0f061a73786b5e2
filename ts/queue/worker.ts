import { setTimeout as sleep } from "node:timers/promises";
import { type Job, Worker } from "bullmq";
import type { EveryProblem } from "../api/types.js";
import type { Delivery, SavedText, Task } from "../batch/messages.js";
import { Workers } from "../batch/workers.js";
import { asNetpdeError, invalid, messageOf, show } from "../common/errors.js";
import { LIMITS, checkLimit } from "../common/limits.js";
import { optionsOf } from "../problem/validate.js";
import { PATIENCE_MS, bullOptions, connect, ignore, orLeave, within } from "./connection.js";
import {
  type Answer,
  type JobData,
  type QueueOptions,
  batchOf,
  encodeAnswers,
  fromText,
  itemOf,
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
/** How often a worker asks whether the batches of its running items still live, and how often an idle one tidies up. */
const [WATCH_MS, TIDY_MS] = [250, 5000];
/** Answers share a message up to so many characters. */
const MESSAGE_CHARACTERS = 1_000_000;

async function answerTo(task: Task, threads: Workers, signal: AbortSignal): Promise<Answer> {
  try {
    const pieces = (await threads.run(task, { signal })) as SavedText;
    const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
    checkLimit(
      "result",
      length,
      LIMITS.fileBytes,
      "characters",
      "Redis holds no larger value. Solve this item without a queue.",
    );
    return pieces.join("");
  } catch (error) {
    return asNetpdeError(error).toJSON();
  }
}

function* messagesOf(id: string, ms: number, answers: Answer[]): Generator<string> {
  for (let [first, end, characters] = [0, 1, 0]; end <= answers.length; end++) {
    const answer = answers[end - 1];
    characters += typeof answer === "string" ? answer.length : 0;
    if (characters < MESSAGE_CHARACTERS && end < answers.length) continue;
    yield encodeAnswers({ id, first, ms, answers: answers.slice(first, end) });
    [first, characters] = [end, 0];
  }
}

/**
 * Takes items from the queue until it is closed. Solves run on threads, so that its locks are renewed meanwhile.
 *
 * @example
 * const worker = await startWorker({ redis: "redis://127.0.0.1:6379" });
 * await worker.close();
 */
export async function startWorker(options: WorkerOptions): Promise<QueueWorker> {
  const { redis, queue, workers, stallSeconds = 15 } = optionsOf(options) as WorkerOptions;
  if (!(stallSeconds >= 0.1 && stallSeconds < 1e6))
    throw invalid("stallSeconds", `must be at least 0.1, but is ${show(stallSeconds)}.`);
  const [name, threads] = [queueName(queue), new Workers(workers)];
  const [size, connection] = [threads.capacity, await connect(redis)];
  const [store, running] = [new Store(connection, name), new Map<AbortController, string>()];
  await orLeave(connection, () => store.probe());
  const drop = (batch?: string): void => {
    for (const [controller, own] of running) if (own === (batch ?? own)) controller.abort();
  };

  let known: { batch: string; base: EveryProblem; delivery: Delivery } | undefined;
  /** `undefined` without a lease. If that batch still lives, it sends its base and this job again. */
  const termsOf = async (batch: string, select?: readonly string[]): Promise<typeof known> => {
    const cached = known?.batch === batch ? known : undefined;
    if (cached) return (await connection.exists(store.lease(batch))) ? cached : undefined;
    const text = await connection.get(store.lease(batch));
    if (text === null) return undefined;
    // Another job of this batch may have read it meanwhile, and the threads have prepared that one's base.
    if (known?.batch !== batch)
      known = { batch, base: fromText(text || "{}") as EveryProblem, delivery: { asText: true, select } };
    return known;
  };
  const work = async ({ id = "", data }: Job<Partial<JobData> | undefined>): Promise<void> => {
    const controller = new AbortController();
    running.set(controller, batchOf(id));
    try {
      // A job that has expired or was evicted has no data.
      if (!data?.items) return;
      const [terms] = await Promise.all([termsOf(batchOf(id), data.select), store.renew([id])]);
      if (!terms) return;
      // While one chunk is on its way, the threads have another.
      worker.concurrency = data.items.length > 1 ? 2 * size : size;
      const [began, base] = [performance.now(), data.areVariations ? terms.base : undefined];
      const answers = await Promise.all(
        data.items.map((text) =>
          answerTo({ item: itemOf(text), base, delivery: terms.delivery }, threads, controller.signal),
        ),
      );
      if (controller.signal.aborted) return;
      for (const message of messagesOf(id, (performance.now() - began) / answers.length, answers))
        await store.deliver(id, message).catch((error: unknown) => {
          throw new Error(`Redis refused its result (${messageOf(error)})`);
        });
    } finally {
      running.delete(controller);
    }
  };
  const lockDuration = Math.round(1000 * stallSeconds);
  const worker = new Worker(name, work, {
    ...bullOptions(connection),
    concurrency: size,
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
  await orLeave(connection, () =>
    worker.waitUntilReady().catch(async (error: unknown) => {
      await within(PATIENCE_MS, worker.close(true));
      throw error;
    }),
  );
  const timers = [
    setInterval(() => {
      for (const batch of connection.status === "ready" ? new Set(running.values()) : [])
        connection.exists(store.lease(batch)).then((lives) => {
          if (!lives) drop(batch);
        }, ignore);
    }, WATCH_MS),
    // BullMQ's look for stalled jobs writes a key of the queue anew, even if that is empty.
    setInterval(() => {
      if (connection.status === "ready" && running.size === 0) store.tidy().catch(ignore);
    }, TIDY_MS),
  ];

  const close = async (): Promise<void> => {
    // Left to wait for the running jobs, `pause` would reconnect even after `close`.
    await worker.pause(true);
    const isThere = async (): Promise<boolean> =>
      connection.status === "ready" && within(PATIENCE_MS, connection.ping());
    // Two idle round trips in a row show that no job is still being fetched or reported.
    for (let idle = 0; idle < 2 && (await isThere()); await sleep(20)) idle = running.size === 0 ? idle + 1 : 0;
    timers.forEach(clearInterval);
    drop();
    await threads.close();
    await within(PATIENCE_MS, worker.close(true));
    if (connection.status === "ready") await within(PATIENCE_MS, store.tidy());
    connection.disconnect();
  };
  let closing: Promise<void> | undefined;
  return { close: () => (closing ??= close()) };
}
