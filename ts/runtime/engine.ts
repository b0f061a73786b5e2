import { compileFrom } from "#runtime-platform";
import { NetpdeError, messageOf } from "../common/errors.js";
import { type Glue, Instance } from "./instance.js";

/** A URL or path, the bytes, the compiled module, or a function that gets one of these when it is first needed. */
export type WasmSource = Wasm | (() => Promise<Wasm>);
type Wasm = string | URL | BufferSource | WebAssembly.Module;

/** WebAssembly memory never shrinks, so an instance that has grown past this is left to the garbage collector. */
const RETIRED_BYTES = 2 ** 30;

/** One WebAssembly module: compiled once, and instantiated again whenever an instance is spent. */
export class Engine<Exports extends Glue> {
  source?: WasmSource;
  maxMemory = Infinity;
  readonly #defaultLocation: () => URL;
  readonly #loadGlue: () => Promise<{ createBindings: () => Exports }>;
  #compiling?: Promise<WebAssembly.Module>;
  #loaded?: { module: WebAssembly.Module; createBindings: () => Exports };
  #instance?: Instance<Exports>;

  constructor(defaultLocation: () => URL, loadGlue: () => Promise<{ createBindings: () => Exports }>) {
    this.#defaultLocation = defaultLocation;
    this.#loadGlue = loadGlue;
  }

  get isLoaded(): boolean {
    return this.#loaded !== undefined;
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
      this.instance();
    } catch (cause) {
      this.#loaded = this.#compiling = undefined;
      throw cause instanceof NetpdeError ? cause : loadError(cause);
    }
  }

  /** The instance for the next call. */
  instance(): Instance<Exports> {
    if (!this.#loaded) throw new NetpdeError("internal", "The WebAssembly module was used before it was loaded.");
    if (!this.#instance || this.#instance.trapped || this.memoryBytes > RETIRED_BYTES) {
      try {
        this.#instance = new Instance(this.#loaded.createBindings(), this.#loaded.module, () => this.maxMemory);
      } catch (cause) {
        throw loadError(cause);
      }
    }
    return this.#instance;
  }
}

function adviceFor(cause: unknown): string {
  const message = messageOf(cause);
  if (/Content.Security.Policy|\bCSP\b|unsafe-eval|disallowed by embedder/i.test(message))
    return "The page's content security policy forbids WebAssembly. Add 'wasm-unsafe-eval' to its script-src.";
  if (/out of memory|cannot allocate|could not allocate/i.test(message))
    return "It reserves about 10 GB of addresses, though it uses few. Raise ulimit -v, or run Node with --disable-wasm-trap-handler.";
  const moved = "If the .wasm files have moved, say where with init({ wasm, mipWasm }).";
  // A browser does not say why a request failed.
  const isRefused = cause instanceof TypeError && /fetch|load failed/i.test(message);
  return isRefused ? `A page's content security policy must allow their address in connect-src. ${moved}` : moved;
}

function loadError(cause: unknown): NetpdeError {
  return new NetpdeError(
    "load",
    `Cannot load WebAssembly: ${messageOf(cause).replace(/\.?\s*$/, "")}. ${adviceFor(cause)}`,
    { cause },
  );
}
