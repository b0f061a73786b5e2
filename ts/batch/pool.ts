// Workers that are started as they are needed, and replaced when they die.
import { cores, spawn } from "#batch-platform";
import { type Remote, proxy, wrap } from "comlink";
import { NetpdeError, aborted, invalid, show } from "../common/errors.js";
import type { EveryProblem } from "../planning/types.js";
import { core, mip } from "../runtime/modules.js";
import { Unpacker } from "./packing.js";
import { unsendable } from "./stream.js";
import type { TaskRunner } from "./task-runner.js";
import type { Thread } from "./thread.js";
import type { BatchResult, Reply, SavedText, Task } from "./types.js";

/** Quick tasks queue up in a worker, so that it never waits for a message. Slow ones would only unbalance the load. */
const QUICK_MS = 20;
const QUICK_DEPTH = 8;

interface Job {
  task: Task;
  resolve(result: BatchResult | SavedText): void;
  reject(error: NetpdeError): void;
}

interface Member {
  thread: Thread;
  runner: Remote<TaskRunner>;
  /** Sent and not yet answered, oldest first. */
  jobs: Job[];
  base?: EveryProblem;
  unpacker: Unpacker;
  depth: number;
  busySince: number;
}

export class Pool {
  readonly #size: number;
  readonly #module: WebAssembly.Module;
  readonly #members = new Set<Member>();
  #waiting: Job[] = [];
  #closed = false;

  private constructor(size: number, module: WebAssembly.Module) {
    this.#size = size;
    this.#module = module;
  }

  static async open(size = cores()): Promise<Pool> {
    if (!Number.isInteger(size) || size < 1)
      throw invalid("workers", `must be a whole number of at least 1, but is ${show(size)}.`);
    return new Pool(size, await core.compile());
  }

  /** How many tasks it takes to keep every worker busy. */
  get capacity(): number {
    let sum = this.#size - this.#members.size;
    for (const { depth } of this.#members) sum += depth;
    return sum;
  }

  /** `signal` stops this task alone, by replacing its worker if need be. */
  run(task: Task, signal?: AbortSignal): Promise<BatchResult | SavedText> {
    return new Promise((resolve, reject) => {
      const job = { task, resolve, reject };
      signal?.addEventListener("abort", () => {
        reject(aborted(signal));
        this.#waiting = this.#waiting.filter((other) => other !== job);
        for (const member of this.#members) if (member.jobs.includes(job)) this.#replace(member, job);
      });
      this.#waiting.push(job);
      this.#dispatch();
    });
  }

  /** Stops every worker at once, even in the middle of a solve. Unfinished tasks are dropped. */
  close(): void {
    const members = [...this.#members];
    this.#members.clear();
    this.#closed = true;
    for (const { thread } of members) thread.terminate();
  }

  #dispatch(): void {
    while (!this.#closed && this.#waiting.length > 0) {
      let member: Member | undefined;
      for (const other of this.#members)
        if (other.jobs.length < Math.min(other.depth, member?.jobs.length ?? Infinity)) member = other;
      if (member?.jobs.length !== 0 && this.#members.size < this.#size) member = this.#hire();
      if (!member) return;
      this.#send(member, this.#waiting.shift() as Job);
    }
  }

  #hire(): Member {
    const thread = spawn((reason) => {
      if (!this.#members.has(member)) return;
      const running = member.jobs.at(0);
      running?.reject(new NetpdeError("worker", `The worker died (${reason}). The batch goes on with a new one.`));
      this.#replace(member, running);
    });
    const member: Member = {
      thread,
      runner: wrap<TaskRunner>(thread.endpoint),
      jobs: [],
      unpacker: new Unpacker(),
      depth: 1,
      busySince: 0,
    };
    this.#members.add(member);
    void member.runner.start(
      this.#module,
      proxy(() => mip.compile()),
      core.maxMemory,
    );
    return member;
  }

  #send(member: Member, job: Job): void {
    const { task } = job;
    if (member.jobs.push(job) === 1) {
      member.busySince = performance.now();
      member.thread.keepAlive?.(true);
    }
    const finish = (reply: Reply): void => {
      if (!this.#members.has(member)) return;
      member.jobs.splice(member.jobs.indexOf(job), 1);
      member.depth = performance.now() - member.busySince < QUICK_MS ? QUICK_DEPTH : 1;
      member.busySince = performance.now();
      if (member.jobs.length === 0) member.thread.keepAlive?.(false);
      if ("error" in reply) job.reject(new NetpdeError(reply.error.code, reply.error.message, reply.error));
      else job.resolve(Array.isArray(reply.result) ? reply.result : member.unpacker.unpack(reply.result));
      this.#dispatch();
    };
    if ("base" in task && task.base !== member.base) {
      member.base = task.base;
      void member.runner.setBase(task.base);
    }
    member.runner
      .run("base" in task ? { variation: task.variation, saved: task.saved } : task)
      .then(finish, (error: unknown) => {
        finish({ error: unsendable(error).toJSON() });
      });
  }

  /** Ends a worker, and gives its tasks other than `lost` to the rest. */
  #replace(member: Member, lost: Job | undefined): void {
    this.#members.delete(member);
    member.thread.terminate();
    this.#waiting.unshift(...member.jobs.filter((job) => job !== lost));
    this.#dispatch();
  }
}
