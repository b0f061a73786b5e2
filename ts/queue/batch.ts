// A batch's side of a queue. It keeps every unanswered item, and sends again whatever Redis loses.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { Queue } from "bullmq";
import type { Redis } from "ioredis";
import { type Task, errorFrom } from "../batch/messages.js";
import { messageOf } from "../common/errors.js";
import { ChunkSize } from "./chunks.js";
import { PATIENCE_MS, bullOptions, ignore, isDenial, refusal, within } from "./connection.js";
import { type Answer, type JobData, decodeAnswers, itemText, jobId, toText } from "./protocol.js";
import { KEPT_EVENTS, KEPT_SECONDS, Store } from "./store.js";

/** The lease is renewed this often, and Redis is asked for the jobs that are unanswered. */
const POLL_MS = 1000;

interface Item {
  text: string;
  task: Task;
  /** Absent once it has its answer. */
  settle?: (answer: Answer) => void;
}

interface Pending {
  items: Item[];
  /** Whether the last poll missed it too. One miss may be an answer that is under way. */
  missed: boolean;
}

export class QueueBatch {
  readonly chunk: ChunkSize;
  readonly #id = randomUUID();
  readonly #pending = new Map<string, Pending>();
  readonly #sending = new Set<Promise<void>>();
  readonly #closing = new AbortController();
  readonly #redis: Redis;
  readonly #listener: Redis;
  readonly #store: Store;
  readonly #queue: Queue<JobData>;
  readonly #watching: Promise<void>;
  /** The items of the next job. */
  #gathered: Item[] = [];
  #characters = 0;
  #timer?: NodeJS.Timeout;
  #jobs = 0;
  #base?: string;
  #leased?: Promise<unknown>;
  #closed?: Promise<void>;

  /** One connection is for commands, and one for waiting. */
  constructor(name: string, [connection, listener]: [Redis, Redis], window?: number) {
    [this.#redis, this.#listener, this.#store] = [connection, listener, new Store(connection, name)];
    this.chunk = new ChunkSize(window);
    this.#queue = new Queue<JobData>(name, {
      ...bullOptions(connection),
      streams: { events: { maxLen: KEPT_EVENTS } },
    });
    this.#queue.on("error", ignore);
    void this.#repeat(() => this.#receive(), 0);
    this.#watching = this.#repeat(() => this.#poll(), POLL_MS);
  }

  /** All tasks have the same base and delivery. */
  async run(task: Task): Promise<string> {
    const text = itemText(task.item);
    this.#base ??= task.base ? toText(task.base) : "";
    const answer = await new Promise<Answer>((settle) => {
      if (this.chunk.isFull(this.#gathered.push({ text, task, settle }), (this.#characters += text.length)))
        this.#flush();
      else this.#timer ??= setTimeout(this.#flush, 1);
    });
    if (typeof answer !== "string") throw errorFrom(answer);
    return answer;
  }

  close(): Promise<void> {
    return (this.#closed ??= this.#close());
  }

  readonly #flush = (): void => {
    clearTimeout(this.#timer);
    this.#open(this.#gathered);
    [this.#gathered, this.#characters, this.#timer] = [[], 0, undefined];
  };

  #open(items: Item[]): void {
    const id = jobId(this.#id, this.#jobs++);
    this.#pending.set(id, { items, missed: false });
    const sending = this.#send(id).finally(() => this.#sending.delete(sending));
    this.#sending.add(sending);
  }

  /** Any item of a chunk may be the one at fault, so each gets a job of its own before it fails. */
  #fail(id: string, message: string): void {
    const items = this.#pending.get(id)?.items ?? [];
    this.#pending.delete(id);
    if (items.length === 1) items[0].settle?.({ code: "worker", message });
    else for (const item of items) if (item.settle) this.#open([item]);
  }

  async #repeat(action: () => Promise<void>, pause: number): Promise<void> {
    const { signal } = this.#closing;
    while (!signal.aborted) {
      const wait = await action().then(
        () => pause,
        (error: unknown) => {
          if (isDenial(error)) for (const id of [...this.#pending.keys()]) this.#fail(id, refusal(error).message);
          return POLL_MS;
        },
      );
      if (wait > 0) await sleep(wait, undefined, { signal }).catch(ignore);
    }
  }

  async #send(id: string): Promise<void> {
    try {
      if (this.#closing.signal.aborted) return;
      await (this.#leased ??= this.#redis.set(this.#store.lease(this.#id), this.#base ?? "", "EX", KEPT_SECONDS));
      const items = this.#pending.get(id)?.items;
      if (!items) return;
      const { base, delivery } = items[0].task;
      const data = { items: items.map(({ text }) => text), areVariations: base !== undefined, select: delivery.select };
      await this.#queue.add("solve", data, { jobId: id, removeOnComplete: true });
      await this.#store.renew([id]);
    } catch (error) {
      this.#leased = undefined;
      // What a broken connection lost, the poll sends again.
      if (error instanceof Error && error.name === "ReplyError" && !/^(LOADING|BUSY)/.test(error.message))
        this.#fail(id, `Redis refused this item: ${messageOf(error)}`);
    }
  }

  async #receive(): Promise<void> {
    const popped = await this.#listener.blpop(this.#store.answers(this.#id), 5);
    if (!popped) return;
    const received = decodeAnswers(popped[1]);
    const items = this.#pending.get(received.id)?.items;
    if (!items) return;
    this.chunk.learn(received);
    received.answers.forEach((answer, i) => {
      const item = items[received.first + i];
      item.settle?.(answer);
      item.settle = undefined;
    });
    if (items.every(({ settle }) => !settle)) this.#pending.delete(received.id);
  }

  async #poll(): Promise<void> {
    if ((await this.#redis.expire(this.#store.lease(this.#id), KEPT_SECONDS)) === 0 && this.#base !== undefined)
      await (this.#leased = this.#redis.set(this.#store.lease(this.#id), this.#base, "EX", KEPT_SECONDS));
    const { waiting, active, failed } = await this.#store.jobsOf(this.#id);
    await this.#store.renew([...waiting, ...active]);
    for (const id of failed) {
      const reason = await this.#redis.hget(this.#store.job(id), "failedReason");
      await this.#queue.remove(id);
      this.#fail(id, `No worker could finish this item: ${reason ?? "it failed"}.`);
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

  /** Withdraws what waits. Workers drop what runs when they find the lease gone, and get a moment to do so. */
  async #withdraw(): Promise<void> {
    await Promise.all([this.#watching, ...this.#sending]);
    await this.#redis.del(this.#store.lease(this.#id), this.#store.answers(this.#id));
    for (const deadline = Date.now() + PATIENCE_MS / 2; ; await sleep(10)) {
      const { waiting, active, failed } = await this.#store.jobsOf(this.#id);
      await Promise.all([...waiting, ...failed, ...active].map((id) => this.#queue.remove(id)));
      if (waiting.length + active.length + failed.length === 0 || Date.now() > deadline) break;
    }
    // BullMQ writes a key of the queue as it starts.
    await this.#queue.waitUntilReady();
    await this.#store.tidy();
  }

  async #close(): Promise<void> {
    this.#closing.abort();
    clearTimeout(this.#timer);
    this.#pending.clear();
    this.#listener.disconnect();
    if (this.#redis.status === "ready") await within(PATIENCE_MS, this.#withdraw());
    this.#redis.disconnect();
    await within(PATIENCE_MS, this.#queue.close());
  }
}
