import { type Job, Worker } from "bullmq";
import { Pool } from "../batch/pool.js";
import { asNetpdeError, invalid, show } from "../common/errors.js";
import type { Problem } from "../problem/types.js";
import { DEFAULT_QUEUE, type JobData, type JobValue, type QueueOptions, connect, fromText } from "./protocol.js";

export interface WorkerOptions extends QueueOptions {
  /** Threads to solve on. By default, one for each core. */
  workers?: number;
  /** After about this many seconds of silence, a worker counts as dead and its items go to others. Default 15. */
  stallSeconds?: number;
}

export interface QueueWorker {
  /** Finishes the running items, and disconnects. */
  close(): Promise<void>;
}

/** An item that has outlived this many workers is taken to be what kills them. */
const MOST_STALLS = 2;

/** Takes items from the queue until it is closed. Solves run on threads, so that its locks are renewed meanwhile. */
export async function startWorker({
  redis,
  queue = DEFAULT_QUEUE,
  workers,
  stallSeconds = 15,
}: WorkerOptions): Promise<QueueWorker> {
  if (!(stallSeconds >= 0.1 && stallSeconds < 1e6))
    throw invalid("stallSeconds", `must be at least 0.1, but is ${show(stallSeconds)}.`);
  const pool = await Pool.open(workers);
  const [connection, listener] = [await connect(redis), await connect(redis)];
  const running = new Map<string, AbortController>();
  listener.on("message", (_, batch) => {
    for (const [id, controller] of running) if (id.startsWith(batch)) controller.abort();
  });
  await listener.subscribe(`netpde:${queue}:abort`);

  let known: { key: string; base: Promise<Problem> } | undefined;
  const baseOf = (key: string): Promise<Problem> => {
    if (known?.key !== key)
      known = { key, base: connection.get(key).then((text) => fromText(text ?? "{}") as Problem) };
    return known.base;
  };
  const work = async ({ id = "", data }: Job<JobData>): Promise<JobValue> => {
    const controller = new AbortController();
    running.set(id, controller);
    try {
      const task =
        "base" in data
          ? { variation: fromText(data.variation), base: await baseOf(data.base) }
          : { problem: fromText(data.problem) };
      return { result: (await pool.run({ ...task, saved: true }, controller.signal)) as string };
    } catch (error) {
      return { error: asNetpdeError(error).toJSON() };
    } finally {
      running.delete(id);
    }
  };
  const lockDuration = Math.round(1000 * stallSeconds);
  const worker = new Worker(queue, work, {
    connection,
    concurrency: pool.capacity,
    lockDuration,
    stalledInterval: lockDuration,
    maxStalledCount: MOST_STALLS,
  });
  // The connection mends itself, and BullMQ carries on.
  worker.on("error", () => undefined);
  await worker.waitUntilReady();
  return {
    async close() {
      await worker.close();
      pool.close();
      connection.disconnect();
      listener.disconnect();
    },
  };
}
