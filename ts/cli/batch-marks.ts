// Fingerprints that tie each result of a batch to all that it came from.
import { createHash } from "node:crypto";
import { stat } from "node:fs/promises";
import type { EveryProblem } from "../api/types.js";
import { isObject } from "../common/objects.js";
import { chunksOf, pathIn } from "../documents/disk.js";
import type { Entry, Marks } from "./batch-log.js";
import type { Line } from "./json-lines.js";

function fingerprint(...texts: string[]): string {
  return texts
    .reduce((hash, text) => hash.update(text.trim()).update("\0"), createHash("sha256"))
    .digest("hex")
    .slice(0, 16);
}

/** The first release's readers kept no coordinate system or heights, and mostly no names. */
function baseMarks(base: EveryProblem | undefined): string[] {
  const without = (...keys: string[]): string =>
    JSON.stringify(base ?? null, function (this: object, key, value: unknown) {
      // The encoding of a model's text changes no result.
      if (key === "encoding" && "inp" in this) return undefined;
      return keys.includes(key) && ("id" in this || "edges" in this) ? undefined : value;
    });
  return [...new Set([without(), without("crs", "z"), without("crs", "z", "aliases")])].map((text) =>
    fingerprint(text),
  );
}

/** Each file that is named anywhere within a value. */
function filesIn(value: unknown): unknown[] {
  if (typeof value !== "object" || value === null) return [];
  const { file, coordinates } = value as Record<string, unknown>;
  return typeof file === "string" ? [file, coordinates] : Object.values(value).flatMap(filesIn);
}

export class Marker {
  readonly #bases: string[];
  readonly #folder: string;
  /** By a file's path, size and time. */
  readonly #contents = new Map<string, string>();

  /** A result with other members does not stand for this run's. */
  constructor(base: EveryProblem | undefined, folder: string, select?: readonly string[]) {
    this.#bases = baseMarks(base).map((mark) => (select ? fingerprint(mark, ...select.toSorted()) : mark));
    this.#folder = folder;
  }

  /** The paths of the files that a line names. */
  filesOf({ text }: Line): string[] {
    try {
      const json: unknown = text.includes('"file"') ? JSON.parse(text) : undefined;
      const named = isObject(json) ? [json.graph, json.network].find(isObject) : undefined;
      const sensors = isObject(json) ? [json.sensors].flat().filter(isObject) : [];
      const readings = sensors.map(({ file, target }) => (isObject(target) ? target.file : file));
      const others = isObject(json) ? filesIn({ ...json, orders: undefined }) : [];
      const first = [named?.file, named?.coordinates, ...new Set(readings)];
      return [...first, ...new Set(others.filter((path) => !first.includes(path)))].flatMap((path) =>
        typeof path === "string" ? pathIn(this.#folder, path) : [],
      );
    } catch {
      return [];
    }
  }

  async #contentsOf(path: string): Promise<string> {
    try {
      const found = await stat(path);
      const key = [path, found.size, found.ctimeMs].join();
      if (found.isFile() && !this.#contents.has(key)) {
        const hash = createHash("sha256");
        for await (const chunk of chunksOf(path)) hash.update(chunk);
        this.#contents.set(key, hash.digest("hex"));
      }
      return this.#contents.get(key) ?? "";
    } catch {
      return "";
    }
  }

  async marksOf(line: Line): Promise<Marks> {
    const contents = await Promise.all(this.filesOf(line).map((path) => this.#contentsOf(path)));
    const files = contents.length > 0 ? fingerprint(...contents) : undefined;
    return { line: line.number, input: fingerprint(this.#bases[0], line.text), files };
  }

  /** What has changed since `entry` was written for this line. `unknown` where it has no record of its files. */
  async compare(entry: Entry, line: Line): Promise<"nothing" | "line" | "files" | "unknown"> {
    if (!this.#bases.some((base) => fingerprint(base, line.text) === entry.input)) return "line";
    const { files } = await this.marksOf(line);
    return files === entry.files ? "nothing" : entry.files === undefined ? "unknown" : "files";
  }
}
