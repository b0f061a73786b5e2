import { allocate } from "#runtime-platform";
import type { Wasm } from "../../pkg/core.js";
import { aborted } from "../common/errors.js";
import type { SolveOptions } from "../problem/types.js";

/** Overwrites `shares` of the way along an edge with the values there of the user's function with this number. */
export type Sampler = (fn: number, edge: number, time: number, shares: Float64Array) => void;

const NOTHING = new Float64Array(0);

/** What Rust calls back into during one entry point. */
export class Caller implements Wasm.Host {
  /** The one array that comes beside the reply. One of the right length may be put here beforehand. */
  streamed: Float64Array = NOTHING;
  /** Set when the user's side ended the solve. An exception must not unwind through WebAssembly. */
  interruption?: { error: unknown };
  readonly #options: SolveOptions;
  readonly #sampler?: Sampler;
  readonly #began = performance.now();
  #filled = 0;

  constructor(options: SolveOptions, sampler?: Sampler) {
    this.#options = options;
    this.#sampler = sampler;
  }

  begin(length: number): void {
    if (this.streamed.length !== length) this.streamed = allocate(length);
    this.#filled = 0;
  }
  append(values: Float64Array): void {
    this.streamed.set(values, this.#filled);
    this.#filled += values.length;
  }
  seconds(): number {
    return (performance.now() - this.#began) / 1000;
  }

  sample(fn: number, edge: number, time: number, shares: Float64Array): Float64Array {
    // `shares` is a view of memory that may grow while the user's function runs.
    const values = shares.slice();
    try {
      this.#sampler?.(fn, edge, time, values);
    } catch (error) {
      this.interruption ??= { error };
      values.fill(NaN);
    }
    return values;
  }

  proceed(iteration: number, value: number): boolean {
    const { onProgress, signal } = this.#options;
    if (this.interruption) return false;
    try {
      const wish = onProgress?.({ iteration, value });
      if (signal?.aborted) throw aborted(signal);
      return wish !== false;
    } catch (error) {
      this.interruption = { error };
      return false;
    }
  }
}
