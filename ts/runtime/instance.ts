// One instance of a WebAssembly module, and what becomes of a call into it.
import type { Wasm } from "../../pkg/core.js";
import { NetpdeError, aborted, messageOf } from "../common/errors.js";
import type { SolveOptions } from "../problem/types.js";
import { Caller, type Sampler } from "./caller.js";

/** What both modules export. */
export interface Glue {
  initSync(options: { module: WebAssembly.Module }): { memory: WebAssembly.Memory };
  limitMemory(bytes: number): void;
  ranOutOfMemory(): boolean;
}

export interface CallContext {
  options?: SolveOptions;
  sampler?: Sampler;
  /** Words a failure in the problem's own ids. */
  explain?: (failure: Wasm.Failure) => NetpdeError | undefined;
}

function isFailure(thrown: unknown): thrown is Wasm.Failure {
  return typeof thrown === "object" && thrown !== null && "failure" in thrown;
}

/** A call needs a module that is not loaded yet. `withModules` loads it, and calls again. */
export class MissingModule extends NetpdeError {
  constructor(readonly module: "highs" | "core") {
    super("internal", `The module ${module} was used before it was loaded.`);
  }
}

function plainError(failure: Wasm.Failure): NetpdeError {
  if (failure.failure === "needsHighs") return new MissingModule("highs");
  if (failure.failure === "needsCore") return new MissingModule("core");
  if (failure.failure === "overflow") {
    const message = "The problem's numbers overflow double precision. Choose units that bring them closer to 1.";
    return new NetpdeError("numerical", message);
  }
  const reason = failure.failure === "invalid" ? failure.message : failure.failure;
  return new NetpdeError("invalid-input", `The solver refused the problem: ${reason}.`);
}

let pending: (() => void) | undefined;

/** Runs `release` before the next call into any module, or when another takes its place. */
export function beforeNextCall(release?: () => void): void {
  const earlier = pending;
  pending = release;
  earlier?.();
}

export class Instance<Exports extends Glue> {
  readonly memory: WebAssembly.Memory;
  /** After a trap, its stack and its allocations are lost. */
  trapped = false;
  readonly #exports: Exports;
  readonly #maxMemory: () => number;

  constructor(exports: Exports, module: WebAssembly.Module, maxMemory: () => number) {
    this.memory = exports.initSync({ module }).memory;
    this.#exports = exports;
    this.#maxMemory = maxMemory;
  }

  call<Reply>(
    action: (wasm: Exports, caller: Caller) => Reply,
    { options = {}, sampler, explain }: CallContext = {},
  ): Reply {
    if (options.signal?.aborted) throw aborted(options.signal);
    beforeNextCall();
    const caller = new Caller(options, sampler);
    let reply: Reply;
    try {
      this.#exports.limitMemory(this.#maxMemory());
      reply = action(this.#exports, caller);
    } catch (cause) {
      caller.abandon();
      if (!isFailure(cause)) throw this.#trap(cause);
      throw caller.interruption ? caller.interruption.error : (explain?.(cause) ?? plainError(cause));
    }
    if (caller.interruption) throw caller.interruption.error;
    return reply;
  }

  /** Frees what a call made. After a trap it may still count as borrowed, and its memory goes with the instance. */
  free(owned: { free(): void }): void {
    try {
      owned.free();
    } catch (error) {
      if (!this.trapped) throw error;
    }
  }

  #trap(cause: unknown): NetpdeError {
    this.trapped = true;
    if (cause instanceof RangeError || this.#exports.ranOutOfMemory()) {
      const advice = "Use a coarser mesh, fewer steps or a shorter solver.restart, or raise maxMemory if it is set.";
      return new NetpdeError("out-of-memory", `The solve ran out of memory. ${advice}`, { cause });
    }
    return new NetpdeError("internal", `The solver failed (${messageOf(cause)}). Please report this.`, { cause });
  }
}
