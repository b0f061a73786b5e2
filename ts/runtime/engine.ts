import { NetpdeError } from "../common/errors.js";
import { Binary, loadError } from "./binary.js";
import { type Glue, Instance } from "./instance.js";

/** WebAssembly memory never shrinks, so an instance that has grown past this is left to the garbage collector. */
const RETIRED_BYTES = 2 ** 30;

/** One of our modules, which is instantiated again whenever an instance is spent. */
export class Engine<Exports extends Glue> extends Binary {
  maxMemory = Infinity;
  readonly #loadGlue: () => Promise<{ createBindings: () => Exports }>;
  #loaded?: { module: WebAssembly.Module; createBindings: () => Exports };
  #instance?: Instance<Exports>;

  constructor(path: string, url: () => URL, loadGlue: () => Promise<{ createBindings: () => Exports }>) {
    super(path, url);
    this.#loadGlue = loadGlue;
  }

  get isLoaded(): boolean {
    return this.#loaded !== undefined;
  }

  get memoryBytes(): number {
    return this.#instance?.memory.buffer.byteLength ?? 0;
  }

  async load(): Promise<void> {
    if (this.#loaded) return;
    try {
      const [module, { createBindings }] = await Promise.all([this.compile(), this.#loadGlue()]);
      this.#loaded = { module, createBindings };
      this.instance();
    } catch (cause) {
      this.#loaded = undefined;
      this.forget();
      throw loadError(cause);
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
