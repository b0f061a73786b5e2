// Workers that are started as they are needed, and replaced when they die.
import { cores, soon, spawn } from "#batch-platform";
import { type Remote, expose, transfer, wrap } from "comlink";
import { NetpdeError, aborted, asNetpdeError, invalid, show } from "../common/errors.js";
import type { EveryProblem } from "../planning/types.js";
import { isObject } from "../problem/validate.js";
import { highs } from "../runtime/highs.js";
import { type EngineName, choice, engines } from "../runtime/modules.js";
import { Unpacker } from "./packing.js";
import { unsendable } from "./stream.js";
import type { TaskRunner } from "./task-runner.js";
import type { Thread } from "./thread.js";
import type { BatchResult, Replies, Request, SavedText, Task } from "./types.js";

/** Quick tasks queue up in a worker, so that it never waits for a message. Slow ones would only unbalance the load. */
const QUICK_MS = 20;
const QUICK_DEPTH = 8;
/**
 * In a long sweep, a message holds the tasks for about this long, but at most so many, and this share of those done.
 * From `bare` tasks on, it is quicker to compute the odd state again than to send them all.
 */
const MESSAGE = { ms: 5, most: 256, share: 0.1, bare: 10 };

interface Job {
  task: Task;
  /** Whether it may share a message with others. */
  bundles: boolean;
  resolve(result: BatchResult | SavedText): void;
  reject(error: NetpdeError): void;
}

interface Member {
  thread: Thread;
  runner: Remote<TaskRunner>;
  /** Sent and not yet answered, oldest first. */
  messages: Job[][];
  base?: EveryProblem;
  unpacker: Unpacker;
  /** How many messages it may hold, and how many tasks one of them. */
  depth: number;
  width: number;
  busySince: number;
}

const baseOf = ({ task }: Job): EveryProblem | undefined => ("base" in task ? task.base : undefined);
const requestOf = ({ task }: Job): Request =>
  "base" in task ? { variation: task.variation, saved: task.saved } : task;

/** A copy of a variation that has only numbers, which can wait while its source refills the original. */
function flatCopy(variation: unknown): object | undefined {
  if (!isObject(variation)) return undefined;
  for (const key in variation) if (typeof variation[key] !== "number") return undefined;
  return { ...variation };
}

function settle(jobs: readonly Job[], { replies, cargo }: Replies, unpacker: Unpacker): void {
  for (const [i, reply] of replies.entries()) {
    try {
      if (typeof reply === "object" && "error" in reply)
        jobs[i].reject(new NetpdeError(reply.error.code, reply.error.message, reply.error));
      else jobs[i].resolve(Array.isArray(reply) ? reply : unpacker.unpack(reply, cargo));
    } catch (error) {
      jobs[i].reject(asNetpdeError(error));
    }
  }
}

export class Pool {
  readonly #size: number;
  readonly #members = new Set<Member>();
  #waiting: Job[] = [];
  #closed = false;
  #done = 0;
  #isDue = false;

  constructor(size = cores()) {
    if (!Number.isInteger(size) || size < 1)
      throw invalid("workers", `must be a whole number of at least 1, but is ${show(size)}.`);
    this.#size = size;
  }

