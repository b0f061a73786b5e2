import type { Wasm } from "../../pkg/core.js";
import { aborted } from "../common/errors.js";
import type { Progress, SolveOptions } from "../problem/types.js";
import { HighsProgram, highs } from "./highs.js";

/** Overwrites `shares` of the way along an edge with the values there of the user's function with this number. */
export type Sampler = (fn: number, edge: number, time: number, shares: Float64Array) => void;

const NOTHING = new Float64Array(0);
/** After so many milliseconds without an iteration, `onProgress` hears of the last one again. */
const HEARTBEAT = 200;

/** What Rust calls back into during one entry point. */
export class Caller implements Wasm.Host {
  /** The one array that comes beside the reply. */
  streamed: Float64Array = NOTHING;
  /** Set when the user's side ended the solve. An exception must not unwind through WebAssembly. */
  interruption?: { error: unknown };
  readonly #options: SolveOptions;
  readonly #sampler?: Sampler;
  readonly #began = performance.now();
  #filled = 0;
  #heard = this.#began;
  #progress: Progress = { iteration: 0, value: Infinity };
  #isWanted = true;
  readonly #programs: HighsProgram[] = [];

  constructor(options: SolveOptions, sampler?: Sampler) {
    this.#options = options;
    this.#sampler = sampler;
  }

  begin(length: number): void {
    this.streamed = length > 0 ? new Float64Array(length) : NOTHING;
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
    this.#progress = { iteration, value };
    return this.#ask(true);
  }

  isWanted(): boolean {
    return this.#ask(this.#options.onProgress !== undefined && performance.now() - this.#heard >= HEARTBEAT);
  }

  isAbandoned(): boolean {
    return !this.isWanted() && this.interruption !== undefined;
  }

  highsAccess(): 0 | 1 | 2 {
    return highs.instance ? 2 : highs.failure === undefined ? 1 : 0;
  }

  highsProgram(costs: Float64Array, lower: Float64Array, upper: Float64Array, integers: Uint32Array): HighsProgram {
    const isWatched = (this.#options.onProgress ?? this.#options.signal) !== undefined;
    const program = new HighsProgram([costs, lower, upper], integers, isWatched ? () => this.isWanted() : undefined);
    this.#programs.push(program);
    return program;
  }

  /** Frees what a trap has left behind. */
  abandon(): void {
    for (const program of this.#programs) program.free();
  }

  #ask(withProgress: boolean): boolean {
    const { onProgress, signal } = this.#options;
    if (this.interruption || !this.#isWanted) return false;
    try {
      if (withProgress && onProgress) {
        this.#isWanted = onProgress({ ...this.#progress }) !== false;
        this.#heard = performance.now();
      }
      if (signal?.aborted) throw aborted(signal);
      return this.#isWanted;
    } catch (error) {
      this.interruption = { error };
      return false;
    }
  }
}
