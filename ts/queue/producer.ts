import { randomUUID } from "node:crypto";
import { Queue, QueueEvents } from "bullmq";
import { stream } from "../batch/stream.js";
import type { BatchItem, CommonBatchOptions, Many, Task } from "../batch/types.js";
import { NetpdeError, invalid, show } from "../common/errors.js";
import { DEFAULT_QUEUE, type JobData, type JobValue, type QueueOptions, connect, toText } from "./protocol.js";

export interface QueueBatchOptions extends QueueOptions, CommonBatchOptions {
  /** The most items that wait or run at a time. Keep it above the number of workers. Default 256. */
  window?: number;
}

/** What a batch that was killed leaves in Redis expires after this long. */
const KEPT_SECONDS = 24 * 3600;
/** Events can be missed while Redis is away, so unfinished jobs are also looked up this often. */
const POLL_MS = 2000;

/** Like `runLocally`, with results as the text of result files. */
export async function* runOnQueue<Item>(
  items: Many<Item>,
  taskOf: (item: Item) => Task | Promise<Task>,
  options: QueueBatchOptions,
): AsyncGenerator<BatchItem<string>, void> {
  const { queue: name = DEFAULT_QUEUE, window = 256 } = options;
  if (!Number.isInteger(window) || window < 1)
    throw invalid("window", `must be a whole number of at least 1, but is ${show(window)}.`);
  const [connection, batch] = [await connect(options.redis), randomUUID()];
  // Results would otherwise pile up in the event stream, which holds a copy of each.
  const queue = new Queue<JobData, JobValue>(name, { connection, streams: { events: { maxLen: 4 * window } } });
  const events = new QueueEvents(name, { connection });
  const [pending, baseKey] = [new Map<string, (value: JobValue) => void>(), `netpde:${name}:base:${batch}`];
  const ignore = (): void => undefined;
  const settle = (id: string, value: JobValue): void => pending.get(id)?.(value);
  const died = (reason: string): JobValue => ({
    error: { code: "worker", message: `No worker could finish this item: ${reason}.` },
  });
  queue.on("error", ignore);
  events.on("error", ignore);
  events.on("completed", ({ jobId, returnvalue }) => {
    settle(jobId, returnvalue as JobValue);
  });
  events.on("failed", ({ jobId, failedReason }) => {
    settle(jobId, died(failedReason));
  });
  const poll = async (): Promise<void> => {
    await connection.expire(baseKey, KEPT_SECONDS);
    for (const id of [...pending.keys()]) {
      const job = await queue.getJob(id);
      if (!job) settle(id, died("its job is gone from Redis"));
      else if (job.finishedOn) settle(id, job.failedReason ? died(job.failedReason) : job.returnvalue);
    }
  };
  const timer = setInterval(() => void poll().catch(ignore), POLL_MS);

  let stored: Promise<unknown> | undefined;
  const run = async (item: Item, index: number): Promise<string> => {
    const [made, jobId] = [taskOf(item), `${batch}-${String(index)}`];
    const task = made instanceof Promise ? await made : made;
    const data: JobData =
      "base" in task ? { variation: toText(task.variation), base: baseKey } : { problem: toText(task.problem) };
    if ("base" in task) await (stored ??= connection.set(baseKey, toText(task.base), "EX", KEPT_SECONDS));
    const value = await new Promise<JobValue>((resolve, reject) => {
      pending.set(jobId, resolve);
      queue
        .add("solve", data, { jobId, removeOnComplete: { age: KEPT_SECONDS }, removeOnFail: { age: KEPT_SECONDS } })
        .catch(reject);
    });
    pending.delete(jobId);
    await queue.remove(jobId);
    if ("error" in value) throw new NetpdeError(value.error.code, value.error.message, value.error);
    return value.result;
  };

  try {
    await events.waitUntilReady();
    yield* stream(items, () => window, run, options);
  } finally {
    clearInterval(timer);
    if (connection.status === "ready") {
      // Waiting jobs are withdrawn, and the workers are told to drop the running ones.
      await Promise.allSettled([...pending.keys()].map((id) => queue.remove(id)));
      await Promise.allSettled([
        connection.del(baseKey),
        pending.size > 0 && connection.publish(`netpde:${name}:abort`, batch),
      ]);
    }
    await Promise.allSettled([events.close(), queue.close()]);
    connection.disconnect();
  }
}
