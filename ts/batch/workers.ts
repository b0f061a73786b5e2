// Workers that are started as they are needed, and replaced when they fail.
import { cores, soon } from "#batch-platform";
import { NetpdeError, aborted, invalid, messageOf, show } from "../common/errors.js";
import type { Progress, SolveOptions } from "../problem/types.js";
import { copyOf } from "./copy.js";
import { type Reply, type Task, errorFrom } from "./messages.js";
import { RemoteWorker } from "./remote-worker.js";
import type { Settler } from "./stream.js";

/** Quick tasks queue up in a worker, so that it never waits for a message. Slow ones would only unbalance the load. */
const QUICK_MS = 20;
const QUICK_DEPTH = 8;
/**
 * Once `after` tasks are done, a message holds the tasks for about this long, but at most so many, and this share of those done. From
 * `bare` tasks on, it is quicker to compute the odd state again than to send them all.
 */
const MESSAGE = { ms: 20, most: 256, share: 0.25, after: 250, bare: 10 };

interface Job extends Task, SolveOptions, Settler {
  /** Whether it may share a message with others. */
  bundles: boolean;
}

interface Member {
  worker: RemoteWorker;
  /** Sent and not yet answered, oldest first. */
  messages: Job[][];
  /** How many messages it may hold, and how many tasks one of them. */
  depth: number;
  width: number;
  busySince: number;
}

const goTogether = (a: Job, b: Job): boolean => b.bundles && a.base === b.base && a.delivery === b.delivery;

export class Workers {
  readonly #size: number;
  readonly #queuesAhead: boolean;
  readonly #members = new Set<Member>();
  readonly #signals = new WeakSet<AbortSignal>();
  #waiting: Job[] = [];
  #closed = false;
  #capacity: number;
  #done = 0;
  #isQuick = false;
  #isDue = false;

