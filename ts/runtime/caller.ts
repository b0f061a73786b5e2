import { allocate } from "#runtime-platform";
import { aborted } from "../common/errors.js";
import type { SolveOptions } from "../problem/types.js";

/** The named inputs of an entry point in crates/entry. */
export type Input = Record<string, number | string | Float64Array | Uint32Array | undefined>;

/** Its named outputs. Which are present depends on the entry point. */
export interface Output {
  numbers: Record<string, number>;
  texts: Record<string, string>;
  arrays: Record<string, Float64Array>;
}

/** What Rust calls back into during one entry point. */
export class Caller {
  readonly output: Output = { numbers: {}, texts: {}, arrays: {} };
  /** Set when the user's side ended the solve. An exception must not unwind through WebAssembly. */
  interruption?: { error: unknown };
  readonly #input: Input;
  readonly #options: SolveOptions;
  readonly #began = performance.now();
  #array?: Float64Array;
  #filled = 0;

  constructor(input: Input, options: SolveOptions) {
    this.#input = input;
    this.#options = options;
  }

  numbers(key: string): unknown {
    return this.#input[key];
  }
  indices(key: string): unknown {
    return this.#input[key];
  }
  number(key: string): unknown {
    return this.#input[key];
  }
  text(key: string): unknown {
    return this.#input[key];
  }
  putNumber(key: string, value: number): void {
    this.output.numbers[key] = value;
  }
  putText(key: string, value: string): void {
    this.output.texts[key] = value;
  }
  begin(key: string, length: number): void {
    this.output.arrays[key] = this.#array = allocate(length);
    this.#filled = 0;
  }
  append(values: Float64Array): void {
    this.#array?.set(values, this.#filled);
    this.#filled += values.length;
  }
  seconds(): number {
    return (performance.now() - this.#began) / 1000;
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