  /** How many tasks it takes to keep every worker busy. */
  get capacity(): number {
    let sum = this.#size - this.#members.size;
    for (const { depth, width } of this.#members) sum += width > 1 ? (depth + 1) * width : depth;
    return sum;
  }

  /** `signal` stops this task alone, by replacing its worker if need be. */
  run(task: Task, signal?: AbortSignal): Promise<BatchResult | SavedText> {
    return new Promise((resolve, reject) => {
      const copy = !signal && this.#done * MESSAGE.share >= QUICK_DEPTH && "base" in task && flatCopy(task.variation);
      const job = { task: copy ? { ...task, variation: copy } : task, bundles: Boolean(copy), resolve, reject };
      signal?.addEventListener("abort", () => {
        reject(aborted(signal));
        this.#waiting = this.#waiting.filter((other) => other !== job);
        for (const member of this.#members) if (member.messages.flat().includes(job)) this.#replace(member, job);
      });
      this.#waiting.push(job);
      if (job.bundles) {
        this.#dispatchSoon();
        return;
      }
      this.#dispatch();
      // Its source may refill it while it waits.
      if (this.#waiting.at(-1) === job) this.#detach(job);
    });
  }

  /** Makes an idle pool treat the next tasks as its first, since they may take far longer than the last. */
  restart(): void {
    this.#done = 0;
    for (const member of this.#members) {
      member.depth = member.width = 1;
      member.unpacker.wantsStates = false;
    }
  }

  /** Stops every worker at once, even in the middle of a solve. Unfinished tasks are dropped. */
  close(): void {
    const members = [...this.#members];
    this.#members.clear();
    this.#closed = true;
    for (const { thread } of members) thread.terminate();
  }

  #detach(job: Job): void {
    try {
      job.task = { ...job.task, ...structuredClone(requestOf(job)) };
    } catch (error) {
      this.#waiting.pop();
      job.reject(unsendable(error));
    }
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
      if (member?.messages.length !== 0 && this.#members.size < this.#size) member = this.#hire();
      if (!member) return;
      const [base, { width }] = [baseOf(this.#waiting[0]), member];
      const count = this.#waiting.findIndex((job, i) => i >= width || !job.bundles || baseOf(job) !== base);
      this.#send(member, this.#waiting.splice(0, count < 0 ? width : Math.max(count, 1)));
    }
  }

  #hire(): Member {
    const thread = spawn((reason) => {
      if (!this.#members.has(member)) return;
      // Of several tasks, it is not known which was running. They are tried again one by one.
      const running = member.messages.at(0)?.length === 1 ? member.messages[0][0] : undefined;
      running?.reject(new NetpdeError("worker", `The worker died (${reason}). The batch goes on with a new one.`));
      this.#replace(member, running);
    });
    const member: Member = {
      thread,
      runner: wrap<TaskRunner>(thread.endpoint),
      messages: [],
      unpacker: new Unpacker(),
      depth: 1,
      width: 1,
      busySince: 0,
    };
    this.#members.add(member);
    const { port1, port2 } = new MessageChannel();
    expose((name: EngineName) => engines[name].compile(), port1);
    // In Node, only a busy worker should keep the process alive.
    (port1 as { unref?: () => void }).unref?.();
    void member.runner.start(transfer(port2, [port2]), engines.core.maxMemory, choice.alwaysCore, highs.location);
    return member;
  }

  #send(member: Member, jobs: Job[]): void {
    if (member.messages.push(jobs) === 1) {
      member.busySince = performance.now();
      member.thread.keepAlive?.(true);
    }
    const finish = (answer: Replies): void => {
      if (!this.#members.has(member)) return;
      member.messages.splice(member.messages.indexOf(jobs), 1);
      const each = (performance.now() - member.busySince) / jobs.length;
      this.#done += jobs.length;
      const width = Math.min(MESSAGE.ms / each, MESSAGE.most, 2 * member.width, MESSAGE.share * this.#done);
      member.width = jobs[0].bundles ? Math.ceil(width) : 1;
      member.depth = each >= QUICK_MS ? 1 : member.width > 2 ? 3 : QUICK_DEPTH;
      member.busySince = performance.now();
      if (member.messages.length === 0) member.thread.keepAlive?.(false);
      this.#dispatch();
      settle(jobs, answer, member.unpacker);
    };
    const base = baseOf(jobs[0]);
    if (base && base !== member.base) {
      member.base = base;
      void member.runner.setBase(base);
    }
    member.runner
      .run(jobs.map(requestOf), jobs.length < MESSAGE.bare || member.unpacker.wantsStates)
      .then(finish, (error: unknown) => {
        finish({
          replies: jobs.map(() => ({ error: unsendable(error).toJSON() })),
          cargo: { numbers: new Float64Array(), states: [] },
        });
      });
  }

  /** Ends a worker, and gives its tasks other than `lost` to the rest. */
  #replace(member: Member, lost: Job | undefined): void {
    this.#members.delete(member);
    member.thread.terminate();
    const others = member.messages.flat().filter((job) => job !== lost);
    for (const job of others) job.bundles = false;
    this.#waiting.unshift(...others);
    this.#dispatch();
  }
}