  /** Unless it `queuesAhead`, a worker gets one task at a time, and no task waits behind a slow one while another worker is free. */
  constructor(size = cores(), queuesAhead = true) {
    if (!Number.isInteger(size) || size < 1)
      throw invalid("workers", `must be a whole number of at least 1, but is ${show(size)}.`);
    [this.#size, this.#capacity, this.#queuesAhead] = [size, size, queuesAhead];
  }

  /** How many tasks it takes to keep every worker busy. */
  get capacity(): number {
    return this.#capacity;
  }

  /** It reads the task's item before it returns. `signal` stops this task alone, by replacing its worker if need be. */
  submit(
    { item, base, delivery }: Task,
    { resolve, reject }: Settler,
    { signal, onProgress }: SolveOptions = {},
  ): void {
    if (signal?.aborted) throw aborted(signal);
    if (signal) this.#listenTo(signal);
    const bundles = this.#isQuick && this.#done >= MESSAGE.after;
    // A task that waits, here or behind another, may be sent after its source has refilled it.
    const isSentNow = !bundles && this.#waiting.length === 0 && this.#hasIdleWorker;
    this.#waiting.push({
      item: isSentNow ? item : copyOf(item),
      base,
      delivery,
      signal,
      onProgress,
      bundles,
      resolve,
      reject,
    });
    if (bundles) this.#dispatchSoon();
    else this.#dispatch();
  }

  run(task: Task, options?: SolveOptions): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.submit(task, { resolve, reject }, options);
    });
  }

  /** Makes idle workers treat the next tasks as their first, since those may take far longer than the last. */
  restart(): void {
    [this.#done, this.#capacity] = [0, this.#size];
    for (const member of this.#members) {
      member.depth = member.width = 1;
      member.worker.forgetReads();
    }
  }

  /** Stops every worker at once, even in the middle of a solve. Unfinished tasks fail with `reason`, or without one are dropped. */
  async close(reason?: NetpdeError): Promise<void> {
    const members = [...this.#members];
    this.#members.clear();
    this.#closed = true;
    if (reason)
      for (const job of [...members.flatMap(({ messages }) => messages.flat()), ...this.#waiting]) job.reject(reason);
    this.#waiting = [];
    await Promise.all(members.map(({ worker }) => worker.terminate()));
  }

  get #hasIdleWorker(): boolean {
    return this.#members.size < this.#size || [...this.#members].some(({ messages }) => messages.length === 0);
  }

  #listenTo(signal: AbortSignal): void {
    if (this.#signals.has(signal)) return;
    this.#signals.add(signal);
    signal.addEventListener("abort", () => {
      this.#cancel((job) => job.signal === signal, aborted(signal));
    });
  }

  #cancel(isMeant: (job: Job) => boolean, reason: unknown): void {
    const remains = (job: Job): boolean => {
      if (isMeant(job)) job.reject(reason);
      return !isMeant(job);
    };
    this.#waiting = this.#waiting.filter(remains);
    for (const member of [...this.#members]) {
      const jobs = member.messages.flat();
      if (jobs.some(isMeant)) this.#dismiss(member, jobs.filter(remains));
    }
    this.#dispatch();
  }

  /** After the tasks that are ready now have come in. */
  #dispatchSoon(): void {
    if (this.#isDue) return;
    this.#isDue = true;
    soon(() => {
      this.#isDue = false;
      this.#dispatch();
    });
  }

  #dispatch(): void {
    while (!this.#closed && this.#waiting.length > 0) {
      let member: Member | undefined;
      for (const other of this.#members)
        if (other.messages.length < Math.min(other.depth, member?.messages.length ?? Infinity)) member = other;
      try {
        if (member?.messages.length !== 0 && this.#members.size < this.#size) member = this.#hire();
      } catch (cause) {
        this.#waiting
          .shift()
          ?.reject(new NetpdeError("worker", `No worker can be started: ${messageOf(cause)}`, { cause }));
        continue;
      }
      if (!member) return;
      const [[first], { width }] = [this.#waiting, member];
      const count = this.#waiting.findIndex((job, i) => i >= width || !goTogether(first, job));
      this.#send(member, this.#waiting.splice(0, count < 0 ? width : Math.max(count, 1)));
    }
  }

  #hire(): Member {
    const worker = new RemoteWorker((reason) => {
      this.#lose(member, `The worker died (${reason}).`);
    });
    const member: Member = { worker, messages: [], depth: 1, width: 1, busySince: 0 };
    this.#members.add(member);
    return member;
  }

  #send(member: Member, jobs: Job[]): void {
    if (member.messages.push(jobs) === 1) member.busySince = performance.now();
    const [{ onProgress }] = jobs;
    const hear = (progress: Progress): boolean => {
      try {
        return onProgress?.(progress) !== false;
      } catch (error) {
        this.#cancel((job) => job === jobs[0], error);
        return false;
      }
    };
    member.worker.run(jobs, jobs.length < MESSAGE.bare, onProgress && hear).then(
      (replies) => {
        if (this.#members.has(member)) this.#settle(member, jobs, replies);
      },
      (error: unknown) => {
        this.#lose(member, `The worker could not send its result (${messageOf(error)}).`);
      },
    );
  }

  #settle(member: Member, jobs: Job[], replies: Reply[]): void {
    for (const [i, job] of jobs.entries()) {
      try {
        const reply = replies[i];
        if (Array.isArray(reply)) job.reject(errorFrom(reply[0]));
        else job.resolve(member.worker.open(reply, job.delivery));
      } catch (error) {
        // Each result builds on the one before, so none of this worker's later ones can be trusted.
        member.messages.splice(member.messages.indexOf(jobs), 1, [job], jobs.slice(i + 1));
        this.#lose(member, `The worker's result could not be read (${messageOf(error)}).`, job);
        return;
      }
    }
    member.messages.splice(member.messages.indexOf(jobs), 1);
    if (this.#queuesAhead) this.#pace(member, jobs);
    this.#dispatch();
  }

  #pace(member: Member, finished: Job[]): void {
    const each = (performance.now() - member.busySince) / finished.length;
    this.#done += finished.length;
    const width = Math.min(MESSAGE.ms / each, MESSAGE.most, 2 * member.width, MESSAGE.share * this.#done);
    member.width = finished[0].bundles ? Math.ceil(width) : 1;
    this.#isQuick = each < QUICK_MS;
    member.depth = !this.#isQuick ? 1 : member.width > 2 ? 2 : QUICK_DEPTH;
    member.busySince = performance.now();
    this.#capacity = this.#size - this.#members.size;
    for (const { depth, width } of this.#members) this.#capacity += width > 1 ? (depth + 1) * width : depth;
  }

  /** Of several tasks in the oldest message, it is not known which was at fault. They are tried again one by one. */
  #lose(
    member: Member,
    what: string,
    culprit = member.messages.at(0)?.length === 1 ? member.messages[0][0] : undefined,
  ): void {
    if (!this.#members.has(member)) return;
    culprit?.reject(new NetpdeError("worker", `${what} A new one takes its place.`));
    const others = member.messages.flat().filter((job) => job !== culprit);
    for (const job of others) job.bundles = false;
    this.#dismiss(member, others);
    this.#dispatch();
  }

  #dismiss(member: Member, unfinished: Job[]): void {
    this.#members.delete(member);
    void member.worker.terminate();
    this.#waiting.unshift(...unfinished);
  }
}
