// The worker's side of a batch or a pool.
import { transfer, wrap } from "comlink";
import { KINDS, checkedKind, nameOfProblem } from "../api/kinds.js";
import { selectFrom } from "../api/selection.js";
import type { EveryProblem } from "../api/types.js";
import { asNetpdeError, invalid, show } from "../common/errors.js";
import { isObject } from "../common/objects.js";
import { jsonChunks } from "../documents/json-chunks.js";
import { type PreparedProblem, type Simulated, type Solved, WITHOUT_STATE } from "../kinds/kind.js";
import type { Progress, SolveOptions } from "../problem/types.js";
import { BINARIES, ENGINES, choice } from "../runtime/modules.js";
import type { Bundle, Notice, Reply, StopFlag } from "./messages.js";
import { Packer } from "./packing.js";
import { watch } from "./stop-flag.js";
import { LONGEST_ON_TAPE, type Tape, TapeWriter } from "./tape.js";

/** Progress goes out at most so often, in ms, with all iterations since. */
const NOTICE_MS = 20;

export class TaskRunner {
  readonly #notify: (notice: Notice) => void;
  readonly #packer = new Packer();
  #base?: EveryProblem;
  #prepared?: PreparedProblem<Simulated, Solved>;
  /** Tasks run strictly in order, so that the oldest unanswered one is the one that was running if the worker dies. */
  #last: Promise<unknown> = Promise.resolve();

  constructor(notify: (notice: Notice) => void) {
    this.#notify = notify;
  }

  /** The main thread compiles each module once for all workers. */
  start(toMain: MessagePort, maxMemory: number, usesCore: boolean): void {
    const compile = wrap<(index: number) => Promise<WebAssembly.Module>>(toMain);
    BINARIES.forEach((binary, index) => (binary.source = () => compile(index)));
    for (const engine of ENGINES) engine.maxMemory = maxMemory;
    choice.alwaysCore = usesCore;
  }

  /** Sets the problem that later variations apply to. */
  setBase(base: EveryProblem): void {
    this.#last = this.#last.then(() => {
      this.#prepared?.dispose();
      [this.#base, this.#prepared] = [base, undefined];
    });
  }

  /** Answers with a list of replies. */
  run(bundle: Bundle): Promise<Tape> {
    const answer = this.#last.then(async () => {
      const [replies, movable] = [new TapeWriter(), new Array<ArrayBufferLike>()];
      const follower = bundle.stop === undefined ? undefined : this.#follow(bundle.stop);
      const { select } = bundle.delivery;
      const options = { ...follower?.options, [WITHOUT_STATE]: select !== undefined && !select.includes("vertices") };
      for (const item of bundle.items) {
        try {
          const result = await (bundle.areVariations
            ? this.#vary(item, options)
            : checkedKind(item).solve(item as EveryProblem, options));
          replies.write(this.#replyWith(result, bundle, movable));
        } catch (error) {
          replies.write([asNetpdeError(error).toJSON()] satisfies Reply);
        }
      }
      follower?.flush();
      const tape = replies.tape();
      const large = movable.filter(({ byteLength }) => byteLength > 8 * LONGEST_ON_TAPE);
      return transfer(tape, [tape.codes.buffer, tape.numbers.buffer, ...large]);
    });
    this.#last = answer;
    return answer;
  }

  #follow(flag: StopFlag): { options: SolveOptions; flush: () => void } {
    const [isRaised, progress] = [watch(flag), new Array<Progress>()];
    let sent = -Infinity;
    const flush = (): void => {
      if (progress.length > 0) this.#notify({ progress: progress.splice(0) });
      sent = performance.now();
    };
    const onProgress = (heard: Progress): boolean => {
      progress.push(heard);
      if (performance.now() - sent < NOTICE_MS) return true;
      flush();
      return !isRaised();
    };
    return { options: { onProgress }, flush };
  }

  #replyWith(result: Solved, { delivery: { asText, select }, withStates }: Bundle, movable: ArrayBufferLike[]): Reply {
    const selected = select && selectFrom(result, select, asText);
    if (asText) return { text: [...jsonChunks(selected ?? result)] };
    return selected ?? this.#packer.pack(result, withStates, movable);
  }

  async #vary(variation: unknown, options?: SolveOptions): Promise<Solved> {
    if (!isObject(variation)) throw invalid("variation", `must be an object, but is ${show(variation)}.`);
    const base = this.#base as EveryProblem;
    const kind = KINDS[nameOfProblem(base)];
    if (Object.keys(variation).every((key) => kind.canChange?.(key))) {
      // A variation may mend a problem that cannot be prepared as it stands.
      this.#prepared ??= await kind.prepare?.(base).catch(() => undefined);
      if (this.#prepared) return this.#prepared.solve(variation, options);
    }
    const problem = { ...base, ...variation };
    return checkedKind(problem).solve(problem, options);
  }
}
