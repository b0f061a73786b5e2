import { compileFrom } from "#runtime-platform";
import { NetpdeError, aborted, messageOf } from "../common/errors.js";
import type { SolveOptions } from "../problem/types.js";
import { Caller, type Input, type Output } from "./caller.js";

/** A URL or path, the bytes, the compiled module, or a function that gets one of these when it is first needed. */
export type WasmSource = Wasm | (() => Promise<Wasm>);
type Wasm = string | URL | BufferSource | WebAssembly.Module;

interface RawSession {
  call(entry: string, caller: Caller): void;
  free(): void;
}

interface Bindings {
  initSync(options: { module: WebAssembly.Module }): { memory: WebAssembly.Memory };
  Session: new () => RawSession;
  limitMemory(bytes: number): void;
  ranOutOfMemory(): boolean;
}

interface Instance {
  bindings: Bindings;
  memory: WebAssembly.Memory;
  /** After a trap, its stack and its allocations are lost. */
  trapped: boolean;
}

/** WebAssembly memory never shrinks, so an instance that has grown past this is left to the garbage collector. */
const RETIRED_BYTES = 2 ** 30;

/** Rust state that outlives a call. */
export class Session {
  readonly #instance: Instance;
  readonly #raw: RawSession;
  #running = false;

  constructor(instance: Instance) {
    this.#instance = instance;
    this.#raw = new instance.bindings.Session();
  }

  /** Whether it can take a call now: not after a trap, and not from within its own progress callback. */
  get available(): boolean {
    return !this.#instance.trapped && !this.#running;
  }

  /** A failure that Rust reports comes back in `texts.error`. */
  call(entry: string, input: Input, options: SolveOptions = {}): Output {
    if (options.signal?.aborted) throw aborted(options.signal);
    const caller = new Caller(input, options);
    this.#running = true;
    try {
      this.#raw.call(entry, caller);
    } catch (cause) {
      this.#instance.trapped = true;
      if (cause instanceof RangeError || this.#instance.bindings.ranOutOfMemory()) {
        const advice = "Use a coarser mesh, fewer steps or a shorter solver.restart, or raise maxMemory if it is set.";
        throw new NetpdeError("out-of-memory", `The solve ran out of memory. ${advice}`, { cause });
      }
      throw new NetpdeError("internal", `The solver failed (${messageOf(cause)}). Please report this.`, { cause });
    } finally {
      this.#running = false;
    }
    if (caller.interruption) throw caller.interruption.error;
    return caller.output;
  }

  free(): void {
    if (this.#running) {
      queueMicrotask(() => {
        this.free();
      });
      return;
    }
    try {
      this.#raw.free();
    } catch (error) {
      // A session that trapped still counts as borrowed. Its memory goes with the instance.
      if (!this.#instance.trapped) throw error;
    }
  }
}

/** One WebAssembly module: compiled once, and instantiated again whenever an instance is spent. */
export class Engine {
  source?: WasmSource;
  maxMemory = Infinity;
  readonly #defaultLocation: () => URL;
  readonly #loadGlue: () => Promise<{ createBindings: () => unknown }>;
  #compiling?: Promise<WebAssembly.Module>;
  #loaded?: { module: WebAssembly.Module; createBindings: () => unknown };
  #instance?: Instance;

  constructor(defaultLocation: () => URL, loadGlue: () => Promise<{ createBindings: () => unknown }>) {
    this.#defaultLocation = defaultLocation;
    this.#loadGlue = loadGlue;
  }

  get memoryBytes(): number {
    return this.#instance?.memory.buffer.byteLength ?? 0;
  }

  compile(): Promise<WebAssembly.Module> {
    this.#compiling ??= this.#compile().catch((cause: unknown) => {
      this.#compiling = undefined;
      throw loadError(cause);
    });
    return this.#compiling;
  }

  async #compile(): Promise<WebAssembly.Module> {
    const source = this.source ?? this.#defaultLocation();
    const wasm = typeof source === "function" ? await (source as () => Promise<Wasm>)() : source;
    if (typeof wasm === "string" || wasm instanceof URL) return compileFrom(wasm);
    return wasm instanceof WebAssembly.Module ? wasm : WebAssembly.compile(wasm);
  }

  async load(): Promise<void> {
    if (this.#loaded) return;
    try {
      const [module, { createBindings }] = await Promise.all([this.compile(), this.#loadGlue()]);
      this.#loaded = { module, createBindings };
      this.#current();
    } catch (cause) {
      this.#loaded = this.#compiling = undefined;
      throw cause instanceof NetpdeError ? cause : loadError(cause);
    }
  }

  #current(): Instance {
    if (!this.#loaded) throw new NetpdeError("internal", "The WebAssembly module was used before it was loaded.");
    if (!this.#instance || this.#instance.trapped || this.memoryBytes > RETIRED_BYTES) {
      const bindings = this.#loaded.createBindings() as Bindings;
      this.#instance = { bindings, memory: bindings.initSync({ module: this.#loaded.module }).memory, trapped: false };
    }
    return this.#instance;
  }

  open(): Session {
    const instance = this.#current();
    instance.bindings.limitMemory(Infinity);
    const session = new Session(instance);
    instance.bindings.limitMemory(this.maxMemory);
    return session;
  }

  /** One call that leaves nothing to free. */
  call(entry: string, input: Input, options?: SolveOptions): Output {
    const session = this.open();
    try {
      return session.call(entry, input, options);
    } finally {
      session.free();
    }
  }
}

function loadError(cause: unknown): NetpdeError {
  const advice = "If the .wasm files have moved, say where with init({ wasm, mipWasm }).";
  return new NetpdeError("load", `Cannot load WebAssembly: ${messageOf(cause)}. ${advice}`, { cause });
}

/** Throws the failure that Rust reported, if any. */
export function succeeded(output: Output): Output {
  if (!("error" in output.texts)) return output;
  if (output.texts.error === "overflow") {
    const message = "The problem's numbers overflow double precision. Choose units that bring them closer to 1.";
    throw new NetpdeError("numerical", message);
  }
  throw new NetpdeError("invalid-input", `The solver refused the problem: ${output.texts.message}.`);
}
