// Which lines of an earlier run's output still stand.
import type { Entry } from "./batch-log.js";
import type { Marker } from "./batch-marks.js";
import type { Line } from "./json-lines.js";
import { usageError, warn } from "./terminal.js";

/** These say nothing about the item, which may well be solved next time. */
const PASSING_ERRORS = ["worker", "load", "out-of-memory", "aborted"];

export class Resumption {
  /** By the input's line, in the output's order. */
  readonly done = new Map<number, Entry>();
  readonly #path: string;
  readonly #marker: Marker;
  #warned = false;

  constructor(entries: readonly Entry[], path: string, marker: Marker) {
    // Two runs of the first release could write a line twice.
    for (const entry of entries)
      if (!PASSING_ERRORS.includes(entry.errorCode ?? "") && !this.done.has(entry.line))
        this.done.set(entry.line, entry);
    this.#path = path;
    this.#marker = marker;
  }

  /** The lines that are still to do. With `mayRedo`, so is a failed item whose line or files were mended since. */
  async *unfinished(lines: AsyncIterable<Line>, mayRedo: boolean): AsyncGenerator<Line> {
    const unseen = new Set(this.done.keys());
    for await (const line of lines) {
      unseen.delete(line.number);
      const entry = this.done.get(line.number);
      const changed = entry && (await this.#marker.compare(entry, line));
      if (changed !== "nothing" && mayRedo && entry?.errorCode !== undefined) this.done.delete(line.number);
      else if (changed === "line") this.#refuse(line.number, "the problem or --select has changed");
      else if (changed === "files") this.#refuse(line.number, "or a file that it names, has changed");
      else if (changed === "unknown" && !this.#warned) {
        this.#warned = true;
        warn("The earlier results have no record of their network files. If one has changed, give --out a new file.");
      }
      if (!this.done.has(line.number)) yield line;
    }
    for (const number of unseen) this.#refuse(number, "or the end of the input, has changed");
  }

  #refuse(line: number, what: string): never {
    throw usageError(
      `${this.#path}: line ${String(line)}, ${what} since its result was written. Give --out a new file.`,
    );
  }
}
