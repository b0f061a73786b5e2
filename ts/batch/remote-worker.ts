// One worker, as the main thread sees it.
import { spawn } from "#batch-platform";
import { type Remote, expose, transfer, wrap } from "comlink";
import type { EveryProblem } from "../api/types.js";
import type { Progress } from "../problem/types.js";
import { BINARIES, choice, core } from "../runtime/modules.js";
import { unsendable } from "./copy.js";
import type { Delivery, Notice, Reply, SavedText, StopFlag, Task } from "./messages.js";
import { type Packed, Unpacker } from "./packing.js";
import { createFlag, raise } from "./stop-flag.js";
import { readTape } from "./tape.js";
import type { TaskRunner } from "./task-runner.js";
import type { Thread } from "./thread.js";

export class RemoteWorker {
  readonly #thread: Thread;
  readonly #runner: Remote<TaskRunner>;
  readonly #unpacker = new Unpacker();
  readonly #toWorker: MessagePort;
  #base?: EveryProblem;
  #unanswered = 0;
  #follower?: { stop: StopFlag; hear: (progress: Progress) => boolean };

  constructor(onDeath: (reason: string) => void) {
    this.#thread = spawn(onDeath);
    this.#runner = wrap<TaskRunner>(this.#thread.endpoint);
    this.#thread.endpoint.addEventListener("message", (event) => {
      for (const progress of (event as MessageEvent<Partial<Notice>>).data.progress ?? []) this.#hear(progress);
    });
    const { port1, port2 } = new MessageChannel();
    // The methods of a result that needed the core need it on this thread too.
    const compile = async (index: number): Promise<WebAssembly.Module> => {
      if (BINARIES[index] === core && !choice.alwaysCore) await core.load();
      return BINARIES[index].compile();
    };
    expose(compile, (this.#toWorker = port1));
    // In Node, only a busy worker should keep the process alive.
    (port1 as { unref?: () => void }).unref?.();
    void this.#runner.start(transfer(port2, [port2]), core.maxMemory, choice.alwaysCore);
  }

  /** The tasks share their base and their delivery. `hear` returns `false` to ask for the best answer so far. */
  async run(tasks: readonly Task[], withStates: boolean, hear?: (progress: Progress) => boolean): Promise<Reply[]> {
    const [{ base, delivery }, stop] = [tasks[0], hear && createFlag()];
    if (base && base !== this.#base) void this.#runner.setBase((this.#base = base));
    if (hear && stop) this.#follower = { stop, hear };
    if (this.#unanswered++ === 0) this.#thread.keepAlive?.(true);
    const items = tasks.map(({ item }) => item);
    try {
      return readTape(
        await this.#runner.run({
          items,
          areVariations: base !== undefined,
          delivery,
          withStates: withStates || this.#unpacker.wantsStates,
          stop,
        }),
      ) as Reply[];
    } catch (error) {
      // Such tasks never left this thread, so the worker is sound.
      if (error instanceof Error && error.name === "DataCloneError")
        return items.map(() => [unsendable(error).toJSON()]);
      throw error;
    } finally {
      if (stop) this.#stopFollowing();
      if (--this.#unanswered === 0) this.#thread.keepAlive?.(false);
    }
  }

  /** Every reply that is no error must come through here, in order. */
  open(reply: Exclude<Reply, unknown[]>, { asText, select }: Delivery): unknown {
    if (asText) return (reply as { text: SavedText }).text;
    return select ? reply : this.#unpacker.unpack(reply as Packed);
  }

  /** Quick results come without their states again, until one is read. */
  forgetReads(): void {
    this.#unpacker.wantsStates = false;
  }

  async terminate(): Promise<void> {
    this.#stopFollowing();
    this.#toWorker.close();
    // The caller may wait for the end.
    this.#thread.keepAlive?.(true);
    await this.#thread.terminate();
  }

  #hear(progress: Progress): void {
    if (this.#follower?.hear(progress) === false) this.#stopFollowing();
  }

  #stopFollowing(): void {
    if (this.#follower) raise(this.#follower.stop);
    this.#follower = undefined;
  }
}
