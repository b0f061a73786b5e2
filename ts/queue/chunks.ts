// How many items share a job. A job costs a few round trips, which is many times a small solve.
import type { Answers } from "./protocol.js";

/** A chunk is about so much work, and has at most so many items and characters. */
const CHUNK = { ms: 50, items: 256, characters: 250_000 };

export class ChunkSize {
  /** 1 until answers have shown that the items are small. */
  items = 1;
  readonly #most: number;

  /** A `window` that the user gives is spread over several chunks. */
  constructor(window = Infinity) {
    this.#most = Math.min(CHUNK.items, window / 16);
  }

  /** It grows by steps, and shrinks at once. */
  learn({ ms, answers }: Answers): void {
    const characters =
      answers.reduce((sum: number, own) => sum + (typeof own === "string" ? own.length : 0), 0) / answers.length;
    const fitting = Math.min(CHUNK.ms / ms, CHUNK.characters / characters, this.#most, this.items + answers.length);
    this.items = Math.max(1, Math.floor(fitting));
  }

  isFull(items: number, characters: number): boolean {
    return items >= this.items || characters >= CHUNK.characters;
  }
}
