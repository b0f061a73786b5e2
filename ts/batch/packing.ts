// Carries a result of any kind from a worker to the main thread, where it gets its methods back.
import { KINDS, nameOfResult } from "../api/kinds.js";
import type { ProblemName } from "../api/types.js";
import type { Solved } from "../kinds/kind.js";
import { type Difference, differenceOf, patched } from "./difference.js";

export interface Packed {
  name: ProblemName;
  /** From the shared parts of the last result that had any. */
  difference?: Difference;
  own: object;
}

/** The worker's end. Its packs must all be opened, in order, by one `Unpacker`. */
export class Packer {
  #shared?: object;

  /** Adds to `movable` the buffers that can move with the pack. */
  pack(result: Solved, withState: boolean, movable: ArrayBufferLike[]): Packed {
    const name = nameOfResult(result);
    const { shared = this.#shared, own, movable: buffers = [] } = KINDS[name].pack(result, withState);
    const difference = differenceOf(this.#shared, shared);
    this.#shared = shared;
    movable.push(...buffers);
    return { name, difference, own };
  }
}

export class Unpacker {
  #shared?: object;
  /** Whether a state that was left out has been computed since. */
  wantsStates = false;
  readonly #onCompute = (): void => {
    this.wantsStates = true;
  };

  unpack({ name, difference, own }: Packed): Solved {
    this.#shared = patched(this.#shared, difference) as object | undefined;
    return KINDS[name].unpack({ shared: this.#shared, own }, this.#onCompute);
  }
}

/** An unpacked result's methods need WebAssembly on this thread too. */
export async function loadForResults(): Promise<void> {
  for (const kind of Object.values(KINDS)) await kind.load?.();
}
