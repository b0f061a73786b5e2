// A batch's side of a queue. It keeps every unanswered item, and sends again whatever Redis loses.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { stream } from "../batch/stream.js";
import type { BatchItem, CommonBatchOptions, Many, SavedText, Task } from "../batch/types.js";
import { NetpdeError, invalid, messageOf, show } from "../common/errors.js";
import { isObject } from "../problem/validate.js";
import { PATIENCE_MS, connect, ignore, within } from "./connection.js";
import { type Answer, type JobData, type QueueOptions, decodeAnswer, jobId, queueName, toText } from "./protocol.js";
import { KEPT_EVENTS, KEPT_SECONDS, Store } from "./store.js";

/** How to run a batch on a queue. */
export interface QueueBatchOptions extends QueueOptions, CommonBatchOptions {
  /** The most items that wait or run at a time. Keep it above the number of workers. Default 256. */
  window?: number;
}

/** The lease is renewed this often, and Redis is asked for the jobs that are unanswered. */
const POLL_MS = 1000;

interface Pending {
  data: JobData;
  settle: (answer: Answer) => void;
  /** Whether the last poll missed it too. One miss may be an answer that is under way. */
  missed: boolean;
}

const failure = (message: string): Answer => ({ error: { code: "worker", message } });

function dataOf(task: Task): JobData {
  if ("problem" in task) return { problem: toText(task.problem) };
  const given = isObject(task.variation) ? task.variation : {};
  return { variation: toText(task.variation), unset: Object.keys(given).filter((key) => given[key] === undefined) };
}

class Batch {
  readonly #id = randomUUID();
  readonly #pending = new Map<string, Pending>();
  readonly #closing = new AbortController();
  readonly #redis: Redis;
  readonly #listener: Redis;
  readonly #store: Store;
  readonly #queue: Queue<JobData>;
  readonly #watching: Promise<void>;
  #base?: string;
  #leased?: Promise<unknown>;

  constructor(name: string, [connection, listener]: [Redis, Redis]) {
    [this.#redis, this.#listener, this.#store] = [connection, listener, new Store(connection, name)];
    this.#queue = new Queue<JobData>(name, { connection, streams: { events: { maxLen: KEPT_EVENTS } } });
    this.#queue.on("error", ignore);
    void this.#repeat(() => this.#receive(), 0);
    this.#watching = this.#repeat(() => this.#poll(), POLL_MS);
  }

  async run(task: Task, index: number): Promise<SavedText> {
    const [id, data] = [jobId(this.#id, index), dataOf(task)];
    this.#base ??= "base" in task ? toText(task.base) : "";
    const answer = await new Promise<Answer>((settle) => {
      this.#pending.set(id, { data, settle, missed: false });
      void this.#send(id);
    });
    this.#pending.delete(id);
    if ("error" in answer) throw new NetpdeError(answer.error.code, answer.error.message, answer.error);
    return [answer.result];
  }

  async #repeat(action: () => Promise<void>, pause: number): Promise<void> {
    const { signal } = this.#closing;
    while (!signal.aborted) {
      const wait = await action().then(
        () => pause,
        () => POLL_MS,
      );
      if (wait > 0) await sleep(wait, undefined, { signal }).catch(ignore);
    }
  }

  async #send(id: string): Promise<void> {
    const pending = this.#pending.get(id);
    try {
      if (this.#closing.signal.aborted) return;
      await (this.#leased ??= this.#redis.set(this.#store.lease(this.#id), this.#base ?? "", "EX", KEPT_SECONDS));
      if (!pending || !this.#pending.has(id)) return;
      await this.#queue.add("solve", pending.data, { jobId: id, removeOnComplete: true });
      await this.#store.renew([id]);
    } catch (error) {
      this.#leased = undefined;
      // What a broken connection lost, the poll sends again.
      if (error instanceof Error && error.name === "ReplyError" && !/^(LOADING|BUSY)/.test(error.message))
        pending?.settle(failure(`Redis refused this item: ${messageOf(error)}`));
    }
  }

  async #receive(): Promise<void> {
    const popped = await this.#listener.blpop(this.#store.answers(this.#id), 5);
    if (!popped) return;
    const [id, answer] = decodeAnswer(popped[1]);
    this.#pending.get(id)?.settle(answer);
  }

  async #poll(): Promise<void> {
    if ((await this.#redis.expire(this.#store.lease(this.#id), KEPT_SECONDS)) === 0 && this.#base !== undefined)
      await (this.#leased = this.#redis.set(this.#store.lease(this.#id), this.#base, "EX", KEPT_SECONDS));
    const { waiting, active, failed } = await this.#store.jobsOf(this.#id);
    await this.#store.renew([...waiting, ...active]);
    for (const id of failed) {
      const reason = await this.#redis.hget(this.#store.job(id), "failedReason");
      await this.#queue.remove(id);
      this.#pending.get(id)?.settle(failure(`No worker could finish this item: ${reason ?? "it failed"}.`));
    }
    const [present, unread] = [
      new Set([...waiting, ...active]),
      await this.#redis.exists(this.#store.answers(this.#id)),
    ];
    for (const [id, pending] of [...this.#pending]) {
      const isLost = pending.missed && !present.has(id);
      pending.missed = !isLost && !present.has(id) && unread === 0;
      // A job's own key can outlast its place in the list, and would then keep it from being added.
      if (isLost) await this.#redis.del(this.#store.job(id)).then(() => this.#send(id));
    }
  }

  /** Withdraws what waits, tells the workers to drop what runs, and gives them a moment to do so. */
  async #withdraw(): Promise<void> {
    await this.#watching;
    await this.#redis.del(this.#store.lease(this.#id), this.#store.answers(this.#id));
    await this.#redis.publish(this.#store.ended, this.#id);
    for (const deadline = Date.now() + PATIENCE_MS / 2; ; await sleep(10)) {
      const { waiting, active, failed } = await this.#store.jobsOf(this.#id);
      await Promise.all([...waiting, ...failed, ...active].map((id) => this.#queue.remove(id)));
      if (waiting.length + active.length + failed.length === 0 || Date.now() > deadline) break;
    }
    await this.#store.tidy();
  }

  async close(): Promise<void> {
    this.#closing.abort();
    this.#pending.clear();
    this.#listener.disconnect();
    if (this.#redis.status === "ready") await within(PATIENCE_MS, this.#withdraw());
    this.#redis.disconnect();
    await within(PATIENCE_MS, this.#queue.close());
  }
}

/** Like `runLocally`, with results as the text of result files. */
export async function* runOnQueue<Item>(
  items: Many<Item>,
  taskOf: (item: Item) => Task | Promise<Task>,
  options: QueueBatchOptions,
): AsyncGenerator<BatchItem<SavedText>, void> {
  const [name, { window = 256 }] = [queueName(options.queue), options];
  if (!Number.isInteger(window) || window < 1)
    throw invalid("window", `must be a whole number of at least 1, but is ${show(window)}.`);
  const batch = new Batch(name, await connect(options.redis));
  const run = async (item: Item, index: number): Promise<SavedText> => {
    const task = taskOf(item);
    return batch.run(task instanceof Promise ? await task : task, index);
  };
  try {
    yield* stream(items, () => window, run, options);
  } finally {
    await batch.close();
  }
}
